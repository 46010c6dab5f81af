// SPDX-License-Identifier: GPL-2.0
/*
 * Named nodes: their table, their life without a port, and what their profile refuses.
 */
#include <kselftest_harness.h>
#include <sys/stat.h>

#include "named_node.h"

#define BAUD		19200
#define READ_ONLY	((struct rtu_profile) { .mask = RTU_NODE_ACCESS, \
						.access = RTU_ACCESS_READ })
#define ONLY_DEVICE_1	((struct rtu_profile) { .mask = RTU_NODE_ADDRESS, .address = { 1 << 1 } })

FIXTURE(named) {
	struct rig rig;
	const char *path;
	int node;
};

FIXTURE_SETUP(named)
{
	named_remove_all();
	self->rig = rig_open(BAUD, FIFO_PORT);
	self->path = named_add(self->rig.tty, "meter", NO_PROFILE);
	self->node = open_tty(self->path, BAUD);
}

FIXTURE_TEARDOWN(named)
{
	named_remove_all();
}

/* Whether @request reaches @peer as it is, and @reply comes back. */
static bool exchanges(int node, int peer, struct frame request, struct frame reply)
{
	struct frame heard, got;

	MUST(!write_frame(node, request));
	heard = read_bytes(peer, request.len, 3000);
	sleep_ns(10 * MSEC);
	MUST(!write_frame(peer, reply));
	got = read_frame(node, 3000);
	return same(&heard, &request) && same(&got, &reply);
}

static struct frame answer_to(int node, struct frame request)
{
	MUST(!write_frame(node, request));
	return read_frame(node, SETTLE_MS);
}

static long idle_ticks(void)
{
	long ticks;

	MUST(sscanf(file_text("/proc/stat"), "cpu %*d %*d %*d %ld", &ticks) == 1);
	return ticks;
}

static dev_t device_number(const char *path)
{
	struct stat status;

	MUST(!stat(path, &status));
	return status.st_rdev;
}

TEST_F(named, node_carries_an_exchange_and_counts_it)
{
	EXPECT_TRUE(exchanges(self->node, self->rig.peer, REQUEST, REPLY));
	EXPECT_EQ(1, named_info("meter").requests);
	EXPECT_EQ(1, named_info("meter").clients);
	EXPECT_EQ(get_info(self->rig.tty).index, named_info("meter").port);
}

TEST_F(named, node_without_a_port_drops_requests_and_works_once_bound_again)
{
	dev_t number = device_number(self->path);
	int other_wire = sim_open(3, BAUD, (struct sim_config) { .bus = 2, .trigger = 1 });
	int late, tty;

	ASSERT_EQ(0, ioctl(self->rig.tty, TIOCVHANGUP));
	EXPECT_EQ(RTU_AUTO, named_info("meter").port);
	late = open_tty(self->path, BAUD);
	EXPECT_EQ(0, write_frame(self->node, WRITE));
	EXPECT_EQ(0, write_frame(late, BROADCAST));
	EXPECT_EQ(0, events(self->node, POLLIN, SETTLE_MS));
	EXPECT_EQ(2, named_info("meter").portless);

	/* Another port takes the old one's number, and gets nothing. */
	tty = attached(sim_open(2, BAUD, (struct sim_config) { .bus = 2, .trigger = 1 }));
	EXPECT_EQ(0, write_frame(self->node, WRITE));
	named_add(tty, "meter", NO_PROFILE);
	EXPECT_EQ(0, events(other_wire, POLLIN, SETTLE_MS));
	EXPECT_TRUE(exchanges(self->node, other_wire, REQUEST, REPLY));
	EXPECT_TRUE(exchanges(late, other_wire, OTHER_REQUEST, OTHER_REPLY));
	EXPECT_EQ(number, device_number(self->path));
	EXPECT_EQ(3, named_info("meter").portless);
}

