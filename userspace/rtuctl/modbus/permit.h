/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_PERMIT_H
#define RTUCTL_PERMIT_H

#include "cli/verb.h"

/*
 * Gives a status, and fills in the failure if path is a named node whose profile
 * forbids the request. len does not count a CRC.
 */
int permit_request(const char *path, const uint8_t *request, size_t len, struct failure *failure);

#endif /* RTUCTL_PERMIT_H */
