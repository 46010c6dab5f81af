// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl attach.
 */
#include <poll.h>
#include <sys/ioctl.h>
#include <termios.h>

#include "guest.h"

static int ldisc_of(int fd)
{
	int ldisc = -1;

	ioctl(fd, TIOCGETD, &ldisc);
	return ldisc;
}

/* The test keeps the tty open, or its last close would restore it anyway. */
static int open_tty(struct termios *termios)
{
	int fd = open(bus.port, O_RDWR | O_NOCTTY | O_CLOEXEC);

	memset(termios, 0, sizeof(*termios));
	tcgetattr(fd, termios);
	return fd;
}

static bool is_restored(const struct termios *before)
{
	struct termios now;
	int fd = open_tty(&now);

	return ldisc_of(fd) == N_TTY && !memcmp(before, &now, sizeof(now));
}

TEST_F(pty, is_restored_after_each_signal)
{
	static const int signals[] = { SIGTERM, SIGINT, SIGHUP };
	struct termios before, during;
	int fd = open_tty(&before);

	signal(SIGHUP, SIG_DFL);
	for (size_t i = 0; i < ARRAY_SIZE(signals); i++) {
		start(&bus.attach, "exec rtuctl attach $PORT");
		ASSERT_TRUE(await(&bus.attach, "19200 8N1\n"));
		EXPECT_EQ(RTU_LDISC, ldisc_of(fd));
		ASSERT_EQ(0, tcgetattr(fd, &during));
		EXPECT_EQ((speed_t)B19200, cfgetospeed(&during));
		EXPECT_EQ(0, finish_by(&bus.attach, signals[i]));
		EXPECT_TRUE(is_restored(&before));
	}
}

TEST_F(pty, is_restored_after_a_refusal)
{
	struct termios before;

	open_tty(&before);
	EXPECT_RUN(3, "rtuctl attach $PORT --rs485");
	EXPECT_HAS(last.err, "lacks this RS-485 mode");
	EXPECT_TRUE(is_restored(&before));
}

/* Unlike a pty, a UART keeps its parity. */
TEST(a_uart_gets_19200_8e1_and_is_restored)
{
	struct termios before, during;
	int fd;

	ASSERT_TRUE(bus_open_wired(&bus, "/dev/ttyS1", "/dev/ttyS2"));
	fd = open_tty(&before);
	start(&bus.attach, "exec rtuctl attach $PORT");
	ASSERT_TRUE(await(&bus.attach, "attached ttyS1 (/dev/rtu0), 19200 8E1\n"));
	EXPECT_HAS(bus.attach.out, " /dev/ttyRTU0\n");
	ASSERT_EQ(0, tcgetattr(fd, &during));
	EXPECT_EQ((tcflag_t)(CS8 | PARENB), during.c_cflag & (CSIZE | PARENB | PARODD | CSTOPB));
	EXPECT_RUN(0, "rtuctl get $PORT t35_us");
	EXPECT_STREQ("2006\n", last.out);
	EXPECT_EQ(0, finish_by(&bus.attach, SIGTERM));
	EXPECT_STREQ("", bus.attach.err);
	EXPECT_TRUE(is_restored(&before));

	start(&bus.attach, "exec rtuctl attach $PORT --baud 3000000");
	EXPECT_TRUE(await(&bus.attach, "warning: the driver cannot do 3000000 8E1"));
	bus_close(&bus);
}

TEST_F(pty, takes_a_file_and_an_odd_baud_rate)
{
	EXPECT_RUN(0, "printf 'Port = %%s\\r\\nbaud=14400\\r\\nstop_bits=2\\r\\n%s' $PORT >%s",
		   "role=\"slave\"\\r\\nrs485=off", "/out/port.conf");
	start(&bus.attach, "exec rtuctl attach --json --config /out/port.conf address=4-6");
	ASSERT_TRUE(await(&bus.attach, "}\n"));
	EXPECT_HAS(json(bus.attach.out), "\"baud\": 14400");
	EXPECT_HAS(bus.attach.out, "\"stop_bits\": 2");
	EXPECT_HAS(bus.attach.out, "\"shared_node\": \"/dev/ttyRTU0\"");
	EXPECT_RUN(0, "rtuctl get $PORT role address");
	EXPECT_STREQ("slave\n4-6\n", last.out);
}

TEST_F(pty, ends_when_the_port_hangs_up)
{
	start(&bus.attach, "exec rtuctl attach $PORT");
	ASSERT_TRUE(await(&bus.attach, "attached"));
	close(bus.master);
	bus.master = -1;
	EXPECT_EQ(3, finish(&bus.attach));
	EXPECT_HAS(bus.attach.err, "is gone");
}

