// SPDX-License-Identifier: GPL-2.0
/*
 * How the opens of /dev/ttyRTUN take turns with each other and with the other
 * faces, and what RTU_IOC_GET_USER says of them.
 */
#include <kselftest_harness.h>

#include "shared_bus.h"

#define TO_ABSENT	sealed("63 03 0000 0001")
#define TO_PRESENT	sealed("01 03 0000 0001")
#define ITS_REPLY	sealed("01 03 02 03e8")

FIXTURE(turns) {
	struct bus *bus;
	int tty, rtu;
};

FIXTURE_SETUP(turns)
{
	self->bus = bus_open(SHARED_BAUD, BYTE_PORT);
	self->tty = self->bus->rig.tty;
	self->rtu = self->bus->rig.rtu;
}

FIXTURE_TEARDOWN(turns)
{
	EXPECT_EQ(0, self->bus->garbled);
	bus_close(self->bus);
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
	bus_poll(self->bus, self->bus->node, (struct master) { 0, 1, 10, 1 });
	EXPECT_EQ(1, self->bus->tally[0].right);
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

TEST_F(turns, a_lone_program_goes_on_at_once_after_a_device_that_was_never_heard)
{
	int node = node_open(self->tty);

	node_send(node, TO_ABSENT);
	sleep_ns(50 * MSEC);
	EXPECT_GT(MSEC, wait_ns(node));
	EXPECT_FRAME(ITS_REPLY, read_frame(node, SETTLE_MS));
}

TEST_F(turns, the_next_request_frees_the_bus_after_the_guard_if_the_device_lives)
{
	int node = node_open(self->tty);

	node_send(node, read_request(2, 0, 1));
	EXPECT_NE(0, read_frame(node, SETTLE_MS).len);
	self->bus->late_every = 2;
	node_send(node, read_request(2, 0, 1));
	sleep_ns(50 * MSEC);
	EXPECT_BETWEEN(guard_ns(self->rtu) - MSEC, guard_ns(self->rtu) + 30 * MSEC, wait_ns(node));
}

TEST_F(turns, a_program_that_never_gives_up_holds_the_bus_for_a_bounded_time)
{
	uint64_t hold_ns = get_settings(self->rtu).hold_ms * MSEC;
	int first = node_open(self->tty), next = node_open(self->tty);

	node_send(first, TO_ABSENT);
	EXPECT_BETWEEN(hold_ns, hold_ns + guard_ns(self->rtu) + 30 * MSEC, wait_ns(next));
	EXPECT_FRAME(ITS_REPLY, read_frame(next, SETTLE_MS));
	EXPECT_FRAME(NO_FRAME, read_frame(first, 0));
}

/*
 * Taking turns by requests would give each of the others one poll for every
 * timeout: 27 in this time. A third of the bus is worth about 300.
 */
LONG_TEST(turns, polling_an_absent_device_starves_nobody)
{
	struct bus *bus = self->bus;
	pid_t masters[] = {
		bus_start(bus, (struct master) { 0, 1, 10, ENDLESS }),
		bus_start(bus, (struct master) { 1, 2, 10, ENDLESS }),
		bus_start(bus, (struct master) { 2, ABSENT, 10, ENDLESS }),
	};

	sleep_ns(20 * SEC);
	for (size_t i = 0; i < ARRAY_SIZE(masters); i++)
		stop(masters[i]);
	TH_LOG("%u and %u polls, beside %u in vain", bus->tally[0].right, bus->tally[1].right,
	       bus->tally[2].failed);
	EXPECT_LT(240, bus->tally[0].right);
	EXPECT_LT(240, bus->tally[1].right);
	EXPECT_LT(4, bus->tally[2].failed);
	EXPECT_EQ(0, bus_total(bus, 2).failed + bus_total(bus, 2).wrong);
}

/* As one mbpoll after the other does. Each is a new open, with no time to its name. */
LONG_TEST(turns, opening_anew_for_each_poll_in_vain_starves_nobody)
{
	struct bus *bus = self->bus;
	pid_t steady = bus_start(bus, (struct master) { 0, 1, 10, ENDLESS });

	for (int i = 0; i < 10; i++)
		bus_poll(bus, bus->node, (struct master) { 1, ABSENT, 10, 1 });
	stop(steady);
	TH_LOG("%u polls, beside %u in vain", bus->tally[0].right, bus->tally[1].failed);
	EXPECT_LE(9, bus->tally[0].right);
	EXPECT_EQ(0, bus->tally[0].failed + bus->tally[0].wrong);
}

/* With t3.5 twice, the exchanges take 22 and 270 characters. */
LONG_TEST(turns, short_and_long_exchanges_get_the_same_time)
{
	struct bus *bus = self->bus;
	pid_t masters[] = {
		bus_start(bus, (struct master) { 0, 1, 1, ENDLESS }),
		bus_start(bus, (struct master) { 1, 1, 1, ENDLESS }),
		bus_start(bus, (struct master) { 2, 1, 125, ENDLESS }),
	};
	const unsigned int chars[] = { 22, 22, 270 }, third = 10 * SEC / bus->rig.char_ns / 3;

	sleep_ns(10 * SEC);
	for (size_t i = 0; i < ARRAY_SIZE(masters); i++)
		stop(masters[i]);
	for (size_t i = 0; i < ARRAY_SIZE(masters); i++)
		EXPECT_BETWEEN(third * 3 / 4, third * 5 / 4, bus->tally[i].right * chars[i]);
}

LONG_TEST(turns, time_spent_idle_buys_no_monopoly)
{
	struct bus *bus = self->bus;
	int rested = node_open(self->tty);
	pid_t masters[] = {
		bus_start(bus, (struct master) { 1, 1, 1, ENDLESS }),
		bus_start(bus, (struct master) { 2, 1, 1, ENDLESS }),
	};
	unsigned int before;

	sleep_ns(10 * SEC);
	before = bus->tally[1].right;
	for (int i = 0; i < 200; i++) {
		node_send(rested, TO_PRESENT);
		EXPECT_FRAME(ITS_REPLY, read_frame(rested, SETTLE_MS));
	}
	EXPECT_LT(100, bus->tally[1].right - before);
	stop(masters[0]);
	stop(masters[1]);
}

static int call_many_times(int rtu, int rounds)
{
	struct frame due = ITS_REPLY;

	while (rounds--) {
		struct rtu_transaction t;
		struct frame got;

		if (transact(rtu, TO_PRESENT, 500, &t))
			return 1;
		got = frame_of(t.reply);
		if (!same(&due, &got))
			return 2;
	}
	return 0;
}

LONG_TEST(turns, all_three_faces_share_the_bus_and_a_tap_sees_it_all)
{
	const unsigned int rounds = 40;
	struct bus *bus = self->bus;
	unsigned int records[3] = {};
	pid_t users[4];

	want_records(self->rtu, RTU_WANT_RX | RTU_WANT_TX | RTU_WANT_REJECT);
	users[0] = bus_start(bus, (struct master) { 1, 1, 1, rounds });
	users[1] = bus_start(bus, (struct master) { 2, 1, 1, rounds });
	users[2] = SPAWN(bus_poll(bus, "/dev/ttySIM0", (struct master) { 3, 1, 1, rounds }));
	users[3] = SPAWN(call_many_times(open_rtu(self->tty, O_WRONLY), rounds));
	for (struct rtu_record record; (record = read_record(self->rtu, 1000)).len;)
		records[record.type]++;
	for (size_t i = 0; i < ARRAY_SIZE(users); i++)
		EXPECT_EQ(0, outcome(users[i]));

	EXPECT_EQ(3 * rounds, bus_total(bus, 4).right);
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
