// SPDX-License-Identifier: GPL-2.0
/*
 * Which request a reply surely belongs to. The reply to a read does not say what
 * was read, and one late or doubled reply can put all that follow one behind.
 *
 * - Every request leaves a claim. So do lost records and damage, which may hide one.
 * - A reply settles the oldest claim that it fits, and is sure only if no
 *   different claim fits it too.
 * - A reply that repeats the last may be a double, and settles no claim; unless it
 *   was a repeat the last time that these two ranges followed each other, too.
 * - Doubt ends with a pause in which an owed reply would have come, followed by a
 *   reply in the usual time; or with a reply that fits only the later request.
 */
#include <errno.h>
#include <string.h>

#include "modbus/decode.h"
#include "monitor/pairing.h"
#include "monitor/traffic.h"

#define RANGE_SIZE	6	/* address, function, start and count */
#define CLAIM_NS	(5 * NS_PER_S)
#define PAUSE_MIN_US	5000
#define RETRY_MIN_US	100000	/* hardly a master gives up sooner */

static bool same_bytes(const struct record *one, const struct record *other)
{
	return one->len == other->len && !memcmp(one->data, other->data, one->len);
}

static bool same_range(const struct record *one, const struct record *other)
{
	return !memcmp(one->data, other->data, RANGE_SIZE);
}

static bool is_exception(const struct record *reply)
{
	return reply->data[1] & RTU_EXCEPTION_BIT;
}

static bool fits(const struct record *request, const struct record *reply)
{
	struct rtu_transaction transaction;

	if (!request->len)
		return true;
	if (!records_as_transaction(request, reply, &transaction))
		return request->data[1] == reply->data[1] % RTU_EXCEPTION_BIT;
	transaction.reply.flags = 0;
	return !rtu_check_reply(&transaction) || errno == EREMOTEIO;
}

/* Half as long again as the device has lately taken to answer. */
static uint64_t pause_us(const struct dialog *dialog)
{
	uint64_t longest_us = 0;

	for (size_t i = 0; i < RESPONSES_KEPT; i++)
		if (dialog->responses_us[i] > longest_us)
			longest_us = dialog->responses_us[i];
	return longest_us + longest_us / 2 + PAUSE_MIN_US;
}

static void drop_claim(struct dialog *dialog, size_t index)
{
	dialog->claim_count--;
	memmove(&dialog->claims[index], &dialog->claims[index + 1],
		(dialog->claim_count - index) * sizeof(struct claim));
}

static void drop_lapsing_claims(struct dialog *dialog, size_t before)
{
	while (before--)
		if (dialog->claims[before].lapsing)
			drop_claim(dialog, before);
}

/* Drops a claim that has a later twin. Failing that, the oldest two become an unknown one. */
static void make_room(struct dialog *dialog)
{
	for (size_t older = 0; older < CLAIMS_MAX; older++) {
		for (size_t newer = older + 1; newer < CLAIMS_MAX; newer++) {
			if (same_bytes(&dialog->claims[older].request,
				       &dialog->claims[newer].request)) {
				drop_claim(dialog, older);
				return;
			}
		}
	}
	drop_claim(dialog, 0);
	dialog->claims[0].request.len = 0;
}

static void add_claim(struct dialog *dialog, const struct record *request)
{
	if (dialog->claim_count == CLAIMS_MAX)
		make_room(dialog);
	dialog->claims[dialog->claim_count++] = (struct claim){ .request = *request };
}

static void add_unknown_claim(struct dialog *dialog, uint64_t time_ns)
{
	add_claim(dialog, &(struct record){ .end_ns = time_ns });
}

static bool awaits_reply(const struct dialog *dialog)
{
	return dialog->claim_count && !dialog->claims[dialog->claim_count - 1].lapsing;
}

