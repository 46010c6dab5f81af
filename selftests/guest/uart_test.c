// SPDX-License-Identifier: GPL-2.0
/*
 * The real 8250 driver at 9600 8E1. The 16550 is in loopback, so that a byte
 * put into its transmitter goes through its receive FIFO and interrupt.
 */
#include <kselftest_harness.h>
#include <sys/io.h>

#include "port.h"

#define TTYS1_DATA	0x2f8
#define TIOCM_LOOP	0x8000
#define TRIGGER		"/sys/class/tty/ttyS1/rx_trig_bytes"
#define BAUD		9600
#define LONGEST		255

FIXTURE(uart) {
	int tty;
};

FIXTURE_SETUP(uart)
{
	self->tty = attached(open_tty("/dev/ttyS1", BAUD));
	ASSERT_EQ(0, ioctl(self->tty, TIOCMBIS, &(int) { TIOCM_LOOP }));
	ASSERT_EQ(0, ioperm(TTYS1_DATA, 1, 1));
	ASSERT_EQ(0, file_put(TRIGGER, "8"));
}

FIXTURE_TEARDOWN(uart)
{
	file_put(TRIGGER, "8");
}

static struct frame of_length(size_t len)
{
	return len == 5 ? sealed("01 91 04") : numbered(1, len, len);
}

/* Sends every length up to @longest, @gap_ns apart, and a damaged copy of some. */
static int send_all(size_t longest, uint64_t gap_ns)
{
	uint64_t char_ns = char_time(BAUD), ns;
	static struct frame frames[LONGEST + 1];

	for (size_t len = RTU_FRAME_MIN; len <= longest; len++)
		frames[len] = of_length(len);
	go_realtime(10);
	ns = now_ns() + 100 * MSEC;
	for (size_t len = RTU_FRAME_MIN; len <= longest; len++) {
		for (int damaged = len % 50 == 8; damaged >= 0; damaged--) {
			struct frame frame = frames[len];

			frame.b[len - 1] ^= damaged;
			for (size_t i = 0; i < len; i++) {
				sleep_until(ns += char_ns);
				outb(frame.b[i], TTYS1_DATA);
			}
			ns += gap_ns;
		}
	}
	/* Exiting at this priority would hold up the last byte. */
	sleep_ns(100 * MSEC);
	return 0;
}

LONG_TEST(uart, each_length_comes_in_one_read_and_a_bad_crc_does_not)
{
	pid_t sender = SPAWN(send_all(LONGEST, char_time(BAUD) * 7 / 2));

	for (size_t len = RTU_FRAME_MIN; len <= LONGEST; len++)
		EXPECT_FRAME(of_length(len), read_frame(self->tty, 1000));
	EXPECT_FRAME(NO_FRAME, read_frame(self->tty, SETTLE_MS));
	EXPECT_EQ(0, outcome(sender));
	EXPECT_EQ(5, counters(self->tty).crc_errors);
	EXPECT_LT(1000, counters(self->tty).rx_batches);
}

TEST_F(uart, strict_mode_works_with_a_trigger_of_one)
{
	pid_t sender;

	ASSERT_EQ(0, file_put(TRIGGER, "1"));
	configure(self->tty, "mode=strict");
	/* The tty's worker is never quite punctual, least of all on the debug kernel. */
	sender = SPAWN(send_all(30, char_time(BAUD) * 4));
	for (size_t len = RTU_FRAME_MIN; len <= 30; len++)
		EXPECT_FRAME(of_length(len), read_frame(self->tty, 1000));
	EXPECT_EQ(0, outcome(sender));
	EXPECT_EQ(1, counters(self->tty).crc_errors);
}

TEST_F(uart, what_is_sent_comes_back_as_echo)
{
	int rtu = open_rtu(self->tty, O_RDONLY);

	configure(self->tty, "echo=on");
	want_records(rtu, RTU_WANT_REJECT);
	EXPECT_EQ(0, write_frame(self->tty, of_length(12)));
	EXPECT_EQ(0, tcdrain(self->tty));
	EXPECT_FRAME(of_length(12), frame_of(read_record(rtu, SETTLE_MS)));
	EXPECT_FRAME(NO_FRAME, read_frame(self->tty, SETTLE_MS));
	EXPECT_EQ(1, counters(self->tty).echoes);
}

/* In loopback, RTS comes back as CTS. */
TEST_F(uart, rts_can_be_switched)
{
	int lines;

	ASSERT_EQ(0, ioctl(self->tty, TIOCMBIC, &(int) { TIOCM_RTS }));
	ASSERT_EQ(0, ioctl(self->tty, TIOCMGET, &lines));
	EXPECT_FALSE(lines & TIOCM_CTS);
	ASSERT_EQ(0, ioctl(self->tty, TIOCMBIS, &(int) { TIOCM_RTS }));
	ASSERT_EQ(0, ioctl(self->tty, TIOCMGET, &lines));
	EXPECT_TRUE(lines & TIOCM_CTS);
}

TEST_F(uart, a_hang_up_leaves_a_plain_tty)
{
	int number = -1;

	ASSERT_EQ(0, ioctl(self->tty, TIOCVHANGUP));
	ASSERT_EQ(0, ioctl(open_tty("/dev/ttyS1", BAUD), TIOCGETD, &number));
	EXPECT_EQ(N_TTY, number);
}

TEST_HARNESS_MAIN
