// SPDX-License-Identifier: GPL-2.0
/*
 * A journal of the commands on a bus: who sent each, and what became of it.
 */
#include <string.h>

#include "modbus/decode.h"
#include "monitor/writes.h"
#include "text/csv.h"

#define PADDING_MAX	4	/* bytes of 00 or FF behind a request */

static const char * const outcome_names[] = {
	[OUTCOME_NO_REPLY] = "no_reply",
	[OUTCOME_UNKNOWN] = "unknown",
	[OUTCOME_LONE_COPY] = "unknown",
	[OUTCOME_CONFIRMED] = "confirmed",
	[OUTCOME_REFUSED] = "refused",
	[OUTCOME_BROADCAST] = "broadcast",
};

/* A vendor's function may do anything, so only the known reads are none. */
static bool is_command(const struct record *record)
{
	static const uint8_t reads[] = { 1, 2, 3, 4, 7, 11, 12, 17, 20, 24, 67 };
	const uint8_t *data = record->data;

	if (!record_is_frame(record) || record_kind(record) != RTU_REQUEST)
		return false;
	if (data[1] == ENCAPSULATED)
		return !frame_fits(data, record->len, RTU_REQUEST);
	return !memchr(reads, data[1], sizeof(reads));
}

static void begin_line(struct out *out, uint64_t time_ns)
{
	char text[TIME_TEXT_SIZE];

	out_object(out, NULL);
	if (out->json)
		out_time(out, "time", time_ns);
	else
		fputs(format_time(time_ns, text), out->file);
}

static void print_write(struct writes *writes, struct write *write)
{
	const struct record *request = &write->request;
	const char *direction = request->type == RTU_RECORD_TX ? "tx" : "rx";
	bool late = write->printed;
	struct out *out = writes->out;

	write->printed = true;
	if (writes->limit && writes->lines >= writes->limit)
		return;
	writes->lines++;
	begin_line(out, write->circumstances.time_ns);
	if (out->json)
		out_string(out, "direction", direction);
	else
		fprintf(out->file, " %s ", direction);
	decode_frame(out, request->data, request->len, RTU_REQUEST, NULL);
	out_string(out, "outcome", outcome_names[write->outcome]);
	if (write->outcome == OUTCOME_REFUSED) {
		out_number(out, "exception", write->exception);
		out_string(out, "exception_name", rtu_exception_name(write->exception));
	}
	if (late)
		out_bool(out, "late", true);
	sender_out(out, &write->circumstances.sender);
	out_end_object(out);
}

static bool is_confirmed_by_copy(const struct writes *writes, const struct write *write)
{
	return write->outcome == OUTCOME_LONE_COPY && writes->line_state & RTU_STATE_NO_ECHO;
}

static void conclude(struct writes *writes, struct write *write)
{
	if (is_confirmed_by_copy(writes, write))
		write->outcome = OUTCOME_CONFIRMED;
	else if (write->outcome == OUTCOME_LONE_COPY && writes->line_state & RTU_STATE_ECHO)
		write->outcome = OUTCOME_NO_REPLY;
	print_write(writes, write);
}

/* The kept writes, from the oldest; NULL after the last. */
static struct write *nth_write(struct writes *writes, size_t nth)
{
	uint64_t first = writes->count > WRITES_KEPT ? writes->count - WRITES_KEPT : 0;

	return first + nth < writes->count ? &writes->kept[(first + nth) % WRITES_KEPT] : NULL;
}

static void cast_doubt(struct write *write)
{
	if (!write->printed && write->outcome == OUTCOME_NO_REPLY)
		write->outcome = OUTCOME_UNKNOWN;
}

static void add_command(struct writes *writes, const struct record *request,
			const struct circumstances *circumstances)
{
	struct write *write = &writes->kept[writes->count % WRITES_KEPT];

	if (writes->count++ >= WRITES_KEPT && !write->printed) {
		cast_doubt(write);
		conclude(writes, write);
	}
	*write = (struct write){ .request = *request, .circumstances = *circumstances };
	if (!request->data[0]) {
		write->outcome = OUTCOME_BROADCAST;
		print_write(writes, write);
	}
}

static void add_sure_reply(struct writes *writes, struct write *write, const struct record *reply)
{
	if (write->outcome == OUTCOME_CONFIRMED || write->outcome == OUTCOME_REFUSED)
		return;
	write->outcome = reply->data[1] & RTU_EXCEPTION_BIT ? OUTCOME_REFUSED : OUTCOME_CONFIRMED;
	write->exception = reply->data[2];
	print_write(writes, write);
}

