// SPDX-License-Identifier: GPL-2.0
/*
 * A transceiver that listens while it sends returns our own bytes. With echo
 * on, the first copy of them is removed, and only the first: the reply to some
 * functions equals the request. With echo off, copies are merely counted.
 */
#include <linux/minmax.h>
#include <linux/string.h>
#include <linux/time64.h>

#include "internal.h"

/* The most that RS-485 drivers wait between raising RTS and sending. */
#define RTS_DELAY_NS	(100 * NSEC_PER_MSEC)

void rtu_echo_expect(struct rtu_framer *f, const struct rtu_frame *sent, unsigned int how)
{
	struct rtu_echo *echo = &f->echo;

	memcpy(echo->byte, sent->data, sent->len);
	echo->len = sent->len;
	echo->kind = sent->flags & RTU_FLAG_REPLY ? RTU_REPLY : RTU_REQUEST;
	echo->until_ns = sent->end_ns + f->timing.latency_ns + f->timing.t35_ns + RTS_DELAY_NS;
	echo->due = f->settings.echo || how & RTU_SEND_ECHO;
	echo->open = how & RTU_SEND_OPEN;
	echo->doubt = how & RTU_SEND_DOUBT;
	echo->seen = false;
}

/* Whether all that is pending is the echo that is due, or the start of it. */
bool rtu_echo_arriving(const struct rtu_framer *f)
{
	const struct rtu_window *w = &f->window;
	unsigned int len = window_len(w) - f->search.skipped;

	return f->echo.due && len && len <= f->echo.len &&
	       !memcmp(w->byte + w->tail - len, f->echo.byte, len);
}

/* Whether the echo that is due starts at @at. */
enum verdict rtu_echo_match(struct view *v, unsigned int at)
{
	const struct rtu_echo *echo = &v->f->echo;
	unsigned int i, have = min_t(unsigned int, v->len - at, echo->len);

	for (i = 0; i < have; i++)
		if (v->byte[at + i] != echo->byte[i] || v->mark[at + i] & MARK_VETO)
			return NO;
	v->work += have;
	if (echo->open && !v->closed && v->len - at == have)
		return wait_for(v, v->len + 1);
	return have == echo->len ? YES : wait_for(v, v->len + 1);
}

/* If an echo is due, stops waiting for it and blames @counter. */
void rtu_echo_give_up(struct rtu_framer *f, u64 *counter)
{
	if (!f->echo.due)
		return;
	f->echo.due = false;
	f->echo.len = 0;
	++*counter;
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

/* With echo off: whether a valid frame looks like our own. */
bool rtu_echo_suspect(struct rtu_framer *f, const struct rtu_frame *frame)
{
	struct rtu_echo *echo = &f->echo;

	if (frame->len != echo->len || memcmp(frame->data, echo->byte, echo->len) ||
	    (!echo->seen && frame->end_ns > echo->until_ns)) {
		echo->len = 0;
		return false;
	}
	if (!echo->seen && frame->data[0] != MODBUS_BROADCAST &&
	    reply_may_equal_request(frame->data)) {
		echo->seen = true;
		return false;
	}
	echo->len = 0;
	f->counters.likely_echoes++;
	/* Of two copies it was the first. */
	return !echo->seen;
}
