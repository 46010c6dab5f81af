// SPDX-License-Identifier: GPL-2.0
/*
 * Where frames begin and end among the pieces that a program writes.
 */
#include <linux/crc16.h>

#include "../framer/length.h"
#include "../framer/modbus.h"
#include "piece.h"

/* Makes a frame of @len bytes, behind which there is room for the CRC. Returns its length. */
unsigned int rtu_crc_append(u8 *b, unsigned int len)
{
	u16 crc = crc16(MODBUS_CRC_INIT, b, len);

	b[len] = crc & 0xff;
	b[len + 1] = crc >> 8;
	return len + RTU_CRC_SIZE;
}

bool rtu_crc_holds(const u8 *b, size_t len, enum rtu_crc_order order)
{
	u16 crc, written;

	if (len < RTU_FRAME_MIN)
		return false;
	crc = crc16(MODBUS_CRC_INIT, b, len - RTU_CRC_SIZE);
	written = b[len - 1] << 8 | b[len - 2];
	return crc == written ||
	       (order == RTU_CRC_EITHER && crc == modbus_word(b + len - RTU_CRC_SIZE));
}

/* How many 00 and FF, written to wake a device, stand before a whole frame; else 0. */
unsigned int rtu_preamble_length(const u8 *b, unsigned int len)
{
	unsigned int strays = 0;

	while (strays < len && modbus_stray(b[strays]))
		strays++;
	if (!strays || rtu_crc_holds(b, len, RTU_CRC_EITHER))
		return 0;
	/* The last of them may be its address. */
	if (rtu_crc_holds(b + strays - 1, len - strays + 1, RTU_CRC_STANDARD))
		return strays - 1;
	return rtu_crc_holds(b + strays, len - strays, RTU_CRC_STANDARD) ? strays : 0;
}

/* How long the frame that begins with these @len bytes should be; 0 if that is unknown. */
unsigned int rtu_expected_length(const struct rtu_rule *rules, enum rtu_kind kind, const u8 *b,
				 unsigned int len)
{
	return len < RTU_FRAME_MIN ? 0 : rtu_length(rules, kind, b, len);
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
	if (!rtu_crc_holds(piece, size, order))
		return false;
	if (have + size > expected)
		return true;
	return have + size != expected && have + size + RTU_CRC_SIZE != expected &&
	       rtu_length(rules, RTU_REQUEST, piece, size) == size;
}
