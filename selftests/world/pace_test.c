// SPDX-License-Identifier: GPL-2.0
/*
 * Scenes for each device's pace and figures. ledger.c checks in every world that an
 * interval and a gap are kept; these show what they cost the others.
 */
#include "scene.h"

TEST(two_clients_share_a_devices_interval_and_a_third_keeps_70_percent)
{
	struct plan plan = { .clients = { POLLS(1) } };
	unsigned int alone = play(_metadata, plan, 0).total.right;

	plan.devices[2].interval_ms = 200;
	FOR_EACH_TAKE(&o, crowd(plan, 1, 2, (struct client_habit)POLLS(2))) {
		EXPECT_EQ(100, percent_right(o.total));
		EXPECT_LE(70, 100 * o.tallies[0].right / alone);
		EXPECT_LE(55, min(o.tallies[1].right, o.tallies[2].right));
	}
}

TEST(an_interval_holds_for_every_face)
{
	for (enum style style = 0; style < STYLES; style++) {
		struct plan plan = {
			.devices[1] = { .interval_ms = 100 },
			.clients = { { style, { 1 }, .registers = 10, .timeout_ms = 500 } },
		};

		o = play(_metadata, plan, 0);
		EXPECT_GE(300, o.exchanges);
		EXPECT_LE(230, o.exchanges);
	}
}

/* On a line that has yet to show whether it echoes, the reply to a write is kept back. */
TEST(an_interval_counts_from_a_reply_that_nobody_has_taken)
{
	struct plan plan = {
		.port = USB(9600),
		.devices[1] = { .delay_ms = 20, .interval_ms = 200 },
		.clients = { NODE(200, 0, 1) },
	};

	FOR_EACH_TAKE(&o, plan)
		EXPECT_EQ(0, o.total.wrong);
}

TEST(a_gap_is_kept_only_before_its_own_device)
{
	struct plan plan = {
		.clients = { POLLS(1), { BLOCKING, { 2 }, 10, 500, .rest_ms = 1000 } },
	};
	unsigned int without = play(_metadata, plan, 0).tallies[0].right;

	plan.devices[2].gap_ms = 50;
	FOR_EACH_TAKE(&o, plan) {
		EXPECT_EQ(100, percent_right(o.total));
		EXPECT_LE(93, 100 * o.tallies[0].right / without);
	}
}

TEST(a_long_hold_serves_a_device_that_is_slower_than_the_ports)
{
	struct plan plan = {
		.devices[2] = { .delay_ms = 1400, .hold_ms = 1500 },
		.clients = { POLLS(1), { BLOCKING, { 2 }, .registers = 10, .timeout_ms = 2000 } },
	};

	FOR_EACH_TAKE(&o, plan) {
		EXPECT_EQ(100, percent_right(o.total));
		EXPECT_EQ(0, o.collisions);
	}
}

TEST(a_short_hold_frees_the_bus_soon_after_a_lost_reply)
{
	struct plan plan = {
		.devices[2] = { .lost = 100, .hold_ms = 50 },
		.clients = { POLLS(1), IN_VAIN(2) },
	};

	/* A sound exchange, the longest wait for its client's next, and that one's hold. */
	FOR_EACH_TAKE(&o, plan)
		EXPECT_GT((25 + 50 + 55) * MSEC + GUARD_NS, o.tallies[0].longest_wait_ns);
}

TEST(the_figures_are_exact_through_every_face)
{
	for (enum style style = 0; style < STYLES; style++) {
		struct plan plan = {
			.devices[1] = { .delay_ms = 20, .lost = 30, .damaged = 30, .refuses = 7 },
			.clients = { { style, { 1 }, .registers = 10, .timeout_ms = 2000 } },
			.seconds = 120,
		};
		const struct rtu_device_info *info = &o.figures[1];
		const struct ledger *truth = &o.ledgers[1];

		FOR_EACH_TAKE(&o, plan) {
			ASSERT_LT(0, min(truth->damaged, truth->exceptions));
			EXPECT_EQ(truth->requests, info->requests);
			EXPECT_EQ(truth->replies, info->replies);
			EXPECT_EQ(truth->exceptions, info->exceptions);
			EXPECT_EQ(truth->damaged, info->damaged);
			EXPECT_EQ(truth->requests - truth->replies, info->timeouts);
			EXPECT_EQ(0, info->late);
			EXPECT_LE(20000, info->usual_us);
			EXPECT_GE(30000, info->worst_us);
		}
	}
}

TEST(a_reply_after_its_clients_timeout_counts_as_a_timeout_and_as_late)
{
	struct plan plan = {
		.devices[1] = { .delay_ms = 300 },
		.clients = { { TRANSACTING, { 1 }, 10, .timeout_ms = 200, .rest_ms = 500 } },
	};

	o = play(_metadata, plan, 0);
	EXPECT_LT(0, o.exchanges);
	EXPECT_EQ(o.exchanges, o.figures[1].timeouts);
	EXPECT_EQ(o.exchanges, o.figures[1].late);
}

TEST(a_reply_within_a_transactions_long_timeout_is_not_late)
{
	struct plan plan = {
		.devices[1] = { .delay_ms = 1400 },
		.clients = { { TRANSACTING, { 1 }, .registers = 2, .timeout_ms = 2000 } },
	};

	o = play(_metadata, plan, 0);
	EXPECT_EQ(100, percent_right(o.total));
	EXPECT_EQ(0, o.figures[1].timeouts + o.figures[1].late);
}

TEST(health_tells_answering_flaky_and_absent_devices_apart)
{
	struct plan plan = {
		.devices = { [2] = { .lost = 1, .only_reply = 3 }, [3] = { ABSENT } },
		.clients = { POLLS(1, 2, 3) },
		.seconds = 5,
	};

	o = play(_metadata, plan, 0);
	EXPECT_EQ(RTU_HEALTH_ANSWERING, o.figures[1].health);
	EXPECT_EQ(RTU_HEALTH_FLAKY, o.figures[2].health);
	EXPECT_EQ(RTU_HEALTH_ABSENT, o.figures[3].health);

	plan.seconds = 30;
	EXPECT_EQ(RTU_HEALTH_ANSWERING, play(_metadata, plan, 0).figures[2].health);
}

TEST_HARNESS_MAIN
