// SPDX-License-Identifier: GPL-2.0
/*
 * The mirror's answers. One overheard reply gives the whole range if it can.
 * Otherwise replies are joined, but only where no read has ever crossed the seam,
 * as the two halves of a float could lie on its sides.
 */
#include <string.h>

#include "mirror/answer.h"
#include "modbus/decode.h"

#define REPLY_HEAD_SIZE	3	/* address, function, and a byte count or an exception */

enum exception {
	NO_EXCEPTION = 0,
	ILLEGAL_FUNCTION = 1,
	ILLEGAL_ADDRESS = 2,
	ILLEGAL_VALUE = 3,
	TARGET_SILENT = 11,
};

/* Gives the range up to its first seam, or to its end. */
static struct range first_piece(const struct image *image, struct range range)
{
	for (unsigned int count = 1; count < range.count; count++) {
		const struct cell *cell = image_cell(image, &range, range.start + count);

		if (cell && !cell->tied) {
			range.count = count;
			break;
		}
	}
	return range;
}

static enum exception fetch_piece(const struct image *image, const struct range *piece,
				  uint64_t oldest_ns, uint16_t *values)
{
	const struct block *block = image_block(image, piece, true);

	if (!block)
		return ILLEGAL_ADDRESS;
	if (block->seen_ns < oldest_ns)
		return TARGET_SILENT;
	for (unsigned int i = 0; i < piece->count; i++) {
		const struct cell *cell = image_cell(image, piece, piece->start + i);

		values[i] = block_value(block, piece->start + i);
		/* What was written need not read back the same, so the next read is awaited. */
		if (cell && cell->written && cell->value != values[i])
			return TARGET_SILENT;
	}
	return NO_EXCEPTION;
}

/* A reply ties all its items together, so no seam parts a range that one reply covers. */
static enum exception fetch(const struct image *image, struct range rest, uint64_t oldest_ns,
			    uint16_t *values)
{
	while (rest.count) {
		struct range piece = first_piece(image, rest);
		enum exception exception = fetch_piece(image, &piece, oldest_ns, values);

		if (exception)
			return exception;
		values += piece.count;
		rest.start += piece.count;
		rest.count -= piece.count;
	}
	return NO_EXCEPTION;
}

/* Fills in a byte count, and the values behind it. */
static enum exception read_packed(const struct image *image, const uint8_t *request,
				  uint64_t oldest_ns, uint8_t *packed)
{
	struct range range = {
		.device = request[0], .table = request[1],
		.start = get_word(request + 2), .count = get_word(request + 4),
	};
	bool bits = range.table < RTU_HOLDING_REGISTERS;
	uint16_t values[RTU_READ_BITS_MAX] = { 0 };
	enum exception exception;

	if (!range.count || range.count > (bits ? RTU_READ_BITS_MAX : RTU_READ_REGISTERS_MAX))
		return ILLEGAL_VALUE;
	if (range.start + range.count > ITEMS)
		return ILLEGAL_ADDRESS;
	exception = fetch(image, range, oldest_ns, values);
	if (exception)
		return exception;

	packed[0] = bits ? (range.count + 7) / 8 : 2 * range.count;
	memset(packed + 1, 0, packed[0]);
	for (size_t i = 0; i < range.count; i++) {
		if (bits)
			packed[1 + i / 8] |= values[i] << i % 8;
		else
			put_word(packed + 1 + 2 * i, values[i]);
	}
	return NO_EXCEPTION;
}

size_t answer_request(const struct image *image, const uint8_t *request, uint64_t oldest_ns,
		      uint8_t *reply)
{
	enum exception exception = ILLEGAL_FUNCTION;
	size_t len = REPLY_HEAD_SIZE;
	uint16_t crc;

	if (!request[0])
		return 0;
	if (request[1] >= READ_COILS && request[1] <= READ_INPUT)
		exception = read_packed(image, request, oldest_ns, reply + 2);
	reply[0] = request[0];
	reply[1] = request[1];
	if (exception) {
		reply[1] |= RTU_EXCEPTION_BIT;
		reply[2] = exception;
	} else {
		len += reply[2];
	}
	crc = rtu_crc(reply, len);
	reply[len] = crc & 0xff;
	reply[len + 1] = crc >> 8;
	return len + RTU_CRC_SIZE;
}
