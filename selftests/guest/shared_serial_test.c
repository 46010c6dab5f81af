// SPDX-License-Identifier: GPL-2.0
/*
 * /dev/ttyRTUN passes for a serial port, and nothing that one open does to it
 * reaches the line or another open.
 */
#include <kselftest_harness.h>
#include <linux/serial.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "shared_node.h"

#define NOBODY	65534

/* The kernel's, whose header cannot be included beside the C library's. */
struct termios2 {
	tcflag_t c_iflag, c_oflag, c_cflag, c_lflag;
	cc_t c_line, c_cc[19];
	speed_t c_ispeed, c_ospeed;
};

#define BOTHER	CBAUDEX

FIXTURE(serial) {
	struct rig rig;
	int mine, other;
};

FIXTURE_SETUP(serial)
{
	self->rig = rig_open(SHARED_BAUD, BYTE_PORT);
	self->mine = node_open(self->rig.tty);
	self->other = node_open(self->rig.tty);
}

FIXTURE_TEARDOWN(serial)
{
}

static struct frame reply_on(const struct rig *rig, int node)
{
	node_send(node, REQUEST);
	if (hear(rig, REQUEST.len).len != REQUEST.len)
		return NO_FRAME;
	sleep_ns(4 * rig->char_ns);
	say(rig, REPLY);
	return read_frame(node, SETTLE_MS);
}

static speed_t speed_of(int fd)
{
	struct termios2 termios;

	MUST(!ioctl(fd, TCGETS2, &termios));
	return termios.c_ospeed;
}

static int modem_lines(int fd)
{
	int lines;

	MUST(!ioctl(fd, TIOCMGET, &lines));
	return lines & (TIOCM_DTR | TIOCM_RTS);
}

/* Returns an errno, or 0. Unlike root, this user is bound by modes and by TIOCEXCL. */
static int open_as_nobody(const char *path)
{
	return outcome(SPAWN(setgid(NOBODY) || setuid(NOBODY) ? 255 :
			     ERROR_OF(open(path, O_RDWR | O_NOCTTY))));
}

TEST_F(serial, is_a_tty_with_the_line_settings_of_the_port)
{
	struct termios termios;

	EXPECT_EQ(1, isatty(self->mine));
	ASSERT_EQ(0, tcgetattr(self->mine, &termios));
	EXPECT_EQ(B19200, cfgetospeed(&termios));
	EXPECT_EQ(CS8 | PARENB, termios.c_cflag & (CSIZE | PARENB | PARODD | CSTOPB));
}

TEST_F(serial, has_the_number_of_its_port)
{
	int second = attached(sim_open(2, 9600, BYTE_PORT));

	EXPECT_STREQ("/dev/ttyRTU1", node_path(second));
	EXPECT_EQ(9600, speed_of(node_open(second)));
	EXPECT_EQ(0, access("/sys/class/ttyrtu/ttyRTU1/dev", R_OK));
}

TEST_F(serial, keeps_termios_for_each_open_and_serves_all_at_the_ports)
{
	struct termios termios;
	struct rtu_user user;

	set_line(self->mine, 9600, "7O2");
	ASSERT_EQ(0, tcgetattr(self->mine, &termios));
	EXPECT_EQ(B9600, cfgetospeed(&termios));
	EXPECT_EQ(CS7 | PARODD | CSTOPB, termios.c_cflag & (CSIZE | PARODD | CSTOPB));
	EXPECT_EQ(SHARED_BAUD, speed_of(self->other));
	EXPECT_EQ(SHARED_BAUD, speed_of(self->rig.tty));
	EXPECT_FRAME(REPLY, reply_on(&self->rig, self->mine));

	user = user_of(self->rig.rtu, RTU_FACE_SHARED, 0);
	EXPECT_EQ(9600, user.baud);
	EXPECT_EQ(7, user.data_bits);
	EXPECT_EQ('O', user.parity);
	EXPECT_EQ(2, user.stop_bits);

	set_line(self->mine, SHARED_BAUD, "8E1");
	user = user_of(self->rig.rtu, RTU_FACE_SHARED, 0);
	EXPECT_EQ(0, user.baud | user.data_bits | user.parity | user.stop_bits);
}

