// SPDX-License-Identifier: GPL-2.0
/*
 * Reading and writing /dev/rtuN.
 */
#include <kselftest_harness.h>
#include <rtu.h>

#include "rig.h"

TEST(each_open_has_its_own_queue)
{
	struct rig rig = rig_open(19200, FIFO_PORT);
	int second = open_rtu(rig.tty, O_RDONLY), late;

	say(&rig, REQUEST);
	late = open_rtu(rig.tty, O_RDONLY);
	EXPECT_FRAME(REQUEST, frame_of(read_record(rig.rtu, 0)));
	EXPECT_FRAME(REQUEST, read_frame(rig.tty, 0));
	EXPECT_FRAME(REQUEST, frame_of(read_record(second, 0)));
	EXPECT_EQ(0, read_record(late, 0).len);
}

TEST(a_record_says_when_and_what)
{
	struct rig rig = rig_open(19200, BYTE_PORT);
	uint64_t slack_ns = rig.char_ns / 2;
	struct rtu_record record;
	struct sim_stats wire;

	say(&rig, REQUEST);
	wire = sim_stats(rig.peer);
	record = read_record(rig.rtu, 0);
	EXPECT_EQ(RTU_RECORD_RX, record.type);
	EXPECT_EQ(RTU_FLAG_REQUEST, record.flags);
	EXPECT_BETWEEN(wire.start_ns - slack_ns, wire.start_ns + slack_ns, record.start_ns);
	EXPECT_BETWEEN(wire.end_ns, wire.end_ns + slack_ns, record.end_ns);
	say(&rig, REPLY);
	EXPECT_EQ(RTU_FLAG_REPLY, read_record(rig.rtu, 0).flags);
}

TEST(a_read_gives_whole_records)
{
	struct rig rig = rig_open(19200, BYTE_PORT);
	const ssize_t size = sizeof(struct rtu_record);
	struct rtu_record records[4];

	set_blocking(rig.rtu, false);
	EXPECT_EQ(EAGAIN, ERROR_OF(read(rig.rtu, records, size)));
	for (int i = 0; i < 3; i++)
		say(&rig, numbered(1, 20, i));
	EXPECT_EQ(EINVAL, ERROR_OF(read(rig.rtu, records, size - 1)));
	EXPECT_EQ(2 * size, read(rig.rtu, records, 3 * size - 1));
	EXPECT_EQ(size, read(rig.rtu, records + 2, 2 * size));
	for (int i = 0; i < 3; i++)
		EXPECT_FRAME(numbered(1, 20, i), frame_of(records[i]));
	EXPECT_EQ(ESPIPE, ERROR_OF(lseek(rig.rtu, 0, SEEK_SET)));
}

TEST(a_signal_ends_a_read)
{
	struct rig rig = rig_open(19200, BYTE_PORT);
	struct rtu_record record;

	catch_signal(SIGALRM, 0);
	alarm(1);
	EXPECT_EQ(EINTR, ERROR_OF(read(rig.rtu, &record, sizeof(record))));
}

TEST(a_filter_keeps_its_addresses_and_broadcasts)
{
	struct rig rig = rig_open(19200, BYTE_PORT);
	struct rtu_filter filter = { .types = RTU_WANT_RX };

	rtu_address_add(filter.address, 9);
	ASSERT_EQ(0, ioctl(rig.rtu, RTU_IOC_SET_FILTER, &filter));
	say(&rig, REQUEST);
	say(&rig, sealed("09 03 0000 0001"));
	say(&rig, sealed("00 06 0001 0002"));
	EXPECT_EQ(9, read_record(rig.rtu, 0).data[0]);
	EXPECT_FRAME(sealed("00 06 0001 0002"), frame_of(read_record(rig.rtu, SETTLE_MS)));
	EXPECT_EQ(0, read_record(rig.rtu, 0).len);
	EXPECT_FRAME(REQUEST, read_frame(rig.tty, 0));
}

TEST(sent_frames_and_rejected_bytes_come_on_request)
{
	struct rig rig = rig_open(19200, BYTE_PORT);
	int tap = open_rtu(rig.tty, O_RDONLY);
	struct rtu_record record;

	want_records(tap, WANT_ALL);
	write_frame(rig.tty, REQUEST);
	hear(&rig, 8);
	say(&rig, hex("00"));
	say(&rig, REPLY);

	record = read_record(tap, 0);
	EXPECT_EQ(RTU_RECORD_TX, record.type);
	EXPECT_FRAME(REQUEST, frame_of(record));
	record = read_record(tap, 0);
	EXPECT_EQ(RTU_RECORD_REJECT, record.type);
	EXPECT_EQ(RTU_REASON_STRAY, record.reason);
	EXPECT_FRAME(hex("00"), frame_of(record));
	EXPECT_FRAME(REPLY, frame_of(read_record(tap, 0)));
	EXPECT_FRAME(REPLY, frame_of(read_record(rig.rtu, 0)));
}