static bool may_hide_frame(const struct record *record)
{
	if (record->type == RTU_RECORD_REJECT)
		return is_damage(record->reason, 0);
	return record->len >= RTU_FRAME_MIN && !record_is_frame(record);
}

static void add_damage(struct pairing *pairing, const struct record *damage)
{
	for (unsigned int address = 1; address < ADDRESSES; address++)
		if (address == damage->data[0] || awaits_reply(&pairing->dialogs[address]))
			add_unknown_claim(&pairing->dialogs[address], damage->end_ns);
}

static bool is_echo_of_request(const struct dialog *dialog, const struct record *record)
{
	return record->type == RTU_RECORD_RX && dialog->asked.type == RTU_RECORD_TX &&
	       dialog->request_was_last && same_bytes(record, &dialog->asked) &&
	       response_us(&dialog->asked, record) < RETRY_MIN_US;
}

static void add_request(struct dialog *dialog, const struct record *request)
{
	uint64_t pause_ns = pause_us(dialog) * NS_PER_US;

	/* Silence after a request proves little, as the device may have stalled. */
	if (dialog->request_was_last)
		pause_ns = CLAIM_NS;
	dialog->paused = request->start_ns >= dialog->last_frame_ns + pause_ns;
	for (size_t i = 0; i < dialog->claim_count; i++)
		if (request->start_ns >= dialog->claims[i].request.end_ns + CLAIM_NS)
			dialog->claims[i].lapsing = true;
	add_claim(dialog, request);
	dialog->asked = *request;
	dialog->request_was_last = true;
	dialog->last_frame_ns = request->end_ns;
}

/* The reply to a single write equals its request, as do an echo and a master's retry. */
static bool may_be_no_reply(const struct dialog *dialog, const struct record *record)
{
	uint64_t delay_us = response_us(&dialog->asked, record);

	if (!same_bytes(record, &dialog->asked))
		return false;
	if (record->flags & RTU_FLAG_MAYBE_ECHO)
		return true;
	return dialog->asked.type == record->type && delay_us >= RETRY_MIN_US &&
	       delay_us > pause_us(dialog);
}

static void time_reply(struct dialog *dialog, const struct record *reply)
{
	uint64_t delay_us = response_us(&dialog->asked, reply);

	if (dialog->paused && delay_us <= pause_us(dialog))
		drop_lapsing_claims(dialog, dialog->claim_count);
	dialog->paused = false;
	dialog->last_frame_ns = reply->end_ns;
	if (dialog->claim_count)
		dialog->responses_us[dialog->response_count++ % RESPONSES_KEPT] = delay_us;
}

/* A number for the last two ranges, in their order. */
static uint16_t succession(const struct dialog *dialog)
{
	uint8_t ranges[2 * RANGE_SIZE];

	memcpy(ranges, dialog->answered.data, RANGE_SIZE);
	memcpy(ranges + RANGE_SIZE, dialog->asked.data, RANGE_SIZE);
	return rtu_crc(ranges, sizeof(ranges));
}

/* Notes whether the succession has brought a repeat, and tells whether it did the last time. */
static bool note_repeat(struct dialog *dialog, uint16_t place, bool repeats)
{
	uint8_t *byte = &dialog->repeating[place / 8], bit = 1 << place % 8;
	bool repeated = *byte & bit;

	*byte = repeats ? *byte | bit : *byte & ~bit;
	return repeated;
}

static void drop_spared_claims(struct dialog *dialog)
{
	for (; dialog->spared_claims; dialog->spared_claims--)
		if (dialog->claim_count && dialog->claims[0].lapsing)
			drop_claim(dialog, 0);
}

static bool may_be_double(struct dialog *dialog, const struct record *reply)
{
	uint16_t place = succession(dialog);
	bool repeats = same_bytes(reply, &dialog->reply);
	bool repeated = note_repeat(dialog, place, repeats);

	if (dialog->claim_count <= 1)
		dialog->spared_claims = 0;
	if (!repeats)
		return false;
	if (!repeated) {
		if (!dialog->spared_claims++)
			dialog->first_repeat = place;
		return true;
	}
	/* A double would have moved every repeat to another place, so there was none. */
	if (place == dialog->first_repeat)
		drop_spared_claims(dialog);
	return false;
}

