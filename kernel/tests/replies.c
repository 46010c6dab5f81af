// SPDX-License-Identifier: GPL-2.0
/*
 * The awaited reply, and frames that silence interrupts.
 */
#include "scene.h"

#define ASK		SEND(READ_REQUEST)
#define ASK_SIX		SEND("0b 03 0000 0006 crc")

/* A reply of six registers that spell WRITE_FRAME, in three parts. */
#define BEFORE_NESTED	" 0b 03 0c 1122 "
#define NESTED		" 0b0600010203 99c1 "
#define AFTER_NESTED	" 3344 e1f7 "

static const struct scene pauses[] = {
	{ "in a reply", ASK "0b 03 08 0102 stall 0304 0506 0708 44cb", "sent-request:8 reply:13",
	  .at_once = true },
	{ "after each byte of a request",
	  "0b stall 03 stall 00 stall 2a stall 00 stall 04 stall 65 stall 6b", "request:8",
	  .at_once = true },
	{ "after the first byte of a broadcast", "00 stall 06 0001 0203 98ba", "request:8",
	  .at_once = true },
	{ "in a vendor's reply", SEND("0b 41 11 crc") "0b 41 22 stall 33 0aa1",
	  "sent-request:5 reply:6" },
	{ "in a reply from another address", ASK "0c 03 02 stall 1234 98f2",
	  "sent-request:8 reply:7", .at_once = true },
	{ "in front of a last 00", SEND("0b 03 0010 0002 crc") "0b 03 04 0000 02c5 91 stall 00",
	  "sent-request:8 reply:9", .at_once = true },
	{ "on both sides of data that spells a frame",
	  ASK_SIX BEFORE_NESTED "stall" NESTED "stall" AFTER_NESTED, "sent-request:8 reply:17",
	  .at_once = true },
	{ "in front of such data, in the reply to another master",
	  "0b 03 0000 0006 crc pause" BEFORE_NESTED "stall" NESTED AFTER_NESTED,
	  "request:8 reply:17", .at_once = true },
	{ "half a frame does not delay a whole one", "0b 10 0000 0020 40 11 stall" READ_REQUEST,
	  "crc:8 request:8", .at_once = true },
	{ "nor one that pauses too", "0b 10 0000 0020 40 11 stall 0b 03 002a stall 0004 656b",
	  "crc:8 request:8", .at_once = true },
	{ "half a reply does not delay the whole", ASK "0b 03 08 0102 stall" READ_REPLY,
	  "sent-request:8 crc:5 reply:13", .at_once = true },
	{ "nor another master's retry", READ_REQUEST "pause 0b 03 08 01 stall" READ_REQUEST,
	  "request:8 crc:4 request:8", .at_once = true },
	{ "our retry ends half a reply", ASK "0b 03 08 0102 stall" ASK READ_REPLY,
	  "sent-request:8 crc:5 sent-request:8 reply:13", .at_once = true },
	{ "what cannot complete is rejected at the silence", "0b 03 002a 0004 wrong stall", "crc:8",
	  .at_once = true },
};

KUNIT_ARRAY_PARAM_DESC(pauses, pauses, name);

static const struct scene awaited[] = {
	{ "at address 0", SEND("00 04 1000 0001 crc") "00 04 02 1234 crc", "sent-request:8 reply:7",
	  .at_once = true },
	{ "of 200 registers", SEND("0b 03 0000 00c8 crc") "0b 03 90 1234*200 crc",
	  "sent-request:8 reply:405", .at_once = true },
	{ "of 200 registers, whatever its count",
	  SEND("0b 03 0000 00c8 crc") "0b 03 ff 1234*200 crc",
	  "sent-request:8 reply:405", .at_once = true },
	{ "of 1023 bytes", SEND("0b 03 0000 01fd crc") "0b 03 fa 1234*509 crc",
	  "sent-request:8 reply:1023", .at_once = true },
	{ "of 1024 bytes to a vendor's function", SEND("0b 41 11 crc") "0b 41 5a*1020 crc",
	  "sent-request:5 reply:1024" },
	{ "to a write, in the shape of a read's", SEND(WRITE_FRAME) "0b 06 02 0203 crc",
	  "sent-request:8 reply:7" },
	{ "with a byte too many", ASK "0b 03 08 0102 0304 0506 0708 55 crc",
	  "sent-request:8 reply:14" },
	{ "but not one that has lost a last 00",
	  SEND("0b 03 0010 0002 crc") "0b 03 04 0000 02c5 91", "sent-request:8 crc:8" },
	{ "even if it is then our request", SEND("01 07 41e2") "01 07 41e2",
	  "sent-request:4 crc:4" },
	{ "behind noise", ASK "5a33 7788 1234" READ_REPLY, "sent-request:8 crc:6 reply:13",
	  .at_once = true, COUNTS(recovered, 1) },
	{ "behind a late one", ASK "0c 03 02 1234 crc pause" READ_REPLY,
	  "sent-request:8 reply:7 reply:13", .at_once = true },
};

KUNIT_ARRAY_PARAM_DESC(awaited, awaited, name);

/* The first byte of this exception's CRC is a code, and the CRC with that code ends in 00. */
#define ASK_FOUR	SEND("04 04 0000 0001 crc")
#define NO_CODE		" 04 84 0313 "