TEST_F(serial, takes_any_speed_through_termios2)
{
	static const unsigned long requests[] = { TCSETS2, TCSETSW2, TCSETSF2 };
	struct termios2 termios;

	ASSERT_EQ(0, ioctl(self->mine, TCGETS2, &termios));
	for (size_t i = 0; i < ARRAY_SIZE(requests); i++) {
		termios.c_cflag = (termios.c_cflag & ~(CBAUD | CIBAUD)) | BOTHER;
		termios.c_ospeed = 14400 + i;
		termios.c_ispeed = termios.c_ospeed;
		EXPECT_EQ(0, ioctl(self->mine, requests[i], &termios));
		EXPECT_EQ(14400 + i, speed_of(self->mine));
		EXPECT_EQ(14400 + i, user_of(self->rig.rtu, RTU_FACE_SHARED, 0).baud);
	}
	EXPECT_EQ(SHARED_BAUD, get_info(self->rig.rtu).baud);
}

TEST_F(serial, flushes_only_what_is_its_own)
{
	node_send(self->other, REQUEST);
	EXPECT_EQ(0, tcflush(self->mine, TCIOFLUSH));
	EXPECT_FRAME(REQUEST, hear(&self->rig, 8));
	sleep_ns(4 * self->rig.char_ns);
	say(&self->rig, REPLY);
	EXPECT_EQ(0, tcflush(self->mine, TCIOFLUSH));
	EXPECT_EQ(0, tcflush(self->other, TCOFLUSH));
	EXPECT_EQ(POLLIN, events(self->other, POLLIN, 0));
	EXPECT_EQ(0, tcflush(self->other, TCIFLUSH));
	EXPECT_EQ(0, events(self->other, POLLIN, 0));
	EXPECT_EQ(EINVAL, ERROR_OF(tcflush(self->mine, 99)));
}

TEST_F(serial, drains_its_own_request_and_does_not_wait_for_the_reply)
{
	int queued = -1;

	node_send(self->mine, REQUEST);
	EXPECT_EQ(0, tcdrain(self->mine));
	EXPECT_EQ(REQUEST.len, sim_stats(self->rig.tty).sent);
	EXPECT_EQ(0, tcdrain(self->other));
	EXPECT_GT(sim_stats(self->rig.tty).end_ns + 20 * MSEC, now_ns());
	EXPECT_EQ(0, ioctl(self->mine, TIOCOUTQ, &queued));
	EXPECT_EQ(0, queued);

	sleep_ns(4 * self->rig.char_ns);
	say(&self->rig, REPLY);
	EXPECT_FRAME(REPLY, read_frame(self->mine, SETTLE_MS));
}

/* On a 16550, which has such lines. */
TEST(modem_lines_are_its_own)
{
	int tty = attached(open_tty("/dev/ttyS1", SHARED_BAUD));
	int mine = node_open(tty), other = node_open(tty);
	const int both = TIOCM_DTR | TIOCM_RTS;

	EXPECT_EQ(both, modem_lines(mine));
	EXPECT_EQ(0, ioctl(mine, TIOCMBIC, &(int) { TIOCM_RTS }));
	EXPECT_EQ(TIOCM_DTR, modem_lines(mine));
	EXPECT_EQ(0, ioctl(mine, TIOCMSET, &(int) { 0 }));
	EXPECT_EQ(0, ioctl(mine, TIOCMBIS, &(int) { TIOCM_RTS }));
	EXPECT_EQ(TIOCM_RTS, modem_lines(mine));
	EXPECT_EQ(both, modem_lines(other));
	close(mine);
	close(other);
	EXPECT_EQ(both, modem_lines(tty));
}

TEST_F(serial, lets_no_lock_shut_out_another_open)
{
	struct flock whole = { .l_type = F_WRLCK };
	const char *path = node_path(self->rig.tty);

	ASSERT_EQ(0, chmod(path, 0666));
	EXPECT_EQ(0, ioctl(self->mine, TIOCEXCL));
	EXPECT_EQ(0, open_as_nobody(path));
	EXPECT_EQ(0, get_info(self->rig.rtu).state & RTU_STATE_EXCLUSIVE);
	EXPECT_EQ(0, ioctl(self->mine, TIOCNXCL));

	EXPECT_EQ(0, flock(self->mine, LOCK_EX | LOCK_NB));
	EXPECT_EQ(0, flock(self->other, LOCK_EX | LOCK_NB));
	EXPECT_EQ(0, flock(self->mine, LOCK_UN));

	EXPECT_EQ(0, fcntl(self->mine, F_SETLK, &whole));
	EXPECT_EQ(0, outcome(SPAWN(ERROR_OF(fcntl(self->other, F_SETLK, &whole)))));
	EXPECT_EQ(0, fcntl(self->mine, F_OFD_SETLK, &whole));
	EXPECT_EQ(0, fcntl(self->other, F_OFD_SETLK, &whole));
	EXPECT_FRAME(REPLY, reply_on(&self->rig, self->other));
}

