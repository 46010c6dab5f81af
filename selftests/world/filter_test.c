// SPDX-License-Identifier: GPL-2.0
/*
 * What access=read and address=LIST keep off the wire. filter.c judges all that passes.
 */
#include "../../kernel/bus/piece.h"
#include "../../kernel/framer/modbus.h"
#include "../../kernel/framer/settings.h"
#include "filter.h"

#include <kselftest_harness.h>

struct bytes {
	size_t len;
	u8 b[64];
};

/* Adds bytes, and gives the place of the first. */
#define ADD(to, ...)	add(to, (const u8[]) { __VA_ARGS__ }, sizeof((const u8[]) { __VA_ARGS__ }))

static size_t add(struct bytes *to, const u8 *b, size_t len)
{
	memcpy(to->b + to->len, b, len);
	to->len += len;
	return to->len - len;
}

/* Adds the CRC of all from @start on. */
static void seal(struct bytes *to, size_t start)
{
	to->len = start + rtu_crc_append(to->b + start, to->len - start);
}

static void add_request(struct bytes *to, u8 address, u8 function)
{
	seal(to, ADD(to, address, function, 0, 9, 0, 1));
}

static struct filter filter;

static void allow_reads(void)
{
	filter_init(&filter);
	filter.profile.access = RTU_ACCESS_READ;
}

static void allow_address(u8 address)
{
	filter_init(&filter);
	memset(filter.profile.address, 0, sizeof(filter.profile.address));
	rtu_set_add(filter.profile.address, address);
}

/* Writes @bytes in two pieces, of which the first has @first bytes. */
static void put(struct __test_metadata *_metadata, const struct bytes *bytes, size_t first)
{
	filter_write(&filter, bytes->b, first);
	filter_write(&filter, bytes->b + first, bytes->len - first);
	EXPECT_STREQ("", filter.broken ?: "");
}

TEST(of_every_function_at_every_length_only_the_ten_standard_reads_pass)
{
	unsigned int passed = 0;

	for (unsigned int function = 0; function < 256; function++) {
		for (size_t len = 2; len < 40; len++) {
			struct bytes frame = { len, { 1, function, MEI_DEVICE_ID, 1, 0, 1 } };

			seal(&frame, 0);
			allow_reads();
			put(_metadata, &frame, 0);
			passed += filter.passed;
			if (filter.refused)
				EXPECT_EQ(EXCEPTION_FUNCTION, filter.exception);
		}
	}
	EXPECT_EQ(10, passed);
}

TEST(a_read_passes_however_it_is_cut)
{
	struct bytes read = {};

	add_request(&read, 1, FN_READ_HOLDING);
	for (size_t first = 0; first < read.len; first++) {
		allow_reads();
		put(_metadata, &read, first);
		EXPECT_EQ(1, filter.passed);
	}
}

TEST(a_write_behind_a_read_is_refused)
{
	struct bytes both = {};

	add_request(&both, 1, FN_READ_HOLDING);
	add_request(&both, 1, FN_WRITE_REGISTER);
	allow_reads();
	put(_metadata, &both, 0);
	EXPECT_EQ(1, filter.passed);
	EXPECT_EQ(1, filter.refused);
	for (size_t first = 1; first < both.len; first++) {
		allow_reads();
		put(_metadata, &both, first);
	}
}

TEST(a_write_inside_a_long_read_is_refused)
{
	struct bytes read = {};

	add_request(&read, 1, FN_READ_HOLDING);
	add_request(&read, 2, FN_WRITE_REGISTER);
	seal(&read, 0);
	allow_reads();
	put(_metadata, &read, 0);
	EXPECT_EQ(0, filter.passed);
	EXPECT_EQ(EXCEPTION_FUNCTION, filter.exception);

	allow_address(1);
	put(_metadata, &read, 0);
	EXPECT_EQ(0, filter.passed);
	EXPECT_EQ(EXCEPTION_NO_PATH, filter.exception);
}

TEST(a_read_with_padding_is_refused_in_the_same_write_or_apart)
{
	struct bytes read = {};

	ADD(&read, 0);
	seal(&read, ADD(&read, FN_WRITE_REGISTER, FN_READ_HOLDING, 0, 0, 0, 1));
	for (size_t first = 0; first <= 1; first++) {
		allow_reads();
		put(_metadata, &read, first);
		EXPECT_EQ(1, filter.refused);
	}
}

TEST(a_wake_up_byte_does_not_make_a_broadcast_of_a_request_to_device_6)
{
	struct bytes hiding = {}, innocent = {};

	seal(&hiding, ADD(&hiding, 0, FN_WRITE_REGISTER, 65, 0, 0, 1));
	seal(&hiding, 1);
	ADD(&innocent, 0);
	add_request(&innocent, 6, FN_WRITE_REGISTER);
	for (size_t first = 0; first <= 1; first++) {
		allow_address(6);
		put(_metadata, &hiding, first);
		EXPECT_EQ(EXCEPTION_NO_PATH, filter.exception);
		put(_metadata, &innocent, first);
		EXPECT_EQ(1, filter.passed);
	}
}

TEST(only_the_listed_address_is_asked)
{
	for (unsigned int address = 0; address < 256; address++) {
		struct bytes write = {};

		add_request(&write, address, FN_WRITE_REGISTER);
		allow_address(3);
		put(_metadata, &write, 0);
		EXPECT_EQ(address == 3, filter.passed);
		EXPECT_EQ(address == 3 ? 0 : EXCEPTION_NO_PATH, filter.exception);
	}
}

TEST(a_change_that_is_out_of_range_is_refused)
{
	static const struct rtu_profile changes[] = {
		{ .mask = RTU_NODE_MODE * 2 },
		{ .mask = RTU_NODE_ACCESS, .access = RTU_ACCESS_READ + 1 },
		{ .mask = RTU_NODE_PRIORITY, .priority = RTU_PRIORITY_LOW + 1 },
		{ .mask = RTU_NODE_LINE, .line = RTU_LINE_PORT + 1 },
		{ .mask = RTU_NODE_WRITE, .write = RTU_WRITE_QUEUE + 1 },
		{ .mask = RTU_NODE_MODE, .mode = 01000 },
		{ .mask = RTU_NODE_SERVE, .serve = { 1 } },
		{ .reserved[10] = 1 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(changes); i++) {
		filter_init(&filter);
		EXPECT_EQ(-EINVAL, rtu_profile_change(&filter.profile, &changes[i]));
	}
}

TEST_HARNESS_MAIN
