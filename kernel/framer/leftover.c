// SPDX-License-Identifier: GPL-2.0
/*
 * The bytes that adaptive mode has skipped, between two frames or silences.
 * If their CRC holds they are a frame after all, of an unknown function or
 * with a wrong count. Otherwise they are rejected, in pieces that stand for
 * one fault each.
 */
#include "internal.h"

/* Noise passes the CRC as often as anything, so the header must say something for it. */
static bool worth_trying(const struct view *v, unsigned int at, bool silence)
{
	const struct rtu_dialog *dialog = &v->f->dialog;
	const u8 *b = v->byte + at;
	unsigned int claim;

	if (modbus_stray(b[1]))
		return false;
	if (b[1] & MODBUS_EXCEPTION)
		return rtu_dialog_knows(dialog, b[0]) || (silence && !dialog->frames);
	if (silence)
		return true;
	/* Where it says that it ends, another starts: these are two faults. */
	claim = rtu_match_header(v, at);
	if (claim && rtu_header_follows(v, at, at + claim))
		return false;
	/* The count is the one that was asked for, so it is the frame that is wrong. */
	return !dialog->reply_len || !rtu_dialog_expects(dialog, b, v->len - at);
}

/* Whether the @len bytes at @at are too few for their function, whatever its count. */
static bool cut_short(const struct view *v, unsigned int at, unsigned int len)
{
	const u8 *b = v->byte + at;
	enum rtu_kind kind = rtu_dialog_awaits(&v->f->dialog, b) ? RTU_REPLY : RTU_REQUEST;

	return len < rtu_least_length(v->f->settings.rules, kind, b);
}

/* Whether they are the first of their address and function for long, and go unanswered. */
static bool stranger(const struct view *v, unsigned int at, unsigned int len)
{
	const struct rtu_dialog *dialog = &v->f->dialog;
	unsigned int next = rtu_skip_strays(v, at + len);
	const u8 *b = v->byte + at;

	if (!dialog->settled || rtu_dialog_knows(dialog, b[0]) || rtu_dialog_uses(dialog, b[1]))
		return false;
	return next + MODBUS_HEADER_SIZE > window_len(&v->f->window) ||
	       !modbus_answers(v->byte + next, b);
}

/* Looks for a frame at the head or just behind stray bytes, and says where in @at. */
static bool salvage(struct view *v, unsigned int *at, struct match *m)
{
	bool silence = v->len == window_len(&v->f->window);

	for (*at = 0; *at <= STRAYS_MAX && *at + RTU_FRAME_MIN <= v->len; ++*at) {
		v->work += 2 * HEADER_WORK;
		if (worth_trying(v, *at, silence) && rtu_match_open(v, *at, m) == YES)
			return silence || !(cut_short(v, *at, m->len) || stranger(v, *at, m->len));
		if (!is_stray(v, *at))
			break;
	}
	return false;
}

/* How many bytes the first fault covers; more than RTU_FRAME_MAX if it is oversized. */
static unsigned int fault_length(const struct view *v)
{
	unsigned int claim = 0, len;

	for (len = 1; len < v->len && len <= RTU_FRAME_MAX; len++) {
		if (proven_gap(v, len))
			break;
		if (len == RTU_FRAME_MIN && !v->f->window.oversize)
			claim = rtu_match_header(v, 0);
		if (len == claim && (v->mark[len] & MARK_GAP || rtu_header_follows(v, 0, len)))
			break;
	}
	return len;
}

/*
 * Disposes of some of the first @len bytes, and returns how many. Unless they
 * are @closed by a frame or silence, they must be more than a frame can hold.
 */
unsigned int rtu_leftover_take(struct rtu_framer *f, unsigned int len, bool closed)
{
	struct view v = view_of(f, len, closed);
	unsigned int at;
	struct match m;
	bool found;

	found = !f->window.oversize && rtu_adaptive_may_salvage(f) && salvage(&v, &at, &m);
	rtu_adaptive_charge(f, v.work);
	if (found) {
		if (at)
			rtu_window_reject(f, at, false);
		rtu_window_deliver(f, &m);
		return at + m.len;
	}

	len = fault_length(&v);
	if (len > RTU_FRAME_MAX) {
		rtu_window_reject(f, MODBUS_FRAME_MAX, true);
		return MODBUS_FRAME_MAX;
	}
	rtu_window_reject(f, len, false);
	return len;
}
