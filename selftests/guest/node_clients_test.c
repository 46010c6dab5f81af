// SPDX-License-Identifier: GPL-2.0
/*
 * The programs that need a named node: pymodbus in its event loop on a busy bus,
 * and two of Qt's clients at once. Both run from the host's files. And status,
 * beside a program that has its own line.
 */
#include "command.h"	/* first, as the harness defines only the macros that are missing */

#include <kselftest_harness.h>
#include <rtu.h>

#include "sick_bus.h"

#define BUSY_MASTERS	3
#define LOOP_REQUESTS	100
#define LOOP_LATE_US	20000
#define LOOP_REPORT	"/tmp/loop"

#define QT_REQUESTS	200
#define QT_REGISTERS	4

static const char * const names[] = { "one", "two" };

FIXTURE(nodes) {
	struct sick_bus *bus;
};

FIXTURE_SETUP(nodes)
{
	struct rtu_port *port;

	self->bus = sick_bus_open(FIFO_PORT);
	sick_bus_add_device(self->bus, 0)->responder.address = EVERY_ADDRESS;
	port = rtu_open(self->bus->node, O_WRONLY);
	ASSERT_NE(NULL, port);
	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		ASSERT_EQ(0, rtu_add_node(port, names[i], NULL, NULL));
	rtu_close(port);
}

FIXTURE_TEARDOWN(nodes)
{
	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		EXPECT_EQ(0, rtu_remove_node(names[i]));
	sick_bus_close(self->bus);
}

static struct rtu_node node_called(const char *name)
{
	struct rtu_node node;

	MUST(!rtu_find_node(name, &node));
	return node;
}

static pid_t start_shell(const char *command)
{
	return SPAWN(execl("/bin/sh", "sh", "-c", command, NULL));
}

LONG_TEST(nodes, never_stall_the_loop_of_pymodbus)
{
	char command[160];
	pid_t loop;

	sprintf(command, "exec chroot /host /usr/bin/python3 - /dev/ttyRTU-one %d %d <%s >%s",
		LOOP_REQUESTS, FIRST_VALUE, "/bin/pymodbus_loop.py", LOOP_REPORT);
	loop = start_shell(command);
	/* Python is slow to start, and a busy bus meanwhile would only cost the host time. */
	while (running(loop) && !node_called("one").clients)
		sleep_ns(100 * MSEC);
	for (unsigned int i = 0; i < BUSY_MASTERS; i++)
		sick_bus_add_poller(self->bus,
				    (struct poller) { .address = 2 + i, .registers = 10 });
	/* The absent device has one long hold, which must come after the untimed request. */
	while (running(loop) && node_called("one").requests < 2)
		sleep_ns(100 * MSEC);
	sick_bus_add_poller(self->bus, (struct poller) { .address = FIRST_ABSENT });
	EXPECT_EQ(0, outcome(loop));
	EXPECT_LT(0, sick_bus_finish(self->bus).right);

	TH_LOG("the loop was %ld us late at worst; the longest request took %ld us",
	       file_field(LOOP_REPORT, "late_us:"), file_field(LOOP_REPORT, "longest_us:"));
	EXPECT_EQ(LOOP_REQUESTS, file_field(LOOP_REPORT, "right:"));
	EXPECT_EQ(0, node_called("one").withdrawn);
	EXPECT_GT(LOOP_LATE_US, file_field(LOOP_REPORT, "late_us:"));
	/* The scene is one in which a write() that waits would have stalled the loop. */
	EXPECT_LT(10 * LOOP_LATE_US, file_field(LOOP_REPORT, "longest_us:"));
}

static pid_t start_qt(const char *name)
{
	char command[160];

	sprintf(command, "exec chroot /host %s /dev/ttyRTU-%s %d %d %d %d >/tmp/%s",
		"\"$HOST_BIN/clients/qt_master\"", name, SICK_BAUD, QT_REQUESTS, QT_REGISTERS,
		FIRST_VALUE, name);
	return start_shell(command);
}

static bool is_asking(const char *name)
{
	struct rtu_node node = node_called(name);

	return node.clients && node.requests;
}

LONG_TEST(nodes, let_two_qt_programs_run_at_once)
{
	pid_t first = start_qt("one"), second = start_qt("two");
	bool together = false;

	while (!together && running(first) && running(second)) {
		sleep_ns(100 * MSEC);
		together = is_asking("one") && is_asking("two");
	}
	EXPECT_TRUE(together);
	EXPECT_EQ(0, outcome(first));
	EXPECT_EQ(0, outcome(second));
	EXPECT_EQ(QT_REQUESTS, file_field("/tmp/one", "right:"));
	EXPECT_EQ(QT_REQUESTS, file_field("/tmp/two", "right:"));
}

/* The device is absent, so the line is the client's for nearly all of the time. */
LONG_TEST(nodes, lend_a_line_that_status_takes_for_no_fault)
{
	struct poller poller = { .path = "/dev/ttyRTU-one", .baud = 9600, .address = FIRST_ABSENT };

	poller_start(&poller);
	while (node_called("one").requests < 5)
		sleep_ns(100 * MSEC);
	EXPECT_RUN(0, "rtuctl status " SICK_TTY " --json");
	EXPECT_HAS(last.out, "\"silent_device\"");
	EXPECT_EQ(0, occurrences(last.out, "line_changed") + occurrences(last.out, "other_line"));
	EXPECT_RUN(0, "rtuctl status " SICK_TTY);
	EXPECT_HAS(last.out, "), 19200 8E1, ");
	EXPECT_HAS(last.out, "(sends at 9600 8E1)");
	stop(poller.pid);
}

TEST_HARNESS_MAIN
