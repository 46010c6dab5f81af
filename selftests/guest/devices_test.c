// SPDX-License-Identifier: GPL-2.0
/*
 * Each device's figures and pace, and who has sent a frame.
 */
#include <kselftest_harness.h>
#include <sched.h>

#include "named_node.h"
#include "sick_bus.h"

#define TIMEOUT_MS	300

enum face { TTY, NATIVE, SHARED, NAMED, OTHER_MASTER };

FIXTURE(face) {
	struct sick_bus *bus;
	struct sick_device *device;
	int rtu, fd;
	enum face face;
};

FIXTURE_VARIANT(face) {
	enum face face;
};

FIXTURE_VARIANT_ADD(face, tty) { TTY };
FIXTURE_VARIANT_ADD(face, native) { NATIVE };
FIXTURE_VARIANT_ADD(face, shared) { SHARED };
FIXTURE_VARIANT_ADD(face, named) { NAMED };
FIXTURE_VARIANT_ADD(face, other_master) { OTHER_MASTER };

static int open_face(struct sick_bus *bus, enum face face)
{
	switch (face) {
	case TTY:
		return bus->tty;
	case NATIVE:
		return open_rtu(bus->tty, O_WRONLY);
	case SHARED:
		return open_tty(bus->node, SICK_BAUD);
	case NAMED:
		return open_tty(named_add(bus->tty, "one", NO_PROFILE), SICK_BAUD);
	default:
		return sick_bus_add_port(bus);
	}
}

FIXTURE_SETUP(face)
{
	self->bus = sick_bus_open(FIFO_PORT);
	self->device = sick_bus_add_device(self->bus, 20);
	self->rtu = open_rtu(self->bus->tty, O_RDWR);
	self->face = variant->face;
	self->fd = open_face(self->bus, self->face);
}

FIXTURE_TEARDOWN(face)
{
	sick_bus_close(self->bus);
	named_remove_all();
}

/* One exchange, as a master with a timeout makes it. Says whether anything came. */
static bool ask(FIXTURE_DATA(face) * self, struct frame request)
{
	struct rtu_transaction t;
	bool answered;

	if (self->face == NATIVE)
		return !transact(self->fd, request, TIMEOUT_MS, &t);
	MUST(!tcflush(self->fd, TCIFLUSH) && !write_frame(self->fd, request));
	answered = read_frame(self->fd, TIMEOUT_MS).len;
	tcflush(self->fd, TCIFLUSH);
	if (self->face == OTHER_MASTER)
		sleep_ns(t35_time(SICK_BAUD));
	return answered;
}

static struct rtu_device_info device_at(int rtu, uint8_t address)
{
	struct rtu_device_info info = { .address = address };

	MUST(!ioctl(rtu, RTU_IOC_GET_DEVICE, &info) && info.address == address);
	return info;
}

static int set_pace(int rtu, uint8_t address, struct rtu_pace_settings pace)
{
	pace.address[address / 8] = 1 << address % 8;
	return ERROR_OF(ioctl(rtu, RTU_IOC_SET_PACE, &pace));
}

LONG_TEST(face, counts_are_exact)
{
	static const struct plan plans[] = {
		{}, {}, { .mishap = MISHAP_SILENT }, {}, { .mishap = MISHAP_DAMAGED }, {},
		{ .late_ms = 2 * TIMEOUT_MS }, {}, {},
	};
	struct rtu_device_info info;

	for (size_t i = 0; i < ARRAY_SIZE(plans); i++) {
		self->device->next = plans[i];
		ask(self, read_request(1, i, 2));
		sleep_ns(2 * SEC);
	}
	EXPECT_TRUE(ask(self, sealed("01 04 0000 0001")));
	for (int i = 0; i < 3; i++)
		EXPECT_FALSE(ask(self, read_request(FIRST_ABSENT, 0, 2)));
	sleep_ns(2 * SEC);

	info = device_at(self->rtu, 1);
	EXPECT_EQ(10, info.requests);
	EXPECT_EQ(8, info.replies);
	EXPECT_EQ(1, info.exceptions);
	EXPECT_EQ(1, info.damaged);
	/* Another master's timeout cannot be seen, unless it goes on. */
	EXPECT_EQ(self->face == OTHER_MASTER ? 2 : 3, info.timeouts);
	EXPECT_EQ(self->face == OTHER_MASTER ? 0 : 1, info.late);
	EXPECT_EQ(RTU_HEALTH_FLAKY, info.health);
	EXPECT_BETWEEN(2 * TIMEOUT_MS * 1000, 3 * TIMEOUT_MS * 1000, info.worst_us);

	info = device_at(self->rtu, FIRST_ABSENT);
	EXPECT_EQ(3, info.requests);
	EXPECT_EQ(3, info.timeouts);
	EXPECT_EQ(0, info.replies);
	EXPECT_EQ(RTU_HEALTH_ABSENT, info.health);
}

TEST_F(face, keeps_a_devices_interval_and_gap)
{
	struct rtu_pace_settings pace = { .mask = RTU_PACE_INTERVAL, .interval_ms = 200 };
	bool ours = self->face != OTHER_MASTER;
	int sender = ours ? self->bus->tty : self->fd;

	/* A device that answers right after attaching gets a pause of its own. */
	sleep_ns(2 * SEC);
	ASSERT_EQ(0, set_pace(self->rtu, 1, pace));
	EXPECT_TRUE(ask(self, read_request(1, 0, 2)));
	EXPECT_TRUE(ask(self, read_request(1, 1, 2)));
	EXPECT_EQ(ours, sim_stats(sender).silence_ns >= 200 * MSEC);

	pace.mask |= RTU_PACE_GAP;
	pace.interval_ms = 0;
	pace.gap_ms = 50;
	ASSERT_EQ(0, set_pace(self->rtu, 1, pace));
	EXPECT_TRUE(ask(self, read_request(1, 2, 2)));
	EXPECT_EQ(ours, sim_stats(sender).silence_ns >= 50 * MSEC);
	EXPECT_GT(200 * MSEC, sim_stats(sender).silence_ns);
}

