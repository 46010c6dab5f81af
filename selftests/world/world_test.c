// SPDX-License-Identifier: GPL-2.0
/*
 * Seeded worlds that mix every habit and fault. SEED picks them, and EXCHANGES is how
 * many requests each test sends. A world that fails is run again, with its timeline.
 */
#include "world.h"

#include <kselftest_harness.h>

/* These tests only compute, so the limit is there to end a loop, however slow the machine. */
#define TIMEOUT_S	1800

#define PICK(seed, ...) ({					\
	static const unsigned int choices_[] = { __VA_ARGS__ };	\
								\
	choices_[below(seed, ARRAY_SIZE(choices_))];		\
})

enum weather { WITHIN_THE_HOLD, UPSETTING, MONOTONOUS };

static struct device_habit random_device(uint64_t *seed, enum weather weather)
{
	struct device_habit habit = {
		.delay_ms = PICK(seed, 0, 0, 0, 2, 5, 20, 100, 600),
		.jitter_ms = PICK(seed, 0, 0, 1, 5),
		.wakes_s = PICK(seed, 0, 0, 0, 0, 0, 10, ~0U),
		.deaf = below(seed, 2),
		.lost = PICK(seed, 0, 0, 2, 20),
		.damaged = PICK(seed, 0, 0, 2, 20),
		.slow = PICK(seed, 0, 0, 2, 20),
	};

	if (weather != WITHIN_THE_HOLD) {
		habit.late = PICK(seed, 0, 2, 10);
		habit.doubled = PICK(seed, 0, 2, 10);
	}
	if (weather == MONOTONOUS)
		habit.zeros = PICK(seed, 0, 1, 3) * OWN_REGISTERS;
	if (weather != UPSETTING)
		habit.refuses = PICK(seed, 0, 0, 7);
	if (!below(seed, 4)) {
		habit.interval_ms = PICK(seed, 0, 20, 200);
		habit.gap_ms = PICK(seed, 0, 5, 30);
		habit.hold_ms = PICK(seed, 0, 1100, 2000);
	}
	return habit;
}

static struct client_habit random_client(uint64_t *seed, unsigned int devices, bool may_be_tty)
{
	struct client_habit habit = {
		.style = below(seed, may_be_tty ? STYLES : ON_THE_TTY),
		.registers = PICK(seed, 2, 2, 2, 2, 10, 60, 0),
		.timeout_ms = PICK(seed, 50, 200, 500, 500, 1000),
		.rest_ms = PICK(seed, 0, 0, 0, 5, 100),
		.flushes = below(seed, 2),
		.reopens = !below(seed, 5),
		.signal_ms = PICK(seed, 0, 0, 0, 10),
		.killed = PICK(seed, 0, 0, 10),
		.broadcasts = PICK(seed, 0, 0, 0, 10),
		.pads = !below(seed, 8),
	};

	for (unsigned int i = 1 + below(seed, TARGETS_MAX); i; i--)
		habit.targets[i - 1] = 1 + below(seed, devices);
	return habit;
}

static void random_plan(struct plan *plan, uint64_t seed, enum weather weather)
{
	unsigned int devices = 1 + below(&seed, 4), clients = PICK(&seed, 1, 2, 3, 4, 8);

	*plan = (struct plan) {
		.port = &port_models[PICK(&seed, 0, 1, 2, 4, 5, 6)],
		.echo = !below(&seed, 4),
		.other_period_ms = PICK(&seed, 0, 0, 0, 0, 100, 1000, 11000),
		.seconds = 70,
	};
	for (unsigned int address = 1; address <= devices; address++)
		plan->devices[address] = random_device(&seed, weather);
	for (unsigned int i = 0; i < clients; i++)
		plan->clients[i] = random_client(&seed, devices, i == 1);
	for (unsigned int i = 0; weather == MONOTONOUS && i < clients; i++)
		plan->clients[i].repeats = PICK(&seed, 0, 1, 3, 50);
	/* Behind USB a first write's echo can pass for its reply; scenes_test.c bounds that. */
	if (plan->echo && plan->port->period_ns)
		for (unsigned int i = 0; i < clients; i++)
			plan->clients[i].registers = plan->clients[i].registers ?: 2;
}

/* Devices 1 and 2 get a speed of their own, and each client asks only those that have one. */
static void add_lines(struct plan *plan, uint64_t *seed)
{
	/* At another speed the port cannot hear another master. */
	plan->other_period_ms = 0;
	for (uint8_t address = 1; address <= 2; address++)
		plan->devices[address].baud = PICK(seed, 0, 19200, 57600);
	plan->change_ms = PICK(seed, 0, 1, 30);

	for (struct client_habit *habit = plan->clients; habit->targets[0]; habit++) {
		bool has_node = habit->style != TRANSACTING && habit->style != ON_THE_TTY;

		habit->baud = has_node ? plan->devices[habit->targets[0]].baud : 0;
		for (size_t i = 0; i < TARGETS_MAX && habit->targets[i]; i++)
			if (plan->devices[habit->targets[i]].baud != habit->baud)
				habit->targets[i] = habit->baud ? habit->targets[0] : 3;
	}
}

