// SPDX-License-Identifier: GPL-2.0
/*
 * A program on the shared node that sends only function 6, whose reply looks like
 * its echo. A command is misreported if libmodbus and the device disagree about it.
 */
#include <kselftest_harness.h>

#include "sick_bus.h"

#define COMMANDS	20
#define MISREPORTED_MAX	5

FIXTURE(commands) {
	struct sick_bus *bus;
	struct sick_device *device;
	modbus_t *modbus;
	uint16_t value;
};

static void begin(FIXTURE_DATA(commands) * self, struct sim_config port)
{
	self->bus = sick_bus_open(port);
	self->device = sick_bus_add_device(self->bus, 10);
	self->modbus = client_open(self->bus->node, 1, 500);
}

FIXTURE_SETUP(commands)
{
}

FIXTURE_TEARDOWN(commands)
{
	modbus_close(self->modbus);
	sick_bus_close(self->bus);
}

static unsigned int count_misreported(FIXTURE_DATA(commands) * self)
{
	unsigned int misreported = 0;

	for (int i = 0; i < COMMANDS; i++) {
		bool reported = modbus_write_register(self->modbus, 7, ++self->value) == 1;

		sleep_ns(100 * MSEC);
		misreported += reported != !!self->device->written[self->value];
	}
	return misreported;
}

static void expect_few_misreported(struct __test_metadata *_metadata,
				   FIXTURE_DATA(commands) * self)
{
	unsigned int misreported = count_misreported(self);

	TH_LOG("%u of %u misreported", misreported, COMMANDS);
	EXPECT_GE(MISREPORTED_MAX, misreported);
}

LONG_TEST(commands, an_echo_that_begins_is_learned)
{
	begin(self, FIFO_PORT);
	EXPECT_EQ(0, count_misreported(self));
	sim_configure(self->bus->tty, ECHO_PORT);
	expect_few_misreported(_metadata, self);
	self->device->silent = true;
	expect_few_misreported(_metadata, self);
}

LONG_TEST(commands, an_echo_that_begins_as_the_device_leaves_is_no_reply)
{
	begin(self, FIFO_PORT);
	EXPECT_EQ(0, count_misreported(self));
	sim_configure(self->bus->tty, ECHO_PORT);
	self->device->silent = true;
	expect_few_misreported(_metadata, self);
}

LONG_TEST(commands, an_echo_that_stops_is_unlearned)
{
	begin(self, ECHO_PORT);
	EXPECT_EQ(0, count_misreported(self));
	sim_configure(self->bus->tty, FIFO_PORT);
	expect_few_misreported(_metadata, self);
}

LONG_TEST(commands, a_doubled_first_reply_is_no_proof_of_echo)
{
	begin(self, FIFO_PORT);
	self->device->next.mishap = MISHAP_DOUBLED;
	expect_few_misreported(_metadata, self);
}

LONG_TEST(commands, a_doubled_later_reply_is_no_proof_of_echo)
{
	begin(self, FIFO_PORT);
	EXPECT_EQ(0, count_misreported(self));
	self->device->next.mishap = MISHAP_DOUBLED;
	expect_few_misreported(_metadata, self);
}

LONG_TEST(commands, a_slow_adapters_echo_is_no_reply_of_an_absent_device)
{
	struct sim_config port = USB_PORT;

	port.echo = 1;
	begin(self, port);
	self->device->silent = true;
	expect_few_misreported(_metadata, self);
}

TEST_HARNESS_MAIN
