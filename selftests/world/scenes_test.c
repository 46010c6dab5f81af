// SPDX-License-Identifier: GPL-2.0
/*
 * The rules of sharing, a scene for each. selftests/world/mutants takes each rule out
 * in turn, and expects a scene to fail.
 */
#include "scene.h"

/* Claims. */

TEST(a_scan_or_a_short_timeout_beside_a_slow_device_gives_no_wrong_value)
{
	struct plan plan = {
		.devices[1] = { .delay_ms = 600 },
		.clients = {
			{ BLOCKING, { 1 }, .registers = 1, .timeout_ms = 1000 },
			{ TRANSACTING, { 1, 2, 3 }, .registers = 1, .timeout_ms = 200 },
		},
		.devices[2 ... 3] = { ABSENT },
	};

	FOR_EACH_TAKE(&o, plan) {
		EXPECT_EQ(0, o.total.wrong);
		EXPECT_LE(90, percent_right(o.tallies[0]));
	}
}

TEST(a_slow_device_that_is_new_gives_an_impatient_client_no_wrong_value)
{
	struct plan plan = { .devices[1] = { .delay_ms = 300 }, .clients = { NODE(200, 2, 1) } };

	FOR_EACH_TAKE(&o, plan)
		EXPECT_EQ(0, o.total.wrong);
}

TEST(a_doubled_reply_to_a_write_misreports_nothing)
{
	struct plan plan = {
		.devices[1] = { .delay_ms = 10, .doubled = 1, .only_reply = 5 },
		.clients = { WRITES(1) },
	};

	FOR_EACH_TAKE(&o, plan)
		EXPECT_GE(1, o.total.wrong + o.total.failed);
}

TEST(a_request_behind_wake_up_bytes_claims_its_own_address)
{
	struct plan plan = {
		.devices[1] = { .slow = 100 },
		.clients = { { BLOCKING, { 1 }, 2, 200, .pads = true }, NODE(200, 2, 1) },
		.seconds = 60,
	};

	FOR_EACH_TAKE(&o, plan) {
		EXPECT_EQ(0, o.total.wrong);
		EXPECT_LT(256, o.tallies[0].right);
	}
}

TEST(a_transaction_with_a_long_timeout_keeps_its_claim_when_it_is_killed)
{
	struct plan plan = {
		.devices[1] = { .delay_ms = 1400 },
		.clients = { { TRANSACTING, { 1 }, 2, 2000, .killed = 500 } },
	};

	FOR_EACH_TAKE(&o, plan) {
		EXPECT_EQ(0, o.total.wrong);
		EXPECT_LT(0, o.total.right);
	}
}

TEST(the_last_request_gets_its_reply_after_the_hold)
{
	struct plan plan = {
		.devices[1] = { .delay_ms = 2000 },
		.clients = { { BLOCKING, { 1 }, .registers = 2, .timeout_ms = 3000 } },
	};

	FOR_EACH_TAKE(&o, plan)
		EXPECT_EQ(100, percent_right(o.total));
}

TEST(a_sole_claim_gets_a_reply_of_an_odd_length)
{
	struct plan plan = { .devices[1] = { .generous = true }, FOUR_POLLERS };

	FOR_EACH_TAKE(&o, plan)
		EXPECT_EQ(100, percent_right(o.total));
}

/* It is slower than a client's timeout, and is asked the same twice before it is heard. */
TEST(a_repeated_request_is_owed_two_replies)
{
	struct plan plan = {
		.devices[1] = { .delay_ms = 300 },
		.clients = { { BLOCKING, { 1 }, 2, .timeout_ms = 200, .repeats = 1 } },
	};

	FOR_EACH_TAKE(&o, plan)
		EXPECT_EQ(0, o.total.wrong);
}

/* One request for each open. */

