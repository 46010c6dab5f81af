// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl registers: a live table of the values that pass on a bus.
 */
#include "cli/wait.h"
#include "modbus/decode.h"
#include "monitor/image.h"
#include "monitor/live.h"
#include "port/describe.h"
#include "text/csv.h"
#include "values/items.h"

#define OTHER_LINES	5	/* on the screen, besides the values */
#define TYPED_COLUMN	20

struct registers {
	struct live live;
	struct image image;
	uint8_t devices[RTU_ADDRESS_SET_SIZE];
	bool csv, has_header;
};

struct row {
	const struct cell *cell;	/* the value's first; NULL before the first row */
	struct value value;
	unsigned long long age_ms;
};

/* A value of several registers comes from one frame, so that it is never torn. */
static bool fill_row(const struct registers *registers, struct row *row)
{
	static const struct format bit = { .scale.digits = "1" };
	const struct image *image = &registers->image;
	const struct cell *cell = row->cell;
	struct range range = { cell->device, cell->table, cell->item, cell->width };
	uint64_t seen_ns = cell->seen_ns, now_ns = registers->live.now_ns;
	uint16_t raw[RTU_READ_REGISTERS_MAX] = { cell->value };

	if (cell->revoked || !cell->width || cell->width > RTU_READ_REGISTERS_MAX)
		return false;
	if (cell->width > 1) {
		const struct block *block = image_block(image, &range, false);

		if (!block)
			return false;
		for (unsigned int i = 0; i < range.count; i++)
			raw[i] = block_value(block, range.start + i);
		seen_ns = block->seen_ns;
	}
	value_decode(cell->table < RTU_HOLDING_REGISTERS ? &bit : &image->format, raw, range.count,
		     &row->value);
	row->age_ms = now_ns > seen_ns ? (now_ns - seen_ns) / NS_PER_MS : 0;
	return true;
}

static bool next_row(const struct registers *registers, struct row *row)
{
	const struct image *image = &registers->image;

	row->cell = row->cell ? row->cell + 1 : image->cells;
	for (; row->cell < image->cells + image->count; row->cell++)
		if (fill_row(registers, row))
			return true;
	return false;
}

static void print_row(const struct row *row, bool typed)
{
	const struct cell *cell = row->cell;
	size_t len = row->value.len;

	printf("%6u %-8s %7u ", cell->device, table_name(cell->table), cell->item);
	if (typed) {
		printf("%*s", len < TYPED_COLUMN ? TYPED_COLUMN - (int)len : 0, "");
		out_value(&(struct out){ .file = stdout }, NULL, &row->value);
	} else {
		printf("%5u 0x%04X", cell->value, cell->value);
	}
	printf(" %8.1f %7u\n", (double)row->age_ms / 1000, cell->changes);
}

static void print_text(const struct registers *registers)
{
	size_t room = live_begin_screen(OTHER_LINES), rows = 0;
	bool typed = registers->image.format.given;
	char text[PORT_TEXT_SIZE];

	for (struct row row = { 0 }; next_row(registers, &row);)
		rows++;
	printf("%s, %zu values%s\n", describe_port(&registers->live.tap.info, text), rows,
	       registers->image.full ?
	       "; the table is full, so choose devices with --address" : "");
	printf("DEVICE TABLE    ADDRESS %*s    AGE_S CHANGES\n", typed ? TYPED_COLUMN : 0,
	       typed ? "VALUE" : "VALUE    HEX");
	rows = 0;
	for (struct row row = { 0 }; next_row(registers, &row);)
		if (rows++ < room)
			print_row(&row, typed);
	live_end_screen(rows, room);
}

static void print_json(struct out *out, const struct registers *registers)
{
	out_object(out, NULL);
	out_port(out, &registers->live.tap.info);
	out_format(out, &registers->image.format);
	out_bool(out, "full", registers->image.full);
	out_list(out, "registers");
	for (struct row row = { 0 }; next_row(registers, &row);) {
		out_object(out, NULL);
		out_number(out, "device", row.cell->device);
		out_string(out, "table", table_name(row.cell->table));
		out_number(out, "address", row.cell->item);
		out_value(out, "value", &row.value);
		out_number(out, "age_ms", row.age_ms);
		out_number(out, "changes", row.cell->changes);
		out_end_object(out);
	}
	out_end_list(out);
	out_end_object(out);
}

static void print_csv(struct registers *registers)
{
	char time[TIME_TEXT_SIZE];

	if (!registers->has_header)
		puts("time,device,table,address,value,age_ms,changes");
	registers->has_header = true;
	format_time(clock_ns(CLOCK_REALTIME), time);
	for (struct row row = { 0 }; next_row(registers, &row);) {
		printf("%s,%u,%s,%u,", time, row.cell->device, table_name(row.cell->table),
		       row.cell->item);
		csv_value(stdout, &row.value);
		printf(",%llu,%u\n", row.age_ms, row.cell->changes);
	}
}

static void add(struct live *live, const struct record *record)
{
	struct registers *registers = (struct registers *)live;

	if (!record_is_frame(record) || rtu_address_has(registers->devices, record->data[0]))
		image_add(&registers->image, record);
	else if (record->lost)
		image_add(&registers->image,
			  &(struct record){ .start_ns = record->start_ns, .lost = record->lost });
}

static void print(struct live *live, struct out *out)
{
	struct registers *registers = (struct registers *)live;

	if (registers->csv)
		print_csv(registers);
	else if (out->json)
		print_json(out, registers);
	else
		print_text(registers);
}

static int run(struct call *call)
{
	const char *devices = option(call, "address");
	static struct registers registers;
	struct why why;

	registers.csv = option(call, "csv");
	if (registers.csv && call->out.json)
		return fail(call, STATUS_USAGE, "give --csv or --json, not both");
	if (parse_addresses(devices ? devices : "all", registers.devices, &why) ||
	    format_parse(option(call, "type"), option(call, "order"), option(call, "scale"),
			 &registers.image.format, &why))
		return fail_usage(call, &why);
	rtu_address_add(registers.devices, 0);
	registers.live.add = add;
	registers.live.print = print;
	return live_run(call, &registers.live);
}

const struct verb registers_verb = {
	.name = "registers",
	.operands = "PORT",
	.min_operands = 1,
	.max_operands = 1,
	.summary = "Show a live table of the values that pass on the bus",
	.details = "It sends nothing: the table has each bit and register that a master has read\n"
		   "or written since the start. Device 0 has the broadcasts. With a type, the first\n"
		   "value begins where the master's range does. Ctrl-C ends it.\n",
	.options = {
		INTERVAL_OPTION,
		TABLES_OPTION,
		{ "address", 'a', "LIST", "only these devices and broadcasts, as in 1,5-9" },
		TYPE_OPTION,
		ORDER_OPTION,
		SCALE_OPTION,
		{ "csv", 0, NULL, "print a header, and a row for each value of each table" },
	},
	.run = run,
};
