// SPDX-License-Identifier: GPL-2.0
/*
 * Sending, as the simulated wire sees it.
 */
#include <kselftest_harness.h>

#include "rig.h"

FIXTURE(silence) {
	struct rig rig;
	uint64_t least_ns, most_ns;
};

FIXTURE_VARIANT(silence) {
	unsigned int baud;
	const char *settings;
	uint64_t gap_ns;
};

FIXTURE_VARIANT_ADD(silence, at_9600) { 9600, "mode=adaptive", 4010416 };
FIXTURE_VARIANT_ADD(silence, at_19200) { 19200, "mode=adaptive", 2005208 };
FIXTURE_VARIANT_ADD(silence, at_38400) { 38400, "mode=adaptive", 1750 * USEC };
FIXTURE_VARIANT_ADD(silence, when_strict) { 19200, "mode=strict", 2005208 };
FIXTURE_VARIANT_ADD(silence, for_a_slow_meter) { 9600, "tx_gap_us=40000", 40 * MSEC };

FIXTURE_SETUP(silence)
{
	self->rig = rig_open(variant->baud, BYTE_PORT);
	configure(self->rig.tty, variant->settings);
	self->least_ns = variant->gap_ns;
	self->most_ns = variant->gap_ns + self->rig.char_ns * 3 / 10;
	/* The debug kernel takes fifteen times as many instructions to wake a task. */
	if (!access("/sys/kernel/debug/gcov", F_OK))
		self->most_ns += 300 * USEC;
}

FIXTURE_TEARDOWN(silence)
{
}

TEST_F(silence, is_kept_after_a_received_frame)
{
	struct rig *rig = &self->rig;

	write_frame(rig->peer, REQUEST);
	sleep_ns(3 * rig->char_ns);
	EXPECT_EQ(0, write_frame(rig->tty, REPLY));
	EXPECT_FRAME(REPLY, hear(rig, 9));
	EXPECT_BETWEEN(self->least_ns, self->most_ns, sim_stats(rig->tty).silence_ns);
	TH_LOG("overshoot: %.3f characters",
	       (double)(sim_stats(rig->tty).silence_ns - self->least_ns) / rig->char_ns);
}

TEST_F(silence, is_kept_after_a_stray_byte)
{
	struct rig *rig = &self->rig;

	write_frame(rig->peer, hex("ff"));
	sleep_ns(2 * rig->char_ns);
	EXPECT_EQ(0, write_frame(rig->tty, REQUEST));
	EXPECT_BETWEEN(self->least_ns, self->most_ns, sim_stats(rig->tty).silence_ns);
}

TEST_F(silence, is_kept_after_our_own_frame)
{
	struct rig *rig = &self->rig;

	EXPECT_EQ(0, write_frame(rig->tty, numbered(1, 200, 1)));
	EXPECT_EQ(0, write_frame(rig->tty, REQUEST));
	EXPECT_BETWEEN(self->least_ns, self->most_ns, sim_stats(rig->tty).silence_ns);
	EXPECT_EQ(0, write_frame(rig->tty, REQUEST));
	EXPECT_BETWEEN(self->least_ns, self->most_ns, sim_stats(rig->tty).silence_ns);
	EXPECT_EQ(3, sim_stats(rig->tty).writes);
}

TEST(the_pauses_of_a_fifo_are_not_taken_for_silence)
{
	struct rig rig = rig_open(19200, FIFO_PORT);

	write_frame(rig.peer, numbered(1, 100, 1));
	sleep_ns(14 * rig.char_ns);
	EXPECT_EQ(0, write_frame(rig.tty, REQUEST));
	EXPECT_FRAME(REQUEST, hear(&rig, 8));
	EXPECT_FRAME(numbered(1, 100, 1), read_frame(rig.tty, 0));
}

TEST(a_non_blocking_write_waits_and_returns_as_sending_starts)
{
	struct rig rig = rig_open(19200, BYTE_PORT);

	set_blocking(rig.tty, false);
	write_frame(rig.peer, numbered(1, 100, 1));
	sleep_ns(3 * rig.char_ns);
	catch_signal(SIGALRM, 0);
	ualarm(10000, 0);
	EXPECT_EQ(0, write_frame(rig.tty, REQUEST));
	EXPECT_BETWEEN(0, rig.char_ns / 2, now_ns() - sim_stats(rig.tty).start_ns);
	EXPECT_FRAME(REQUEST, hear(&rig, 8));
}

TEST(tcdrain_and_close_wait_for_the_last_byte)
{
	struct rig rig = rig_open(19200, BYTE_PORT);
	struct frame frame = numbered(1, 200, 1);
	int queued;

	EXPECT_EQ(0, write_frame(rig.tty, frame));
	ASSERT_EQ(0, ioctl(rig.tty, TIOCOUTQ, &queued));
	EXPECT_BETWEEN(150, 200, queued);
	EXPECT_EQ(0, tcdrain(rig.tty));
	EXPECT_EQ(200, sim_stats(rig.tty).sent);
	EXPECT_FRAME(frame, hear(&rig, 200));

	EXPECT_EQ(0, write_frame(rig.tty, frame));
	close(rig.tty);
	EXPECT_FRAME(frame, hear(&rig, 200));
}

