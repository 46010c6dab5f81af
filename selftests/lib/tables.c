// SPDX-License-Identifier: GPL-2.0
#include <rtu.h>
#include <string.h>

#include "tables.h"
#include "task.h"

enum exception { ILLEGAL_FUNCTION = 1, ILLEGAL_ADDRESS, ILLEGAL_VALUE };

struct tables {
	uint16_t items[TABLE_DEVICES + 1][RTU_INPUT_REGISTERS + 1][TABLE_ITEMS];
};

/* In memory that later processes share. */
struct tables *tables_new(void)
{
	struct tables *tables = shared_memory(sizeof(*tables));

	for (unsigned int address = 1; address <= TABLE_DEVICES; address++) {
		for (unsigned int i = 0; i < TABLE_ITEMS; i++) {
			tables->items[address][RTU_COILS][i] = i % 3 == 0;
			tables->items[address][RTU_DISCRETE_INPUTS][i] = i % 2;
			tables->items[address][RTU_HOLDING_REGISTERS][i] = 1000 * address + i;
			tables->items[address][RTU_INPUT_REGISTERS][i] = 40000 + i;
		}
	}
	return tables;
}

static struct frame refusal(const struct frame *request, enum exception code)
{
	return (struct frame) { 3, { request->b[0], request->b[1] | RTU_EXCEPTION_BIT, code } };
}

static struct frame with_data(const struct frame *request, const char *digits)
{
	return joined(part_of(*request, 0, 2), hex(digits));
}

static struct frame read_items(const struct frame *request, const uint16_t *items,
			       unsigned int count)
{
	bool bits = request->b[1] <= RTU_DISCRETE_INPUTS;
	uint8_t size = bits ? (count + 7) / 8 : 2 * count;
	struct frame reply = { 3U + size, { request->b[0], request->b[1], size } };
	uint8_t *data = reply.b + 3;

	if (!count || count > (bits ? 2000 : 125))
		return refusal(request, ILLEGAL_VALUE);
	for (unsigned int i = 0; i < count; i++) {
		if (bits) {
			data[i / 8] |= items[i] << i % 8;
		} else {
			data[2 * i] = items[i] >> 8;
			data[2 * i + 1] = items[i];
		}
	}
	return reply;
}

static void write_items(struct tables *tables, unsigned int address, const struct frame *request,
			unsigned int count)
{
	bool bits = request->b[1] == 5 || request->b[1] == 15;
	uint16_t *items = tables->items[address][bits ? RTU_COILS : RTU_HOLDING_REGISTERS];
	size_t data_at = request->b[1] <= 6 ? 4 : 7;

	items += word_at(request, 2);
	for (unsigned int i = 0; i < count; i++) {
		if (bits)
			items[i] = request->b[data_at + i / 8] >> i % 8 & 1;
		else
			items[i] = word_at(request, data_at + 2 * i);
	}
}

/* The reply lacks its CRC. */
static struct frame obey_as(struct tables *tables, unsigned int address,
			    const struct frame *request)
{
	unsigned int function = request->b[1], start = word_at(request, 2);
	unsigned int count = function == 5 || function == 6 ? 1 : word_at(request, 4);

	if (function == 7)
		return with_data(request, "6d");
	if (function == 17)
		return with_data(request, "04 1b 5b 32 4a");
	if (function == 65)
		return with_data(request, "ca fe");
	if (function > 6 && function != 15 && function != 16)
		return refusal(request, ILLEGAL_FUNCTION);
	if (start + count > TABLE_ITEMS)
		return refusal(request, ILLEGAL_ADDRESS);
	if (function <= RTU_INPUT_REGISTERS)
		return read_items(request, tables->items[address][function] + start, count);
	write_items(tables, address, request, count);
	return part_of(*request, 0, 6);
}

/* Gives the reply, which is empty for a broadcast and for an address without tables. */
struct frame tables_obey(struct tables *tables, struct frame request)
{
	struct frame reply = {};

	if (request.b[0] > TABLE_DEVICES || request.b[1] & RTU_EXCEPTION_BIT)
		return reply;
	if (request.b[0]) {
		reply = obey_as(tables, request.b[0], &request);
		seal(&reply);
		return reply;
	}
	for (unsigned int address = 1; address <= TABLE_DEVICES; address++)
		obey_as(tables, address, &request);
	return reply;
}
