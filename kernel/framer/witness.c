// SPDX-License-Identifier: GPL-2.0
/*
 * What the surroundings say of a frame. A valid CRC is enough where a frame is
 * due to start. Anywhere else it may be chance, or a frame spelled inside the
 * data of a damaged one, so the evidence for it is weighed:
 *
 *  WEIGHT_PROOF (4)	a gap before it, on a port that hides none
 *			it starts where the damaged frame claims to end
 *			it is the very reply that was asked for
 *  WEIGHT_ADDRESS (2)	its address is in use
 *			a header in use follows it
 *  WEIGHT_HINT (1)	a late batch starts with it
 *			a late batch follows it
 *
 * The weights add up. A frame needs 1; within a damaged frame's claim it needs
 * 2, or 4 if that claim is credible. Failing that, it needs a boundary behind
 * it: silence, a proven gap or a valid frame. Within a claim that itself ends
 * at a boundary, nothing is believed unless the port proves a gap before it.
 */
#include <linux/crc16.h>
#include <linux/minmax.h>

#include "internal.h"

/* The first offset from @at on that is not among a few stray bytes. */
unsigned int rtu_skip_strays(const struct view *v, unsigned int at)
{
	unsigned int limit = min_t(unsigned int, at + STRAYS_MAX, v->len);

	while (at < limit && is_stray(v, at))
		at++;
	return at;
}

/* Whether the CRC from @at holds anywhere. */
static enum verdict crc_holds(struct view *v, unsigned int at)
{
	unsigned int have = min_t(unsigned int, v->len - at, MODBUS_FRAME_MAX), len;
	u16 crc = crc16(MODBUS_CRC_INIT, v->byte + at, RTU_FRAME_MIN - 1);

	for (len = RTU_FRAME_MIN; len <= have; len++) {
		v->work += 3;
		crc = crc16(crc, v->byte + at + len - 1, 1);
		if (!crc)
			return YES;
	}
	return have == MODBUS_FRAME_MAX ? NO : wait_for(v, v->len + 1);
}

/* Whether something that passes for a frame starts at @at. */
enum verdict rtu_frame_starts(struct view *v, unsigned int at)
{
	const struct rtu_rule *rules = v->f->settings.rules;
	unsigned int need = 0;
	enum rtu_kind kind;

	if (v->len - at < RTU_FRAME_MIN)
		return wait_for(v, at + RTU_FRAME_MIN);

	v->work += HEADER_WORK;
	for (kind = RTU_REQUEST; kind <= RTU_REPLY; kind++) {
		struct match m = { .len = rtu_sane_length(rules, kind, v->byte + at, v->len - at) };

		if (at + m.len > v->len)
			need = min_not_zero(need, at + m.len);
		else if (m.len && rtu_match_crc(v, at, &m))
			return YES;
	}
	if (need && !v->closed)
		return wait_for(v, need);
	return rtu_match_may_be_open(v, at) ? crc_holds(v, at) : NO;
}

/* Whether silence or a frame follows @end, give or take some stray bytes. */
enum verdict rtu_boundary(struct view *v, unsigned int end)
{
	enum verdict verdict = NO;
	unsigned int at;

	for (at = end; at <= end + STRAYS_MAX; at++) {
		if (at >= v->len)
			return v->closed && at == v->len ? YES : wait_for(v, at + 1);
		verdict = proven_gap(v, at) ? YES : rtu_frame_starts(v, at);
		if (verdict != NO || !is_stray(v, at))
			break;
	}
	return verdict;
}

/* Whether the frame from @at to @end is followed by a header such as the bus carries. */
bool rtu_header_follows(const struct view *v, unsigned int at, unsigned int end)
{
	const u8 *b = v->byte + end;

	if (end + MODBUS_HEADER_SIZE > v->len || is_stray(v, end))
		return false;
	if (modbus_answers(b, v->byte + at))
		return true;
	return end + RTU_FRAME_MIN <= v->len && rtu_dialog_knows(&v->f->dialog, b[0]) &&
	       rtu_dialog_uses(&v->f->dialog, b[1]) &&
	       (rtu_match_header(v, end) || rtu_match_may_be_open(v, end));
}

