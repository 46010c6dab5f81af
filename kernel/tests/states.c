// SPDX-License-Identifier: GPL-2.0
/*
 * The scripts of states.h, as a KUnit suite.
 */
#include <kunit/test.h>
#include <linux/string.h>

#include "states.h"

KUNIT_ARRAY_PARAM_DESC(bus_scripts, bus_scripts, name);

static void scripts(struct kunit *test)
{
	struct stage *stage = kunit_kzalloc(test, sizeof(*stage), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, stage);
	KUNIT_EXPECT_STREQ(test, stage_play(stage, test->param_value), "");
}

static struct kunit_case bus_cases[] = {
	KUNIT_CASE_PARAM(scripts, bus_scripts_gen_params),
	{}
};

static struct kunit_suite bus_suite = {
	.name = "rtu_bus",
	.test_cases = bus_cases,
};

kunit_test_suite(bus_suite);