/* Gives the newest request that the reply fits, unless the match is MATCH_NONE. */
static enum match settle_claim(struct dialog *dialog, const struct record *reply,
			       bool maybe_double, struct record *request)
{
	enum match match = MATCH_SURE;
	size_t oldest = 0;

	while (oldest < dialog->claim_count && !fits(&dialog->claims[oldest].request, reply))
		oldest++;
	if (oldest == dialog->claim_count)
		return MATCH_NONE;

	*request = dialog->claims[oldest].request;
	for (size_t i = oldest; i < dialog->claim_count; i++) {
		struct claim *claim = &dialog->claims[i];

		if (!fits(&claim->request, reply))
			continue;
		if (!claim->request.len || !same_bytes(&claim->request, request))
			match = MATCH_DOUBTFUL;
		if (claim->request.len)
			*request = claim->request;
		claim->lapsing = true;
	}
	if (maybe_double)
		return match;
	drop_claim(dialog, oldest);
	/* A device answers in turn. */
	if (match == MATCH_SURE)
		drop_lapsing_claims(dialog, oldest);
	return match;
}

/* Whether a reply that repeats the last gives no wrong value, even if it is a double. */
static bool is_harmless_repeat(const struct dialog *dialog, const struct record *request)
{
	if (is_exception(&dialog->reply))
		return true;
	return dialog->reply_was_sure && same_range(request, &dialog->answered);
}

/* Where two different replies fit one request, either may be the wrong one. */
static enum match add_surplus(struct dialog *dialog, const struct record *reply)
{
	if (!dialog->reply_was_sure || same_bytes(reply, &dialog->reply) ||
	    !fits(&dialog->answered, reply))
		return MATCH_NONE;
	dialog->reply_was_sure = false;
	return MATCH_REVOKED;
}

static enum match add_reply(struct dialog *dialog, const struct record *reply)
{
	struct record request;
	bool maybe_double;
	enum match match;

	time_reply(dialog, reply);
	maybe_double = may_be_double(dialog, reply);
	/* The device was behind, so its repeats have proved nothing. */
	if (!dialog->request_was_last)
		memset(dialog->repeating, 0, sizeof(dialog->repeating));
	match = settle_claim(dialog, reply, maybe_double, &request);
	if (match == MATCH_NONE) {
		match = add_surplus(dialog, reply);
	} else {
		if (maybe_double && !is_harmless_repeat(dialog, &request))
			match = MATCH_DOUBTFUL;
		dialog->answered = request;
		dialog->reply_was_sure = match == MATCH_SURE;
	}
	dialog->reply = *reply;
	dialog->request_was_last = false;
	return match;
}

enum match pairing_add(struct pairing *pairing, const struct record *record,
		       const struct record **request)
{
	struct dialog *dialog = &pairing->dialogs[record->data[0]];
	enum match match;

	for (unsigned int address = 1; record->lost && address < ADDRESSES; address++)
		add_unknown_claim(&pairing->dialogs[address], record->start_ns);
	if (may_hide_frame(record))
		add_damage(pairing, record);
	if (!record_is_frame(record) || !record->data[0])
		return MATCH_NONE;
	if (record_kind(record) == RTU_REQUEST) {
		if (is_echo_of_request(dialog, record))
			return MATCH_ECHO;
		add_request(dialog, record);
		return MATCH_NONE;
	}
	if (may_be_no_reply(dialog, record)) {
		*request = &dialog->asked;
		return MATCH_DOUBTFUL;
	}
	match = add_reply(dialog, record);
	*request = &dialog->answered;
	return (*request)->len ? match : MATCH_NONE;
}
