// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl read, write, send and scan.
 */
#include "guest.h"

#define READ	"rtuctl read " PATIENT " $PORT "
#define WRITE	"rtuctl write " PATIENT " $PORT "
#define SEND	"rtuctl send " PATIENT " $PORT "

TEST_F(devices, are_read_from_each_table)
{
	EXPECT_RUN(0, READ "2 holding 42 2");
	EXPECT_STREQ("42: 2042 (0x07FA)\n43: 2043 (0x07FB)\n", last.out);
	EXPECT_TRUE(bus_saw(&bus, 1, "02 03 002a 0002"));
	EXPECT_RUN(0, READ "1 discrete 0x11");
	EXPECT_STREQ("17: 1\n", last.out);
	EXPECT_RUN(0, READ "1 input 5 2 --json");
	EXPECT_STREQ(json(last.out),
		     "{\"address\": 1, \"table\": \"input\", \"start\": 5, \"count\": 2, \"values\": [40005, 40006]}\n");
	EXPECT_RUN(0, READ "1 coils 1 10 --json");
	EXPECT_HAS(json(last.out), "\"values\": [0, 0, 1, 0, 0, 1, 0, 0, 1, 0]");
}

TEST_F(devices, take_the_largest_requests)
{
	EXPECT_RUN(0, WRITE "1 holding 0 $(seq 123)");
	EXPECT_RUN(0, READ "1 holding 0 125 --json");
	EXPECT_HAS(json(last.out), "122, 123, 1123, 1124]");
	EXPECT_RUN(0, READ "1 coils 0 2000");
	EXPECT_EQ(667, occurrences(last.out, ": 1\n"));
}

TEST_F(devices, are_written_with_the_right_function)
{
	/* This shows that the line has no echo, so no write needs a probe. */
	EXPECT_RUN(0, READ "1 holding 7");
	EXPECT_RUN(0, WRITE "1 holding 7 -2");
	EXPECT_TRUE(bus_saw(&bus, 2, "01 06 0007 fffe"));
	EXPECT_RUN(0, WRITE "1 holding 7 0x1234 --multiple");
	EXPECT_TRUE(bus_saw(&bus, 3, "01 10 0007 0001 02 1234"));
	EXPECT_RUN(0, WRITE "1 coils 3 on");
	EXPECT_TRUE(bus_saw(&bus, 4, "01 05 0003 ff00"));
	EXPECT_RUN(0, WRITE "1 coils 3 1 off 1 --json");
	EXPECT_TRUE(bus_saw(&bus, 5, "01 0f 0003 0003 01 05"));
	EXPECT_HAS(json(last.out), "\"values\": [1, 0, 1]");
}

TEST_F(devices, obey_a_broadcast)
{
	EXPECT_RUN(0, WRITE "0 holding 9 77");
	ASSERT_TRUE(bus_saw(&bus, 1, "00 06 0009 004d"));
	EXPECT_RUN(0, READ "8 holding 9");
	EXPECT_HAS(last.out, "9: 77 ");
	EXPECT_RUN(0, SEND "00 06 0009 0001 --json");
	EXPECT_HAS(json(last.out), "{\"sent\": \"000600090001");
}

TEST_F(devices, fail_each_with_their_own_status)
{
	EXPECT_RUN(4, "rtuctl read $PORT %d holding 0 1 -t 20 --json", DEVICE_SILENT);
	EXPECT_HAS(json(last.out), "\"error\": \"timeout\"");
	EXPECT_RUN(5, READ "1 holding 5000 1");
	EXPECT_HAS(last.err, "exception 2, illegal data address\n");
	EXPECT_STREQ("", last.out);
	EXPECT_RUN(5, READ "1 holding 40001 1");
	EXPECT_HAS(last.err, "START counts from 0");
	EXPECT_RUN(5, WRITE "1 holding 5000 1 --json");
	EXPECT_HAS(json(last.out), "{\"exception\": 2, \"exception_name\": \"illegal data");
	EXPECT_RUN(6, READ "%d holding 0 3", DEVICE_WRONG);
	EXPECT_STREQ("", last.out);
}

TEST_F(devices, answer_what_is_sent)
{
	EXPECT_RUN(0, SEND "'[01][03][00][02][00][01]'");
	EXPECT_HAS(last.out, "start=2 count=1 values=1002 response=");
	EXPECT_RUN(0, SEND "01 41 00 --json");
	EXPECT_HAS(json(last.out), "\"function\": 65, \"data\": \"CAFE\"");
	EXPECT_RUN(0, SEND "01 11");
	EXPECT_HAS(last.out, "text=\"\\x1B[2J\"");
	EXPECT_RUN(0, SEND "01 11 --json");
	EXPECT_HAS(json(last.out), "\"text\": \"\\u001B[2J\"");
	EXPECT_RUN(5, SEND "01 03 0000 007e --force --json");
	EXPECT_HAS(json(last.out), "\"exception\": 3");
	EXPECT_HAS(last.out, "\"error\": \"exception\"");
}

TEST_F(devices, get_a_pasted_crc_once)
{
	EXPECT_RUN(0, SEND "01 07 41 e2");
	EXPECT_TRUE(bus_saw(&bus, 1, "01 07"));
	EXPECT_RUN(0, SEND "--with-crc $(rtuctl crc 01 41 05)");
	EXPECT_TRUE(bus_saw(&bus, 2, "01 41 05"));
	/* Here the value only happens to be the CRC of what stands before it. */
	EXPECT_RUN(0, SEND "$(rtuctl crc 01 06 0001)");
	EXPECT_EQ(8U, bus.log->last.len);
}

TEST_F(devices, get_a_plain_frame)
{
	EXPECT_RUN(0, SEND "--no-reply 01 83 02");
	EXPECT_TRUE(bus_saw(&bus, 1, "01 83 02"));
	EXPECT_RUN(0, "rtuctl status $PORT --json");
	EXPECT_HAS(last.out, "\"transactions\": 0");
}

TEST_F(devices, are_found_by_a_scan)
{
	EXPECT_RUN(0, "rtuctl scan $PORT 7-9 --progress " PATIENT);
	EXPECT_EQ(3, occurrences(last.out, ": answered in "));
	EXPECT_HAS(last.out, "with exception 3");
	EXPECT_HAS(last.err, "[##########                    ] 1/3, address 8, 1 found");
	EXPECT_RUN(0, "rtuctl scan $PORT 2,200 --json -t 2000");
	EXPECT_HAS(json(last.out), "{\"devices\": [{\"address\": 2, \"response_us\": ");
	EXPECT_HAS(last.out, "}], \"asked\": 2}");
	EXPECT_STREQ("", last.err);
	EXPECT_RUN(4, "rtuctl scan $PORT 100-101 -t 10");
}

TEST_F(devices, found_so_far_survive_an_interrupted_scan)
{
	start(&last, "exec rtuctl scan $PORT 8,100-200 --json -t 3000");
	ASSERT_TRUE(bus_saw(&bus, 2, "64 03 0000 0001"));
	EXPECT_EQ(1, finish_by(&last, SIGINT));
	EXPECT_HAS(json(last.out), "{\"address\": 8,");
	EXPECT_HAS(last.err, "stopped after");
}

TEST_HARNESS_MAIN
