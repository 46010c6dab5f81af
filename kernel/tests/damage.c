// SPDX-License-Identifier: GPL-2.0
/*
 * Adaptive mode on a damaged line. Damage must cost only the damaged frame, be
 * counted under its own name, and never make a frame that nobody sent.
 */
#include <linux/prandom.h>
#include <linux/string.h>
#include <linux/tty.h>

#include "scene.h"

#define EXCHANGE	READ_REQUEST "pause" READ_REPLY "pause "

/* WRITE_FRAME, as another frame's data. */
#define NESTED_WRITE	" 0b0600010203 99c1 "

static const struct scene faults[] = {
	{ "a wrong CRC", "0b 03 002a 0004 wrong pause" READ_REPLY, "crc:8 reply:13",
	  COUNTS(crc_errors, 1) },
	{ "two wrong CRCs are two faults", "0b 03 002a 0004 wrong pause 0b 03 02 1122 wrong pause"
	  READ_REQUEST, "crc:8 crc:7 request:8", COUNTS(crc_errors, 2) },
	{ "a runt", "0b 03 silence" READ_REQUEST, "runt:2 request:8", COUNTS(runts, 1) },
	{ "a runt in front of a frame", "0b 03 55 pause" READ_REQUEST, "runt:3 request:8",
	  COUNTS(recovered, 1) },
	{ "a lost byte", READ_REQUEST "pause 0b 03 08 0102 0304 05 0708 44cb pause" READ_REQUEST,
	  "request:8 crc:12 request:8" },
	{ "an added byte", READ_REQUEST "pause 0b 03 08 0102 0304 77 0506 0708 44cb pause"
	  READ_REQUEST, "request:8 crc:14 request:8" },
	{ "a changed address", READ_REQUEST "pause 4b 03 08 0102 0304 0506 0708 44cb pause"
	  READ_REQUEST, "request:8 crc:13 request:8" },
	{ "a count that claims the following frames",
	  READ_REQUEST "pause 0b 03 88 0102 0304 0506 0708 44cb pause" EXCHANGE,
	  "request:8 crc:13 request:8 reply:13" },
	{ "a long frame that is cut off", "0b 10 0000 0020 40 1122 3344 pause" EXCHANGE,
	  "crc:11 request:8 reply:13" },
	{ "a damaged frame in front of a vendor's",
	  "0b 41 112233 crc pause 0b 41 44 crc silence 0b 03 002a 0004 wrong pause 0b 41 1122 crc",
	  "request:7 reply:5 crc:8 request:6" },
	{ "noise in front of the reply that is asked for", READ_REQUEST "pause 5a5a5a" READ_REPLY,
	  "request:8 runt:3 reply:13" },
	{ "a cut-off frame that claims to end where a later one does",
	  "0b 10 0000 000b 16 1122 3344 pause" EXCHANGE EXCHANGE,
	  "crc:11 request:8 reply:13 request:8 reply:13" },
	{ "a vendor's damaged frame", "0b 41 112233 wrong pause" EXCHANGE,
	  "crc:7 request:8 reply:13" },
	{ "an oversized burst", "5a*600 pause" READ_REQUEST,
	  "oversize:256 oversize:256 oversize:88 request:8", COUNTS(oversize, 1) },
};

KUNIT_ARRAY_PARAM_DESC(faults, faults, name);

/* The CRC of each of these frames is right. */
static const struct scene error_flags[] = {
	{ "a parity error", "0b 03 parity 002a 0004 crc pause" READ_REPLY, "parity:8 reply:13",
	  COUNTS(parity_errors, 1) },
	{ "a framing error in the first byte", "framing 0b 03 002a 0004 crc pause" READ_REPLY,
	  "framing:8 reply:13", COUNTS(framing_errors, 1) },
	{ "an overrun in the last byte", "0b 03 002a 0004 65 overrun 6b pause" READ_REPLY,
	  "overrun:8 reply:13", COUNTS(overruns, 1) },
	{ "a break inside a frame", "0b 03 break 002a 0004 crc pause" READ_REPLY,
	  "break:8 reply:13", COUNTS(breaks, 1) },
	{ "a break between frames", READ_REQUEST "break 00" READ_REPLY,
	  "request:8 break:1 reply:13" },
	{ "an error in a vendor's frame", "0b 41 11 parity 2233 crc", "parity:7" },
	{ "an error does not touch the frame before it", READ_REQUEST "parity 55",
	  "request:8 parity:1" },
};

KUNIT_ARRAY_PARAM_DESC(error_flags, error_flags, name);

