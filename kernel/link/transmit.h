/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_TRANSMIT_H
#define _RTU_TRANSMIT_H

#include <linux/types.h>
#include <linux/workqueue.h>

struct rtu_link;
struct rtu_request;

/**
 * enum rtu_stage - where our last frame is
 * @RTU_STAGE_SENT: with the driver or beyond; the bus has been told
 * @RTU_STAGE_FEEDING: the driver has yet to take some of it
 * @RTU_STAGE_MEASURING: the driver is being asked when it leaves, to learn the lag
 * @RTU_STAGE_HELD_UP: the driver was found to hold it long after it should have left
 */
enum rtu_stage {
	RTU_STAGE_SENT,
	RTU_STAGE_FEEDING,
	RTU_STAGE_MEASURING,
	RTU_STAGE_HELD_UP,
};

/**
 * struct rtu_transmitter - what the driver is doing for us
 * @work: steps when no writer does, and makes the calls that sleep
 * @stepping: a task is in a step, which may drop the lock to call the driver
 * @stage: where our last frame is
 * @unfed: the bytes of it that the driver has yet to take
 * @unfed_len: how many
 * @drained: the driver has said that it has left
 * @reckoned_ns: when it should have
 * @lag_known: @lag_ns has been measured, and nothing has failed since
 * @lag_ns: how much later than reckoned a frame leaves
 * @retry_ns: the driver is not asked again before this
 * @stall_ns: when a driver that is being waited for counts as stalled, or 0
 * @called_ns: when a writer was woken to step, or 0
 * @room: the most that the driver has offered to take at once
 */
struct rtu_transmitter {
	struct work_struct work;
	bool stepping;
	enum rtu_stage stage;
	const u8 *unfed;
	unsigned int unfed_len;
	bool drained;
	u64 reckoned_ns;
	bool lag_known;
	u64 lag_ns;
	u64 retry_ns;
	u64 stall_ns;
	u64 called_ns;
	unsigned int room;
};

void rtu_transmit_init(struct rtu_transmitter *tx);
u64 rtu_transmit_schedule_locked(struct rtu_link *link);
void rtu_transmit_step_locked(struct rtu_link *link, const struct rtu_request *own);
bool rtu_transmit_abandon_locked(struct rtu_link *link);

#endif /* _RTU_TRANSMIT_H */
