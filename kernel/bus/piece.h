/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_PIECE_H
#define _RTU_PIECE_H

#include <linux/rtu.h>
#include <linux/types.h>

/* Where a frame stands among the bytes that a program has written. */
struct rtu_span {
	unsigned int start;
	unsigned int len;
};

unsigned int rtu_crc_append(u8 *b, unsigned int len);
unsigned int rtu_make_exception(u8 *b, const u8 *request, u8 code);
unsigned int rtu_count_strays(const u8 *b, unsigned int len);
bool rtu_find_frame(const u8 *b, unsigned int len, enum rtu_crc_order order, struct rtu_span *span);
unsigned int rtu_expected_length(const struct rtu_rule *rules, enum rtu_kind kind, const u8 *b,
				 unsigned int len);
unsigned int rtu_first_request(const struct rtu_settings *settings, const u8 *b, unsigned int len);
bool rtu_piece_starts_frame(const struct rtu_rule *rules, unsigned int have, unsigned int expected,
			    const u8 *piece, size_t size, enum rtu_crc_order order);

static inline bool rtu_all_strays(const u8 *b, size_t len)
{
	return rtu_count_strays(b, len) == len;
}

#endif /* _RTU_PIECE_H */
