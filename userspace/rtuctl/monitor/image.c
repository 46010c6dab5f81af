// SPDX-License-Identifier: GPL-2.0
/*
 * Values from the masters' traffic. A read counts once a reply surely belongs to
 * it, and a write once its device has surely confirmed it.
 */
#include <string.h>

#include "modbus/decode.h"
#include "monitor/image.h"

static uint32_t rank(unsigned int device, unsigned int table, unsigned int item)
{
	return device << 24 | table << 16 | item;
}

/* Gives the item's index among the cells, or the one that it would have. */
static size_t find_cell(const struct image *image, const struct range *range, unsigned int item,
			bool *found)
{
	uint32_t wanted = rank(range->device, range->table, item);
	size_t low = 0, high = image->count;

	while (low < high) {
		size_t middle = (low + high) / 2;
		const struct cell *cell = &image->cells[middle];
		uint32_t here = rank(cell->device, cell->table, cell->item);

		if (here == wanted) {
			*found = true;
			return middle;
		}
		if (here < wanted)
			low = middle + 1;
		else
			high = middle;
	}
	*found = false;
	return low;
}

const struct cell *image_cell(const struct image *image, const struct range *range,
			      unsigned int item)
{
	bool found;
	size_t index = find_cell(image, range, item, &found);

	return found ? &image->cells[index] : NULL;
}

/* NULL if the item is new and the image is full. */
static struct cell *make_cell(struct image *image, const struct range *range, unsigned int item)
{
	bool found;
	size_t index = find_cell(image, range, item, &found);
	struct cell *cell = image->cells + index;

	if (found)
		return cell;
	if (image->count == IMAGE_CELLS_MAX) {
		image->full = true;
		return NULL;
	}
	memmove(cell + 1, cell, (image->count++ - index) * sizeof(*cell));
	*cell = (struct cell){ .item = item, .device = range->device, .table = range->table };
	return cell;
}

static bool holds_bits(const struct range *range)
{
	return range->table < RTU_HOLDING_REGISTERS;
}

bool block_covers(const struct block *block, const struct range *range)
{
	const struct range *own = &block->range;

	return own->device == range->device && own->table == range->table &&
	       own->start <= range->start && own->start + own->count >= range->start + range->count;
}

uint16_t block_value(const struct block *block, unsigned int item)
{
	size_t index = item - block->range.start;

	if (holds_bits(&block->range))
		return block->packed[index / 8] >> index % 8 & 1;
	return get_word(block->packed + 2 * index);
}

const struct block *image_block(const struct image *image, const struct range *range,
				bool only_reads)
{
	const struct block *newest = NULL;

	for (size_t i = 0; i < image->block_count; i++) {
		const struct block *block = &image->blocks[i];

		if (!block_covers(block, range) || (only_reads && block->written))
			continue;
		if (!newest || block->seen_ns >= newest->seen_ns)
			newest = block;
	}
	return newest;
}

static void drop_block(struct image *image, const struct range *range, bool written)
{
	for (size_t i = 0; i < image->block_count; i++) {
		struct block *block = &image->blocks[i];

		if (block_covers(block, range) && block->range.count == range->count &&
		    block->written == written) {
			*block = image->blocks[--image->block_count];
			return;
		}
	}
}

static void drop_oldest_block(struct image *image)
{
	struct block *oldest = image->blocks;

	for (size_t i = 1; i < image->block_count; i++)
		if (image->blocks[i].seen_ns < oldest->seen_ns)
			oldest = &image->blocks[i];
	*oldest = image->blocks[--image->block_count];
}

/* Of the value that begins at the block's index; 0 if no whole one does. */
static unsigned int width_at(const struct image *image, const struct range *range,
			     unsigned int index)
{
	unsigned int width = holds_bits(range) ? 1 : format_step(&image->format, range->count);

	return index % width || index + width > range->count ? 0 : width;
}

static bool changes_value(const struct image *image, const struct block *block, unsigned int start,
			  unsigned int width)
{
	for (unsigned int item = start; item < start + width; item++) {
		const struct cell *cell = image_cell(image, &block->range, item);

		if (cell && !cell->revoked && cell->value != block_value(block, item))
			return true;
	}
	return false;
}

