// SPDX-License-Identifier: GPL-2.0
/*
 * librtu on a port, and its examples.
 */
#include <poll.h>

#include "guest.h"

static int error_of(int result)
{
	return result < 0 ? errno : 0;
}

static int wait_on(int fd, int timeout_ms)
{
	struct pollfd watch = { .fd = fd, .events = POLLIN };

	poll(&watch, 1, timeout_ms);
	return watch.revents;
}

TEST_F(devices, are_written_and_read)
{
	struct rtu_port *port = rtu_open(bus.port, O_WRONLY);
	uint16_t values[3] = { 7, 8 };

	ASSERT_NE(NULL, port);
	ASSERT_EQ(0, rtu_set_timeout(port, PATIENT_MS));
	EXPECT_EQ(0, rtu_write(port, 2, RTU_HOLDING_REGISTERS, 10, 2, values));
	EXPECT_EQ(0, rtu_write_single(port, 2, RTU_HOLDING_REGISTERS, 11, 9));
	EXPECT_EQ(0, rtu_read(port, 2, RTU_HOLDING_REGISTERS, 10, 3, values));
	EXPECT_TRUE(values[0] == 7 && values[1] == 9 && values[2] == 2012);

	EXPECT_EQ(EREMOTEIO, error_of(rtu_read(port, 2, RTU_COILS, 5000, 1, values)));
	EXPECT_EQ(2U, rtu_exception());
	EXPECT_EQ(EBADMSG,
		  error_of(rtu_read(port, DEVICE_WRONG, RTU_INPUT_REGISTERS, 0, 3, values)));
	EXPECT_EQ(EINVAL, error_of(rtu_set_timeout(port, 0)));
	ASSERT_EQ(0, rtu_set_timeout(port, 10));
	EXPECT_EQ(ETIMEDOUT, error_of(rtu_read(port, DEVICE_SILENT, RTU_COILS, 0, 1, values)));
	EXPECT_EQ(7, values[0]);
	rtu_close(port);
}

TEST_F(pty, that_is_slow_gets_time_for_the_longest_reply)
{
	static const unsigned int cases[][2] = { { 9600, 1000 }, { 1200, 4350 }, { 50, 60000 } };

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct rtu_port *port;

		start(&bus.attach, "exec rtuctl attach $PORT --baud %u", cases[i][0]);
		ASSERT_TRUE(await(&bus.attach, "attached"));
		port = rtu_open(bus.port, O_WRONLY);
		ASSERT_NE(NULL, port);
		EXPECT_EQ(cases[i][1], rtu_get_timeout(port));
		rtu_close(port);
		EXPECT_EQ(0, finish_by(&bus.attach, SIGTERM));
	}
}

TEST_F(port, is_listed_and_described)
{
	struct rtu_port *port = rtu_open(bus.port, O_RDONLY);
	unsigned int indexes[RTU_PORTS_MAX];
	struct rtu_info info;

	ASSERT_NE(NULL, port);
	ASSERT_EQ(0, rtu_get_info(port, &info));
	EXPECT_EQ(115200U, info.baud);
	EXPECT_EQ((int)info.index, rtu_find(bus.port));
	EXPECT_EQ(1, rtu_list(NULL, 0));
	ASSERT_EQ(1, rtu_list(indexes, RTU_PORTS_MAX));
	EXPECT_EQ(info.index, indexes[0]);
	EXPECT_EQ(ENOTTY, error_of(rtu_find("/dev/null")));
	rtu_close(port);
}

TEST_F(port, open_for_reading_changes_nothing)
{
	struct rtu_port *port = rtu_open(bus.port, O_RDONLY);
	struct rtu_settings settings;
	uint16_t value;

	ASSERT_NE(NULL, port);
	ASSERT_EQ(0, rtu_get_settings(port, &settings));
	EXPECT_EQ(EBADF, error_of(rtu_set_settings(port, &settings)));
	EXPECT_EQ(EBADF, error_of(rtu_send(port, "\x01\x07", 2)));
	EXPECT_EQ(EBADF, error_of(rtu_read(port, 1, RTU_COILS, 0, 1, &value)));
	rtu_close(port);
}

TEST_F(port, gives_filtered_records_until_it_is_gone)
{
	struct rtu_port *port = rtu_open(bus.port, O_RDONLY | O_NONBLOCK);
	struct rtu_filter filter = { .types = RTU_WANT_RX };
	struct rtu_record records[4];

	ASSERT_NE(NULL, port);
	rtu_address_add(filter.address, 5);
	ASSERT_EQ(0, rtu_set_filter(port, &filter));
	EXPECT_EQ(EAGAIN, error_of(rtu_receive(port, records, 4)));
	ASSERT_TRUE(bus_inject(&bus, "04 03 0000 0001", true));
	ASSERT_TRUE(bus_inject(&bus, "05 03 0000 0001", true));
	ASSERT_TRUE(bus_inject(&bus, "00 06 0000 0001", true));
	EXPECT_EQ(POLLIN, wait_on(rtu_fd(port), -1));
	ASSERT_EQ(2, rtu_receive(port, records, 4));
	EXPECT_EQ(5, records[0].data[0]);
	EXPECT_EQ(0, records[1].data[0]);

	EXPECT_EQ(0, finish_by(&bus.attach, SIGTERM));
	EXPECT_TRUE(wait_on(rtu_fd(port), -1) & POLLHUP);
	EXPECT_EQ(ENODEV, error_of(rtu_receive(port, records, 4)));
	rtu_close(port);
}

