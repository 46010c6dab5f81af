// SPDX-License-Identifier: GPL-2.0
/*
 * Whether a frame starts at a given offset, and where it ends. Each pair of a
 * start and an end that is put to the CRC is one more chance in 65536 of a false
 * frame, so as few are tried as the bytes allow.
 */
#include <linux/crc16.h>
#include <linux/minmax.h>

#include "length.h"
#include "match.h"

/* How many stray bytes may stand between two frames that vouch for each other. */
#define STRAYS_MAX	4

/* Whether the two bytes at @b are @crc, in an order that is accepted. */
static bool crc_stands(const struct rtu_view *v, const u8 *b, u16 crc, struct rtu_match *m)
{
	if (crc == (b[0] | b[1] << 8))
		return true;
	if (v->f->settings.crc_order != RTU_CRC_EITHER || crc != modbus_word(b))
		return false;
	m->flags |= RTU_FLAG_CRC_SWAPPED;
	return true;
}

static bool spoiled(struct rtu_view *v, unsigned int at, unsigned int len)
{
	if (!v->f->window.flagged)
		return false;
	while (len--)
		if (rtu_window_mark(&v->f->window, at++) & RTU_MARK_SPOILED)
			return true;
	return false;
}

/* Whether the @m->len bytes from @at, which have arrived, are intact. */
bool rtu_match_crc(struct rtu_view *v, unsigned int at, struct rtu_match *m)
{
	unsigned int body = m->len - RTU_CRC_SIZE;
	const u8 *b = v->byte + at;

	return crc_stands(v, b + body, crc16(MODBUS_CRC_INIT, b, body), m) &&
	       !spoiled(v, at, m->len);
}

static inline enum rtu_verdict try_length(struct rtu_view *v, unsigned int at, unsigned int len,
					  u32 flags, struct rtu_match *m)
{
	*m = (struct rtu_match) { .len = len, .flags = flags };
	if (at + len > v->len)
		return rtu_wait_for(v, at + len);
	return len && rtu_afford(v, len) && rtu_match_crc(v, at, m) ? RTU_YES : RTU_NO;
}

/* The length that the header at @at gives a frame of this @kind, or 0. */
static unsigned int header_length(const struct rtu_view *v, unsigned int at, enum rtu_kind kind)
{
	const struct rtu_framer *f = v->f;
	const u8 *b = v->byte + at;

	if (kind == RTU_REPLY && rtu_dialog_awaits(&f->dialog, b, v->len - at))
		return rtu_dialog_fits(&f->dialog, b, v->len - at) ? f->dialog.reply_len :
		       rtu_length(f->settings.rules, kind, b, v->len - at);
	/* FF is a stray byte far more often than an address. */
	if (b[0] == 0xff && !rtu_dialog_knows(&f->dialog, 0xff))
		return 0;
	/* Half of all noise starts like an exception. */
	if (b[1] & MODBUS_EXCEPTION && f->search.searching && !rtu_dialog_usual(&f->dialog, b[1]) &&
	    !modbus_answers(b, v->byte))
		return 0;
	return rtu_sane_length(f->settings.rules, kind, b, v->len - at);
}

static enum rtu_kind likely_kind(const struct rtu_view *v, unsigned int at)
{
	const struct rtu_dialog *dialog = &v->f->dialog;
	unsigned int have = v->len - at;
	const u8 *b = v->byte + at;

	if (rtu_dialog_role(dialog, &v->f->settings) == RTU_ROLE_MASTER)
		return RTU_REPLY;
	if (!rtu_dialog_awaits(dialog, b, have))
		return RTU_REQUEST;
	if (!dialog->reply_len)
		return RTU_REPLY;
	/* One reply in 256 of those that are a byte longer is the request and a 00. */
	if (rtu_dialog_repeats(dialog, b, have) &&
	    (dialog->strays || dialog->reply_len != dialog->request_len + 1))
		return RTU_REQUEST;
	return rtu_dialog_fits(dialog, b, have) ? RTU_REPLY : RTU_REQUEST;
}

/* The length that the bytes from @at most likely meant to have, or 0. */
unsigned int rtu_match_claim(const struct rtu_view *v, unsigned int at)
{
	enum rtu_kind kind;

	if (v->len - at < RTU_FRAME_MIN)
		return 0;
	kind = likely_kind(v, at);
	return header_length(v, at, kind) ?: header_length(v, at, !kind);
}

