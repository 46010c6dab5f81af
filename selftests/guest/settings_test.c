// SPDX-License-Identifier: GPL-2.0
/*
 * That each setting does what it says, and that bad ones change nothing.
 */
#include <kselftest_harness.h>

#include "rig.h"

/* The peer sends @frame with a pause after its fourth byte. */
static void say_with_pause(const struct rig *rig, struct frame frame, uint64_t pause_ns)
{
	MUST(write(rig->peer, frame.b, 4) == 4);
	sleep_ns(4 * rig->char_ns + pause_ns);
	MUST(write(rig->peer, frame.b + 4, frame.len - 4) > 0);
}

TEST(timing_follows_termios)
{
	static const struct {
		unsigned int baud;
		const char *format;
		uint32_t t15_us, t35_us;
	} lines[] = {
		{ 9600, "8N1", 1563, 3646 },
		{ 9600, "8E1", 1719, 4011 },
		{ 1200, "7O2", 13750, 32084 },
		{ 19200, "8N2", 860, 2006 },
		{ 38400, "8E1", 750, 1750 },
	};
	struct rig rig = rig_open(19200, BYTE_PORT);

	for (size_t i = 0; i < ARRAY_SIZE(lines); i++) {
		struct rtu_info info;

		set_line(rig.tty, lines[i].baud, lines[i].format);
		info = get_info(rig.rtu);
		EXPECT_EQ(lines[i].baud, info.baud);
		EXPECT_EQ(lines[i].format[1], info.parity);
		EXPECT_EQ(lines[i].t15_us, info.t15_us);
		EXPECT_EQ(lines[i].t35_us, info.t35_us);
	}
	set_line(rig.tty, 0, "8E1");
	EXPECT_EQ(38400, get_info(rig.tty).baud);
}

TEST(a_time_that_was_set_stays_until_it_is_automatic_again)
{
	struct rig rig = rig_open(19200, BYTE_PORT);

	configure(rig.rtu, "t35_us=9000");
	configure(rig.tty, "role=master");
	set_line(rig.tty, 9600, "8E1");
	EXPECT_EQ(9000, get_info(rig.tty).t35_us);
	EXPECT_EQ(1719, get_info(rig.tty).t15_us);
	configure(rig.rtu, "t35_us=auto");
	EXPECT_EQ(4011, get_info(rig.tty).t35_us);
	EXPECT_EQ(RTU_AUTO, get_settings(rig.tty).t35_us);
	EXPECT_EQ(RTU_ROLE_MASTER, get_settings(rig.rtu).role);
}

