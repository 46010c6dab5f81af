// SPDX-License-Identifier: GPL-2.0
/*
 * The length of every function's request and reply. That a length is known
 * shows in its frame being handed over without a wait for silence.
 */
#include "scene.h"

struct exchange {
	const char *name;
	const char *request;
	unsigned int request_len;
	const char *reply;
	unsigned int reply_len;
};

static const struct exchange exchanges[] = {
	{ "1 read coils", "05 01 0013 0013", 8, "05 01 03 cd6b05", 8 },
	{ "1 with GE's count of 0 for 256", "05 01 0000 0800", 8, "05 01 00 5a*256", 261 },
	{ "2 read discrete inputs", "05 02 00c4 0009", 8, "05 02 02 ac01", 7 },
	{ "2 with GE's count of 0 for 256", "05 02 0000 0800", 8, "05 02 00 5a*256", 261 },
	{ "3 read holding registers", "05 03 006b 0003", 8, "05 03 06 022b 0000 0064", 11 },
	{ "3 for 125 registers", "05 03 0000 007d", 8, "05 03 fa 1234*125", 255 },
	{ "4 read input registers", "05 04 0008 0001", 8, "05 04 02 000a", 7 },
	{ "5 write coil", "05 05 00ac ff00", 8, "05 05 00ac ff00", 8 },
	{ "6 write register", "05 06 0001 0003", 8, "05 06 0001 0003", 8 },
	{ "7 read exception status", "05 07", 4, "05 07 6d", 5 },
	{ "8 diagnostics", "05 08 000b 0000", 8, "05 08 000b 0108", 8 },
	{ "8 with a loopback of one word", "05 08 0000 a537", 8, "05 08 0000 a537", 8 },
	{ "11 get event counter", "05 0b", 4, "05 0b ffff 0108", 8 },
	{ "12 get event log", "05 0c", 4, "05 0c 08 0000 0108 0121 2000", 13 },
	{ "15 write coils", "05 0f 0013 000a 02 cd01", 11, "05 0f 0013 000a", 8 },
	{ "15 for 1968 coils", "05 0f 0000 07b0 f6 a5*246", 255, "05 0f 0000 07b0", 8 },
	{ "16 write registers", "05 10 0001 0002 04 000a 0102", 13, "05 10 0001 0002", 8 },
	{ "16 for 123 registers", "05 10 0000 007b f6 4321*123", 255, "05 10 0000 007b", 8 },
	{ "16 for 200 registers", "05 10 0000 00c8 90 4321*200", 409, "05 10 0000 00c8", 8 },
	{ "17 report server id", "05 11", 4, "05 11 03 2a ff 01", 8 },
	{ "20 read file record", "05 14 07 06 0004 0001 0002", 12, "05 14 06 05 06 0dfe 0020", 11 },
	{ "21 write file record", "05 15 09 06 0004 0007 0001 06af", 14,
	  "05 15 09 06 0004 0007 0001 06af", 14 },
	{ "22 mask write register", "05 16 0004 00f2 0025", 10, "05 16 0004 00f2 0025", 10 },
	{ "23 read and write registers", "05 17 0003 0002 000e 0001 02 00ff", 15,
	  "05 17 04 00fe 0acd", 9 },
	{ "24 read FIFO queue", "05 18 04de", 6, "05 18 0006 0002 01b8 1284", 12 },
	{ "43/14 with three objects", "05 2b 0e 01 00", 7,
	  "05 2b 0e 01 01 00 00 03 00 04 41636d65 01 02 5039 02 00", 22 },
	{ "43/14 with no object", "05 2b 0e 04 80", 7, "05 2b 0e 04 83 00 00 00", 10 },
	{ "67 GE scratch pad", "05 43 0000 0006", 8, "05 43 06 010203040506", 11 },
	{ "an exception", "05 03 ffff 0001", 8, "05 83 02", 5 },
	{ "an exception to function 67", "05 43 0100 0001", 8, "05 c3 02", 5 },
};

KUNIT_ARRAY_PARAM_DESC(exchanges, exchanges, name);

static void expect_at_once(struct line *line, const char *body, unsigned int len, u32 kind)
{
	u64 frames = line->framer.counters.rx_frames;
	char script[128];

	snprintf(script, sizeof(script), "pause %s crc", body);
	line_play(line, script);
	line_flush(line);
	KUNIT_EXPECT_EQ(line->test, line->framer.counters.rx_frames, frames + 1);
	KUNIT_EXPECT_EQ(line->test, line->last.len, len);
	KUNIT_EXPECT_EQ(line->test, line->last.flags, kind);
}

