// SPDX-License-Identifier: GPL-2.0
/*
 * What the framer makes of our own frames: which way they run, and their echo.
 */
#include "scene.h"

#define MASTER		.role = RTU_ROLE_MASTER
#define SLAVE		.role = RTU_ROLE_SLAVE
#define ECHO_ON		.echo = true

/* Only the role and the traffic can tell which way a WRITE_FRAME runs. */
static const struct scene roles[] = {
	{ "the copy of a write is its reply", WRITE_FRAME "pause" WRITE_FRAME "pause" WRITE_FRAME,
	  "request:8 reply:8 request:8" },
	{ "a broadcast has no reply", "00 06 0001 0203 crc pause 00 06 0001 0203 crc",
	  "request:8 request:8" },
	{ "a master hears replies", WRITE_FRAME, "reply:8", MASTER },
	{ "a master still knows a request by its length", READ_REQUEST, "request:8", MASTER },
	{ "a master sends requests", WRITE_FRAME "pause" SEND(WRITE_FRAME) SEND(READ_REPLY),
	  "reply:8 sent-request:8 sent-request:13", MASTER },
	{ "a slave sends replies", SEND(WRITE_FRAME), "sent-reply:8", SLAVE },
	{ "a write to a slave that is repeated is a request", WRITE_FRAME "pause" WRITE_FRAME,
	  "request:8 request:8", SLAVE, .address = 11 },
	{ "a slave hears its neighbour reply", WRITE_FRAME "pause" WRITE_FRAME,
	  "request:8 reply:8", SLAVE, .address = 12 },
	{ "with no role, we answer what we have heard", WRITE_FRAME "pause" SEND(WRITE_FRAME),
	  "request:8 sent-reply:8" },
	{ "with no role, we do not answer ourselves", SEND(WRITE_FRAME) SEND(WRITE_FRAME),
	  "sent-request:8 sent-request:8" },
	{ "with no role, a master can turn slave",
	  SEND(READ_REQUEST) "silence 0c 07 crc pause" WRITE_FRAME "pause" SEND(WRITE_FRAME),
	  "sent-request:8 request:4 request:8 sent-reply:8" },
	{ "an exception of any length is a reply", SEND("0b 83 02 00 crc"), "sent-reply:6" },
	{ "bytes too few for a frame have no kind", SEND("0b 03"), "sent-bytes:2" },
	{ "sending ends what is pending", "0b 03 08 0102" SEND(READ_REQUEST) READ_REPLY,
	  "crc:5 sent-request:8 reply:13" },
};

KUNIT_ARRAY_PARAM_DESC(roles, roles, name);

static const struct scene echo_on[] = {
	{ "the echo is removed", SEND(READ_REQUEST) READ_REQUEST "pause" READ_REPLY,
	  "sent-request:8 echo:8 reply:13", ECHO_ON, .at_once = true, COUNTS(echoes, 1) },
	{ "a reply that equals the request is kept",
	  SEND(WRITE_FRAME) WRITE_FRAME "pause" WRITE_FRAME, "sent-request:8 echo:8 reply:8",
	  ECHO_ON, .at_once = true, COUNTS(echo_bytes, 8) },
	{ "a slave's echo is removed", READ_REQUEST "pause" SEND(READ_REPLY) READ_REPLY,
	  "request:8 sent-reply:13 echo:13", ECHO_ON, .at_once = true },
	{ "an echo need not be a frame", SEND("55 aa") "55 aa", "sent-bytes:2 echo:2",
	  ECHO_ON, .at_once = true },
	{ "a stray byte may come before it",
	  SEND(READ_REQUEST) "00" READ_REQUEST "pause" READ_REPLY,
	  "sent-request:8 stray:1 echo:8 reply:13", ECHO_ON, COUNTS(collisions, 0) },
	{ "a changed echo is a collision", SEND(READ_REQUEST) "0b 03 002a 0000 656b",
	  "sent-request:8 crc:8", ECHO_ON, COUNTS(collisions, 1) },
	{ "so is an echo with an error", SEND(READ_REQUEST) "0b 03 framing 002a 0004 crc",
	  "sent-request:8 framing:8", ECHO_ON, COUNTS(collisions, 1) },
	{ "a reply in its place is kept", SEND(READ_REQUEST) "pause" READ_REPLY,
	  "sent-request:8 reply:13", ECHO_ON, COUNTS(missing_echoes, 1) },
	{ "an echo is not awaited for ever", SEND(WRITE_FRAME) "silence" WRITE_FRAME,
	  "sent-request:8 reply:8", ECHO_ON, COUNTS(missing_echoes, 1) },
	{ "strict mode removes it too", SEND(WRITE_FRAME) WRITE_FRAME "pause" WRITE_FRAME,
	  "sent-request:8 echo:8 reply:8", ECHO_ON,
	  .mode = RTU_MODE_STRICT, .port = &line_bytewise },
	{ "strict mode counts a collision too", SEND(READ_REQUEST) "0b 03 002a 0000 656b",
	  "sent-request:8 crc:8", ECHO_ON, .mode = RTU_MODE_STRICT, .port = &line_bytewise,
	  COUNTS(collisions, 1) },
};

KUNIT_ARRAY_PARAM_DESC(echo_on, echo_on, name);

