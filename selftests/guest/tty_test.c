// SPDX-License-Identifier: GPL-2.0
/*
 * Reading the tty, as programs that know nothing of n_rtu do it.
 */
#include <kselftest_harness.h>
#include <sys/epoll.h>

#include "rig.h"

TEST(a_read_never_spans_two_frames)
{
	struct rig rig = rig_open(19200, FIFO_PORT);

	say(&rig, REQUEST);
	say(&rig, REPLY);
	EXPECT_FRAME(REQUEST, read_frame(rig.tty, 0));
	EXPECT_FRAME(REPLY, read_frame(rig.tty, 0));
	EXPECT_FRAME(NO_FRAME, read_frame(rig.tty, SETTLE_MS));
}

TEST(an_echo_and_its_reply_are_two_reads)
{
	struct rig rig = rig_open(19200, ECHO_PORT);

	EXPECT_EQ(0, write_frame(rig.tty, REQUEST));
	hear(&rig, 8);
	say(&rig, REPLY);
	EXPECT_EQ(8, waiting(rig.tty));
	EXPECT_FRAME(REQUEST, read_frame(rig.tty, 0));
	EXPECT_FRAME(REPLY, read_frame(rig.tty, 0));
}

TEST(a_short_read_leaves_the_rest)
{
	struct rig rig = rig_open(115200, BYTE_PORT);
	struct frame sent = numbered(1, 255, 7), got;

	for (size_t first = 1; first < sent.len; first += 21) {
		say(&rig, sent);
		say(&rig, REQUEST);
		ASSERT_EQ(0, read(rig.tty, got.b, 0));
		ASSERT_EQ(first, read(rig.tty, got.b, first));
		EXPECT_EQ(sent.len - first, waiting(rig.tty));
		got.len = first + read(rig.tty, got.b + first, sizeof(got.b) - first);
		EXPECT_FRAME(sent, got);
		EXPECT_FRAME(REQUEST, read_frame(rig.tty, 0));
	}
}

TEST(the_longest_reply_comes_whole)
{
	struct rig rig = rig_open(19200, FIFO_PORT);
	struct frame reply = { 259, { 1, 1, 0, 0xa5 } };

	seal(&reply);
	say(&rig, sealed("01 01 0000 0800"));
	say(&rig, reply);
	EXPECT_EQ(8, read_frame(rig.tty, 0).len);
	EXPECT_FRAME(reply, read_frame(rig.tty, 0));
}

TEST(half_a_frame_is_not_readable)
{
	struct rig rig = rig_open(19200, BYTE_PORT);

	set_blocking(rig.tty, false);
	write_frame(rig.peer, REQUEST);
	sleep_ns(6 * rig.char_ns);
	EXPECT_EQ(POLLOUT, events(rig.tty, POLLIN | POLLOUT, 0));
	EXPECT_EQ(0, waiting(rig.tty));
	EXPECT_EQ(128 + EAGAIN, read_once(rig.tty));
	sleep_ns(3 * rig.char_ns);
	EXPECT_EQ(8, waiting(rig.tty));
	EXPECT_EQ(8, read_once(rig.tty));
}

TEST(a_frame_wakes_readers_epoll_and_sigio)
{
	struct rig rig = rig_open(19200, FIFO_PORT);
	struct epoll_event event = { .events = EPOLLIN | EPOLLET };
	pid_t reader = SPAWN(read_once(rig.tty));
	int epoll = epoll_create1(0);
	sigset_t signals;

	sleep_ns(SEC);
	EXPECT_TRUE(running(reader));
	say(&rig, REQUEST);
	EXPECT_EQ(8, outcome(reader));

	sigemptyset(&signals);
	sigaddset(&signals, SIGIO);
	sigprocmask(SIG_BLOCK, &signals, NULL);
	ASSERT_EQ(0, fcntl(rig.tty, F_SETOWN, getpid()));
	ASSERT_EQ(0, fcntl(rig.tty, F_SETFL, O_ASYNC));
	ASSERT_EQ(0, epoll_ctl(epoll, EPOLL_CTL_ADD, rig.tty, &event));
	write_frame(rig.peer, REPLY);
	EXPECT_EQ(1, epoll_wait(epoll, &event, 1, SETTLE_MS));
	EXPECT_EQ(SIGIO, sigtimedwait(&signals, NULL, &(struct timespec) { .tv_sec = 1 }));
}