TEST(an_impatient_client_beside_busy_ones_gets_no_wrong_value)
{
	struct client_habit busy = { BLOCKING, { 1 }, .registers = 60, .timeout_ms = 500 };

	for (enum style style = DEADLINE; style <= IMPATIENT; style++) {
		struct plan plan = { .clients = { { style, { 1 }, 2, .timeout_ms = 200 } } };

		FOR_EACH_TAKE(&o, crowd(plan, 1, 4, busy))
			EXPECT_EQ(0, o.total.wrong);
	}
}

TEST(a_late_reply_is_not_given_to_the_clients_next_request)
{
	struct plan plan = { .devices[1] = { .slow = 100 }, .clients = { NODE(200, 2, 1) } };

	FOR_EACH_TAKE(&o, plan)
		EXPECT_EQ(0, o.total.wrong);
}

TEST(a_client_that_gives_up_frees_the_bus_a_guard_time_later)
{
	struct plan plan = {
		.devices[2] = { .lost = 1, .only_reply = 3 },
		.clients = { POLLS(1), { BLOCKING, { 2 }, 2, 100, 2000, .flushes = true } },
	};

	FOR_EACH_TAKE(&o, plan) {
		EXPECT_EQ(1, o.total.failed);
		EXPECT_GT(GUARD_NS + 150 * MSEC, o.tallies[0].longest_wait_ns);
	}
}

/* A lone client pays nothing. */

TEST(alone_with_one_of_three_devices_absent_a_client_polls_as_on_n_tty)
{
	/* On N_TTY a round is a timeout and two exchanges of 23 ms. */
	const unsigned int on_n_tty = 2 * 30000 / (200 + 2 * 23);

	for (enum style style = BLOCKING; style <= DEADLINE; style++) {
		struct plan plan = {
			.devices[3] = { ABSENT },
			.clients = { { style, { 1, 2, 3 }, .registers = 10, .timeout_ms = 200 } },
		};

		FOR_EACH_TAKE(&o, plan) {
			EXPECT_LE(on_n_tty * 9 / 10, o.total.right);
			EXPECT_GT(10 * MSEC + 150 * MSEC, o.total.longest_wait_ns);
			EXPECT_GE(o.total.right / 2 + 1, o.total.failed);
		}
	}
}

TEST(a_lone_client_broadcasts_every_20_ms)
{
	struct plan plan = {
		.clients = { { BLOCKING, { 1 }, .rest_ms = 20, .broadcasts = 1000 } },
	};

	FOR_EACH_TAKE(&o, plan)
		EXPECT_GT(5 * MSEC, o.total.longest_wait_ns);
}

TEST(alone_a_client_still_leaves_a_live_device_the_guard_time)
{
	struct plan plan = {
		.devices[1] = { .lost = 100 },
		.clients = { { BLOCKING, { 1, 2 }, .registers = 2, .timeout_ms = 50 } },
	};

	FOR_EACH_TAKE(&o, plan)
		EXPECT_LE(GUARD_NS, o.total.longest_wait_ns);
}

/* Absent devices. */

TEST(five_deadline_clients_beside_an_absent_device_get_90_percent)
{
	struct plan plan = { .devices[2] = { ABSENT }, .clients = { IN_VAIN(2) } };

	FOR_EACH_TAKE(&o, crowd(plan, 1, 5, (struct client_habit)NODE(1000, 2, 1))) {
		EXPECT_EQ(0, o.total.wrong);
		EXPECT_LE(90, percent_right(o.tallies[1]));
	}
}

TEST(writes_with_a_deadline_beside_an_absent_device_are_reported_truly)
{
	struct plan plan = {
		.devices[2] = { ABSENT },
		.clients = { NODE(300, 0, 1), IN_VAIN(2) },
	};

	FOR_EACH_TAKE(&o, plan) {
		EXPECT_EQ(0, o.total.wrong);
		EXPECT_LE(90, percent_right(o.tallies[0]));
	}
}

