// SPDX-License-Identifier: GPL-2.0
/*
 * RTU_IOC_TRANSACT, with the test as the device.
 */
#include <kselftest_harness.h>

#include "rig.h"

TEST(only_the_matching_reply_ends_the_wait)
{
	struct rig rig = rig_open(19200, FIFO_PORT);
	pid_t pid = caller(&rig, REQUEST, 1000, REPLY);

	EXPECT_FRAME(REQUEST, hear(&rig, 8));
	say(&rig, sealed("02 03 04 0000 0001"));
	say(&rig, sealed("01 04 04 0000 0001"));
	say(&rig, sealed("01 84 02"));
	say(&rig, REQUEST);
	EXPECT_TRUE(running(pid));
	say(&rig, REPLY);
	EXPECT_EQ(0, outcome(pid));
	EXPECT_EQ(4, counters(rig.tty).tty_frames);
}

TEST(an_exception_is_a_reply_that_taps_see_and_the_tty_does_not)
{
	struct rig rig = rig_open(19200, FIFO_PORT);
	pid_t pid = caller(&rig, REQUEST, 1000, sealed("01 83 02"));

	say(&rig, sealed("01 83 02"));
	EXPECT_EQ(0, outcome(pid));
	EXPECT_EQ(RTU_FLAG_REPLY | RTU_FLAG_TRANSACTION, read_record(rig.rtu, 0).flags);
	EXPECT_FRAME(NO_FRAME, read_frame(rig.tty, SETTLE_MS));
}

TEST(the_timeout_counts_from_the_end_of_sending)
{
	struct rig rig = rig_open(9600, BYTE_PORT);

	EXPECT_EQ(ETIMEDOUT, transact(rig.rtu, numbered(1, 200, 1), 50, NULL));
	EXPECT_BETWEEN(50 * MSEC, 51 * MSEC, now_ns() - sim_stats(rig.tty).end_ns);
	EXPECT_EQ(1, counters(rig.tty).timeouts);
}

TEST(a_vendor_reply_in_time_may_wait_for_silence)
{
	struct rig rig = rig_open(19200, BYTE_PORT);
	pid_t pid = caller(&rig, sealed("01 41 01"), 45, sealed("01 41 020304"));

	say(&rig, sealed("01 41 020304"));
	EXPECT_EQ(0, outcome(pid));
}

TEST(a_bad_request_is_not_sent)
{
	struct rig rig = rig_open(19200, BYTE_PORT);
	struct rtu_transaction t = { .timeout_ms = 10, .len = 2, .request = { 1, 7 }, .flags = 1 };

	EXPECT_EQ(EINVAL, ERROR_OF(ioctl(rig.rtu, RTU_IOC_TRANSACT, &t)));
	t.flags = 0;
	t.reserved[4] = 1;
	EXPECT_EQ(EINVAL, ERROR_OF(ioctl(rig.rtu, RTU_IOC_TRANSACT, &t)));
	EXPECT_EQ(EFAULT, ERROR_OF(ioctl(rig.rtu, RTU_IOC_TRANSACT, NULL)));
	EXPECT_EQ(EINVAL, transact(rig.rtu, REQUEST, 0, NULL));
	EXPECT_EQ(EINVAL, transact(rig.rtu, REQUEST, RTU_WAIT_MAX_MS + 1, NULL));
	EXPECT_EQ(EINVAL, transact(rig.rtu, sealed("01 83 02"), 10, NULL));
	EXPECT_EQ(EINVAL, transact(rig.rtu, sealed("01 00"), 10, NULL));
	EXPECT_EQ(EMSGSIZE, transact(rig.rtu, sealed("01"), 10, NULL));
	EXPECT_EQ(EMSGSIZE, transact(rig.rtu, numbered(1, RTU_FRAME_MAX + 1, 1), 10, NULL));
	EXPECT_EQ(0, sim_stats(rig.tty).writes);
}

TEST(callers_are_served_in_order)
{
	struct rig rig = rig_open(19200, BYTE_PORT);
	pid_t pids[8];

	for (size_t i = 0; i < ARRAY_SIZE(pids); i++)
		pids[i] = caller(&rig, numbered(i + 1, 4, 0), 5000, numbered(i + 1, 10, i));
	for (size_t i = 0; i < ARRAY_SIZE(pids); i++) {
		EXPECT_FRAME(numbered(i + 1, 4, 0), read_bytes(rig.peer, 100, 20));
		say(&rig, numbered(i + 1, 10, i));
		EXPECT_EQ(0, outcome(pids[i]));
	}
}

