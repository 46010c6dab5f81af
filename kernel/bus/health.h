/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_HEALTH_H
#define _RTU_HEALTH_H

#include "../framer/framer.h"

/* A port has 256 records, so they are packed. At 1,000 a second, a count lasts for 34 years. */
#define RTU_COUNT_BITS	40

/**
 * struct rtu_figures - a device's record, which is only reported and decides nothing
 * @requests: as in &struct rtu_device_info
 * @replies: likewise
 * @timeouts: likewise
 * @exceptions: likewise
 * @damaged: likewise
 * @late: likewise
 * @failures: a bit for each of its last 16 outcomes, which is set for a timeout
 * @heard_ns: likewise
 * @usual_us: likewise
 * @worst_us: likewise
 */
struct rtu_figures {
	u64 requests : RTU_COUNT_BITS;
	u64 replies : RTU_COUNT_BITS;
	u64 timeouts : RTU_COUNT_BITS;
	u64 exceptions : RTU_COUNT_BITS;
	u64 damaged : RTU_COUNT_BITS;
	u64 late : RTU_COUNT_BITS;
	u16 failures;
	u64 heard_ns;
	u32 usual_us;
	u32 worst_us;
} __packed;

struct rtu_device;

void rtu_figures_add_timeout(struct rtu_figures *figures);
void rtu_figures_add_reply(struct rtu_figures *figures, const struct rtu_frame *reply, bool late);
void rtu_figures_add_response(struct rtu_figures *figures, u32 response_us);
bool rtu_device_describe(const struct rtu_device *device, struct rtu_device_info *info);

#endif /* _RTU_HEALTH_H */
