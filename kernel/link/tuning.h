/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_TUNING_H
#define _RTU_TUNING_H

#include <linux/mutex.h>

#include "link.h"

/**
 * struct rtu_tuning - what we have changed in the driver
 * @link: the link
 * @mutex: held while the driver is asked; taken before the line's lock
 * @low_latency: we have set ASYNC_LOW_LATENCY; changes under both locks
 */
struct rtu_tuning {
	struct rtu_link *link;
	struct mutex mutex;	/* see "Locking and lifetimes" in port.h */
	bool low_latency;
};

void rtu_tuning_init(struct rtu_tuning *tuning, struct rtu_link *link);
void rtu_tuning_update(struct rtu_tuning *tuning);

#endif /* _RTU_TUNING_H */
