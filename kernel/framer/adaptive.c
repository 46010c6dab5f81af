// SPDX-License-Identifier: GPL-2.0
/*
 * Adaptive mode, for ports whose batches hide the gaps between frames and show
 * gaps within them. Documentation/framing.rst names each rule.
 *
 * A cursor asks of each offset in turn whether a frame starts there (match.c),
 * and stays for as long as one still may. On a clean line the first offset
 * always answers yes. Silence moves the cursor on, but a start where a frame was
 * due is set aside: it may yet complete, or be a frame of an odd length.
 */
#include <linux/crc16.h>
#include <linux/minmax.h>

#include "adaptive.h"
#include "match.h"
#include "output.h"

static void earn(struct rtu_framer *f, unsigned int credit)
{
	f->credit = min(f->credit + credit, RTU_CREDIT_MAX);
}

/* The first @len bytes have left the window. */
static void shift(struct rtu_search *s, unsigned int len)
{
	unsigned int i, kept = 0;

	for (i = 0; i < s->asides; i++) {
		if (s->aside[i].at < len)
			continue;
		s->aside[kept] = s->aside[i];
		s->aside[kept++].at -= len;
	}
	s->asides = kept;
	s->claim -= min(s->claim, len);
	s->silence -= min(s->silence, len);
	s->cursor.at -= min(s->cursor.at, len);
	s->need = 0;
}

static void reject(struct rtu_framer *f, unsigned int len, bool more)
{
	rtu_output_faults(f, len, more);
	shift(&f->search, len);
}

/* The last place goes to the latest start. */
static void set_aside(struct rtu_search *s, unsigned int at)
{
	s->asides = min(s->asides + 1, RTU_ASIDE_MAX);
	s->aside[s->asides - 1] = (struct rtu_start) { .at = at };
}

/* Hands over what is in front of @at, and the frame or echo there. */
static void take(struct rtu_framer *f, unsigned int at, const struct rtu_match *m, bool echo)
{
	struct rtu_search *s = &f->search;

	if (at)
		reject(f, at, false);
	if (echo)
		rtu_output_echo(f, m->len);
	else
		rtu_output_frame(f, m->len, m->flags);
	earn(f, m->len * RTU_CREDIT_DELIVERED);

	if (s->cursor.at <= m->len) {
		s->cursor = (struct rtu_start) {};
		s->asides = 0;
		s->claim = 0;
		s->silence -= min(s->silence, m->len);
		s->searching = false;
	} else {
		/* The cursor has passed the next frame's start, not knowing that one was due. */
		struct rtu_view v;

		shift(s, m->len);
		v = rtu_view(f, s->cursor.at - 1, true);
		s->asides = 0;
		set_aside(s, 0);
		if (rtu_match_skip_strays(&v, 0))
			set_aside(s, rtu_match_skip_strays(&v, 0));
	}
}

/* Delivers the frame at a start that was set aside, if the first @len bytes hold one. */
static noinline bool retry(struct rtu_framer *f, struct rtu_start *start, unsigned int len,
			   bool closed)
{
	struct rtu_view v = rtu_view(f, len, closed);
	struct rtu_start afresh = { .at = start->at };
	enum rtu_verdict verdict;
	struct rtu_match m;

	v.reserve = closed ? RTU_CREDIT_RESERVE : 0;
	if (len - start->at < RTU_FRAME_MIN || !rtu_afford(&v, RTU_COST_HEADER))
		return false;
	verdict = rtu_match_sized(&v, start->at, true, &m);
	if (verdict == RTU_NO && closed)
		verdict = rtu_match_unsized(&v, &afresh, &m);
	if (verdict == RTU_YES)
		take(f, start->at, &m, false);
	else if (!closed)
		start->paused = rtu_match_unfinished(&v, start->at);
	return verdict == RTU_YES;
}

/* Gives every start that was set aside a try, now that the first @len bytes are closed. */
static bool retry_all(struct rtu_framer *f, unsigned int len)
{
	struct rtu_search *s = &f->search;
	unsigned int i;

	for (i = 0; i < s->asides && f->credit >= RTU_CREDIT_RESERVE + RTU_COST_HEADER; i++)
		if (retry(f, &s->aside[i], len, true))
			return true;
	return false;
}