static const struct scene echo_off[] = {
	{ "a copy of a read is kept, and counted",
	  SEND(READ_REQUEST) READ_REQUEST "pause" READ_REPLY,
	  "sent-request:8 request:8 reply:13", COUNTS(likely_echoes, 1) },
	{ "a reply is not counted", SEND(READ_REQUEST) "pause" READ_REPLY,
	  "sent-request:8 reply:13", COUNTS(likely_echoes, 0) },
	{ "nor is a copy that comes late", SEND(READ_REQUEST) "silence" READ_REQUEST,
	  "sent-request:8 request:8", COUNTS(likely_echoes, 0) },
	{ "one copy of a write is its reply", SEND(WRITE_FRAME) "pause" WRITE_FRAME,
	  "sent-request:8 reply:8", COUNTS(likely_echoes, 0) },
	{ "so is one copy of a vendor's request", SEND("0b 41 11 crc") "pause 0b 41 11 crc",
	  "sent-request:5 reply:5", COUNTS(likely_echoes, 0) },
	{ "two copies of a write are counted", SEND(WRITE_FRAME) WRITE_FRAME "pause" WRITE_FRAME,
	  "sent-request:8 reply:8 request:8", COUNTS(likely_echoes, 1) },
	{ "a copy of a broadcast is counted", SEND("00 06 0001 0203 crc") "00 06 0001 0203 crc",
	  "sent-request:8 request:8", COUNTS(likely_echoes, 1) },
	{ "a copy of an exception is counted", SEND("0b 83 02 crc") "0b 83 02 crc",
	  "sent-reply:5 reply:5", COUNTS(likely_echoes, 1) },
};

KUNIT_ARRAY_PARAM_DESC(echo_off, echo_off, name);

#define LONG_WRITE	" | 0b 10 0000 01fb f6 1234*507 crc "

static const struct scene send_flags[] = {
	{ "a frame that is sent in pieces has one echo",
	  SEND("open 0b 03 002a") "0b 03 002a stall" SEND("more" READ_REQUEST) "0004 656b pause"
	  READ_REPLY, "sent-request:4 sent-request:8 echo:8 reply:13", ECHO_ON, .at_once = true },
	{ "closing a frame does not bring back its echo",
	  SEND("open" WRITE_FRAME) WRITE_FRAME "0b" SEND("more" WRITE_FRAME) "06 0001 0203 99c1",
	  "sent-request:8 echo:8 sent-request:8 reply:8", ECHO_ON, COUNTS(missing_echoes, 0) },
	{ "closing a frame leaves its reply to complete",
	  SEND("open 0b 41 11 crc") "0b 41 22" SEND("more 0b 41 11 crc") "33 0aa1",
	  "sent-request:5 sent-request:5 reply:6" },
	{ "a private frame loses its echo once the line has shown one",
	  SEND(READ_REQUEST) READ_REQUEST SEND("private" WRITE_FRAME) WRITE_FRAME "pause"
	  WRITE_FRAME, "sent-request:8 request:8 sent-request:8 echo:8 reply:8",
	  COUNTS(echoes, 1) },
	{ "in doubt, the reply is still awaited after one copy",
	  SEND("private" WRITE_FRAME) WRITE_FRAME "pause" WRITE_FRAME,
	  "sent-request:8 reply:8 reply:8", COUNTS(likely_echoes, 1) },
	{ "an echo may have 1023 bytes", SEND(LONG_WRITE) LONG_WRITE,
	  "sent-request:1023 echo:1023", ECHO_ON, .at_once = true, .port = &line_bytewise },
	{ "in strict mode too", SEND(LONG_WRITE) LONG_WRITE, "sent-request:1023 echo:1023", ECHO_ON,
	  .mode = RTU_MODE_STRICT, .port = &line_bytewise },
	{ "an echo may wait for RTS", SEND(WRITE_FRAME) "quiet=8700" WRITE_FRAME,
	  "sent-request:8 echo:8", ECHO_ON, .port = &line_fifo },
};

KUNIT_ARRAY_PARAM_DESC(send_flags, send_flags, name);

static void turning_echo_off_ends_the_wait_for_it(struct kunit *test)
{
	struct line *line = line_new(test, &line_glued);

	line_set(line, &(struct rtu_settings) { .mask = RTU_SET_ECHO, .echo = 1 });
	line_play(line, SEND(WRITE_FRAME));
	line_set(line, &(struct rtu_settings) { .mask = RTU_SET_ECHO, .echo = 0 });
	line_play(line, WRITE_FRAME "silence");
	KUNIT_EXPECT_STREQ(test, line->transcript, "sent-request:8 reply:8");
	KUNIT_EXPECT_EQ(test, line->framer.counters.missing_echoes, 0);
}

static void a_transaction_is_a_request_in_any_role(struct kunit *test)
{
	static const u8 bytes[] = { 0x01, 0x07, 0x41, 0xe2 };
	struct rtu_frame frame = { .flags = RTU_FLAG_REQUEST, .data = bytes, .len = sizeof(bytes) };
	struct line *line = line_new(test, &line_glued);

	line_set(line, &(struct rtu_settings) { .mask = RTU_SET_ROLE, SLAVE });
	rtu_framer_send(&line->framer, &frame, 0);
	KUNIT_EXPECT_EQ(test, frame.flags, RTU_FLAG_REQUEST);
}

static struct kunit_case sending_cases[] = {
	SCENE_CASE(roles),
	KUNIT_CASE(a_transaction_is_a_request_in_any_role),
	SCENE_CASE(echo_on),
	SCENE_CASE(echo_off),
	SCENE_CASE(send_flags),
	KUNIT_CASE(turning_echo_off_ends_the_wait_for_it),
	{}
};

static struct kunit_suite sending_suite = {
	.name = "rtu_sending",
	.test_cases = sending_cases,
};

kunit_test_suite(sending_suite);
