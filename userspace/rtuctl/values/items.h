/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_ITEMS_H
#define RTUCTL_ITEMS_H

#include "cli/verb.h"
#include "modbus/target.h"
#include "values/value.h"

#define TYPE_OPTION	{ "type", 0, "TYPE", "u16, s16, u32, s32, u64, s64, f32, f64 or string" }
#define ORDER_OPTION	{ "order", 0, "ORDER", "abcd (high byte first), cdab, badc or dcba" }
#define SCALE_OPTION	{ "scale", 0, "FACTOR", "the value is the device's number times this" }

/* What one read or write carries. */
struct items {
	struct target target;
	struct format format;
	bool all_types;
	uint32_t count;		/* of bits or registers */
	uint16_t raw[RTU_READ_BITS_MAX];
};

/* Takes the target and the format. Gives the index of the next operand, or refuses. */
int items_parse(const struct call *call, struct items *items, struct why *why);

void items_print(FILE *file, const struct items *items);
/* These two write into an object that is open. */
void items_out_head(struct out *out, const struct items *items);
void items_out_values(struct out *out, const struct items *items);
/* The columns of the values, each after a comma. A row without values has them empty. */
void items_csv_header(FILE *file, const struct items *items);
void items_csv_row(FILE *file, const struct items *items, bool with_values);

/* Writes the type, order and scale into an open object, if any was given. */
void out_format(struct out *out, const struct format *format);
void csv_value(FILE *file, const struct value *value);

#endif /* RTUCTL_ITEMS_H */
