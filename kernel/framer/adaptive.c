// SPDX-License-Identifier: GPL-2.0
/*
 * Adaptive mode, for ports whose batches hide the gaps between frames and show
 * gaps within them.
 *
 * The search asks of each offset in turn whether a frame starts there
 * (match.c). It stays at an offset for as long as one still may, so the
 * earliest start wins and nothing is taken out of a frame that is on its way.
 * On a clean line the first offset always answers yes. Past damage, a frame
 * also needs witnesses (witness.c). What was skipped goes to leftover.c.
 */
#include <linux/crc16.h>
#include <linux/minmax.h>

#include "internal.h"

/* A frame's first and last batch may look late. With more, it may be several frames. */
#define PAUSES_MAX	2

/* Skipped bytes are kept for as long as they may turn out to be one frame. */
#define SKIPPED_MAX	(RTU_FRAME_MAX + STRAYS_MAX)

/*
 * Input can be made to look like a long frame at every offset. To bound the
 * work for each byte, the CRC runs on credit, which each byte that the search
 * passes pays back. The surer a start, the deeper in debt it is still tried,
 * and the head always is.
 */
#define WORK_PER_BYTE	24
#define CREDIT_SEARCH	16384
#define CREDIT_CLAIM	24576
#define CREDIT_SALVAGE	32768
#define DEBT_MAX	65536

/* A wait's work is done again, but only once new bytes have paid for it at this rate. */
#define WAIT_PER_BYTE	8

void rtu_adaptive_charge(struct rtu_framer *f, unsigned int work)
{
	f->search.debt = min_t(unsigned int, f->search.debt + work, DEBT_MAX);
}

bool rtu_adaptive_may_salvage(const struct rtu_framer *f)
{
	return f->search.debt < CREDIT_SALVAGE;
}

static void repay(struct rtu_search *s, unsigned int bytes)
{
	s->debt -= min(s->debt, bytes * WORK_PER_BYTE);
}

static bool at_claim(const struct rtu_search *s, unsigned int at)
{
	return s->claim && (at == s->claim || at + 1 == s->claim);
}

/* Whether a frame starts at @at. After NO, @m->len is the length of a damaged one, or 0. */
static enum verdict judge(struct view *v, unsigned int at, struct match *m)
{
	const struct rtu_search *s = &v->f->search;
	enum verdict verdict;
	unsigned int claimed;

	m->len = 0;
	if (v->len - at < RTU_FRAME_MIN)
		return wait_for(v, at + RTU_FRAME_MIN);
	if (s->adrift && s->debt >= (at_claim(s, at) ? CREDIT_CLAIM : CREDIT_SEARCH))
		return NO;

	verdict = rtu_match_sized(v, at, m);
	if (verdict == NO) {
		claimed = m->len;
		if (rtu_match_may_be_open(v, at)) {
			v->work += HEADER_WORK;
			if (!s->adrift || rtu_open_start(v, at))
				verdict = rtu_match_open(v, at, m);
		} else if (!claimed && !at && !s->adrift && !is_stray(v, 0)) {
			verdict = rtu_match_odd(v, m);
		}
		if (verdict == NO)
			m->len = claimed;
	}
	if (verdict != YES)
		return verdict;
	if (!s->adrift)
		return v->f->window.pauses > PAUSES_MAX ? rtu_unrivalled(v, at, at + m->len) : YES;

	m->flags |= RTU_FLAG_RECOVERED;
	verdict = rtu_witnessed(v, at, m->len);
	if (verdict == NO)
		m->len = 0;
	return verdict;
}

/* Disposes of skipped bytes until no more than @keep remain. */
static noinline void take_leftovers(struct rtu_framer *f, unsigned int keep)
{
	struct rtu_search *s = &f->search;

	while (s->skipped > keep) {
		unsigned int taken = rtu_leftover_take(f, s->skipped, !keep);

		s->skipped -= taken;
		s->claim -= min(s->claim, taken);
	}
}

/* What was skipped ends here, and a frame is due. */
static void restart(struct rtu_framer *f)
{
	if (f->search.skipped)
		take_leftovers(f, 0);
	f->search.claim = 0;
	f->search.adrift = false;
}

/* Whether a frame of @len bytes may be expected at @at. Damage makes up headers too. */
static bool credible(const struct view *v, unsigned int at, unsigned int len)
{
	const struct rtu_framer *f = v->f;

	return len == f->dialog.reply_len || (!f->search.adrift && !f->dialog.in_step) ||
	       len == rtu_sane_length(f->settings.rules, RTU_REQUEST, v->byte + at, v->len - at);
}

/* No frame starts at the search's offset, though one may have claimed @len bytes. */
static noinline void skip(struct view *v, unsigned int len)
{
	struct rtu_search *s = &v->f->search;
	unsigned int at = s->skipped;
	bool sure = !s->adrift || proven_gap(v, at);

	if (len)
		rtu_adaptive_charge(v->f, 2 * HEADER_WORK);
	/* What was asked for is surer than a header that may be the damaged part. */
	if (sure && v->len - at >= RTU_FRAME_MIN)
		len = rtu_dialog_damaged_reply(&v->f->dialog, v->byte + at) ?: len;
	if (len && (sure || (at + 1 >= s->claim && rtu_start_weight(v, at) >= WEIGHT_ADDRESS))) {
		s->claim = at + len;
		s->credible = credible(v, at, len);
	}
	if (!is_stray(v, at)) {
		s->adrift = true;
		v->f->dialog.in_step = false;
		v->f->dialog.lost = true;
	}
	s->skipped++;
	repay(s, 1);
	if (s->skipped > SKIPPED_MAX)
		take_leftovers(v->f, SKIPPED_MAX);
}

/* Decides as much as can be; everything, if the line has fallen @silent. */
void rtu_adaptive_run(struct rtu_framer *f, bool silent)
{
	struct rtu_search *s = &f->search;

	s->need = 0;
	while (s->skipped < window_len(&f->window)) {
		struct view v = view_of(f, window_len(&f->window), silent);
		enum verdict verdict = NO;
		bool echo = false;
		struct match m;

		if (f->echo.due && (!s->adrift || s->skipped < RTU_FRAME_MIN)) {
			verdict = rtu_echo_match(&v, s->skipped);
			echo = verdict == YES;
			m.len = f->echo.len;
			v.work = 0;
		}
		if (verdict == NO)
			verdict = judge(&v, s->skipped, &m);

		if (verdict == WAIT) {
			s->need = min_t(unsigned int, max(v.need, v.len + v.work / WAIT_PER_BYTE),
					RTU_WINDOW_SIZE);
			return;
		}
		rtu_adaptive_charge(f, v.work);
		if (verdict == NO) {
			skip(&v, m.len);
			continue;
		}

		restart(f);
		repay(s, m.len);
		if (echo)
			rtu_window_drop_echo(f, m.len);
		else
			rtu_window_deliver(f, &m);
	}
	if (silent)
		restart(f);
}

/* Whether the window holds the start of a burst whose rest the port may be sitting on. */
bool rtu_adaptive_mid_frame(const struct rtu_framer *f)
{
	const struct rtu_window *w = &f->window;
	unsigned int at = w->head + f->search.skipped;

	if (w->paced)
		return false;
	/* Damage has no length. It goes on for as long as its batches come on time. */
	if (f->search.adrift)
		return !w->short_batch;
	return w->tail - at >= RTU_FRAME_MIN && crc16(MODBUS_CRC_INIT, w->byte + at, w->tail - at);
}
