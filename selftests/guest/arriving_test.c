// SPDX-License-Identifier: GPL-2.0
/*
 * What the tty tells a master while the reply that it awaits is on the wire.
 */
#include <kselftest_harness.h>
#include <sys/epoll.h>
#include <sys/resource.h>

#include "rig.h"

/* At 2400 baud, it takes 390 ms. */
#define SLOW_REPLY	read_reply(1, 0, 40)
#define SLOW_REQUEST	read_request(1, 0, 40)

#define NO_RESPONSE	sealed("01 83 0b")

FIXTURE(arriving) {
	struct rig rig;
};

FIXTURE_SETUP(arriving)
{
	self->rig = rig_open(2400, FIFO_PORT);
	set_blocking(self->rig.tty, false);
}

FIXTURE_TEARDOWN(arriving)
{
}

/* Returns as the device begins to send @reply. */
static void exchange(const struct rig *rig, struct frame reply)
{
	MUST(!write_frame(rig->tty, SLOW_REQUEST));
	hear(rig, 8);
	sleep_ns(4 * rig->char_ns);
	MUST(!write_frame(rig->peer, reply));
}

static struct frame damaged(struct frame frame)
{
	frame.b[frame.len - 5] ^= 1;
	return frame;
}

static long sleeps(void)
{
	struct rusage usage;

	MUST(!getrusage(RUSAGE_SELF, &usage));
	return usage.ru_nvcsw;
}

TEST_F(arriving, poll_says_readable_and_read_waits_for_the_end)
{
	struct rig *rig = &self->rig;

	exchange(rig, SLOW_REPLY);
	EXPECT_EQ(POLLIN, events(rig->tty, POLLIN, 100));
	EXPECT_GT(SLOW_REPLY.len / 2, sim_stats(rig->peer).sent);
	EXPECT_EQ(SLOW_REPLY.len, read_once(rig->tty));
	EXPECT_GT(rig->char_ns, now_ns() - sim_stats(rig->tty).pushed_ns);
}

TEST_F(arriving, fionread_waits_once_poll_has_said_readable)
{
	struct rig *rig = &self->rig;

	exchange(rig, SLOW_REPLY);
	EXPECT_EQ(POLLIN, events(rig->tty, POLLIN, 100));
	EXPECT_EQ(SLOW_REPLY.len, waiting(rig->tty));
	EXPECT_FRAME(SLOW_REPLY, read_frame(rig->tty, 0));
}

TEST_F(arriving, a_patient_poll_is_woken_once)
{
	struct rig *rig = &self->rig;
	long before;

	exchange(rig, SLOW_REPLY);
	before = sleeps();
	EXPECT_FRAME(SLOW_REPLY, read_frame(rig->tty, 1000));
	EXPECT_EQ(1, sleeps() - before);
}

TEST_F(arriving, epoll_waits_for_the_whole_and_nothing_stalls_its_loop)
{
	struct epoll_event event = { .events = EPOLLIN };
	int epoll = epoll_create1(0);
	struct rig *rig = &self->rig;
	uint64_t start_ns;

	exchange(rig, SLOW_REPLY);
	sleep_ns(100 * MSEC);
	start_ns = now_ns();
	ASSERT_EQ(0, epoll_ctl(epoll, EPOLL_CTL_ADD, rig->tty, &event));
	EXPECT_EQ(0, epoll_wait(epoll, &event, 1, 0));
	EXPECT_EQ(0, waiting(rig->tty));
	EXPECT_EQ(128 + EAGAIN, read_once(rig->tty));
	EXPECT_GT(5 * MSEC, now_ns() - start_ns);
	EXPECT_EQ(1, epoll_wait(epoll, &event, 1, 1000));
	EXPECT_EQ(SLOW_REPLY.len, read_once(rig->tty));
}

TEST_F(arriving, a_promised_reply_that_is_damaged_gives_exception_11)
{
	struct rig *rig = &self->rig;

	exchange(rig, damaged(SLOW_REPLY));
	EXPECT_EQ(POLLIN, events(rig->tty, POLLIN, 100));
	EXPECT_EQ(NO_RESPONSE.len, waiting(rig->tty));
	EXPECT_FRAME(NO_RESPONSE, read_frame(rig->tty, 0));
	EXPECT_EQ(0, counters(rig->tty).exceptions);
	EXPECT_EQ(0, read_record(rig->rtu, 0).len);
	EXPECT_EQ(SLOW_REPLY.len, sim_stats(rig->peer).sent);
	EXPECT_EQ(0, events(rig->tty, POLLIN, SETTLE_MS));
	exchange(rig, SLOW_REPLY);
	EXPECT_FRAME(SLOW_REPLY, read_frame(rig->tty, 100));
}