TEST(a_busy_client_keeps_its_rate_beside_one_and_eight_absent_devices)
{
	struct plan plan = {
		.devices[2 ... 9] = { ABSENT },
		.clients = { POLLS(1) },
		.seconds = 120,
	};
	unsigned int alone = play(_metadata, plan, 0).total.right;

	for (uint8_t address = 2; address <= 9; address++) {
		plan.clients[address - 1] = (struct client_habit)IN_VAIN(address);
		if (address != 2 && address != 9)
			continue;
		FOR_EACH_TAKE(&o, plan)
			EXPECT_LE(address == 2 ? 90 : 60, 100 * o.total.right / alone);
		TH_LOG("beside %u: %u%%", address - 1, 100 * o.total.right / alone);
	}
}

TEST(a_slow_device_that_wakes_on_a_busy_bus_is_served_within_a_minute)
{
	struct plan plan = {
		.devices[2] = { .delay_ms = 600, .jitter_ms = 20, .wakes_s = 5 },
		.clients = { IN_VAIN(2), { BLOCKING, { 1 }, .registers = 120, .timeout_ms = 500 } },
		.seconds = 5 + 60,
	};

	FOR_EACH_TAKE(&o, plan) {
		EXPECT_LT(0, o.tallies[0].right);
		EXPECT_EQ(0, o.total.wrong);
	}
}

TEST(a_device_that_wakes_is_not_cut_short_in_a_command_or_within_its_own_hold)
{
	struct plan command = {
		.devices[2] = { .delay_ms = 200, .wakes_s = 5 },
		.clients = { WRITES(2), POLLS(1) },
	};
	struct plan own_hold = command;

	own_hold.devices[2].hold_ms = 300;
	own_hold.clients[0] = (struct client_habit)POLLS(2);
	FOR_EACH_TAKE(&o, command)
		EXPECT_EQ(0, o.collisions);
	FOR_EACH_TAKE(&o, own_hold)
		EXPECT_EQ(0, o.collisions);
}

TEST(a_device_that_wakes_and_garbles_a_neighbour_is_served_sooner)
{
	struct plan plan = {
		.devices[2] = { .delay_ms = 600, .jitter_ms = 20, .wakes_s = 5 },
		.clients = { IN_VAIN(2), { BLOCKING, { 1 }, .registers = 120, .timeout_ms = 500 } },
		.seconds = 5 + 15,
	};

	FOR_EACH_TAKE(&o, plan)
		EXPECT_LT(0, o.tallies[0].right);
}

/* A pause for a surplus reply. */

static void expect_two_wrong_at_most(struct __test_metadata *_metadata, struct device_habit habit)
{
	struct plan plan = { .devices[1] = habit, FOUR_POLLERS };

	FOR_EACH_TAKE(&o, plan) {
		EXPECT_LE(1, o.upsets);
		EXPECT_GE(2, o.total.wrong);
	}
}

TEST(a_reply_after_the_hold_costs_two_values_at_most)
{
	struct device_habit late = { .delay_ms = 10, .late = 1, .only_reply = 20 };

	expect_two_wrong_at_most(_metadata, late);
}

TEST(a_doubled_reply_costs_two_values_at_most)
{
	struct device_habit doubling = { .delay_ms = 10, .doubled = 1, .only_reply = 20 };

	expect_two_wrong_at_most(_metadata, doubling);
}

TEST(a_reply_that_is_owed_at_attaching_costs_two_values_at_most)
{
	struct device_habit owing = { .delay_ms = 50, .owes = true };

	expect_two_wrong_at_most(_metadata, owing);
}

/* Three of the four read only zeros, so a reply that repeats the last has proved innocent. */
TEST(a_shift_that_nothing_hints_at_ends_with_the_next_routine_pause)
{
	struct plan plan = {
		.devices[1] = { .zeros = 3 * OWN_REGISTERS, .doubled = 1, .only_reply = 102 },
		FOUR_POLLERS,
		.seconds = 60,
	};
	unsigned int shifts = 0;

	for (unsigned int delay_ms = 2; delay_ms <= 30; delay_ms += 2) {
		plan.devices[1].delay_ms = delay_ms;
		for (unsigned int usb = 0; usb < 2; usb++) {
			plan.port = usb ? USB(19200) : UART;
			o = play(_metadata, plan, 0);
			EXPECT_EQ(0, o.unexplained);
			EXPECT_GE(SHIFT_MAX, o.longest_shift);
			shifts += o.total.wrong > 2;
		}
	}
	EXPECT_LT(0, shifts);
}