TEST(vtime_is_a_timeout)
{
	struct rig rig = rig_open(19200, BYTE_PORT);
	uint64_t start_ns = now_ns();

	set_read_limits(rig.tty, 0, 3);
	EXPECT_EQ(0, read_once(rig.tty));
	EXPECT_BETWEEN(295 * MSEC, 350 * MSEC, now_ns() - start_ns);
	write_frame(rig.peer, REQUEST);
	EXPECT_EQ(8, read_once(rig.tty));
	set_read_limits(rig.tty, 0, 0);
	EXPECT_EQ(0, read_once(rig.tty));
}

TEST(a_signal_ends_a_read)
{
	struct rig rig = rig_open(19200, BYTE_PORT);

	catch_signal(SIGALRM, 0);
	alarm(1);
	EXPECT_EQ(128 + EINTR, read_once(rig.tty));
}

TEST(flushing_drops_and_counts)
{
	struct rig rig = rig_open(19200, BYTE_PORT);

	say(&rig, REQUEST);
	say(&rig, REPLY);
	EXPECT_EQ(2, read_bytes(rig.tty, 2, 0).len);
	/* This one is still waiting for silence. */
	say(&rig, sealed("01 41 010203"));
	ASSERT_EQ(0, tcflush(rig.tty, TCIFLUSH));
	EXPECT_FRAME(NO_FRAME, read_frame(rig.tty, SETTLE_MS));
	EXPECT_EQ(3, counters(rig.tty).flushed);
	say(&rig, REQUEST);
	EXPECT_FRAME(REQUEST, read_frame(rig.tty, 0));
}

TEST(old_frames_expire_unless_announced)
{
	struct rig rig = rig_open(19200, BYTE_PORT);

	say(&rig, REQUEST);
	say(&rig, REPLY);
	EXPECT_EQ(POLLIN, events(rig.tty, POLLIN, 0));
	sleep_ns(2100 * MSEC);
	EXPECT_FRAME(REQUEST, read_frame(rig.tty, 0));
	EXPECT_FRAME(NO_FRAME, read_frame(rig.tty, 0));
	EXPECT_EQ(1, counters(rig.tty).expired);

	configure(rig.tty, "max_age_ms=0");
	say(&rig, REQUEST);
	sleep_ns(5 * SEC);
	EXPECT_FRAME(REQUEST, read_frame(rig.tty, 0));
}

TEST(what_a_dead_program_left_half_read_expires)
{
	struct rig rig = rig_open(19200, BYTE_PORT);

	say(&rig, REQUEST);
	EXPECT_EQ(2, outcome(SPAWN(read_bytes(rig.tty, 2, 0).len)));
	sleep_ns(2100 * MSEC);
	EXPECT_FRAME(NO_FRAME, read_frame(rig.tty, 0));
	EXPECT_EQ(1, counters(rig.tty).expired);
}

TEST(a_full_queue_drops_its_oldest)
{
	struct rig rig = rig_open(115200, BYTE_PORT);
	uint32_t sent = 100, next;

	configure(rig.tty, "max_age_ms=0");
	for (next = 0; next < sent; next++)
		say(&rig, numbered(1, 200, next));
	next = counters(rig.tty).queue_full;
	EXPECT_BETWEEN(1, sent - 30, next);
	while (next < sent)
		EXPECT_FRAME(numbered(1, 200, next++), read_frame(rig.tty, 0));
	EXPECT_FRAME(NO_FRAME, read_frame(rig.tty, 0));
}

