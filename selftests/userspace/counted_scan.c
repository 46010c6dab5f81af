// SPDX-License-Identifier: GPL-2.0
/*
 * An unknown bus of libmodbus devices: rtuctl scan and registers.
 */
#include "guest.h"

#define MBPOLL	"exec mbpoll -m rtu -P none -0 -q -o 10 -l 100 "

static struct command master;

TEST_F(port, has_every_device_found_at_full_pace)
{
	ASSERT_TRUE(plant_start(&bus, "115200", false,
				METERS({ 2, 0 }, { 7, 0 }, { 8, 0 }, { 20, 0 }, { 247, 0 })));
	EXPECT_RUN(0, "rtuctl scan $PORT | cut -d: -f1 | xargs");
	EXPECT_STREQ("2 7 8 20 247\n", last.out);
	EXPECT_EQ(0U, wire_log->writes);
	EXPECT_RUN(0, "rtuctl status $PORT --json");
	EXPECT_HAS(json(last.out), "\"diagnosis\": []");
	EXPECT_HAS(last.out, "\"sick\": []");
	EXPECT_RUN(4, "rtuctl read $PORT 9 40001 -t 50");
	EXPECT_RUN(0, "rtuctl status $PORT");
	EXPECT_HAS(last.out, "absent since attaching: device 9.");
}

TEST_F(port, has_devices_named_that_answer_badly)
{
	ASSERT_TRUE(plant_start(&bus, "115200", false,
				METERS({ 3, METER_DAMAGED }, { 5, METER_DOUBLED }, { 6, 0 },
				       { 9, METER_LATE })));
	EXPECT_RUN(0, "rtuctl scan $PORT 1-12 --json");
	EXPECT_EQ(4, occurrences(json(last.out), "\"address\""));
	EXPECT_HAS(last.out, "\"damaged\": true}, {\"address\": 5,");
	EXPECT_HAS(last.out, "\"doubled\": true}, {\"address\": 6,");
	EXPECT_HAS(last.out, "\"late\": true}], \"asked\": 12}");
}

TEST_F(port, that_echoes_has_no_device_made_up)
{
	ASSERT_TRUE(plant_start(&bus, "115200", true, METERS({ 3, 0 })));
	EXPECT_RUN(0, "rtuctl scan $PORT 1-5 --listen 0");
	EXPECT_EQ(0, strncmp(last.out, "3: answered", 11));
	EXPECT_EQ(1, occurrences(last.out, "\n"));
}

TEST_F(port, is_restored_when_a_search_is_stopped_or_finds_nothing)
{
	start(&master, "exec rtuctl scan $PORT --search --listen 0 --progress");
	ASSERT_TRUE(await(&master, "9600 8N1, address"));
	EXPECT_EQ(1, finish_by(&master, SIGINT));
	EXPECT_RUN(4, "rtuctl scan $PORT 1 --bauds 4800 --listen 0 --json");
	EXPECT_HAS(json(last.out), "no device answered at any baud rate");
	EXPECT_RUN(0, "rtuctl get $PORT baud");
	EXPECT_STREQ("115200\n", last.out);
}

TEST_F(port, with_another_master_is_searched_by_listening_alone)
{
	ASSERT_TRUE(plant_start(&bus, "38400 8N1", false, METERS({ 4, 0 })));
	start(&master, MBPOLL "-a 4 $FAR");
	EXPECT_RUN(7, "rtuctl scan $PORT --listen 3000");
	EXPECT_HAS(last.err, "traffic that makes no frames");
	EXPECT_RUN(0, "rtuctl scan $PORT --search --json");
	EXPECT_HAS(json(last.out), "{\"devices\": [{\"address\": 4, ");
	EXPECT_HAS(last.out, "\"asked\": 0, \"passive\": true, \"line\": {\"baud\": 38400, ");
	EXPECT_EQ(0U, wire_log->bytes);
	finish_by(&master, SIGKILL);
}

TEST_F(meters, are_scanned_in_turn_with_a_master_on_the_tty)
{
	start(&master, "exec rtuctl read $PORT 1 40001 --every 50 " PATIENT);
	ASSERT_TRUE(await(&master, "0: 1000"));
	EXPECT_RUN(0, "rtuctl scan $PORT 2 --listen 20000 " PATIENT);
	EXPECT_EQ(0, strncmp(last.out, "2: answered", 11));
	EXPECT_EQ(0, finish_by(&master, SIGINT));
	EXPECT_STREQ("", master.err);
}

TEST_F(meters, have_their_values_listed_from_another_masters_traffic)
{
	static struct command table;

	EXPECT_RUN(0, "rtuctl set $PORT listen_only=on");
	start(&master, "exec rtuctl registers $PORT --json --interval 100");
	start(&table, "exec rtuctl registers $PORT --interval 100 --address 2");
	ASSERT_TRUE(await(&master, "listening") && await(&table, "listening"));
	EXPECT_RUN(0, MBPOLL "-1 -a 1,2 -r 7 -c 2 $FAR");
	EXPECT_RUN(0, MBPOLL "-1 -a 2 -r 8 $FAR 55 56");
	EXPECT_TRUE(await(&master, "\"address\": 9, \"value\": 56, "));
	EXPECT_TRUE(await(&table, "     2 holding        9    56 0x0038 "));
	EXPECT_EQ(0, finish_by(&master, SIGINT));
	EXPECT_EQ(0, finish_by(&table, SIGINT));
	EXPECT_HAS(json(master.out),
		   "{\"device\": 1, \"table\": \"holding\", \"address\": 7, \"value\": 1007, \"age_ms\": ");
	EXPECT_HAS(master.out, "\"changes\": 1}");
	EXPECT_EQ(0, occurrences(table.out, "     1 holding"));
	EXPECT_EQ(0U, wire_log->bytes);
}

TEST_HARNESS_MAIN
