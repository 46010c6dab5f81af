// SPDX-License-Identifier: GPL-2.0
/*
 * The defaults of a port's settings, and which changes are refused.
 */
#include <kunit/test.h>
#include <linux/string.h>

#include "../framer/settings.h"

static void defaults_are_as_documented(struct kunit *test)
{
	struct rtu_settings settings;

	rtu_settings_init(&settings);
	KUNIT_EXPECT_EQ(test, settings.mode, RTU_MODE_ADAPTIVE);
	KUNIT_EXPECT_EQ(test, settings.role, RTU_ROLE_ANY);
	KUNIT_EXPECT_EQ(test, settings.echo, 0);
	KUNIT_EXPECT_EQ(test, settings.crc_order, RTU_CRC_STANDARD);
	KUNIT_EXPECT_EQ(test, settings.t15_us & settings.t35_us & settings.latency_us &
			settings.tx_gap_us, RTU_AUTO);
	KUNIT_EXPECT_EQ(test, settings.max_age_ms, 2000);
	KUNIT_EXPECT_EQ(test, settings.turnaround_ms, 100);
	KUNIT_EXPECT_EQ(test, settings.guard_ms, 250);
	KUNIT_EXPECT_EQ(test, settings.hold_ms, 1000);
	KUNIT_EXPECT_NULL(test, memchr_inv(settings.address, 0xff, sizeof(settings.address)));
	KUNIT_EXPECT_NULL(test, memchr_inv(settings.rules, 0, sizeof(settings.rules)));
}

static int change_defaults(struct rtu_settings *settings, const struct rtu_settings *change)
{
	rtu_settings_init(settings);
	return rtu_settings_change(settings, change);
}

struct number {
	const char *name;
	u32 mask;
	size_t offset;
	u32 min;
	u32 max;
	bool may_be_auto;
};

#define FIELD(field, bit) \
	.name = #field, .mask = RTU_SET_##bit, .offset = offsetof(struct rtu_settings, field)

static const struct number numbers[] = {
	{ FIELD(mode, MODE), 0, RTU_MODE_STRICT },
	{ FIELD(role, ROLE), 0, RTU_ROLE_SLAVE },
	{ FIELD(echo, ECHO), 0, 1 },
	{ FIELD(crc_order, CRC_ORDER), 0, RTU_CRC_EITHER },
	{ FIELD(t15_us, T15), RTU_SILENCE_MIN_US, RTU_TIME_MAX_US, true },
	{ FIELD(t35_us, T35), RTU_SILENCE_MIN_US, RTU_TIME_MAX_US, true },
	{ FIELD(latency_us, LATENCY), 0, RTU_TIME_MAX_US, true },
	{ FIELD(tx_gap_us, TX_GAP), 0, RTU_TIME_MAX_US, true },
	{ FIELD(max_age_ms, MAX_AGE), 0, RTU_AGE_MAX_MS },
	{ FIELD(turnaround_ms, TURNAROUND), 0, RTU_WAIT_MAX_MS },
	{ FIELD(guard_ms, GUARD), 0, RTU_WAIT_MAX_MS },
	{ FIELD(hold_ms, HOLD), 0, RTU_WAIT_MAX_MS },
};

KUNIT_ARRAY_PARAM_DESC(numbers, numbers, name);

static void store(struct rtu_settings *settings, const struct number *number, u32 value)
{
	void *field = (void *)settings + number->offset;

	/* The choices come first, and have one byte each. */
	if (number->offset < offsetof(struct rtu_settings, t15_us))
		*(u8 *)field = value;
	else
		*(u32 *)field = value;
}

/* Whether @value is accepted. If so, nothing else may change. */
static bool takes(struct kunit *test, const struct number *number, u32 value)
{
	struct rtu_settings change, settings, expected;

	/* What the mask does not name must be ignored, however wrong it is. */
	memset(&change, 0xa5, sizeof(change));
	memset(change.reserved, 0, sizeof(change.reserved));
	change.mask = number->mask;
	store(&change, number, value);
	if (change_defaults(&settings, &change))
		return false;

	rtu_settings_init(&expected);
	store(&expected, number, value);
	KUNIT_EXPECT_MEMEQ(test, &settings, &expected, sizeof(settings));
	return true;
}

static void changes_alone_and_within_its_limits(struct kunit *test)
{
	const struct number *number = test->param_value;

	KUNIT_EXPECT_TRUE(test, takes(test, number, number->min));
	KUNIT_EXPECT_TRUE(test, takes(test, number, number->max));
	KUNIT_EXPECT_FALSE(test, takes(test, number, number->max + 1));
	if (number->min)
		KUNIT_EXPECT_FALSE(test, takes(test, number, number->min - 1));
	KUNIT_EXPECT_EQ(test, takes(test, number, RTU_AUTO), number->may_be_auto);
}

