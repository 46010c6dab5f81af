// SPDX-License-Identifier: GPL-2.0
/*
 * A command that its program has given up on must never reach the device.
 */
#include <kselftest_harness.h>
#include <pthread.h>

#include "sick_bus.h"

#define UNWANTED	sealed("01 10 0007 0001 02 0001")
#define WANTED		sealed("01 10 0008 0001 02 0002")
#define WANTED_REPLY	sealed("01 10 0008 0001")
#define UNWANTED_VALUE	1
#define WANTED_VALUE	2

/* Longer than a hold and a guard. */
#define AFTERMATH_NS	(3 * SEC)

FIXTURE(node) {
	struct sick_bus *bus;
	struct sick_device *device;
	int fd, neighbour;
};

FIXTURE_SETUP(node)
{
	self->bus = sick_bus_open(FIFO_PORT);
	self->device = sick_bus_add_device(self->bus, 5);
	self->fd = open_tty(self->bus->node, SICK_BAUD);
	self->neighbour = open_tty(self->bus->node, SICK_BAUD);
}

FIXTURE_TEARDOWN(node)
{
	sick_bus_close(self->bus);
}

static void *write_unwanted(void *fd)
{
	write_frame(*(int *)fd, UNWANTED);
	return NULL;
}

/* The neighbour holds the bus, and a thread's write() waits behind it. */
static pthread_t start_waiting_write(FIXTURE_DATA(node) * self)
{
	pthread_t thread;

	MUST(!write_frame(self->neighbour, read_request(FIRST_ABSENT, 0, 2)));
	MUST(!pthread_create(&thread, NULL, write_unwanted, &self->fd));
	sleep_ns(200 * MSEC);
	MUST(pthread_tryjoin_np(thread, NULL) == EBUSY);
	return thread;
}

static void expect_withdrawn(struct __test_metadata *_metadata, FIXTURE_DATA(node) * self,
			     unsigned int count)
{
	sleep_ns(AFTERMATH_NS);
	TH_LOG("carried out %u times; %llu withdrawn", self->device->written[UNWANTED_VALUE],
	       counters(self->bus->tty).withdrawn);
	EXPECT_EQ(0, self->device->written[UNWANTED_VALUE]);
	EXPECT_EQ(count, counters(self->bus->tty).withdrawn);
}

TEST_F(node, a_close_in_another_thread_withdraws_a_waiting_write)
{
	pthread_t thread = start_waiting_write(self);

	close(self->fd);
	expect_withdrawn(_metadata, self, 1);
	EXPECT_EQ(0, pthread_tryjoin_np(thread, NULL));
}

TEST_F(node, a_close_in_a_child_process_leaves_a_waiting_write_alone)
{
	pthread_t thread = start_waiting_write(self);

	EXPECT_EQ(0, outcome(SPAWN(close(self->fd))));
	sleep_ns(AFTERMATH_NS);
	EXPECT_EQ(0, pthread_tryjoin_np(thread, NULL));
	EXPECT_EQ(1, self->device->written[UNWANTED_VALUE]);
	EXPECT_EQ(0, counters(self->bus->tty).withdrawn);
}

TEST_F(node, a_write_in_another_thread_replaces_a_waiting_write)
{
	pthread_t thread = start_waiting_write(self);

	EXPECT_EQ(0, write_frame(self->fd, WANTED));
	EXPECT_FRAME(WANTED_REPLY, read_frame(self->fd, SETTLE_MS));
	expect_withdrawn(_metadata, self, 1);
	EXPECT_EQ(1, self->device->written[WANTED_VALUE]);
	EXPECT_EQ(0, pthread_tryjoin_np(thread, NULL));
}

TEST_F(node, of_joined_requests_only_the_last_is_sent)
{
	EXPECT_EQ(0, write_frame(self->fd, joined(joined(UNWANTED, UNWANTED), WANTED)));
	EXPECT_FRAME(WANTED_REPLY, read_frame(self->fd, SETTLE_MS));
	expect_withdrawn(_metadata, self, 2);
	EXPECT_EQ(1, self->device->written[WANTED_VALUE]);
}

TEST_HARNESS_MAIN