/* The most that a frame of unknown length may have. */
static unsigned int unsized_max(const struct rtu_view *v, unsigned int at)
{
	bool awaited = rtu_dialog_awaits(&v->f->dialog, v->byte + at, v->len - at);

	return awaited ? RTU_LONG_FRAME_MAX : MODBUS_FRAME_MAX;
}

/* If more bytes could make a frame of those from @at, how many to ask again at; else 0. */
unsigned int rtu_match_unfinished(const struct rtu_view *v, unsigned int at)
{
	struct rtu_view open = rtu_view(v->f, v->len, false);
	unsigned int have = v->len - at;
	const u8 *b = v->byte + at;
	struct rtu_match m;

	if (have < RTU_FRAME_MIN)
		return b[0] != 0xff || rtu_dialog_knows(&v->f->dialog, 0xff) ? RTU_FRAME_MIN : 0;
	if (!rtu_afford(&open, RTU_COST_HEADER))
		return 0;
	if (rtu_match_sized(&open, at, true, &m) == RTU_WAIT)
		return open.need - at;
	if (rtu_open_ended(v->f->settings.rules, b) && have < unsized_max(v, at))
		return unsized_max(v, at);
	return 0;
}

/* The first offset from @at on that is not among a few stray bytes. */
unsigned int rtu_match_skip_strays(const struct rtu_view *v, unsigned int at)
{
	unsigned int limit = min(at + STRAYS_MAX, v->len);

	while (at < limit && rtu_window_stray(&v->f->window, at))
		at++;
	return at;
}

/* Whether the frame from @at to @end is followed by the header of its reply. */
bool rtu_match_answered(const struct rtu_view *v, unsigned int at, unsigned int end)
{
	end = rtu_match_skip_strays(v, end);
	return end + MODBUS_HEADER_SIZE <= rtu_window_len(&v->f->window) &&
	       modbus_answers(v->byte + end, v->byte + at);
}

/* Goes on to the next length at which the CRC of the bytes from @start holds. */
static enum rtu_verdict scan(struct rtu_view *v, struct rtu_start *start, struct rtu_match *m)
{
	unsigned int at = start->at, most = unsized_max(v, at), have = min(v->len - at, most);
	const u8 *b = v->byte + at;

	if (!start->body) {
		start->body = MODBUS_HEADER_SIZE;
		start->crc = crc16(MODBUS_CRC_INIT, b, MODBUS_HEADER_SIZE);
	}
	while (start->body + RTU_CRC_SIZE <= have) {
		*m = (struct rtu_match) { .len = start->body + RTU_CRC_SIZE };
		if (!rtu_afford(v, RTU_COST_STEP))
			return RTU_NO;
		if (crc_stands(v, b + start->body, start->crc, m))
			return rtu_afford(v, m->len) && !spoiled(v, at, m->len) ? RTU_YES : RTU_NO;
		start->crc = crc16(start->crc, b + start->body++, 1);
	}
	return have == most ? RTU_NO : rtu_wait_for(v, v->len + 1);
}

/* Whether bytes with a good CRC start at @at. */
enum rtu_verdict rtu_match_any(struct rtu_view *v, unsigned int at, struct rtu_match *m)
{
	enum rtu_verdict verdict;
	unsigned int request, reply;

	if (v->len - at < RTU_FRAME_MIN)
		return rtu_wait_for(v, at + RTU_FRAME_MIN);
	if (!rtu_afford(v, RTU_COST_HEADER))
		return RTU_NO;
	if (rtu_open_ended(v->f->settings.rules, v->byte + at) && !modbus_stray(v->byte[at])) {
		verdict = scan(v, &(struct rtu_start) { .at = at }, m);
		/* This scan starts afresh each time, so it is asked for ever more seldom. */
		v->need += (v->len - at) / 4;
		return verdict;
	}
	request = header_length(v, at, RTU_REQUEST);
	reply = header_length(v, at, RTU_REPLY);
	verdict = try_length(v, at, min(request, reply), 0, m);
	return verdict == RTU_NO ? try_length(v, at, max(request, reply), 0, m) : verdict;
}

/* Whether a gap or a frame follows @end, give or take some stray bytes. */
enum rtu_verdict rtu_match_boundary(struct rtu_view *v, unsigned int end)
{
	unsigned int at, last = rtu_match_skip_strays(v, end);
	enum rtu_verdict verdict = RTU_NO;
	struct rtu_match m;

