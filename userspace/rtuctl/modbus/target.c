// SPDX-License-Identifier: GPL-2.0
/*
 * The items that a read or write is aimed at, as on the wire or as in a manual.
 */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "modbus/target.h"

#define SHORT_DIGITS	5
#define LONG_DIGITS	6

/* In the order of enum rtu_table. */
static const char * const tables[] = { "coils", "discrete", "holding", "input", NULL };
static const char reference_digits[] = "0143";

static const struct alias table_aliases[] = {
	{ "coil", "coils" },
	{ "discretes", "discrete" },
	{ "discrete-input", "discrete" },
	{ "discrete-inputs", "discrete" },
	{ "holdings", "holding" },
	{ "holding-register", "holding" },
	{ "holding-registers", "holding" },
	{ "input-register", "input" },
	{ "input-registers", "input" },
	{ NULL, NULL },
};

const char *table_name(enum rtu_table table)
{
	return tables[table - RTU_COILS];
}

int parse_reference(const char *text, struct target *target, struct why *why)
{
	const char *digits = skip_spaces(text), *table;
	size_t len = strspn(digits, "0123456789");
	unsigned long number;

	if ((len != SHORT_DIGITS && len != LONG_DIGITS) || *skip_spaces(digits + len))
		return refuse(why, "'%.40s' names no table; %s", text,
			      "write holding 42, or a manual's 5 or 6 digits such as 40043");
	table = strchr(reference_digits, digits[0]);
	if (!table)
		return refuse(why, "a reference begins with 0, 1, 3 or 4, unlike %.40s; %s", text,
			      "for an address, name the table first, as in holding 42");
	number = strtoul(digits + 1, NULL, 10);
	if (!number || number > ITEMS)
		return refuse(why, "references run from %c0001 to %c65536, unlike %.40s; %s",
			      *table, *table, text,
			      "for an address, name the table first, as in holding 42");
	target->table = RTU_COILS + (table - reference_digits);
	target->start = number - 1;
	return 0;
}

int parse_target(char * const *operands, int count, struct target *target, struct why *why)
{
	uint32_t table;

	if (parse_number("ADDRESS", operands[0], 0, ADDRESSES - 1, &target->address, why))
		return -1;
	if (isdigit((unsigned char)*skip_spaces(operands[1])))
		return parse_reference(operands[1], target, why) ? -1 : 2;
	if (parse_choice("the table", unalias(operands[1], table_aliases), tables, &table, why))
		return -1;
	if (count < 3)
		return refuse(why, "START is missing; write for example: %s 0", tables[table]);
	if (parse_number("START", operands[2], 0, ITEMS - 1, &target->start, why))
		return refuse(why, "%s; it counts as on the wire, so give %s", why->text,
			      "a manual's 400001 without the table");
	target->table = RTU_COILS + table;
	return 3;
}