static const struct scene odd_replies[] = {
	{ "an exception without its code", ASK "0b 83 crc", "sent-request:8 reply:4" },
	{ "even if its CRC starts like a code", ASK_FOUR NO_CODE, "sent-request:8 reply:4" },
	{ "but not where exceptions have codes", ASK "0b 83 02 crc pause" ASK_FOUR NO_CODE,
	  "sent-request:8 reply:5 sent-request:8 crc:4" },
	{ "where a last 00 may still come",
	  ASK "0b 83 02 crc pause" ASK_FOUR NO_CODE "stall 00",
	  "sent-request:8 reply:5 sent-request:8 reply:5" },
	{ "an exception with a code of two bytes", SEND("0b 03 0000 0001 crc") "0b 83 0002 crc",
	  "sent-request:8 reply:6" },
	{ "a read without its count", ASK "0b 03 1122 3344 5566 7788 crc",
	  "sent-request:8 reply:12" },
	{ "a read of zeros without its count", ASK "0b 03 00*8 crc", "sent-request:8 reply:12" },
	{ "no count, between stray bytes", ASK "00 | 0b 03 1122 3344 5566 7788 crc 00",
	  "sent-request:8 stray:1 reply:12 stray:1" },
	{ "no count, and the length of a request",
	  SEND("0b 03 0000 0002 crc") "0b 03 1122 3344 crc", "sent-request:8 reply:8" },
	{ "but another master's request stays one", ASK "0b 03 0100 0002 crc",
	  "sent-request:8 request:8" },
	{ "a count in registers", SEND("0b 03 0000 0001 crc") "0b 03 01 1122 crc",
	  "sent-request:8 reply:7" },
	{ "less data than the count says", ASK "0b 03 08 1122 crc", "sent-request:8 reply:7" },
	{ "a bare confirmation of a write", SEND(WRITE_FRAME) "0b 06 crc",
	  "sent-request:8 reply:4" },
	{ "a diagnostic of an odd length", SEND("0b 08 0000 1122 crc") "0b 08 0000 1122 33 crc",
	  "sent-request:8 reply:9" },
	{ "a read from address 0", ASK "00 03 08 0102 0304 0506 0708 crc",
	  "sent-request:8 reply:13" },
	{ "an exception from address 0", ASK "00 83 02 crc", "sent-request:8 reply:5" },
	{ "a write confirmed from address 0", SEND(WRITE_FRAME) "00 06 0001 0203 crc",
	  "sent-request:8 reply:8" },
	{ "but another master's broadcast stays one", SEND(WRITE_FRAME) "00 06 0001 0204 crc",
	  "sent-request:8 request:8" },
	{ "an odd length from another address", ASK "0c 03 04 1122 3344 55 crc",
	  "sent-request:8 reply:10" },
};

KUNIT_ARRAY_PARAM_DESC(odd_replies, odd_replies, name);

static const struct progress {
	const char *name;
	const char *script;
	bool receiving;
} progresses[] = {
	{ "nothing", ASK, false },
	{ "the address", ASK "0b", true },
	{ "half the reply", ASK "0b 03 08 0102", true },
	{ "half the reply and a pause", ASK "0b 03 08 0102 stall", true },
	{ "half the reply and no more", ASK "0b 03 08 0102 silence", false },
	{ "half an exception", ASK "0b 83 02", true },
	{ "the reply behind a stray byte", ASK "00 0b 03 08", true },
	{ "a vendor's reply", SEND("0b 41 11 crc") "0b 41 2233 crc", true },
	{ "the whole reply", ASK READ_REPLY, false },
	{ "a bad CRC", ASK "0b 03 08 0102 0304 0506 0708 wrong", false },
	{ "a bad CRC behind a write", SEND("0b 10 0000 0001 02 1122 crc") "0b 10 0000 0001 wrong",
	  false },
	{ "stray bytes", ASK "00 ff", false },
	{ "another address", ASK "0c 03 08 0102", true },
	{ "another function", ASK "0b 04 08 0102", false },
	{ "our echo", SEND(READ_REQUEST) READ_REQUEST SEND("private" READ_REQUEST) "0b 03 002a",
	  false },
};

KUNIT_ARRAY_PARAM_DESC(progresses, progresses, name);

static void tells_whether_the_reply_is_arriving(struct kunit *test)
{
	const struct progress *progress = test->param_value;
	struct line *line = line_new(test, &line_bytewise);

	line_play(line, progress->script);
	KUNIT_EXPECT_EQ(test, rtu_framer_receiving(&line->framer), progress->receiving);
}

static void half_a_reply_does_not_hold_off_a_retry(struct kunit *test)
{
	struct line *line = line_new(test, &line_fifo);

	line_play(line, ASK "0b 03 08 0102 0304 05 stall");
	KUNIT_EXPECT_EQ(test, line->emitted, 0);
	KUNIT_EXPECT_LT(test, rtu_framer_quiet_ns(&line->framer, 0), line->now_ns);
}

static struct kunit_case replies_cases[] = {
	SCENE_CASE(pauses),
	SCENE_CASE(awaited),
	SCENE_CASE(odd_replies),
	KUNIT_CASE_PARAM(tells_whether_the_reply_is_arriving, progresses_gen_params),
	KUNIT_CASE(half_a_reply_does_not_hold_off_a_retry),
	{}
};

static struct kunit_suite replies_suite = {
	.name = "rtu_replies",
	.test_cases = replies_cases,
};

kunit_test_suite(replies_suite);
