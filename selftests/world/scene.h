/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A scene is a world that is written out, with what must come of it.
 * TELL=1 prints the timelines.
 */
#ifndef WORLD_SCENE_H
#define WORLD_SCENE_H

#include "world.h"

#include <kselftest_harness.h>

#define UART		(&(const struct port_model) { "16550", 19200, 8, 44, 0, 0 })
#define USB(baud)	(&(const struct port_model) { "usb", baud, 62, 0, 16 * MSEC, 0 })

/* Each scene is played with this many seeds. */
#define TAKES		8

/* A libmodbus program with its defaults, and Node's modbus-serial. */
#define POLLS(...)	{ BLOCKING, { __VA_ARGS__ }, .registers = 10, .timeout_ms = 500 }
#define NODE(ms, count, ...) { DEADLINE, { __VA_ARGS__ }, .registers = count, .timeout_ms = ms }
#define WRITES(address)	{ BLOCKING, { address }, .timeout_ms = 500 }
#define FOUR_POLLERS	.clients = { POLLS(1), POLLS(1), POLLS(1), POLLS(1) }

/* It asks with a timeout of a second. */
#define IN_VAIN(address) { BLOCKING, { address }, .registers = 10, .timeout_ms = 1000 }

static inline struct outcome play(struct __test_metadata *_metadata, struct plan plan,
				  uint64_t take)
{
	struct outcome outcome;

	plan.port = plan.port ?: UART;
	plan.seconds = plan.seconds ?: 30;
	outcome = world_run(&plan, env_number("SEED", 1) * TAKES + take, getenv("TELL"));
	EXPECT_STREQ("", outcome.broken ?: "");
	return outcome;
}

/* The first take that fails is the last. */
#define FOR_EACH_TAKE(outcome, plan)					\
	for (uint64_t take = 0;						\
	     take < TAKES && __test_passed(_metadata) &&		\
	     (*(outcome) = play(_metadata, plan, take), true); take++)

static struct outcome o;

static inline unsigned int percent_right(struct tally tally)
{
	return 100 * tally.right / (tally.right + tally.wrong + tally.failed ?: 1);
}

static inline struct plan crowd(struct plan plan, size_t first, size_t count,
				struct client_habit habit)
{
	while (count--)
		plan.clients[first++] = habit;
	return plan;
}

#endif /* WORLD_SCENE_H */
