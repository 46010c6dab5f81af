// SPDX-License-Identifier: GPL-2.0
/*
 * The released ABI, as numbers. A line here may be added but never changed,
 * except that reserved fields shrink from the front.
 * This is also built as a 32-bit program, so it uses no helpers.
 */
#include <fcntl.h>
#include <kselftest_harness.h>
#include <linux/rtu.h>
#include <stddef.h>
#include <sys/ioctl.h>

#define AT(type, field, offset)	EXPECT_EQ(offset, offsetof(struct type, field))
#define IS(value, number)	EXPECT_EQ(number, value)

TEST(ioctl_numbers)
{
	IS(RTU_IOC_GET_INFO, 0x8080bd00);
	IS(RTU_IOC_GET_SETTINGS, 0x8100bd01);
	IS(RTU_IOC_SET_SETTINGS, 0x4100bd02);
	IS(RTU_IOC_GET_COUNTERS, 0x8200bd03);
	IS(RTU_IOC_GET_FILTER, 0x8040bd04);
	IS(RTU_IOC_SET_FILTER, 0x4040bd05);
	IS(RTU_IOC_TRANSACT, 0xc260bd06);
	IS(RTU_IOC_GET_USER, 0xc050bd07);
	IS(RTU_IOC_GET_DEVICES, 0x8100bd08);
	IS(RTU_IOC_ADD_NODE, 0xc140bd09);
	IS(RTU_IOC_REMOVE_NODE, 0x4140bd0a);
	IS(RTU_IOC_GET_NODE, 0xc140bd0b);
	IS(RTU_IOC_GET_DEVICE, 0xc080bd0c);
	IS(RTU_IOC_SET_PACE, 0x4050bd0d);
}

TEST(rule_layout)
{
	IS(sizeof(struct rtu_rule), 8);
	AT(rtu_rule, function, 0);
	AT(rtu_rule, kind, 1);
	AT(rtu_rule, count_offset, 2);
	AT(rtu_rule, count_size, 3);
	AT(rtu_rule, base, 4);
	AT(rtu_rule, reserved, 6);
}

TEST(settings_layout)
{
	IS(sizeof(struct rtu_settings), 256);
	AT(rtu_settings, mask, 0);
	AT(rtu_settings, mode, 4);
	AT(rtu_settings, role, 5);
	AT(rtu_settings, echo, 6);
	AT(rtu_settings, crc_order, 7);
	AT(rtu_settings, t15_us, 8);
	AT(rtu_settings, t35_us, 12);
	AT(rtu_settings, latency_us, 16);
	AT(rtu_settings, tx_gap_us, 20);
	AT(rtu_settings, max_age_ms, 24);
	AT(rtu_settings, turnaround_ms, 28);
	AT(rtu_settings, guard_ms, 32);
	AT(rtu_settings, hold_ms, 36);
	AT(rtu_settings, address, 40);
	AT(rtu_settings, rules, 72);
	AT(rtu_settings, listen_only, 200);
	AT(rtu_settings, untuned, 204);
	AT(rtu_settings, reserved, 208);
}

TEST(info_layout)
{
	IS(sizeof(struct rtu_info), 128);
	AT(rtu_info, tty, 0);
	AT(rtu_info, index, 64);
	AT(rtu_info, baud, 68);
	AT(rtu_info, data_bits, 72);
	AT(rtu_info, parity, 73);
	AT(rtu_info, stop_bits, 74);
	AT(rtu_info, char_bits, 75);
	AT(rtu_info, t15_us, 76);
	AT(rtu_info, t35_us, 80);
	AT(rtu_info, latency_us, 84);
	AT(rtu_info, tx_gap_us, 88);
	AT(rtu_info, opens, 92);
	AT(rtu_info, state, 96);
	AT(rtu_info, fifo_idle_us, 100);
	AT(rtu_info, fifo_trigger, 104);
	AT(rtu_info, good_baud, 108);
	AT(rtu_info, good_data_bits, 112);
	AT(rtu_info, good_parity, 113);
	AT(rtu_info, good_stop_bits, 114);
	AT(rtu_info, padding, 115);
	AT(rtu_info, reserved, 116);
}

