// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl device, the same figures in status and top, and senders in dump.
 */
#include <sys/prctl.h>

#include "guest.h"

#define MBPOLL		"mbpoll -m rtu -b 115200 -P none -0 -1 -q -o 10 "
#define ABSENT		"9"

static struct command watcher;

static bool watch(const char *arguments)
{
	start(&watcher, "exec rtuctl %s", arguments);
	return await(&watcher, "listening on pts");
}

/* Meter 1 is sound, 2 is asked for what it lacks, and one is absent. */
static bool play_scene(void)
{
	return !run(&last, "rtuctl read $PORT 1 40001 --every 1 --polls 3 " PATIENT) &&
	       !run(&last, MBPOLL "-a 1 -r 0 /dev/ttyRTU%d", rtu_find(bus.port)) &&
	       run(&last, "rtuctl read $PORT 2 45001 --every 1 --polls 3 " PATIENT) == 5 &&
	       run(&last, "rtuctl read $PORT " ABSENT " 40001 --every 1 --polls 2") == 4;
}

TEST_F(meters, have_the_same_figures_in_device_status_and_top)
{
	static const char * const verbs[] = { "device $PORT", "status $PORT", "top $PORT -n 1" };

	EXPECT_RUN(0, "rtuctl device $PORT --json");
	EXPECT_HAS(json(last.out), "{\"devices\": [], ");
	ASSERT_TRUE(play_scene());
	for (size_t i = 0; i < ARRAY_SIZE(verbs); i++) {
		EXPECT_RUN(0, "rtuctl %s --json", verbs[i]);
		EXPECT_HAS(json(last.out),
			   "{\"address\": 1, \"requests\": 4, \"timeouts\": 0, \"exceptions\": 0, \"replies\": 4, \"damaged\": 0, \"late\": 0, \"state\": \"answering\", \"usual_us\": ");
		EXPECT_HAS(last.out, "{\"address\": 9, \"requests\": 2, \"timeouts\": 2, ");
		EXPECT_RUN(0, "rtuctl %s", verbs[i]);
		EXPECT_HAS(last.out, "      2 answering         3         3        0      3 ");
	}
	EXPECT_RUN(0, "rtuctl device $PORT 2-" ABSENT);
	EXPECT_EQ(3, occurrences(last.out, "\n"));
	EXPECT_RUN(0, "rtuctl status $PORT");
	EXPECT_HAS(last.out, "absent since attaching: device " ABSENT ".\n");
	EXPECT_HAS(last.out, "refused with an exception: device 2.\n");
	EXPECT_RUN(0, "rtuctl status $PORT --json");
	EXPECT_HAS(last.out, "\"sick\": [2, " ABSENT "]");
	EXPECT_RUN(0, "rtuctl top $PORT -n 1 -i 100 --json");
	EXPECT_EQ(3, occurrences(last.out, "\"requests_per_s\": 0.0, \"requests\": 0, "));
}

TEST_F(meters, with_a_second_master_have_it_named)
{
	EXPECT_RUN(0, MBPOLL "-a 1,1,1 -r 0 $FAR && rtuctl status $PORT --json");
	EXPECT_HAS(last.out, "{\"address\": 1, \"requests\": 3, \"timeouts\": 0, ");
	EXPECT_HAS(last.out, "\"diagnosis\": []");
	EXPECT_RUN(0, "rtuctl read $PORT 1 40001 " PATIENT " && rtuctl status $PORT --json");
	EXPECT_HAS(last.out, "\"cause\": \"second_master\"");
}

TEST_F(meters, have_their_metrics_printed_with_the_nodes)
{
	EXPECT_RUN(0, "rtuctl node add $PORT metrics && " MBPOLL "-a 2 -r 0 /dev/ttyRTU-metrics");
	EXPECT_RUN(0, "rtuctl device $PORT --prometheus | tee /out/rtu.prom | %s",
		   "sed 's/port=\"[^\"]*\",*//'");
	EXPECT_HAS(last.out, "\nrtu_port_tx_frames_total{} 1\n");
	EXPECT_HAS(last.out, "\nrtu_node_requests_total{node=\"metrics\"} 1\n");
	EXPECT_HAS(last.out, "\nrtu_device_replies_total{address=\"2\"} 1\n");
	EXPECT_RUN(0, "rtuctl device /dev/ttyRTU-metrics --prometheus");
	EXPECT_HAS(last.out, "\nrtu_port_tx_frames_total{port=\"metrics\"} 1\n");
	EXPECT_RUN(0, "rtuctl node remove metrics");
}

TEST_F(port, changes_only_the_pace_that_is_given)
{
	EXPECT_RUN(0, "rtuctl device $PORT 3-4 interval_ms=200 hold_ms=1500");
	EXPECT_RUN(2, "rtuctl device $PORT 3 interval_ms=1 gap_ms=60001");
	EXPECT_RUN(0, "rtuctl device $PORT 4 gap_ms=20 hold_ms=0 --json");
	EXPECT_HAS(json(last.out), "\"interval_ms\": 200, \"gap_ms\": 20, \"hold_ms\": 0}]");
	EXPECT_RUN(0, "rtuctl device $PORT");
	EXPECT_HAS(last.out, " - interval_ms=200 hold_ms=1500\n      4 unknown ");
	EXPECT_EQ(3, occurrences(last.out, "\n"));
}

