// SPDX-License-Identifier: GPL-2.0
/*
 * Learns whether the line echoes, so that a private request is not taken for
 * its own reply. The reply to some functions equals the request, so one
 * copy of those proves nothing. The caller does the locking.
 */
#include <linux/string.h>
#include <linux/time64.h>

#include "../framer/length.h"
#include "loopback.h"

/* An echo may be late by an RS-485 driver's longest delay, and as much again for a busy host. */
#define ECHO_SLACK_NS	(200 * NSEC_PER_MSEC)

/* What is known at @now_ns. Silence for as long as an echo may take shows that there is none. */
u32 rtu_loopback_state(struct rtu_loopback *loop, const struct rtu_framer *framer, u64 now_ns)
{
	if (loop->request && now_ns > loop->until_ns &&
	    framer->counters.rx_bytes == loop->rx_bytes) {
		/* It may also be a cable that was pulled, so a known echo is only put in doubt. */
		loop->state = loop->state == RTU_STATE_ECHO ? 0 : RTU_STATE_NO_ECHO;
		loop->request = NULL;
	}
	return loop->state;
}

static bool allows(unsigned int predicted, unsigned int len)
{
	return !predicted || predicted == len;
}

/* @request, which is valid, is about to be sent. It is lent until the next frame is. */
void rtu_loopback_watch(struct rtu_loopback *loop, const struct rtu_framer *framer,
			const struct rtu_frame *request, bool removed)
{
	const u8 *b = request->data;
	unsigned int len = request->len;

	if (!loop->request) {
		loop->copies = 0;
		loop->passed = false;
		loop->rx_bytes = framer->counters.rx_bytes;
	}
	loop->request = request;
	loop->removed = removed;
	loop->mirrored = !rtu_is_broadcast(b) && allows(rtu_reply_length(b, len), len) &&
			 allows(rtu_length(framer->settings.rules, RTU_REPLY, b, len), len);
	loop->until_ns = request->end_ns + framer->timing.latency_ns + ECHO_SLACK_NS;
}

static enum rtu_copy judge_copy(struct rtu_loopback *loop, const struct rtu_frame *frame)
{
	bool late = frame->end_ns > loop->until_ns;

	if (loop->copies++) {
		/* Where there is known to be no echo, a device has answered twice. */
		if (loop->mirrored && !loop->state)
			loop->state = RTU_STATE_ECHO;
		return loop->mirrored ? RTU_COPY_REPLY : RTU_COPY_NONE;
	}
	if (!loop->mirrored) {
		/* It is another master's. */
		if (late || loop->passed)
			return RTU_COPY_NONE;
		/* Some devices do answer a broadcast. */
		if (!rtu_is_broadcast(frame->data) || !loop->state)
			loop->state = RTU_STATE_ECHO;
		return RTU_COPY_ECHO;
	}
	if (late && !loop->state)
		loop->state = RTU_STATE_NO_ECHO;
	if (frame->reason == RTU_REASON_ECHO)
		return RTU_COPY_ECHO;
	if (late || loop->removed || loop->state == RTU_STATE_NO_ECHO)
		return RTU_COPY_REPLY;
	return loop->state ? RTU_COPY_ECHO : RTU_COPY_EITHER;
}

/* Is given whatever the framer emits. */
enum rtu_copy rtu_loopback_judge(struct rtu_loopback *loop, const struct rtu_framer *framer,
				 const struct rtu_frame *frame)
{
	const struct rtu_frame *request = loop->request;

	if (!request || (frame->type != RTU_RECORD_RX && frame->reason != RTU_REASON_ECHO))
		return RTU_COPY_NONE;
	if (frame->reason == RTU_REASON_ECHO ||
	    (frame->len == request->len && !memcmp(frame->data, request->data, frame->len)))
		return judge_copy(loop, frame);

	loop->passed = true;
	if (frame->flags & RTU_FLAG_REPLY && modbus_answers(frame->data, request->data)) {
		/* With too few bytes before the reply, not even a damaged echo has come. */
		if (loop->copies)
			loop->state = RTU_STATE_ECHO;
		else if (framer->counters.rx_bytes - loop->rx_bytes < frame->len + request->len / 2)
			loop->state = RTU_STATE_NO_ECHO;
		loop->request = NULL;
	}
	return RTU_COPY_NONE;
}