TEST_F(named, write_that_waits_as_the_port_goes_succeeds_and_is_never_sent)
{
	int neighbour = open_tty(self->path, BAUD);
	pid_t writer;

	ASSERT_EQ(0, write_frame(neighbour, REQUEST));
	EXPECT_FRAME(REQUEST, hear(&self->rig, REQUEST.len));
	writer = SPAWN(write_frame(self->node, WRITE));
	sleep_ns(100 * MSEC);
	ASSERT_EQ(0, set_ldisc(self->rig.tty, N_TTY));
	EXPECT_EQ(0, outcome(writer));
	named_add(attached(self->rig.tty), "meter", NO_PROFILE);
	EXPECT_EQ(0, events(self->rig.peer, POLLIN, 2000));
	EXPECT_EQ(1, named_info("meter").portless);
}

static int reads(int node, struct frame wanted)
{
	struct frame got = {};

	got.len = read(node, got.b, sizeof(got.b));
	return !same(&got, &wanted);
}

TEST_F(named, read_that_sleeps_goes_on_across_a_new_binding)
{
	pid_t reader = SPAWN(reads(self->node, REPLY));

	sleep_ns(100 * MSEC);
	ASSERT_EQ(0, set_ldisc(self->rig.tty, N_TTY));
	named_add(attached(self->rig.tty), "meter", NO_PROFILE);
	ASSERT_EQ(0, write_frame(self->node, REQUEST));
	EXPECT_FRAME(REQUEST, hear(&self->rig, REQUEST.len));
	say(&self->rig, REPLY);
	EXPECT_EQ(0, outcome(reader));
}

TEST_F(named, removal_hangs_up_and_the_number_is_reused_last)
{
	pid_t reader = SPAWN(read_once(self->node) != 128 + ENODEV);
	dev_t number = device_number(self->path);
	char name[8];

	sleep_ns(100 * MSEC);
	ASSERT_EQ(0, named_remove("meter"));
	EXPECT_EQ(0, outcome(reader));
	EXPECT_EQ(ENODEV, write_frame(self->node, REQUEST));
	EXPECT_TRUE(events(self->node, POLLIN, 0) & POLLHUP);
	EXPECT_EQ(ENOENT, ERROR_OF(access(self->path, F_OK)));
	EXPECT_EQ(ENOENT, named_remove("meter"));

	for (int i = 1; i <= RTU_NODES_MAX; i++) {
		sprintf(name, "%d", i);
		ASSERT_EQ(i == RTU_NODES_MAX,
			  number == device_number(named_add(self->rig.tty, name, NO_PROFILE)));
	}
	EXPECT_EQ(ENOSPC, named_try_add(self->rig.rtu, "more", NO_PROFILE));
	EXPECT_EQ(ENODEV, write_frame(self->node, REQUEST));
}

TEST_F(named, bad_name_or_profile_changes_nothing)
{
	static const char * const names[] = {
		"", "a/b", "a b", "a!b", "\xc3\xa4",
		"0123456789012345678901234567890123456789012345678901234567890123",
	};
	static const struct rtu_profile profiles[] = {
		{ .mask = RTU_NODE_MODE << 1 },
		{ .mask = RTU_NODE_ACCESS, .access = 2 },
		{ .mask = RTU_NODE_ACCESS | RTU_NODE_PRIORITY, .access = 1, .priority = 3 },
		{ .mask = RTU_NODE_LINE, .line = 3 },
		{ .mask = RTU_NODE_WRITE, .write = 3 },
		{ .mask = RTU_NODE_MODE, .mode = 01000 },
		{ .mask = RTU_NODE_SERVE, .serve = { 1 } },
		{ .reserved = { [10] = 1 } },
	};
	struct rtu_node before = named_info("meter"), after;

	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		EXPECT_EQ(EINVAL, named_try_add(self->rig.rtu, names[i], NO_PROFILE));
	for (size_t i = 0; i < ARRAY_SIZE(profiles); i++) {
		EXPECT_EQ(EINVAL, named_try_add(self->rig.rtu, "meter", profiles[i]));
		EXPECT_EQ(EINVAL, named_try_add(self->rig.rtu, "new", profiles[i]));
	}
	after = named_info("meter");
	EXPECT_EQ(0, memcmp(&before, &after, sizeof(after)));
	EXPECT_EQ(0, named_info("new").number);
}

