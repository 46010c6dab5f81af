// SPDX-License-Identifier: GPL-2.0
/*
 * One exchange through each face, and each ioctl that carries a structure. This is
 * built as a 32-bit program, whose calls take the kernel's other way in.
 */
#include <kselftest_harness.h>
#include <linux/serial.h>
#include <rtu.h>
#include <sys/file.h>

#include "rig.h"

#define BAUD	19200

FIXTURE(faces) {
	int far_end, tty;
};

FIXTURE_SETUP(faces)
{
	ASSERT_EQ(4, sizeof(void *));
	self->tty = attached(open_pty(&self->far_end, BAUD));
}

FIXTURE_TEARDOWN(faces)
{
}

static int answer(int far_end)
{
	struct frame due = REQUEST, heard = read_bytes(far_end, due.len, 3000);

	sleep_ns(30 * MSEC);
	return !same(&due, &heard) || write_frame(far_end, REPLY);
}

/* As a program does that knows only serial ports. */
static struct frame exchange(int fd, int far_end)
{
	pid_t device = SPAWN(answer(far_end));
	int waiting = 0;

	MUST(!tcflush(fd, TCIOFLUSH) && !write_frame(fd, REQUEST) && !tcdrain(fd));
	MUST(!outcome(device) && events(fd, POLLIN, 1000) && !ioctl(fd, FIONREAD, &waiting));
	return read_bytes(fd, waiting, 0);
}

TEST_F(faces, the_tty)
{
	EXPECT_FRAME(REPLY, exchange(self->tty, self->far_end));
	EXPECT_EQ(BAUD, get_info(self->tty).baud);
	EXPECT_EQ(REPLY.len, counters(self->tty).rx_bytes);
}

TEST_F(faces, the_native_node)
{
	struct rtu_port *port = rtu_open("/dev/rtu0", O_RDWR);
	pid_t device = SPAWN(answer(self->far_end));
	struct rtu_record record;
	uint16_t values[2];

	ASSERT_NE(NULL, port);
	ASSERT_EQ(0, rtu_read(port, 1, RTU_HOLDING_REGISTERS, 0x10, 2, values));
	EXPECT_EQ(0, outcome(device));
	EXPECT_EQ(0x1234, values[0]);
	EXPECT_EQ(0x5678, values[1]);
	ASSERT_EQ(1, rtu_receive(port, &record, 1));
	EXPECT_FRAME(REPLY, frame_of(record));
	EXPECT_BETWEEN(now_ns() - SEC, now_ns(), record.end_ns);
	rtu_close(port);
}

TEST_F(faces, the_shared_node)
{
	int node = open_tty("/dev/ttyRTU0", 9600), rtu = open_rtu(self->tty, O_RDONLY);
	struct rtu_user user = {};

	EXPECT_FRAME(REPLY, exchange(node, self->far_end));
	while (!ioctl(rtu, RTU_IOC_GET_USER, &user) && user.face != RTU_FACE_SHARED)
		user = (struct rtu_user) { .id = user.id + 1 };
	EXPECT_EQ(getpid(), user.pid);
	EXPECT_EQ(9600, user.baud);
	EXPECT_EQ(1, user.requests);
}

/* struct serial_struct holds a pointer and a long, so the kernel's own is larger. */
TEST_F(faces, the_shared_node_passes_for_a_serial_port)
{
	struct serial_rs485 rs485 = { .flags = SER_RS485_ENABLED };
	int node = open_tty("/dev/ttyRTU0", BAUD), lines = 0;
	struct {
		struct serial_struct info;
		uint32_t after;
	} guarded = { .after = 0xa5a5a5a5 };

	EXPECT_EQ(0, ioctl(node, TIOCGSERIAL, &guarded.info));
	EXPECT_EQ(0xa5a5a5a5, guarded.after);
	EXPECT_EQ(0, ioctl(node, TIOCSSERIAL, &guarded.info));
	EXPECT_EQ(0, ioctl(node, TIOCSRS485, &rs485));
	EXPECT_EQ(0, ioctl(node, TIOCMGET, &lines));
	EXPECT_EQ(TIOCM_DTR, lines & TIOCM_DTR);
	EXPECT_EQ(0, ioctl(node, TIOCEXCL));
	EXPECT_EQ(0, flock(node, LOCK_EX | LOCK_NB));
	EXPECT_EQ(0, fcntl(node, F_SETLK, &(struct flock) { .l_type = F_WRLCK }));
}

TEST_HARNESS_MAIN