/* Gives those a try that silence has interrupted, if they have the bytes that they lacked. */
static void retry_paused(struct rtu_framer *f)
{
	unsigned int i, len = rtu_window_len(&f->window);
	struct rtu_search *s = &f->search;

	for (i = 0; i < s->asides; i++) {
		struct rtu_start *start = &s->aside[i];

		if (start->paused && start->at + start->paused <= len &&
		    retry(f, start, len, false))
			break;
	}
}

/* The start of the frame that silence has interrupted, and that may still complete; or NULL. */
static const u8 *paused_frame(const struct rtu_view *v)
{
	const struct rtu_search *s = &v->f->search;
	unsigned int i;

	for (i = 0; i < s->asides; i++)
		if (s->aside[i].paused)
			return v->byte + s->aside[i].at;
	return NULL;
}

/* How many of three signs speak for the frame from @at to @end: in front, in it and behind. */
static unsigned int signs(const struct rtu_view *v, unsigned int at, unsigned int end)
{
	const u8 *b = v->byte + at;

	return (rtu_match_late(v, at) || at == v->f->search.claim) +
	       (rtu_dialog_familiar(&v->f->dialog, b) || modbus_answers(b, v->byte)) +
	       (rtu_match_late(v, end) || rtu_match_answered(v, at, end));
}

/*
 * A damaged frame may pass its CRC by chance, on the bytes of the next. So the one
 * from @at to @end needs a boundary if another starts in it and runs past it.
 */
static enum rtu_verdict unrivalled(struct rtu_view *v, unsigned int at, unsigned int end)
{
	enum rtu_verdict rival = RTU_NO, boundary;
	struct rtu_match m;

	while (rival == RTU_NO && ++at < end && at + RTU_FRAME_MIN <= v->len) {
		if (rtu_dialog_familiar(&v->f->dialog, v->byte + at) && rtu_match_claim(v, at))
			rival = rtu_match_any(v, at, &m);
		if (rival == RTU_YES && at + m.len <= end)
			rival = RTU_NO;
	}
	if (rival == RTU_NO)
		return RTU_YES;
	boundary = rtu_match_boundary(v, end);
	return boundary == RTU_NO && rival == RTU_WAIT ? RTU_WAIT : boundary;
}

/* Whether the @len bytes at the cursor were sent as a frame. They may be chance, or data. */
static enum rtu_verdict believe(struct rtu_view *v, unsigned int len)
{
	const struct rtu_dialog *dialog = &v->f->dialog;
	const struct rtu_search *s = &v->f->search;
	unsigned int at = s->cursor.at, end = at + len, needed = 1;
	bool last = rtu_match_skip_strays(v, end) == v->len;
	const u8 *outer = paused_frame(v), *b = v->byte + at;
	bool due = !s->searching;

	/* Behind a pause the awaited reply goes first; any other frame yields to a whole one. */
	if (outer && (!last || rtu_dialog_awaits(dialog, outer, MODBUS_HEADER_SIZE)))
		due = false;
	if (due || rtu_dialog_fits(dialog, b, len) || rtu_dialog_repeats(dialog, b, len))
		return last ? RTU_YES : unrivalled(v, at, end);

	/* A master has no use for what it has not asked for, and takes no risk for it. */
	if (dialog->ours && !rtu_dialog_awaits(dialog, b, len))
		return rtu_match_boundary(v, end);
	if (outer)
		needed = 3;
	else if (end + RTU_CRC_SIZE <= s->claim || len <= MODBUS_EXCEPTION_SIZE)
		needed = 2;
	return signs(v, at, end) >= needed ? unrivalled(v, at, end) : rtu_match_boundary(v, end);
}

/* Whether the cursor stays at a header that gives no length, to see where its frame ends. */
static bool worth_a_wait(const struct rtu_view *v, unsigned int at)
{
	const u8 *b = v->byte + at;

	if (v->f->search.searching)
		return rtu_match_vendor(v, at) && signs(v, at, at);
	return rtu_match_vendor(v, at) || (modbus_user_defined(b[1]) && !modbus_stray(b[0]) &&
					   rtu_open_ended(v->f->settings.rules, b));
}

