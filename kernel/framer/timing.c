// SPDX-License-Identifier: GPL-2.0
/*
 * From a line's speed and a port's settings to nanoseconds.
 */
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/time64.h>

#include "timing.h"

/* termios takes any number. Slower lines are timed as this one. */
#define BAUD_MIN	50U

/* Above this speed the specification fixes both silences. */
#define BAUD_FIXED	19200
#define T15_FIXED_NS	(750 * NSEC_PER_USEC)
#define T35_FIXED_NS	(1750 * NSEC_PER_USEC)

/*
 * What an untuned port may sit on: the 32 bytes of a FIFO or USB packet, and
 * an FTDI's 16 ms latency timer with some time for the tty's worker to run.
 */
#define LATENCY_CHARS	32
#define LATENCY_NS	(20 * NSEC_PER_MSEC)

static u64 setting_ns(u32 us, u64 automatic_ns)
{
	return us == RTU_AUTO ? automatic_ns : (u64)us * NSEC_PER_USEC;
}

void rtu_timing_init(struct rtu_timing *timing, const struct rtu_settings *settings,
		     unsigned int baud, unsigned int char_bits)
{
	u64 char_ns = div_u64((u64)char_bits * NSEC_PER_SEC, max(baud, BAUD_MIN));
	bool fixed = baud > BAUD_FIXED;
	u64 t15_ns = setting_ns(settings->t15_us, fixed ? T15_FIXED_NS : char_ns * 3 / 2);
	u64 t35_ns = setting_ns(settings->t35_us, fixed ? T35_FIXED_NS : char_ns * 7 / 2);

	timing->char_ns = char_ns;
	timing->t15_ns = min(t15_ns, t35_ns);
	timing->t35_ns = t35_ns;
	timing->latency_ns = setting_ns(settings->latency_us, LATENCY_CHARS * char_ns + LATENCY_NS);
	timing->tx_gap_ns = max(setting_ns(settings->tx_gap_us, 0), t35_ns);
}
