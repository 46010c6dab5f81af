/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_TARGET_H
#define RTUCTL_TARGET_H

#include "cli/verb.h"

/* The operands ADDRESS TABLE START of read and write. */
struct target {
	uint32_t address;
	enum rtu_table table;
	uint32_t start;
};

int parse_target(char * const *operands, struct target *target, struct why *why);
void out_target(struct out *out, const struct target *target, const uint16_t *values,
		size_t count);

#endif /* RTUCTL_TARGET_H */
