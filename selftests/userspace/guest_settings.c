// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl get, set and status.
 */
#include "guest.h"

#define DEFAULTS \
	"role=any\naddress=all\necho=off\ncrc_order=standard\ntx_gap_us=1750 (auto)\n" \
	"max_age_ms=2000\nturnaround_ms=100\nguard_ms=250\nhold_ms=1000\nrules=none\n" \
	"listen_only=off\ntune=on\n"
#define CHANGED \
	"mode=strict t15_us=900 t35_us=3000 latency_us=0 role=slave address=1,5-9 echo=on " \
	"crc_order=either tx_gap_us=40000 max_age_ms=0 turnaround_ms=1 guard_ms=2 hold_ms=3 " \
	"rules=65:request:8,65:reply:5+u8@2 listen_only=on tune=off"

TEST_F(port, starts_with_the_documented_defaults)
{
	EXPECT_RUN(0, "rtuctl get $PORT");
	EXPECT_HAS(last.out, "mode=adaptive\nt15_us=750 (auto)\nt35_us=1750 (auto)\nlatency_us=");
	EXPECT_HAS(last.out, DEFAULTS);
}

TEST_F(port, shows_its_tuning_as_polls_a_second)
{
	EXPECT_RUN(0, "rtuctl set $PORT tune=off && rtuctl status $PORT");
	EXPECT_HAS(last.out, "Tuning is off: this port offers nothing to tune.\n");
	EXPECT_RUN(0, "rtuctl status $PORT --json");
	EXPECT_HAS(json(last.out),
		   "\"tuning\": {\"tune\": false, \"low_latency\": false, \"polls_per_second\": {\"now\": 157.1, ");
}

TEST_F(port, gives_back_every_setting)
{
	EXPECT_RUN(0, "rtuctl set $PORT " CHANGED);
	EXPECT_STREQ("", last.out);
	EXPECT_RUN(0, "echo $(rtuctl get $PORT)");
	EXPECT_STREQ(CHANGED "\n", last.out);
}

TEST_F(port, goes_back_to_auto_and_keeps_the_rest)
{
	EXPECT_RUN(0, "rtuctl set $PORT t35_us=5000 latency_us=0");
	EXPECT_RUN(0, "rtuctl set $PORT t35_us=auto --json");
	EXPECT_STREQ("{\"t35_us\": \"auto\"}\n", json(last.out));
	EXPECT_RUN(0, "rtuctl get $PORT t35_us latency_us --json");
	EXPECT_STREQ("{\"t35_us\": 1750, \"latency_us\": 0, \"auto\": [\"t35_us\"]}\n",
		     json(last.out));
}

TEST_F(port, is_unchanged_by_a_refused_set)
{
	EXPECT_RUN(0, "rtuctl set $PORT t35_us=5000");
	EXPECT_RUN(2, "rtuctl set $PORT echo=on t15_us=100000");
	EXPECT_HAS(last.err, "t15_us must not exceed");
	EXPECT_RUN(0, "rtuctl get $PORT echo");
	EXPECT_STREQ("off\n", last.out);
}

TEST_F(port, tells_of_a_time_that_t35_overrules)
{
	EXPECT_RUN(0, "rtuctl set $PORT t15_us=100000 tx_gap_us=10");
	EXPECT_HAS(last.err, "t15_us=100000 acts as 1750");
	EXPECT_HAS(last.err, "tx_gap_us=10 acts as 1750");
	EXPECT_RUN(0, "rtuctl set $PORT t15_us=1000 tx_gap_us=auto");
	EXPECT_STREQ("", last.err);
}

TEST_F(port, changes_its_line_with_its_settings_or_not_at_all)
{
	EXPECT_RUN(0, "rtuctl set /dev/rtu%d baud=9600 stop_bits=2 --json", rtu_find(bus.port));
	EXPECT_STREQ("{\"baud\": 9600, \"stop_bits\": 2}\n", json(last.out));
	EXPECT_RUN(0, "rtuctl set $PORT t35_us=5000");
	EXPECT_RUN(2, "rtuctl set $PORT baud=1200 t15_us=100000");
	EXPECT_RUN(0, "rtuctl get $PORT baud stop_bits");
	EXPECT_STREQ("9600\n2\n", last.out);
}

