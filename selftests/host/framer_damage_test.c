// SPDX-License-Identifier: GPL-2.0
/*
 * How often damage turns into a false frame. SEED picks the traffic, and
 * DAMAGED how many damaged frames each test meets; a million by default.
 */
#include "feed.h"
#include "traffic.h"

#include <kselftest_harness.h>

/* These tests only compute, so the limit is there to end a loop, however slow the machine. */
#define TIMEOUT_S	3600

#define PER		100000

FIXTURE(damage) {
	struct score score;
};

FIXTURE_SETUP(damage)
{
}

FIXTURE_TEARDOWN(damage)
{
}

/*
 * The most events that chance allows, where @rate in PER damaged frames are
 * expected: their count is Poisson's, and exceeds this on one seed in a million.
 */
static size_t bound(double rate, const struct score *score)
{
	double mean = rate * score->damaged / PER, term = 1, total = 0, within = 0;
	size_t count;

	for (count = 1; count < 4 * mean + 40; term *= mean / count++)
		total += term;
	for (count = 0, term = 1; (within += term) < total * (1 - 0.000001); )
		term *= mean / ++count;
	return count;
}

/* The first @ports port models take turns. */
static struct score measure(enum rtu_mode mode, size_t ports, unsigned int traits)
{
	const struct traffic_kind kind = { "damage", DAMAGE | traits };
	uint64_t seed = env_number("SEED", 1), damaged = env_number("DAMAGED", 1000000);
	struct score score = {};
	struct trace trace;

	for (uint64_t run = 0; score.damaged < damaged; run++) {
		generate(&trace, &kind, &port_models[run % ports], 500, seed << 32 | run);
		feed_trace(&trace, mode, &score, false);
		trace_free(&trace);
	}
	printf("# %zu damaged frames: %zu false (%.2f in %u), %zu restored (%.2f in %u)\n",
	       score.damaged, score.invented, (double)score.invented * PER / score.damaged, PER,
	       score.restored, (double)score.restored * PER / score.damaged, PER);
	printf("# %zu of the false frames are write requests\n", score.writes);
	printf("# %zu intact frames: %zu missed (%.3f%%)\n", score.wanted, score.missed,
	       100.0 * score.missed / score.wanted);
	return score;
}

TEST_F_TIMEOUT(damage, adaptive_mode_on_every_port_makes_few_false_frames, TIMEOUT_S)
{
	self->score = measure(RTU_MODE_ADAPTIVE, ARRAY_SIZE(port_models), 0);

	EXPECT_LE(self->score.invented, bound(1.5, &self->score));
	EXPECT_LE(self->score.writes, bound(0.15, &self->score));
	/* Refusing everything would pass too. */
	EXPECT_LE(self->score.missed * 800, self->score.wanted);
}

TEST_F_TIMEOUT(damage, a_master_gets_no_more_and_loses_no_intact_reply, TIMEOUT_S)
{
	self->score = measure(RTU_MODE_ADAPTIVE, ARRAY_SIZE(port_models), MASTER);

	EXPECT_LE(self->score.invented, bound(1.5, &self->score));
	EXPECT_EQ(0, self->score.missed);
}

TEST_F_TIMEOUT(damage, strict_mode_on_a_byte_wise_port_loses_only_the_damaged_frames, TIMEOUT_S)
{
	self->score = measure(RTU_MODE_STRICT, 1, 0);

	EXPECT_EQ(0, self->score.missed);
}

TEST_HARNESS_MAIN