FIXTURE(bad) {
	struct rig rig;
};

FIXTURE_VARIANT(bad) {
	const char *settings;
};

FIXTURE_VARIANT_ADD(bad, adaptive) { "mode=adaptive" };
FIXTURE_VARIANT_ADD(bad, strict) { "mode=strict" };

#define COUNTER(name)	offsetof(struct rtu_counters, name)
#define GOOD		"010300100002c5ce"
#define FLIPPED		"010300100002c5cf"
#define TEXT		"6465666768"

/* The flags are the kernel's TTY_BREAK, TTY_FRAME, TTY_PARITY and TTY_OVERRUN. */
static const struct bad_input {
	const char *bytes;
	size_t repeats;
	uint8_t flag, reason;
	size_t counter;
} bad_inputs[] = {
	{ FLIPPED, 1, 0, RTU_REASON_CRC, COUNTER(crc_errors) },
	{ "0103", 1, 0, RTU_REASON_RUNT, COUNTER(runts) },
	{ "00ff", 1, 0, RTU_REASON_STRAY, COUNTER(strays) },
	{ TEXT, 200, 0, RTU_REASON_OVERSIZE, COUNTER(oversize) },
	{ GOOD, 1, 1, RTU_REASON_BREAK, COUNTER(breaks) },
	{ GOOD, 1, 2, RTU_REASON_FRAMING, COUNTER(framing_errors) },
	{ GOOD, 1, 3, RTU_REASON_PARITY, COUNTER(parity_errors) },
	{ GOOD, 1, 4, RTU_REASON_OVERRUN, COUNTER(overruns) },
};

static void set_input_flags(int tty, tcflag_t flags)
{
	struct termios termios;

	MUST(!tcgetattr(tty, &termios));
	termios.c_iflag = flags;
	MUST(!tcsetattr(tty, TCSANOW, &termios));
}

FIXTURE_SETUP(bad)
{
	self->rig = rig_open(19200, BYTE_PORT);
	set_input_flags(self->rig.tty, INPCK);
	configure(self->rig.tty, variant->settings);
	want_records(self->rig.rtu, RTU_WANT_REJECT);
}

FIXTURE_TEARDOWN(bad)
{
}

TEST_F(bad, input_is_counted_and_the_next_frame_arrives)
{
	struct rig *rig = &self->rig;
	size_t rejected = 0;

	for (size_t i = 0; i < ARRAY_SIZE(bad_inputs); i++) {
		const struct bad_input *input = &bad_inputs[i];
		struct frame bytes = hex(input->bytes);
		uint8_t flags[8] = { [4] = input->flag };
		struct rtu_counters after;
		struct rtu_record record;

		for (size_t n = 0; n < input->repeats; n++) {
			sim_inject(rig->tty, bytes.b, flags, bytes.len);
			sleep_ns(bytes.len * rig->char_ns / 2);
			rejected += bytes.len;
		}
		EXPECT_FRAME(NO_FRAME, read_frame(rig->tty, PAUSE_MS));
		record = read_record(rig->rtu, 0);
		do {
			EXPECT_EQ(input->reason, record.reason);
			record = read_record(rig->rtu, 0);
		} while (record.len);
		say(rig, REQUEST);
		EXPECT_FRAME(REQUEST, read_frame(rig->tty, SETTLE_MS));

		after = counters(rig->tty);
		EXPECT_EQ(1, *(__u64 *)((char *)&after + input->counter));
		EXPECT_EQ(rejected, after.rejected_bytes);
		EXPECT_EQ(after.rx_bytes, after.frame_bytes + after.rejected_bytes);
	}
}

/* Whether a good frame comes through with a framing error on its first @count bytes. */
static bool passes_flagged(const struct rig *rig, size_t count)
{
	uint8_t flags[8] = {};

	memset(flags, 2, count);
	sim_inject(rig->tty, REQUEST.b, flags, REQUEST.len);
	return read_frame(rig->tty, PAUSE_MS).len == REQUEST.len;
}

