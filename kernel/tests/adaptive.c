// SPDX-License-Identifier: GPL-2.0
/*
 * Adaptive mode on a line without damage: frames that the port glues or splits,
 * frames of unknown length, and frames whose CRC also holds at another length.
 */
#include "scene.h"

#define VENDOR_FRAME	" | 0b 41 112233 crc "

static const struct scene clean[] = {
	{ "a conversation", READ_REQUEST "pause" READ_REPLY "pause" WRITE_FRAME "pause" WRITE_FRAME,
	  "request:8 reply:13 request:8 reply:8", .at_once = true, COUNTS(frame_bytes, 37) },
	{ "a device that answers after 2.6 characters", READ_REQUEST "quiet=260" READ_REPLY,
	  "request:8 reply:13", .at_once = true },
	{ "frames with no silence between", READ_REQUEST READ_REPLY READ_REQUEST READ_REPLY,
	  "request:8 reply:13 request:8 reply:13", .at_once = true, COUNTS(recovered, 0) },
	{ "requests that go unanswered",
	  READ_REQUEST "pause" READ_REQUEST "pause 0c 04 0000 0001 crc",
	  "request:8 request:8 request:8", .at_once = true },
	{ "a reply that comes after the next request",
	  READ_REQUEST "pause 0c 04 0000 0001 crc pause" READ_REPLY,
	  "request:8 request:8 reply:13" },
	{ "a reply that nobody asked for", "0b 11 03 2aff01 crc", "reply:8", .at_once = true },
	{ "a gap that the port can explain", "0b 03 002a quiet=3000 0004 656b", "request:8",
	  .at_once = true },
	{ "a gap that nothing explains", "0b 03 002a silence 0004 656b", "crc:4 crc:4" },
	{ "a broadcast", "00 06 0001 0203 crc pause" READ_REQUEST, "request:8 request:8",
	  .at_once = true, COUNTS(broadcasts, 1) },
	{ "address 255", "ff 03 0000 0001 crc silence ff 03 02 1234 crc", "request:8 reply:7" },
	{ "a request with a field out of range", "0b 03 0000 0100 crc pause 0b 83 03 crc",
	  "request:8 reply:5", COUNTS(exceptions, 1) },
	{ "a coil that is neither on nor off", "0b 05 0001 1234 crc pause" READ_REQUEST,
	  "request:8 request:8" },
	{ "a vendor's exception code", READ_REQUEST "pause 0b 83 55 crc pause" READ_REQUEST,
	  "request:8 reply:5 request:8" },
	{ "a busy device is counted", READ_REQUEST "pause 0b 83 06 crc", "request:8 reply:5",
	  COUNTS(busy, 1) },
	{ "a negative acknowledge is counted", READ_REQUEST "pause 0b 83 07 crc",
	  "request:8 reply:5", COUNTS(naks, 1) },
	{ "a frame spelled in a frame's data stays there",
	  "0b 10 0000 0005 0a 0b0600010203 99c1 0000 crc", "request:19", .at_once = true },
};

KUNIT_ARRAY_PARAM_DESC(clean, clean, name);

static const struct scene unknown_lengths[] = {
	{ "a vendor's frame ends at silence", VENDOR_FRAME, "request:7" },
	{ "or at its reply", VENDOR_FRAME "pause 0b 41 4455 crc", "request:7 reply:6" },
	{ "or at a known frame", VENDOR_FRAME "pause" READ_REQUEST, "request:7 request:8" },
	{ "without silence, if both come in one batch", VENDOR_FRAME "pause" READ_REQUEST,
	  "request:7 request:8", .at_once = true, .port = &line_glued },
	{ "or at another vendor's frame", VENDOR_FRAME "pause 0c 64 778899 crc",
	  "request:7 request:7" },
	{ "or at a reserved function", VENDOR_FRAME "pause 0c 5a 3344 crc", "request:7 request:6" },
	{ "it may have 256 bytes", "0b 41 5a*252 crc", "request:256" },
	{ "but not 257", "0b 41 5a*253 crc", "oversize:257" },
	{ "a reserved function ends at silence", "0b 5a 1122 crc", "request:6" },
	{ "or at a frame", "0b 5a 1122 crc pause" READ_REQUEST, "request:6 request:8" },
	{ "a loopback may have any even length",
	  "0b 08 0000 112233445566 crc pause 0b 08 0000 112233445566 crc", "request:12 reply:12" },
	{ "but no odd one", "0b 08 0000 1122334455 crc", "crc:11" },
	{ "a count that is too small", READ_REQUEST "pause 0b 03 04 0102 0304 0506 0708 crc",
	  "request:8 reply:13" },
	{ "a count that is too large", READ_REQUEST "pause 0b 03 20 0102 0304 0506 0708 crc",
	  "request:8 reply:13" },
};

KUNIT_ARRAY_PARAM_DESC(unknown_lengths, unknown_lengths, name);

/* A frame that ends in 00 is valid without it, and any frame is valid with one more. */
#define REPLY_FROM_REQUEST	" | 0b 03 04 0000 02c5 9100 "
#define REQUEST_FROM_REPLY	" | 0b 03 027d 0001 1500 "

