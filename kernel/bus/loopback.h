/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_LOOPBACK_H
#define _RTU_LOOPBACK_H

#include "../framer/framer.h"

/**
 * enum rtu_copy - what a received frame is to the request that we sent last
 * @RTU_COPY_NONE: no copy of it
 * @RTU_COPY_ECHO: its echo
 * @RTU_COPY_REPLY: a reply that equals it
 * @RTU_COPY_EITHER: one of the two, and nothing tells which
 */
enum rtu_copy {
	RTU_COPY_NONE,
	RTU_COPY_ECHO,
	RTU_COPY_REPLY,
	RTU_COPY_EITHER,
};

/**
 * struct rtu_loopback - whether the line returns what we send
 * @state: RTU_STATE_ECHO, RTU_STATE_NO_ECHO, or 0 until the line has shown it
 * @request: the request that is being watched, or NULL
 * @mirrored: its reply may equal it
 * @removed: the framer takes its echo out
 * @passed: another frame has come since
 * @copies: how many copies of it have come
 * @until_ns: when its echo must have come
 * @rx_bytes: the counter of that name when it was sent
 */
struct rtu_loopback {
	u32 state;
	const struct rtu_frame *request;
	bool mirrored;
	bool removed;
	bool passed;
	unsigned int copies;
	u64 until_ns;
	u64 rx_bytes;
};

u32 rtu_loopback_state(struct rtu_loopback *loop, const struct rtu_framer *framer, u64 now_ns);
void rtu_loopback_watch(struct rtu_loopback *loop, const struct rtu_framer *framer,
			const struct rtu_frame *request, bool removed);
enum rtu_copy rtu_loopback_judge(struct rtu_loopback *loop, const struct rtu_framer *framer,
				 const struct rtu_frame *frame);

static inline void rtu_loopback_unwatch(struct rtu_loopback *loop)
{
	loop->request = NULL;
}

/* The request never reached the wire, so the silence after it showed nothing. */
static inline void rtu_loopback_unsent(struct rtu_loopback *loop)
{
	loop->request = NULL;
	loop->state &= ~RTU_STATE_NO_ECHO;
}

/* Functions that only read cannot be broadcast, so some devices answer them at address 0. */
static inline bool rtu_is_broadcast(const u8 *request)
{
	return request[0] == MODBUS_BROADCAST && request[1] > FN_READ_INPUT;
}

#endif /* _RTU_LOOPBACK_H */