TEST_F(pty, takes_the_pace_from_its_file)
{
	EXPECT_RUN(0, "printf '[device 3]\\ngap_ms=20\\n[device 3,7]\\nhold_ms=50' >/tmp/pace");
	start(&bus.attach, "exec rtuctl attach $PORT --config /tmp/pace");
	ASSERT_TRUE(await(&bus.attach, "attached"));
	EXPECT_RUN(0, "rtuctl device $PORT");
	EXPECT_HAS(last.out, " - gap_ms=20 hold_ms=50\n      7 ");
	EXPECT_HAS(last.out, " - hold_ms=50\n");
}

/* Sends a broadcast, which leaves no reply behind. */
static void send_through(const char *path)
{
	struct frame frame = sealed("00 06 0001 0002");
	int fd = open(path, O_RDWR | O_NOCTTY | O_CLOEXEC);

	MUST(fd >= 0 && write(fd, frame.b, frame.len) == (ssize_t)frame.len);
}

TEST_F(port, has_each_sender_dumped_with_a_name_that_stays_text)
{
	char shared[32], want[128];
	const char * const paths[] = { bus.port, shared, "/dev/ttyRTU-sender" };

	sprintf(shared, "/dev/ttyRTU%d", rtu_find(bus.port));
	EXPECT_RUN(0, "rtuctl node add $PORT sender");
	ASSERT_EQ(0, prctl(PR_SET_NAME, "a\"\033[2J"));
	ASSERT_TRUE(watch("dump $PORT --json -n 4"));
	start(&last, "exec rtuctl dump $PORT -n 1");
	ASSERT_TRUE(await(&last, "listening"));
	for (size_t i = 0; i < ARRAY_SIZE(paths); i++) {
		send_through(paths[i]);
		sprintf(want, "\"pid\": %d, \"program\": \"a\\\"\\u001B[2J\", \"through\": \"%s",
			getpid(), i ? paths[i] + strlen("/dev/") : "pts");
		EXPECT_TRUE(await(&watcher, want));
	}
	ASSERT_TRUE(bus_inject(&bus, "01 03 0000 0001", true));
	EXPECT_EQ(0, finish(&watcher));
	EXPECT_EQ(3, occurrences(json(watcher.out), "\"pid\""));
	EXPECT_EQ(0, finish(&last));
	sprintf(want, "] pid=%d program=\"a\\\"\\x1B[2J\" through=\"pts", getpid());
	EXPECT_HAS(last.out, want);
	EXPECT_RUN(0, "rtuctl node remove sender");
}

TEST_F(meters, have_each_command_logged_with_its_outcome)
{
	EXPECT_RUN(0, "rtuctl set $PORT hold_ms=20000");
	EXPECT_RUN(0, "rtuctl device $PORT " ABSENT " hold_ms=50");
	ASSERT_TRUE(watch("dump $PORT --writes -n 5"));
	/* This comes first, as mbpoll would read what its pty has kept of earlier traffic. */
	EXPECT_RUN(0, MBPOLL "-a 2 -r 3 $FAR 8 9");
	EXPECT_RUN(0, "rtuctl read $PORT 1 40001 " PATIENT);
	EXPECT_RUN(0, MBPOLL "-a 1 -r 3 /dev/ttyRTU%d 7", rtu_find(bus.port));
	EXPECT_RUN(5, "rtuctl write $PORT 1 holding 5000 1 " PATIENT);
	EXPECT_RUN(0, "rtuctl write $PORT 0 holding 4 2");
	EXPECT_RUN(4, "rtuctl write $PORT " ABSENT " holding 5 3 -t 50");
	EXPECT_EQ(0, finish(&watcher));
	EXPECT_EQ(5, occurrences(watcher.out, "\n"));
	EXPECT_HAS(watcher.out,
		   "tx request   1 write register start=3 values=7 outcome=\"confirmed\" pid=");
	EXPECT_HAS(watcher.out,
		   "rx request   2 write registers start=3 count=2 values=8,9 outcome=\"confirmed\"\n");
	EXPECT_HAS(watcher.out, "start=5000 values=1 outcome=\"refused\" exception=2 ");
	EXPECT_HAS(watcher.out, "start=4 values=2 outcome=\"broadcast\"");
	EXPECT_HAS(watcher.out, "start=5 values=3 outcome=\"no_reply\"");
	EXPECT_EQ(3, occurrences(watcher.out, "through=\"rtu"));
}

TEST_F(port, that_echoes_confirms_no_command_to_an_absent_device)
{
	ASSERT_TRUE(plant_start(&bus, "115200", true, METERS({ 1, 0 })));
	/* The host may hold up an echo for any time. */
	EXPECT_RUN(0, "rtuctl set $PORT latency_us=500000");
	ASSERT_TRUE(watch("dump $PORT --writes -n 2"));
	run(&last, MBPOLL "-o 1 -a " ABSENT " -r 3 $PORT 7");
	EXPECT_RUN(4, "rtuctl write $PORT " ABSENT " holding 5 3");
	EXPECT_EQ(0, finish(&watcher));
	EXPECT_EQ(0, occurrences(watcher.out, "confirmed"))
		TH_LOG("%s", watcher.out);
}

TEST_HARNESS_MAIN