/* Its program relies on poll() for its timeout, and would never ask again. */
TEST_F(arriving, a_blocking_read_does_not_outlast_a_reply_that_was_announced)
{
	struct rig *rig = &self->rig;

	set_blocking(rig->tty, true);
	exchange(rig, damaged(SLOW_REPLY));
	EXPECT_EQ(POLLIN, events(rig->tty, POLLIN, 100));
	catch_signal(SIGALRM, 0);
	alarm(5);
	EXPECT_EQ(NO_RESPONSE.len, read_once(rig->tty));
}

TEST_F(arriving, the_wait_for_a_reply_that_was_cut_short_is_bounded)
{
	struct rig *rig = &self->rig;

	exchange(rig, part_of(SLOW_REPLY, 0, 30));
	EXPECT_EQ(POLLIN, events(rig->tty, POLLIN, 100));
	EXPECT_EQ(NO_RESPONSE.len, read_once(rig->tty));
	EXPECT_BETWEEN(500 * MSEC, 2 * SEC, now_ns() - sim_stats(rig->peer).end_ns);
	EXPECT_EQ(0, events(rig->tty, POLLIN, SETTLE_MS));
}

static int babble(const struct rig *rig)
{
	while (!write_frame(rig->peer, part_of(SLOW_REPLY, 0, 30)))
		;
	return 1;
}

TEST_F(arriving, the_wait_is_bounded_although_the_line_never_falls_silent)
{
	struct rig *rig = &self->rig;
	uint64_t start_ns = now_ns();
	pid_t babbler;

	exchange(rig, NO_FRAME);
	babbler = SPAWN(babble(rig));
	EXPECT_EQ(POLLIN, events(rig->tty, POLLIN, 100));
	EXPECT_EQ(NO_RESPONSE.len, read_once(rig->tty));
	EXPECT_GT(RTU_LONG_FRAME_MAX * rig->char_ns + 2 * SEC, now_ns() - start_ns);
	stop(babbler);
	tcflush(rig->peer, TCOFLUSH);
}

TEST_F(arriving, vtime_covers_only_the_start)
{
	struct rig *rig = &self->rig;

	set_blocking(rig->tty, true);
	set_read_limits(rig->tty, 0, 1);
	exchange(rig, SLOW_REPLY);
	EXPECT_EQ(SLOW_REPLY.len, read_once(rig->tty));
	exchange(rig, damaged(SLOW_REPLY));
	EXPECT_EQ(0, read_once(rig->tty));
}

TEST_F(arriving, the_reply_to_a_transaction_is_not_announced)
{
	struct rig *rig = &self->rig;
	pid_t pid = caller(rig, SLOW_REQUEST, 1000, SLOW_REPLY);

	hear(rig, 8);
	write_frame(rig->peer, SLOW_REPLY);
	EXPECT_EQ(0, events(rig->tty, POLLIN, 100));
	EXPECT_EQ(0, outcome(pid));
}

TEST_F(arriving, a_stray_byte_is_not_announced)
{
	exchange(&self->rig, hex("00"));
	for (int ms = 0; ms < SETTLE_MS; ms += 5)
		ASSERT_EQ(0, events(self->rig.tty, POLLIN, 5));
}

static int poll_and_read(int tty)
{
	return events(tty, POLLIN, 100) == POLLIN ? read_once(tty) : 1;
}

TEST_F(arriving, a_kill_or_a_detach_ends_the_wait)
{
	struct rig *rig = &self->rig;
	pid_t first, second;

	exchange(rig, SLOW_REPLY);
	first = SPAWN(poll_and_read(rig->tty));
	sleep_ns(120 * MSEC);
	kill(first, SIGKILL);
	EXPECT_EQ(-SIGKILL, outcome(first));
	second = SPAWN(poll_and_read(rig->tty));
	sleep_ns(120 * MSEC);
	ASSERT_EQ(0, set_ldisc(rig->tty, N_TTY));
	EXPECT_EQ(128 + EAGAIN, outcome(second));
	EXPECT_GT(SLOW_REPLY.len, sim_stats(rig->peer).sent);
}

TEST_HARNESS_MAIN
