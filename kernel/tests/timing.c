// SPDX-License-Identifier: GPL-2.0
/*
 * The times in force on a line, and the times that the framer gives out.
 */
#include <linux/math64.h>
#include <linux/time64.h>

#include "line.h"

struct speed {
	const char *name;
	unsigned int baud;
	unsigned int char_bits;
	u32 char_us;
	u32 t15_us;
	u32 t35_us;
};

static const struct speed speeds[] = {
	{ "9600 baud with 10 bits", 9600, 10, 1042, 1562, 3646 },
	{ "9600 baud with 11 bits", 9600, 11, 1146, 1719, 4010 },
	{ "1200 baud with 12 bits", 1200, 12, 10000, 15000, 35000 },
	{ "19200 baud still counts characters", 19200, 11, 573, 859, 2005 },
	{ "19201 baud has fixed silences", 19201, 11, 573, 750, 1750 },
	{ "so has the highest rate", U32_MAX, 11, 0, 750, 1750 },
	{ "50 baud", 50, 12, 240000, 360000, 840000 },
	{ "0 baud is timed as 50", 0, 12, 240000, 360000, 840000 },
};

KUNIT_ARRAY_PARAM_DESC(speeds, speeds, name);

static u64 nearest_us(u64 ns)
{
	return div_u64(ns + NSEC_PER_USEC / 2, NSEC_PER_USEC);
}

static void silences_follow_the_line(struct kunit *test)
{
	const struct speed *speed = test->param_value;
	struct rtu_settings settings;
	struct rtu_timing timing;

	rtu_settings_init(&settings);
	rtu_timing_init(&timing, &settings, speed->baud, speed->char_bits);
	KUNIT_EXPECT_EQ(test, nearest_us(timing.char_ns), speed->char_us);
	KUNIT_EXPECT_EQ(test, nearest_us(timing.t15_ns), speed->t15_us);
	KUNIT_EXPECT_EQ(test, nearest_us(timing.t35_ns), speed->t35_us);
	KUNIT_EXPECT_EQ(test, timing.tx_gap_ns, timing.t35_ns);
	/* A packet of 32 bytes, and an FTDI's timer. */
	KUNIT_EXPECT_GE(test, timing.latency_ns, 32 * timing.char_ns);
	KUNIT_EXPECT_GT(test, timing.latency_ns, 16 * NSEC_PER_MSEC);
}

static void times_that_are_set_take_over(struct kunit *test)
{
	struct line *line = line_new(test, &line_glued);
	const struct rtu_timing *timing = &line->framer.timing;

	line_set(line, &(struct rtu_settings) {
		.mask = RTU_SET_T15 | RTU_SET_T35 | RTU_SET_LATENCY | RTU_SET_TX_GAP,
		.t15_us = 100, .t35_us = 200, .latency_us = 0, .tx_gap_us = RTU_TIME_MAX_US,
	});
	KUNIT_EXPECT_EQ(test, timing->t15_ns, 100 * NSEC_PER_USEC);
	KUNIT_EXPECT_EQ(test, timing->t35_ns, 200 * NSEC_PER_USEC);
	KUNIT_EXPECT_EQ(test, timing->latency_ns, 0);
	KUNIT_EXPECT_EQ(test, timing->tx_gap_ns, 2ULL * NSEC_PER_SEC);
}

static void t35_bounds_t15_and_the_gap_before_sending(struct kunit *test)
{
	struct line *line = line_new(test, &line_glued);

	line_set(line, &(struct rtu_settings) {
		.mask = RTU_SET_T35 | RTU_SET_TX_GAP, .t35_us = 200, .tx_gap_us = 100,
	});
	KUNIT_EXPECT_EQ(test, line->framer.timing.t15_ns, 200 * NSEC_PER_USEC);
	KUNIT_EXPECT_EQ(test, line->framer.timing.tx_gap_ns, 200 * NSEC_PER_USEC);
}

static void a_known_frame_needs_no_timer(struct kunit *test)
{
	struct line *line = line_new(test, &line_bytewise);
	u64 start_ns = line->now_ns;

	KUNIT_EXPECT_EQ(test, rtu_framer_deadline(&line->framer), RTU_NEVER);
	line_play(line, READ_REQUEST);
	KUNIT_EXPECT_EQ(test, rtu_framer_deadline(&line->framer), RTU_NEVER);
	KUNIT_EXPECT_EQ(test, line->last.start_ns, start_ns);
	KUNIT_EXPECT_EQ(test, line->last.end_ns, line->now_ns);
}

static void pending_bytes_wait_for_t35_and_the_latency(struct kunit *test)
{
	struct line *line = line_new(test, &line_glued);
	const struct rtu_timing *timing = &line->framer.timing;
	u64 deadline_ns;

	line_play(line, "0b 41 11 crc");
	line_flush(line);
	deadline_ns = rtu_framer_deadline(&line->framer);
	KUNIT_EXPECT_EQ(test, deadline_ns - line->now_ns,
			timing->t35_ns + timing->char_ns + timing->latency_ns);
	rtu_framer_expire(&line->framer, deadline_ns - 1);
	KUNIT_EXPECT_STREQ(test, line->transcript, "");
	rtu_framer_expire(&line->framer, deadline_ns);
	KUNIT_EXPECT_STREQ(test, line->transcript, "request:5");
	KUNIT_EXPECT_EQ(test, line->last.end_ns, line->now_ns);
}