static const struct scene stray_bytes[] = {
	{ "00 in front of a frame", "00" READ_REQUEST, "stray:1 request:8",
	  .at_once = true, COUNTS(strays, 1) },
	{ "FF in front of a frame", "ff" READ_REQUEST, "stray:1 request:8", .at_once = true },
	{ "several on both sides of each frame",
	  "00ff" READ_REQUEST "0000 pause ff" READ_REPLY "00",
	  "stray:2 request:8 stray:3 reply:13 stray:1", .port = &line_glued },
	{ "00 in front of a broadcast", "00 | 00 06 0001 0203 crc", "stray:1 request:8" },
	{ "00 in front of address 6, which looks like a broadcast", "00 | 06 03 0000 0001 crc",
	  "stray:1 request:8" },
	{ "00 in front of a reserved function", "00 | 0b 5a 1122 crc", "stray:1 request:6" },
	{ "FF behind a vendor's frame", "0b 41 112233 crc ff", "request:7 stray:1" },
	{ "00 behind a vendor's frame, where strays are common",
	  "00" READ_REQUEST "silence 0b 41 112233 crc 00", "stray:1 request:8 request:7 stray:1" },
	{ "00 behind a repeated request, which then looks like its reply",
	  "00 | 0b 03 0400 0002 crc 00 silence 0b 03 0400 0002 crc 00",
	  "stray:1 request:8 stray:1 request:8 stray:1" },
	{ "FF FF 00 00 is no frame, though its CRC holds", "ffff 0000", "stray:4" },
};

KUNIT_ARRAY_PARAM_DESC(stray_bytes, stray_bytes, name);

static const struct scene nested_frames[] = {
	{ "stay in a request with a wrong CRC", "0b 10 0000 0006 0c 1122" NESTED_WRITE "3344 wrong",
	  "crc:21" },
	{ "stay there when the reply follows",
	  "0b 10 0000 0006 0c 1122" NESTED_WRITE "3344 wrong pause 0b 10 0000 0006 crc",
	  "crc:21 reply:8" },
	{ "stay at the very end of its data", "0b 10 0000 0005 0a 1122" NESTED_WRITE "wrong pause"
	  READ_REQUEST, "crc:19 request:8" },
	{ "stay in a request with a parity error",
	  "0b 10 0000 0006 0c parity 1122" NESTED_WRITE "3344 crc", "parity:21" },
	{ "stay in a reply whose count is damaged",
	  "0b 03 0000 0006 crc pause 0b 03 0d 1122" NESTED_WRITE "3344 wrong", "request:8 crc:17" },
	{ "stay in a reply whose function is damaged",
	  "0b 03 0000 0006 crc pause 0b 33 0c 1122" NESTED_WRITE "3344 wrong", "request:8 crc:17" },
	{ "stay in noise that no gap parts them from", "5a*9" NESTED_WRITE "5a*9", "crc:26",
	  .port = &line_bytewise },
};

KUNIT_ARRAY_PARAM_DESC(nested_frames, nested_frames, name);

static void noise_makes_no_frame(struct kunit *test)
{
	static const struct port * const ports[] = { &line_bytewise, &line_fifo, &line_glued };
	struct rnd_state random;

	prandom_seed_state(&random, 1);
	for (unsigned int i = 0; i < ARRAY_SIZE(ports); i++) {
		struct line *line = line_new(test, ports[i]);

		while (line->len < LINE_BYTES - RTU_FRAME_MAX)
			line_put(line, prandom_u32_state(&random), 0);
		line_play(line, "pause" EXCHANGE "silence");
		KUNIT_EXPECT_EQ_MSG(test, line->framer.counters.frame_bytes, 8 + 13, "%s",
				    ports[i]->name);
	}
}

/* Each third byte starts the header of a 255-byte reply. */
static void a_flood_of_headers_ends_with_silence(struct kunit *test)
{
	struct line *line = line_new(test, &line_packets);

	line_play(line, "0b03fa*2000 silence" EXCHANGE "silence");
	KUNIT_EXPECT_EQ(test, line->framer.counters.rejected_bytes, 6000);
	KUNIT_EXPECT_EQ(test, line->framer.counters.rx_frames, 2);
}

/* As ftdi_sio and pl2303 report a glitch. */
static void an_error_on_a_whole_packet_spoils_no_frame(struct kunit *test)
{
	struct line *line = line_new(test, &line_glued);

	line_play(line, SEND(READ_REQUEST) "fe" READ_REPLY);
	memset(line->flag, TTY_FRAME, line->len);
	line_flush(line);
	KUNIT_EXPECT_STREQ(test, line->transcript, "sent-request:8 framing:1 reply:13");
}

static void an_error_that_is_not_heeded_spoils_no_frame(struct kunit *test)
{
	struct line *line = line_new(test, &line_bytewise);

	rtu_framer_heed(&line->framer, BIT(TTY_BREAK));
	line_play(line, "0b 03 parity 002a 0004 crc pause 0b 03 break 002a 0004 crc silence");
	line_set(line, &(struct rtu_settings) { .mask = RTU_SET_MODE, .mode = RTU_MODE_STRICT });
	line_play(line, "0b 03 parity 002a 0004 crc silence");
	KUNIT_EXPECT_STREQ(test, line->transcript, "request:8 break:8 parity:8");
}

static struct kunit_case damage_cases[] = {
	SCENE_CASE(faults),
	SCENE_CASE(error_flags),
	KUNIT_CASE(an_error_on_a_whole_packet_spoils_no_frame),
	KUNIT_CASE(an_error_that_is_not_heeded_spoils_no_frame),
	SCENE_CASE(stray_bytes),
	SCENE_CASE(nested_frames),
	KUNIT_CASE(noise_makes_no_frame),
	KUNIT_CASE(a_flood_of_headers_ends_with_silence),
	{}
};

static struct kunit_suite damage_suite = {
	.name = "rtu_damage",
	.test_cases = damage_cases,
};

kunit_test_suite(damage_suite);