struct change {
	const char *name;
	int error;
	struct rtu_settings settings;
};

#define SILENCES(t15, t35) { .mask = RTU_SET_T15 | RTU_SET_T35, .t15_us = (t15), .t35_us = (t35) }
#define RULES(...)	{ .mask = RTU_SET_RULES, .rules = { __VA_ARGS__ } }

/* A rule is: function, kind, count offset, count size, base, reserved. */
static const struct change changes[] = {
	{ "an empty mask", 0, {} },
	{ "an unknown bit in the mask", -EINVAL, { .mask = 1U << 31 } },
	{ "a reserved field", -EINVAL, { .reserved[11] = 1 } },
	{ "t1.5 as long as t3.5", 0, SILENCES(900, 900) },
	{ "t1.5 longer than t3.5", -EINVAL, SILENCES(901, 900) },
	{ "the shortest rule", 0, RULES({ 65, RTU_REQUEST, 0, 0, 4 }) },
	{ "a rule that is too short", -EINVAL, RULES({ 65, RTU_REQUEST, 0, 0, 3 }) },
	{ "the longest rule", 0, RULES({ 255, RTU_REPLY, 0, 0, 261 }) },
	{ "a rule that is too long", -EINVAL, RULES({ 65, RTU_REPLY, 0, 0, 262 }) },
	{ "a rule for function 0", -EINVAL, RULES({ 0, RTU_REQUEST, 0, 0, 8 }) },
	{ "a rule of an unknown kind", -EINVAL, RULES({ 65, 2, 0, 0, 8 }) },
	{ "a rule with a reserved field", -EINVAL, RULES({ 65, RTU_REQUEST, 0, 0, 8, 1 }) },
	{ "an offset without a count", -EINVAL, RULES({ 65, RTU_REPLY, 2, 0, 8 }) },
	{ "a count between function and CRC", 0, RULES({ 65, RTU_REPLY, 2, 2, 6 }) },
	{ "a count in the function", -EINVAL, RULES({ 65, RTU_REPLY, 1, 1, 6 }) },
	{ "a count in the CRC", -EINVAL, RULES({ 65, RTU_REPLY, 3, 2, 6 }) },
	{ "a count of three bytes", -EINVAL, RULES({ 65, RTU_REPLY, 2, 3, 9 }) },
	{ "a rule for each kind", 0,
	  RULES({ 65, RTU_REQUEST, 0, 0, 8 }, { 65, RTU_REPLY, 0, 0, 8 }) },
	{ "two rules for one kind", -EINVAL,
	  RULES({ 65, RTU_REPLY, 0, 0, 8 }, {}, { 65, RTU_REPLY, 0, 0, 9 }) },
};

KUNIT_ARRAY_PARAM_DESC(changes, changes, name);

static void is_accepted_or_refused(struct kunit *test)
{
	const struct change *change = test->param_value;
	struct rtu_settings settings;

	KUNIT_EXPECT_EQ(test, change_defaults(&settings, &change->settings), change->error);
}

static void every_address_set_has_the_broadcast(struct kunit *test)
{
	static const struct rtu_settings change = { .mask = RTU_SET_ADDRESS, .address[1] = 0x08 };
	struct rtu_settings settings;

	KUNIT_ASSERT_EQ(test, change_defaults(&settings, &change), 0);
	for (unsigned int address = 0; address <= U8_MAX; address++)
		KUNIT_EXPECT_EQ(test, rtu_set_has(settings.address, address),
				address == 0 || address == 11);
}

static void rules_are_packed_and_replace_the_old_ones(struct kunit *test)
{
	static const struct rtu_settings old = RULES({ 65, 0, 0, 0, 8 }, { 66, 0, 0, 0, 8 });
	static const struct rtu_settings sparse = RULES([RTU_RULES_MAX - 1] = { 70, 0, 0, 0, 9 });
	static const struct rtu_settings packed = RULES({ 70, 0, 0, 0, 9 });
	struct rtu_settings settings;

	KUNIT_ASSERT_EQ(test, change_defaults(&settings, &old), 0);
	KUNIT_ASSERT_EQ(test, rtu_settings_change(&settings, &sparse), 0);
	KUNIT_EXPECT_MEMEQ(test, settings.rules, packed.rules, sizeof(packed.rules));
}

static struct kunit_case settings_cases[] = {
	KUNIT_CASE(defaults_are_as_documented),
	KUNIT_CASE_PARAM(changes_alone_and_within_its_limits, numbers_gen_params),
	KUNIT_CASE_PARAM(is_accepted_or_refused, changes_gen_params),
	KUNIT_CASE(every_address_set_has_the_broadcast),
	KUNIT_CASE(rules_are_packed_and_replace_the_old_ones),
	{}
};

static struct kunit_suite settings_suite = {
	.name = "rtu_settings",
	.test_cases = settings_cases,
};

kunit_test_suite(settings_suite);