TEST(counters_layout)
{
	IS(sizeof(struct rtu_counters), 512);
	AT(rtu_counters, rx_bytes, 0);
	AT(rtu_counters, frame_bytes, 8);
	AT(rtu_counters, echo_bytes, 16);
	AT(rtu_counters, rejected_bytes, 24);
	AT(rtu_counters, rx_batches, 32);
	AT(rtu_counters, rx_frames, 40);
	AT(rtu_counters, recovered, 48);
	AT(rtu_counters, broadcasts, 56);
	AT(rtu_counters, exceptions, 64);
	AT(rtu_counters, naks, 72);
	AT(rtu_counters, busy, 80);
	AT(rtu_counters, crc_swapped, 88);
	AT(rtu_counters, crc_errors, 96);
	AT(rtu_counters, runts, 104);
	AT(rtu_counters, oversize, 112);
	AT(rtu_counters, strays, 120);
	AT(rtu_counters, gap_errors, 128);
	AT(rtu_counters, parity_errors, 136);
	AT(rtu_counters, framing_errors, 144);
	AT(rtu_counters, breaks, 152);
	AT(rtu_counters, overruns, 160);
	AT(rtu_counters, echoes, 168);
	AT(rtu_counters, collisions, 176);
	AT(rtu_counters, missing_echoes, 184);
	AT(rtu_counters, likely_echoes, 192);
	AT(rtu_counters, tty_frames, 200);
	AT(rtu_counters, filtered, 208);
	AT(rtu_counters, queue_full, 216);
	AT(rtu_counters, expired, 224);
	AT(rtu_counters, stale, 232);
	AT(rtu_counters, flushed, 240);
	AT(rtu_counters, records_lost, 248);
	AT(rtu_counters, tx_bytes, 256);
	AT(rtu_counters, tx_frames, 264);
	AT(rtu_counters, tx_busy, 272);
	AT(rtu_counters, tx_stalled, 280);
	AT(rtu_counters, transactions, 288);
	AT(rtu_counters, timeouts, 296);
	AT(rtu_counters, late_replies, 304);
	AT(rtu_counters, unattended, 312);
	AT(rtu_counters, tx_invalid, 320);
	AT(rtu_counters, withdrawn, 328);
	AT(rtu_counters, other_requests, 336);
	AT(rtu_counters, surplus_replies, 344);
	AT(rtu_counters, reserved, 352);
}

TEST(record_layout)
{
	IS(sizeof(struct rtu_record), 304);
	AT(rtu_record, start_ns, 0);
	AT(rtu_record, end_ns, 8);
	AT(rtu_record, lost, 16);
	AT(rtu_record, flags, 20);
	AT(rtu_record, len, 24);
	AT(rtu_record, type, 26);
	AT(rtu_record, reason, 27);
	AT(rtu_record, pid, 28);
	AT(rtu_record, node, 32);
	AT(rtu_record, face, 34);
	AT(rtu_record, reserved, 35);
	AT(rtu_record, data, 40);
}

TEST(filter_layout)
{
	IS(sizeof(struct rtu_filter), 64);
	AT(rtu_filter, types, 0);
	AT(rtu_filter, reserved, 4);
	AT(rtu_filter, address, 32);
}

TEST(transaction_layout)
{
	IS(sizeof(struct rtu_transaction), 608);
	AT(rtu_transaction, flags, 0);
	AT(rtu_transaction, timeout_ms, 4);
	AT(rtu_transaction, len, 8);
	AT(rtu_transaction, reserved, 12);
	AT(rtu_transaction, sent_ns, 32);
	AT(rtu_transaction, request, 40);
	AT(rtu_transaction, reply, 304);
}

TEST(user_layout)
{
	IS(sizeof(struct rtu_user), 80);
	AT(rtu_user, id, 0);
	AT(rtu_user, age_ns, 8);
	AT(rtu_user, bus_ns, 16);
	AT(rtu_user, requests, 24);
	AT(rtu_user, timeouts, 32);
	AT(rtu_user, pid, 40);
	AT(rtu_user, baud, 44);
	AT(rtu_user, face, 48);
	AT(rtu_user, data_bits, 49);
	AT(rtu_user, parity, 50);
	AT(rtu_user, stop_bits, 51);
	AT(rtu_user, node, 52);
	AT(rtu_user, reserved, 56);
}

