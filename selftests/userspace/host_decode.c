// SPDX-License-Identifier: GPL-2.0
/*
 * What dump prints for a frame, and what top counts.
 */
#include "monitor/record.h"
#include "monitor/traffic.h"

#include "test.h"

static struct traffic traffic;

static const char *show(struct record record, bool json)
{
	static char text[16384];
	struct out out = { .file = fmemopen(text, sizeof(text), "w"), .json = json };

	setenv("TZ", "UTC", 1);
	print_record(&out, &record, 3723000004000, traffic_add(&traffic, &record), NULL);
	fclose(out.file);
	return text;
}

static const char *request(const char *hex)
{
	return show(frame_record(hex, RTU_FLAG_REQUEST), false);
}

static const char *reply(const char *hex)
{
	return show(frame_record(hex, RTU_FLAG_REPLY), false);
}

TEST(a_reply_is_shown_with_its_request_and_response_time)
{
	struct record asked = frame_record("0b 03 002a 0004", RTU_FLAG_REQUEST);
	struct record answer = frame_record("0b 03 08 0001 0002 0003 0004", RTU_FLAG_REPLY);

	asked.type = RTU_RECORD_TX;
	asked.end_ns = 1000000;
	answer.start_ns = 5200000;
	answer.end_ns = 9000000;
	EXPECT_STREQ(show(asked, false),
		     "01:02:03.000004 tx request  11 read holding registers start=42 count=4 [0B 03 00 2A 00 04 65 6B]\n");
	EXPECT_HAS(show(answer, false), "start=42 count=4 values=1,2,3,4 response=4.2ms [0B 03 08");

	show(asked, true);
	answer.flags |= RTU_FLAG_TRANSACTION | RTU_FLAG_LATE;
	EXPECT_STREQ(show(answer, true),
		     "{\"time\": 3723.000004, \"start_ns\": 5200000, \"end_ns\": 9000000, \"direction\": \"rx\", \"kind\": \"reply\", \"address\": 11, \"function\": 3, \"function_name\": \"read holding registers\", \"start\": 42, \"count\": 4, \"values\": [1, 2, 3, 4], \"response_us\": 4200, \"flags\": [\"transaction\", \"late\"], \"hex\": \"0B030800010002000300042CCC\"}\n");
}

TEST(each_function_has_its_fields)
{
	static const char * const cases[][4] = {
		{ "01 01 0013 000a", "read coils start=19 count=10",
		  "01 01 02 cd01", "values=1,0,1,1,0,0,1,1,1,0 " },
		{ "01 02 0000 0003", "discrete inputs", "01 02 01 06", "values=0,1,1 " },
		{ "01 04 ffff 0001", "start=65535", "01 04 02 ffff", "values=65535 " },
		{ "01 05 00ac ff00", "start=172 values=1 ", "01 05 00ac 0000", "values=0 " },
		{ "01 06 0001 0103", "start=1 values=259 ", "01 86 02",
		  "write register exception=2 exception_name=\"illegal data address\"" },
		{ "01 07", "read exception status [", "01 07 6d", "status=109" },
		{ "01 08 0000 a537", "subfunction=0 data=A537", "01 08 000b 0001", "data=0001" },
		{ "01 0b", "event counter", "01 0b ffff 0108", "status=65535 events=264" },
		{ "01 0f 0013 0003 01 05", "count=3 values=1,0,1 ", "01 0f 0013 0003", "count=3" },
		{ "01 10 0001 0002 04 000a 0102", "values=10,258 ", "01 10 0001 0002", "count=2" },
		{ "01 11", "server id", "01 11 02 4142", "data=4142 text=\"AB\"" },
		{ "01 16 0004 00f2 0025", "and_mask=242 or_mask=37", "01 96 63", "\"unknown\"" },
		{ "01 17 0003 0001 000e 0001 02 00ff", "write_start=14 write_count=1 values=255 ",
		  "01 17 02 0007", "start=3 count=1 values=7 " },
		{ "01 18 04de", "start=1246", "01 18 0006 0002 01b8 1284", "values=440,4740 " },
		{ "01 2b 0e 01 00", "code=1 object=0",
		  "01 2b 0e 01 01 00 00 02 00 01 41 01 02 4243",
		  "object_ids=0,1 objects=\"A\",\"BC\"" },
		{ "01 41 0102", "function 65 data=0102 ", "01 41", "function 65 data= " },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		EXPECT_HAS(request(cases[i][0]), cases[i][1]);
		EXPECT_HAS(reply(cases[i][2]), cases[i][3]);
	}
}

TEST(a_frame_of_the_wrong_shape_is_shown_raw)
{
	static const char * const replies[] = {
		"01 03 04 0001", "01 03 01 00", "01 03", "01 05 0000 1234", "01 83",
		"01 2b 0e 01 01 00 00 02 00 09 41", "01 18 0004 0009 0000",
	};

	for (size_t i = 0; i < ARRAY_SIZE(replies); i++)
		EXPECT_HAS(reply(replies[i]), "malformed=true data=");
}

