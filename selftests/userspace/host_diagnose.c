// SPDX-License-Identifier: GPL-2.0
/*
 * The causes that status names, and those that it must not.
 */
#include "monitor/diagnose.h"

#include "test.h"

#define HEALTHY	.rx_bytes = 10000, .frame_bytes = 10000, .rx_frames = 1000, .tx_frames = 1000, \
		.transactions = 1000, .rx_batches = 1000
#define DEAF	.rx_bytes = 800, .rejected_bytes = 800

static const char *causes(const struct rtu_settings *settings, const struct rtu_counters *counters)
{
	const struct snapshot snapshot = { .settings = *settings, .counters = *counters };
	const struct fault *fault = NULL;
	static char text[256];
	int len = 0;

	text[0] = '\0';
	while ((fault = diagnose(&snapshot, fault)))
		len += sprintf(text + len, "%s%s", len ? " " : "", fault->cause);
	return text;
}

#define CAUSES(settings, ...)	causes(settings, &(struct rtu_counters){ __VA_ARGS__ })

static const struct rtu_settings plain, strict = { .mode = RTU_MODE_STRICT };
static const struct rtu_settings cured = { .echo = 1, .crc_order = RTU_CRC_EITHER };

TEST(a_healthy_or_idle_port_has_no_fault)
{
	EXPECT_STREQ("", CAUSES(&plain, 0));
	EXPECT_STREQ("", CAUSES(&plain, HEALTHY));
	EXPECT_STREQ("", CAUSES(&strict, HEALTHY));
	EXPECT_STREQ("", CAUSES(&plain, HEALTHY, .crc_errors = 3, .strays = 3, .likely_echoes = 1));
	EXPECT_STREQ("", CAUSES(&plain, HEALTHY, .expired = 900, .queue_full = 50));
}

TEST(garbage_points_to_baud_rate_or_parity)
{
	EXPECT_STREQ("baud", CAUSES(&plain, DEAF, .crc_errors = 100));
	EXPECT_STREQ("baud", CAUSES(&plain, DEAF, .oversize = 1));
	EXPECT_STREQ("baud", CAUSES(&plain, DEAF, .framing_errors = 40, .parity_errors = 60,
				    .breaks = 9));
	EXPECT_STREQ("parity", CAUSES(&plain, DEAF, .parity_errors = 100));
}

TEST(some_damage_points_to_the_wiring)
{
	EXPECT_STREQ("noise", CAUSES(&plain, HEALTHY, .crc_errors = 30, .rejected_bytes = 300));
	EXPECT_STREQ("bias", CAUSES(&plain, HEALTHY, .strays = 200, .rejected_bytes = 200));
	EXPECT_STREQ("bias", CAUSES(&plain, DEAF, .breaks = 800));
	EXPECT_STREQ("overrun", CAUSES(&plain, HEALTHY, .overruns = 30));
}

TEST(a_swapped_crc_is_not_taken_for_garbage)
{
	EXPECT_STREQ("crc_order", CAUSES(&plain, DEAF, .crc_errors = 100, .crc_swapped = 100));
}

TEST(batches_are_a_fault_only_in_strict_mode)
{
	EXPECT_STREQ("fifo", CAUSES(&strict, DEAF, .rx_batches = 100, .crc_errors = 100));
	EXPECT_STREQ("fifo", CAUSES(&strict, HEALTHY, .gap_errors = 100));
	EXPECT_STREQ("gaps", CAUSES(&strict, DEAF, .gap_errors = 100));
}

TEST(echo_is_judged_by_its_setting)
{
	EXPECT_STREQ("echo", CAUSES(&plain, HEALTHY, .likely_echoes = 1000));
	EXPECT_STREQ("no_echo", CAUSES(&cured, HEALTHY, .missing_echoes = 1000));
	EXPECT_STREQ("no_echo", CAUSES(&cured, HEALTHY, .collisions = 1000));
	EXPECT_STREQ("collision", CAUSES(&cured, HEALTHY, .echoes = 950, .collisions = 50));
}

TEST(a_cured_fault_is_left_out)
{
	EXPECT_STREQ("", CAUSES(&cured, HEALTHY, .likely_echoes = 500, .crc_errors = 100,
				.crc_swapped = 600));
}

TEST(trouble_in_sending_is_named)
{
	EXPECT_STREQ("silence", CAUSES(&plain, .tx_frames = 5));
	EXPECT_STREQ("late", CAUSES(&plain, HEALTHY, .late_replies = 50));
	EXPECT_STREQ("busy", CAUSES(&plain, .tx_busy = 1));
	EXPECT_STREQ("stalled", CAUSES(&plain, .tx_stalled = 1));
}

TEST(faults_are_weighed)
{
	EXPECT_STREQ("", CAUSES(&plain, .rx_bytes = 7, .rejected_bytes = 7, .crc_errors = 1));
	EXPECT_STREQ("", CAUSES(&plain, HEALTHY, .timeouts = 5));
	EXPECT_STREQ("timeouts", CAUSES(&plain, .rx_bytes = 7, .frame_bytes = 7, .rx_frames = 1,
					.tx_frames = 6, .transactions = 6, .timeouts = 5));
}

TEST(a_filter_is_a_fault_only_for_a_master)
{
	struct rtu_settings settings = { .role = RTU_ROLE_SLAVE, .address = { 3 } };

	EXPECT_STREQ("", CAUSES(&settings, HEALTHY, .filtered = 500));
	settings.role = RTU_ROLE_MASTER;
	EXPECT_STREQ("filter", CAUSES(&settings, HEALTHY, .filtered = 500));
	memset(settings.address, 0xff, sizeof(settings.address));
	EXPECT_STREQ("", CAUSES(&settings, HEALTHY, .filtered = 500));
}

static const char *first_cause(const struct snapshot *snapshot)
{
	const struct fault *fault = diagnose(snapshot, NULL);

	return fault ? fault->cause : "";
}

TEST(slaves_on_one_tty_are_told_from_masters)
{
	static struct snapshot port = { .info.opens = 3, .user_count = 1 };

	memset(port.settings.address, 0xff, sizeof(port.settings.address));
	port.users[0] = (struct rtu_user){ .face = RTU_FACE_TTY, .requests = 50 };
	EXPECT_STREQ("two_readers", first_cause(&port));
	port.settings.role = RTU_ROLE_SLAVE;
	EXPECT_STREQ("two_slaves", first_cause(&port));
	port.settings.role = RTU_ROLE_MASTER;
	EXPECT_STREQ("two_readers", first_cause(&port));
}

TEST(a_line_is_a_fault_only_where_the_client_does_not_get_it)
{
	static struct snapshot port = { .user_count = 1, .nodes.count = 2 };
	struct rtu_profile *profile = &port.nodes.nodes[0].profile;

	port.nodes.nodes[0].number = 7;
	port.nodes.nodes[1].number = 8;
	port.users[0] = (struct rtu_user){ .face = RTU_FACE_SHARED, .baud = 9600 };
	EXPECT_STREQ("other_line", first_cause(&port));
	port.users[0].node = 7;
	EXPECT_STREQ("", first_cause(&port));
	profile->access = RTU_ACCESS_READ;
	EXPECT_STREQ("other_line", first_cause(&port));
	profile->line = RTU_LINE_CLIENT;
	EXPECT_STREQ("", first_cause(&port));
	rtu_address_add(port.nodes.nodes[1].profile.serve, 5);
	EXPECT_STREQ("other_line", first_cause(&port));
}

TEST_HARNESS_MAIN
