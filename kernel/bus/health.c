// SPDX-License-Identifier: GPL-2.0
/*
 * The figures that RTU_IOC_GET_DEVICE reports.
 */
#include <linux/minmax.h>

#include "device.h"

void rtu_figures_add_timeout(struct rtu_figures *figures)
{
	figures->timeouts++;
	figures->failures = figures->failures << 1 | 1;
}

void rtu_figures_add_reply(struct rtu_figures *figures, const struct rtu_frame *reply, bool late)
{
	figures->replies++;
	figures->heard_ns = reply->end_ns;
	if (reply->data[1] & MODBUS_EXCEPTION)
		figures->exceptions++;
	if (late)
		figures->late++;
	else
		figures->failures <<= 1;
}

void rtu_figures_add_response(struct rtu_figures *figures, u32 response_us)
{
	if (figures->usual_us)
		figures->usual_us = (7 * figures->usual_us + response_us) / 8;
	else
		figures->usual_us = response_us;
	figures->worst_us = max(figures->worst_us, response_us);
}

static enum rtu_health health_of(const struct rtu_device *device)
{
	const struct rtu_figures *figures = &device->figures;

	if (rtu_device_absent(device))
		return RTU_HEALTH_ABSENT;
	if (figures->failures)
		return RTU_HEALTH_FLAKY;
	return figures->replies > figures->late ? RTU_HEALTH_ANSWERING : RTU_HEALTH_UNKNOWN;
}

/* Fills in @info but for its address. Says whether there is anything to tell. */
bool rtu_device_describe(const struct rtu_device *device, struct rtu_device_info *info)
{
	const struct rtu_figures *figures = &device->figures;

	*info = (struct rtu_device_info) {
		.health = health_of(device),
		.requests = figures->requests,
		.replies = figures->replies,
		.timeouts = figures->timeouts,
		.exceptions = figures->exceptions,
		.damaged = figures->damaged,
		.late = figures->late,
		.heard_ns = figures->heard_ns,
		.usual_us = figures->usual_us,
		.worst_us = figures->worst_us,
		.interval_ms = device->interval_ms,
		.gap_ms = device->gap_ms,
		.hold_ms = device->hold_ms,
	};
	return info->requests || info->replies || info->interval_ms || info->gap_ms ||
	       info->hold_ms;
}
