// SPDX-License-Identifier: GPL-2.0
/*
 * Masters that wait in a loop, for the port and for more, while long replies arrive.
 */
#include <kselftest_harness.h>
#include <sys/timerfd.h>

#include "responder.h"
#include "shared_node.h"

/* A reply takes 390 ms. */
#define BAUD		2400
#define REGISTERS	40

#define POLLS		10
#define DAMAGED		2
#define TICK_MS		10

enum neighbour { NO_FILE, READY_FILE, TICKING_FILE };

struct run {
	int right, failed_reads;
	uint64_t longest_read_ns;	/* but for the first reply */
};

FIXTURE(loop) {
	int port, other;
};

FIXTURE_VARIANT(loop) {
	bool shared, blocking;
	enum neighbour neighbour;
};

FIXTURE_VARIANT_ADD(loop, with_a_timeout) { false, false, NO_FILE };
FIXTURE_VARIANT_ADD(loop, with_a_busy_file) { false, false, READY_FILE };
FIXTURE_VARIANT_ADD(loop, with_a_timer) { false, false, TICKING_FILE };
FIXTURE_VARIANT_ADD(loop, that_blocks_with_a_busy_file) { false, true, READY_FILE };
FIXTURE_VARIANT_ADD(loop, that_blocks_with_a_timer) { false, true, TICKING_FILE };
FIXTURE_VARIANT_ADD(loop, shared_with_a_timeout) { true, false, NO_FILE };
FIXTURE_VARIANT_ADD(loop, shared_with_a_busy_file) { true, false, READY_FILE };
FIXTURE_VARIANT_ADD(loop, shared_that_blocks_with_a_timer) { true, true, TICKING_FILE };

static int open_neighbour(enum neighbour neighbour)
{
	struct itimerspec tick = { { 0, TICK_MS * MSEC / 2 }, { 0, MSEC } };
	int fd;

	if (neighbour != TICKING_FILE)
		return neighbour == READY_FILE ? open("/dev/zero", O_RDONLY) : -1;
	fd = timerfd_create(CLOCK_MONOTONIC, 0);
	MUST(!timerfd_settime(fd, 0, &tick, NULL));
	return fd;
}

static int open_port(bool shared, enum mishap mishap)
{
	static struct responder device;
	struct rig rig = rig_open(BAUD, FIFO_PORT);

	device.mishap = mishap;
	responder_start(&device, rig.peer, BAUD, shared_memory(sizeof(int)));
	return shared ? node_open(rig.tty) : rig.tty;
}

FIXTURE_SETUP(loop)
{
	self->port = open_port(variant->shared, MISHAP_DAMAGED);
	self->other = open_neighbour(variant->neighbour);
	set_blocking(self->port, variant->blocking);
}

FIXTURE_TEARDOWN(loop)
{
}

static void ask(int port, int other, int round, uint64_t timeout_ns, struct run *run)
{
	struct pollfd files[] = { { other, POLLIN, 0 }, { port, POLLIN, 0 } };
	struct frame due = read_reply(1, round, REGISTERS), got = {};
	uint64_t limit_ns, ticks;

	MUST(!write_frame(port, read_request(1, round, REGISTERS)));
	for (limit_ns = now_ns() + timeout_ns; !got.len && now_ns() < limit_ns;) {
		uint64_t start_ns;
		ssize_t len;

		MUST(poll(files, ARRAY_SIZE(files), TICK_MS) >= 0);
		if (files[0].revents && read(other, &ticks, sizeof(ticks)) > 0)
			sleep_ns(MSEC);
		if (!files[1].revents)
			continue;
		start_ns = now_ns();
		len = read(port, got.b, sizeof(got.b));
		if (round && now_ns() - start_ns > run->longest_read_ns)
			run->longest_read_ns = now_ns() - start_ns;
		run->failed_reads += len <= 0;
		got.len = len < 0 ? 0 : len;
	}
	run->right += same(&due, &got);
}

LONG_TEST(loop, is_never_stalled_and_gets_every_sound_reply)
{
	struct run run = {};

	for (int round = 0; round < POLLS; round++)
		ask(self->port, self->other, round, SEC, &run);
	EXPECT_EQ(POLLS - DAMAGED, run.right);
	EXPECT_EQ(0, run.failed_reads);
	EXPECT_GT(2 * MSEC, run.longest_read_ns);
}

TEST(a_loop_whose_timeout_covers_only_the_first_byte_loses_one_reply_at_most)
{
	int port = open_port(false, NO_MISHAP);
	struct run run = {};

	set_blocking(port, false);
	for (int round = 0; round < POLLS; round++)
		ask(port, -1, round, 200 * MSEC, &run);
	EXPECT_LE(POLLS - 1, run.right);
	EXPECT_EQ(0, run.failed_reads);
}

TEST_HARNESS_MAIN