TEST_F(named, node_has_one_port_and_an_address_one_server)
{
	int other = open_rtu(attached(sim_open(2, BAUD, BYTE_PORT)), O_WRONLY);

	EXPECT_EQ(EBUSY, named_try_add(other, "meter", READ_ONLY));
	EXPECT_EQ(RTU_ACCESS_ALL, named_info("meter").profile.access);
	ASSERT_EQ(0, named_try_add(self->rig.rtu, "first", serving(7)));
	EXPECT_EQ(0, named_try_add(self->rig.rtu, "first", serving(7)));
	EXPECT_EQ(EADDRINUSE, named_try_add(self->rig.rtu, "second", serving(7)));
	EXPECT_EQ(0, named_info("second").number);
	EXPECT_EQ(0, named_try_add(other, "second", serving(7)));
}

static int changes_as_nobody(int rtu, int control)
{
	struct rtu_node node = { .name = "meter" };

	MUST(!setuid(65534));
	return named_try_add(rtu, "meter", NO_PROFILE) != EPERM ||
	       ERROR_OF(ioctl(control, RTU_IOC_REMOVE_NODE, &node)) != EPERM ||
	       ioctl(open("/dev/rtu-control", O_RDONLY), RTU_IOC_GET_NODE, &node);
}

TEST_F(named, change_needs_the_capability_and_is_not_made_through_a_node)
{
	struct rtu_settings settings = { .mask = RTU_SET_GUARD };
	struct rtu_node node = { .name = "meter" };

	EXPECT_EQ(0, outcome(SPAWN(changes_as_nobody(self->rig.rtu,
						     open("/dev/rtu-control", O_WRONLY)))));
	EXPECT_EQ(EBADF, named_try_add(open_rtu(self->rig.tty, O_RDONLY), "meter", NO_PROFILE));
	EXPECT_EQ(EBADF, ERROR_OF(ioctl(open("/dev/rtu-control", O_RDONLY), RTU_IOC_REMOVE_NODE,
					&node)));
	EXPECT_EQ(ENOTTY, named_try_add(self->node, "meter", NO_PROFILE));
	EXPECT_EQ(ENOTTY, ERROR_OF(ioctl(self->node, RTU_IOC_REMOVE_NODE, &node)));
	EXPECT_EQ(ENOTTY, ERROR_OF(ioctl(self->node, RTU_IOC_SET_SETTINGS, &settings)));
}

TEST_F(named, read_only_node_sends_standard_reads)
{
	static const char * const reads[] = {
		"01 01 0000 0001", "01 02 0000 0001", "01 03 0000 0001", "01 04 0000 0001", "01 07",
		"01 0b", "01 0c", "01 11", "01 18 0000", "01 2b 0e 01 00",
	};

	named_add(self->rig.tty, "meter", READ_ONLY);
	for (size_t i = 0; i < ARRAY_SIZE(reads); i++) {
		struct frame request = sealed(reads[i]);
		struct frame busy = { 3, { 1, request.b[1] | 0x80, 6 } };

		seal(&busy);
		EXPECT_TRUE(exchanges(self->node, self->rig.peer, request, busy));
	}
	EXPECT_EQ(0, named_info("meter").refused);
}

TEST_F(named, read_only_node_sends_nothing_else_wherever_it_is_hidden)
{
	struct frame hidden = joined(REQUEST, WRITE);

	seal(&hidden);
	named_add(self->rig.tty, "meter", READ_ONLY);
	EXPECT_FRAME(sealed("01 86 01"), answer_to(self->node, WRITE));
	EXPECT_FRAME(sealed("00 86 01"), answer_to(self->node, BROADCAST));
	EXPECT_FRAME(sealed("01 88 01"), answer_to(self->node, sealed("01 08 0001 0000")));
	EXPECT_FRAME(sealed("01 c1 01"), answer_to(self->node, sealed("01 41 0001")));
	EXPECT_FRAME(sealed("01 ab 01"), answer_to(self->node, sealed("01 2b 0d 01 00")));
	EXPECT_FRAME(sealed("01 86 01"), answer_to(self->node, joined(REQUEST, WRITE)));
	EXPECT_FRAME(sealed("01 83 01"), answer_to(self->node, hidden));
	EXPECT_FRAME(sealed("01 83 01"), answer_to(self->node, joined(hex("00"), REQUEST)));
	EXPECT_FRAME(NO_FRAME, answer_to(self->node, hex("00")));
	EXPECT_FRAME(sealed("01 83 01"), answer_to(self->node, REQUEST));
	EXPECT_EQ(9, named_info("meter").refused);
	EXPECT_EQ(0, sim_stats(self->rig.tty).sent);

	EXPECT_EQ(0, write_frame(self->node, joined(BROADCAST, REQUEST)));
	EXPECT_FRAME(REQUEST, read_bytes(self->rig.peer, 2 * REQUEST.len, SETTLE_MS));
}

