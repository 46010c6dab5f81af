// SPDX-License-Identifier: GPL-2.0
/*
 * Fails each allocation of a call in turn. watch.sh then looks for leaks.
 */
#include <kselftest_harness.h>

#include "named_node.h"

#define DEBUGFS	"/sys/kernel/debug/"

FIXTURE(failing) {
	int nth;
};

FIXTURE_SETUP(failing)
{
	ASSERT_EQ(0, file_put(DEBUGFS "failslab/ignore-gfp-wait", "0"));
	ASSERT_EQ(0, file_put(DEBUGFS "failslab/verbose", "0"));
	ASSERT_EQ(0, file_put(DEBUGFS "fail_page_alloc/ignore-gfp-wait", "0"));
	ASSERT_EQ(0, file_put(DEBUGFS "fail_page_alloc/verbose", "0"));
	self->nth = open("/proc/thread-self/fail-nth", O_RDWR);
	ASSERT_LE(0, self->nth);
}

FIXTURE_TEARDOWN(failing)
{
}

static void arm(int nth, int count)
{
	char text[16];

	MUST(pwrite(nth, text, sprintf(text, "%d", count), 0) > 0);
}

/* Disarms, and says whether an allocation was failed. */
static bool struck(int nth)
{
	char left;

	MUST(pread(nth, &left, 1, 0) == 1);
	arm(nth, 0);
	return left == '0';
}

LONG_TEST(failing, attach_unwinds)
{
	int tty = sim_open(0, 19200, BYTE_PORT), refused = 0, count = 0;

	for (bool again = true; again;) {
		int error;

		/* A slab that grows shifts the count, so the first few are tried over again. */
		arm(self->nth, count < 50 ? 1 + count % 10 : count - 39);
		count++;
		error = set_ldisc(tty, RTU_LDISC);
		again = struck(self->nth);
		refused += !!error;
		if (error) {
			EXPECT_EQ(ENOENT, ERROR_OF(access("/sys/class/rtu/rtu0", F_OK)));
			continue;
		}
		sim_inject(tty, REQUEST.b, NULL, REQUEST.len);
		EXPECT_FRAME(REQUEST, read_frame(tty, 5000));
		ASSERT_EQ(0, set_ldisc(tty, N_TTY));
	}
	EXPECT_LE(4, refused);
}

LONG_TEST(failing, open_unwinds)
{
	int tty = attached(sim_open(0, 19200, BYTE_PORT)), refused = 0, count = 0;

	for (bool again = true; again;) {
		int rtu, error;

		arm(self->nth, ++count);
		rtu = open("/dev/rtu0", O_RDWR);
		error = ERROR_OF(rtu);
		again = struck(self->nth);
		refused += !!error;
		EXPECT_EQ(error ? ENOMEM : 0, error);
		close(rtu);
	}
	EXPECT_LE(3, refused);
	for (int i = 0; i < RTU_READERS_MAX; i++)
		EXPECT_LE(0, open_rtu(tty, O_RDONLY));
}

LONG_TEST(failing, adding_a_node_unwinds)
{
	int tty = attached(sim_open(0, 19200, BYTE_PORT)), rtu = open_rtu(tty, O_WRONLY);
	int refused = 0, count = 0;

	for (bool again = true; again;) {
		int error;

		arm(self->nth, ++count);
		error = named_try_add(rtu, "slave", serving(1));
		again = struck(self->nth);
		refused += !!error;
		EXPECT_EQ(error ? ENOENT : 0, named_remove("slave"));
	}
	EXPECT_LE(2, refused);
	EXPECT_EQ(0, named_try_add(rtu, "other", serving(1)));
	named_remove_all();
}

LONG_TEST(failing, queued_write_is_sent_whole_or_fails)
{
	struct rtu_profile queueing = { .mask = RTU_NODE_WRITE, .write = RTU_WRITE_QUEUE };
	struct rig rig = rig_open(19200, BYTE_PORT);
	int node = open_tty(named_add(rig.tty, "queue", queueing), 19200), count = 0;
	struct frame broadcast = BROADCAST;

	for (bool again = true; again;) {
		int error;

		arm(self->nth, ++count);
		error = write_frame(node, broadcast);
		again = struck(self->nth);
		EXPECT_FRAME(error ? NO_FRAME : broadcast, hear(&rig, broadcast.len));
	}
	EXPECT_LE(3, count);
	named_remove_all();
}

/* The module's own allocations are the last of those that loading it makes. */
LONG_TEST(failing, loading_unwinds)
{
	const int plenty = 1000000;
	int total, refused = 0;

	ASSERT_EQ(0, unload_module());
	arm(self->nth, plenty);
	ASSERT_EQ(0, load_module(""));
	total = plenty - file_field("/proc/thread-self/fail-nth", "");
	arm(self->nth, 0);
	ASSERT_EQ(0, unload_module());

	for (int count = total - 40; count <= total; count++) {
		int error;

		arm(self->nth, count);
		error = load_module("");
		arm(self->nth, 0);
		refused += !!error;
		if (!error)
			ASSERT_EQ(0, unload_module());
		EXPECT_EQ(ENOENT, ERROR_OF(access("/sys/class/rtu", F_OK)));
		EXPECT_EQ(NULL, strstr(file_text("/proc/devices"), " rtu\n"));
	}
	EXPECT_LE(3, refused);
	ASSERT_EQ(0, load_module(""));
}

TEST_HARNESS_MAIN
