/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_ADVICE_H
#define RTUCTL_ADVICE_H

#include "config/keys.h"

/* Warns of keys that are valid, but are probably mistakes. */
void note_unlikely_keys(const struct config *config);

#endif /* RTUCTL_ADVICE_H */