static void add_reply(struct writes *writes, const struct record *reply,
		      const struct record *request, enum match match)
{
	bool sure = match == MATCH_SURE;
	struct write *write;

	for (size_t nth = 0; (write = nth_write(writes, nth)); nth++) {
		bool is_own = match != MATCH_NONE && write->request.start_ns == request->start_ns;

		if (write->request.data[0] != reply->data[0])
			continue;
		if (is_own && sure)
			add_sure_reply(writes, write, reply);
		else if (is_own && !write->printed && reply->flags & RTU_FLAG_MAYBE_ECHO)
			write->outcome = OUTCOME_LONE_COPY;
		else if (!sure)
			cast_doubt(write);
	}
}

static void add_loss(struct writes *writes, uint32_t lost, uint64_t time_ns)
{
	struct write *write;

	for (size_t nth = 0; (write = nth_write(writes, nth)); nth++)
		cast_doubt(write);
	begin_line(writes->out, time_ns);
	out_number(writes->out, "lost", lost);
	out_end_object(writes->out);
}

/* Damage is taken for the reply to the last frame, if that was a write. */
static void add_damage(struct writes *writes)
{
	struct write *newest = &writes->kept[(writes->count - 1) % WRITES_KEPT];

	if (writes->count && writes->last_frame_ns == newest->request.start_ns)
		cast_doubt(newest);
}

static bool is_padding(uint8_t byte)
{
	return byte == 0x00 || byte == 0xff;
}

/* A program on the tty may write a request in pieces, and put 00 or FF around it. */
static void join_pieces(struct record *pieces, struct record *record)
{
	if (record->type != RTU_RECORD_TX || record_is_frame(record)) {
		pieces->len = record_is_frame(record) ? 0 : pieces->len;
		return;
	}
	if (record->len > sizeof(pieces->data) - pieces->len)
		pieces->len = 0;
	memcpy(pieces->data + pieces->len, record->data, record->len);
	pieces->len += record->len;

	for (size_t end = pieces->len; end && pieces->len - end <= PADDING_MAX; end--) {
		size_t len = request_at_end(pieces->data, end);

		if (len) {
			memcpy(record->data, pieces->data + end - len, len);
			record->len = len;
			record->flags = RTU_FLAG_REQUEST;
			pieces->len = 0;
			return;
		}
		if (!is_padding(pieces->data[end - 1]))
			return;
	}
}

static bool could_be_echo(const struct writes *writes, const struct record *copy)
{
	if (writes->line_state & (RTU_STATE_ECHO | RTU_STATE_NO_ECHO))
		return writes->line_state & RTU_STATE_ECHO;
	return writes->echo_ns && copy->end_ns < writes->sent.end_ns + writes->echo_ns;
}

/* The first copy of our own request may be its echo, whichever face sent it. */
static void judge_copy(struct writes *writes, struct record *record)
{
	struct record *sent = &writes->sent;

	if (record->type == RTU_RECORD_RX && record->len == sent->len &&
	    !memcmp(record->data, sent->data, sent->len)) {
		record->flags &= ~RTU_FLAG_MAYBE_ECHO;
		if (could_be_echo(writes, record))
			record->flags |= RTU_FLAG_MAYBE_ECHO;
	}
	if (record->type == RTU_RECORD_TX)
		*sent = *record;
	else if (record_is_frame(record) || record->reason == RTU_REASON_ECHO)
		sent->len = 0;
}

void writes_add(struct writes *writes, const struct record *given,
		const struct circumstances *circumstances)
{
	const struct record *request = NULL;
	struct record record = *given;
	enum match match;

	join_pieces(&writes->pieces, &record);
	judge_copy(writes, &record);
	if (record.lost)
		add_loss(writes, record.lost, circumstances->time_ns);
	match = pairing_add(&writes->pairing, &record, &request);
	if (record.type == RTU_RECORD_REJECT && is_damage(record.reason, 0))
		add_damage(writes);
	if (!record_is_frame(&record) || match == MATCH_ECHO)
		return;
	writes->last_frame_ns = record.start_ns;
	if (record_kind(&record) == RTU_REPLY)
		add_reply(writes, &record, request, match);
	else if (is_command(&record) && rtu_address_has(writes->addresses, record.data[0]))
		add_command(writes, &record, circumstances);
}

uint64_t writes_expire(struct writes *writes, uint64_t now_ns)
{
	uint64_t next_ns = 0;
	struct write *write;

	for (size_t nth = 0; (write = nth_write(writes, nth)); nth++) {
		uint64_t due_ns = write->request.end_ns + write->circumstances.patience_ns;

		if (write->printed)
			continue;
		if (now_ns >= due_ns || is_confirmed_by_copy(writes, write))
			conclude(writes, write);
		else if (!next_ns || due_ns < next_ns)
			next_ns = due_ns;
	}
	return next_ns;
}

void writes_end(struct writes *writes)
{
	struct write *write;

	for (size_t nth = 0; (write = nth_write(writes, nth)); nth++) {
		cast_doubt(write);
		if (!write->printed)
			conclude(writes, write);
	}
}