static void is_handed_over_at_once(struct kunit *test)
{
	static const struct port * const ports[] = { &line_bytewise, &line_fifo, &line_glued };
	const struct exchange *exchange = test->param_value;

	for (unsigned int i = 0; i < ARRAY_SIZE(ports); i++) {
		struct line *line = line_new(test, ports[i]);

		expect_at_once(line, exchange->request, exchange->request_len, RTU_FLAG_REQUEST);
		expect_at_once(line, exchange->reply, exchange->reply_len, RTU_FLAG_REPLY);
		line_settle(line);
	}
}

static void is_found_without_its_request(struct kunit *test)
{
	const struct exchange *exchange = test->param_value;
	struct line *line = line_new(test, &line_glued);
	char script[128];

	snprintf(script, sizeof(script), "%s crc %s crc silence", exchange->reply, exchange->reply);
	line_play(line, script);
	KUNIT_EXPECT_EQ(test, line->framer.counters.rx_frames, 2);
	KUNIT_EXPECT_EQ(test, line->last.len, exchange->reply_len);
}

static const struct scene known_crcs[] = {
	{ "01 07 is followed by 41 E2", "01 07 41e2", "request:4" },
	{ "0B 03 00 2A 00 04 is followed by 65 6B", "0b 03 002a 0004 656b", "request:8" },
	{ "123456789 gives 0x4B37, low byte first", "313233343536373839 374b", "request:11" },
	{ "high byte first is wrong", "313233343536373839 4b37", "crc:11" },
};

KUNIT_ARRAY_PARAM_DESC(known_crcs, known_crcs, name);

#define FIXED_65	{ .function = 65, .kind = RTU_REQUEST, .base = 7 }
#define COUNTED_65(offset, size, length) \
	{ .function = 65, .kind = RTU_REPLY, .count_offset = (offset), .count_size = (size), \
	  .base = (length) }

static const struct scene vendor_rules[] = {
	{ "a fixed length needs no silence", "09 41 112233 crc", "request:7",
	  .at_once = true, .rules = { FIXED_65 } },
	{ "nor does a count of one byte", "09 41 112233 crc pause 09 41 04 0a0b0c0d crc",
	  "request:7 reply:9", .at_once = true, .rules = { FIXED_65, COUNTED_65(2, 1, 5) } },
	{ "nor a late count of two bytes", "09 41 112233 crc pause 09 41 aabbcc 0003 0a0b0c crc",
	  "request:7 reply:12", .at_once = true, .rules = { FIXED_65, COUNTED_65(5, 2, 9) } },
	{ "a rule may reach 1024 bytes", "09 41 112233 crc pause 09 41 03fa 5a*1018 crc",
	  "request:7 reply:1024", .at_once = true, .rules = { FIXED_65, COUNTED_65(2, 2, 6) } },
	{ "but no further", "09 41 03fb 5a*1019 crc",
	  "oversize:256 oversize:256 oversize:256 oversize:257",
	  .rules = { FIXED_65, COUNTED_65(2, 2, 6) } },
	{ "a rule replaces a built-in length", "09 06 0001 11223344 crc", "request:10",
	  .at_once = true, .rules = { { .function = 6, .kind = RTU_REQUEST, .base = 10 } } },
	{ "a function with a rule may be broadcast", "00 41 112233 crc", "request:7",
	  .at_once = true, .rules = { FIXED_65 } },
	{ "a frame that breaks its rule ends at silence", "09 41 11 crc", "request:5",
	  .rules = { FIXED_65, COUNTED_65(2, 1, 5) } },
};

KUNIT_ARRAY_PARAM_DESC(vendor_rules, vendor_rules, name);

static struct kunit_case length_cases[] = {
	SCENE_CASE(known_crcs),
	KUNIT_CASE_PARAM(is_handed_over_at_once, exchanges_gen_params),
	KUNIT_CASE_PARAM(is_found_without_its_request, exchanges_gen_params),
	SCENE_CASE(vendor_rules),
	{}
};

static struct kunit_suite length_suite = {
	.name = "rtu_length",
	.test_cases = length_cases,
};

kunit_test_suite(length_suite);