TEST(a_sound_bus_carries_98_percent_of_its_limit_although_every_register_reads_0)
{
	const struct port_model bytewise = { "byte", 19200, 1, 0, 0, 0 };
	const double limit = 30.0 * 19200 / 11 / (8 + 25 + 7);
	static const unsigned int masters[] = { 1, 8, 64 };

	for (size_t i = 0; i < ARRAY_SIZE(masters); i++) {
		struct plan plan = { .port = &bytewise, .devices[1] = { .zeros = ~0U } };

		o = play(_metadata, crowd(plan, 0, masters[i], (struct client_habit)POLLS(1)), 0);
		EXPECT_LE(98, 100 * o.total.right / limit);
	}
}

/* Another master. */

TEST(another_master_that_polls_the_same_device_gives_us_no_wrong_value)
{
	for (enum style style = BLOCKING; style <= TRANSACTING; style++) {
		struct plan plan = {
			.devices[1] = { .delay_ms = 20 },
			.clients = { { style, { 1 }, 10, 500, .rest_ms = 30 } },
			.other_period_ms = 170,
		};

		FOR_EACH_TAKE(&o, plan) {
			EXPECT_EQ(0, o.total.wrong);
			EXPECT_LT(100, o.total.right);
		}
	}
}

TEST(we_do_not_send_between_another_masters_request_and_its_reply)
{
	struct plan plan = {
		.port = &(const struct port_model) { "byte", 19200, 1, 0, 0, 0 },
		.devices[1] = { .delay_ms = 15 },
		.clients = { { BLOCKING, { 2 }, 10, 500, .rest_ms = 10 } },
		.other_period_ms = 100,
	};

	FOR_EACH_TAKE(&o, plan) {
		EXPECT_EQ(0, o.intrusions);
		EXPECT_LT(200, o.total.right);
	}
}

/* It comes so seldom that it has been forgotten each time. */
TEST(another_masters_request_that_our_own_cuts_in_two_keeps_its_reply)
{
	struct plan plan = {
		.port = USB(115200),
		.echo = true,
		.devices[1] = { .delay_ms = 3 },
		.clients = { { BLOCKING, { 1 }, 2, 500 } },
		.other_period_ms = 10500,
		.seconds = 300,
	};

	FOR_EACH_TAKE(&o, plan)
		EXPECT_EQ(0, o.total.wrong);
}

/* Turns. */

TEST(a_steady_client_gets_its_share_beside_two_that_reopen)
{
	struct client_habit reopener = { BLOCKING, { 1 }, 10, 500, .reopens = true };
	struct plan plan = { .clients = { POLLS(1), reopener, reopener } };

	FOR_EACH_TAKE(&o, plan) {
		EXPECT_LE(o.total.right * 32 / 100, o.tallies[0].right);
		EXPECT_GT(SEC, o.total.longest_wait_ns);
	}
}

TEST(a_client_that_loses_a_reply_beside_64_waits_a_hold_and_a_round_at_most)
{
	struct plan plan = {
		.devices[2] = { .lost = 1, .only_reply = 3 },
		.clients = { POLLS(2) },
	};

	FOR_EACH_TAKE(&o, crowd(plan, 1, 64, (struct client_habit)POLLS(1))) {
		EXPECT_EQ(1, o.tallies[0].failed);
		EXPECT_GT(HOLD_NS + 65 * 23 * MSEC, o.tallies[0].longest_wait_ns);
	}
}