TEST(a_broadcast_returns_at_once_and_holds_the_bus)
{
	struct rig rig = rig_open(19200, BYTE_PORT);
	struct frame broadcast = sealed("00 06 0001 0002");
	uint64_t start_ns = now_ns();

	EXPECT_EQ(0, ask_for(&rig, broadcast, 0, NO_FRAME));
	EXPECT_GT(10 * MSEC, now_ns() - start_ns);
	configure(rig.rtu, "turnaround_ms=30");
	EXPECT_EQ(0, ask_for(&rig, broadcast, 0, NO_FRAME));
	EXPECT_BETWEEN(99 * MSEC, 101 * MSEC, sim_stats(rig.tty).silence_ns);
	EXPECT_EQ(0, write_frame(rig.tty, REQUEST));
	EXPECT_BETWEEN(29 * MSEC, 31 * MSEC, sim_stats(rig.tty).silence_ns);
}

FIXTURE(late) {
	struct rig rig;
};

FIXTURE_VARIANT(late) {
	int signal, outcome;
};

FIXTURE_VARIANT_ADD(late, after_a_timeout) { 0, ETIMEDOUT };
FIXTURE_VARIANT_ADD(late, after_a_signal) { SIGUSR1, EINTR };
FIXTURE_VARIANT_ADD(late, after_a_kill) { SIGKILL, -SIGKILL };

FIXTURE_SETUP(late)
{
	self->rig = rig_open(19200, FIFO_PORT);
	catch_signal(SIGUSR1, SA_RESTART);
}

FIXTURE_TEARDOWN(late)
{
}

TEST_F(late, a_reply_goes_to_no_other_caller)
{
	struct rig *rig = &self->rig;
	pid_t first = caller(rig, REQUEST, 200, REPLY);
	pid_t second = caller(rig, OTHER_REQUEST, 200, OTHER_REPLY);

	kill(first, variant->signal);
	EXPECT_EQ(variant->outcome, outcome(first));
	EXPECT_FRAME(REQUEST, read_bytes(rig->peer, 100, 150));
	say(rig, REPLY);
	EXPECT_FRAME(OTHER_REQUEST, hear(rig, 8));
	say(rig, OTHER_REPLY);
	EXPECT_EQ(0, outcome(second));

	EXPECT_EQ(1, counters(rig->tty).late_replies);
	EXPECT_TRUE(read_record(rig->rtu, 0).flags & RTU_FLAG_LATE);
	EXPECT_FRAME(NO_FRAME, read_frame(rig->tty, 0));
}

TEST(the_guard_ends_by_itself)
{
	struct rig rig = rig_open(19200, BYTE_PORT);

	configure(rig.rtu, "guard_ms=70");
	EXPECT_EQ(ETIMEDOUT, transact(rig.rtu, REQUEST, 20, NULL));
	EXPECT_EQ(ETIMEDOUT, transact(rig.rtu, REQUEST, 20, NULL));
	EXPECT_BETWEEN(89 * MSEC, 91 * MSEC, sim_stats(rig.tty).silence_ns);
}

TEST(a_master_on_the_tty_and_a_caller_take_turns)
{
	struct rig rig = rig_open(19200, FIFO_PORT);
	pid_t pid, writer;

	EXPECT_EQ(0, write_frame(rig.tty, REQUEST));
	pid = caller(&rig, OTHER_REQUEST, 1000, OTHER_REPLY);
	EXPECT_FRAME(REQUEST, read_bytes(rig.peer, 100, 300));
	say(&rig, REPLY);
	EXPECT_FRAME(REPLY, read_frame(rig.tty, 0));

	writer = SPAWN(write_frame(rig.tty, REQUEST));
	EXPECT_FRAME(OTHER_REQUEST, read_bytes(rig.peer, 100, 300));
	say(&rig, OTHER_REPLY);
	EXPECT_EQ(0, outcome(pid));
	EXPECT_EQ(0, outcome(writer));
	EXPECT_FRAME(REQUEST, hear(&rig, 8));
	EXPECT_FRAME(NO_FRAME, read_frame(rig.tty, 0));
}

TEST(an_unanswered_master_holds_callers_but_not_itself)
{
	struct rig rig = rig_open(19200, BYTE_PORT);

	EXPECT_EQ(0, write_frame(rig.tty, REQUEST));
	EXPECT_EQ(0, write_frame(rig.tty, REQUEST));
	EXPECT_GT(5 * MSEC, sim_stats(rig.tty).silence_ns);
	EXPECT_EQ(ETIMEDOUT, transact(rig.rtu, OTHER_REQUEST, 1, NULL));
	EXPECT_BETWEEN(1249 * MSEC, 1251 * MSEC, sim_stats(rig.tty).silence_ns);
}

