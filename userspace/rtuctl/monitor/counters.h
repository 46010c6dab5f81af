/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_COUNTERS_H
#define RTUCTL_COUNTERS_H

#include "util.h"

/* A 64-bit field of one of the kernel's structures. A list of them ends with a NULL name. */
struct counter {
	const char *name;
	size_t offset;
	const char *meaning;
};

/* Of struct rtu_counters. */
extern const struct counter port_counters[];

unsigned long long counter_value(const struct counter *counter, const void *structure);

#endif /* RTUCTL_COUNTERS_H */
