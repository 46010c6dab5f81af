// SPDX-License-Identifier: GPL-2.0
/*
 * Whether a frame starts at a given offset, by its own bytes: its length and
 * its CRC. Each pair of a start and an end that is put to the CRC is one more
 * chance in 65536 of a false frame, so as few are tried as the bytes allow.
 */
#include <linux/crc16.h>
#include <linux/minmax.h>

#include "internal.h"

/* Feeding the CRC one byte at a time is this many times the work. */
#define BYTEWISE_WORK	5

/* Whether the two bytes at @b are @crc, in an order that is accepted. */
static bool crc_stands(const struct rtu_framer *f, const u8 *b, u16 crc, struct match *m)
{
	if (crc == (b[0] | b[1] << 8))
		m->flags = 0;
	else if (f->settings.crc_order == RTU_CRC_EITHER && crc == modbus_word(b))
		m->flags = RTU_FLAG_CRC_SWAPPED;
	else
		return false;
	return true;
}

/* How many of the @len bytes from @at come before the first with an error. */
static unsigned int unflagged(struct view *v, unsigned int at, unsigned int len)
{
	unsigned int i = 0;

	if (!v->f->window.flagged)
		return len;
	while (i < len && !(v->mark[at + i] & MARK_VETO))
		i++;
	v->work += i;
	return i;
}

/* Whether the @m->len bytes from @at, which have arrived, are intact. */
bool rtu_match_crc(struct view *v, unsigned int at, struct match *m)
{
	unsigned int body = m->len - RTU_CRC_SIZE;
	const u8 *b = v->byte + at;

	v->work += body;
	return unflagged(v, at, m->len) == m->len &&
	       crc_stands(v->f, b + body, crc16(MODBUS_CRC_INIT, b, body), m);
}

/* A loopback's reply is as long as its request. */
static noinline bool loopback_reply(const struct view *v, unsigned int at)
{
	return rtu_open_ended(v->f->settings.rules, v->byte + at) &&
	       rtu_dialog_expects(&v->f->dialog, v->byte + at, v->len - at);
}

static __always_inline unsigned int sane_length(const struct view *v, unsigned int at,
						enum rtu_kind kind)
{
	const struct rtu_framer *f = v->f;
	const u8 *b = v->byte + at;

	/* FF is a stray byte far more often than an address. */
	if (b[0] == 0xff && !rtu_dialog_knows(&f->dialog, 0xff))
		return 0;
	if (b[1] == FN_DIAGNOSTICS && kind == RTU_REPLY && loopback_reply(v, at))
		return f->dialog.reply_len;
	return rtu_sane_length(f->settings.rules, kind, b, v->len - at);
}

static __always_inline enum rtu_kind likely_kind(const struct view *v, unsigned int at)
{
	const struct rtu_framer *f = v->f;

	if (rtu_dialog_role(&f->dialog, &f->settings) == RTU_ROLE_MASTER)
		return RTU_REPLY;
	if (!rtu_dialog_awaits(&f->dialog, v->byte + at))
		return RTU_REQUEST;
	/* A request that is repeated, with a stray 00, may pass for its own reply. */
	if (f->window.calm && rtu_dialog_repeats(&f->dialog, v->byte + at, v->len - at))
		return RTU_REQUEST;
	return rtu_dialog_expects(&f->dialog, v->byte + at, v->len - at) ? RTU_REPLY : RTU_REQUEST;
}

/* The length that a sane header at @at most likely means, or 0 if there is none. */
unsigned int rtu_match_header(const struct view *v, unsigned int at)
{
	enum rtu_kind kind;

	if (v->len - at < RTU_FRAME_MIN)
		return 0;
	kind = likely_kind(v, at);
	return sane_length(v, at, kind) ?: sane_length(v, at, !kind);
}

static enum verdict try_length(struct view *v, unsigned int at, unsigned int len, struct match *m)
{
	m->len = len;
	if (!len)
		return NO;
	if (at + len > v->len)
		return wait_for(v, at + len);
	return rtu_match_crc(v, at, m) ? YES : NO;
}

/*
 * One frame in 256 ends in 00, and is valid without it too. Whether the byte at
 * @at may be such a 00: it is not set apart, and no broadcast starts with it.
 */
static enum verdict own_zero(struct view *v, unsigned int at)
{
	if (at == v->len)
		return wait_for(v, at + 1);
	if (v->byte[at] || v->mark[at] & MARK_REASON || proven_gap(v, at))
		return NO;
	return opposite(rtu_frame_starts(v, at));
}

/* Whether a 00 after the frame at @at is more likely a stray than the frame's own. */
static bool strays_about(const struct view *v, unsigned int at)
{
	return v->f->window.calm || (at && is_stray(v, at - 1));
}

