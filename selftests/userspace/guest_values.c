// SPDX-License-Identifier: GPL-2.0
/*
 * Types, orders, scales, references and logs, against libmodbus devices.
 */
#include "guest.h"

#define READ	"rtuctl read " PATIENT " $PORT 1 "
#define WRITE	"rtuctl write " PATIENT " $PORT 1 "
#define MBPOLL	"mbpoll -m rtu -b 115200 -P none -a 1 -0 -1 -q -o 10 "

TEST_F(meters, keep_a_value_of_each_type_in_each_order)
{
	static const char * const orders[] = { "abcd", "cdab", "badc", "dcba" };
	static const char * const cases[][2] = {
		{ "u16", "65534" }, { "s16", "-32767" }, { "u32", "4000000001" },
		{ "s32", "-2000000001" }, { "u64", "18446744073709551614" },
		{ "s64", "-9223372036854775807" }, { "f32", "-230.1" }, { "f64", "1.25e+300" },
	};
	char want[64];

	for (size_t i = 0; i < ARRAY_SIZE(cases) * ARRAY_SIZE(orders); i++) {
		const char *type = cases[i / 4][0], *value = cases[i / 4][1];
		const char *order = orders[i % 4];

		/* The host compares the registers and values with pymodbus's. */
		EXPECT_RUN(0, WRITE "holding 10 %s --type %s --order %s && " READ
			   "40011 --type %s --order %s --json | tee -a /out/values.jsonl",
			   value, type, order, type, order);
		sprintf(want, "\"values\": [%s]", value);
		EXPECT_HAS(json(last.out), want);
	}
}

TEST_F(meters, give_mbpoll_the_same_values)
{
	EXPECT_RUN(0, WRITE "holding 10 -1.5 2.25 --type f32");
	EXPECT_RUN(0, MBPOLL "-t 4:float -B -r 10 -c 2 $PORT");
	EXPECT_HAS(last.out, "[10]: \t-1.5\n[12]: \t2.25\n");
	EXPECT_RUN(0, MBPOLL "-t 4:int -r 20 $PORT -- -123456789");
	EXPECT_RUN(0, READ "holding 20 --type s32 --order cdab");
	EXPECT_STREQ("20: -123456789\n", last.out);
}

TEST_F(meters, are_scaled_exactly)
{
	EXPECT_RUN(0, WRITE "holding 0 230.1 --scale 0.1");
	EXPECT_RUN(0, READ "holding 0 --scale 0.1 --json");
	EXPECT_HAS(json(last.out), "\"values\": [230.1], \"registers\": [2301]");
	EXPECT_RUN(2, WRITE "holding 0 6553.6 --scale 0.1 --type u16");
	EXPECT_EQ(1U, wire_log->writes);
}

TEST_F(meters, take_references_and_what_people_type)
{
	EXPECT_RUN(0, READ "40043 && " READ "400043 && " READ "30008 && " READ "holding 10H");
	EXPECT_STREQ("42: 1042 (0x0412)\n42: 1042 (0x0412)\n7: 7 (0x0007)\n16: 1016 (0x03F8)\n",
		     last.out);
	EXPECT_RUN(0, WRITE "coil 4 on && " READ "00005 && " READ "10005");
	EXPECT_STREQ("4: 1\n4: 0\n", last.out);
	EXPECT_RUN(5, WRITE "holding 40001 7");
	EXPECT_HAS(last.err, "if you meant a manual's 40001, which is holding 0");
}

TEST_F(meters, are_shown_in_every_type_at_once)
{
	EXPECT_RUN(0, WRITE "holding 0 49.98 --type f32 --order cdab");
	EXPECT_RUN(0, READ "40001 --all-types --json");
	EXPECT_HAS(json(last.out), "\"cdab\": 49.98,");
	EXPECT_RUN(0, READ "40001 --all-types | awk '$2 == \"f32\" { print $4 }'");
	EXPECT_STREQ("49.98\n", last.out);
}

TEST_F(meters, are_logged_with_text_that_stays_text)
{
	EXPECT_RUN(0, WRITE "holding 0 '=1+\"2' --type string");
	EXPECT_RUN(0, READ "40001 3 --type string --every 50 --polls 3 --csv");
	EXPECT_EQ(0, strncmp(last.out, "time,holding_0,error\n", 21));
	EXPECT_EQ(3, occurrences(last.out, ",\"'=1+\"\"2\",\n"));
}

TEST_F(meters, are_logged_with_an_escape_unlike_its_spelling)
{
	/* "a", ESC, and the four characters of \x1B. */
	EXPECT_RUN(0, WRITE "holding 0 0x611B 0x5C78 0x3142");
	EXPECT_RUN(0, READ "40001 3 --type string --every 50 --polls 1 --csv");
	EXPECT_HAS(last.out, ",\"a\\x1B\\x5Cx1B\",\n");
}

TEST_F(meters, that_fail_a_poll_get_a_row_and_are_polled_again)
{
	static struct command log;

	EXPECT_RUN(0, "rtuctl set $PORT listen_only=on");
	start(&log, "exec " READ "40001 2 --every 100 --csv");
	EXPECT_TRUE(await(&log, ",,,\"nothing was sent, as the port only listens"));
	EXPECT_EQ(0U, wire_log->bytes);
	EXPECT_RUN(0, "rtuctl set $PORT listen_only=off");
	EXPECT_TRUE(await(&log, ",1000,1001,\n"));
	EXPECT_EQ(0, finish_by(&log, SIGINT));
	EXPECT_HAS(log.err, "polls failed");
}

TEST_F(port, tells_a_damaged_reply_from_silence)
{
	ASSERT_TRUE(plant_start(&bus, "115200", false, METERS({ 1, METER_DAMAGED })));
	EXPECT_RUN(6, "rtuctl read $PORT 1 40001 -t 3000");
	EXPECT_HAS(last.err, "damaged reply from device 1");
	EXPECT_RUN(0, "rtuctl status $PORT");
	EXPECT_HAS(last.out, "too little to name a cause");
}

FIXTURE(echo) {
};

FIXTURE_SETUP(echo)
{
	ASSERT_TRUE(bus_attach(&bus));
	ASSERT_TRUE(plant_start(&bus, "115200", true, METERS({ 1, 0 })));
	/* The host may hold up an echo for any time. */
	EXPECT_RUN(0, "rtuctl set $PORT latency_us=500000");
}

FIXTURE_TEARDOWN(echo)
{
	bus_close(&bus);
}

TEST_F(echo, is_not_taken_for_an_absent_device)
{
	EXPECT_RUN(4, "rtuctl write $PORT 9 40001 5");
	EXPECT_RUN(4, "rtuctl write $PORT 9 00001 on");
}

TEST_F(echo, hides_neither_a_refusal_nor_a_reply)
{
	EXPECT_RUN(5, WRITE "holding 5000 5");
	EXPECT_RUN(0, WRITE "holding 0 5");
	EXPECT_EQ(2U, wire_log->writes);
}

TEST_HARNESS_MAIN
