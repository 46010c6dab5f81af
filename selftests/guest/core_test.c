// SPDX-License-Identifier: GPL-2.0
/*
 * Where the tty core and the drivers act beside the discipline: RS-485 mode, the
 * write lock, termios, flushes, breaks and the wait for a transmitter.
 */
#include <kselftest_harness.h>
#include <sys/epoll.h>

#include "rig.h"

#define JAMMED_PORT	((struct sim_config) { .bus = 1, .trigger = 1, .jammed = 1 })

FIXTURE(rts_delay) {
	struct rig rig;
};

FIXTURE_VARIANT(rts_delay) {
	unsigned int ms;
};

FIXTURE_VARIANT_ADD(rts_delay, of_25_ms) { 25 };
FIXTURE_VARIANT_ADD(rts_delay, of_100_ms) { 100 };

FIXTURE_SETUP(rts_delay)
{
	self->rig = rig_open(115200, ECHO_PORT);
	configure(self->rig.tty, "echo=on");
	sim_rs485(self->rig.tty, variant->ms);
}

FIXTURE_TEARDOWN(rts_delay)
{
}

TEST_F(rts_delay, lets_no_echo_pass_for_the_reply)
{
	struct rig *rig = &self->rig;

	EXPECT_EQ(ETIMEDOUT, transact(rig->rtu, WRITE, 200, NULL));
	EXPECT_EQ(0, write_frame(rig->tty, WRITE));
	EXPECT_FRAME(NO_FRAME, read_frame(rig->tty, variant->ms + SETTLE_MS));
	EXPECT_EQ(2, counters(rig->tty).echoes);
	EXPECT_EQ(0, counters(rig->tty).missing_echoes);
}

TEST_F(rts_delay, does_not_shorten_a_timeout)
{
	struct rig *rig = &self->rig;
	struct rtu_transaction t;
	uint64_t end_ns;

	EXPECT_EQ(ETIMEDOUT, transact(rig->rtu, REQUEST, 20, &t));
	end_ns = sim_stats(rig->tty).end_ns;
	EXPECT_BETWEEN(19 * MSEC, 22 * MSEC, now_ns() - end_ns);
	EXPECT_BETWEEN(end_ns - MSEC, end_ns + MSEC, t.sent_ns);
}

TEST_F(rts_delay, is_paid_once_for_a_frame_in_pieces)
{
	struct rig *rig = &self->rig;

	want_records(rig->rtu, RTU_WANT_TX);
	for (size_t i = 0; i < WRITE.len; i++)
		EXPECT_EQ(0, write_frame(rig->tty, part_of(WRITE, i, i + 1)));
	EXPECT_FRAME(WRITE, hear(rig, WRITE.len));
	EXPECT_EQ(1, sim_stats(rig->tty).bursts);
	EXPECT_FRAME(WRITE, frame_of(read_record(rig->rtu, SETTLE_MS)));
	EXPECT_FRAME(NO_FRAME, read_frame(rig->tty, SETTLE_MS));
}

/* A writer that waits for the bus does so with the core's write lock. */
TEST(poll_is_not_writable_while_another_writer_waits)
{
	struct epoll_event event = { .events = EPOLLOUT | EPOLLET };
	struct rig rig = rig_open(19200, BYTE_PORT);
	int second = open("/dev/ttySIM0", O_RDWR | O_NOCTTY | O_NONBLOCK);
	int epoll = epoll_create1(0);
	pid_t writer, poller;

	caller(&rig, REQUEST, 300, NO_FRAME);
	writer = SPAWN(write_frame(rig.tty, OTHER_REQUEST));
	sleep_ns(30 * MSEC);
	EXPECT_EQ(EAGAIN, write_frame(second, WRITE));
	EXPECT_EQ(0, events(second, POLLOUT, 50));
	ASSERT_EQ(0, epoll_ctl(epoll, EPOLL_CTL_ADD, second, &event));
	EXPECT_EQ(0, epoll_wait(epoll, &event, 1, 50));

	poller = SPAWN(events(second, POLLOUT, -1));
	EXPECT_EQ(0, outcome(writer));
	EXPECT_EQ(1, epoll_wait(epoll, &event, 1, 10));
	EXPECT_EQ(POLLOUT, outcome(poller));
	EXPECT_EQ(0, write_frame(second, WRITE));
}

static int change_speed(int tty, int when)
{
	struct termios termios;

	MUST(!tcgetattr(tty, &termios) && !cfsetspeed(&termios, 4800));
	return ERROR_OF(tcsetattr(tty, when, &termios));
}

static int change_speed_after_draining(int tty)
{
	return change_speed(tty, TCSADRAIN);
}

static int change_speed_after_flushing(int tty)
{
	return change_speed(tty, TCSAFLUSH);
}

static int flush_input(int tty)
{
	return ERROR_OF(tcflush(tty, TCIFLUSH));
}

static int flush_both_ways(int tty)
{
	return ERROR_OF(tcflush(tty, TCIOFLUSH));
}

FIXTURE(beside_a_transaction) {
	struct rig rig;
};

FIXTURE_VARIANT(beside_a_transaction) {
	int (*deed)(int tty);
};

FIXTURE_VARIANT_ADD(beside_a_transaction, tcsadrain) { change_speed_after_draining };
FIXTURE_VARIANT_ADD(beside_a_transaction, tcsaflush) { change_speed_after_flushing };
FIXTURE_VARIANT_ADD(beside_a_transaction, tciflush) { flush_input };
FIXTURE_VARIANT_ADD(beside_a_transaction, tcioflush) { flush_both_ways };

FIXTURE_SETUP(beside_a_transaction)
{
	self->rig = rig_open(19200, FIFO_PORT);
}

