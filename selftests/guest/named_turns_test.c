// SPDX-License-Identifier: GPL-2.0
/*
 * When a named node's request is sent, and at which line.
 */
#include <kselftest_harness.h>
#include <sys/epoll.h>

#include "named_node.h"
#include "sick_bus.h"

#define COMMAND		sealed("01 10 0007 0001 02 0001")
#define COMMAND_VALUE	1
#define COMMAND_REPLY	sealed("01 10 0007 0001")

#define WITH(bit, field, value)	((struct rtu_profile) { .mask = (bit), .field = (value) })

/* Longer than a hold and a guard. */
#define AFTERMATH_MS	3000

FIXTURE(bus) {
	struct sick_bus *bus;
	struct sick_device *device;
	const char *path;
};

FIXTURE_SETUP(bus)
{
	named_remove_all();
	self->bus = sick_bus_open(FIFO_PORT);
	self->device = sick_bus_add_device(self->bus, 5);
	self->path = named_add(self->bus->tty, "one", NO_PROFILE);
}

FIXTURE_TEARDOWN(bus)
{
	sick_bus_close(self->bus);
	named_remove_all();
}

static int open_in_event_loop(const char *path)
{
	int node = open_tty(path, SICK_BAUD);

	set_blocking(node, false);
	MUST(!epoll_ctl(epoll_create1(0), EPOLL_CTL_ADD, node,
			&(struct epoll_event) { .events = EPOLLIN }));
	return node;
}

/* A neighbour asks a new absent device, which holds the bus for a second. */
static void hold_bus(struct sick_bus *bus)
{
	static uint8_t address = FIRST_ABSENT;

	MUST(!write_frame(open_tty(bus->node, SICK_BAUD), read_request(address++, 0, 2)));
}

/* Whether write() returns while the request is still unsent. */
static bool write_is_queued(struct sick_bus *bus, int node)
{
	uint64_t before;
	bool queued;

	hold_bus(bus);
	before = counters(bus->tty).tx_frames;
	MUST(!write_frame(node, COMMAND));
	queued = counters(bus->tty).tx_frames == before;
	MUST(read_frame(node, AFTERMATH_MS).len == COMMAND_REPLY.len);
	return queued;
}

TEST_F(bus, only_an_event_loop_has_its_write_queued_unless_the_profile_says)
{
	int loop = open_in_event_loop(self->path), plain = open_tty(self->path, SICK_BAUD);

	set_blocking(plain, false);
	EXPECT_TRUE(write_is_queued(self->bus, loop));
	EXPECT_FALSE(write_is_queued(self->bus, plain));
	EXPECT_FALSE(write_is_queued(self->bus, open_in_event_loop(self->bus->node)));
	named_add(self->bus->tty, "one", WITH(RTU_NODE_WRITE, write, RTU_WRITE_WAIT));
	EXPECT_FALSE(write_is_queued(self->bus, loop));
	named_add(self->bus->tty, "one", WITH(RTU_NODE_WRITE, write, RTU_WRITE_QUEUE));
	EXPECT_TRUE(write_is_queued(self->bus, plain));
}

TEST_F(bus, tcdrain_waits_for_a_queued_request)
{
	int node = open_in_event_loop(self->path), unsent;

	hold_bus(self->bus);
	ASSERT_EQ(0, write_frame(node, COMMAND));
	ASSERT_EQ(0, ioctl(node, TIOCOUTQ, &unsent));
	EXPECT_EQ(COMMAND.len, unsent);
	ASSERT_EQ(0, tcdrain(node));
	EXPECT_EQ(REQUEST.len + COMMAND.len, sim_stats(self->bus->tty).sent);
	EXPECT_FRAME(COMMAND_REPLY, read_frame(node, SETTLE_MS));
}

TEST_F(bus, queued_request_is_withdrawn_by_the_next_and_by_the_last_close)
{
	int node = open_in_event_loop(self->path), leaving = open_in_event_loop(self->path);

	hold_bus(self->bus);
	ASSERT_EQ(0, write_frame(node, COMMAND));
	ASSERT_EQ(0, write_frame(node, read_request(1, 5, 2)));
	close(dup(node));
	ASSERT_EQ(0, write_frame(leaving, COMMAND));
	close(leaving);
	EXPECT_FRAME(read_reply(1, 5, 2), read_frame(node, AFTERMATH_MS));
	sleep_ns(SETTLE_MS * MSEC);
	EXPECT_EQ(0, self->device->written[COMMAND_VALUE]);
	EXPECT_EQ(2, named_info("one").withdrawn);
	EXPECT_EQ(2, counters(self->bus->tty).withdrawn);
}