/* The other master asks device 1, two of our slaves and an absent device. */
static void add_slaves(struct plan *plan, uint64_t *seed)
{
	static const uint8_t targets[TARGETS_MAX] = { 5, 6, 1, 7 };

	for (uint8_t address = 5; address <= 6; address++) {
		plan->devices[address] = random_device(seed, UPSETTING);
		plan->devices[address].served = true;
		/* One that drops a request unread seems prompt once the earlier claim is gone. */
		if (plan->devices[address].late || plan->unplug_s)
			plan->devices[address].deaf = false;
	}
	plan->devices[7] = (struct device_habit) { ABSENT };
	memcpy(plan->other_targets, targets, 1 + below(seed, TARGETS_MAX));
	plan->other_period_ms = PICK(seed, 20, 100, 1000);
	plan->other_writes = PICK(seed, 0, 300);
}

static void add_named_nodes(struct plan *plan, uint64_t seed)
{
	for (struct client_habit *habit = plan->clients; habit->targets[0]; habit++) {
		if (habit->style == TRANSACTING || habit->style == ON_THE_TTY)
			continue;
		habit->priority = PICK(&seed, RTU_PRIORITY_NORMAL, RTU_PRIORITY_HIGH,
				       RTU_PRIORITY_LOW);
		habit->removed_s = PICK(&seed, 0, 0, 0, 0, 40);
	}
	plan->unplug_s = PICK(&seed, 0, 20);
	plan->away_ms = PICK(&seed, 300, 3000);
	if (below(&seed, 3))
		add_lines(plan, &seed);
	else
		add_slaves(plan, &seed);
}

static size_t count_clients(const struct plan *plan)
{
	size_t count = 0;

	while (plan->clients[count].targets[0])
		count++;
	return count;
}

/* Each of the others may hold the bus, and then the device, before and after a yield. */
static uint64_t wait_bound_ns(const struct plan *plan)
{
	unsigned int turns = 4 * (count_clients(plan) + 2);
	bool has_priorities = false;
	uint64_t turn_ns = 0;

	for (const struct client_habit *habit = plan->clients; habit->targets[0]; habit++)
		has_priorities |= habit->priority != RTU_PRIORITY_NORMAL;
	for (unsigned int address = 1; address <= DEVICES_MAX; address++) {
		const struct device_habit *habit = &plan->devices[address];

		turn_ns = max(turn_ns, device_hold_ns(habit) + habit->interval_ms * MSEC);
	}
	/* A lower priority has one turn in eight. */
	return (has_priorities ? 8 * turns : turns) * turn_ns;
}

/* The promise that @outcome breaks, or NULL. */
static const char *judge(const struct plan *plan, const struct outcome *outcome,
			 enum weather weather)
{
	if (outcome->broken)
		return outcome->broken;
	if (outcome->unexplained && !outcome->upsets)
		return "no reply is wrong while replies come once and within the hold";
	if (outcome->unexplained)
		return "no shift outlasts the next pause";
	if (outcome->longest_shift > SHIFT_MAX)
		return "a pause comes in time";
	if (outcome->excessive && weather != MONOTONOUS)
		return "at most two wrong replies follow each that comes twice or after the hold";
	if (outcome->total.longest_wait_ns > wait_bound_ns(plan))
		return "waits are bounded";
	return NULL;
}

FIXTURE(worlds) {
};

FIXTURE_VARIANT(worlds) {
	enum weather weather;
	bool named_nodes;
};

FIXTURE_VARIANT_ADD(worlds, with_replies_once_and_within_the_hold) { WITHIN_THE_HOLD, false };
FIXTURE_VARIANT_ADD(worlds, with_late_and_doubled_replies) { UPSETTING, false };
FIXTURE_VARIANT_ADD(worlds, with_those_and_equal_replies_in_a_row) { MONOTONOUS, false };
FIXTURE_VARIANT_ADD(worlds, with_named_nodes) { WITHIN_THE_HOLD, true };
FIXTURE_VARIANT_ADD(worlds, with_named_nodes_and_late_and_doubled_replies) { UPSETTING, true };

FIXTURE_SETUP(worlds)
{
}

FIXTURE_TEARDOWN(worlds)
{
}

TEST_F_TIMEOUT(worlds, keep_every_promise, TIMEOUT_S)
{
	uint64_t exchanges = 0, right = 0, wrong = 0, upsets = 0;
	uint64_t seed = env_number("WORLD", env_number("SEED", 1) << 20);
	static struct plan plan;

	for (; exchanges < env_number("EXCHANGES", 400000); seed++) {
		struct outcome outcome;
		const char *broken;

		random_plan(&plan, seed, variant->weather);
		if (variant->named_nodes)
			add_named_nodes(&plan, ~seed);
		outcome = world_run(&plan, seed, false);
		broken = judge(&plan, &outcome, variant->weather);
		if (broken)
			world_run(&plan, seed, true);
		ASSERT_EQ(NULL, broken)
			TH_LOG("WORLD=%llu breaks this: %s", (unsigned long long)seed, broken);
		exchanges += outcome.exchanges;
		right += outcome.total.right;
		wrong += outcome.total.wrong;
		upsets += outcome.upsets;
	}
	TH_LOG("%llu exchanges: %llu right; %llu wrong, after %llu late or doubled replies",
	       (unsigned long long)exchanges, (unsigned long long)right, (unsigned long long)wrong,
	       (unsigned long long)upsets);
	/* Delivering nothing would keep the promises too. */
	EXPECT_LT(exchanges / 2, right);
}

TEST_HARNESS_MAIN
