// SPDX-License-Identifier: GPL-2.0
/*
 * Node's modbus-serial on a sick bus. Its timeout starts before write(), it writes
 * from a pool of threads, and it never flushes. Node runs from the host's files.
 */
#include "command.h"	/* first, as the harness defines only the macros that are missing */

#include <kselftest_harness.h>

#include "sick_bus.h"

#define DELAY_MS	5
#define MASTER		"\"$NODE\" \"$HOST_TOP/selftests/guest/nodejs_master.js\""

struct job {
	const char *verb;
	unsigned int clients, devices, timeout_ms, pause_ms, seconds;
};

static struct command node;

FIXTURE(nodejs) {
	struct sick_bus *bus;
	struct sick_device *device;
};

FIXTURE_SETUP(nodejs)
{
	if (!*(getenv("NODE_PATH") ?: ""))
		SKIP(return, "this system has no npm");
	/* The clock skips ahead while the guest waits for the host's files, so read them now. */
	MUST(!run(&last, "cat \"/host$NODE\" >/dev/null"));
	self->bus = sick_bus_open(FIFO_PORT);
	self->device = sick_bus_add_device(self->bus, DELAY_MS);
}

FIXTURE_TEARDOWN(nodejs)
{
	if (self->bus)
		sick_bus_close(self->bus);
}

/* Returns a second before the first request. */
static void node_start(const char *path, struct job job)
{
	start(&node, "exec chroot /host %s %s %s %u %u %u %u %u %u", MASTER, path, job.verb,
	      job.clients, job.devices, job.timeout_ms, job.pause_ms, job.seconds, FIRST_VALUE);
	if (!await(&node, "ready"))
		errx(1, "node did not start: %s", node.err);
}

static struct polls node_finish(struct __test_metadata *_metadata)
{
	struct polls polls = {};

	if (finish(&node) || !strstr(node.out, "polls"))
		errx(1, "node failed: %s", node.err);
	MUST(sscanf(strstr(node.out, "polls"), "polls %u %u %u", &polls.right, &polls.wrong,
		    &polls.failed) == 3);
	TH_LOG("%u right, %u wrong, %u failed", polls.right, polls.wrong, polls.failed);
	EXPECT_LT(0, polls.right);
	EXPECT_EQ(0, polls.wrong);
	return polls;
}

LONG_TEST(nodejs, five_clients_in_one_process_read_right_beside_an_absent_device)
{
	struct polls polls;

	node_start(self->bus->node, (struct job) { "read", 5, 1, 1000, 200, 20 });
	sick_bus_poll_absent(self->bus, 1, LIBMODBUS_RTU);
	polls = node_finish(_metadata);
	EXPECT_LE(polls_made(polls) * 9, polls.right * 10);
}

/* A round of polls takes about 200 ms, so the client often gives up on a waiting write(). */
LONG_TEST(nodejs, a_hasty_client_reads_nothing_wrong_beside_four_busy_ones)
{
	const unsigned int registers[] = { 2, 10, 10, 30 };

	self->device->responder.delay_ms = 20;
	node_start(self->bus->node, (struct job) { "read", 1, 1, 200, 0, 15 });
	for (size_t i = 0; i < ARRAY_SIZE(registers); i++)
		sick_bus_add_poller(self->bus, (struct poller) { .registers = registers[i] });
	EXPECT_LT(0, node_finish(_metadata).failed);
	EXPECT_EQ(0, sick_bus_finish(self->bus).wrong);
}

LONG_TEST(nodejs, no_write_is_reported_as_done_that_was_not)
{
	unsigned int reported = 0, undone = 0, value;
	struct polls polls;

	node_start(self->bus->node, (struct job) { "write", 1, 1, 300, 100, 20 });
	sick_bus_poll_absent(self->bus, 1, LIBMODBUS_RTU);
	polls = node_finish(_metadata);
	for (const char *at = node.out; (at = strstr(at, "written")); at++) {
		MUST(sscanf(at, "written %u", &value) == 1);
		reported++;
		undone += !self->device->written[value];
	}
	TH_LOG("%u of %u were reported as done and were not", undone, reported);
	EXPECT_EQ(polls.right, reported);
	EXPECT_EQ(0, undone);
	EXPECT_LE(polls_made(polls) * 9, polls.right * 10);
}

LONG_TEST(nodejs, a_lone_client_with_an_absent_device_polls_as_on_n_tty)
{
	struct job job = { "read", 1, 3, 200, 0, 10 };
	struct polls shared, n_tty;

	sick_bus_add_device(self->bus, DELAY_MS);
	node_start(self->bus->node, job);
	shared = node_finish(_metadata);
	MUST(!set_ldisc(self->bus->tty, N_TTY));
	node_start(SICK_TTY, job);
	n_tty = node_finish(_metadata);
	EXPECT_LE(n_tty.right * 9, shared.right * 10);
}

TEST_HARNESS_MAIN
