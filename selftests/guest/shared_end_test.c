// SPDX-License-Identifier: GPL-2.0
/*
 * How the users of /dev/ttyRTUN and its port come to an end, and its limits.
 */
#include <kselftest_harness.h>

#include "shared_node.h"
#include "sick_bus.h"

#define TO_ABSENT	sealed("63 03 0000 0001")

/* An exchange of 10 registers takes 23 ms; this steps through two of them. */
#define MOMENTS		32
#define MOMENT_NS	(1500 * USEC)

#define OPEN_KIB_MAX	8

/* The bystander and each victim ask the same device for as many registers. */
static const struct poller busy = { .registers = 10 };

FIXTURE(victim) {
	struct sick_bus *bus;
	struct sick_device *device;
	struct poller *bystander;
};

FIXTURE_SETUP(victim)
{
	self->bus = sick_bus_open(BYTE_PORT);
	self->device = sick_bus_add_device(self->bus, 0);
	self->bystander = sick_bus_add_poller(self->bus, busy);
}

FIXTURE_TEARDOWN(victim)
{
	unsigned int before = self->bystander->polls.right;
	int rtu = open_rtu(self->bus->tty, O_RDWR);
	struct polls all;

	sleep_ns(2 * SEC);
	all = sick_bus_finish(self->bus);
	EXPECT_LT(before, self->bystander->polls.right);
	EXPECT_EQ(0, self->bystander->polls.failed);
	EXPECT_EQ(0, all.wrong);
	EXPECT_EQ(0, self->device->skipped);
	EXPECT_EQ(0, user_of(rtu, RTU_FACE_SHARED, 0).age_ns);
	close(rtu);
	sick_bus_close(self->bus);
}

LONG_TEST(victim, killed_at_any_moment_harms_nobody)
{
	unsigned int right = 0;

	for (int moment = 0; moment < MOMENTS; moment++) {
		struct poller *victim = sick_bus_add_poller(self->bus, busy);

		sleep_ns(100 * MSEC + moment * MOMENT_NS);
		right += poller_finish(victim).right;
	}
	EXPECT_LT(0, right);
}

LONG_TEST(victim, stopped_at_any_moment_holds_up_nobody_and_goes_on)
{
	struct poller *victim = sick_bus_add_poller(self->bus, busy);
	struct polls all;

	for (int moment = 0; moment < MOMENTS; moment++) {
		unsigned int before;

		sleep_ns(100 * MSEC + moment * MOMENT_NS);
		kill(victim->pid, SIGSTOP);
		before = self->bystander->polls.right;
		sleep_ns(200 * MSEC);
		EXPECT_LT(before + 4, self->bystander->polls.right);
		kill(victim->pid, SIGCONT);
	}
	all = poller_finish(victim);
	EXPECT_LT(MOMENTS, all.right);
	EXPECT_EQ(0, all.failed);
	/* Nothing was sent twice. Each of the two may have had one request under way. */
	EXPECT_GE(all.right + self->bystander->polls.right + 2, (unsigned int)self->device->obeyed);
}

static int write_until_signal(int node, int flags)
{
	catch_signal(SIGUSR1, flags);
	MUST(write(node, REQUEST.b, 6) == 6);
	return ERROR_OF(write(node, REQUEST.b + 6, 2));
}

TEST(a_signal_ends_the_wait_for_a_turn_and_nothing_is_sent_twice)
{
	struct rig rig = rig_open(SHARED_BAUD, BYTE_PORT);
	int holder = node_open(rig.tty);
	pid_t interrupted, restarted;

	node_send(holder, TO_ABSENT);
	EXPECT_FRAME(TO_ABSENT, hear(&rig, 8));
	interrupted = SPAWN(write_until_signal(node_open(rig.tty), 0));
	restarted = SPAWN(write_until_signal(node_open(rig.tty), SA_RESTART));
	sleep_ns(100 * MSEC);
	kill(interrupted, SIGUSR1);
	kill(restarted, SIGUSR1);
	EXPECT_EQ(EINTR, outcome(interrupted));
	EXPECT_EQ(0, outcome(restarted));
	EXPECT_FRAME(REQUEST, read_bytes(rig.peer, 100, 3000));
}

FIXTURE(gone) {
	struct rig rig;
	int node;
};

FIXTURE_VARIANT(gone) {
	enum { HANG_UP, DETACH, LAST_CLOSE } way;
};

FIXTURE_VARIANT_ADD(gone, by_a_hang_up) { HANG_UP };
FIXTURE_VARIANT_ADD(gone, by_a_detach) { DETACH };
FIXTURE_VARIANT_ADD(gone, by_the_last_close) { LAST_CLOSE };

FIXTURE_SETUP(gone)
{
	self->rig = rig_open(SHARED_BAUD, BYTE_PORT);
	self->node = node_open(self->rig.tty);
}

FIXTURE_TEARDOWN(gone)
{
}