TEST(commands_to_an_absent_device_leave_a_neighbour_about_half_of_the_time)
{
	struct plan plan = { .devices[2] = { ABSENT }, .clients = { POLLS(1) }, .seconds = 60 };
	unsigned int alone = play(_metadata, plan, 0).total.right;

	plan.clients[1] = (struct client_habit)WRITES(2);
	FOR_EACH_TAKE(&o, plan)
		EXPECT_LE(40, 100 * o.tallies[0].right / alone);
}

TEST(a_client_that_rests_between_polls_is_waited_for_while_it_is_behind)
{
	struct plan plan = {
		.devices[2] = { ABSENT },
		.clients = { { BLOCKING, { 1 }, 10, 500, .rest_ms = 5 } },
	};
	unsigned int alone = play(_metadata, plan, 0).total.right;

	plan.clients[1] = (struct client_habit)WRITES(2);
	FOR_EACH_TAKE(&o, plan)
		EXPECT_LE(40, 100 * o.tallies[0].right / alone);
}

TEST(opening_again_does_not_spare_a_client_its_yield)
{
	struct plan plan = { .devices[2] = { ABSENT }, .clients = { POLLS(1) }, .seconds = 60 };
	unsigned int alone = play(_metadata, plan, 0).total.right;

	plan.clients[1] = (struct client_habit)WRITES(2);
	plan.clients[1].reopens = true;
	FOR_EACH_TAKE(&o, plan)
		EXPECT_LE(40, 100 * o.tallies[0].right / alone);
}

/* What is learned can be unlearned. */

TEST(writes_alone_show_that_the_echo_has_stopped)
{
	struct plan plan = {
		.echo = true,
		.echo_turns_s = 5,
		.devices[1] = { .delay_ms = 5 },
		.clients = { WRITES(1) },
	};

	FOR_EACH_TAKE(&o, plan)
		EXPECT_GE(5, o.total.wrong + o.total.failed);
}

TEST(writes_alone_show_that_an_echo_has_begun)
{
	struct plan plan = {
		.echo_turns_s = 5,
		.devices[1] = { ABSENT },
		.clients = { WRITES(1) },
	};

	FOR_EACH_TAKE(&o, plan)
		EXPECT_GE(5, o.total.wrong);
}

TEST(a_16_ms_adapter_that_echoes_misreports_five_writes_to_an_absent_device_at_most)
{
	static const unsigned int bauds[] = { 9600, 19200, 38400, 115200 };

	for (size_t i = 0; i < ARRAY_SIZE(bauds); i++) {
		struct plan plan = {
			.port = USB(bauds[i]),
			.echo = true,
			.devices[1] = { ABSENT },
			.clients = { WRITES(1) },
		};

		FOR_EACH_TAKE(&o, plan)
			EXPECT_GE(5, o.total.wrong);
	}
}

TEST(a_first_write_that_is_answered_twice_does_not_pass_for_an_echo_for_good)
{
	struct plan plan = {
		.devices[1] = { .delay_ms = 5, .doubled = 1, .only_reply = 1 },
		.clients = { WRITES(1) },
	};

	FOR_EACH_TAKE(&o, plan)
		EXPECT_GE(5, o.total.wrong + o.total.failed);
}

TEST(writes_alone_are_confirmed_although_the_timeout_is_below_the_guard_time)
{
	struct plan plan = {
		.devices[1] = { .delay_ms = 20 },
		.clients = { { BLOCKING, { 1 }, .timeout_ms = 200 } },
	};

	FOR_EACH_TAKE(&o, plan)
		EXPECT_GE(1, o.total.wrong + o.total.failed);
}

/* Nobody owns the bus while asleep. */

TEST(a_signal_every_10_ms_does_not_cost_a_writer_its_turn)
{
	struct plan plan = { .clients = { { BLOCKING, { 1 }, 10, 500, .signal_ms = 10 } } };

	FOR_EACH_TAKE(&o, crowd(plan, 1, 4, (struct client_habit)POLLS(1)))
		EXPECT_LE(o.total.right * 19 / 100, o.tallies[0].right);
}

TEST_HARNESS_MAIN