	for (at = end; at <= last && verdict == RTU_NO; at++) {
		if (at == v->len)
			return v->closed ? RTU_YES : rtu_wait_for(v, at + 1);
		verdict = rtu_window_parted(&v->f->window, at) ? RTU_YES : rtu_match_any(v, at, &m);
	}
	return verdict;
}

/*
 * A frame followed by 00 still passes its CRC, and one frame in 256 ends in 00.
 * Whether the byte at @end may be such a 00: no gap sets it apart, and no
 * broadcast starts with it.
 */
static enum rtu_verdict own_zero(struct rtu_view *v, unsigned int end)
{
	const struct rtu_window *w = &v->f->window;
	enum rtu_verdict broadcast;
	struct rtu_match m;

	if (end == v->len)
		return rtu_wait_for(v, end + 1);
	if (v->byte[end] || rtu_window_mark(w, end) & RTU_MARK_SPOILED || rtu_window_parted(w, end))
		return RTU_NO;
	broadcast = rtu_match_any(v, end, &m);
	if (broadcast == RTU_WAIT)
		return RTU_WAIT;
	return broadcast == RTU_YES ? RTU_NO : RTU_YES;
}

/* Whether a 00 behind the frame at @at is more likely a stray byte than its own. */
static bool strays_about(const struct rtu_view *v, unsigned int at)
{
	return v->f->dialog.strays || (at && rtu_window_stray(&v->f->window, at - 1));
}

/* Whether a reply may come whose request we have not seen. */
static bool out_of_step(const struct rtu_framer *f)
{
	return (f->dialog.damaged || f->dialog.unasked || !f->dialog.begun) &&
	       rtu_dialog_role(&f->dialog, &f->settings) != RTU_ROLE_SLAVE;
}

/* The request in @m, give or take a 00, may be a reply of @len bytes. What follows must tell. */
static enum rtu_verdict request_or_reply(struct rtu_view *v, unsigned int at, unsigned int len,
					 struct rtu_match *m)
{
	unsigned int shorter = min(len, m->len), end = at + shorter;
	enum rtu_verdict own, verdict;

	/* Any request of function 7 might be a reply, and the first is not to wait for that. */
	if (max(len, m->len) != shorter + 1 || (end < v->len && v->byte[end]) ||
	    (!v->f->dialog.damaged && (shorter == RTU_FRAME_MIN || strays_about(v, at))))
		return RTU_YES;
	own = own_zero(v, end);
	end += own == RTU_YES;
	verdict = own == RTU_WAIT ? RTU_WAIT : rtu_match_boundary(v, end);
	if (verdict == RTU_WAIT)
		return RTU_WAIT;
	if (!v->f->dialog.unasked && rtu_match_answered(v, at, at + m->len))
		return RTU_YES;
	if (end == at + len)
		*m = (struct rtu_match) { .len = len, .flags = RTU_FLAG_REPLY };
	return verdict;
}

/* The awaited reply, at the length that was asked for although its count differs. */
static enum rtu_verdict try_asked_length(struct rtu_view *v, unsigned int at, struct rtu_match *m)
{
	const struct rtu_dialog *dialog = &v->f->dialog;
	enum rtu_verdict verdict = try_length(v, at, dialog->reply_len, RTU_FLAG_REPLY, m);

	/* A reply without its count has that length too, with a stray 00 behind it. */
	if (verdict == RTU_YES && dialog->ours && strays_about(v, at) && !v->byte[at + m->len - 1])
		return RTU_NO;
	return verdict;
}

/*
 * A frame at a length that is predicted, by the request or by its own header.
 * Where one is @due, its fields may be out of range.
 */
enum rtu_verdict rtu_match_sized(struct rtu_view *v, unsigned int at, bool due,
				 struct rtu_match *m)
{
	const struct rtu_dialog *dialog = &v->f->dialog;
	unsigned int have = v->len - at, first, second;
	const u8 *b = v->byte + at;
	enum rtu_verdict verdict;
	enum rtu_kind kind;

