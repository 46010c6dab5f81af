// SPDX-License-Identifier: GPL-2.0
/*
 * The parts of librtu that need no port.
 */
#include "test.h"

static struct rtu_transaction transaction;

static bool is_request(const char *digits)
{
	struct frame request = hex(digits);

	return transaction.len == request.len &&
	       !memcmp(transaction.request, request.b, request.len);
}

static int judge(const char *digits)
{
	struct frame reply = sealed(digits);

	transaction.reply.len = reply.len;
	memcpy(transaction.reply.data, reply.b, reply.len);
	return ERROR_OF(rtu_check_reply(&transaction));
}

TEST(crc_has_the_known_values)
{
	EXPECT_EQ(0x4b37, rtu_crc("123456789", 9));
	EXPECT_EQ(0xe241, rtu_crc("\x01\x07", 2));
	EXPECT_EQ(0, rtu_crc("\x0b\x03\x00\x2a\x00\x04\x65\x6b", 8));
}

TEST(requests_are_built_as_specified)
{
	static const uint16_t bits[] = { 1, 0, 7, 1, 0, 0, 1, 1, 1, 0 }, words[] = { 10, 258 };

	EXPECT_EQ(0, rtu_prepare_read(&transaction, 11, RTU_HOLDING_REGISTERS, 42, 4));
	EXPECT_TRUE(is_request("0b 03 002a 0004"));
	EXPECT_EQ(0, rtu_prepare_write(&transaction, 1, RTU_COILS, 19, 10, bits));
	EXPECT_TRUE(is_request("01 0f 0013 000a 02 cd01"));
	EXPECT_EQ(0, rtu_prepare_write(&transaction, 0, RTU_HOLDING_REGISTERS, 1, 2, words));
	EXPECT_TRUE(is_request("00 10 0001 0002 04 000a 0102"));
	EXPECT_EQ(0, rtu_prepare_write_single(&transaction, 1, RTU_COILS, 172, 1));
	EXPECT_TRUE(is_request("01 05 00ac ff00"));
}

TEST(impossible_requests_are_refused)
{
	static const uint16_t values[RTU_WRITE_BITS_MAX + 1];
	struct rtu_transaction *t = &transaction;

	EXPECT_EQ(EINVAL, ERROR_OF(rtu_prepare_read(t, 0, RTU_COILS, 0, 1)));
	EXPECT_EQ(EINVAL, ERROR_OF(rtu_prepare_read(t, 256, RTU_COILS, 0, 1)));
	EXPECT_EQ(EINVAL, ERROR_OF(rtu_prepare_read(t, 1, RTU_COILS, 0, 0)));
	EXPECT_EQ(EINVAL, ERROR_OF(rtu_prepare_read(t, 1, RTU_COILS, 65535, 2)));
	EXPECT_EQ(EINVAL, ERROR_OF(rtu_prepare_read(t, 1, RTU_INPUT_REGISTERS, 0, 126)));
	EXPECT_EQ(EINVAL, ERROR_OF(rtu_prepare_write(t, 1, RTU_INPUT_REGISTERS, 0, 1, values)));
	EXPECT_EQ(EINVAL, ERROR_OF(rtu_prepare_write(t, 1, RTU_COILS, 0, 1969, values)));
	EXPECT_EQ(0, ERROR_OF(rtu_prepare_write(t, 1, RTU_COILS, 0, 1968, values)));
	EXPECT_EQ(EINVAL, ERROR_OF(rtu_prepare(t, "\x01\x83", 2)));
	EXPECT_EQ(EMSGSIZE, ERROR_OF(rtu_prepare(t, values, 1)));
	EXPECT_EQ(EMSGSIZE, ERROR_OF(rtu_prepare(t, values, 260)));
}

TEST(a_reply_must_fit_its_request)
{
	rtu_prepare_read(&transaction, 1, RTU_HOLDING_REGISTERS, 0, 2);
	EXPECT_EQ(0, judge("01 03 04 0001 0002"));
	EXPECT_EQ(EBADMSG, judge("01 03 02 0001"));
	EXPECT_EQ(EBADMSG, judge("02 03 04 0001 0002"));
	EXPECT_EQ(EBADMSG, judge("01 04 04 0001 0002"));
	EXPECT_EQ(EREMOTEIO, judge("01 83 06"));
	EXPECT_STREQ("server device busy", rtu_exception_name(rtu_exception()));

	rtu_prepare_write_single(&transaction, 1, RTU_HOLDING_REGISTERS, 5, 6);
	EXPECT_EQ(0, judge("01 06 0005 0006"));
	EXPECT_EQ(EBADMSG, judge("01 06 0005 0007"));
}

TEST(values_are_unpacked_only_where_they_fit)
{
	uint16_t values[3];

	rtu_prepare_read(&transaction, 1, RTU_COILS, 0, 3);
	ASSERT_EQ(0, judge("01 01 01 06"));
	EXPECT_EQ(ENOBUFS, ERROR_OF(rtu_reply_values(&transaction, values, 2)));
	ASSERT_EQ(3, rtu_reply_values(&transaction, values, 3));
	EXPECT_TRUE(!values[0] && values[1] == 1 && values[2] == 1);
}

TEST(what_is_no_port_is_told_apart)
{
	EXPECT_EQ(ENOENT, ERROR_OF(rtu_find("/dev/no-such-port")));
	EXPECT_EQ(ENOTTY, ERROR_OF(rtu_find("/")));
	EXPECT_EQ(NULL, rtu_open("/", O_RDWR | O_CREAT));
	EXPECT_EQ(EINVAL, ERROR_OF(-1));
}

TEST(errors_are_put_into_words)
{
	ASSERT_EQ(0, rtu_prepare_write_single(&transaction, 1, RTU_HOLDING_REGISTERS, 0, 1));
	EXPECT_EQ(EREMOTEIO, judge("01 86 02"));
	EXPECT_STREQ("the device answered with exception 2, illegal data address",
		     rtu_strerror(EREMOTEIO));
	EXPECT_STREQ("the tty is not attached to n_rtu", rtu_strerror(ENXIO));
	EXPECT_STREQ(strerror(ENOMEM), rtu_strerror(ENOMEM));
}

TEST_HARNESS_MAIN
