// SPDX-License-Identifier: GPL-2.0
/*
 * Ways in which a late reply, an echo or a run of register values could pass for
 * what it is not, between /dev/ttyRTUN and the other faces.
 */
#include <kselftest_harness.h>

#include "shared_node.h"

#define LATE_REPLY	sealed("01 03 04 dead beef")

FIXTURE(late) {
	struct rig rig;
	int node;
};

FIXTURE_SETUP(late)
{
	self->rig = rig_open(SHARED_BAUD, BYTE_PORT);
	self->node = node_open(self->rig.tty);
}

FIXTURE_TEARDOWN(late)
{
}

static void ask_and_give_up(const struct rig *rig, int node, struct frame noise)
{
	node_send(node, REQUEST);
	MUST(hear(rig, REQUEST.len).len);
	if (noise.len)
		say(rig, noise);
	MUST(!events(node, POLLIN, 100) && !tcflush(node, TCIFLUSH));
}

static int ask_as_client(int tty)
{
	struct frame reply, due = REPLY;
	int node = node_open(tty);

	node_send(node, REQUEST);
	reply = read_frame(node, 2000);
	return !same(&due, &reply);
}

/* The device is not asked until its late reply has come, and then answers in time. */
static bool waits_for_the_late_reply(const struct rig *rig)
{
	if (read_frame(rig->peer, 500).len)
		return false;
	say(rig, LATE_REPLY);
	if (read_bytes(rig->peer, REQUEST.len, 2000).len != REQUEST.len)
		return false;
	say(rig, REPLY);
	return true;
}

TEST_F(late, a_transaction_does_not_get_a_reply_that_a_client_gave_up)
{
	pid_t pid;

	ask_and_give_up(&self->rig, self->node, NO_FRAME);
	pid = SPAWN(ask_for(&self->rig, REQUEST, 1000, REPLY));
	EXPECT_TRUE(waits_for_the_late_reply(&self->rig));
	EXPECT_EQ(0, outcome(pid));
}

TEST_F(late, stray_bytes_are_not_taken_for_a_spoilt_reply)
{
	pid_t pid;

	ask_and_give_up(&self->rig, self->node, hex("00 ff 00 00 ff"));
	pid = SPAWN(ask_as_client(self->rig.tty));
	EXPECT_TRUE(waits_for_the_late_reply(&self->rig));
	EXPECT_EQ(0, outcome(pid));
}

TEST_F(late, a_client_does_not_get_the_reply_to_a_retry_on_the_tty)
{
	struct rig *rig = &self->rig;
	pid_t pid;

	for (int i = 0; i < 2; i++) {
		node_send(rig->tty, REQUEST);
		EXPECT_FRAME(REQUEST, hear(rig, REQUEST.len));
	}
	pid = SPAWN(ask_as_client(rig->tty));
	say(rig, LATE_REPLY);
	EXPECT_TRUE(waits_for_the_late_reply(rig));
	EXPECT_EQ(0, outcome(pid));
}

TEST_F(late, a_request_that_was_held_up_still_holds_the_bus)
{
	struct rig *rig = &self->rig;
	pid_t pid;

	ASSERT_EQ(0, tcflow(rig->tty, TCOOFF));
	node_send(self->node, REQUEST);
	pid = SPAWN(ask_as_client(rig->tty));
	sleep_ns(1500 * MSEC);
	ASSERT_EQ(0, tcflow(rig->tty, TCOON));
	EXPECT_FRAME(REQUEST, read_bytes(rig->peer, REQUEST.len, SETTLE_MS));
	EXPECT_TRUE(waits_for_the_late_reply(rig));
	EXPECT_FRAME(LATE_REPLY, read_frame(self->node, 0));
	EXPECT_EQ(0, outcome(pid));
}

TEST_F(late, values_that_pass_the_crc_are_not_sent_as_a_frame)
{
	struct frame request = hex("01 10 0000 0008 10"), values = sealed("02 06 0001");

	memcpy(request.b + request.len, values.b, values.len);
	request.len += 16;
	seal(&request);
	node_send(self->node, part_of(request, 0, 7));
	node_send(self->node, values);
	node_send(self->node, part_of(request, 7 + values.len, request.len));
	EXPECT_FRAME(request, read_bytes(self->rig.peer, 100, SETTLE_MS));
}

TEST(a_request_that_never_left_does_not_show_that_there_is_no_echo)
{
	struct sim_config echoing = { .bus = 1, .trigger = 1, .echo = 1 };
	struct rig rig = rig_open(SHARED_BAUD, echoing);

	ASSERT_EQ(0, tcflow(rig.tty, TCOOFF));
	EXPECT_EQ(EIO, transact(rig.rtu, REQUEST, 500, NULL));
	ASSERT_EQ(0, tcflow(rig.tty, TCOON));
	EXPECT_EQ(ETIMEDOUT, transact(rig.rtu, WRITE, 500, NULL));
}

TEST_HARNESS_MAIN
