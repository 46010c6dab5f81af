// SPDX-License-Identifier: GPL-2.0
/*
 * The inputs of the fuzzers "bus" and "profile", made up from SEED.
 */
#include "input.h"
#include "traffic.h"

#include <kselftest_harness.h>

#define INPUT_SIZE	600

/* These tests only compute, so the limit is there to end a loop, however slow the machine. */
#define TIMEOUT_S	1800

static void run_inputs(struct __test_metadata *_metadata, unsigned int count,
		       const char *(*run)(const uint8_t *data, size_t size))
{
	uint64_t seed = env_number("SEED", 1);
	uint8_t data[INPUT_SIZE];

	while (count--) {
		const char *broken;

		for (size_t i = 0; i < sizeof(data); i++)
			data[i] = below(&seed, 256);
		broken = run(data, sizeof(data));
		ASSERT_EQ(NULL, broken)
			TH_LOG("this is broken: %s", broken);
	}
}

FIXTURE(inputs) {
};

FIXTURE_SETUP(inputs)
{
}

FIXTURE_TEARDOWN(inputs)
{
}

TEST_F_TIMEOUT(inputs, pass_no_profile_that_forbids_them, TIMEOUT_S)
{
	run_inputs(_metadata, 100000, filter_run);
	EXPECT_LT(10000, min(reach.passed, reach.refused));
}

TEST_F_TIMEOUT(inputs, break_no_promise_of_the_bus, TIMEOUT_S)
{
	run_inputs(_metadata, 10000, events_run);
	EXPECT_LT(1000, min(reach.replies, reach.line_changes));
	EXPECT_LT(1000, reach.moves);
	EXPECT_LT(100, min(reach.answers, reach.stale_answers));
}

TEST_HARNESS_MAIN
