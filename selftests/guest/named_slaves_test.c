// SPDX-License-Identifier: GPL-2.0
/*
 * Slaves on named nodes, and a master on the wire.
 */
#include <kselftest_harness.h>

#include "named_node.h"
#include "sick_bus.h"

FIXTURE(slave) {
	struct rig rig;
	int node;
};

FIXTURE_SETUP(slave)
{
	named_remove_all();
	self->rig = rig_open(SICK_BAUD, FIFO_PORT);
	self->node = open_tty(named_add(self->rig.tty, "slave", serving(1)), SICK_BAUD);
}

FIXTURE_TEARDOWN(slave)
{
	named_remove_all();
}

/* What the master hears once the slave has written @reply. */
static struct frame heard_of(FIXTURE_DATA(slave) * self, struct frame reply)
{
	MUST(!write_frame(self->node, reply));
	return read_bytes(self->rig.peer, reply.len, SETTLE_MS);
}

TEST_F(slave, reads_its_requests_and_broadcasts_alone)
{
	say(&self->rig, read_request(2, 0, 1));
	say(&self->rig, read_reply(2, 0, 1));
	say(&self->rig, BROADCAST);
	say(&self->rig, read_request(1, 0, 1));
	EXPECT_FRAME(BROADCAST, read_frame(self->node, SETTLE_MS));
	EXPECT_FRAME(read_request(1, 0, 1), read_frame(self->node, SETTLE_MS));
	EXPECT_FRAME(read_reply(1, 0, 1), heard_of(self, read_reply(1, 0, 1)));
	EXPECT_EQ(0, events(self->node, POLLIN, SETTLE_MS));
	EXPECT_EQ(1, named_info("slave").requests);
}

TEST_F(slave, sends_nothing_unasked_or_under_another_address)
{
	EXPECT_FRAME(NO_FRAME, heard_of(self, REPLY));
	say(&self->rig, REQUEST);
	EXPECT_FRAME(REQUEST, read_frame(self->node, SETTLE_MS));
	EXPECT_FRAME(NO_FRAME, heard_of(self, sealed("02 06 0001 0003")));
	EXPECT_FRAME(NO_FRAME, heard_of(self, BROADCAST));
	EXPECT_FRAME(REPLY, heard_of(self, REPLY));
	EXPECT_FRAME(NO_FRAME, heard_of(self, REPLY));
	EXPECT_EQ(2, named_info("slave").refused);
	EXPECT_EQ(2, named_info("slave").withdrawn);
}

TEST_F(slave, may_take_as_long_as_the_master_waits)
{
	say(&self->rig, REQUEST);
	EXPECT_FRAME(REQUEST, read_frame(self->node, SETTLE_MS));
	sleep_ns(3 * SEC);
	EXPECT_FRAME(REPLY, heard_of(self, REPLY));
}

TEST_F(slave, reply_is_not_sent_once_the_master_has_asked_another)
{
	say(&self->rig, REQUEST);
	EXPECT_FRAME(REQUEST, read_frame(self->node, SETTLE_MS));
	say(&self->rig, read_request(2, 0, 1));
	EXPECT_FRAME(NO_FRAME, heard_of(self, REPLY));
	EXPECT_EQ(1, named_info("slave").withdrawn);

	say(&self->rig, OTHER_REQUEST);
	EXPECT_FRAME(OTHER_REQUEST, read_frame(self->node, SETTLE_MS));
	EXPECT_FRAME(OTHER_REPLY, heard_of(self, OTHER_REPLY));
}

TEST_F(slave, that_is_behind_has_only_its_last_reply_sent)
{
	say(&self->rig, REQUEST);
	EXPECT_FRAME(REQUEST, read_frame(self->node, SETTLE_MS));
	say(&self->rig, OTHER_REQUEST);
	EXPECT_FRAME(NO_FRAME, heard_of(self, REPLY));
	EXPECT_FRAME(OTHER_REQUEST, read_frame(self->node, SETTLE_MS));
	EXPECT_FRAME(OTHER_REPLY, heard_of(self, OTHER_REPLY));
}