static void put_block(struct image *image, const struct block *block)
{
	const struct range *range = &block->range;

	drop_block(image, range, block->written);
	if (image->block_count == IMAGE_BLOCKS_MAX)
		drop_oldest_block(image);
	image->blocks[image->block_count++] = *block;

	for (unsigned int index = 0; index < range->count; index++) {
		unsigned int item = range->start + index, width = width_at(image, range, index);
		bool changed = changes_value(image, block, item, width);
		struct cell *cell = make_cell(image, range, item);

		if (!cell)
			continue;
		cell->seen_ns = block->seen_ns;
		cell->changes += changed;
		cell->value = block_value(block, item);
		cell->width = width;
		cell->written = block->written;
		cell->revoked = false;
		cell->tied |= index && !block->written;
	}
}

/* span is a start and a count, and packed a byte count and the values. */
static void put_packed(struct image *image, struct block block, const uint8_t *span,
		       const uint8_t *packed)
{
	unsigned int start = get_word(span), count = get_word(span + 2);

	if (!count || start + count > ITEMS ||
	    packed[0] != (holds_bits(&block.range) ? (count + 7) / 8 : 2 * count))
		return;
	block.range.start = start;
	block.range.count = count;
	memcpy(block.packed, packed + 1, packed[0]);
	put_block(image, &block);
}

/* reply is NULL for a broadcast. */
static void learn(struct image *image, const struct record *request, const struct record *reply)
{
	const uint8_t *data = request->data;
	unsigned int function = data[1];
	bool coils = function == WRITE_COIL || function == WRITE_COILS;
	struct block block = {
		.range = { .device = data[0], .table = coils ? RTU_COILS : RTU_HOLDING_REGISTERS },
		.seen_ns = (reply ? reply : request)->end_ns,
		.written = function > READ_INPUT,
	};

	if (!frame_fits(data, request->len, RTU_REQUEST))
		return;
	if (function == WRITE_COIL || function == WRITE_REGISTER) {
		block.range.start = get_word(data + 2);
		block.range.count = 1;
		memcpy(block.packed, data + 4, 2);
		put_block(image, &block);
	} else if (function == WRITE_COILS || function == WRITE_REGISTERS) {
		put_packed(image, block, data + 2, data + 6);
	} else if (reply && function == READ_WRITE_REGISTERS) {
		put_packed(image, block, data + 6, data + 10);
		block.written = false;
		put_packed(image, block, data + 2, reply->data + 2);
	} else if (reply && function <= READ_INPUT) {
		block.range.table = function;
		put_packed(image, block, data + 2, reply->data + 2);
	}
}

static void forget_read(struct image *image, const struct record *request)
{
	const uint8_t *data = request->data;
	struct range range = { data[0], data[1], get_word(data + 2), get_word(data + 4) };

	if (data[1] == READ_WRITE_REGISTERS)
		range.table = RTU_HOLDING_REGISTERS;
	if (range.table > RTU_INPUT_REGISTERS || range.start + range.count > ITEMS)
		return;
	drop_block(image, &range, false);
	for (unsigned int item = range.start; item < range.start + range.count; item++) {
		bool found;
		size_t index = find_cell(image, &range, item, &found);

		if (found)
			image->cells[index].revoked = true;
	}
}

static bool is_broadcast(const struct record *record)
{
	return record_is_frame(record) && !record->data[0] && record_kind(record) == RTU_REQUEST;
}

static bool is_success(const struct record *reply)
{
	return !(reply->data[1] & RTU_EXCEPTION_BIT) &&
	       frame_fits(reply->data, reply->len, RTU_REPLY);
}

void image_add(struct image *image, const struct record *record)
{
	const struct record *request;
	enum match match = pairing_add(&image->pairing, record, &request);

	if (match == MATCH_SURE && is_success(record))
		learn(image, request, record);
	else if (match == MATCH_REVOKED)
		forget_read(image, request);
	else if (is_broadcast(record))
		learn(image, record, NULL);
}
