// SPDX-License-Identifier: GPL-2.0
/*
 * What status says of a port's tuning.
 */
#include "monitor/tuning.h"

#include "test.h"

#define AT_9600		.baud = 9600, .char_bits = 11, .t35_us = 4011, .tx_gap_us = 4011
#define AT_115200	.baud = 115200, .char_bits = 11, .t35_us = 1750, .tx_gap_us = 1750
#define POLLS		"\n  Polls of 10 registers: up to "

static const char *said(const struct snapshot *snapshot)
{
	static char text[512];
	FILE *file = fmemopen(text, sizeof(text), "w");

	tuning_print(file, snapshot);
	fclose(file);
	return text;
}

#define SAID(...)	said(&(struct snapshot){ __VA_ARGS__ })

TEST(an_ftdi_shows_its_timer_and_what_that_is_worth)
{
	EXPECT_STREQ("Tuning: the adapter's latency timer is held at 1 ms." POLLS
		     "139.8 a second, 93% of the wire's limit; 68.3 untuned.\n",
		     SAID(.info = { AT_115200, .state = RTU_STATE_LOW_LATENCY },
			  .latency_timer_ms = 1));
	EXPECT_STREQ("Tuning is off: the adapter's latency timer is at 16 ms." POLLS
		     "68.3 a second, 45% of the wire's limit; 139.8 with tune=on.\n",
		     SAID(.info = { AT_115200 }, .settings.untuned = 1, .latency_timer_ms = 16));
}

TEST(a_timer_that_was_low_before_is_no_gain)
{
	EXPECT_STREQ("Tuning: the adapter's latency timer is at 1 ms." POLLS
		     "139.8 a second, 93% of the wire's limit.\n",
		     SAID(.info = { AT_115200 }, .latency_timer_ms = 1));
}

TEST(a_fifo_shows_whether_its_timeout_counts)
{
	EXPECT_STREQ("Tuning: the FIFO's idle timeout of 4375 us counts towards t3.5." POLLS
		     "21.6 a second, 99% of the wire's limit; 19.9 untuned.\n",
		     SAID(.info = { AT_9600, .fifo_idle_us = 4375 }));
	EXPECT_HAS(SAID(.info = { AT_9600, .fifo_idle_us = 4375 }, .settings.untuned = 1),
		   "does not count towards t3.5." POLLS
		   "19.9 a second, 91% of the wire's limit; 21.6 with tune=on.\n");
}

TEST(a_long_gap_before_sending_shows_in_the_rate)
{
	struct rtu_info info = { AT_9600 };

	info.tx_gap_us = 40000;
	EXPECT_STREQ("Tuning: this port offers nothing to tune." POLLS
		     "12.2 a second, 56% of the wire's limit.\n",
		     SAID(.info = info));
}

TEST_HARNESS_MAIN
