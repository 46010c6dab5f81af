// SPDX-License-Identifier: GPL-2.0
/*
 * A range of bits or registers as text, JSON and CSV.
 */
#include "text/csv.h"
#include "values/items.h"

#define VALUE_COLUMN	24

int items_parse(const struct call *call, struct items *items, struct why *why)
{
	int taken = parse_target(call->operands + 1, call->count - 1, &items->target, why);

	if (taken < 0 || format_parse(option(call, "type"), option(call, "order"),
				      option(call, "scale"), &items->format, why))
		return -1;
	items->all_types = option(call, "all-types");
	if ((items->format.given || items->all_types) &&
	    items->target.table < RTU_HOLDING_REGISTERS)
		return refuse(why, "types, orders and scales are for registers; %s has bits",
			      table_name(items->target.table));
	return 1 + taken;
}

static unsigned int step_of(const struct items *items)
{
	return format_step(&items->format, items->count);
}

static const struct value *value_at(const struct items *items, const struct format *format,
				    unsigned int at, struct value *value)
{
	value_decode(format, items->raw + at, items->count - at, value);
	return value;
}

/* A manual that gives no type may give no boundaries, so numbers begin at every register. */
static bool can_begin(const struct items *items, const struct format *format, unsigned int at)
{
	return format->type == TYPE_STRING ? !at : at + format_width(format) <= items->count;
}

static void print_orders(FILE *file, const struct items *items, struct format format,
			 unsigned int at)
{
	struct value value;

	fprintf(file, "%7u %-6s", items->target.start + at, type_names[format.type]);
	for (format.order = 0; format.order < ORDERS; format.order++) {
		value_at(items, &format, at, &value);
		fprintf(file, " %*s",
			value.kind == VALUE_STRING ? 0 : VALUE_COLUMN - (int)value.len, "");
		out_value(&(struct out){ .file = file }, NULL, &value);
	}
	fputc('\n', file);
}

static void print_all_types(FILE *file, const struct items *items)
{
	struct format format = items->format;

	fputs("ADDRESS TYPE  ", file);
	for (unsigned int order = 0; order < ORDERS; order++)
		fprintf(file, " %*s", VALUE_COLUMN, order_names[order]);
	fputc('\n', file);
	for (format.type = 0; format.type <= TYPE_STRING; format.type++)
		for (unsigned int at = 0; can_begin(items, &format, at); at++)
			print_orders(file, items, format, at);
}

void items_print(FILE *file, const struct items *items)
{
	struct value value;

	if (items->all_types) {
		print_all_types(file, items);
		return;
	}
	for (unsigned int at = 0; at < items->count; at += step_of(items)) {
		fprintf(file, "%u: ", items->target.start + at);
		out_value(&(struct out){ .file = file }, NULL,
			  value_at(items, &items->format, at, &value));
		if (!items->format.given && items->target.table >= RTU_HOLDING_REGISTERS)
			fprintf(file, " (0x%04X)", items->raw[at]);
		fputc('\n', file);
	}
}

void out_format(struct out *out, const struct format *format)
{
	char scale[DECIMAL_TEXT_SIZE];

	if (!format->given)
		return;
	out_string(out, "type", type_names[format->type == TYPE_PLAIN ? TYPE_U16 : format->type]);
	out_string(out, "order", order_names[format->order]);
	decimal_format(&format->scale, scale);
	out_literal(out, "scale", "%s", scale);
}

void items_out_head(struct out *out, const struct items *items)
{
	out_number(out, "address", items->target.address);
	out_string(out, "table", table_name(items->target.table));
	out_number(out, "start", items->target.start);
	out_number(out, "count", items->count / format_width(&items->format));
	out_format(out, &items->format);
}

static void out_all_types(struct out *out, const struct items *items)
{
	struct format format = items->format;
	struct value value;

	out_list(out, "readings");
	for (format.type = 0; format.type <= TYPE_STRING; format.type++) {
		for (unsigned int at = 0; can_begin(items, &format, at); at++) {
			out_object(out, NULL);
			out_number(out, "start", items->target.start + at);
			out_string(out, "type", type_names[format.type]);
			for (format.order = 0; format.order < ORDERS; format.order++)
				out_value(out, order_names[format.order],
					  value_at(items, &format, at, &value));
			out_end_object(out);
		}
	}
	out_end_list(out);
}

void items_out_values(struct out *out, const struct items *items)
{
	struct value value;

	out_list(out, "values");
	for (unsigned int at = 0; at < items->count; at += step_of(items))
		out_value(out, NULL, value_at(items, &items->format, at, &value));
	out_end_list(out);
	if (items->format.given) {
		out_list(out, "registers");
		for (unsigned int at = 0; at < items->count; at++)
			out_number(out, NULL, items->raw[at]);
		out_end_list(out);
	}
	if (items->all_types)
		out_all_types(out, items);
}

void csv_value(FILE *file, const struct value *value)
{
	if (value->kind == VALUE_NUMBER)
		fputs(value->text, file);
	else
		csv_text(file, value->text, value->len);
}

void items_csv_header(FILE *file, const struct items *items)
{
	for (unsigned int at = 0; at < items->count; at += step_of(items))
		fprintf(file, ",%s_%u", table_name(items->target.table), items->target.start + at);
}

void items_csv_row(FILE *file, const struct items *items, bool with_values)
{
	struct value value;

	for (unsigned int at = 0; at < items->count; at += step_of(items)) {
		fputc(',', file);
		if (with_values)
			csv_value(file, value_at(items, &items->format, at, &value));
	}
}
