// SPDX-License-Identifier: GPL-2.0
#include <assert.h>
#include <rtu.h>
#include <stdlib.h>

#include "feed.h"

static void check_and_keep(struct rtu_framer *framer, const struct rtu_frame *frame)
{
	struct feed *feed = (struct feed *)framer;
	bool valid = frame->type == RTU_RECORD_RX;
	size_t len = frame->len;

	assert(len && feed->out + len <= feed->in);
	assert(len <= (valid || frame->reason == RTU_REASON_ECHO ? RTU_LONG_FRAME_MAX :
								   RTU_FRAME_MAX));
	assert(frame->start_ns <= frame->end_ns && frame->end_ns <= framer->last_ns);
	for (size_t i = 0; i < len; i++) {
		bool swapped = frame->flags & RTU_FLAG_CRC_SWAPPED && i >= len - RTU_CRC_SIZE;
		size_t at = (feed->out + (swapped ? 2 * len - 3 - i : i)) % sizeof(feed->fed);

		assert(frame->data[i] == feed->fed[at]);
		assert(!valid || feed->flags[at] == TTY_NORMAL ||
		       framer->settings.mode != RTU_MODE_STRICT);
	}
	feed->out += len;

	assert(valid == (frame->reason == RTU_REASON_NONE));
	if (valid) {
		assert(len >= RTU_FRAME_MIN && !rtu_crc(frame->data, len));
		assert(!(frame->flags & RTU_FLAG_REQUEST) != !(frame->flags & RTU_FLAG_REPLY));
		place_frame(&feed->got, &feed->places, frame->data, len, feed->out - len);
	}
}

int feed_set(struct feed *feed, const struct rtu_settings *change)
{
	struct rtu_settings settings = feed->framer.settings;
	struct rtu_timing timing;
	int err = rtu_settings_change(&settings, change);

	if (err)
		return err;
	rtu_timing_init(&timing, &settings, feed->baud, feed->char_bits);
	rtu_framer_configure(&feed->framer, &settings, &timing);
	return 0;
}

void feed_init(struct feed *feed, unsigned int baud, unsigned int char_bits)
{
	*feed = (struct feed) { .baud = baud, .char_bits = char_bits };
	rtu_framer_init(&feed->framer, check_and_keep);
	feed_set(feed, &(struct rtu_settings) {});
}

/* Plays the timer, which must never be asked to fire at the same time again. */
static void pass_time(struct feed *feed, u64 until_ns)
{
	u64 deadline_ns;

	while ((deadline_ns = rtu_framer_deadline(&feed->framer)) < until_ns) {
		rtu_framer_expire(&feed->framer, deadline_ns);
		assert(rtu_framer_deadline(&feed->framer) > deadline_ns);
	}
}

void feed_rx(struct feed *feed, u64 ns, const u8 *bytes, const u8 *flags, size_t len)
{
	pass_time(feed, ns);
	assert(feed->in - feed->out + len <= sizeof(feed->fed));
	for (size_t i = 0; i < len; i++, feed->in++) {
		feed->fed[feed->in % sizeof(feed->fed)] = bytes[i];
		feed->flags[feed->in % sizeof(feed->fed)] = flags ? flags[i] : TTY_NORMAL;
	}
	rtu_framer_receive(&feed->framer, bytes, flags, len, ns);
}

void feed_tx(struct feed *feed, u64 ns, const u8 *bytes, size_t len, unsigned int how)
{
	struct rtu_frame frame = {
		.start_ns = ns,
		.end_ns = ns + len * feed->framer.timing.char_ns,
		.data = bytes,
		.len = len,
	};

	pass_time(feed, ns);
	rtu_framer_send(&feed->framer, &frame, how);
}

/* The line falls silent for good. */
void feed_end(struct feed *feed)
{
	const struct rtu_counters *c = &feed->framer.counters;

	pass_time(feed, RTU_NEVER);
	assert(feed->out == feed->in && c->rx_bytes == feed->in && c->rx_frames == feed->got.count);
	assert(c->rx_bytes == c->frame_bytes + c->echo_bytes + c->rejected_bytes);
}

void feed_free(struct feed *feed)
{
	frames_free(&feed->got);
	free(feed->places.at);
}

/* Starts @feed afresh, and takes it through all of a trace. */
void feed_play(struct feed *feed, const struct trace *trace, enum rtu_mode mode)
{
	struct rtu_settings change = { .mask = RTU_SET_MODE, .mode = mode };

	feed_init(feed, trace->baud, trace_char_bits(trace));
	feed_set(feed, &change);
	for (size_t i = 0, len; i < trace->data.count; i++) {
		const u8 *bytes = frames_get(&trace->data, i, &len);

		if (trace->steps[i].type == STEP_RX)
			feed_rx(feed, trace->steps[i].ns, bytes, NULL, len);
		else if (trace->steps[i].type == STEP_TX)
			feed_tx(feed, trace->steps[i].ns, bytes, len, 0);
		else
			MUST(!feed_set(feed, memcpy(&change, bytes, sizeof(change))));
	}
	feed_end(feed);
}

void feed_trace(const struct trace *trace, enum rtu_mode mode, struct score *score, bool explain)
{
	struct feed feed;

	feed_play(&feed, trace, mode);
	if (trace->wanted_places.at)
		trace_score_placed(trace, &feed.got, &feed.places, score, explain);
	else
		trace_score(trace, &feed.got, score, explain);
	feed_free(&feed);
}