/* Whether a late batch starts at @end. A frame's own last batch may look late too. */
static bool first_pause(const struct view *v, unsigned int at, unsigned int end)
{
	unsigned int i, pauses = 0;

	if (end == v->len || !(v->mark[end] & MARK_GAP))
		return false;
	for (i = at + 1; i < end; i++)
		pauses += !!(v->mark[i] & MARK_GAP);
	return pauses <= 1;
}

/* Whether the bytes from @at to @end took longer to come than one frame's can. */
static bool too_slow(const struct view *v, unsigned int at, unsigned int end)
{
	const struct rtu_framer *f = v->f;

	end = min(end, v->len) - 1;
	return rtu_window_arrival_ns(f, end) - rtu_window_arrival_ns(f, at) >
	       (end - at) * f->timing.char_ns + f->timing.latency_ns;
}

/* The length of the valid frame that has arrived at @at, or 0. */
static unsigned int valid_length(struct view *v, unsigned int at)
{
	const struct rtu_rule *rules = v->f->settings.rules;
	enum rtu_kind kind;
	struct match m;

	v->work += HEADER_WORK / 2;
	for (kind = RTU_REQUEST; kind <= RTU_REPLY; kind++) {
		m.len = rtu_sane_length(rules, kind, v->byte + at, v->len - at);
		if (m.len && at + m.len <= v->len && rtu_match_crc(v, at, &m))
			return m.len;
	}
	return 0;
}

/*
 * The bytes from @at to @end may also read as other frames: one that runs past
 * their end, or several, where data might spell one. Then they need a boundary.
 */
enum verdict rtu_unrivalled(struct view *v, unsigned int at, unsigned int end)
{
	unsigned int found = 0;

	for (at++; at < end && at + RTU_FRAME_MIN <= v->len; at++) {
		unsigned int len;

		v->work++;
		if (!rtu_dialog_uses(&v->f->dialog, v->byte[at + 1]))
			continue;
		len = valid_length(v, at);
		if (len && (at + len > end || ++found > 1))
			return rtu_boundary(v, end);
	}
	return YES;
}

/* Whether a frame of unknown or wrong length that starts at @at may end at @end. */
enum verdict rtu_frame_ends(struct view *v, unsigned int at, unsigned int end)
{
	const struct rtu_rule *rules = v->f->settings.rules;
	unsigned int next = rtu_skip_strays(v, end);
	enum verdict verdict;

	v->work += HEADER_WORK + end - at;
	if ((next == end && end < v->len && proven_join(v, end)) || too_slow(v, at, end))
		return NO;
	if (rtu_open_ended(rules, v->byte + at) ?
	    rtu_header_follows(v, at, next) || first_pause(v, at, end) :
	    next + MODBUS_HEADER_SIZE <= v->len && modbus_answers(v->byte + next, v->byte + at))
		return rtu_unrivalled(v, at, end);

	verdict = rtu_boundary(v, end);
	/* Any function that we do not know may be the next frame's too. */
	if (verdict == NO && next + RTU_FRAME_MIN <= v->len &&
	    rtu_open_ended(rules, v->byte + next))
		verdict = crc_holds(v, next);
	return verdict;
}

/* The weight of what speaks for a start at @at, which is not the head. */
unsigned int rtu_start_weight(const struct view *v, unsigned int at)
{
	const struct rtu_framer *f = v->f;
	unsigned int claim = f->search.claim, weight = 0, i;
	const u8 *b = v->byte + at;

	for (i = at; i && i + STRAYS_MAX >= at; i--) {
		/* A damaged frame that lost a byte ends one short. */
		if (proven_gap(v, i) || i == claim || i + 1 == claim)
			return WEIGHT_PROOF;
		if (v->mark[i] & MARK_GAP)
			weight = WEIGHT_HINT;
		if (!is_stray(v, i - 1))
			break;
	}
	if (!(b[1] & MODBUS_EXCEPTION) && rtu_dialog_expects(&f->dialog, b, v->len - at))
		return WEIGHT_PROOF;
	if (b[0] == v->byte[0] || rtu_dialog_knows(&f->dialog, b[0]))
		weight += WEIGHT_ADDRESS;
	return weight;
}

