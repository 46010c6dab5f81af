// SPDX-License-Identifier: GPL-2.0
/*
 * Debian's libmodbus and mbpoll, over the real 8250 and ftdi_sio drivers. The
 * far end of each wire is a 16550 on N_TTY.
 */
#include <kselftest_harness.h>

#include "client.h"

/* This is the real clock, and the host may stop the wire at any time. */
#define PATIENCE_MS	5000
#define ROUNDS		10

FIXTURE(wire) {
	int tty;
};

FIXTURE_VARIANT(wire) {
	const char *near, *far;
};

FIXTURE_VARIANT_ADD(wire, over_8250) { "/dev/ttyS1", "/dev/ttyS2" };
FIXTURE_VARIANT_ADD(wire, over_ftdi) { "/dev/ttyUSB0", "/dev/ttyS3" };

FIXTURE_SETUP(wire)
{
	self->tty = attached(open_appearing(variant->near, 19200));
	configure(self->tty, "latency_us=2000000");
}

FIXTURE_TEARDOWN(wire)
{
}

static int right_answers(const char *path)
{
	modbus_t *modbus = client_open(path, 1, PATIENCE_MS);
	uint16_t value = 0;
	int right = 0;

	modbus_set_byte_timeout(modbus, PATIENCE_MS / 1000, 0);
	for (int i = 0; i < ROUNDS; i++)
		right += client_ask(modbus, i, MODBUS_MAX_READ_REGISTERS - 13 * i) == ANSWER_RIGHT;
	right += modbus_write_register(modbus, 7, 0xbeef) == 1;
	right += modbus_read_registers(modbus, 7, 1, &value) == 1 && value == 0xbeef;
	right += modbus_read_registers(modbus, REGISTERS, 1, &value) < 0 && errno == EMBXILADD;
	modbus_close(modbus);
	return right;
}

LONG_TEST(wire, libmodbus_as_master)
{
	pid_t device = client_serve(variant->far, 1);

	EXPECT_EQ(ROUNDS + 3, right_answers(variant->near));
	EXPECT_EQ(ROUNDS + 3, counters(self->tty).tty_frames);
	stop(device);
}

LONG_TEST(wire, libmodbus_as_slave)
{
	pid_t device = client_serve(variant->near, 1);

	EXPECT_EQ(ROUNDS + 3, right_answers(variant->far));
	EXPECT_EQ(ROUNDS + 3, counters(self->tty).tx_frames);
	stop(device);
}

LONG_TEST(wire, mbpoll)
{
	pid_t device = client_serve(variant->far, 1);
	char command[128];

	sprintf(command, "mbpoll -1 -q -o 5 -0 -r 20 -c 2 %s >/tmp/mbpoll", variant->near);
	EXPECT_EQ(0, system(command));
	EXPECT_EQ(FIRST_VALUE + 20, file_field("/tmp/mbpoll", "[20]:"));
	EXPECT_EQ(FIRST_VALUE + 21, file_field("/tmp/mbpoll", "[21]:"));
	EXPECT_EQ(1, counters(self->tty).tty_frames);
	stop(device);
}

TEST_HARNESS_MAIN