TEST(devices_layout)
{
	IS(sizeof(struct rtu_devices), 256);
	AT(rtu_devices, unanswered, 0);
}

TEST(device_info_layout)
{
	IS(sizeof(struct rtu_device_info), 128);
	AT(rtu_device_info, address, 0);
	AT(rtu_device_info, health, 4);
	AT(rtu_device_info, requests, 8);
	AT(rtu_device_info, replies, 16);
	AT(rtu_device_info, timeouts, 24);
	AT(rtu_device_info, exceptions, 32);
	AT(rtu_device_info, damaged, 40);
	AT(rtu_device_info, late, 48);
	AT(rtu_device_info, heard_ns, 56);
	AT(rtu_device_info, usual_us, 64);
	AT(rtu_device_info, worst_us, 68);
	AT(rtu_device_info, interval_ms, 72);
	AT(rtu_device_info, gap_ms, 76);
	AT(rtu_device_info, hold_ms, 80);
	AT(rtu_device_info, reserved, 84);
}

TEST(pace_layout)
{
	IS(sizeof(struct rtu_pace_settings), 80);
	AT(rtu_pace_settings, mask, 0);
	AT(rtu_pace_settings, interval_ms, 4);
	AT(rtu_pace_settings, gap_ms, 8);
	AT(rtu_pace_settings, hold_ms, 12);
	AT(rtu_pace_settings, address, 16);
	AT(rtu_pace_settings, reserved, 48);
}

TEST(profile_layout)
{
	IS(sizeof(struct rtu_profile), 128);
	AT(rtu_profile, mask, 0);
	AT(rtu_profile, access, 4);
	AT(rtu_profile, priority, 5);
	AT(rtu_profile, line, 6);
	AT(rtu_profile, write, 7);
	AT(rtu_profile, owner, 8);
	AT(rtu_profile, group, 12);
	AT(rtu_profile, mode, 16);
	AT(rtu_profile, address, 20);
	AT(rtu_profile, serve, 52);
	AT(rtu_profile, reserved, 84);
}

TEST(node_layout)
{
	IS(sizeof(struct rtu_node), 320);
	AT(rtu_node, name, 0);
	AT(rtu_node, number, 64);
	AT(rtu_node, port, 68);
	AT(rtu_node, clients, 72);
	AT(rtu_node, padding, 76);
	AT(rtu_node, requests, 80);
	AT(rtu_node, refused, 88);
	AT(rtu_node, withdrawn, 96);
	AT(rtu_node, portless, 104);
	AT(rtu_node, profile, 112);
	AT(rtu_node, reserved, 240);
}

