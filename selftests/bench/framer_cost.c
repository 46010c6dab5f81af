// SPDX-License-Identifier: GPL-2.0
/*
 * Input for counting the framer's instructions:
 *
 *   valgrind --tool=callgrind --toggle-collect=rtu_framer_receive \
 *	--toggle-collect=rtu_framer_expire framer_cost INPUT SCALE
 *
 * It prints how many bytes it fed; SCALE multiplies that. INPUT is "clean", for
 * generated traffic behind a 16550's FIFO, "master", for its replies alone when
 * the requests are ours, "long", for reads of 125 registers there, or "worst".
 */
#include <stdlib.h>

#include "framer.h"
#include "traffic.h"

#define CHAR_BITS	11
#define FIFO_TRIGGER	8U

static struct rtu_framer framer;

static void discard(struct rtu_framer *f, const struct rtu_frame *frame)
{
	(void)f;
	(void)frame;
}

static void start(unsigned int baud)
{
	struct rtu_timing timing;

	rtu_framer_init(&framer, discard);
	rtu_timing_init(&timing, &framer.settings, baud, CHAR_BITS);
	rtu_framer_configure(&framer, &framer.settings, &timing);
}

static void pass_time(u64 until_ns)
{
	while (rtu_framer_deadline(&framer) < until_ns)
		rtu_framer_expire(&framer, rtu_framer_deadline(&framer));
}

static void feed_clean(unsigned int scale, unsigned int traits)
{
	struct trace trace;

	generate(&trace, &(struct traffic_kind) { "clean", traits }, &port_models[1],
		 1000 * scale, 1);
	start(trace.baud);
	for (size_t i = 0, len; i < trace.data.count; i++) {
		const u8 *bytes = frames_get(&trace.data, i, &len);
		struct rtu_frame sent = { .data = bytes, .len = len };

		pass_time(trace.steps[i].ns);
		if (trace.steps[i].type == STEP_TX)
			rtu_framer_send(&framer, &sent, 0);
		else
			rtu_framer_receive(&framer, bytes, NULL, len, trace.steps[i].ns);
	}
	if (framer.counters.rejected_bytes)
		errx(1, "the framer rejected clean traffic");
	trace_free(&trace);
}

/* Hands over a frame, with its CRC, after a silence and as a 16550 would. */
static void feed_frame(struct frame *frame)
{
	u64 now_ns = framer.last_ns + SEC;

	seal(frame);
	pass_time(now_ns);
	for (size_t at = 0, count; at < frame->len; at += count) {
		count = min(frame->len - at, FIFO_TRIGGER);
		now_ns += count * framer.timing.char_ns;
		rtu_framer_receive(&framer, frame->b + at, NULL, count, now_ns);
	}
}

static void feed_long(unsigned int scale)
{
	start(19200);
	for (unsigned int i = 0; i < 100 * scale; i++) {
		feed_frame(&(struct frame) { 6, { 1, FN_READ_HOLDING, 0, 0, 0, 125 } });
		feed_frame(&(struct frame) { 253, { 1, FN_READ_HOLDING, 250, i } });
	}
	if (framer.counters.rejected_bytes)
		errx(1, "the framer rejected clean traffic");
}

/*
 * The dearest input that a hill-climbing search has found. Silence follows each
 * byte, so each may start a frame, and its address and function are in use.
 */
static void feed_worst(unsigned int scale)
{
	start(19200);
	for (u8 used = 1; used <= FN_GE_SCRATCH_PAD; used++)
		feed_frame(&(struct frame) { 6, { used, used, 0, 0, 0, 1 } });
	for (size_t i = 0; i < 100000UL * scale; i++) {
		u64 now_ns = framer.last_ns + 200 * framer.timing.char_ns;
		u8 byte = i % 2 ? FN_SERVER_ID : FN_EVENT_COUNTER;

		pass_time(now_ns);
		rtu_framer_receive(&framer, &byte, NULL, 1, now_ns);
	}
}

int main(int argc, char **argv)
{
	int scale = argc == 3 ? atoi(argv[2]) : 0;

	if (scale < 1 || scale > 1000)
		errx(2, "usage: framer_cost clean|master|long|worst SCALE, from 1 to 1000");
	if (!strcmp(argv[1], "clean"))
		feed_clean(scale, 0);
	else if (!strcmp(argv[1], "master"))
		feed_clean(scale, MASTER);
	else if (!strcmp(argv[1], "long"))
		feed_long(scale);
	else if (!strcmp(argv[1], "worst"))
		feed_worst(scale);
	else
		errx(2, "no input is called %s; there are clean, master, long and worst", argv[1]);
	pass_time(RTU_NEVER);
	printf("%llu\n", framer.counters.rx_bytes);
	return 0;
}