/* Whether a frame starts at the cursor. */
static enum rtu_verdict judge(struct rtu_view *v, struct rtu_match *m)
{
	struct rtu_search *s = &v->f->search;
	unsigned int at = s->cursor.at;
	enum rtu_verdict verdict;

	if (s->searching && !rtu_dialog_awaits(&v->f->dialog, v->byte + at, v->len - at))
		v->reserve = RTU_CREDIT_RESERVE;
	if (v->len - at < RTU_FRAME_MIN)
		return rtu_wait_for(v, at + RTU_FRAME_MIN);
	if (v->f->credit < v->reserve + RTU_COST_HEADER)
		return RTU_NO;
	verdict = rtu_match_sized(v, at, !s->searching, m);
	if (v->f->dialog.damaged)
		rtu_afford(v, verdict == RTU_NO && !m->len && s->searching ? RTU_COST_NOISE :
									     RTU_COST_HEADER);
	if (verdict == RTU_NO && worth_a_wait(v, at))
		verdict = rtu_match_unsized(v, &s->cursor, m);
	if (verdict != RTU_YES)
		return verdict;
	if (at && v->f->dialog.damaged && !(rtu_window_mark(&v->f->window, at) & RTU_MARK_SILENCE))
		m->flags |= RTU_FLAG_RECOVERED;
	return believe(v, m->len);
}

/* Whether the cursor is at the start of our echo or of the very reply that we asked for. */
static bool ours_unfinished(const struct rtu_view *v)
{
	const struct rtu_framer *f = v->f;
	unsigned int at = f->search.cursor.at, have = v->len - at;

	return rtu_echo_arriving(&f->echo, v->byte + at, have) ||
	       (f->dialog.ours && have < f->dialog.reply_len &&
		rtu_dialog_fits(&f->dialog, v->byte + at, have));
}

/* No frame starts at the cursor, for now. */
static void advance(struct rtu_view *v)
{
	const struct rtu_window *w = &v->f->window;
	struct rtu_dialog *dialog = &v->f->dialog;
	struct rtu_search *s = &v->f->search;
	unsigned int at = s->cursor.at, have = v->len - at;
	bool gap = at + 1 < rtu_window_len(w) && rtu_window_parted(w, at + 1);
	const u8 *b = v->byte + at;

	if ((!s->searching || rtu_dialog_awaits(dialog, b, have)) &&
	    (have == 1 || !modbus_stray(b[1])))
		set_aside(s, at);
	if (!rtu_window_stray(w, at)) {
		/* Damage where a reply is due is taken to be that reply. */
		if (!s->searching && dialog->request_len && dialog->reply_len && !dialog->damaged)
			s->claim = at + dialog->reply_len;
		else if (!gap && (!s->searching || at == s->claim))
			s->claim = at + rtu_match_claim(v, at);
		s->searching = true;
		dialog->damaged = true;
	}
	s->cursor = (struct rtu_start) { .at = at + 1 };
	earn(v->f, RTU_CREDIT_SKIPPED);
	if (gap)
		s->searching = false;
}

/* Gives one verdict at the cursor, and says whether another may follow. */
static bool step(struct rtu_framer *f, enum rtu_flow flow)
{
	struct rtu_view v = rtu_view(f, rtu_window_len(&f->window), flow != RTU_FLOW_BUSY);
	struct rtu_search *s = &f->search;
	unsigned int at = s->cursor.at;
	enum rtu_verdict verdict;
	struct rtu_match m = {};
	bool echo = false;

	if (flow == RTU_FLOW_SILENT && ours_unfinished(&v))
		return false;
	/* What a paused frame has kept from the search does not run on behind the pause. */
	if (s->searching && at < s->silence)
		v = rtu_view(f, s->silence, true);
	if (f->echo.due && (!s->searching || at < RTU_FRAME_MIN)) {
		if (!v.closed && rtu_echo_arriving(&f->echo, v.byte + at, v.len - at))
			return false;
		echo = rtu_echo_stands(&f->echo, &f->window, at);
		m.len = f->echo.len;
	}
	verdict = echo ? RTU_YES : judge(&v, &m);

	if (verdict == RTU_WAIT) {
		s->need = v.need;
		return false;
	}
	if (verdict == RTU_NO)
		advance(&v);
	else if (!s->asides || !retry_all(f, at))
		take(f, at, &m, echo);
	return true;
}