static void end_port(int tty, int way)
{
	if (way == HANG_UP)
		MUST(!ioctl(tty, TIOCVHANGUP));
	else if (way == DETACH)
		MUST(!set_ldisc(tty, N_TTY));
	close(tty);
}

/* For a child, which must not keep the tty open. */
static int node_alone(int tty)
{
	int node = node_open(tty);

	close(tty);
	return node;
}

static int ask_and_read(int node)
{
	set_line(node, SHARED_BAUD, "8E1");
	node_send(node, REQUEST);
	return ERROR_OF(read(node, &(uint8_t) { 0 }, 1));
}

TEST_F(gone, wakes_all_who_wait)
{
	int tty = self->rig.tty;
	pid_t reader = SPAWN(ask_and_read(node_alone(tty))), writer, poller;
	uint64_t start_ns;

	EXPECT_FRAME(REQUEST, hear(&self->rig, 8));
	writer = SPAWN(write_frame(node_alone(tty), REQUEST));
	poller = SPAWN(events(node_alone(tty), POLLIN, 10000));
	sleep_ns(100 * MSEC);
	start_ns = now_ns();
	end_port(tty, variant->way);
	EXPECT_TRUE(says_gone(outcome(reader)));
	EXPECT_TRUE(says_gone(outcome(writer)));
	EXPECT_EQ(POLLHUP, outcome(poller) & POLLHUP);
	EXPECT_GT(200 * MSEC, now_ns() - start_ns);
	EXPECT_FRAME(NO_FRAME, read_frame(self->rig.peer, SETTLE_MS));
}

TEST_F(gone, stays_gone_for_an_old_open)
{
	struct termios termios;
	int tty;

	end_port(self->rig.tty, variant->way);
	sleep_ns(100 * MSEC);
	EXPECT_EQ(ENOENT, ERROR_OF(access("/dev/ttyRTU0", F_OK)));

	tty = attached(sim_open(0, SHARED_BAUD, BYTE_PORT));
	EXPECT_EQ(POLLHUP, events(self->node, POLLIN, 0) & POLLHUP);
	EXPECT_TRUE(says_gone(write_frame(self->node, REQUEST)));
	EXPECT_TRUE(says_gone(ERROR_OF(read(self->node, &(uint8_t) { 0 }, 1))));
	EXPECT_TRUE(says_gone(ERROR_OF(ioctl(self->node, FIONREAD, &(int) { 0 }))));
	EXPECT_TRUE(says_gone(ERROR_OF(tcgetattr(self->node, &termios))));

	node_send(node_open(tty), TO_ABSENT);
	EXPECT_FRAME(TO_ABSENT, read_bytes(self->rig.peer, 100, SETTLE_MS));
}

TEST_F(gone, keeps_the_module_until_the_last_open_ends)
{
	close(self->rig.rtu);
	end_port(self->rig.tty, variant->way);
	sleep_ns(100 * MSEC);
	EXPECT_STRNE("0", file_text("/sys/module/n_rtu/refcnt"));
	close(self->node);
	EXPECT_STREQ("0", file_text("/sys/module/n_rtu/refcnt"));
}

TEST(the_opens_of_each_port_are_limited)
{
	struct rig rig = rig_open(SHARED_BAUD, BYTE_PORT);
	int last = -1;

	for (int i = 0; i < RTU_CLIENTS_MAX; i++)
		last = node_open(rig.tty);
	EXPECT_EQ(EUSERS, ERROR_OF(open(node_path(rig.tty), O_RDWR)));
	EXPECT_LE(0, open_rtu(rig.tty, O_RDONLY));
	node_open(attached(sim_open(2, SHARED_BAUD, BYTE_PORT)));

	close(last);
	node_send(node_open(rig.tty), REQUEST);
	EXPECT_FRAME(REQUEST, hear(&rig, 8));
}

static long kernel_kib(void)
{
	return file_field("/proc/meminfo", "SUnreclaim:") +
	       file_field("/proc/meminfo", "VmallocUsed:");
}

TEST(an_open_takes_little_memory_whatever_it_is_given)
{
	struct rig rig = rig_open(SHARED_BAUD, BYTE_PORT);
	static uint8_t junk[RTU_LONG_FRAME_MAX / 2];
	long before = kernel_kib();

	if (!access("/sys/kernel/debug/kmemleak", F_OK))
		SKIP(return, "the debug kernel pads its allocations and delays their reuse");
	memset(junk, 0x55, sizeof(junk));
	for (int i = 0; i < RTU_CLIENTS_MAX; i++) {
		int node = node_open(rig.tty);

		for (int pieces = 0; pieces < 64; pieces++)
			ASSERT_EQ(sizeof(junk), write(node, junk, sizeof(junk)));
	}
	TH_LOG("%.1f KiB an open", (double)(kernel_kib() - before) / RTU_CLIENTS_MAX);
	EXPECT_GE(OPEN_KIB_MAX * RTU_CLIENTS_MAX, kernel_kib() - before);
}

TEST_HARNESS_MAIN