TEST_F(bus, output_flush_withdraws_a_queued_request_unless_it_comes_right_behind)
{
	int hasty = open_in_event_loop(self->path), leaving = open_in_event_loop(self->path);

	hold_bus(self->bus);
	ASSERT_EQ(0, write_frame(hasty, read_request(1, 5, 2)));
	ASSERT_EQ(0, tcflush(hasty, TCIOFLUSH));
	ASSERT_EQ(0, write_frame(leaving, COMMAND));
	sleep_ns(300 * MSEC);
	ASSERT_EQ(0, tcflush(leaving, TCOFLUSH));
	EXPECT_FRAME(read_reply(1, 5, 2), read_frame(hasty, AFTERMATH_MS));
	sleep_ns(SETTLE_MS * MSEC);
	EXPECT_EQ(0, self->device->written[COMMAND_VALUE]);
	EXPECT_EQ(1, named_info("one").withdrawn);
}

static struct frame broadcast_of(uint8_t value)
{
	struct frame frame = { 6, { 0, 6, 0, 1, 0, value } };

	seal(&frame);
	return frame;
}

TEST_F(bus, queued_broadcasts_all_go_in_order_even_after_a_close)
{
	int node = open_in_event_loop(self->path), tap = open_rtu(self->bus->tty, O_RDONLY);
	int taken = 0;

	hold_bus(self->bus);
	want_records(tap, RTU_WANT_TX);
	while (!write_frame(node, broadcast_of(taken)))
		ASSERT_GT(100, ++taken);
	EXPECT_EQ(EAGAIN, errno);
	EXPECT_EQ(0, events(node, POLLOUT, 0));
	EXPECT_EQ(POLLOUT, events(node, POLLOUT, AFTERMATH_MS));
	close(node);
	for (int i = 0; i < taken; i++)
		EXPECT_FRAME(broadcast_of(i), frame_of(read_record(tap, AFTERMATH_MS)));
	EXPECT_EQ(0, named_info("one").withdrawn);
}

TEST_F(bus, queued_request_is_not_sent_after_its_node_is_removed)
{
	int node = open_in_event_loop(self->path);

	hold_bus(self->bus);
	ASSERT_EQ(0, write_frame(node, COMMAND));
	ASSERT_EQ(0, named_remove("one"));
	sleep_ns(AFTERMATH_MS * MSEC);
	EXPECT_EQ(0, self->device->written[COMMAND_VALUE]);
}

/* Starts two busy pollers on a node, so that one of them is always waiting. */
static void poll_with(struct sick_bus *bus, const char *name, enum rtu_priority priority)
{
	const char *path = named_add(bus->tty, name, WITH(RTU_NODE_PRIORITY, priority, priority));

	for (int i = 0; i < 2; i++)
		sick_bus_add_poller(bus, (struct poller) { .path = path });
}

LONG_TEST(bus, high_priority_goes_next_and_each_lower_gets_one_turn_in_eight)
{
	static const char * const names[] = { "high", "normal", "low" };
	uint64_t turns[ARRAY_SIZE(names)], all = 0;

	poll_with(self->bus, "high", RTU_PRIORITY_HIGH);
	poll_with(self->bus, "normal", RTU_PRIORITY_NORMAL);
	poll_with(self->bus, "low", RTU_PRIORITY_LOW);
	sleep_ns(10 * SEC);
	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		turns[i] = named_info(names[i]).requests;
		all += turns[i];
		TH_LOG("%s: %lu turns", names[i], turns[i]);
	}
	EXPECT_BETWEEN(all / 8 - 3, all / 8 + 3, turns[1]);
	EXPECT_BETWEEN(all / 8 - 3, all / 8 + 3, turns[2]);
	EXPECT_LT(100, all);
	EXPECT_EQ(0, sick_bus_finish(self->bus).wrong);
}

static pid_t start_device_at(unsigned int address, unsigned int baud, int *obeyed)
{
	struct responder device = { .address = address, .delay_ms = 5 };

	return responder_start(&device, sim_open(4 + address, baud, BYTE_PORT), baud, obeyed);
}