FIXTURE_TEARDOWN(beside_a_transaction)
{
}

TEST_F(beside_a_transaction, waits_for_a_reply_that_has_not_begun)
{
	struct rig *rig = &self->rig;
	pid_t pid = caller(rig, REQUEST, 1000, REPLY);
	pid_t doer = SPAWN(variant->deed(rig->tty));

	sleep_ns(100 * MSEC);
	EXPECT_TRUE(running(doer));
	say(rig, REPLY);
	EXPECT_EQ(0, outcome(pid));
	EXPECT_EQ(0, outcome(doer));
}

TEST_F(beside_a_transaction, does_not_spoil_a_reply_that_is_arriving)
{
	struct rig *rig = &self->rig;
	pid_t pid = caller(rig, read_request(1, 0, 100), 1000, read_reply(1, 0, 100));

	write_frame(rig->peer, read_reply(1, 0, 100));
	sleep_ns(50 * rig->char_ns);
	EXPECT_EQ(0, variant->deed(rig->tty));
	EXPECT_EQ(0, outcome(pid));
}

static int ask_for_ever(const struct rig *rig)
{
	while (transact(rig->rtu, REQUEST, 100, NULL) == ETIMEDOUT)
		;
	return 1;
}

TEST_F(beside_a_transaction, is_not_starved_by_callers_that_follow_each_other)
{
	struct rig *rig = &self->rig;
	pid_t first, second, doer;

	configure(rig->tty, "guard_ms=0");
	first = SPAWN(ask_for_ever(rig));
	second = SPAWN(ask_for_ever(rig));
	sleep_ns(30 * MSEC);
	doer = SPAWN(variant->deed(rig->tty));
	sleep_ns(500 * MSEC);
	EXPECT_FALSE(running(doer));
	stop(first);
	stop(second);
	EXPECT_EQ(0, outcome(doer));
}

TEST_F(beside_a_transaction, can_be_killed)
{
	struct rig *rig = &self->rig;
	pid_t pid = caller(rig, REQUEST, 1000, REPLY);
	pid_t doer = SPAWN(variant->deed(rig->tty));

	sleep_ns(30 * MSEC);
	kill(doer, SIGKILL);
	EXPECT_EQ(-SIGKILL, outcome(doer));
	say(rig, REPLY);
	EXPECT_EQ(0, outcome(pid));
}

TEST(a_break_under_way_holds_a_transaction_off)
{
	struct rig rig = rig_open(19200, BYTE_PORT);
	pid_t breaker = SPAWN(ERROR_OF(tcsendbreak(rig.tty, 0))), pid;

	sleep_ns(30 * MSEC);
	ASSERT_EQ(1, sim_stats(rig.tty).breaks);
	tcflush(rig.peer, TCIFLUSH);
	pid = caller(&rig, REQUEST, 1000, REPLY);
	EXPECT_FRAME(REQUEST, hear(&rig, 8));
	say(&rig, REPLY);
	EXPECT_EQ(0, outcome(pid));
	EXPECT_EQ(0, outcome(breaker));
	EXPECT_EQ(0, sim_stats(rig.tty).collisions);
}

TEST(a_break_does_not_cut_a_request)
{
	struct rig rig = rig_open(19200, BYTE_PORT);

	caller(&rig, numbered(1, 200, 1), 100, NO_FRAME);
	EXPECT_EQ(0, tcsendbreak(rig.tty, 0));
	EXPECT_FRAME(numbered(1, 200, 1), hear(&rig, 200));
}

/* The driver's buffer is empty, so only wait_until_sent knows that nothing has left. */
TEST(a_transmitter_that_never_empties_is_an_error)
{
	struct rig rig = rig_open(19200, JAMMED_PORT);

	EXPECT_EQ(0, write_frame(rig.tty, BROADCAST));
	EXPECT_EQ(EIO, write_frame(rig.tty, BROADCAST));
	EXPECT_EQ(1, sim_stats(rig.tty).writes);
	EXPECT_EQ(1, counters(rig.tty).tx_stalled);

	sim_configure(rig.tty, BYTE_PORT);
	read_bytes(rig.peer, 100, SETTLE_MS);
	EXPECT_EQ(0, write_frame(rig.tty, REQUEST));
	EXPECT_FRAME(REQUEST, hear(&rig, 8));
}

TEST(a_signal_does_not_pass_for_an_empty_transmitter)
{
	struct rig rig = rig_open(19200, JAMMED_PORT);

	EXPECT_EQ(0, write_frame(rig.tty, BROADCAST));
	catch_signal(SIGALRM, 0);
	ualarm(300000, 0);
	EXPECT_EQ(EINTR, transact(rig.rtu, REQUEST, 100, NULL));
	EXPECT_EQ(1, sim_stats(rig.tty).writes);
	EXPECT_EQ(0, counters(rig.tty).tx_stalled);
	sim_configure(rig.tty, BYTE_PORT);
}

TEST(a_hang_up_ends_a_flush_that_waits_for_a_transaction)
{
	struct rig rig = rig_open(19200, BYTE_PORT);
	pid_t asker = caller(&rig, REQUEST, RTU_WAIT_MAX_MS, REPLY);
	pid_t flusher = SPAWN(ERROR_OF(tcflush(rig.tty, TCIFLUSH)));

	sleep_ns(200 * MSEC);
	EXPECT_TRUE(running(flusher));
	ASSERT_EQ(0, ioctl(rig.tty, TIOCVHANGUP));
	sleep_ns(200 * MSEC);
	EXPECT_FALSE(running(flusher));
	EXPECT_EQ(ENODEV, outcome(asker));
}

TEST_HARNESS_MAIN
