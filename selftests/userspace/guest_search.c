// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl scan --search on a UART which, unlike a pty, keeps its parity.
 */
#include "plant.h"
#include "test.h"

static struct bus bus;

TEST(a_search_finds_the_line_and_restores_the_port)
{
	ASSERT_TRUE(bus_open_wired(&bus, "/dev/ttyS1", "/dev/ttyS2"));
	start(&bus.attach, "exec rtuctl attach $PORT -b 2400");
	ASSERT_TRUE(await(&bus.attach, "attached"));
	ASSERT_TRUE(plant_start(&bus, "19200 8E1", false, METERS({ 2, 0 }, { 11, 0 })));
	EXPECT_RUN(0, "rtuctl scan $PORT 1-12 --search --listen 100 --progress");
	EXPECT_HAS(last.err, "9600 8N1, address 1");
	EXPECT_HAS(last.out, "\n11: answered");
	EXPECT_HAS(last.out, "rtuctl set /dev/ttyS1 baud=19200 parity=even stop_bits=1\n");
	EXPECT_RUN(0, "rtuctl get $PORT baud parity");
	EXPECT_STREQ("2400\neven\n", last.out);
	EXPECT_EQ(0U, wire_log->writes);

	EXPECT_RUN(0, "rtuctl set $PORT baud=19200 parity=even stop_bits=1");
	EXPECT_RUN(0, "sleep 1; rtuctl read $PORT 11 40001 " PATIENT);
	EXPECT_HAS(last.out, "0: 11000 ");
	bus_close(&bus);
}

TEST_HARNESS_MAIN
