// SPDX-License-Identifier: GPL-2.0
/*
 * Where frames begin and end among the pieces that a program writes.
 *
 * A frame may be padded: with 00 or FF in front, which wake a device, and with FF
 * behind, which gives a transceiver time to turn round.
 */
#include <linux/crc16.h>
#include <linux/minmax.h>

#include "../framer/length.h"
#include "../framer/modbus.h"
#include "piece.h"

#define TRAILER_MAX	8

/* Makes a frame of @len bytes, behind which there is room for the CRC. Returns its length. */
unsigned int rtu_crc_append(u8 *b, unsigned int len)
{
	u16 crc = crc16(MODBUS_CRC_INIT, b, len);

	b[len] = crc & 0xff;
	b[len + 1] = crc >> 8;
	return len + RTU_CRC_SIZE;
}

/* Makes the reply to @request that has this exception @code. Returns its length. */
unsigned int rtu_make_exception(u8 *b, const u8 *request, u8 code)
{
	b[0] = request[0];
	b[1] = request[1] | MODBUS_EXCEPTION;
	b[2] = code;
	return rtu_crc_append(b, MODBUS_EXCEPTION_SIZE - RTU_CRC_SIZE);
}

static bool crc_holds(const u8 *b, unsigned int len, enum rtu_crc_order order)
{
	u16 crc;

	/* FF FF 00 00 would pass. */
	if (len < RTU_FRAME_MIN || (modbus_stray(b[0]) && modbus_stray(b[1])))
		return false;
	crc = crc16(MODBUS_CRC_INIT, b, len - RTU_CRC_SIZE);
	if (crc == (b[len - 1] << 8 | b[len - 2]))
		return true;
	return order == RTU_CRC_EITHER && crc == modbus_word(b + len - RTU_CRC_SIZE);
}

/* How many 00 and FF the bytes begin with. */
unsigned int rtu_count_strays(const u8 *b, unsigned int len)
{
	unsigned int strays = 0;

	while (strays < len && modbus_stray(b[strays]))
		strays++;
	return strays;
}

static bool find_frame(const u8 *b, unsigned int len, enum rtu_crc_order order,
		       struct rtu_span *span)
{
	unsigned int strays = rtu_count_strays(b, len), end, start;

	for (end = len; end > strays && len - end <= TRAILER_MAX; end--) {
		/* The last of the strays may be the address. */
		for (start = strays ? strays - 1 : 0; start <= strays; start++) {
			*span = (struct rtu_span) { start, end - start };
			if (crc_holds(b + start, span->len, order))
				return true;
		}
		if (b[end - 1] != 0xff)
			break;
	}
	*span = (struct rtu_span) { 0, len };
	return false;
}

/* Whether the @len bytes are one frame, padded or not. */
bool rtu_find_frame(const u8 *b, unsigned int len, enum rtu_crc_order order, struct rtu_span *span)
{
	/* With a byte of its padding, one frame of 8 bytes in 256 passes the swapped CRC. */
	if (find_frame(b, len, RTU_CRC_STANDARD, span))
		return true;
	return order == RTU_CRC_EITHER && find_frame(b, len, order, span);
}

/* How long the frame that begins with these @len bytes should be; 0 if that is unknown. */
unsigned int rtu_expected_length(const struct rtu_rule *rules, enum rtu_kind kind, const u8 *b,
				 unsigned int len)
{
	return len < RTU_FRAME_MIN ? 0 : rtu_length(rules, kind, b, len);
}

/* The length of the request at @b, behind which more bytes follow; 0 if there is none. */
static unsigned int leading_request(const struct rtu_settings *settings, const u8 *b,
				    unsigned int len)
{
	unsigned int end = rtu_expected_length(settings->rules, RTU_REQUEST, b, len);
	u16 crc = MODBUS_CRC_INIT;

	if (end)
		return end < len && crc_holds(b, end, settings->crc_order) ? end : 0;
	for (; end < len; end++) {
		if (!crc && crc_holds(b, end, RTU_CRC_STANDARD))
			return end;
		crc = crc16(crc, b + end, 1);
	}
	return 0;
}

/* How many of the @len bytes make up their first request, with its padding; 0 if none does. */
unsigned int rtu_first_request(const struct rtu_settings *settings, const u8 *b, unsigned int len)
{
	unsigned int strays = rtu_count_strays(b, len), start, found;
	struct rtu_span span;

	if (rtu_find_frame(b, len, settings->crc_order, &span))
		return len;
	for (start = strays ? strays - 1 : 0; start <= strays; start++) {
		found = leading_request(settings, b + start, len - start);
		if (found)
			return start + found;
	}
	return 0;
}

/*
 * Whether @piece is a frame of its own, though only @have of the @expected bytes
 * of another are written. A run of register values can pass the CRC, and must not
 * be sent as a frame. So a piece that fits into the other must have a request's
 * length too, and must not be just what the other lacks, with or without its CRC.
 */
bool rtu_piece_starts_frame(const struct rtu_rule *rules, unsigned int have, unsigned int expected,
			    const u8 *piece, size_t size, enum rtu_crc_order order)
{
	struct rtu_span span;

	if (!rtu_find_frame(piece, size, order, &span))
		return false;
	if (have + size > expected)
		return true;
	return have + size != expected && have + size + RTU_CRC_SIZE != expected &&
	       rtu_length(rules, RTU_REQUEST, piece, size) == size;
}