/* The first byte that may still be part of a frame. */
static unsigned int first_live(const struct rtu_search *s)
{
	return s->asides ? s->aside[0].at : s->cursor.at;
}

/* Silence has come: keeps the starts that may complete, and rejects what is in front. */
static void keep_unfinished(struct rtu_framer *f, enum rtu_flow flow)
{
	struct rtu_view v = rtu_view(f, rtu_window_len(&f->window), true);
	struct rtu_search *s = &f->search;
	unsigned int i, kept = 0;

	for (i = 0; flow == RTU_FLOW_SILENT && i < s->asides; i++) {
		struct rtu_start *start = &s->aside[i];

		if (start->paused <= v.len - start->at)
			start->paused = rtu_match_unfinished(&v, start->at);
		if (start->paused)
			s->aside[kept++] = *start;
	}
	s->asides = kept;
	if (s->cursor.at == v.len) {
		s->searching = false;
		s->claim = 0;
	}
	s->silence = v.len;
	/* A burst is rejected whole, so that it counts as one fault. */
	for (i = first_live(s); i && i < v.len && !rtu_window_parted(&f->window, i); i--)
		;
	if (i)
		reject(f, i, false);
}

/* Decides as much as the @flow allows. */
void rtu_adaptive_run(struct rtu_framer *f, enum rtu_flow flow)
{
	struct rtu_search *s = &f->search;
	bool closed = flow != RTU_FLOW_BUSY;
	unsigned int i;

	if (!closed && s->asides)
		retry_paused(f);
	s->need = 0;
	do {
		while (closed && retry_all(f, rtu_window_len(&f->window)))
			;
		while (s->cursor.at < rtu_window_len(&f->window) && step(f, flow))
			;
	} while (closed && retry_all(f, rtu_window_len(&f->window)));
	if (closed)
		keep_unfinished(f, flow);
	for (i = 0; s->need && i < s->asides; i++)
		if (s->aside[i].paused)
			s->need = min(s->need, s->aside[i].at + s->aside[i].paused);
}

/* The window is full, and no verdict that is still open may stop the input. */
void rtu_adaptive_make_room(struct rtu_framer *f)
{
	struct rtu_search *s = &f->search;
	unsigned int len = first_live(s) ?: s->cursor.at;

	if (len)
		reject(f, min_t(unsigned int, len, MODBUS_FRAME_MAX), len >= MODBUS_FRAME_MAX);
	else
		rtu_adaptive_run(f, RTU_FLOW_OVER);
}

/* Whether the window holds the start of a burst whose rest the port may be sitting on. */
bool rtu_adaptive_mid_frame(const struct rtu_framer *f)
{
	const struct rtu_window *w = &f->window;
	unsigned int at = f->search.cursor.at, len = rtu_window_len(w);

	if (!len || rtu_window_bytewise(w, len - 1))
		return false;
	/* Damage has no length. It goes on for as long as its batches come on time. */
	if (f->search.searching)
		return !(w->mark[w->batch] & RTU_MARK_LATE);
	return len - at >= RTU_FRAME_MIN &&
	       crc16(MODBUS_CRC_INIT, rtu_window_bytes(w, at), len - at);
}

static bool reply_starts(const struct rtu_framer *f, unsigned int at)
{
	unsigned int have = rtu_window_len(&f->window) - at;
	const u8 *b = rtu_window_bytes(&f->window, at);

	return have && rtu_dialog_may_answer(&f->dialog, b, have) &&
	       !rtu_echo_arriving(&f->echo, b, have);
}

/* Whether the awaited reply has begun to arrive, and may still complete. */
bool rtu_adaptive_receiving(const struct rtu_framer *f)
{
	const struct rtu_search *s = &f->search;
	unsigned int i;

	for (i = 0; i < s->asides; i++)
		if (s->aside[i].paused && reply_starts(f, s->aside[i].at))
			return true;
	return !s->searching && reply_starts(f, s->cursor.at);
}