TEST(constants)
{
	IS(RTU_LDISC, 29);
	IS(RTU_FRAME_MIN, 4);
	IS(RTU_FRAME_MAX, 261);
	IS(RTU_LONG_FRAME_MAX, 1024);
	IS(RTU_CRC_SIZE, 2);
	IS(RTU_DATA_SIZE, 264);
	IS(RTU_ADDRESS_SET_SIZE, 32);
	IS(RTU_PORTS_MAX, 256);
	IS(RTU_READERS_MAX, 64);
	IS(RTU_CLIENTS_MAX, 256);
	IS(RTU_RULES_MAX, 16);
	IS(RTU_SILENCE_MIN_US, 50);
	IS(RTU_TIME_MAX_US, 2000000);
	IS(RTU_WAIT_MAX_MS, 60000);
	IS(RTU_AGE_MAX_MS, 3600000);
	IS(RTU_AUTO, 0xffffffff);
	IS(RTU_MODE_ADAPTIVE, 0);
	IS(RTU_MODE_STRICT, 1);
	IS(RTU_ROLE_ANY, 0);
	IS(RTU_ROLE_MASTER, 1);
	IS(RTU_ROLE_SLAVE, 2);
	IS(RTU_CRC_STANDARD, 0);
	IS(RTU_CRC_EITHER, 1);
	IS(RTU_REQUEST, 0);
	IS(RTU_REPLY, 1);
	IS(RTU_SET_MODE, 0x1);
	IS(RTU_SET_ROLE, 0x2);
	IS(RTU_SET_ECHO, 0x4);
	IS(RTU_SET_CRC_ORDER, 0x8);
	IS(RTU_SET_T15, 0x10);
	IS(RTU_SET_T35, 0x20);
	IS(RTU_SET_LATENCY, 0x40);
	IS(RTU_SET_TX_GAP, 0x80);
	IS(RTU_SET_MAX_AGE, 0x100);
	IS(RTU_SET_TURNAROUND, 0x200);
	IS(RTU_SET_GUARD, 0x400);
	IS(RTU_SET_HOLD, 0x800);
	IS(RTU_SET_ADDRESS, 0x1000);
	IS(RTU_SET_RULES, 0x2000);
	IS(RTU_SET_LISTEN_ONLY, 0x4000);
	IS(RTU_SET_UNTUNED, 0x8000);
	IS(RTU_STATE_EXCLUSIVE, 0x1);
	IS(RTU_STATE_STOPPED, 0x2);
	IS(RTU_STATE_ECHO, 0x4);
	IS(RTU_STATE_NO_ECHO, 0x8);
	IS(RTU_STATE_LOW_LATENCY, 0x10);
	IS(RTU_RECORD_RX, 0);
	IS(RTU_RECORD_TX, 1);
	IS(RTU_RECORD_REJECT, 2);
	IS(RTU_REASON_NONE, 0);
	IS(RTU_REASON_CRC, 1);
	IS(RTU_REASON_RUNT, 2);
	IS(RTU_REASON_OVERSIZE, 3);
	IS(RTU_REASON_STRAY, 4);
	IS(RTU_REASON_GAP, 5);
	IS(RTU_REASON_PARITY, 6);
	IS(RTU_REASON_FRAMING, 7);
	IS(RTU_REASON_BREAK, 8);
	IS(RTU_REASON_OVERRUN, 9);
	IS(RTU_REASON_ECHO, 10);
	IS(RTU_FLAG_REQUEST, 0x1);
	IS(RTU_FLAG_REPLY, 0x2);
	IS(RTU_FLAG_CRC_SWAPPED, 0x4);
	IS(RTU_FLAG_RECOVERED, 0x8);
	IS(RTU_FLAG_TRANSACTION, 0x10);
	IS(RTU_FLAG_LATE, 0x20);
	IS(RTU_FLAG_PART, 0x40);
	IS(RTU_FLAG_MORE, 0x80);
	IS(RTU_FLAG_MAYBE_ECHO, 0x100);
	IS(RTU_WANT_RX, 0x1);
	IS(RTU_WANT_TX, 0x2);
	IS(RTU_WANT_REJECT, 0x4);
	IS(RTU_FACE_TTY, 0);
	IS(RTU_FACE_NATIVE, 1);
	IS(RTU_FACE_SHARED, 2);
	IS(RTU_NODES_MAX, 256);
	IS(RTU_NAME_SIZE, 64);
	IS(RTU_HEALTH_UNKNOWN, 0);
	IS(RTU_HEALTH_ANSWERING, 1);
	IS(RTU_HEALTH_FLAKY, 2);
	IS(RTU_HEALTH_ABSENT, 3);
	IS(RTU_PACE_INTERVAL, 0x1);
	IS(RTU_PACE_GAP, 0x2);
	IS(RTU_PACE_HOLD, 0x4);
	IS(RTU_ACCESS_ALL, 0);
	IS(RTU_ACCESS_READ, 1);
	IS(RTU_PRIORITY_NORMAL, 0);
	IS(RTU_PRIORITY_HIGH, 1);
	IS(RTU_PRIORITY_LOW, 2);
	IS(RTU_LINE_AUTO, 0);
	IS(RTU_LINE_CLIENT, 1);
	IS(RTU_LINE_PORT, 2);
	IS(RTU_WRITE_AUTO, 0);
	IS(RTU_WRITE_WAIT, 1);
	IS(RTU_WRITE_QUEUE, 2);
	IS(RTU_NODE_ACCESS, 0x1);
	IS(RTU_NODE_ADDRESS, 0x2);
	IS(RTU_NODE_PRIORITY, 0x4);
	IS(RTU_NODE_SERVE, 0x8);
	IS(RTU_NODE_LINE, 0x10);
	IS(RTU_NODE_WRITE, 0x20);
	IS(RTU_NODE_OWNER, 0x40);
	IS(RTU_NODE_GROUP, 0x80);
	IS(RTU_NODE_MODE, 0x100);
}

