// SPDX-License-Identifier: GPL-2.0
/*
 * Prints, as CSV, the percentage of intact frames that each receiver delivers
 * from generated traffic, for each kind of port and fault.
 */
#include <rtu.h>
#include <stdlib.h>

#include "feed.h"
#include "traffic.h"

#define EXCHANGES	2000
#define SEED		1

/* A t3.5 timer that each batch restarts, and a check of the CRC when it fires. */
static void score_timer(const struct trace *trace, struct score *score)
{
	size_t start = 0, end = 0, len;
	struct rtu_settings settings;
	struct places places = {};
	struct rtu_timing timing;
	struct frames got = {};

	rtu_settings_init(&settings);
	rtu_timing_init(&timing, &settings, trace->baud, trace_char_bits(trace));
	for (size_t i = 0; i < trace->data.count; i++) {
		const __u8 *burst = trace->data.pool + start;

		frames_get(&trace->data, i, &len);
		end += len;
		if (i + 1 < trace->data.count &&
		    trace->steps[i + 1].ns - trace->steps[i].ns < timing.t35_ns)
			continue;
		if (end - start >= RTU_FRAME_MIN && !rtu_crc(burst, end - start))
			place_frame(&got, &places, burst, end - start, start);
		start = end;
	}
	trace_score_placed(trace, &got, &places, score, false);
	frames_free(&got);
	free(places.at);
}

static void print_case(const struct traffic_kind *kind, const struct port_model *port)
{
	struct score scores[3] = {};
	struct trace trace;

	generate(&trace, kind, port, EXCHANGES, SEED);
	score_timer(&trace, &scores[0]);
	feed_trace(&trace, RTU_MODE_STRICT, &scores[1], false);
	feed_trace(&trace, RTU_MODE_ADAPTIVE, &scores[2], false);
	trace_free(&trace);

	printf("%s,%s %u", kind->name, port->name, port->baud);
	for (size_t i = 0; i < ARRAY_SIZE(scores); i++)
		printf(",%.3f", 100 - 100.0 * scores[i].missed / scores[i].wanted);
	putchar('\n');
}

int main(void)
{
	puts("traffic,port,t3.5 timer and CRC,n_rtu strict,n_rtu adaptive (default)");
	for (size_t i = 0; i < ARRAY_SIZE(traffic_kinds); i++)
		for (size_t j = 0; j < ARRAY_SIZE(port_models); j++)
			print_case(&traffic_kinds[i], &port_models[j]);
	return 0;
}