TEST(silence_is_kept_although_the_hardware_delays_each_frame)
{
	struct rig rig = rig_open(19200, (struct sim_config) { .bus = 1, .delay_us = 5000 });

	for (size_t len = 8; len < 100; len += 40) {
		EXPECT_EQ(0, write_frame(rig.tty, numbered(1, len, 1)));
		EXPECT_LE(5 * MSEC + rig.char_ns * 7 / 2, sim_stats(rig.tty).silence_ns);
	}
}

TEST(a_small_driver_buffer_leaves_no_gap)
{
	struct rig rig = rig_open(19200, (struct sim_config) { .bus = 1, .room = 32 });
	struct sim_stats wire;

	EXPECT_EQ(0, write_frame(rig.tty, numbered(1, 200, 1)));
	EXPECT_FRAME(numbered(1, 200, 1), hear(&rig, 200));
	wire = sim_stats(rig.tty);
	EXPECT_EQ(200 * rig.char_ns, wire.end_ns - wire.start_ns);
}

static int babble(const struct rig *rig)
{
	uint64_t seed = env_number("SEED", 1);
	struct frame noise = { .len = 100 };

	do {
		for (size_t i = 0; i < noise.len; i++)
			noise.b[i] = below(&seed, 256);
	} while (!write_frame(rig->peer, noise));
	return 1;
}

TEST(a_line_that_never_falls_silent_is_an_error)
{
	struct rig rig = rig_open(19200, FIFO_PORT);
	pid_t babbler = SPAWN(babble(&rig));
	uint64_t start_ns;

	sleep_ns(100 * MSEC);
	start_ns = now_ns();
	EXPECT_EQ(EBUSY, write_frame(rig.tty, REQUEST));
	EXPECT_BETWEEN(SEC, 2 * SEC, now_ns() - start_ns);
	EXPECT_EQ(1, counters(rig.tty).tx_busy);

	catch_signal(SIGALRM, 0);
	ualarm(100000, 0);
	EXPECT_EQ(EINTR, write_frame(rig.tty, REQUEST));
	EXPECT_EQ(0, sim_stats(rig.tty).writes);
	stop(babbler);
}

TEST(a_driver_that_takes_nothing_is_an_error)
{
	struct rig rig = rig_open(19200, (struct sim_config) { .bus = 1, .refuse = 1 });
	uint64_t start_ns = now_ns();

	EXPECT_EQ(EIO, write_frame(rig.tty, REQUEST));
	EXPECT_BETWEEN(SEC, 2 * SEC, now_ns() - start_ns);
	EXPECT_EQ(1, counters(rig.tty).tx_stalled);
	sim_configure(rig.tty, BYTE_PORT);
	EXPECT_EQ(0, write_frame(rig.tty, REQUEST));
	EXPECT_FRAME(REQUEST, hear(&rig, 8));
}

TEST(a_fast_signal_does_not_keep_a_write_to_a_stalled_driver_going)
{
	struct rig rig = rig_open(19200, (struct sim_config) { .bus = 1, .refuse = 1 });
	uint64_t start_ns = now_ns();

	catch_signal(SIGALRM, SA_RESTART);
	ualarm(10000, 10000);
	EXPECT_EQ(EIO, write_frame(rig.tty, REQUEST));
	sim_configure(rig.tty, (struct sim_config) { .bus = 1, .jammed = 1 });
	EXPECT_EQ(0, write_frame(rig.tty, BROADCAST));
	EXPECT_EQ(EIO, write_frame(rig.tty, BROADCAST));
	EXPECT_BETWEEN(2 * SEC, 4 * SEC, now_ns() - start_ns);
	sim_configure(rig.tty, BYTE_PORT);
}

TEST(what_a_stuck_driver_holds_never_goes_out_later)
{
	struct rig rig = rig_open(19200, (struct sim_config) { .bus = 1, .stuck = 1, .room = 32 });

	EXPECT_EQ(0, write_frame(rig.tty, BROADCAST));
	EXPECT_EQ(EIO, write_frame(rig.tty, BROADCAST));
	EXPECT_EQ(EIO, write_frame(rig.tty, numbered(1, 100, 1)));
	EXPECT_EQ(EIO, transact(rig.rtu, REQUEST, 100, NULL));
	EXPECT_EQ(3, counters(rig.tty).tx_stalled);
	sim_configure(rig.tty, BYTE_PORT);
	EXPECT_FRAME(NO_FRAME, read_frame(rig.peer, SETTLE_MS));
}

TEST_HARNESS_MAIN