TEST(every_ioctl_reaches_the_module)
{
	struct rtu_settings change = { .mask = RTU_SET_GUARD, .guard_ms = 7 }, settings;
	struct rtu_transaction broadcast = { .len = 6, .request = { 0, 6, 0, 1, 0, 2 } };
	int tty = open("/dev/ttySIM0", O_RDWR | O_NOCTTY), ldisc = RTU_LDISC, faces[2], waiting;
	struct rtu_counters counters;
	struct rtu_devices devices;
	struct rtu_user user = {};
	struct rtu_filter filter;
	struct rtu_info info;

	ASSERT_EQ(0, ioctl(tty, TIOCSETD, &ldisc));
	faces[0] = tty;
	faces[1] = open("/dev/rtu0", O_RDWR);
	ASSERT_EQ(0, ioctl(faces[1], RTU_IOC_TRANSACT, &broadcast));
	EXPECT_NE(0, broadcast.sent_ns);
	ASSERT_EQ(0, ioctl(faces[1], RTU_IOC_GET_FILTER, &filter));
	EXPECT_EQ(RTU_WANT_RX, filter.types);
	EXPECT_EQ(0, ioctl(faces[1], RTU_IOC_SET_FILTER, &filter));
	EXPECT_EQ(0, ioctl(faces[1], RTU_IOC_GET_DEVICES, &devices));
	EXPECT_EQ(0, ioctl(faces[1], RTU_IOC_GET_USER, &user));
	EXPECT_EQ(0, ioctl(tty, FIONREAD, &waiting));
	EXPECT_EQ(0, ioctl(tty, TIOCOUTQ, &waiting));

	for (int i = 0; i < 2; i++, change.guard_ms++) {
		ASSERT_EQ(0, ioctl(faces[i], RTU_IOC_GET_INFO, &info));
		EXPECT_STREQ("ttySIM0", info.tty);
		ASSERT_EQ(0, ioctl(faces[i], RTU_IOC_SET_SETTINGS, &change));
		ASSERT_EQ(0, ioctl(faces[i], RTU_IOC_GET_SETTINGS, &settings));
		EXPECT_EQ(change.guard_ms, settings.guard_ms);
		ASSERT_EQ(0, ioctl(faces[i], RTU_IOC_GET_COUNTERS, &counters));
		EXPECT_EQ(8, counters.tx_bytes);
	}
}

TEST(ioctls_of_nodes_and_devices_reach_the_module)
{
	struct rtu_pace_settings pace = {
		.mask = RTU_PACE_GAP, .gap_ms = 7, .address = { 1 << 3 },
	};
	int tty = open("/dev/ttySIM0", O_RDWR | O_NOCTTY), ldisc = RTU_LDISC, rtu, control;
	struct rtu_node node = { .name = "abi" }, found = {};
	struct rtu_device_info device = {};

	ASSERT_EQ(0, ioctl(tty, TIOCSETD, &ldisc));
	rtu = open("/dev/rtu0", O_RDWR);
	control = open("/dev/rtu-control", O_RDWR);
	ASSERT_EQ(0, ioctl(rtu, RTU_IOC_SET_PACE, &pace));
	ASSERT_EQ(0, ioctl(rtu, RTU_IOC_GET_DEVICE, &device));
	EXPECT_EQ(3, device.address);
	EXPECT_EQ(7, device.gap_ms);
	ASSERT_EQ(0, ioctl(rtu, RTU_IOC_ADD_NODE, &node));
	EXPECT_EQ(0, ioctl(control, RTU_IOC_GET_NODE, &found));
	EXPECT_STREQ("abi", found.name);
	EXPECT_EQ(0, ioctl(control, RTU_IOC_REMOVE_NODE, &node));
}

TEST_HARNESS_MAIN
