// SPDX-License-Identifier: GPL-2.0
/*
 * Pulls out the emulated FTDI, through QEMU's monitor, and plugs it in again.
 */
#include <kselftest_harness.h>

#include "shared_node.h"

#define PATIENCE_MS	20000
#define LATENCY_TIMER	"/sys/class/tty/ttyUSB0/device/latency_timer"

FIXTURE(ftdi) {
	int monitor, tty, rtu, far;
};

/* Until hvc0 was made raw it echoed the monitor's greeting, which the first newline ends. */
static void tell(int monitor, const char *command)
{
	MUST(dprintf(monitor, "\n%s\n", command) > 0);
	while (read_frame(monitor, 300).len)
		;
}

static void unplug(int monitor)
{
	uint64_t limit_ns = now_ns() + PATIENCE_MS * MSEC;

	tell(monitor, "device_del ftdi");
	while (!access("/dev/ttyUSB0", F_OK)) {
		MUST(now_ns() < limit_ns);
		sleep_ns(100 * MSEC);
	}
}

FIXTURE_SETUP(ftdi)
{
	self->monitor = open_tty("/dev/hvc0", 19200);
	self->far = open_tty("/dev/ttyS3", 19200);
	self->tty = attached(open_appearing("/dev/ttyUSB0", 19200));
	self->rtu = open_rtu(self->tty, O_RDWR);
	configure(self->tty, "latency_us=2000000");
}

/* The end of each test: nothing is left, and the adapter works again. */
FIXTURE_TEARDOWN(ftdi)
{
	close(self->tty);
	close(self->rtu);
	EXPECT_STREQ("0", file_text("/sys/module/n_rtu/refcnt"));
	EXPECT_EQ(ENOENT, ERROR_OF(access("/sys/class/rtu/rtu0", F_OK)));

	tell(self->monitor, "device_add usb-serial,id=ftdi,chardev=ftdi");
	self->tty = attached(open_appearing("/dev/ttyUSB0", 19200));
	configure(self->tty, "latency_us=2000000");
	write_frame(self->far, REPLY);
	EXPECT_FRAME(REPLY, read_frame(self->tty, PATIENCE_MS));
	EXPECT_EQ(0, write_frame(self->tty, REQUEST));
	EXPECT_FRAME(REQUEST, read_bytes(self->far, 8, PATIENCE_MS));
	node_send(node_open(self->tty), OTHER_REQUEST);
	EXPECT_FRAME(OTHER_REQUEST, read_bytes(self->far, 8, PATIENCE_MS));
}

TEST_F_TIMEOUT(ftdi, unplugged_after_its_timer_was_lowered_and_put_back, 200)
{
	EXPECT_STREQ("1", file_text(LATENCY_TIMER));
	configure(self->rtu, "tune=off");
	ASSERT_EQ(0, file_put(LATENCY_TIMER, "7"));
	EXPECT_STREQ("7", file_text(LATENCY_TIMER));
	configure(self->rtu, "tune=on");
	EXPECT_STREQ("1", file_text(LATENCY_TIMER));
	close(self->tty);
	EXPECT_STREQ("7", file_text(LATENCY_TIMER));

	self->tty = attached(open_tty("/dev/ttyUSB0", 19200));
	unplug(self->monitor);
}

TEST_F_TIMEOUT(ftdi, unplugged_in_mid_frame, 200)
{
	pid_t reader = SPAWN(read(self->tty, &(uint8_t) { 0 }, 1));
	pid_t tap = SPAWN(events(self->rtu, 0, PATIENCE_MS));

	want_records(self->rtu, RTU_WANT_RX | RTU_WANT_REJECT);
	write_frame(self->far, hex("01 03 04 12 34"));
	for (int ms = 0; counters(self->rtu).rx_bytes < 5; ms += 10) {
		ASSERT_GT(PATIENCE_MS, ms);
		sleep_ns(10 * MSEC);
	}
	unplug(self->monitor);
	EXPECT_EQ(0, outcome(reader));
	EXPECT_EQ(POLLHUP, outcome(tap));
	/* A busy host parts the bytes, and then they are refused in pieces. */
	for (unsigned int left = 5; left;) {
		struct rtu_record record = read_record(self->rtu, 0);

		ASSERT_EQ(RTU_RECORD_REJECT, record.type);
		ASSERT_GE(left, record.len);
		left -= record.len;
	}
}

TEST_F_TIMEOUT(ftdi, unplugged_in_mid_transaction, 200)
{
	pid_t caller = SPAWN(transact(self->rtu, REQUEST, RTU_WAIT_MAX_MS, NULL)), queued, writer;

	EXPECT_FRAME(REQUEST, read_bytes(self->far, 8, PATIENCE_MS));
	queued = SPAWN(transact(self->rtu, REQUEST, RTU_WAIT_MAX_MS, NULL));
	writer = SPAWN(write_frame(self->tty, REQUEST));
	sleep_ns(500 * MSEC);
	unplug(self->monitor);
	EXPECT_EQ(ENODEV, outcome(caller));
	EXPECT_EQ(ENODEV, outcome(queued));
	EXPECT_EQ(EIO, outcome(writer));
}

TEST_F_TIMEOUT(ftdi, unplugged_under_the_shared_node, 200)
{
	int asking = node_open(self->tty), queued = node_open(self->tty);
	int halfway = node_open(self->tty);
	pid_t reader, writer, poller;

	configure(self->tty, "hold_ms=60000");
	set_line(asking, 19200, "8E1");
	node_send(asking, REQUEST);
	EXPECT_FRAME(REQUEST, read_bytes(self->far, 8, PATIENCE_MS));
	reader = SPAWN(ERROR_OF(read(asking, &(uint8_t) { 0 }, 1)));
	writer = SPAWN(write_frame(queued, REQUEST));
	poller = SPAWN(events(halfway, POLLIN, -1));
	sleep_ns(500 * MSEC);
	node_send(halfway, hex("01 03 00"));
	unplug(self->monitor);

	EXPECT_TRUE(says_gone(outcome(reader)));
	EXPECT_TRUE(says_gone(outcome(writer)));
	EXPECT_EQ(POLLHUP, outcome(poller) & POLLHUP);
	EXPECT_TRUE(says_gone(write_frame(halfway, hex("10 0002"))));
	close(asking);
	close(queued);
	close(halfway);
}

TEST_HARNESS_MAIN
