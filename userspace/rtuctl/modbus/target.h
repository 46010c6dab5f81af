/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_TARGET_H
#define RTUCTL_TARGET_H

#include "text/parse.h"

/* The operands ADDRESS TABLE START, or ADDRESS REFERENCE, of read and write. */
struct target {
	uint32_t address;
	enum rtu_table table;
	uint32_t start;
};

const char *table_name(enum rtu_table table);

/* Takes a manual's number, such as 40043. Leaves the address alone. */
int parse_reference(const char *text, struct target *target, struct why *why);
/* Gives the number of operands that it took, or refuses. There are at least two. */
int parse_target(char * const *operands, int count, struct target *target, struct why *why);

#endif /* RTUCTL_TARGET_H */
