// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl registers: a live table of the values that pass on a bus.
 */
#include "modbus/decode.h"
#include "modbus/target.h"
#include "monitor/image.h"
#include "monitor/live.h"
#include "port/describe.h"

#define OTHER_LINES	5	/* on the screen, besides the values */

struct registers {
	struct live live;
	struct image image;
	uint8_t devices[RTU_ADDRESS_SET_SIZE];
};

static unsigned long long age_ms(const struct live *live, const struct cell *cell)
{
	return live->now_ns > cell->seen_ns ? (live->now_ns - cell->seen_ns) / NS_PER_MS : 0;
}

static void print_text(const struct live *live, const struct image *image)
{
	size_t room = live_begin_screen(OTHER_LINES);
	char text[PORT_TEXT_SIZE];

	printf("%s, %zu values%s\n", describe_port(&live->tap.info, text), image->count,
	       image->full ? "; the table is full, so choose devices with --address" : "");
	puts("DEVICE TABLE    ADDRESS VALUE    HEX    AGE_S CHANGES");
	for (size_t i = 0; i < image->count && i < room; i++) {
		const struct cell *cell = &image->cells[i];

		printf("%6u %-8s %7u %5u 0x%04X %8.1f %7u\n", cell->device, table_name(cell->table),
		       cell->item, cell->value, cell->value, (double)age_ms(live, cell) / 1000,
		       cell->changes);
	}
	live_end_screen(image->count, room);
}

static void print_json(struct out *out, const struct live *live, const struct image *image)
{
	out_object(out, NULL);
	out_port(out, &live->tap.info);
	out_bool(out, "full", image->full);
	out_list(out, "registers");
	for (const struct cell *cell = image->cells; cell < image->cells + image->count; cell++) {
		out_object(out, NULL);
		out_number(out, "device", cell->device);
		out_string(out, "table", table_name(cell->table));
		out_number(out, "address", cell->item);
		out_number(out, "value", cell->value);
		out_number(out, "age_ms", age_ms(live, cell));
		out_number(out, "changes", cell->changes);
		out_end_object(out);
	}
	out_end_list(out);
	out_end_object(out);
}

static void add(struct live *live, const struct record *record)
{
	struct registers *registers = (struct registers *)live;

	if (!record_is_frame(record) || rtu_address_has(registers->devices, record->data[0]))
		image_add(&registers->image, record);
	else
		registers->image.request.len = 0;
}

static void print(struct live *live, struct out *out)
{
	const struct image *image = &((struct registers *)live)->image;

	if (out->json)
		print_json(out, live, image);
	else
		print_text(live, image);
}

static int run(struct call *call)
{
	const char *devices = option(call, "address");
	static struct registers registers;
	struct why why;

	if (parse_addresses(devices ? devices : "all", registers.devices, &why))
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
		   "or written since the start. Device 0 has the broadcasts. Ctrl-C ends it.\n",
	.options = {
		INTERVAL_OPTION,
		TABLES_OPTION,
		{ "address", 'a', "LIST", "only these devices and broadcasts, as in 1,5-9" },
	},
	.run = run,
};