TEST_F(port, is_found_by_node_and_by_symlink)
{
	EXPECT_RUN(0, "rtuctl set /dev/rtu%d guard_ms=7", rtu_find(bus.port));
	EXPECT_RUN(0, "ln -s $PORT /dev/meters && rtuctl get /dev/meters guard_ms");
	EXPECT_STREQ("7\n", last.out);
	unlink("/dev/meters");
}

TEST_F(port, counts_what_it_received)
{
	ASSERT_TRUE(bus_inject(&bus, "01 03 0000 0001", true));
	EXPECT_RUN(0, "rtuctl status $PORT");
	EXPECT_HAS(last.out, "115200 8N1, adaptive\n");
	EXPECT_HAS(last.out, "rx_frames                1");
	EXPECT_HAS(last.out, "No sign of a fault");
	EXPECT_EQ(0, occurrences(last.out, "crc_errors"));
	EXPECT_RUN(0, "rtuctl status $PORT --all");
	EXPECT_HAS(last.out, "crc_errors               0");
	EXPECT_RUN(0, "rtuctl status $PORT --json");
	EXPECT_HAS(json(last.out), "\"counters\": {\"rx_bytes\": 8, \"frame_bytes\": 8,");
	EXPECT_HAS(last.out, "\"surplus_replies\": 0}, \"diagnosis\": []}");
}

TEST_F(port, is_listed_with_the_others)
{
	static struct bus other;

	ASSERT_TRUE(bus_attach(&other));
	EXPECT_RUN(0, "rtuctl status");
	EXPECT_EQ(2, occurrences(last.out, "115200 8N1"));
	EXPECT_RUN(0, "rtuctl status --json");
	EXPECT_HAS(json(last.out), "{\"ports\": [{\"tty\": \"pts");
	EXPECT_EQ(2, occurrences(last.out, "\"counters\""));
	bus_close(&other);
}

static const char *status_after(const char *hex)
{
	for (int i = 0; i < 3; i++)
		if (!bus_inject(&bus, hex, false))
			return "";
	run(&last, "rtuctl status $PORT --json");
	return json(last.out);
}

TEST_F(port, names_a_wrong_baud_rate)
{
	EXPECT_HAS(status_after("f8 80 78 1e e6 98 fe 60"), "[{\"cause\": \"baud\"");
	EXPECT_RUN(0, "rtuctl status $PORT");
	EXPECT_HAS(last.out, "Likely cause: wrong baud rate or parity");
}

TEST_F(port, names_missing_bias)
{
	EXPECT_HAS(status_after("00"), "[{\"cause\": \"bias\"");
}

TEST_F(port, names_a_swapped_crc_until_it_is_allowed)
{
	EXPECT_HAS(status_after("0b 03 002a 0004 6b65"), "[{\"cause\": \"crc_order\"");
	EXPECT_RUN(0, "rtuctl set $PORT crc_order=either");
	EXPECT_HAS(status_after("0b 03 002a 0004 6b65"), "\"diagnosis\": []");
}

TEST_F(port, names_batches_in_strict_mode)
{
	EXPECT_RUN(0, "rtuctl set $PORT mode=strict");
	EXPECT_HAS(status_after("0b 03 08 0001 0002 00"), "[{\"cause\": \"fifo\"");
}

TEST_F(port, names_echo)
{
	uint8_t request[8];

	EXPECT_RUN(0, "rtuctl set $PORT latency_us=2000000 hold_ms=0");
	for (int i = 0; i < 2; i++) {
		start(&last, "exec rtuctl send $PORT --no-reply 01 03 0000 0001");
		ASSERT_EQ(8, read(bus.master, request, sizeof(request)));
		ASSERT_TRUE(bus_inject(&bus, "01 03 0000 0001", true));
		EXPECT_EQ(0, finish(&last));
	}
	EXPECT_RUN(0, "rtuctl status $PORT");
	EXPECT_HAS(last.out, "Cure: set echo=on");
}

TEST_HARNESS_MAIN
