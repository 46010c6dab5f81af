/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_TIMING_H
#define _RTU_TIMING_H

#include <linux/rtu.h>
#include <linux/types.h>

/* The times in force on a port. */
struct rtu_timing {
	u64 char_ns;
	u64 t15_ns;
	u64 t35_ns;
	u64 latency_ns;
	u64 tx_gap_ns;
};

void rtu_timing_init(struct rtu_timing *timing, const struct rtu_settings *settings,
		     unsigned int baud, unsigned int char_bits);

#endif /* _RTU_TIMING_H */