TEST_F(named, node_asks_only_its_own_devices)
{
	struct frame to_2 = sealed("02 06 0001 0003"), hidden = joined(REQUEST, to_2);

	seal(&hidden);
	named_add(self->rig.tty, "meter", ONLY_DEVICE_1);
	EXPECT_FRAME(sealed("02 86 0a"), answer_to(self->node, to_2));
	EXPECT_FRAME(sealed("02 86 0a"), answer_to(self->node, joined(hex("ff ff"), to_2)));
	EXPECT_FRAME(sealed("00 86 0a"), answer_to(self->node, BROADCAST));
	EXPECT_FRAME(sealed("01 83 0a"), answer_to(self->node, hidden));
	EXPECT_EQ(0, sim_stats(self->rig.tty).sent);
	EXPECT_EQ(4, named_info("meter").refused);
	EXPECT_TRUE(exchanges(self->node, self->rig.peer, joined(hex("ff ff"), REQUEST), REPLY));
}

TEST_F(named, node_with_its_own_devices_hides_no_broadcast_behind_a_00)
{
	struct rtu_profile only_6 = { .mask = RTU_NODE_ADDRESS, .address = { 1 << 6 } };
	struct frame inner = part_of(sealed("00 06 4101 0002"), 1, BROADCAST.len);

	seal(&inner);
	named_add(self->rig.tty, "meter", only_6);
	EXPECT_FRAME(sealed("06 c1 0a"), answer_to(self->node, joined(hex("00"), inner)));
	EXPECT_EQ(0, sim_stats(self->rig.tty).sent);
}

TEST_F(named, new_profile_withdraws_what_waits_for_the_bus)
{
	pid_t writer;

	ASSERT_EQ(0, write_frame(open_tty(self->path, BAUD), REQUEST));
	EXPECT_FRAME(REQUEST, hear(&self->rig, REQUEST.len));
	writer = SPAWN(write_frame(self->node, WRITE));
	sleep_ns(100 * MSEC);
	named_add(self->rig.tty, "meter", READ_ONLY);
	EXPECT_EQ(ECANCELED, outcome(writer));
	EXPECT_EQ(0, events(self->rig.peer, POLLIN, 2000));
}

/* A pty's slave outlives its last close, with the discipline on it. */
TEST_F(named, pty_that_is_closed_while_its_line_is_lent_costs_no_cpu)
{
	int far_end, tty = attached(open_pty(&far_end, BAUD));
	int node = open_tty(named_add(tty, "pty", NO_PROFILE), 9600);
	long before;

	ASSERT_TRUE(exchanges(node, far_end, REQUEST, REPLY));
	close(tty);
	sleep_ns(SEC);
	before = idle_ticks();
	sleep_ns(SEC);
	EXPECT_LT(sysconf(_SC_CLK_TCK) / 2, idle_ticks() - before);
}

TEST_F(named, refusal_does_not_let_an_earlier_reply_through)
{
	named_add(self->rig.tty, "meter", READ_ONLY);
	ASSERT_EQ(0, write_frame(self->node, REQUEST));
	EXPECT_FRAME(REQUEST, hear(&self->rig, REQUEST.len));
	EXPECT_FRAME(sealed("01 86 01"), answer_to(self->node, WRITE));
	say(&self->rig, REPLY);
	EXPECT_FRAME(NO_FRAME, read_frame(self->node, SETTLE_MS));
}

TEST_HARNESS_MAIN
