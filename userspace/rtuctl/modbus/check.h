/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_CHECK_H
#define RTUCTL_CHECK_H

#include "text/parse.h"

/* Both refuse what no device can obey. A function is 1 to 6, 15 or 16 here. */
int check_span(unsigned int address, unsigned int function, uint32_t start, uint32_t count,
	       struct why *why);
/* The frame has any function, and its CRC. */
bool check_knows(unsigned int function);
int check_request(const uint8_t *frame, size_t len, struct why *why);

#endif /* RTUCTL_CHECK_H */