/* As when the tty's worker has had to wait for the CPU. */
static void a_late_batch_is_no_silence_unless_the_timer_ran(struct kunit *test)
{
	struct line *line = line_new(test, &line_glued);

	line_play(line, "0b 03 002a");
	line_flush(line);
	line_play(line, "0004 656b");
	line->received = line->len;
	rtu_framer_receive(&line->framer, line->byte + 4, NULL, 4, line->now_ns + NSEC_PER_SEC);
	KUNIT_EXPECT_STREQ(test, line->transcript, "request:8");
}

static void bytes_that_are_judged_later_keep_their_time(struct kunit *test)
{
	struct line *line = line_new(test, &line_bytewise);
	u64 end_ns;

	line_play(line, "0b 41 112233 crc");
	end_ns = line->now_ns;
	line_play(line, "pause 0c");
	while (!line->emitted)
		line_play(line, "03");
	KUNIT_EXPECT_STREQ(test, line->transcript, "request:7");
	KUNIT_EXPECT_LT(test, abs((s64)(line->last.end_ns - end_ns)), 2 * NSEC_PER_USEC);
}

static void sending_waits_for_the_gap_after_the_last_byte(struct kunit *test)
{
	struct line *line = line_new(test, &line_fifo);

	line_play(line, READ_REQUEST);
	KUNIT_EXPECT_EQ(test, rtu_framer_quiet_ns(&line->framer, 0) - line->now_ns,
			line->framer.timing.t35_ns);
	line_set(line, &(struct rtu_settings) { .mask = RTU_SET_TX_GAP, .tx_gap_us = 40000 });
	KUNIT_EXPECT_EQ(test, rtu_framer_quiet_ns(&line->framer, 0) - line->now_ns,
			40 * NSEC_PER_MSEC);
}

static void sending_waits_for_the_rest_of_a_frame_in_the_fifo(struct kunit *test)
{
	struct line *line = line_new(test, &line_fifo);

	line_play(line, "0b 03 08 0102 0304 05");
	KUNIT_EXPECT_GT(test, rtu_framer_quiet_ns(&line->framer, 0) - line->now_ns,
			line->framer.timing.latency_ns);
}

static void sending_waits_for_the_last_echo(struct kunit *test)
{
	struct line *line = line_new(test, &line_fifo);

	line_set(line, &(struct rtu_settings) { .mask = RTU_SET_ECHO, .echo = 1 });
	line_play(line, "<" READ_REQUEST ">");
	KUNIT_EXPECT_GT(test, rtu_framer_quiet_ns(&line->framer, 0),
			line->now_ns + line->framer.timing.latency_ns);
	line_play(line, READ_REQUEST);
	KUNIT_EXPECT_EQ(test, rtu_framer_quiet_ns(&line->framer, 0) - line->now_ns,
			line->framer.timing.t35_ns);
}

static void a_change_of_mode_ends_what_is_pending(struct kunit *test)
{
	struct line *line = line_new(test, &line_bytewise);

	line_play(line, "0b 41 11 crc");
	line_set(line, &(struct rtu_settings) { .mask = RTU_SET_MODE, .mode = RTU_MODE_STRICT });
	line_play(line, READ_REQUEST);
	KUNIT_EXPECT_STREQ(test, line->transcript, "request:5");
	line_set(line, &(struct rtu_settings) { .mask = RTU_SET_MODE, .mode = RTU_MODE_ADAPTIVE });
	KUNIT_EXPECT_STREQ(test, line->transcript, "request:5 request:8");
}

static void another_change_leaves_it_pending(struct kunit *test)
{
	struct line *line = line_new(test, &line_bytewise);

	line_play(line, "0b 03 002a 00");
	line_set(line, &(struct rtu_settings) { .mask = RTU_SET_ROLE, .role = RTU_ROLE_SLAVE });
	line_play(line, "04 656b");
	KUNIT_EXPECT_STREQ(test, line->transcript, "request:8");
}

static struct kunit_case timing_cases[] = {
	KUNIT_CASE_PARAM(silences_follow_the_line, speeds_gen_params),
	KUNIT_CASE(times_that_are_set_take_over),
	KUNIT_CASE(t35_bounds_t15_and_the_gap_before_sending),
	KUNIT_CASE(a_known_frame_needs_no_timer),
	KUNIT_CASE(pending_bytes_wait_for_t35_and_the_latency),
	KUNIT_CASE(a_late_batch_is_no_silence_unless_the_timer_ran),
	KUNIT_CASE(bytes_that_are_judged_later_keep_their_time),
	KUNIT_CASE(sending_waits_for_the_gap_after_the_last_byte),
	KUNIT_CASE(sending_waits_for_the_rest_of_a_frame_in_the_fifo),
	KUNIT_CASE(sending_waits_for_the_last_echo),
	KUNIT_CASE(a_change_of_mode_ends_what_is_pending),
	KUNIT_CASE(another_change_leaves_it_pending),
	{}
};

static struct kunit_suite timing_suite = {
	.name = "rtu_timing",
	.test_cases = timing_cases,
};

kunit_test_suite(timing_suite);