static const struct scene zero_crcs[] = {
	{ "a reply that begins with a valid request",
	  "0b 03 0010 0002 crc pause" REPLY_FROM_REQUEST, "request:8 reply:9", .at_once = true },
	{ "that reply without its request", REPLY_FROM_REQUEST, "reply:9" },
	{ "that reply in front of another frame", REPLY_FROM_REQUEST "pause 0c 04 0000 0001 crc",
	  "reply:9 request:8" },
	{ "that reply, to a master", REPLY_FROM_REQUEST, "reply:9",
	  .at_once = true, .role = RTU_ROLE_MASTER },
	{ "the request that it begins with", "0b 03 0400 0002 c591", "request:8" },
	{ "that request, to a slave", "0b 03 0400 0002 c591", "request:8",
	  .at_once = true, .role = RTU_ROLE_SLAVE },
	{ "that request after a finished exchange",
	  READ_REQUEST "pause" READ_REPLY "pause 0b 03 0400 0002 c591",
	  "request:8 reply:13 request:8", .at_once = true },
	{ "that request in front of a broadcast", "0b 03 0400 0002 c591 pause 00 06 0001 0203 crc",
	  "request:8 request:8" },
	{ "that request, a stray 00 and its reply",
	  "0b 03 0400 0002 c591 00 pause 0b 03 04 1122 3344 crc", "request:8 stray:1 reply:9" },
	{ "a request that begins with a valid reply", REQUEST_FROM_REPLY, "request:8" },
	{ "that request and its reply", REQUEST_FROM_REPLY "pause 0b 03 02 1234 crc",
	  "request:8 reply:7" },
	{ "a like request that does not end in 00", "0b 03 0210 0001 crc", "request:8",
	  .at_once = true },
	{ "the reply that it begins with", "0b 03 0000 0001 crc pause 0b 03 02 7d00 0115",
	  "request:8 reply:7", .at_once = true },
	{ "that reply in front of a broadcast", "0b 03 02 7d00 0115 pause 00 06 0001 0203 crc",
	  "reply:7 request:8" },
	{ "replies alone, as on one pair of a four-wire bus",
	  READ_REPLY "pause 0b 03 02 7d00 0115 pause" REPLY_FROM_REQUEST "pause" READ_REPLY,
	  "reply:13 reply:7 reply:9 reply:13" },
	{ "a vendor's frame that ends in 00", VENDOR_FRAME "00", "request:8" },
	{ "a vendor's frame in front of a broadcast", VENDOR_FRAME "pause 00 06 0001 0203 crc",
	  "request:7 request:8" },
	{ "a known frame does not grow by a 00", READ_REQUEST "00", "request:8 stray:1" },
	{ "a frame that has lost its last 00 is refused", "0b 10 0000 0002 04 112233 crc",
	  "crc:12" },
};

KUNIT_ARRAY_PARAM_DESC(zero_crcs, zero_crcs, name);

#define EITHER		.crc_order = RTU_CRC_EITHER

static const struct scene swapped_crcs[] = {
	{ "are refused and counted", "0b 03 002a 0004 swapped", "crc:8", COUNTS(crc_swapped, 1) },
	{ "are accepted on request", READ_REQUEST "pause 0b 03 08 0102 0304 0506 0708 swapped",
	  "request:8 swapped-reply:13", EITHER, .at_once = true, COUNTS(crc_swapped, 1) },
	{ "are accepted in a vendor's frame", "0b 41 112233 swapped", "swapped-request:7", EITHER },
	{ "excuse no other CRC", "0b 03 002a 0004 wrong", "crc:8", EITHER, COUNTS(crc_swapped, 0) },
};

KUNIT_ARRAY_PARAM_DESC(swapped_crcs, swapped_crcs, name);

static void every_size_of_batch_gives_the_same_frames(struct kunit *test)
{
	for (unsigned int batch = 1; batch <= 64; batch++) {
		const struct port port = { .batch = batch };
		struct line *line = line_new(test, &port);

		line_set(line, &(struct rtu_settings) {
			.mask = RTU_SET_LATENCY, .latency_us = 200000,
		});
		line_play(line, READ_REQUEST "pause" READ_REPLY "pause 00 06 0001 0203 crc pause");
		line_play(line, VENDOR_FRAME "pause 0b 41 4455 crc pause");
		line_play(line, "0c 07 crc pause 0c 87 01 crc silence");
		KUNIT_EXPECT_STREQ_MSG(test, line->transcript,
				       "request:8 reply:13 request:8 request:7 reply:6 request:4 reply:5",
				       "in batches of %u", batch);
		kunit_kfree(test, line);
	}
}

/* More bytes than the window holds, and more frames than an address is remembered for. */
static void a_huge_batch_loses_nothing(struct kunit *test)
{
	struct line *line = line_new(test, &line_glued);

	for (unsigned int i = 0; i < 200; i++)
		line_play(line, READ_REQUEST READ_REPLY);
	line_play(line, "parity 55 silence");
	KUNIT_EXPECT_EQ(test, line->framer.counters.rx_frames, 400);
	KUNIT_EXPECT_EQ(test, line->framer.counters.parity_errors, 1);
	KUNIT_EXPECT_EQ(test, line->framer.counters.rx_batches, 1);
}

static struct kunit_case adaptive_cases[] = {
	SCENE_CASE(clean),
	SCENE_CASE(unknown_lengths),
	SCENE_CASE(zero_crcs),
	SCENE_CASE(swapped_crcs),
	KUNIT_CASE(every_size_of_batch_gives_the_same_frames),
	KUNIT_CASE(a_huge_batch_loses_nothing),
	{}
};

static struct kunit_suite adaptive_suite = {
	.name = "rtu_adaptive",
	.test_cases = adaptive_cases,
};

kunit_test_suite(adaptive_suite);