/* Whether the reply to the request at @at follows, behind the stray bytes from @end. */
static enum verdict reply_follows(struct view *v, unsigned int at, unsigned int end)
{
	const u8 *request = v->byte + at, *b;

	end = rtu_skip_strays(v, end);
	if (end + RTU_FRAME_MIN > v->len)
		return wait_for(v, end + RTU_FRAME_MIN);
	b = v->byte + end;
	if (!modbus_answers(b, request))
		return NO;
	return b[1] != request[1] || b[2] + 5U == rtu_reply_length(request, 0) ? YES : NO;
}

/* The request in @m may be the start of a reply, one byte longer. */
static enum verdict longer_reply(struct view *v, unsigned int at, const struct match *m)
{
	unsigned int end = at + m->len;
	enum verdict verdict;

	/* Every request of function 7 may be, so only damage in front is a reason to wait. */
	if ((m->len == RTU_FRAME_MIN && !v->f->dialog.lost) || strays_about(v, at))
		return NO;
	verdict = own_zero(v, end);
	if (verdict == YES)
		verdict = rtu_boundary(v, end + 1);
	if (verdict != YES)
		return verdict;
	return opposite(reply_follows(v, at, end));
}

/* The request in @m may be a reply, one byte shorter, and a 00. */
static enum verdict shorter_reply(struct view *v, unsigned int at, const struct match *m)
{
	unsigned int last = at + m->len - 1;
	enum verdict verdict;

	if (v->byte[last])
		return NO;
	verdict = opposite(own_zero(v, last));
	if (verdict != NO || !v->f->search.adrift)
		return verdict;
	/* Behind damage, the 00 may be a stray or what is left of a broadcast. */
	if (strays_about(v, at) || v->mark[last] & MARK_GAP)
		verdict = opposite(reply_follows(v, at, last));
	return verdict;
}

/* @m is a valid request, though none is due. It may be a reply whose request we missed. */
static enum verdict request_or_reply(struct view *v, unsigned int at, unsigned int reply_len,
				     struct match *m)
{
	const struct rtu_framer *f = v->f;
	enum verdict reply = NO;

	if (m->flags & RTU_FLAG_CRC_SWAPPED ||
	    rtu_dialog_role(&f->dialog, &f->settings) == RTU_ROLE_SLAVE)
		return YES;

	if (reply_len == m->len + 1)
		reply = longer_reply(v, at, m);
	else if (reply_len + 1 == m->len)
		reply = shorter_reply(v, at, m);
	if (reply == YES)
		*m = (struct match) { reply_len, RTU_FLAG_REPLY };
	return reply == WAIT ? WAIT : YES;
}

/* Whether the conversation leaves no doubt that a frame of this @kind is next. */
static bool in_turn(const struct view *v, unsigned int at, enum rtu_kind kind)
{
	const struct rtu_framer *f = v->f;

	if (kind == RTU_REQUEST)
		return f->dialog.in_step;
	return f->settings.role != RTU_ROLE_SLAVE && rtu_dialog_awaits(&f->dialog, v->byte + at);
}

/*
 * A frame with a sane header, at the length that it predicts. The likelier
 * kind has the first go. After NO, @m->len is the length that was claimed, if
 * any. RTU_FRAME_MIN bytes must have arrived.
 */
enum verdict rtu_match_sized(struct view *v, unsigned int at, struct match *m)
{
	enum rtu_kind kind = likely_kind(v, at);
	unsigned int first = sane_length(v, at, kind), second;
	enum verdict verdict = try_length(v, at, first, m);

	if (verdict == WAIT)
		return WAIT;
	if (verdict == YES && in_turn(v, at, kind)) {
		m->flags |= kind_flag(kind);
		return YES;
	}

	second = sane_length(v, at, !kind);
	if (second == first)
		return verdict;
	if (verdict == YES) {
		m->flags |= kind_flag(kind);
		return kind == RTU_REQUEST ? request_or_reply(v, at, second, m) : YES;
	}

	/* A request that is due and has lost a final 00 would pass for a reply. */
	if (first == second + 1 && v->f->dialog.in_step && kind == RTU_REQUEST)
		return NO;

	verdict = try_length(v, at, second, m);
	if (verdict == YES)
		m->flags |= kind_flag(!kind);
	else if (first > RTU_FRAME_MIN || !second)
		m->len = first;
	return verdict;
}