	if (have < RTU_FRAME_MIN)
		return rtu_wait_for(v, at + RTU_FRAME_MIN);
	/* Only our echo looks like the reply that we asked for, and is something else. */
	if (dialog->ours && rtu_dialog_fits(dialog, b, have) &&
	    (have + 1 == dialog->reply_len || !rtu_dialog_repeats(dialog, b, have)))
		return try_length(v, at, dialog->reply_len, RTU_FLAG_REPLY, m);

	kind = likely_kind(v, at);
	first = header_length(v, at, kind);
	if (first > have && !v->closed) {
		/* The next byte may yet show a retry to be the reply. */
		if (have < sizeof(dialog->request) && rtu_dialog_repeats(dialog, b, have))
			first = have + 1;
		return rtu_wait_for(v, at + first);
	}
	second = header_length(v, at, !kind);
	if (first == second) {
		if (!first && due && !modbus_stray(b[0]))
			first = rtu_length(v->f->settings.rules, RTU_REQUEST, b, have);
		return try_length(v, at, first, 0, m);
	}

	verdict = try_length(v, at, first, rtu_kind_flag(kind), m);
	if (verdict == RTU_YES && m->flags == RTU_FLAG_REQUEST && out_of_step(v->f))
		return request_or_reply(v, at, second, m);
	if (verdict != RTU_NO)
		return verdict;
	/* A request that has lost a final 00 would pass for a reply. */
	if (kind == RTU_REQUEST && first == second + 1 &&
	    (!out_of_step(v->f) || (dialog->damaged && rtu_match_answered(v, at, at + second))))
		return RTU_NO;

	/* The reply to a write from address 0 has a broadcast's shape, so its kind stays open. */
	verdict = try_length(v, at, second, kind == RTU_REQUEST ? RTU_FLAG_REPLY : 0, m);
	/* So would the start of any damaged frame, now and then, for a shorter one. */
	if (verdict == RTU_YES && second < first && (due || rtu_dialog_awaits(dialog, b, have)))
		return rtu_match_boundary(v, at + second);
	/* A count cannot say more than 255, and some devices get it wrong. */
	if (verdict == RTU_NO && rtu_dialog_awaits(dialog, b, have) && b[1] == dialog->request[1] &&
	    dialog->reply_len != first && dialog->reply_len != second)
		return try_asked_length(v, at, m);
	return verdict;
}

/* Whether the header at @at has a vendor's function that the bus has carried before. */
bool rtu_match_vendor(const struct rtu_view *v, unsigned int at)
{
	const u8 *b = v->byte + at;

	return rtu_dialog_uses(&v->f->dialog, b[1]) && !modbus_stray(b[0]) &&
	       b[1] != FN_DIAGNOSTICS && b[1] != FN_ENCAPSULATED &&
	       rtu_open_ended(v->f->settings.rules, b);
}

/*
 * Whether the @len bytes at @b, which answer our request, lack only a last 00 to be
 * our echo or a regular reply. No other length is held against a reply.
 */
static bool reply_cut_short(const struct rtu_framer *f, const u8 *b, unsigned int len)
{
	const struct rtu_dialog *dialog = &f->dialog;
	unsigned int whole = len + 1;

	if (whole == dialog->request_len && rtu_dialog_repeats(dialog, b, len))
		return true;
	if (rtu_dialog_fits(dialog, b, len))
		return whole == dialog->reply_len;
	/* Without a code, one exception in 23 has a CRC that starts like a code. */
	if (b[1] & MODBUS_EXCEPTION)
		return whole == MODBUS_EXCEPTION_SIZE && dialog->codes &&
		       modbus_exception_code(b[2]);
	/* A regular reply that differs from the awaited one is a read of fewer items. */
	if (rtu_dialog_awaits(dialog, b, len) && dialog->reply_len &&
	    (modbus_writes(b[1]) || whole > dialog->reply_len))
		return false;
	return whole == rtu_length(f->settings.rules, RTU_REPLY, b, len);
}

