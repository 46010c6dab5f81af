// SPDX-License-Identifier: GPL-2.0
/*
 * The real ftdi_sio on a link where each USB transfer takes 14 ms or more, which
 * usbip.sh sets up. Asking whether the transmitter is empty is such a transfer.
 */
#include <kselftest_harness.h>

#include "client.h"
#include "rig.h"
#include "shared_node.h"

#define ADAPTER		"/dev/ttyUSB0"
#define TRANSFER_NS	(14 * MSEC)
#define ROUNDS		5
#define COUNT		10

/* This is the real clock, and the host may stop the wire at any time. */
#define PATIENCE_MS	10000
#define PATIENT_PORT	"latency_us=2000000 hold_ms=10000"

FIXTURE(slow_usb) {
	int tty;
	pid_t device;
};

/* A busy host makes some transfers slow by itself, so only the fastest shows the link. */
static uint64_t fastest_transfer_ns(int tty)
{
	uint64_t fastest_ns = UINT64_MAX;

	for (int i = 0; i < 10; i++) {
		uint64_t start_ns = now_ns(), took_ns;

		MUST(!tcdrain(tty));
		took_ns = now_ns() - start_ns;
		if (took_ns < fastest_ns)
			fastest_ns = took_ns;
	}
	return fastest_ns;
}

FIXTURE_SETUP(slow_usb)
{
	uint64_t transfer_ns;

	self->device = client_serve("/dev/ttyS3", 1);
	self->tty = open_appearing(ADAPTER, 19200);
	transfer_ns = fastest_transfer_ns(self->tty);
	TH_LOG("a transfer takes %.1f ms", (double)transfer_ns / MSEC);
	ASSERT_LE(TRANSFER_NS, transfer_ns);
}

FIXTURE_TEARDOWN(slow_usb)
{
	stop(self->device);
}

static int right_answers(const char *path)
{
	modbus_t *modbus = client_open(path, 1, PATIENCE_MS);
	int right = 0;

	modbus_set_byte_timeout(modbus, PATIENCE_MS / 1000, 0);
	for (int round = 0; round < ROUNDS; round++)
		right += client_ask(modbus, round, COUNT) == ANSWER_RIGHT;
	modbus_close(modbus);
	return right;
}

LONG_TEST(slow_usb, on_n_tty)
{
	EXPECT_EQ(ROUNDS, right_answers(ADAPTER));
}

LONG_TEST(slow_usb, on_the_tty)
{
	configure(attached(self->tty), PATIENT_PORT);
	EXPECT_EQ(ROUNDS, right_answers(ADAPTER));
	EXPECT_EQ(0, counters(self->tty).tx_stalled);
}

LONG_TEST(slow_usb, on_the_shared_node)
{
	configure(attached(self->tty), PATIENT_PORT);
	EXPECT_EQ(ROUNDS, right_answers(node_path(self->tty)));
	EXPECT_EQ(0, counters(self->tty).tx_stalled);
}

LONG_TEST(slow_usb, in_transactions)
{
	struct rig rig = { .rtu = open_rtu(attached(self->tty), O_WRONLY) };

	configure(self->tty, PATIENT_PORT);
	for (int round = 0; round < ROUNDS; round++)
		EXPECT_EQ(0, ask_for(&rig, read_request(1, round, COUNT), PATIENCE_MS,
				     read_reply(1, round, COUNT)));
	EXPECT_EQ(0, counters(self->tty).tx_stalled);
}

TEST_HARNESS_MAIN