/* A frame at the head whose length is as predicted, though a field is out of range. */
enum verdict rtu_match_odd(struct view *v, struct match *m)
{
	const struct rtu_rule *rules = v->f->settings.rules;
	unsigned int request = rtu_length(rules, RTU_REQUEST, v->byte, v->len);
	unsigned int reply = rtu_length(rules, RTU_REPLY, v->byte, v->len);
	enum verdict verdict;

	/* Half of all noise starts like an exception. */
	if (v->byte[1] & MODBUS_EXCEPTION && !rtu_dialog_awaits(&v->f->dialog, v->byte))
		return NO;
	/* Nor is a reply that nobody asked for believed, if it is odd as well. */
	if (v->f->dialog.in_step)
		reply = 0;

	verdict = try_length(v, 0, min(request, reply), m);
	if (verdict == NO && request != reply)
		verdict = try_length(v, 0, max(request, reply), m);
	m->len = verdict == YES ? m->len : 0;
	return verdict;
}

/* Whether the header at @at is that of a vendor's function, and worth waiting for. */
bool rtu_match_may_be_open(const struct view *v, unsigned int at)
{
	const struct rtu_framer *f = v->f;
	const u8 *b = v->byte + at;

	return (modbus_user_defined(b[1]) || b[1] == FN_DIAGNOSTICS ||
		rtu_dialog_uses(&f->dialog, b[1])) &&
	       !is_stray(v, at) && rtu_open_ended(f->settings.rules, b);
}

static bool predicted(const struct view *v, unsigned int at, unsigned int len)
{
	const struct rtu_rule *rules = v->f->settings.rules;
	const u8 *b = v->byte + at;

	if (b[1] == FN_DIAGNOSTICS)
		return len % 2 == 0;
	return rtu_length(rules, RTU_REQUEST, b, v->len - at) == len ||
	       rtu_length(rules, RTU_REPLY, b, v->len - at) == len;
}

/*
 * A frame that ends in 00 and loses that byte is still valid. So one that is a
 * byte short of its claim is refused, unless the request asked for just that.
 */
static bool lost_last_byte(const struct view *v, unsigned int at, unsigned int len)
{
	const struct rtu_framer *f = v->f;
	const u8 *b = v->byte + at;

	if (rtu_dialog_awaits(&f->dialog, b) && len == f->dialog.reply_len)
		return false;
	if (b[1] == FN_DIAGNOSTICS)
		return len % 2;
	return rtu_sane_length(f->settings.rules, RTU_REQUEST, b, len) == len + 1 ||
	       rtu_sane_length(f->settings.rules, RTU_REPLY, b, len) == len + 1;
}

/* The CRC holds at @m->len: does the frame end there, or at a 00 behind? */
static enum verdict end_open(struct view *v, unsigned int at, struct match *m)
{
	enum verdict verdict = rtu_frame_ends(v, at, at + m->len);

	if (verdict != YES || m->len == MODBUS_FRAME_MAX || predicted(v, at, m->len) ||
	    m->flags & RTU_FLAG_CRC_SWAPPED)
		return verdict;

	if (strays_about(v, at) && !predicted(v, at, m->len + 1)) {
		m->flags |= MATCH_GUESSED;
	} else {
		verdict = own_zero(v, at + m->len);
		if (verdict == YES)
			verdict = rtu_frame_ends(v, at, at + m->len + 1);
		if (verdict == WAIT)
			return WAIT;
		m->len += verdict == YES;
	}
	return lost_last_byte(v, at, m->len) ? NO : YES;
}

/* A frame of any length, which ends where its CRC holds and what follows bears that out. */
enum verdict rtu_match_open(struct view *v, unsigned int at, struct match *m)
{
	unsigned int have = min_t(unsigned int, v->len - at, MODBUS_FRAME_MAX);
	unsigned int limit = unflagged(v, at, have);
	const u8 *b = v->byte + at;
	u16 crc = crc16(MODBUS_CRC_INIT, b, 1);
	unsigned int body;

	for (body = MODBUS_HEADER_SIZE; body + RTU_CRC_SIZE <= limit; body++) {
		enum verdict verdict;

		v->work += BYTEWISE_WORK;
		crc = crc16(crc, b + body - 1, 1);
		if (crc_stands(v->f, b + body, crc, m)) {
			m->len = body + RTU_CRC_SIZE;
			verdict = end_open(v, at, m);
			if (verdict != NO)
				return verdict;
		}
		/* The CRC is back at its start, so it would hold for us and the next frame. */
		if (crc == MODBUS_CRC_INIT && at + body + RTU_FRAME_MIN <= v->len &&
		    (rtu_match_header(v, at + body) || rtu_match_may_be_open(v, at + body)))
			return NO;
	}
	return limit < have || have == MODBUS_FRAME_MAX ? NO : wait_for(v, v->len + 1);
}
