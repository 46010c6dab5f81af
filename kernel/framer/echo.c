// SPDX-License-Identifier: GPL-2.0
/*
 * A transceiver that listens while it sends returns our own bytes. With echo
 * on, the first copy of them is removed, and only the first: the reply to some
 * functions equals the request. With echo off, copies are merely counted.
 */
#include <linux/string.h>

#include "echo.h"
#include "length.h"

/* Whether the @have bytes at @b are the echo that is due, with more of it to come. */
bool rtu_echo_arriving(const struct rtu_echo *echo, const u8 *b, unsigned int have)
{
	return echo->due && have && (have < echo->len || (have == echo->len && echo->open)) &&
	       !memcmp(b, echo->byte, have);
}

/* Whether all of the echo stands at @at, unspoiled. */
bool rtu_echo_stands(const struct rtu_echo *echo, const struct rtu_window *w, unsigned int at)
{
	unsigned int i;

	if (at + echo->len > rtu_window_len(w) ||
	    memcmp(rtu_window_bytes(w, at), echo->byte, echo->len))
		return false;
	for (i = 0; i < echo->len; i++)
		if (rtu_window_mark(w, at + i) & RTU_MARK_SPOILED)
			return false;
	return true;
}

/* Stops waiting for the echo, and says whether one was due. */
bool rtu_echo_give_up(struct rtu_echo *echo)
{
	if (!echo->due)
		return false;
	echo->due = false;
	echo->len = 0;
	return true;
}

static bool reply_may_equal_request(const u8 *b)
{
	static const struct rtu_rule no_rules[RTU_RULES_MAX];

	switch (b[1]) {
	case FN_WRITE_COIL:
	case FN_WRITE_REGISTER:
	case FN_DIAGNOSTICS:
	case FN_WRITE_FILE:
	case FN_MASK_REGISTER:
		return true;
	case MODBUS_EXCEPTION ... 0xff:
		return false;
	default:
		/* A vendor's function, whatever rule it has been given. */
		return rtu_open_ended(no_rules, b);
	}
}

/* With echo off: what a valid frame that ended at @end_ns is to our own. */
enum rtu_likeness rtu_echo_compare(struct rtu_echo *echo, const u8 *b, unsigned int len,
				   u64 end_ns)
{
	if (len != echo->len || memcmp(b, echo->byte, len) ||
	    (!echo->seen && end_ns > echo->until_ns)) {
		echo->len = 0;
		return RTU_LIKE_NOTHING;
	}
	if (!echo->seen && b[0] != MODBUS_BROADCAST && reply_may_equal_request(b)) {
		echo->seen = true;
		return echo->doubt ? RTU_LIKE_EITHER : RTU_LIKE_NOTHING;
	}
	echo->len = 0;
	return echo->seen ? RTU_LIKE_SECOND : RTU_LIKE_ECHO;
}