TEST_F(slave, that_reads_ahead_has_only_its_last_reply_sent)
{
	say(&self->rig, REQUEST);
	say(&self->rig, OTHER_REQUEST);
	EXPECT_FRAME(REQUEST, read_frame(self->node, SETTLE_MS));
	EXPECT_FRAME(OTHER_REQUEST, read_frame(self->node, SETTLE_MS));
	sleep_ns(2 * SEC);
	EXPECT_FRAME(NO_FRAME, heard_of(self, REPLY));
	EXPECT_FRAME(OTHER_REPLY, heard_of(self, OTHER_REPLY));
}

TEST_F(slave, that_has_ignored_a_request_loses_one_reply_at_most)
{
	unsigned int answered = 0;

	say(&self->rig, REQUEST);
	EXPECT_FRAME(REQUEST, read_frame(self->node, SETTLE_MS));
	for (int i = 0; i < 5; i++) {
		say(&self->rig, read_request(1, i, 2));
		EXPECT_FRAME(read_request(1, i, 2), read_frame(self->node, SETTLE_MS));
		answered += !!heard_of(self, read_reply(1, i, 2)).len;
	}
	EXPECT_LE(4, answered);
}

TEST_F(slave, reads_a_command_again_that_looks_like_its_reply)
{
	for (int i = 0; i < 2; i++) {
		say(&self->rig, WRITE);
		EXPECT_FRAME(WRITE, read_frame(self->node, SETTLE_MS));
	}
	for (int i = 0; i < 3; i++) {
		EXPECT_FRAME(WRITE, heard_of(self, WRITE));
		sleep_ns(10 * MSEC);
		say(&self->rig, WRITE);
		EXPECT_FRAME(WRITE, read_frame(self->node, SETTLE_MS));
	}
}

FIXTURE(wire) {};

FIXTURE_VARIANT(wire) {
	struct sim_config port;
};

FIXTURE_VARIANT_ADD(wire, uart) { FIFO_PORT };
FIXTURE_VARIANT_ADD(wire, echo) { ECHO_PORT };
FIXTURE_VARIANT_ADD(wire, usb) { USB_PORT };

FIXTURE_SETUP(wire)
{
	named_remove_all();
}

FIXTURE_TEARDOWN(wire)
{
	named_remove_all();
}

LONG_TEST(wire, two_libmodbus_slaves_answer_beside_a_real_device_and_an_absent_one)
{
	static const int addresses[] = { 1, 5, FIRST_ABSENT, 6, 5, 5, 1, 6, FIRST_ABSENT, 5 };
	struct sick_bus *bus = sick_bus_open(variant->port);
	pid_t first = client_serve(named_add(bus->tty, "first", serving(5)), 5);
	pid_t second = client_serve(named_add(bus->tty, "second", serving(6)), 6);
	unsigned int asked = 0, right = 0;
	modbus_t *master;

	sick_bus_add_device(bus, 5);
	sick_bus_add_port(bus);
	master = client_open("/dev/ttySIM15", 1, 200);
	for (unsigned int round = 0; round < 100; round++) {
		int address = addresses[round % ARRAY_SIZE(addresses)];
		bool done;

		ASSERT_EQ(0, modbus_set_slave(master, address));
		if (round % 3 == 2)
			done = modbus_write_register(master, REGISTERS - 1, round / 9) == 1;
		else
			done = client_ask(master, round, 1 + round % 4) == ANSWER_RIGHT;
		asked += address != FIRST_ABSENT;
		right += done;
		sleep_ns(t35_time(SICK_BAUD));
	}
	EXPECT_EQ(asked, right);
	EXPECT_EQ(0, sim_stats(bus->tty).collisions);
	stop(first);
	stop(second);
	sick_bus_close(bus);
}

TEST_HARNESS_MAIN