TEST(a_bad_ioctl_changes_nothing)
{
	static const struct rtu_settings bad[] = {
		{ .mask = 1U << 31 },
		{ .mask = RTU_SET_MODE, .mode = 2 },
		{ .mask = RTU_SET_ROLE, .role = 3 },
		{ .mask = RTU_SET_ECHO, .echo = 2 },
		{ .mask = RTU_SET_CRC_ORDER, .crc_order = 2 },
		{ .mask = RTU_SET_T35, .t35_us = RTU_SILENCE_MIN_US - 1 },
		{ .mask = RTU_SET_T15 | RTU_SET_T35, .t15_us = 900, .t35_us = 800 },
		{ .mask = RTU_SET_LATENCY, .latency_us = RTU_TIME_MAX_US + 1 },
		{ .mask = RTU_SET_TX_GAP, .tx_gap_us = RTU_TIME_MAX_US + 1 },
		{ .mask = RTU_SET_MAX_AGE, .max_age_ms = RTU_AGE_MAX_MS + 1 },
		{ .mask = RTU_SET_ECHO | RTU_SET_HOLD, .echo = 1, .hold_ms = RTU_WAIT_MAX_MS + 1 },
		{ .mask = RTU_SET_LISTEN_ONLY, .listen_only = 2 },
		{ .mask = RTU_SET_UNTUNED, .untuned = 2 },
		{ .mask = RTU_SET_RULES, .rules = { { .function = 65, .base = 3 } } },
		{ .mask = RTU_SET_ECHO, .echo = 1, .reserved[11] = 1 },
	};
	struct rig rig = rig_open(19200, BYTE_PORT);
	struct rtu_settings before = get_settings(rig.tty), after;
	int faces[] = { rig.tty, rig.rtu };

	for (size_t face = 0; face < ARRAY_SIZE(faces); face++) {
		int fd = faces[face];

		for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
			EXPECT_EQ(EINVAL, ERROR_OF(ioctl(fd, RTU_IOC_SET_SETTINGS, &bad[i])));
		EXPECT_EQ(EFAULT, ERROR_OF(ioctl(fd, RTU_IOC_SET_SETTINGS, NULL)));
		EXPECT_EQ(EFAULT, ERROR_OF(ioctl(fd, RTU_IOC_GET_COUNTERS, NULL)));
		EXPECT_EQ(ENOTTY, ERROR_OF(ioctl(fd, _IOR(RTU_IOC_TYPE, 0x01, int), &after)));
		EXPECT_EQ(ENOTTY, ERROR_OF(ioctl(fd, _IO(RTU_IOC_TYPE, 0x7f), 0)));
	}
	EXPECT_EQ(ENOTTY, transact(rig.tty, REQUEST, 100, NULL));
	EXPECT_EQ(EINVAL, ERROR_OF(ioctl(rig.rtu, RTU_IOC_SET_FILTER,
					 &(struct rtu_filter) { .types = 8 })));
	EXPECT_EQ(EINVAL, ERROR_OF(ioctl(rig.rtu, RTU_IOC_SET_FILTER,
					 &(struct rtu_filter) { .reserved[6] = 1 })));
	after = get_settings(rig.tty);
	EXPECT_EQ(0, memcmp(&before, &after, sizeof(after)));
}

/* The line is slow, so that a third of a character outlasts the debug kernel's chores. */
TEST(strict_mode_keeps_t15_and_t35)
{
	struct rig rig = rig_open(300, BYTE_PORT);

	configure(rig.tty, "mode=strict");
	say_with_pause(&rig, REQUEST, rig.char_ns * 12 / 10);
	EXPECT_FRAME(REQUEST, read_frame(rig.tty, 1000));
	say_with_pause(&rig, REQUEST, rig.char_ns * 18 / 10);
	EXPECT_FRAME(NO_FRAME, read_frame(rig.tty, 1000));
	EXPECT_EQ(1, counters(rig.tty).gap_errors);

	write_frame(rig.peer, REQUEST);
	sleep_ns((8 + 3) * rig.char_ns);
	EXPECT_FRAME(NO_FRAME, read_frame(rig.tty, 0));
	sleep_ns(2 * rig.char_ns);
	EXPECT_FRAME(REQUEST, read_frame(rig.tty, 0));
}

TEST(a_pause_does_not_end_a_frame_that_can_still_complete)
{
	struct rig rig = rig_open(19200, BYTE_PORT);

	for (uint64_t ms = 30; ms < 500; ms += 110) {
		say_with_pause(&rig, REQUEST, ms * MSEC);
		EXPECT_FRAME(REQUEST, read_frame(rig.tty, SETTLE_MS));
	}
	say_with_pause(&rig, REQUEST, 2500 * MSEC);
	EXPECT_FRAME(NO_FRAME, read_frame(rig.tty, 2000));
}

TEST(latency_is_the_wait_for_a_frame_of_unknown_length)
{
	struct rig rig = rig_open(19200, BYTE_PORT);
	struct frame vendor = sealed("01 41 010203");

	for (uint64_t ms = 20; ms <= 200; ms += 180) {
		struct rtu_settings settings = { RTU_SET_LATENCY, .latency_us = ms * 1000 };

		ASSERT_EQ(0, ioctl(rig.tty, RTU_IOC_SET_SETTINGS, &settings));
		write_frame(rig.peer, vendor);
		EXPECT_FRAME(vendor, read_frame(rig.tty, 1000));
		EXPECT_BETWEEN(ms * MSEC, (ms + 10) * MSEC, now_ns() - sim_stats(rig.peer).end_ns);
	}
}

