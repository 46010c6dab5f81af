// SPDX-License-Identifier: GPL-2.0
/*
 * Scenes for named nodes: priorities, lines, slaves, and a port that comes and goes.
 * port.c checks in every world when the line changes, and which replies are sent.
 */
#include "scene.h"

#define POLLS_WITH(...)	{ BLOCKING, .registers = 10, .timeout_ms = 500, __VA_ARGS__ }
#define HIGH		POLLS_WITH(.targets = { 1 }, .priority = RTU_PRIORITY_HIGH)
#define LOW		POLLS_WITH(.targets = { 1 }, .priority = RTU_PRIORITY_LOW)
#define POLLS_AT(speed, address) POLLS_WITH(.targets = { address }, .baud = speed)
#define BYTEWISE	(&(const struct port_model) { "byte", 19200, 1, 0, 0, 0 })

/* Of ten registers on a UART, with its silences. */
#define EXCHANGE_NS	(25 * MSEC)

/* Priorities. */

TEST(a_control_loop_waits_for_one_exchange_beside_eight_loggers)
{
	struct plan plan = { .clients = { HIGH } };

	plan.clients[0].rest_ms = 100;
	FOR_EACH_TAKE(&o, crowd(plan, 1, 8, (struct client_habit)POLLS(1))) {
		/* Its device may also be having its routine pause. */
		EXPECT_GT(EXCHANGE_NS + 15 * MSEC, o.tallies[0].longest_wait_ns);
		EXPECT_EQ(100, percent_right(o.total));
	}
}

TEST(each_lower_priority_gets_one_turn_in_eight)
{
	struct plan plan = { .clients = { LOW, POLLS(1), HIGH, HIGH, HIGH } };

	FOR_EACH_TAKE(&o, plan) {
		for (size_t i = 0; i < 2; i++) {
			EXPECT_LE(o.total.right / 8 - 1, o.tallies[i].right);
			EXPECT_GE(o.total.right / 8 + 2, o.tallies[i].right);
		}
	}
}

TEST(a_low_priority_has_the_whole_bus_while_no_other_wants_it)
{
	struct plan normal = { .clients = { POLLS(1) } }, low = { .clients = { LOW } };

	EXPECT_EQ(play(_metadata, normal, 0).total.right, play(_metadata, low, 0).total.right);
}

TEST(a_high_priority_cuts_no_hold_or_claim_short)
{
	struct plan plan = {
		.devices[1] = { .slow = 100 },
		.clients = { HIGH, NODE(200, 10, 1), POLLS(2) },
	};

	FOR_EACH_TAKE(&o, plan)
		EXPECT_EQ(0, o.total.wrong);
}

/* Lines. */

TEST(two_clients_at_9600_and_38400_baud_get_every_answer)
{
	struct plan plan = {
		.devices = { [1] = { .baud = 9600 }, [2] = { .baud = 38400 } },
		.clients = { POLLS_AT(9600, 1), POLLS_AT(38400, 2), POLLS(3) },
	};

	for (plan.change_ms = 0; plan.change_ms <= 30; plan.change_ms += 30) {
		FOR_EACH_TAKE(&o, plan) {
			EXPECT_EQ(100, percent_right(o.total));
			EXPECT_LT(50, min3(o.tallies[0].right, o.tallies[1].right,
					   o.tallies[2].right));
		}
	}
}

TEST(clients_that_agree_with_the_port_cost_no_change_of_line)
{
	struct plan plan = { .clients = { POLLS_AT(19200, 1), POLLS(1) } };

	EXPECT_EQ(0, play(_metadata, plan, 0).line_changes);
}

TEST(clients_that_agree_with_each_other_cost_one_change_and_one_back)
{
	struct plan plan = {
		.devices[1] = { .baud = 9600 },
		.clients = { POLLS_AT(9600, 1), POLLS_AT(9600, 1) },
	};

	plan.clients[0].rest_ms = 80;
	plan.clients[1].rest_ms = 80;
	EXPECT_EQ(2, play(_metadata, plan, 0).line_changes);
}

TEST(a_doubled_reply_at_a_clients_line_costs_two_values_at_most)
{
	struct plan plan = {
		.devices[1] = { .baud = 9600, .delay_ms = 40, .doubled = 1, .only_reply = 20 },
		.devices[2] = { .delay_ms = 10 },
		.clients = { POLLS_AT(9600, 1), POLLS_AT(9600, 1), POLLS(2) },
	};

	FOR_EACH_TAKE(&o, plan)
		EXPECT_GE(2, o.total.wrong);
}

TEST(the_line_stays_for_a_reply_that_its_client_has_given_up_on)
{
	struct plan plan = {
		.devices[1] = { .baud = 9600, .slow = 1, .only_reply = 5 },
		.clients = { { IMPATIENT, { 1 }, 10, .timeout_ms = 100, .baud = 9600 } },
	};

	FOR_EACH_TAKE(&o, plan)
		EXPECT_EQ(o.figures[1].requests, o.figures[1].replies);
}

TEST(a_port_that_serves_keeps_its_line)
{
	struct plan plan = { .devices[5] = { .served = true }, .clients = { POLLS_AT(9600, 1) } };

	o = play(_metadata, plan, 0);
	EXPECT_EQ(0, o.line_changes);
	EXPECT_EQ(100, percent_right(o.total));
}

/* Slaves. */

