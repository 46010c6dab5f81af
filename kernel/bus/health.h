/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_HEALTH_H
#define _RTU_HEALTH_H

#include "../framer/framer.h"

/**
 * struct rtu_figures - a device's record, which is only reported and decides nothing
 * @requests: as in &struct rtu_device_info
 * @replies: likewise
 * @timeouts: likewise
 * @exceptions: likewise
 * @damaged: likewise
 * @late: likewise
 * @heard_ns: likewise
 * @usual_us: likewise
 * @worst_us: likewise
 * @failures: a bit for each of its last 16 outcomes, which is set for a timeout
 */
struct rtu_figures {
	u64 requests;
	u64 replies;
	u64 timeouts;
	u64 exceptions;
	u64 damaged;
	u64 late;
	u64 heard_ns;
	u32 usual_us;
	u32 worst_us;
	u16 failures;
};

struct rtu_device;

void rtu_figures_add_timeout(struct rtu_figures *figures);
void rtu_figures_add_reply(struct rtu_figures *figures, const struct rtu_frame *reply, bool late);
void rtu_figures_add_response(struct rtu_figures *figures, u32 response_us);
bool rtu_device_describe(const struct rtu_device *device, struct rtu_device_info *info);

#endif /* _RTU_HEALTH_H */
