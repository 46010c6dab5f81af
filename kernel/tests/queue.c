// SPDX-License-Identifier: GPL-2.0
/*
 * The bounded queue of frames.
 */
#include <kunit/test.h>
#include <linux/string.h>

#include "../faces/queue.h"

#define REQUESTS_THAT_FIT	512
#define LONGEST_THAT_FIT	57

static int queue_init(struct kunit *test)
{
	struct rtu_queue *queue = kunit_kzalloc(test, sizeof(*queue), GFP_KERNEL);

	test->priv = queue;
	return queue ? rtu_queue_init(queue, RTU_TAP_BYTES) : -ENOMEM;
}

static void queue_exit(struct kunit *test)
{
	if (test->priv)
		rtu_queue_free(test->priv);
}

/* Every field and byte follows from @number. */
static struct rtu_frame numbered(unsigned int number, unsigned int len, u8 *data)
{
	for (unsigned int i = 0; i < len; i++)
		data[i] = number + i;
	return (struct rtu_frame) {
		.start_ns = (u64)number << 32,
		.end_ns = ~(u64)number,
		.flags = number,
		.len = len,
		.type = number % 3,
		.reason = number % 11,
		.data = data,
	};
}

static unsigned int push(struct kunit *test, unsigned int number, unsigned int len)
{
	u8 data[RTU_FRAME_MAX];
	struct rtu_frame frame = numbered(number, len, data);

	return rtu_queue_push(test->priv, &frame);
}

static void expect_pop(struct kunit *test, unsigned int number, unsigned int len)
{
	u8 data[RTU_FRAME_MAX], expected_data[RTU_FRAME_MAX];
	struct rtu_frame frame, expected = numbered(number, len, expected_data);

	KUNIT_ASSERT_TRUE(test, rtu_queue_pop(test->priv, &frame, data));
	KUNIT_ASSERT_MEMEQ(test, &frame, &expected, offsetof(struct rtu_frame, data));
	KUNIT_ASSERT_MEMEQ(test, frame.data, expected_data, len);
}

static void an_empty_queue_gives_nothing(struct kunit *test)
{
	struct rtu_frame frame;
	u8 data[RTU_FRAME_MAX];

	KUNIT_EXPECT_TRUE(test, rtu_queue_empty(test->priv));
	KUNIT_EXPECT_FALSE(test, rtu_queue_peek(test->priv, &frame));
	KUNIT_EXPECT_FALSE(test, rtu_queue_pop(test->priv, &frame, data));
	KUNIT_EXPECT_FALSE(test, rtu_queue_drop(test->priv));
}

/* Together they go round the buffer twice. */
static void frames_of_every_length_come_out_whole_and_in_order(struct kunit *test)
{
	push(test, 1, 1);
	for (unsigned int len = 2; len <= RTU_FRAME_MAX; len++) {
		KUNIT_EXPECT_EQ(test, push(test, len, len), 0);
		expect_pop(test, len - 1, len - 1);
	}
	expect_pop(test, RTU_FRAME_MAX, RTU_FRAME_MAX);
	KUNIT_EXPECT_TRUE(test, rtu_queue_empty(test->priv));
}

static void peek_leaves_the_oldest_and_drop_removes_it(struct kunit *test)
{
	struct rtu_frame frame;

	push(test, 1, 5);
	push(test, 2, 8);
	for (unsigned int i = 0; i < 2; i++) {
		KUNIT_ASSERT_TRUE(test, rtu_queue_peek(test->priv, &frame));
		KUNIT_EXPECT_EQ(test, frame.len, 5);
	}
	KUNIT_EXPECT_TRUE(test, rtu_queue_drop(test->priv));
	expect_pop(test, 2, 8);
}

static void overflow(struct kunit *test, unsigned int len, unsigned int fit)
{
	for (unsigned int i = 0; i < 3 * fit; i++)
		KUNIT_ASSERT_EQ(test, push(test, i, len), i < fit ? 0 : 1);
	for (unsigned int i = 2 * fit; i < 3 * fit; i++)
		expect_pop(test, i, len);
	KUNIT_EXPECT_TRUE(test, rtu_queue_empty(test->priv));
}

static void a_full_queue_keeps_the_newest(struct kunit *test)
{
	overflow(test, 8, REQUESTS_THAT_FIT);
	overflow(test, RTU_FRAME_MAX, LONGEST_THAT_FIT);
}

static void a_long_frame_displaces_several_short_ones(struct kunit *test)
{
	for (unsigned int i = 0; i < REQUESTS_THAT_FIT; i++)
		push(test, i, 8);
	KUNIT_EXPECT_EQ(test, push(test, REQUESTS_THAT_FIT, RTU_FRAME_MAX), 9);
	for (unsigned int i = 9; i < REQUESTS_THAT_FIT; i++)
		expect_pop(test, i, 8);
	expect_pop(test, REQUESTS_THAT_FIT, RTU_FRAME_MAX);
}

static void a_record_has_its_frame_and_then_zeros(struct kunit *test)
{
	static const struct rtu_record expected = {
		.start_ns = 5ULL << 32, .end_ns = ~5ULL, .flags = 5, .len = 4, .type = 2,
		.reason = 5, .data = { 5, 6, 7, 8 },
	};
	struct rtu_record record = {};
	u8 data[4];
	struct rtu_frame frame = numbered(5, sizeof(data), data);

	rtu_record_fill(&record, &frame);
	KUNIT_EXPECT_MEMEQ(test, &record, &expected, sizeof(record));
}

static struct kunit_case queue_cases[] = {
	KUNIT_CASE(an_empty_queue_gives_nothing),
	KUNIT_CASE(frames_of_every_length_come_out_whole_and_in_order),
	KUNIT_CASE(peek_leaves_the_oldest_and_drop_removes_it),
	KUNIT_CASE(a_full_queue_keeps_the_newest),
	KUNIT_CASE(a_long_frame_displaces_several_short_ones),
	KUNIT_CASE(a_record_has_its_frame_and_then_zeros),
	{}
};

static struct kunit_suite queue_suite = {
	.name = "rtu_queue",
	.init = queue_init,
	.exit = queue_exit,
	.test_cases = queue_cases,
};

kunit_test_suite(queue_suite);