TEST(a_slow_reader_loses_only_its_own_and_is_told)
{
	struct rig rig = rig_open(115200, BYTE_PORT);
	int slow = open_rtu(rig.tty, O_RDONLY);
	struct rtu_record record;
	uint32_t next;

	for (next = 0; next < 100; next++) {
		say(&rig, numbered(1, 200, next));
		record = read_record(rig.rtu, 0);
		EXPECT_FRAME(numbered(1, 200, next), frame_of(record));
		EXPECT_EQ(0, record.lost);
	}
	record = read_record(slow, 0);
	EXPECT_LT(0, record.lost);
	EXPECT_EQ(record.lost, counters(slow).records_lost);
	for (next = record.lost; record.len; record = read_record(slow, 0))
		EXPECT_FRAME(numbered(1, 200, next++), frame_of(record));
	EXPECT_EQ(100, next);
}

TEST(a_record_lost_to_a_bad_buffer_is_counted)
{
	struct rig rig = rig_open(19200, BYTE_PORT);
	void *nowhere = (void *)env_number("NOWHERE", 8);

	say(&rig, REQUEST);
	say(&rig, REPLY);
	EXPECT_EQ(EFAULT, ERROR_OF(read(rig.rtu, nowhere, sizeof(struct rtu_record))));
	EXPECT_EQ(1, read_record(rig.rtu, 0).lost);
}

TEST(a_write_gets_its_crc)
{
	struct rig rig = rig_open(19200, BYTE_PORT);
	struct frame longest = { RTU_FRAME_MAX - RTU_CRC_SIZE, { 1, 1, 0 } };

	EXPECT_EQ(0, write_frame(rig.rtu, hex("0107")));
	EXPECT_FRAME(hex("0107 41e2"), hear(&rig, 4));
	EXPECT_EQ(0, write_frame(rig.rtu, longest));
	seal(&longest);
	EXPECT_FRAME(longest, hear(&rig, longest.len));

	longest.len--;
	EXPECT_EQ(EMSGSIZE, write_frame(rig.rtu, longest));
	EXPECT_EQ(EMSGSIZE, write_frame(rig.rtu, hex("01")));
	EXPECT_EQ(2, counters(rig.rtu).tx_frames);
}

static int unanswered(int rtu, uint8_t address)
{
	struct rtu_devices devices;

	MUST(!ioctl(rtu, RTU_IOC_GET_DEVICES, &devices));
	return devices.unanswered[address];
}

TEST(requests_are_counted_for_each_address_until_it_replies)
{
	struct rig rig = rig_open(115200, BYTE_PORT);

	configure(rig.rtu, "guard_ms=0 hold_ms=5 turnaround_ms=0");
	EXPECT_EQ(ETIMEDOUT, transact(rig.rtu, REQUEST, 5, NULL));
	EXPECT_EQ(0, write_frame(rig.tty, OTHER_REQUEST));
	sleep_ns(SETTLE_MS * MSEC);
	say(&rig, REQUEST);
	say(&rig, read_request(2, 0, 2));
	EXPECT_EQ(3, unanswered(rig.rtu, 1));
	say(&rig, REQUEST);
	say(&rig, sealed("01 83 02"));
	EXPECT_EQ(0, unanswered(rig.rtu, 1));
	EXPECT_EQ(1, unanswered(rig.rtu, 2));

	EXPECT_EQ(0, transact(rig.rtu, BROADCAST, 0, NULL));
	EXPECT_EQ(0, unanswered(rig.rtu, 0));
	for (int i = 0; i < 300; i++)
		ASSERT_EQ(ETIMEDOUT, transact(rig.rtu, read_request(255, 0, 2), 1, NULL));
	EXPECT_EQ(255, unanswered(rig.rtu, 255));
	EXPECT_EQ(EFAULT, ERROR_OF(ioctl(rig.rtu, RTU_IOC_GET_DEVICES, NULL)));
}

TEST(an_open_outlives_its_port)
{
	struct rig rig = rig_open(19200, BYTE_PORT);
	struct rtu_record record;

	say(&rig, sealed("01 41 010203"));
	ASSERT_EQ(0, set_ldisc(rig.tty, N_TTY));
	/* The new port has the same number, and is no business of the old open. */
	EXPECT_EQ(0, get_info(attached(rig.tty)).index);
	say(&rig, REQUEST);

	EXPECT_EQ(POLLIN | POLLHUP, events(rig.rtu, POLLIN | POLLOUT, 0));
	EXPECT_FRAME(sealed("01 41 010203"), frame_of(read_record(rig.rtu, 0)));
	EXPECT_EQ(POLLHUP, events(rig.rtu, POLLIN | POLLOUT, 0));
	EXPECT_EQ(ENODEV, ERROR_OF(read(rig.rtu, &record, sizeof(record))));
	EXPECT_EQ(ENODEV, write_frame(rig.rtu, hex("0107")));
	EXPECT_EQ(ENODEV, transact(rig.rtu, REQUEST, 100, NULL));
	EXPECT_EQ(ENODEV, ERROR_OF(ioctl(rig.rtu, RTU_IOC_GET_INFO, &record)));
}

TEST_HARNESS_MAIN