TEST(an_error_flag_counts_only_if_termios_asks_and_it_singles_a_byte_out)
{
	struct rig rig = rig_open(19200, BYTE_PORT);

	set_input_flags(rig.tty, 0);
	EXPECT_TRUE(passes_flagged(&rig, 1));
	set_input_flags(rig.tty, INPCK);
	EXPECT_FALSE(passes_flagged(&rig, 1));
	EXPECT_TRUE(passes_flagged(&rig, REQUEST.len));
	configure(rig.tty, "mode=strict");
	EXPECT_FALSE(passes_flagged(&rig, REQUEST.len));
}

FIXTURE(leaving) {
	struct rig rig;
};

FIXTURE_VARIANT(leaving) {
	bool hang_up;
	int read_result, write_error;
};

FIXTURE_VARIANT_ADD(leaving, by_hang_up) { true, 0, EIO };
FIXTURE_VARIANT_ADD(leaving, by_detach) { false, 128 + EAGAIN, EAGAIN };

FIXTURE_SETUP(leaving)
{
	self->rig = rig_open(19200, BYTE_PORT);
}

FIXTURE_TEARDOWN(leaving)
{
}

TEST_F(leaving, wakes_every_sleeper)
{
	struct rig *rig = &self->rig;
	pid_t caller, queued, writer, reader, tap, poller;
	uint64_t start_ns;

	caller = SPAWN(transact(rig->rtu, REQUEST, 20000, NULL));
	sleep_ns(100 * MSEC);
	queued = SPAWN(transact(rig->rtu, REQUEST, 20000, NULL));
	writer = SPAWN(write_frame(rig->tty, REQUEST));
	reader = SPAWN(read_once(rig->tty));
	tap = SPAWN(ERROR_OF(read(rig->rtu, &(struct rtu_record) {}, sizeof(struct rtu_record))));
	poller = SPAWN(events(rig->rtu, POLLIN, -1));
	sleep_ns(100 * MSEC);

	start_ns = now_ns();
	ASSERT_EQ(0, variant->hang_up ? ioctl(rig->tty, TIOCVHANGUP) : set_ldisc(rig->tty, N_TTY));
	EXPECT_EQ(ENODEV, outcome(caller));
	EXPECT_EQ(ENODEV, outcome(queued));
	EXPECT_EQ(variant->write_error, outcome(writer));
	EXPECT_EQ(variant->read_result, outcome(reader));
	EXPECT_EQ(ENODEV, outcome(tap));
	EXPECT_EQ(POLLHUP, outcome(poller));
	EXPECT_GT(500 * MSEC, now_ns() - start_ns);
	EXPECT_EQ(8, read_bytes(rig->peer, 100, SETTLE_MS).len);
}

TEST(a_pty_works_until_its_far_end_closes)
{
	int far_end, tty = attached(open_pty(&far_end, 19200));

	write_frame(far_end, REQUEST);
	EXPECT_FRAME(REQUEST, read_frame(tty, SETTLE_MS));
	EXPECT_EQ(0, write_frame(tty, REPLY));
	EXPECT_FRAME(REPLY, read_frame(far_end, SETTLE_MS));
	close(far_end);
	EXPECT_TRUE(events(tty, POLLIN, 0) & POLLHUP);
	EXPECT_EQ(0, read_once(tty));
}

TEST(the_master_side_of_a_pty_works_too)
{
	int tty, far_end = open_pty(&tty, 19200);

	attached(tty);
	write_frame(far_end, REQUEST);
	EXPECT_FRAME(REQUEST, read_frame(tty, SETTLE_MS));
	close(far_end);
	EXPECT_TRUE(events(tty, POLLIN, 0) & POLLHUP);
	EXPECT_EQ(128 + EIO, read_once(tty));
}

TEST_HARNESS_MAIN