TEST_F(port, runs_a_transaction_beside_an_event_loop)
{
	struct rtu_port *port = rtu_open(bus.port, O_WRONLY);
	struct rtu_transaction transaction;
	struct rtu_async *async;
	uint8_t request[8];
	uint16_t value;

	ASSERT_NE(NULL, port);
	async = rtu_async_new(port);
	ASSERT_NE(NULL, async);
	rtu_close(port);
	EXPECT_EQ(ENOMSG, error_of(rtu_async_collect(async, &transaction)));

	rtu_prepare_read(&transaction, 1, RTU_INPUT_REGISTERS, 0, 1);
	transaction.timeout_ms = PATIENT_MS;
	ASSERT_EQ(0, rtu_async_submit(async, &transaction));
	ASSERT_EQ(8, read(bus.master, request, sizeof(request)));
	EXPECT_EQ(EALREADY, error_of(rtu_async_submit(async, &transaction)));
	EXPECT_EQ(EAGAIN, error_of(rtu_async_collect(async, &transaction)));
	EXPECT_EQ(0, wait_on(rtu_async_fd(async), 0));

	ASSERT_TRUE(bus_inject(&bus, "01 04 02 0102", true));
	EXPECT_EQ(POLLIN, wait_on(rtu_async_fd(async), -1));
	ASSERT_EQ(0, rtu_async_collect(async, &transaction));
	ASSERT_EQ(1, rtu_reply_values(&transaction, &value, 1));
	EXPECT_EQ(258, value);
	EXPECT_EQ(0, wait_on(rtu_async_fd(async), 0));

	ASSERT_EQ(0, rtu_async_submit(async, &transaction));
	EXPECT_EQ(0, finish_by(&bus.attach, SIGTERM));
	EXPECT_EQ(POLLIN, wait_on(rtu_async_fd(async), -1));
	EXPECT_EQ(ENODEV, error_of(rtu_async_collect(async, &transaction)));
	rtu_async_free(async);
}

TEST_F(devices, get_the_request_of_a_freed_helper)
{
	struct rtu_port *port = rtu_open(bus.port, O_WRONLY);
	struct rtu_transaction transaction;
	struct rtu_async *async;

	ASSERT_NE(NULL, port);
	async = rtu_async_new(port);
	ASSERT_NE(NULL, async);
	rtu_prepare_write_single(&transaction, 1, RTU_COILS, 1, 1);
	ASSERT_EQ(0, rtu_async_submit(async, &transaction));
	rtu_async_free(async);
	rtu_close(port);
	EXPECT_TRUE(bus_saw(&bus, 1, "01 05 0001 ff00"));
}

TEST_F(devices, serve_the_master_example)
{
	EXPECT_RUN(0, "master $PORT 3 42");
	EXPECT_STREQ(last.out,
		     "register 0 is 42\nregister 1 is 3001\nregister 2 is 3002\nregister 3 is 3003\n");
}

TEST_F(devices, are_logged_and_polled_by_the_logger_example)
{
	start(&last, "exec $(which logger) $PORT 4");
	EXPECT_TRUE(await(&last, "register 0 is 4000\n"));
	EXPECT_TRUE(await(&last, " sent 04 03 00 00 00 01 "));
	EXPECT_TRUE(await(&last, " received 04 03 02 0F A0 "));
	EXPECT_EQ(0, finish_by(&bus.attach, SIGTERM));
	EXPECT_EQ(1, finish(&last));
}

static bool answers(const char *request, const char *reply)
{
	struct record want = frame_record(reply, 0);
	uint8_t got[RTU_DATA_SIZE];

	return bus_inject(&bus, request, true) && read(bus.master, got, sizeof(got)) == want.len &&
	       !memcmp(got, want.data, want.len);
}

TEST_F(port, is_served_by_the_slave_example)
{
	start(&last, "exec slave $PORT 7");
	ASSERT_TRUE(await(&last, "serving"));
	EXPECT_TRUE(answers("07 06 0001 1234", "07 06 0001 1234"));
	ASSERT_TRUE(bus_inject(&bus, "08 06 0000 ffff", true));
	ASSERT_TRUE(bus_inject(&bus, "00 06 0002 0005", true));
	EXPECT_TRUE(answers("07 03 0000 0003", "07 03 06 0000 1234 0005"));
	EXPECT_TRUE(answers("07 03 0063 0002", "07 83 02"));
	EXPECT_TRUE(answers("07 07", "07 87 01"));
	EXPECT_EQ(128 + SIGTERM, finish_by(&last, SIGTERM));
}

TEST_HARNESS_MAIN