TEST(a_count_of_0_stands_for_256_bytes)
{
	struct frame frame = { 259, { 1, 1, 0 } };

	memset(frame.b + 3, 0xff, 256);
	seal(&frame);
	EXPECT_EQ(2047, occurrences(show(record_of(frame, RTU_FLAG_REPLY), false), "1,"));
}

TEST(a_devices_text_is_escaped)
{
	struct record record = frame_record("01 11 07 1b 5b 22 5c 00 9b 0a", RTU_FLAG_REPLY);

	EXPECT_HAS(show(record, false), "text=\"\\x1B[\\\"\\\\\\x00\\x9B\\x0A\"");
	EXPECT_HAS(show(record, true), "\"\\u001B[\\\"\\\\\\u0000\\u009B\\u000A\"");
}

TEST(what_is_no_frame_says_why)
{
	struct record record = reject_record("01 03 00 00 00 01 84 0b", RTU_REASON_CRC);

	EXPECT_HAS(show(record, false), "rx rejected: crc [01 03 00 00 00 01 84 0B]");
	record.reason = 200;
	record.lost = 3;
	EXPECT_HAS(show(record, true),
		   "\"lost\": 3, \"direction\": \"rx\", \"kind\": \"rejected\", \"reason\": \"unknown\"");
	record.type = RTU_RECORD_TX;
	EXPECT_HAS(show(record, false), "lost 3 records\n01:02:03.000004 tx not a frame [01");
}

TEST(without_flags_the_shape_tells_the_kind)
{
	EXPECT_HAS(show(frame_record("01 03 0000 0001", 0), false), "request");
	EXPECT_HAS(show(frame_record("01 03 02 0001", 0), false), "reply");
}

TEST(a_reply_is_never_paired_across_lost_records)
{
	struct record record = frame_record("01 03 02 0001", RTU_FLAG_REPLY);

	request("01 03 0005 0001");
	record.lost = 2;
	EXPECT_HAS(show(record, false), "registers values=1 [");
	EXPECT_EQ(0U, traffic.devices[1].figures.timeouts);
}

static uint64_t timeouts_at(unsigned int address, uint64_t now_ns)
{
	struct figures figures = { .taken_ns = now_ns };

	traffic_figures(&traffic, &figures);
	return figures_find(&figures, address)->timeouts;
}

TEST(timeouts_and_errors_go_to_the_device_that_was_asked)
{
	request("02 03 0000 0001");
	show(reject_record("02 03 02 00", RTU_REASON_CRC), false);
	request("00 06 0000 0001");
	request("01 03 0000 0001");
	show(reject_record("00", RTU_REASON_STRAY), false);
	show(reject_record("01 03 0000 0001 840a", RTU_REASON_ECHO), false);
	reply("01 83 02");
	request("03 03 0000 0001");

	EXPECT_EQ(0U, traffic.devices[0].figures.timeouts);
	EXPECT_EQ(0U, traffic.devices[1].figures.timeouts + traffic.devices[1].figures.damaged);
	EXPECT_EQ(1U, traffic.devices[1].figures.exceptions);
	EXPECT_EQ(1U, traffic.devices[2].figures.timeouts);
	EXPECT_EQ(1U, traffic.devices[2].figures.damaged);
	EXPECT_EQ(0U, timeouts_at(3, NS_PER_S / 2));
	EXPECT_EQ(1U, timeouts_at(3, 2 * NS_PER_S));
	EXPECT_EQ(2U, traffic.errors);
	EXPECT_EQ(4U * 8 + 4 + 1 + 5, traffic.bytes);
}

TEST(response_times_have_their_range_and_mean)
{
	static const uint64_t times_us[] = { 300, 100, 800 };
	struct record record = frame_record("01 03 02 0001", RTU_FLAG_REPLY);

	for (size_t i = 0; i < ARRAY_SIZE(times_us); i++) {
		request("01 03 0000 0001");
		record.start_ns = times_us[i] * NS_PER_US;
		show(record, false);
	}
	EXPECT_EQ(100U, traffic.devices[1].response_min_us);
	EXPECT_EQ(800U, traffic.devices[1].response_max_us);
	EXPECT_EQ(400U, traffic.devices[1].response_sum_us / traffic.devices[1].responses);
}

TEST(a_port_that_outruns_its_baud_rate_shows_no_time_of_zero)
{
	struct record asked = frame_record("01 03 0000 0001", RTU_FLAG_REQUEST);
	struct record answer = frame_record("01 03 02 0001", RTU_FLAG_REPLY);

	asked.type = RTU_RECORD_TX;
	asked.start_ns = 10 * NS_PER_MS;
	asked.end_ns = 14 * NS_PER_MS;
	answer.start_ns = 8 * NS_PER_MS;
	answer.end_ns = 12 * NS_PER_MS;
	show(asked, false);
	EXPECT_HAS(show(answer, false), "response=2.0ms");
	request("01 03 0000 0001");
	EXPECT_EQ(0, occurrences(reply("01 03 02 0001"), "response"));
}

TEST_HARNESS_MAIN