TEST(two_slaves_answer_every_request_beside_a_real_device_and_an_absent_one)
{
	const struct port_model *ports[] = { BYTEWISE, UART, USB(9600), USB(115200) };
	struct plan plan = {
		.devices = { [2] = { ABSENT }, [5 ... 6] = { .served = true, .jitter_ms = 20 } },
		.other_targets = { 5, 1, 2, 6 },
		.other_period_ms = 20,
		.other_writes = 500,
	};

	for (size_t i = 0; i < 2 * ARRAY_SIZE(ports); i++) {
		plan.port = ports[i / 2];
		plan.echo = i % 2;
		FOR_EACH_TAKE(&o, plan) {
			EXPECT_LT(30, o.others[5].right);
			EXPECT_EQ(0, o.others[5].failed + o.others[6].failed + o.others[1].failed);
			EXPECT_EQ(0, o.others[5].wrong + o.others[6].wrong);
		}
	}
}

TEST(a_slaves_reply_after_the_masters_timeout_is_not_sent)
{
	struct plan plan = {
		.port = BYTEWISE,
		.devices[5] = { .served = true, .slow = 100, .late = 20 },
		.other_period_ms = 20,
		.seconds = 60,
	};

	/* The master goes on to the same slave, and to another device. */
	for (uint8_t next = 0; next <= 1; next++) {
		plan.other_targets[0] = 5;
		plan.other_targets[1] = next;
		FOR_EACH_TAKE(&o, plan) {
			EXPECT_LT(0, o.stale_answers);
			EXPECT_EQ(0, o.others[5].wrong);
			EXPECT_LE(70, percent_right(o.others[5]));
		}
	}
}

TEST(a_slave_that_ignores_a_request_does_not_stay_one_behind)
{
	struct plan plan = {
		.devices[5] = { .served = true, .lost = 1, .only_reply = 5 },
		.other_targets = { 5 },
		.other_period_ms = 20,
	};

	FOR_EACH_TAKE(&o, plan)
		EXPECT_GE(2, o.others[5].failed + o.others[5].wrong);
}

TEST(the_echo_of_a_slaves_reply_passes_for_no_reply_of_ours)
{
	struct plan plan = {
		.port = USB(115200),
		.echo = true,
		.devices = { [2] = { ABSENT }, [5] = { .served = true, .jitter_ms = 16 } },
		.clients = { POLLS(2) },
		.other_targets = { 5 },
		.other_period_ms = 300,
		.seconds = 120,
	};

	FOR_EACH_TAKE(&o, plan)
		EXPECT_EQ(0, o.total.wrong);
}

TEST(the_echo_of_a_slaves_reply_counts_as_no_damage)
{
	struct plan plan = {
		.port = BYTEWISE,
		.echo = true,
		.devices[5] = { .served = true },
		.other_targets = { 5, 1 },
		.other_period_ms = 20,
	};

	FOR_EACH_TAKE(&o, plan) {
		EXPECT_LT(0, o.counters.echo_bytes);
		EXPECT_EQ(0, o.counters.rejected_bytes);
	}
}

TEST(a_slaves_reply_does_not_turn_the_echo_of_a_first_write_into_its_reply)
{
	struct plan plan = {
		.port = BYTEWISE,
		.echo = true,
		.devices = { [2] = { ABSENT }, [5] = { .served = true } },
		.clients = { WRITES(2) },
		.other_targets = { 5 },
		.other_period_ms = 100,
	};

	FOR_EACH_TAKE(&o, plan)
		EXPECT_EQ(0, o.total.wrong);
}

TEST(a_request_for_which_the_master_leaves_no_gap_ends_although_our_slave_sends)
{
	struct plan plan = {
		.port = BYTEWISE,
		.devices = { [1] = { .gap_ms = 30 }, [5] = { .served = true } },
		.clients = { POLLS(1) },
		.other_targets = { 5 },
		.other_period_ms = 20,
	};

	FOR_EACH_TAKE(&o, plan)
		EXPECT_LT(0, o.total.failed);
}

/* Binding and removal. */

TEST(clients_carry_on_after_a_replug_and_nothing_is_sent_later)
{
	struct plan plan = {
		.devices[2] = { .baud = 9600 },
		.clients = { POLLS(1), NODE(500, 10, 1), WRITES(1), POLLS_AT(9600, 2) },
	};
	struct outcome before;

	plan.seconds = 10;
	before = play(_metadata, plan, 0);
	plan.seconds = 30;
	plan.unplug_s = 10;
	plan.away_ms = 3000;
	FOR_EACH_TAKE(&o, plan) {
		EXPECT_EQ(0, o.total.wrong);
		for (size_t i = 0; i < 4; i++) {
			EXPECT_LT(0, o.tallies[i].failed);
			EXPECT_LT(2 * before.tallies[i].right, o.tallies[i].right);
		}
	}
}

TEST(a_node_that_is_removed_leaves_the_bus_to_the_others)
{
	struct plan plan = { .clients = { POLLS(1) } };
	unsigned int alone = play(_metadata, plan, 0).total.right;

	plan = crowd(plan, 1, 3, (struct client_habit)POLLS_WITH(.targets = { 1 }, .removed_s = 3,
								 .priority = RTU_PRIORITY_HIGH));
	FOR_EACH_TAKE(&o, plan) {
		EXPECT_LE(89, 100 * o.tallies[0].right / alone);
		EXPECT_EQ(100, percent_right(o.tallies[0]));
	}
}

TEST_HARNESS_MAIN
