// SPDX-License-Identifier: GPL-2.0
/*
 * Values from another master's traffic. A reply does not say which items it
 * holds, so it counts only if it fits the request directly before it. A write
 * counts once its device has confirmed it.
 */
#include <string.h>

#include "modbus/decode.h"
#include "monitor/image.h"

static uint32_t rank(const struct cell *cell)
{
	return (uint32_t)cell->device << 24 | cell->table << 16 | cell->item;
}

static void put(struct image *image, const struct cell *fresh)
{
	size_t low = 0, high = image->count;
	struct cell *cell;

	while (low < high) {
		size_t middle = (low + high) / 2;

		if (rank(&image->cells[middle]) < rank(fresh))
			low = middle + 1;
		else
			high = middle;
	}
	cell = image->cells + low;
	if (low < image->count && rank(cell) == rank(fresh)) {
		cell->changes += cell->value != fresh->value;
		cell->value = fresh->value;
		cell->seen_ns = fresh->seen_ns;
	} else if (image->count < IMAGE_CELLS_MAX) {
		memmove(cell + 1, cell, (image->count++ - low) * sizeof(*cell));
		*cell = *fresh;
	} else {
		image->full = true;
	}
}

/* span is a start and a count, and packed a byte count and the values. */
static void put_packed(struct image *image, struct cell cell, const uint8_t *span,
		       const uint8_t *packed)
{
	unsigned int start = get_word(span), count = get_word(span + 2);
	bool bits = cell.table < RTU_HOLDING_REGISTERS;

	if (packed[0] != (bits ? (count + 7) / 8 : 2 * count) || start + count > ITEMS)
		return;
	for (size_t i = 0; i < count; i++) {
		cell.item = start + i;
		cell.value = bits ? packed[1 + i / 8] >> i % 8 & 1 : get_word(packed + 1 + 2 * i);
		put(image, &cell);
	}
}

/* reply is NULL for a broadcast. */
static void learn(struct image *image, const struct record *request, const struct record *reply)
{
	const uint8_t *data = request->data;
	unsigned int function = data[1];
	bool coils = function == WRITE_COIL || function == WRITE_COILS;
	struct cell cell = {
		.seen_ns = (reply ? reply : request)->end_ns,
		.device = data[0],
		.table = coils ? RTU_COILS : RTU_HOLDING_REGISTERS,
	};

	if (function == WRITE_COIL || function == WRITE_REGISTER) {
		cell.item = get_word(data + 2);
		cell.value = coils ? !!data[4] : get_word(data + 4);
		put(image, &cell);
	} else if (function == WRITE_COILS || function == WRITE_REGISTERS) {
		put_packed(image, cell, data + 2, data + 6);
	} else if (reply && function == READ_WRITE_REGISTERS) {
		put_packed(image, cell, data + 6, data + 10);
		put_packed(image, cell, data + 2, reply->data + 2);
	} else if (reply && function <= READ_INPUT) {
		cell.table = function;
		put_packed(image, cell, data + 2, reply->data + 2);
	}
}

static void add_request(struct image *image, const struct record *record)
{
	const struct record *unanswered = &image->request;

	/* A late reply to the last request would pass for the reply to this one. */
	image->doubtful = unanswered->len && !memcmp(unanswered->data, record->data, 2) &&
			  memcmp(unanswered->data, record->data, record->len) != 0;
	image->request.len = 0;
	if (!frame_fits(record->data, record->len, RTU_REQUEST))
		return;
	if (record->data[0])
		image->request = *record;
	else
		learn(image, record, NULL);
}

static void add_reply(struct image *image, const struct record *record)
{
	struct rtu_transaction transaction;

	if (image->request.len && !image->doubtful &&
	    frame_fits(record->data, record->len, RTU_REPLY) &&
	    records_as_transaction(&image->request, record, &transaction) &&
	    !rtu_check_reply(&transaction))
		learn(image, &image->request, record);
	image->request.len = 0;
}

void image_add(struct image *image, const struct record *record)
{
	/* What was lost or damaged may have been another request. */
	if (record->lost ||
	    (record->type == RTU_RECORD_REJECT && is_damage(record->reason, 0)))
		image->request.len = 0;
	if (!record_is_frame(record))
		return;
	if (record_kind(record) == RTU_REQUEST)
		add_request(image, record);
	else
		add_reply(image, record);
}
