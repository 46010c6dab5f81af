// SPDX-License-Identifier: GPL-2.0
/*
 * Transactions with echo=off, where an echo must not pass for the reply.
 */
#include <kselftest_harness.h>

#include "rig.h"

#define REFUSAL		sealed("01 86 02")
#define GUARD_NS	(250 * MSEC)

struct result {
	int error;
	struct frame reply;
	bool maybe_echo;
	uint64_t after_ns;	/* from the end of the request */
};

static int answer(const struct rig *rig, size_t len, unsigned int delay_ms, struct frame reply)
{
	hear(rig, len);
	sleep_ns(delay_ms * MSEC);
	return write_frame(rig->peer, reply);
}

/* A transaction with a device that gives @reply, which may be empty. */
static struct result exchange(const struct rig *rig, struct frame request, unsigned int delay_ms,
			      struct frame reply)
{
	pid_t device = SPAWN(answer(rig, request.len, delay_ms, reply));
	struct rtu_transaction t;
	struct result result;

	result.error = transact(rig->rtu, request, 500, &t);
	result.after_ns = now_ns() - sim_stats(rig->tty).end_ns;
	result.reply = frame_of(t.reply);
	result.maybe_echo = t.reply.flags & RTU_FLAG_MAYBE_ECHO;
	MUST(!outcome(device));
	return result;
}

static uint32_t learnt(const struct rig *rig)
{
	return get_info(rig->rtu).state & (RTU_STATE_ECHO | RTU_STATE_NO_ECHO);
}

#define EXPECT_SURE_REPLY(wanted, call) do {		\
	struct result result_ = (call);			\
							\
	EXPECT_EQ(0, result_.error);			\
	EXPECT_FRAME(wanted, result_.reply);		\
	EXPECT_FALSE(result_.maybe_echo);		\
} while (0)

FIXTURE(echoing) {
	struct rig rig;
};

FIXTURE_VARIANT(echoing) {
	struct sim_config port;
	bool prompt;	/* the echo comes sooner than any reply could */
};

FIXTURE_VARIANT_ADD(echoing, byte_by_byte) { { .bus = 1, .trigger = 1, .echo = 1 }, true };
FIXTURE_VARIANT_ADD(echoing, behind_a_fifo) {
	{ .bus = 1, .trigger = 8, .idle_bits = 44, .echo = 1 }, true
};

FIXTURE_VARIANT_ADD(echoing, behind_a_deep_fifo) {
	{ .bus = 1, .trigger = 48, .idle_bits = 44, .echo = 1 }, false
};

FIXTURE_VARIANT_ADD(echoing, behind_usb) {
	{ .bus = 1, .trigger = 62, .period_us = 16000, .echo = 1 }, false
};

FIXTURE_SETUP(echoing)
{
	self->rig = rig_open(19200, variant->port);
}

FIXTURE_TEARDOWN(echoing)
{
}

TEST_F(echoing, a_first_write_to_an_absent_device_is_no_plain_success)
{
	struct result result = exchange(&self->rig, WRITE, 0, NO_FRAME);

	EXPECT_TRUE(result.maybe_echo);
	EXPECT_TRUE(result.error == ETIMEDOUT || (!result.error && !variant->prompt));
}

TEST_F(echoing, a_first_write_that_is_refused_gives_the_exception)
{
	EXPECT_SURE_REPLY(REFUSAL, exchange(&self->rig, WRITE, 100, REFUSAL));
	EXPECT_EQ(RTU_STATE_ECHO, learnt(&self->rig));
}

TEST_F(echoing, a_first_write_that_is_carried_out_gives_the_second_copy)
{
	struct result result = exchange(&self->rig, WRITE, 100, WRITE);

	EXPECT_SURE_REPLY(WRITE, result);
	EXPECT_BETWEEN(100 * MSEC, 130 * MSEC, result.after_ns);
	EXPECT_EQ(RTU_STATE_ECHO, learnt(&self->rig));
}

TEST_F(echoing, a_reply_right_behind_the_echo_is_found)
{
	EXPECT_SURE_REPLY(WRITE, exchange(&self->rig, WRITE, 2, WRITE));
	EXPECT_SURE_REPLY(REFUSAL, exchange(&self->rig, WRITE, 2, REFUSAL));
	EXPECT_SURE_REPLY(REPLY, exchange(&self->rig, REQUEST, 2, REPLY));
}

/* The driver is then waited for, so the echo comes while the frame still counts as being sent. */
TEST_F(echoing, a_delay_before_sending_costs_no_reply)
{
	sim_rs485(self->rig.tty, 20);
	for (int i = 0; i < 3; i++) {
		EXPECT_SURE_REPLY(REPLY, exchange(&self->rig, REQUEST, 5, REPLY));
		EXPECT_SURE_REPLY(OTHER_REPLY, exchange(&self->rig, OTHER_REQUEST, 5, OTHER_REPLY));
	}
}