TEST(a_master_drops_unread_replies_with_its_next_request)
{
	struct rig rig = rig_open(19200, BYTE_PORT);

	say(&rig, REPLY);
	write_frame(rig.tty, REQUEST);
	EXPECT_FRAME(REPLY, read_frame(rig.tty, 0));
	hear(&rig, 8);

	configure(rig.tty, "role=master");
	say(&rig, REPLY);
	write_frame(rig.tty, REQUEST);
	EXPECT_FRAME(NO_FRAME, read_frame(rig.tty, SETTLE_MS));
	EXPECT_EQ(1, counters(rig.tty).stale);
}

TEST(a_swapped_crc_is_counted_and_taken_on_request)
{
	struct rig rig = rig_open(19200, FIFO_PORT);

	say(&rig, hex("0b 03 002a 0004 6b65"));
	EXPECT_FRAME(NO_FRAME, read_frame(rig.tty, SETTLE_MS));
	EXPECT_EQ(1, counters(rig.tty).crc_swapped);
	configure(rig.tty, "crc_order=either");
	say(&rig, hex("0b 03 002a 0004 6b65"));
	EXPECT_FRAME(hex("0b 03 002a 0004 656b"), read_frame(rig.tty, SETTLE_MS));
	EXPECT_TRUE(read_record(rig.rtu, 0).flags & RTU_FLAG_CRC_SWAPPED);
}

TEST(a_rule_spares_a_vendor_frame_the_wait_for_silence)
{
	struct rig rig = rig_open(19200, BYTE_PORT);
	struct frame request = sealed("01 41 0102"), reply = sealed("01 41 03 0a0b0c");

	say(&rig, request);
	EXPECT_FRAME(NO_FRAME, read_frame(rig.tty, 0));
	EXPECT_FRAME(request, read_frame(rig.tty, SETTLE_MS));
	configure(rig.tty, "rules=65:request:6,65:reply:5+u8@2");
	say(&rig, request);
	EXPECT_FRAME(request, read_frame(rig.tty, 0));
	say(&rig, reply);
	EXPECT_FRAME(reply, read_frame(rig.tty, 0));
}

TEST(echo_removal_keeps_a_reply_that_equals_the_request)
{
	struct frame requests[] = { sealed("01 05 0001 ff00"), WRITE, sealed("01 08 0000 a537") };
	struct rig rig = rig_open(19200, ECHO_PORT);

	configure(rig.tty, "echo=on");
	for (size_t i = 0; i < ARRAY_SIZE(requests); i++) {
		write_frame(rig.tty, requests[i]);
		hear(&rig, 8);
		EXPECT_FRAME(NO_FRAME, read_frame(rig.tty, 5));
		say(&rig, requests[i]);
		EXPECT_FRAME(requests[i], read_frame(rig.tty, SETTLE_MS));
		EXPECT_FRAME(NO_FRAME, read_frame(rig.tty, SETTLE_MS));
	}
	EXPECT_EQ(3, counters(rig.tty).echoes);
}

TEST(echo_removal_serves_a_slave)
{
	struct rig rig = rig_open(19200, ECHO_PORT);

	configure(rig.tty, "echo=on role=slave");
	for (int i = 0; i < 3; i++) {
		say(&rig, WRITE);
		EXPECT_FRAME(WRITE, read_frame(rig.tty, SETTLE_MS));
		write_frame(rig.tty, WRITE);
		EXPECT_FRAME(WRITE, hear(&rig, 8));
		EXPECT_FRAME(NO_FRAME, read_frame(rig.tty, 5));
	}
}

