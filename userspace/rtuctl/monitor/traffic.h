/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_TRAFFIC_H
#define RTUCTL_TRAFFIC_H

#include "modbus/whole.h"
#include "monitor/figures.h"

struct device {
	struct record request;	/* the last one */
	bool pending;			/* which has had no reply */
	struct rtu_device_info figures;
	uint64_t responses, response_sum_us, response_min_us, response_max_us;
};

/* What a stream of records tells about a bus. It starts as zeros. */
struct traffic {
	struct device devices[ADDRESSES];
	struct device *awaited;		/* whose turn it is to answer, or NULL */
	unsigned long long bytes, frames, errors, lost;
};

const struct record *traffic_add(struct traffic *traffic, const struct record *record);
/* Stands in for figures_take() at the figures' time, where the module is too old for that. */
void traffic_figures(const struct traffic *traffic, struct figures *figures);
uint64_t response_us(const struct record *request, const struct record *reply);

#endif /* RTUCTL_TRAFFIC_H */
