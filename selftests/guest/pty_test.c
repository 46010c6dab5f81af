// SPDX-License-Identifier: GPL-2.0
/*
 * A frame through each face, on a pty. This needs nothing but the kernel's own
 * harness, as it also goes into the kernel's tree.
 */
#include <fcntl.h>
#include <linux/rtu.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <termios.h>

#include <kselftest_harness.h>

#define WAIT_MS	2000

static const unsigned char request[] = { 1, 3, 0, 0x10, 0, 2, 0xc5, 0xce };
static const unsigned char reply[] = { 1, 3, 4, 0x12, 0x34, 0x56, 0x78, 0x81, 0x07 };

static bool sends(int fd, const void *bytes, ssize_t len)
{
	return write(fd, bytes, len) == len;
}

static ssize_t receive(int fd, void *buf, size_t size)
{
	struct pollfd wanted = { .fd = fd, .events = POLLIN };

	return poll(&wanted, 1, WAIT_MS) == 1 ? read(fd, buf, size) : 0;
}

static bool gives(int fd, const void *bytes, ssize_t len)
{
	unsigned char buf[RTU_FRAME_MAX];

	return receive(fd, buf, sizeof(buf)) == len && !memcmp(buf, bytes, len);
}

static int open_node(int tty, const char *name)
{
	struct rtu_info info;
	char path[32];

	if (ioctl(tty, RTU_IOC_GET_INFO, &info))
		return -1;
	snprintf(path, sizeof(path), "/dev/%s%u", name, info.index);
	return open(path, O_RDWR | O_NOCTTY);
}

FIXTURE(pty) {
	int device;
	int tty;
};

FIXTURE_SETUP(pty)
{
	int ldisc = RTU_LDISC;

	self->device = posix_openpt(O_RDWR | O_NOCTTY);
	ASSERT_EQ(0, unlockpt(self->device));
	self->tty = open(ptsname(self->device), O_RDWR | O_NOCTTY);
	ASSERT_LE(0, self->tty);
	if (geteuid())
		SKIP(return, "attaching needs CAP_NET_ADMIN");
	ASSERT_EQ(0, ioctl(self->tty, TIOCSETD, &ldisc));
}

FIXTURE_TEARDOWN(pty)
{
	close(self->tty);
	close(self->device);
}

TEST_F(pty, the_tty_gives_a_reply_without_the_stray_byte_before_it)
{
	ASSERT_TRUE(sends(self->tty, request, sizeof(request)));
	ASSERT_TRUE(gives(self->device, request, sizeof(request)));
	ASSERT_TRUE(sends(self->device, "\xff", 1));
	ASSERT_TRUE(sends(self->device, reply, sizeof(reply)));
	EXPECT_TRUE(gives(self->tty, reply, sizeof(reply)));
}

TEST_F(pty, a_reader_gets_a_record)
{
	int rtu = open_node(self->tty, "rtu");
	struct rtu_record record;

	ASSERT_TRUE(sends(self->device, request, sizeof(request)));
	ASSERT_EQ((ssize_t)sizeof(record), receive(rtu, &record, sizeof(record)));
	EXPECT_EQ(RTU_FLAG_REQUEST, record.flags);
	EXPECT_EQ(0, memcmp(record.data, request, sizeof(request)));
}

TEST_F(pty, only_the_client_that_asked_gets_the_reply)
{
	int asker = open_node(self->tty, "ttyRTU"), other = open_node(self->tty, "ttyRTU");
	int unread = -1;

	ASSERT_TRUE(sends(asker, request, sizeof(request)));
	ASSERT_TRUE(gives(self->device, request, sizeof(request)));
	ASSERT_TRUE(sends(self->device, reply, sizeof(reply)));
	EXPECT_TRUE(gives(asker, reply, sizeof(reply)));
	ASSERT_EQ(0, ioctl(other, FIONREAD, &unread));
	EXPECT_EQ(0, unread);
}

TEST_HARNESS_MAIN