TEST(a_changed_or_missing_echo_is_counted)
{
	struct rig rig = rig_open(19200, ECHO_PORT);

	configure(rig.tty, "echo=on");
	write_frame(rig.tty, REQUEST);
	sleep_ns(3 * rig.char_ns);
	write_frame(rig.peer, hex("12"));
	EXPECT_FRAME(NO_FRAME, read_frame(rig.tty, SETTLE_MS));
	EXPECT_EQ(1, counters(rig.tty).collisions);

	sim_configure(rig.tty, FIFO_PORT);
	write_frame(rig.tty, REQUEST);
	sleep_ns(SETTLE_MS * MSEC);
	EXPECT_EQ(1, counters(rig.tty).missing_echoes);
	EXPECT_EQ(0, counters(rig.tty).echoes);
}

TEST(with_echo_off_likely_echoes_are_counted)
{
	struct rig rig = rig_open(19200, ECHO_PORT);

	write_frame(rig.tty, REQUEST);
	sleep_ns(SETTLE_MS * MSEC);
	EXPECT_EQ(1, counters(rig.tty).likely_echoes);

	sim_configure(rig.tty, FIFO_PORT);
	write_frame(rig.tty, WRITE);
	sleep_ns(12 * rig.char_ns);
	say(&rig, WRITE);
	EXPECT_EQ(1, counters(rig.tty).likely_echoes);
}

static void set_listen_only(int fd, bool on)
{
	struct rtu_settings settings = { .mask = RTU_SET_LISTEN_ONLY, .listen_only = on };

	MUST(!ioctl(fd, RTU_IOC_SET_SETTINGS, &settings));
}

TEST(a_port_that_only_listens_refuses_every_send)
{
	struct rig rig = rig_open(19200, BYTE_PORT);

	EXPECT_EQ(0, get_settings(rig.tty).listen_only);
	set_listen_only(rig.rtu, true);
	EXPECT_EQ(1, get_settings(rig.tty).listen_only);
	EXPECT_EQ(EROFS, write_frame(rig.tty, REQUEST));
	EXPECT_EQ(EROFS, write_frame(rig.tty, hex("01")));
	EXPECT_EQ(EROFS, write_frame(rig.rtu, hex("0107")));
	EXPECT_EQ(EROFS, transact(rig.rtu, REQUEST, 100, NULL));
	EXPECT_EQ(EROFS, transact(rig.rtu, BROADCAST, 0, NULL));
	EXPECT_EQ(0, sim_stats(rig.tty).writes);
	say(&rig, REQUEST);
	EXPECT_FRAME(REQUEST, read_frame(rig.tty, 0));
	EXPECT_FRAME(REQUEST, frame_of(read_record(rig.rtu, 0)));

	set_listen_only(rig.tty, false);
	EXPECT_EQ(0, write_frame(rig.tty, REPLY));
	EXPECT_FRAME(REPLY, hear(&rig, 9));
}

TEST(listen_only_stops_senders_that_were_waiting)
{
	struct rig rig = rig_open(19200, BYTE_PORT);
	pid_t first = caller(&rig, REQUEST, 1000, REPLY);
	pid_t second = caller(&rig, OTHER_REQUEST, 1000, OTHER_REPLY);
	pid_t writer = SPAWN(write_frame(rig.tty, WRITE));

	sleep_ns(30 * MSEC);
	set_listen_only(rig.rtu, true);
	say(&rig, REPLY);
	EXPECT_EQ(0, outcome(first));
	EXPECT_EQ(EROFS, outcome(second));
	EXPECT_EQ(EROFS, outcome(writer));
	EXPECT_EQ(1, sim_stats(rig.tty).writes);
}

TEST(listen_only_stops_a_frame_between_its_pieces)
{
	struct rig rig = rig_open(19200, BYTE_PORT);

	EXPECT_EQ(0, write_frame(rig.tty, part_of(REQUEST, 0, 6)));
	set_listen_only(rig.rtu, true);
	EXPECT_EQ(EROFS, write_frame(rig.tty, part_of(REQUEST, 6, 8)));
	EXPECT_EQ(1, sim_stats(rig.tty).writes);
}

TEST_HARNESS_MAIN