TEST(a_master_that_asks_again_cuts_its_hold_to_the_guard)
{
	struct rig rig = rig_open(19200, BYTE_PORT);
	pid_t pid;

	EXPECT_EQ(0, write_frame(rig.tty, REQUEST));
	pid = caller(&rig, read_request(2, 0, 2), 1, NO_FRAME);
	SPAWN(write_frame(rig.tty, REQUEST));
	EXPECT_EQ(ETIMEDOUT, outcome(pid));
	EXPECT_BETWEEN(250 * MSEC, 320 * MSEC, sim_stats(rig.tty).silence_ns);
}

TEST(a_request_that_a_master_gave_up_on_is_guarded_too)
{
	struct rig rig = rig_open(19200, BYTE_PORT);
	pid_t pid;

	EXPECT_EQ(0, write_frame(rig.tty, REQUEST));
	sleep_ns(500 * MSEC);
	EXPECT_EQ(0, write_frame(rig.tty, sealed("02 07")));
	hear(&rig, 12);
	say(&rig, sealed("02 07 55"));
	pid = caller(&rig, OTHER_REQUEST, 1000, OTHER_REPLY);
	say(&rig, REPLY);
	EXPECT_FRAME(OTHER_REQUEST, hear(&rig, 8));
	say(&rig, OTHER_REPLY);
	EXPECT_EQ(0, outcome(pid));
}

TEST(a_request_written_to_the_device_holds_the_bus)
{
	struct rig rig = rig_open(19200, BYTE_PORT);
	pid_t pid;

	EXPECT_EQ(0, write_frame(rig.rtu, hex("01 03 0010 0002")));
	pid = caller(&rig, OTHER_REQUEST, 1000, OTHER_REPLY);
	EXPECT_FRAME(REQUEST, read_bytes(rig.peer, 100, 300));
	say(&rig, REPLY);
	EXPECT_EQ(RTU_FLAG_REPLY, read_record(rig.rtu, 0).flags);
	EXPECT_FRAME(OTHER_REQUEST, hear(&rig, 8));
	say(&rig, OTHER_REPLY);
	EXPECT_EQ(0, outcome(pid));
}

TEST(an_interrupted_caller_learns_whether_its_request_was_sent)
{
	struct rig rig = rig_open(19200, BYTE_PORT);
	struct rtu_transaction t;

	catch_signal(SIGALRM, 0);
	ualarm(50000, 50000);
	EXPECT_EQ(EINTR, transact(rig.rtu, REQUEST, 1000, &t));
	EXPECT_NE(0, t.sent_ns);
	EXPECT_EQ(EINTR, ERROR_OF(ioctl(rig.rtu, RTU_IOC_TRANSACT, &t)));
	EXPECT_EQ(0, t.sent_ns);
	EXPECT_EQ(1, sim_stats(rig.tty).writes);
}

TEST(flushing_the_tty_does_not_cut_a_request)
{
	struct rig rig = rig_open(19200, BYTE_PORT);

	caller(&rig, numbered(1, 200, 1), 100, NO_FRAME);
	EXPECT_EQ(0, tcflush(rig.tty, TCOFLUSH));
	EXPECT_EQ(0, tcflush(rig.tty, TCIOFLUSH));
	EXPECT_FRAME(numbered(1, 200, 1), hear(&rig, 200));
}

TEST(a_signal_ends_tcsetattr_behind_a_waiting_writer)
{
	struct rig rig = rig_open(19200, BYTE_PORT);
	struct termios termios;
	pid_t writer;

	caller(&rig, REQUEST, 1000, NO_FRAME);
	writer = SPAWN(write_frame(rig.tty, REQUEST));
	sleep_ns(30 * MSEC);
	catch_signal(SIGALRM, 0);
	ualarm(50000, 0);
	ASSERT_EQ(0, tcgetattr(rig.tty, &termios));
	EXPECT_EQ(EINTR, ERROR_OF(tcsetattr(rig.tty, TCSADRAIN, &termios)));
	EXPECT_EQ(1, sim_stats(rig.tty).writes);
	EXPECT_EQ(0, tcsetattr(rig.tty, TCSADRAIN, &termios));
	EXPECT_EQ(0, outcome(writer));
}

static int ask_for_ever(const struct rig *rig)
{
	int error;

	close(rig->tty);
	do {
		error = transact(rig->rtu, REQUEST, 1, NULL);
	} while (error == ETIMEDOUT);
	return error;
}

/* The simulator takes its time to shut down, and warns if it is called meanwhile. */
TEST(the_last_close_stops_callers_before_the_driver)
{
	struct rig rig = rig_open(19200, (struct sim_config) { .shutdown_ms = 50 });
	pid_t pid;

	configure(rig.rtu, "guard_ms=0");
	pid = SPAWN(ask_for_ever(&rig));
	sleep_ns(100 * MSEC);
	close(rig.tty);
	EXPECT_EQ(ENODEV, outcome(pid));
}

TEST_HARNESS_MAIN
