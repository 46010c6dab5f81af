// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl dump and top.
 */
#include "guest.h"

static struct command watcher;

static bool watch(const char *arguments)
{
	start(&watcher, "exec rtuctl %s", arguments);
	return await(&watcher, "listening on pts");
}

TEST_F(devices, are_dumped_line_by_line)
{
	ASSERT_TRUE(watch("dump $PORT"));
	EXPECT_RUN(0, "rtuctl read $PORT 3 coils 2 3 " PATIENT);
	EXPECT_TRUE(await(&watcher, "tx request   3 read coils start=2 count=3 [03 01 00 02"));
	EXPECT_TRUE(await(&watcher, "rx reply     3 read coils start=2 count=3 values=0,1,0 resp"));
	ASSERT_TRUE(bus_inject(&bus, "01 03 0000 0001 ffff", false));
	EXPECT_TRUE(await(&watcher, "rx rejected: crc [01 03 00 00 00 01 FF FF]\n"));
	EXPECT_EQ(0, finish_by(&watcher, SIGINT));
}

TEST_F(devices, are_dumped_up_to_a_count_of_frames)
{
	ASSERT_TRUE(watch("dump $PORT --count 2 --json"));
	ASSERT_TRUE(bus_inject(&bus, "00", false));
	EXPECT_RUN(5, "rtuctl read $PORT 1 input 5000 1 " PATIENT);
	EXPECT_EQ(0, finish(&watcher));
	EXPECT_EQ(3, occurrences(json(watcher.out), "\n"));
	EXPECT_HAS(watcher.out, "\"reason\": \"stray\"");
	EXPECT_HAS(watcher.out, "\"exception_name\": \"illegal data address\", \"response_us\": ");
}

TEST_F(port, has_a_long_frame_dumped_whole)
{
	struct frame frame = { 603, { 1, 3, 600 & 0xff } };
	uint8_t request[8];

	ASSERT_TRUE(watch("dump $PORT -n 2 --pcap /out/long.pcap"));
	put_word(frame.b + frame.len - 2, 4711);
	seal(&frame);
	start(&last, "exec rtuctl send $PORT 01 03 0000 012c --force " PATIENT);
	ASSERT_EQ(8, read(bus.master, request, sizeof(request)));
	ASSERT_EQ(605, write(bus.master, frame.b, frame.len));
	EXPECT_EQ(6, finish(&last));
	ASSERT_TRUE(contains(last.err, "more than 261 bytes"));
	EXPECT_EQ(0, finish(&watcher));
	EXPECT_EQ(2, occurrences(watcher.out, "\n"));
	EXPECT_HAS(watcher.out, "rx reply     1 read holding registers start=0 count=300 ");
	EXPECT_HAS(watcher.out, ",0,4711 ");
}

TEST_F(devices, are_dumped_by_address)
{
	ASSERT_TRUE(watch("dump $PORT -n 2 --address 2 --frames-only"));
	ASSERT_TRUE(bus_inject(&bus, "00", false));
	EXPECT_RUN(0, "for a in 1 2; do rtuctl read $PORT $a holding 0 " PATIENT "; done");
	EXPECT_EQ(0, finish(&watcher));
	EXPECT_EQ(2, occurrences(watcher.out, "\n"));
	EXPECT_HAS(watcher.out, "values=2000");
}

TEST_F(devices, are_recorded_through_a_pipe)
{
	ASSERT_TRUE(watch("dump $PORT -n 3 --pcap - | cat >/out/piped.pcap"));
	EXPECT_RUN(0, "rtuctl send $PORT 01 07 " PATIENT " && rtuctl write $PORT 0 holding 1 2");
	EXPECT_EQ(0, finish(&watcher));
}

TEST_F(devices, are_not_recorded_where_nothing_can_be_written)
{
	EXPECT_RUN(1, "rtuctl dump $PORT --pcap /dev/full");
	EXPECT_HAS(last.err, "cannot write to /dev/full");
	EXPECT_RUN(1, "rtuctl dump $PORT --pcap /no/directory");
}

/* 200 long replies of device 32 pass while the watcher is stopped. */
static bool outrun_watcher(void)
{
	char frame[256];

	sprintf(frame, "200378%0240d", 0);
	if (kill(watcher.pid, SIGSTOP) || waitpid(watcher.pid, NULL, WUNTRACED) != watcher.pid)
		return false;
	for (int i = 0; i < 200; i++)
		if (!bus_inject(&bus, frame, true))
			return false;
	return !kill(watcher.pid, SIGCONT);
}

TEST_F(devices, that_are_left_out_of_a_dump_hide_no_loss)
{
	ASSERT_TRUE(watch("dump $PORT --address 1 --count 1 --json"));
	ASSERT_TRUE(outrun_watcher());
	ASSERT_TRUE(bus_inject(&bus, "01 03 0000 0001", true));
	EXPECT_EQ(0, finish(&watcher));
	EXPECT_HAS(json(watcher.out), "\"lost\": ");
}

TEST_F(devices, outrun_a_stopped_dump_which_says_so)
{
	ASSERT_TRUE(watch("dump $PORT"));
	ASSERT_TRUE(outrun_watcher());
	EXPECT_EQ(0, finish_by(&watcher, SIGTERM));
	EXPECT_HAS(watcher.err, "records were lost");
	ASSERT_EQ(0, strncmp(watcher.out, "lost ", 5));
	EXPECT_EQ(200, atoi(watcher.out + 5) + occurrences(watcher.out, " rx "));
}

TEST_F(devices, that_go_away_end_dump_and_top)
{
	ASSERT_TRUE(watch("dump $PORT"));
	start(&last, "exec rtuctl top $PORT");
	ASSERT_TRUE(await(&last, "listening"));
	EXPECT_EQ(0, finish_by(&bus.attach, SIGTERM));
	EXPECT_EQ(3, finish(&watcher));
	EXPECT_EQ(3, finish(&last));
	EXPECT_HAS(last.err, "is gone");
}

TEST_F(devices, each_have_their_figures_in_top)
{
	static struct command table;

	ASSERT_TRUE(watch("top $PORT --json --interval 3600000"));
	start(&table, "exec rtuctl top $PORT --interval 3600000");
	ASSERT_TRUE(await(&table, "listening"));
	EXPECT_RUN(4, "rtuctl read $PORT %d holding 0 -t 10", DEVICE_SILENT);
	EXPECT_RUN(0, "rtuctl read $PORT 1 holding 0 " PATIENT);
	EXPECT_RUN(5, "rtuctl read $PORT 1 holding 5000 " PATIENT);

	EXPECT_EQ(0, finish_by(&watcher, SIGINT));
	EXPECT_HAS(json(watcher.out),
		   "\"requests\": 2, \"replies\": 2, \"exceptions\": 1, \"errors\": 0, \"timeouts\": 0, \"response_min_us\": ");
	EXPECT_HAS(watcher.out,
		   "\"requests\": 1, \"replies\": 0, \"exceptions\": 0, \"errors\": 0, \"timeouts\": 1}]}");
	EXPECT_EQ(0, finish_by(&table, SIGINT));
	EXPECT_HAS(table.out, "bus load ");
	EXPECT_HAS(table.out,
		   " 1         0        1      0       0      0        -        -       - ");
}

TEST_F(devices, are_shown_in_as_many_tables_as_asked)
{
	EXPECT_RUN(0, "rtuctl top $PORT -n 2 -i 100");
	EXPECT_EQ(2, occurrences(last.out, "bus load 0.0%"));
	EXPECT_EQ(0, occurrences(last.out, "\033"));
}

TEST_HARNESS_MAIN