TEST_F(pty, ends_when_another_detaches_it)
{
	struct termios before;
	int fd = open_tty(&before), ldisc = N_TTY;

	start(&bus.attach, "exec rtuctl attach $PORT");
	ASSERT_TRUE(await(&bus.attach, "attached"));
	ASSERT_EQ(0, ioctl(fd, TIOCSETD, &ldisc));
	EXPECT_EQ(3, finish(&bus.attach));
	EXPECT_TRUE(is_restored(&before));
}

TEST_F(pty, is_not_attached_twice)
{
	start(&bus.attach, "exec rtuctl attach $PORT -b 9600");
	ASSERT_TRUE(await(&bus.attach, "attached"));
	EXPECT_RUN(3, "rtuctl attach $PORT");
	EXPECT_HAS(last.err, "already attached");
	EXPECT_RUN(0, "rtuctl status $PORT");
	EXPECT_HAS(last.out, "9600");
}

TEST_F(pty, that_is_not_attached_names_the_cure)
{
	EXPECT_RUN(3, "rtuctl read $PORT 1 holding 0 1");
	EXPECT_HAS(last.err, "is not attached; run: rtuctl attach /dev/pts/");
}

TEST_F(pty, attached_by_ldattach_is_found)
{
	start(&bus.attach, "exec ldattach --debug -s 9600 -8 -n -1 29 $PORT");
	while (rtu_find(bus.port) < 0)
		usleep(10000);
	EXPECT_RUN(0, "rtuctl get $PORT t35_us");
	EXPECT_STREQ("3646\n", last.out);
}

TEST_F(pty, keeps_its_line_if_asked_and_says_so)
{
	struct termios termios;

	open_tty(&termios);
	EXPECT_RUN(0, "stty -F $PORT 4800 cstopb");
	start(&bus.attach, "exec rtuctl attach $PORT --parity N");
	EXPECT_TRUE(await(&bus.attach, "line: baud default, parity given, stop_bits default; "));
	EXPECT_HAS(bus.attach.out, "the port had 4800 8N2");
	EXPECT_EQ(0, finish_by(&bus.attach, SIGTERM));
	start(&bus.attach, "exec rtuctl attach $PORT --keep");
	EXPECT_TRUE(await(&bus.attach, "4800 8N2\nline: baud kept, parity kept, stop_bits kept\n"));
}

TEST_F(pty, is_detached_and_restored_by_any_name)
{
	struct termios before;

	open_tty(&before);
	start(&bus.attach, "exec rtuctl attach $PORT");
	ASSERT_TRUE(await(&bus.attach, "attached"));
	EXPECT_RUN(0, "rtuctl detach /dev/rtu%d --json", rtu_find(bus.port));
	EXPECT_HAS(json(last.out), "{\"tty\": \"pts");
	EXPECT_TRUE(is_restored(&before));
	EXPECT_EQ(0, finish(&bus.attach));
	EXPECT_RUN(3, "rtuctl detach $PORT");
	EXPECT_HAS(last.err, "is not attached");
}

TEST_F(pty, attached_by_ldattach_is_detached)
{
	start(&bus.attach, "exec ldattach --debug -s 9600 -8 -n -1 29 $PORT");
	while (rtu_find(bus.port) < 0)
		usleep(10000);
	EXPECT_RUN(0, "rtuctl detach $PORT");
	EXPECT_EQ(-1, rtu_find(bus.port));
}

TEST_F(pty, is_awaited_under_a_name_that_is_not_ascii)
{
	EXPECT_RUN(0, "echo port=/tmp/z\303\244hler >/tmp/port.conf");
	EXPECT_RUN(3, "rtuctl attach --wait 1 --config /tmp/port.conf");
	start(&bus.attach, "exec rtuctl attach --wait 170 --config /tmp/port.conf");
	ASSERT_TRUE(await(&bus.attach, "waiting"));
	ASSERT_EQ(0, symlink(bus.port, "/tmp/z\303\244hler"));
	EXPECT_TRUE(await(&bus.attach, "attached pts"));
	unlink("/tmp/z\303\244hler");
}

TEST_F(pty, that_only_listens_sends_nothing)
{
	struct pollfd far_end = { .fd = bus.master, .events = POLLIN };

	start(&bus.attach, "exec rtuctl attach $PORT --listen-only");
	ASSERT_TRUE(await(&bus.attach, "listening only"));
	EXPECT_RUN(3, "rtuctl write $PORT 1 holding 0 1");
	EXPECT_HAS(last.err, "only listens");
	EXPECT_RUN(3, "rtuctl send $PORT --no-reply 01 07");
	EXPECT_RUN(4, "rtuctl scan $PORT --listen 10");
	EXPECT_NE(0, run(&last, "printf 12345678 >$PORT"));
	EXPECT_EQ(0, poll(&far_end, 1, 0));
}

TEST_HARNESS_MAIN
