// SPDX-License-Identifier: GPL-2.0
/*
 * How the opens of /dev/ttyRTUN take turns with each other and with the other
 * faces, and what RTU_IOC_GET_USER says of them.
 */
#include <kselftest_harness.h>

#include "shared_node.h"
#include "sick_bus.h"

#define TO_ABSENT	read_request(FIRST_ABSENT, 0, 1)
#define TO_PRESENT	read_request(1, 0, 1)
#define ITS_REPLY	read_reply(1, 0, 1)

FIXTURE(turns) {
	struct sick_bus *bus;
	struct sick_device *devices;
	int tty, rtu;
};

FIXTURE_SETUP(turns)
{
	self->bus = sick_bus_open(BYTE_PORT);
	self->devices = sick_bus_add_device(self->bus, 0);
	self->devices->responder.address = EVERY_ADDRESS;
	self->tty = self->bus->tty;
	self->rtu = open_rtu(self->tty, O_RDWR);
}

FIXTURE_TEARDOWN(turns)
{
	EXPECT_EQ(0, self->devices->skipped);
	close(self->rtu);
	sick_bus_close(self->bus);
}

/* How long a request waits for the bus. */
static uint64_t wait_ns(int node)
{
	uint64_t start_ns = now_ns();

	node_send(node, TO_PRESENT);
	return now_ns() - start_ns;
}

static uint64_t guard_ns(int rtu)
{
	return get_settings(rtu).guard_ms * MSEC;
}

TEST_F(turns, waiting_does_not_count_against_a_timeout)
{
	pid_t caller = SPAWN(transact(self->rtu, TO_ABSENT, 3000, NULL));
	uint64_t start_ns = now_ns();

	sleep_ns(50 * MSEC);
	sick_bus_add_poller(self->bus, (struct poller) { .rounds = 1 });
	EXPECT_EQ(1, sick_bus_finish(self->bus).right);
	EXPECT_LT(3 * SEC, now_ns() - start_ns);
	EXPECT_EQ(ETIMEDOUT, outcome(caller));
}

TEST_F(turns, a_reply_frees_the_bus_although_it_is_not_read)
{
	int idle = node_open(self->tty), next = node_open(self->tty);

	node_send(idle, TO_PRESENT);
	EXPECT_GT(30 * MSEC, wait_ns(next));
	EXPECT_FRAME(ITS_REPLY, read_frame(next, SETTLE_MS));
	EXPECT_FRAME(ITS_REPLY, read_frame(idle, 0));
}

TEST_F(turns, a_flush_frees_the_bus_after_the_guard)
{
	int first = node_open(self->tty), next = node_open(self->tty);

	node_send(first, TO_ABSENT);
	EXPECT_FRAME(NO_FRAME, read_frame(first, 50));
	ASSERT_EQ(0, tcflush(first, TCIFLUSH));
	EXPECT_BETWEEN(guard_ns(self->rtu) - MSEC, guard_ns(self->rtu) + 30 * MSEC, wait_ns(next));
}

TEST_F(turns, a_close_frees_the_bus_after_the_guard)
{
	int first = node_open(self->tty), next = node_open(self->tty);

	node_send(first, TO_ABSENT);
	sleep_ns(50 * MSEC);
	close(first);
	EXPECT_BETWEEN(guard_ns(self->rtu) - MSEC, guard_ns(self->rtu) + 30 * MSEC, wait_ns(next));
}

/* With t3.5 twice, the exchanges take 22 and 270 characters. */
LONG_TEST(turns, short_and_long_exchanges_get_the_same_time)
{
	const unsigned int registers[] = { 1, 1, 125 }, chars[] = { 22, 22, 270 };
	const unsigned int third = 10 * SEC / char_time(SICK_BAUD) / 3;
	struct sick_bus *bus = self->bus;

	for (size_t i = 0; i < ARRAY_SIZE(registers); i++)
		sick_bus_add_poller(bus, (struct poller) { .registers = registers[i] });
	sleep_ns(10 * SEC);
	sick_bus_finish(bus);
	for (size_t i = 0; i < ARRAY_SIZE(registers); i++)
		EXPECT_BETWEEN(third * 3 / 4, third * 5 / 4,
			       bus->pollers[i].polls.right * chars[i]);
}