TEST_F(echoing, any_read_settles_the_question)
{
	struct rig *rig = &self->rig;

	EXPECT_EQ(0, learnt(rig));
	EXPECT_EQ(ETIMEDOUT, exchange(rig, REQUEST, 0, NO_FRAME).error);
	EXPECT_EQ(RTU_STATE_ECHO, learnt(rig));
	EXPECT_EQ(ETIMEDOUT, exchange(rig, WRITE, 0, NO_FRAME).error);
	EXPECT_EQ(ETIMEDOUT, exchange(rig, sealed("01 05 0001 ff00"), 0, NO_FRAME).error);
	EXPECT_EQ(ETIMEDOUT, exchange(rig, sealed("01 08 0000 a537"), 0, NO_FRAME).error);
	EXPECT_EQ(ETIMEDOUT, exchange(rig, sealed("01 41 010203"), 0, NO_FRAME).error);
	EXPECT_SURE_REPLY(WRITE, exchange(rig, WRITE, 5, WRITE));
}

TEST_F(echoing, a_read_on_the_tty_settles_it_too_and_keeps_its_echo)
{
	struct rig *rig = &self->rig;

	for (int i = 0; i < 2; i++) {
		EXPECT_EQ(0, write_frame(rig->tty, REQUEST));
		EXPECT_FRAME(REQUEST, read_frame(rig->tty, SETTLE_MS));
		hear(rig, 8);
		say(rig, REPLY);
		EXPECT_FRAME(REPLY, read_frame(rig->tty, SETTLE_MS));
		EXPECT_EQ(ETIMEDOUT, exchange(rig, WRITE, 0, NO_FRAME).error);
	}
	EXPECT_EQ(0, get_settings(rig->tty).echo);
}

TEST_F(echoing, the_tty_does_not_get_the_echo_of_a_transaction)
{
	EXPECT_SURE_REPLY(REPLY, exchange(&self->rig, REQUEST, 5, REPLY));
	EXPECT_SURE_REPLY(WRITE, exchange(&self->rig, WRITE, 5, WRITE));
	EXPECT_FRAME(NO_FRAME, read_frame(self->rig.tty, SETTLE_MS));
}

TEST(a_lone_copy_that_could_be_either_is_held_and_then_flagged)
{
	struct rig rig = rig_open(19200, FIFO_PORT);
	struct result result = exchange(&rig, WRITE, 3, WRITE);

	EXPECT_EQ(0, result.error);
	EXPECT_FRAME(WRITE, result.reply);
	EXPECT_TRUE(result.maybe_echo);
	EXPECT_BETWEEN(GUARD_NS, GUARD_NS + 20 * MSEC, result.after_ns);
	EXPECT_EQ(0, learnt(&rig));
}

TEST(on_a_line_that_has_shown_no_echo_a_copy_is_the_reply_at_once)
{
	struct rig rig = rig_open(19200, FIFO_PORT);
	struct result result;

	EXPECT_SURE_REPLY(REPLY, exchange(&rig, REQUEST, 3, REPLY));
	EXPECT_EQ(RTU_STATE_NO_ECHO, learnt(&rig));
	result = exchange(&rig, WRITE, 3, WRITE);
	EXPECT_SURE_REPLY(WRITE, result);
	EXPECT_GT(10 * MSEC, result.after_ns);
}

TEST(a_read_that_nobody_answers_shows_that_there_is_no_echo)
{
	struct rig rig = rig_open(19200, FIFO_PORT);

	EXPECT_EQ(ETIMEDOUT, exchange(&rig, REQUEST, 0, NO_FRAME).error);
	EXPECT_EQ(RTU_STATE_NO_ECHO, learnt(&rig));
}

TEST(a_line_that_changes_is_learnt_again)
{
	struct rig rig = rig_open(19200, ECHO_PORT);

	EXPECT_SURE_REPLY(REPLY, exchange(&rig, REQUEST, 3, REPLY));
	sim_configure(rig.tty, FIFO_PORT);
	EXPECT_SURE_REPLY(REPLY, exchange(&rig, REQUEST, 3, REPLY));
	EXPECT_SURE_REPLY(WRITE, exchange(&rig, WRITE, 3, WRITE));

	sim_configure(rig.tty, ECHO_PORT);
	EXPECT_SURE_REPLY(REPLY, exchange(&rig, REQUEST, 3, REPLY));
	EXPECT_EQ(ETIMEDOUT, exchange(&rig, WRITE, 0, NO_FRAME).error);
}

TEST_HARNESS_MAIN
