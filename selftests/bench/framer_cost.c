// SPDX-License-Identifier: GPL-2.0
/*
 * Input for counting the framer's instructions:
 *
 *   valgrind --tool=callgrind --toggle-collect=rtu_framer_receive \
 *	--toggle-collect=rtu_framer_expire framer_cost INPUT SCALE
 *
 * It prints how many bytes it fed; SCALE multiplies that. INPUT is "clean", for
 * generated traffic behind a 16550's FIFO, or "worst".
 */
#include <stdlib.h>

#include "framer.h"
#include "traffic.h"

#define CHAR_BITS	11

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

static void feed_clean(unsigned int scale)
{
	struct trace trace;

	generate(&trace, &traffic_kinds[0], &port_models[1], 1000 * scale, 1);
	start(trace.baud);
	for (size_t i = 0, len; i < trace.data.count; i++) {
		const u8 *bytes = frames_get(&trace.data, i, &len);

		pass_time(trace.steps[i].ns);
		rtu_framer_receive(&framer, bytes, NULL, len, trace.steps[i].ns);
	}
	if (framer.counters.rejected_bytes)
		errx(1, "the framer rejected clean traffic");
	trace_free(&trace);
}

/* Every second byte starts a vendor's frame, which may end anywhere. */
static void feed_worst(unsigned int scale)
{
	static const u8 pattern[] = { 0x01, 0x41 };

	start(19200);
	for (u64 i = 0; i < 20000ULL * scale; i++)
		rtu_framer_receive(&framer, &pattern[i % sizeof(pattern)], NULL, 1,
				   SEC + i * framer.timing.char_ns);
}

int main(int argc, char **argv)
{
	int scale = argc == 3 ? atoi(argv[2]) : 0;

	if (scale < 1 || scale > 1000 || (strcmp(argv[1], "clean") && strcmp(argv[1], "worst")))
		errx(2, "usage: framer_cost clean|worst SCALE, with SCALE from 1 to 1000");
	if (!strcmp(argv[1], "clean"))
		feed_clean(scale);
	else
		feed_worst(scale);
	pass_time(RTU_NEVER);
	printf("%llu\n", framer.counters.rx_bytes);
	return 0;
}
