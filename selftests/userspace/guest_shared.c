// SPDX-License-Identifier: GPL-2.0
/*
 * Four looping rtuctl reads and mbpoll share a port while dump records it.
 *
 * All ask the same device for as many registers, so that only the values can
 * tell whose reply is whose.
 */
#include "guest.h"
#include "shared.h"

#define LOOP		"i=0; while [ $i -lt %d ]; do %s || exit; i=$((i + 1)); done"
#define MBPOLL		"mbpoll -m rtu -b 115200 -a 1 -0 -r $((900 + i)) -c 2 -o 10 -1 $PORT"
#define READ		"rtuctl read $PORT 1 holding $((first + i)) 2 --json " PATIENT

FIXTURE(shared) {
};

FIXTURE_VARIANT(shared) {
	const char *name, *port, *far_end;
};

FIXTURE_VARIANT_ADD(shared, uart) { "uart", "/dev/ttyS1", "/dev/ttyS2" };
FIXTURE_VARIANT_ADD(shared, ftdi) { "ftdi", "/dev/ttyUSB0", "/dev/ttyS3" };

FIXTURE_SETUP(shared)
{
	ASSERT_TRUE(bus_open_wired(&bus, variant->port, variant->far_end));
	ASSERT_TRUE(bus_start(&bus));
}

FIXTURE_TEARDOWN(shared)
{
	bus_close(&bus);
}

TEST_F_TIMEOUT(shared, port_gives_every_master_its_own_answers, 240)
{
	static struct command dump, mbpoll, readers[READERS];
	char want[80];

	/* A busy host may stall the guest in mid-frame. */
	EXPECT_RUN(0, "rtuctl set $PORT hold_ms=10000 latency_us=2000000");
	start(&dump, "exec rtuctl dump $PORT --quiet --pcap /out/%s.pcap", variant->name);
	ASSERT_TRUE(await(&dump, "listening"));
	start(&mbpoll, LOOP, ROUNDS, MBPOLL);
	for (int reader = 0; reader < READERS; reader++)
		start(&readers[reader], "first=%d; " LOOP, 100 * reader, ROUNDS, READ);

	EXPECT_TRUE(exited(&mbpoll, finish(&mbpoll), 0));
	for (int item = 900; item < 900 + ROUNDS; item++) {
		sprintf(want, "[%d]: \t%d\n[%d]: \t%d\n", item, 1000 + item, item + 1, 1001 + item);
		ASSERT_TRUE(contains(mbpoll.out, want));
	}
	for (int reader = 0; reader < READERS; reader++) {
		EXPECT_TRUE(exited(&readers[reader], finish(&readers[reader]), 0));
		for (int item = 100 * reader; item < 100 * reader + ROUNDS; item++) {
			sprintf(want, "\"start\": %d, \"count\": 2, \"values\": [%d, %d]", item,
				1000 + item, 1001 + item);
			ASSERT_TRUE(contains(readers[reader].out, want));
		}
	}
	EXPECT_EQ(SHARED_FRAMES / 2, bus.log->requests);
	EXPECT_EQ(0, finish_by(&dump, SIGINT));
	EXPECT_EQ(0, occurrences(dump.err, "lost"));
}

TEST_HARNESS_MAIN