TEST_F(face, is_in_the_record_of_a_sent_frame_with_its_process)
{
	static const enum rtu_face faces[] = {
		[TTY] = RTU_FACE_TTY, [NATIVE] = RTU_FACE_NATIVE,
		[SHARED] = RTU_FACE_SHARED, [NAMED] = RTU_FACE_SHARED,
	};
	struct rtu_record record;
	pid_t writer;

	want_records(self->rtu, RTU_WANT_TX | RTU_WANT_RX);
	writer = SPAWN(!ask(self, WRITE));
	ASSERT_EQ(0, outcome(writer));
	record = read_record(self->rtu, SETTLE_MS);
	EXPECT_EQ(self->face == OTHER_MASTER ? 0 : writer, record.pid);
	EXPECT_EQ(self->face == OTHER_MASTER ? 0 : faces[self->face], record.face);
	EXPECT_EQ(named_info("one").number, record.node);
	EXPECT_EQ(0, read_record(self->rtu, SETTLE_MS).pid);
}

FIXTURE(paced) {
	struct sick_bus *bus;
	int rtu;
};

FIXTURE_SETUP(paced)
{
	self->bus = sick_bus_open(FIFO_PORT);
	self->rtu = open_rtu(self->bus->tty, O_RDWR);
}

FIXTURE_TEARDOWN(paced)
{
	sick_bus_close(self->bus);
}

LONG_TEST(paced, device_loses_no_request_of_two_programs_while_a_third_goes_on)
{
	struct rtu_pace_settings pace = { .mask = RTU_PACE_INTERVAL, .interval_ms = 200 };
	struct poller *pollers[2], *third;
	uint64_t start_ns = now_ns();

	sick_bus_add_device(self->bus, 5);
	sick_bus_add_device(self->bus, 5);
	ASSERT_EQ(0, set_pace(self->rtu, 1, pace));
	third = sick_bus_add_poller(self->bus, (struct poller) { .address = 2 });
	for (int i = 0; i < 2; i++)
		pollers[i] = sick_bus_add_poller(self->bus, (struct poller) { .rounds = 20 });
	for (int i = 0; i < 2; i++)
		EXPECT_EQ(20, poller_finish(pollers[i]).right);
	EXPECT_LE(39 * 200 * MSEC, now_ns() - start_ns);
	EXPECT_LT(3 * 40, third->polls.right);
	EXPECT_EQ(0, third->polls.wrong + third->polls.failed);
}

LONG_TEST(paced, device_with_a_long_hold_is_waited_for_beside_a_busy_neighbour)
{
	struct rtu_pace_settings pace = { .mask = RTU_PACE_HOLD, .hold_ms = 2500 };
	struct poller slow = { .timeout_ms = 3000, .rounds = 3 };

	sick_bus_add_device(self->bus, 2000);
	sick_bus_add_device(self->bus, 5);
	ASSERT_EQ(0, set_pace(self->rtu, 1, pace));
	sick_bus_add_poller(self->bus, (struct poller) { .address = 2 });
	EXPECT_EQ(3, poller_finish(sick_bus_add_poller(self->bus, slow)).right);
	EXPECT_EQ(0, sim_stats(self->bus->tty).collisions);
}

TEST_F(paced, time_out_of_range_changes_nothing)
{
	struct rtu_pace_settings pace = {
		.mask = RTU_PACE_INTERVAL | RTU_PACE_GAP,
		.interval_ms = 10,
		.gap_ms = RTU_WAIT_MAX_MS + 1,
	};

	EXPECT_EQ(EINVAL, set_pace(self->rtu, 1, pace));
	pace.gap_ms = 0;
	EXPECT_EQ(EBADF, set_pace(open_rtu(self->bus->tty, O_RDONLY), 1, pace));
	EXPECT_EQ(ENOENT, ERROR_OF(ioctl(self->rtu, RTU_IOC_GET_DEVICE,
					 &(struct rtu_device_info) {})));
}

/* As process 1 of its namespace. The first frame is a stranger's, and the second its own. */
static int watch_from_inside(struct sick_bus *bus, int *ready)
{
	int tap = open(bus->native, O_RDWR);

	want_records(tap, RTU_WANT_TX);
	*ready = true;
	if (!events(tap, POLLIN, 5000) || read_record(tap, 0).pid)
		return 1;
	MUST(!write_frame(bus->tty, BROADCAST));
	return read_record(tap, 5000).pid != 1;
}

static int watch_in_namespace(struct sick_bus *bus, int *ready)
{
	pid_t first;

	MUST(!unshare(CLONE_NEWPID));
	first = fork();
	return first ? outcome(first) : watch_from_inside(bus, ready);
}

TEST_F(paced, reader_sees_a_process_as_its_own_namespace_does)
{
	int *ready = shared_memory(sizeof(*ready));
	pid_t watcher = SPAWN(watch_in_namespace(self->bus, ready));

	while (!*ready && running(watcher))
		sleep_ns(10 * MSEC);
	ASSERT_EQ(0, write_frame(self->bus->tty, BROADCAST));
	EXPECT_EQ(0, outcome(watcher));
}

TEST_HARNESS_MAIN