/* A frame of unknown length has many ends to try, so its start must be all but sure. */
bool rtu_open_start(const struct view *v, unsigned int at)
{
	bool in_use = rtu_dialog_uses(&v->f->dialog, v->byte[at + 1]);

	return rtu_start_weight(v, at) >= (in_use ? WEIGHT_HINT : WEIGHT_PROOF);
}

/* Whether the port shows that no silence came before @at, nor before the strays in front. */
static bool joined(const struct view *v, unsigned int at)
{
	while (at > MODBUS_HEADER_SIZE && proven_join(v, at))
		if (!is_stray(v, --at))
			return true;
	return false;
}

/* Whether a valid frame runs from @from or later up to @end, give or take stray bytes. */
static bool frame_ends_at(struct view *v, unsigned int from, unsigned int end)
{
	const struct rtu_rule *rules = v->f->settings.rules;
	unsigned int at, first = end;
	enum rtu_kind kind;
	struct match m;

	while (first + STRAYS_MAX > end && first > from && is_stray(v, first - 1))
		first--;
	for (at = from; at + RTU_FRAME_MIN <= end; at++) {
		v->work += HEADER_WORK / 2;
		for (kind = RTU_REQUEST; kind <= RTU_REPLY; kind++) {
			m.len = rtu_sane_length(rules, kind, v->byte + at, v->len - at);
			if (m.len && at + m.len >= first && at + m.len <= v->len &&
			    rtu_match_crc(v, at, &m))
				return true;
		}
	}
	return false;
}

/*
 * Whether the damaged frame is as long as it claims, or a byte short: something
 * else starts there, and what ends there is no frame found from @from on.
 */
static enum verdict claim_holds(struct view *v, unsigned int from)
{
	unsigned int end = v->f->search.claim;
	enum verdict verdict = rtu_boundary(v, end);

	if (verdict == NO)
		verdict = rtu_boundary(v, --end);
	return verdict == YES && frame_ends_at(v, from, end) ? NO : verdict;
}

/* Half of all bytes look like an exception's function, so it must be one that is in use. */
static bool unlikely_exception(const struct view *v, unsigned int at)
{
	const u8 *b = v->byte + at;

	return b[1] & MODBUS_EXCEPTION && !modbus_answers(b, v->byte) &&
	       !rtu_dialog_uses(&v->f->dialog, b[1] & ~MODBUS_EXCEPTION);
}

/* Whether the valid frame that a search has found at @at is to be believed. */
enum verdict rtu_witnessed(struct view *v, unsigned int at, unsigned int len)
{
	unsigned int weight = rtu_start_weight(v, at), needed = WEIGHT_HINT;
	unsigned int claim = v->f->search.claim, end = at + len;
	bool no_gap = joined(v, at);
	enum verdict verdict;

	/* It lies within a damaged frame's data, unless that was cut off. */
	if (end + RTU_CRC_SIZE <= claim && !proven_gap(v, at) && !too_slow(v, at, claim - 1)) {
		verdict = no_gap ? YES : claim_holds(v, end);
		if (verdict != NO)
			return verdict == YES ? NO : WAIT;
		if (rtu_header_follows(v, 0, claim) || rtu_header_follows(v, 0, claim - 1))
			return rtu_boundary(v, end);
		needed = v->f->search.credible ? WEIGHT_PROOF : WEIGHT_ADDRESS;
	}
	if ((no_gap && weight < WEIGHT_PROOF) || unlikely_exception(v, at))
		return rtu_boundary(v, end);

	if (end < v->len && v->mark[end] & MARK_GAP)
		weight += WEIGHT_HINT;
	if (weight < needed && rtu_header_follows(v, at, end))
		weight += WEIGHT_ADDRESS;
	return weight >= needed ? rtu_unrivalled(v, at, end) : rtu_boundary(v, end);
}
