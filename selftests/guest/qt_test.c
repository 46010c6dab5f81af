// SPDX-License-Identifier: GPL-2.0
/*
 * Qt's Modbus client, in an event loop that has a 100 ms timer too. Every fifth
 * reply is damaged, and must cost that one request. Qt runs from the host's files.
 */
#include <kselftest_harness.h>

#include "responder.h"
#include "shared_node.h"

/* A reply then takes 143 ms, so the timer fires during each. */
#define BAUD		9600
#define REGISTERS	60

#define REQUESTS	40
#define DAMAGED		(REQUESTS / 5)
#define REPORT		"/tmp/qt"

FIXTURE(qt) {
	int tty;
	int *obeyed;
	pid_t device;
};

FIXTURE_SETUP(qt)
{
	static const struct responder device = { .mishap = MISHAP_DAMAGED };

	self->tty = sim_open(0, BAUD, FIFO_PORT);
	self->obeyed = shared_memory(sizeof(*self->obeyed));
	self->device = responder_start(&device, sim_open(1, BAUD, BYTE_PORT), BAUD, self->obeyed);
}

FIXTURE_TEARDOWN(qt)
{
	stop(self->device);
}

static void expect_every_intact_reply(struct __test_metadata *_metadata, const char *path)
{
	char command[256];

	sprintf(command, "chroot /host \"$HOST_BIN/clients/qt_master\" %s %d %d %d %d >" REPORT,
		path, BAUD, REQUESTS, REGISTERS, FIRST_VALUE);
	ASSERT_EQ(0, system(command));
	EXPECT_EQ(REQUESTS - DAMAGED, file_field(REPORT, "right:"));
	EXPECT_EQ(0, file_field(REPORT, "wrong:"));
}

LONG_TEST(qt, on_n_tty)
{
	expect_every_intact_reply(_metadata, "/dev/ttySIM0");
	EXPECT_EQ(REQUESTS, *self->obeyed);
}

LONG_TEST(qt, on_the_tty)
{
	attached(self->tty);
	expect_every_intact_reply(_metadata, "/dev/ttySIM0");
	EXPECT_EQ(REQUESTS, *self->obeyed);
	EXPECT_EQ(REQUESTS, counters(self->tty).tx_frames);
}

LONG_TEST(qt, on_the_shared_node)
{
	expect_every_intact_reply(_metadata, node_path(attached(self->tty)));
	EXPECT_EQ(REQUESTS, *self->obeyed);
}

TEST_HARNESS_MAIN
