// SPDX-License-Identifier: GPL-2.0
/*
 * Strict mode: the timing of the serial line specification, at its edges.
 */
#include "scene.h"

#define STRICT		.mode = RTU_MODE_STRICT, .port = &line_bytewise

static const struct scene silences[] = {
	{ "t3.5 parts two frames", READ_REQUEST "quiet=350" READ_REPLY, "request:8 reply:13",
	  STRICT, COUNTS(rx_frames, 2) },
	{ "jitter of our clock is forgiven", READ_REQUEST "quiet=345" READ_REPLY,
	  "request:8 reply:13", STRICT },
	{ "a little less than t3.5 spoils both", READ_REQUEST "quiet=340" READ_REPLY, "gap:21",
	  STRICT, COUNTS(gap_errors, 1) },
	{ "t1.5 inside a frame is allowed", "0b 03 002a quiet=150 0004 656b", "request:8", STRICT },
	{ "a little more than t1.5 spoils it", "0b 03 002a quiet=151 0004 656b", "gap:8", STRICT },
	{ "t1.5 between all bytes is allowed", "01 quiet=150 07 quiet=150 41 quiet=150 e2",
	  "request:4", STRICT },
	{ "t3.5 inside a frame cuts it", "0b 03 002a pause 0004 656b", "crc:4 crc:4", STRICT },
	{ "a spoiled frame does not spoil the next", "0b 03 quiet=200 002a 0004 656b pause"
	  READ_REPLY, "gap:8 reply:13", STRICT },
	{ "frames with no silence between are one", READ_REQUEST READ_REPLY, "crc:21", STRICT },
	{ "a batch's own duration is no silence", READ_REPLY, "reply:13",
	  .mode = RTU_MODE_STRICT, .port = &line_packets },
	{ "a FIFO's timeout is taken for silence", READ_REPLY "pause", "crc:8 crc:5",
	  .mode = RTU_MODE_STRICT, .port = &line_fifo, COUNTS(rx_batches, 2) },
};

KUNIT_ARRAY_PARAM_DESC(silences, silences, name);

static const struct scene sizes[] = {
	{ "three bytes are a runt", "0b crc pause" READ_REQUEST, "runt:3 request:8",
	  STRICT, COUNTS(runts, 1) },
	{ "four bytes are a frame", "0b 07 crc", "request:4", STRICT },
	{ "the function's length does not matter", "0b 03 112233 crc", "request:7", STRICT },
	{ "256 bytes are a frame", "0b 41 5a*252 crc", "request:256", STRICT },
	{ "257 bytes are too many", "0b 41 5a*253 crc", "oversize:257",
	  STRICT, COUNTS(oversize, 1) },
	{ "unless their length is predicted", "0b 01 00 5a*256 crc", "reply:261", STRICT },
	{ "a long burst comes in pieces and counts once", "5a*600 pause" READ_REQUEST,
	  "oversize:256 oversize:256 oversize:88 request:8", STRICT, COUNTS(oversize, 1) },
	{ "the last piece of a burst is no frame", "5a*256" READ_REQUEST,
	  "oversize:256 oversize:8", STRICT },
};

KUNIT_ARRAY_PARAM_DESC(sizes, sizes, name);

static const struct scene faults[] = {
	{ "a wrong CRC", "0b 03 002a 0004 wrong pause" READ_REQUEST, "crc:8 request:8",
	  STRICT, COUNTS(crc_errors, 1) },
	{ "a parity error", "0b 03 parity 002a 0004 crc pause" READ_REQUEST, "parity:8 request:8",
	  STRICT, COUNTS(parity_errors, 1) },
	{ "a framing error", "framing 0b 03 002a 0004 crc", "framing:8",
	  STRICT, COUNTS(framing_errors, 1) },
	{ "an overrun", "0b 03 002a 0004 65 overrun 6b", "overrun:8", STRICT, COUNTS(overruns, 1) },
	{ "a break", "break 00 pause" READ_REQUEST, "break:1 request:8",
	  STRICT, COUNTS(breaks, 1) },
	{ "a stray byte by itself", "00 pause" READ_REQUEST, "stray:1 request:8",
	  STRICT, COUNTS(strays, 1) },
	{ "a stray byte spoils the frame that it touches", "ff" READ_REQUEST, "crc:9", STRICT },
	{ "FF FF 00 00 is no frame, though its CRC holds", "ffff 0000", "stray:4", STRICT },
	{ "a swapped CRC is refused", "0b 03 002a 0004 swapped", "crc:8",
	  STRICT, COUNTS(crc_swapped, 1) },
	{ "a swapped CRC is accepted on request", "0b 03 002a 0004 swapped", "swapped-request:8",
	  STRICT, .crc_order = RTU_CRC_EITHER },
};

KUNIT_ARRAY_PARAM_DESC(faults, faults, name);

static struct line *strict_line(struct kunit *test)
{
	struct line *line = line_new(test, &line_bytewise);

	line_set(line, &(struct rtu_settings) { .mask = RTU_SET_MODE, .mode = RTU_MODE_STRICT });
	return line;
}

/* A byte that starts just within t3.5 takes one more character to arrive. */
static void a_frame_ends_once_no_byte_can_have_started_within_t35(struct kunit *test)
{
	struct line *line = strict_line(test);

	line_play(line, READ_REQUEST "quiet=449");
	KUNIT_EXPECT_STREQ(test, line->transcript, "");
	line_play(line, "quiet=2");
	KUNIT_EXPECT_STREQ(test, line->transcript, "request:8");
}

static void silences_that_are_set_replace_the_specification(struct kunit *test)
{
	struct line *line = strict_line(test);

	/* 4.4 and 8.7 characters. */
	line_set(line, &(struct rtu_settings) {
		.mask = RTU_SET_T15 | RTU_SET_T35, .t15_us = 5000, .t35_us = 10000,
	});
	line_play(line, "01 07 quiet=400 41e2 quiet=900 01 07 quiet=800 41e2 silence");
	KUNIT_EXPECT_STREQ(test, line->transcript, "request:4 gap:4");
}

static struct kunit_case strict_cases[] = {
	SCENE_CASE(silences),
	SCENE_CASE(sizes),
	SCENE_CASE(faults),
	KUNIT_CASE(a_frame_ends_once_no_byte_can_have_started_within_t35),
	KUNIT_CASE(silences_that_are_set_replace_the_specification),
	{}
};

static struct kunit_suite strict_suite = {
	.name = "rtu_strict",
	.test_cases = strict_cases,
};

kunit_test_suite(strict_suite);