LONG_TEST(bus, programs_at_two_speeds_get_every_answer_and_the_ports_line_returns)
{
	int *obeyed = shared_memory(sizeof(*obeyed));
	pid_t slow = start_device_at(2, 9600, obeyed), fast = start_device_at(3, 38400, obeyed);
	struct poller poller = { .path = self->path, .rounds = 100 };
	struct polls polls;

	stop(self->device->pid);
	self->bus->device_count = 0;
	poller.address = 2;
	poller.baud = 9600;
	sick_bus_add_poller(self->bus, poller);
	poller.address = 3;
	poller.baud = 38400;
	sick_bus_add_poller(self->bus, poller);
	polls = sick_bus_finish(self->bus);
	TH_LOG("%s", polls_text(polls));
	EXPECT_EQ(200, polls.right);
	stop(slow);
	stop(fast);

	sleep_ns(SEC);
	ASSERT_EQ(0, write_frame(sick_bus_add_port(self->bus), OTHER_REQUEST));
	EXPECT_FRAME(OTHER_REQUEST, read_frame(self->bus->tty, SETTLE_MS));
}

static speed_t speed_of(int tty)
{
	struct termios termios;

	MUST(!tcgetattr(tty, &termios));
	return cfgetospeed(&termios);
}

LONG_TEST(bus, client_has_its_line_whatever_the_tty_is_left_at_and_the_tty_sees_no_loan)
{
	struct poller client = { .path = self->path, .rounds = 100 };
	struct poller *poller = sick_bus_add_poller(self->bus, client);

	set_line(self->bus->tty, 1200, "7O2");
	for (int i = 0; i < 20; i++) {
		sleep_ns(70 * MSEC);
		EXPECT_EQ(B1200, speed_of(self->bus->tty));
		EXPECT_EQ(1200, get_info(self->bus->tty).baud);
	}
	EXPECT_EQ(100, poller_finish(poller).right);
	ASSERT_EQ(0, set_ldisc(self->bus->tty, N_TTY));
	EXPECT_EQ(B1200, speed_of(self->bus->tty));
}

/* How often the driver's line changes for ten exchanges through @node. */
static uint64_t changes_for(int tty, int node)
{
	uint64_t before = sim_stats(tty).line_changes;

	for (int i = 0; i < 10; i++) {
		MUST(!write_frame(node, read_request(1, i, 2)));
		read_frame(node, 50);
	}
	sleep_ns(AFTERMATH_MS * MSEC);
	return sim_stats(tty).line_changes - before;
}

LONG_TEST(bus, line_changes_only_for_a_client_that_has_another_and_may_use_it)
{
	int tty = self->bus->tty, other = open_tty(self->path, SICK_BAUD);

	set_line(other, SICK_BAUD, "8O1");
	EXPECT_EQ(0, changes_for(tty, open_tty(self->path, SICK_BAUD)));
	EXPECT_EQ(2, changes_for(tty, other));
	named_add(tty, "one", WITH(RTU_NODE_ACCESS, access, RTU_ACCESS_READ));
	EXPECT_EQ(0, changes_for(tty, other));
	named_add(tty, "one", WITH(RTU_NODE_LINE, line, RTU_LINE_CLIENT));
	EXPECT_EQ(2, changes_for(tty, other));
	named_add(tty, "slave", serving(9));
	EXPECT_EQ(0, changes_for(tty, other));
}

TEST_F(bus, client_that_has_set_no_line_follows_the_ports)
{
	int node;

	set_line(self->bus->tty, 9600, "8E1");
	node = open(self->path, O_RDWR | O_NOCTTY);
	set_line(self->bus->tty, SICK_BAUD, "8E1");
	ASSERT_EQ(0, write_frame(node, COMMAND));
	EXPECT_FRAME(COMMAND_REPLY, read_frame(node, SETTLE_MS));
}

TEST_F(bus, flagged_byte_spoils_a_reply_only_for_a_client_with_inpck)
{
	int careless = open_tty(self->path, SICK_BAUD), careful = open_tty(self->path, SICK_BAUD);
	struct termios termios;

	ASSERT_EQ(0, tcgetattr(careful, &termios));
	termios.c_iflag |= INPCK;
	ASSERT_EQ(0, tcsetattr(careful, TCSANOW, &termios));

	self->device->next.mishap = MISHAP_FLAGGED;
	ASSERT_EQ(0, write_frame(careful, read_request(1, 1, 2)));
	EXPECT_FRAME(NO_FRAME, read_frame(careful, SETTLE_MS));
	self->device->next.mishap = MISHAP_FLAGGED;
	ASSERT_EQ(0, write_frame(careless, read_request(1, 2, 2)));
	EXPECT_FRAME(read_reply(1, 2, 2), read_frame(careless, SETTLE_MS));
}

TEST_HARNESS_MAIN
