// SPDX-License-Identifier: GPL-2.0
/*
 * What read and write have in common: the items that they are aimed at.
 */
#include "modbus/target.h"

/* In the order of enum rtu_table. */
static const char * const tables[] = { "coils", "discrete", "holding", "input", NULL };

int parse_target(char * const *operands, struct target *target, struct why *why)
{
	uint32_t table;

	if (parse_number("ADDRESS", operands[0], 0, ADDRESSES - 1, &target->address, why) ||
	    parse_choice("the table", operands[1], tables, &table, why))
		return -1;
	if (parse_number("START", operands[2], 0, ITEMS - 1, &target->start, why))
		return refuse(why, "%s; as on the wire, a manual's 400001 is 0", why->text);
	target->table = RTU_COILS + table;
	return 0;
}

void out_target(struct out *out, const struct target *target, const uint16_t *values,
		size_t count)
{
	out_object(out, NULL);
	out_number(out, "address", target->address);
	out_string(out, "table", tables[target->table - RTU_COILS]);
	out_number(out, "start", target->start);
	out_number(out, "count", count);
	out_list(out, "values");
	for (size_t i = 0; i < count; i++)
		out_number(out, NULL, values[i]);
	out_end_list(out);
	out_end_object(out);
}