/* Whether the @len bytes from @at, for all their good CRC, look like a frame that was cut. */
static bool cut_short(const struct rtu_view *v, unsigned int at, unsigned int len)
{
	const struct rtu_dialog *dialog = &v->f->dialog;
	const struct rtu_rule *rules = v->f->settings.rules;
	const u8 *b = v->byte + at;
	bool awaited = rtu_dialog_awaits(dialog, b, len);

	if (b[1] == FN_DIAGNOSTICS)
		return len % 2;
	if (rtu_dialog_fits(dialog, b, len))
		return len < dialog->reply_len;
	/* Some devices answer a write in a shape of their own, such as a read's. */
	if (awaited && modbus_writes(b[1]) && len == 5U + b[2])
		return rtu_dialog_repeats(dialog, b, len);
	return (len == RTU_FRAME_MIN && !rtu_open_ended(rules, b)) ||
	       (awaited && len + 1 == dialog->reply_len) ||
	       rtu_length(rules, RTU_REQUEST, b, len) == len + 1 ||
	       rtu_sane_length(rules, RTU_REPLY, b, len) == len + 1;
}

/* Whether the header at @at speaks for a frame of odd length that fills the view. */
static bool plausible(const struct rtu_view *v, unsigned int at)
{
	const struct rtu_dialog *dialog = &v->f->dialog;
	bool silence = v->len == rtu_window_len(&v->f->window);
	const u8 *b = v->byte + at;
	bool known = rtu_dialog_knows(dialog, b[0]);

	if (rtu_dialog_awaits(dialog, b, v->len - at))
		return true;
	if (dialog->ours && dialog->request_len)
		return silence && known;
	if (silence)
		return known || !dialog->begun || !(b[1] & MODBUS_EXCEPTION);
	return rtu_open_ended(v->f->settings.rules, b) && (known || modbus_user_defined(b[1]));
}

/* Whether only stray bytes stand between @end and the silence or frame that closes the view. */
static bool fills_view(const struct rtu_view *v, unsigned int end)
{
	return v->closed && rtu_match_skip_strays(v, end) == v->len;
}

/* Whether a frame of unknown or wrong length from @at, whose CRC holds at @end, ends there. */
static enum rtu_verdict ends(struct rtu_view *v, unsigned int at, unsigned int end)
{
	const struct rtu_framer *f = v->f;
	const u8 *b = v->byte + at;
	bool open = rtu_open_ended(f->settings.rules, b);
	bool answers_us = rtu_dialog_answers_us(&f->dialog, b);
	unsigned int claim;

	if (answers_us ? reply_cut_short(f, b, end - at) : cut_short(v, at, end - at))
		return RTU_NO;
	if (rtu_match_answered(v, at, end) &&
	    end - at >= rtu_length(f->settings.rules, RTU_REQUEST, b, end - at))
		return RTU_YES;
	if (rtu_match_vendor(v, at) || (open && !f->dialog.settled))
		return rtu_match_late(v, end) ? RTU_YES : rtu_match_boundary(v, end);

	/* Damage looks like this too, so it gets one try at most. */
	if (!fills_view(v, end))
		return RTU_NO;
	if (answers_us)
		return RTU_YES;
	claim = rtu_match_claim(v, at);
	if (claim && at + claim + RTU_FRAME_MIN <= end && rtu_match_claim(v, at + claim))
		return RTU_NO;
	return plausible(v, at) ? RTU_YES : RTU_NO;
}

/* Whether a 00 behind @m, a frame of unknown or wrong length at @at, may belong to it. */
static bool may_own_zero(const struct rtu_view *v, unsigned int at, const struct rtu_match *m)
{
	const u8 *b = v->byte + at;

	if (m->flags & RTU_FLAG_CRC_SWAPPED || m->len >= unsized_max(v, at) || strays_about(v, at))
		return false;
	/* Diagnostics come in whole words, which cut_short() sees to. */
	return b[1] != FN_DIAGNOSTICS || rtu_dialog_answers_us(&v->f->dialog, b);
}

/* A frame of unknown or wrong length: its CRC holds, and what follows bears that out. */
enum rtu_verdict rtu_match_unsized(struct rtu_view *v, struct rtu_start *start,
				   struct rtu_match *m)
{
	unsigned int at = start->at;
	const u8 *b = v->byte + at;
	enum rtu_verdict verdict;

	if (modbus_stray(b[1]))
		return RTU_NO;
	while ((verdict = scan(v, start, m)) == RTU_YES) {
		verdict = RTU_NO;
		if (may_own_zero(v, at, m))
			verdict = own_zero(v, at + m->len);
		m->len += verdict == RTU_YES;
		if (verdict != RTU_WAIT)
			verdict = ends(v, at, at + m->len);
		if (verdict != RTU_NO)
			break;
		start->crc = crc16(start->crc, b + start->body++, 1);
	}
	return verdict;
}