TEST_F(serial, has_serial_info_and_an_rs485_mode_of_its_own)
{
	struct serial_rs485 rs485 = { .flags = SER_RS485_ENABLED | SER_RS485_RTS_ON_SEND };
	struct serial_struct info;

	ASSERT_EQ(0, ioctl(self->mine, TIOCGSERIAL, &info));
	info.flags |= ASYNC_LOW_LATENCY;
	EXPECT_EQ(0, ioctl(self->mine, TIOCSSERIAL, &info));

	EXPECT_EQ(0, ioctl(self->mine, TIOCSRS485, &rs485));
	ASSERT_EQ(0, ioctl(self->other, TIOCGRS485, &rs485));
	EXPECT_EQ(0, rs485.flags & SER_RS485_ENABLED);
	ASSERT_EQ(0, ioctl(self->mine, TIOCGRS485, &rs485));
	EXPECT_EQ(SER_RS485_ENABLED, rs485.flags & SER_RS485_ENABLED);
	EXPECT_FRAME(REPLY, reply_on(&self->rig, self->mine));
}

TEST_F(serial, keeps_breaks_and_flow_control_off_the_line)
{
	EXPECT_EQ(0, tcsendbreak(self->mine, 0));
	EXPECT_EQ(0, ioctl(self->mine, TIOCSBRK));
	EXPECT_EQ(0, ioctl(self->mine, TIOCCBRK));
	EXPECT_EQ(0, tcflow(self->mine, TCIOFF));
	EXPECT_EQ(0, tcflow(self->mine, TCOOFF));
	EXPECT_FRAME(NO_FRAME, read_frame(self->rig.peer, 50));
	EXPECT_FRAME(REPLY, reply_on(&self->rig, self->other));
}

TEST_F(serial, gives_no_say_over_the_port)
{
	struct rtu_settings settings = { .mask = RTU_SET_GUARD, .guard_ms = 1 };

	EXPECT_NE(0, ioctl(self->mine, RTU_IOC_SET_SETTINGS, &settings));
	EXPECT_NE(0, set_ldisc(self->mine, N_TTY));
	EXPECT_NE(0, ioctl(self->mine, TIOCVHANGUP));
	EXPECT_NE(1, get_settings(self->rig.rtu).guard_ms);
	EXPECT_FRAME(REPLY, reply_on(&self->rig, self->other));
}

TEST_F(serial, refuses_bad_calls)
{
	static const unsigned long requests[] = {
		TCGETS, TCSETS, TCGETS2, TCSETS2, TIOCMGET, TIOCMSET, TIOCGSERIAL, TIOCGRS485,
		TIOCSRS485, FIONREAD, TIOCOUTQ,
	};
	void *nowhere = mmap(NULL, 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	for (size_t i = 0; i < ARRAY_SIZE(requests); i++)
		EXPECT_EQ(EFAULT, ERROR_OF(ioctl(self->mine, requests[i], nowhere)));
	EXPECT_EQ(ENOTTY, ERROR_OF(ioctl(self->mine, _IO('T', 0xff))));
	EXPECT_EQ(EFAULT, ERROR_OF(write(self->mine, nowhere, 8)));
	EXPECT_FRAME(REPLY, reply_on(&self->rig, self->mine));
}

/* Until udev has given it the owner and mode of the tty. */
TEST_F(serial, starts_out_closed_to_other_users)
{
	EXPECT_EQ(EACCES, open_as_nobody(node_path(self->rig.tty)));
	EXPECT_EQ(EACCES, open_as_nobody("/dev/rtu0"));
}

TEST_HARNESS_MAIN