LONG_TEST(turns, time_spent_idle_buys_no_monopoly)
{
	struct poller busy = { .registers = 1 };
	struct poller *watched = sick_bus_add_poller(self->bus, busy);
	int rested = node_open(self->tty);
	unsigned int before;

	sick_bus_add_poller(self->bus, busy);
	sleep_ns(5 * SEC);
	before = watched->polls.right;
	for (int i = 0; i < 100; i++) {
		node_send(rested, TO_PRESENT);
		EXPECT_FRAME(ITS_REPLY, read_frame(rested, SETTLE_MS));
	}
	EXPECT_LT(50, watched->polls.right - before);
}

static int call_many_times(int rtu, int rounds)
{
	struct rig rig = { .rtu = rtu };
	int error = 0;

	while (rounds-- && !error)
		error = ask_for(&rig, TO_PRESENT, 500, ITS_REPLY);
	return error;
}

LONG_TEST(turns, all_three_faces_share_the_bus_and_a_tap_sees_it_all)
{
	const unsigned int rounds = 40;
	struct poller poller = { .registers = 1, .rounds = rounds };
	unsigned int records[3] = {};
	pid_t transactor;

	want_records(self->rtu, WANT_ALL);
	sick_bus_add_poller(self->bus, poller);
	sick_bus_add_poller(self->bus, poller);
	poller.path = SICK_TTY;
	sick_bus_add_poller(self->bus, poller);
	transactor = SPAWN(call_many_times(open_rtu(self->tty, O_WRONLY), rounds));
	for (struct rtu_record record; (record = read_record(self->rtu, 1000)).len;)
		records[record.type]++;

	EXPECT_EQ(0, outcome(transactor));
	EXPECT_EQ(3 * rounds, sick_bus_finish(self->bus).right);
	EXPECT_EQ(4 * rounds, records[RTU_RECORD_TX]);
	EXPECT_EQ(4 * rounds, records[RTU_RECORD_RX]);
	EXPECT_EQ(0, records[RTU_RECORD_REJECT]);
	EXPECT_EQ(rounds, user_of(self->rtu, RTU_FACE_TTY, 0).requests);
	EXPECT_EQ(rounds, user_of(self->rtu, RTU_FACE_NATIVE, 0).requests);
}

TEST_F(turns, each_open_is_listed_with_its_requests_timeouts_and_time)
{
	int busy = node_open(self->tty), idle = node_open(self->tty);
	struct rtu_user user, second;
	pid_t sender;

	node_send(busy, TO_ABSENT);
	sleep_ns(500 * MSEC);
	for (int i = 0; i < 3; i++) {
		node_send(busy, TO_PRESENT);
		EXPECT_FRAME(ITS_REPLY, read_frame(busy, SETTLE_MS));
	}
	user = user_of(self->rtu, RTU_FACE_SHARED, 0);
	EXPECT_EQ(getpid(), user.pid);
	EXPECT_EQ(4, user.requests);
	EXPECT_EQ(1, user.timeouts);
	EXPECT_BETWEEN(500 * MSEC, user.age_ns, user.bus_ns);

	second = user_of(self->rtu, RTU_FACE_SHARED, 1);
	EXPECT_EQ(getpid(), second.pid);
	EXPECT_EQ(0, second.requests | second.timeouts | second.bus_ns);
	sender = SPAWN(write_frame(idle, TO_PRESENT) ?: pause());
	EXPECT_FRAME(ITS_REPLY, read_frame(idle, SETTLE_MS));
	EXPECT_EQ(sender, user_of(self->rtu, RTU_FACE_SHARED, 1).pid);
	stop(sender);

	close(idle);
	EXPECT_EQ(0, user_of(self->rtu, RTU_FACE_SHARED, 1).age_ns);
	node_open(self->tty);
	EXPECT_LT(second.id, user_of(self->rtu, RTU_FACE_SHARED, 1).id);
}

TEST_HARNESS_MAIN
