// SPDX-License-Identifier: GPL-2.0
/*
 * A bounded queue of frames that drops its oldest. The caller does the locking.
 */
#include <linux/gfp.h>
#include <linux/string.h>

#include "queue.h"

/* In the fifo a frame is its description, up to the pointer, and then its bytes. */
#define HEADER_BYTES	offsetof(struct rtu_frame, data)

int rtu_queue_init(struct rtu_queue *queue, unsigned int bytes)
{
	return kfifo_alloc(&queue->fifo, bytes, GFP_KERNEL_ACCOUNT | __GFP_NOWARN);
}

void rtu_queue_free(struct rtu_queue *queue)
{
	kfifo_free(&queue->fifo);
}

/* Describes the oldest frame, without its bytes. */
bool rtu_queue_peek(struct rtu_queue *queue, struct rtu_frame *frame)
{
	return !rtu_queue_empty(queue) && kfifo_out_peek(&queue->fifo, (u8 *)frame, HEADER_BYTES);
}

bool rtu_queue_drop(struct rtu_queue *queue)
{
	struct rtu_frame frame;

	if (!rtu_queue_peek(queue, &frame))
		return false;
	kfifo_skip_count(&queue->fifo, HEADER_BYTES + frame.len);
	return true;
}

/* Takes the oldest frame; @data has room for the longest that was pushed. */
bool rtu_queue_pop(struct rtu_queue *queue, struct rtu_frame *frame, u8 *data)
{
	if (!rtu_queue_peek(queue, frame))
		return false;
	kfifo_skip_count(&queue->fifo, HEADER_BYTES);
	frame->len = kfifo_out(&queue->fifo, data, frame->len);
	frame->data = data;
	return true;
}

/* Returns how many old frames had to make room. */
unsigned int rtu_queue_push(struct rtu_queue *queue, const struct rtu_frame *frame)
{
	unsigned int dropped = 0;

	while (kfifo_avail(&queue->fifo) < HEADER_BYTES + frame->len && rtu_queue_drop(queue))
		dropped++;
	kfifo_in(&queue->fifo, (const u8 *)frame, HEADER_BYTES);
	kfifo_in(&queue->fifo, frame->data, frame->len);
	return dropped;
}

/* @record starts out zeroed. */
void rtu_record_fill(struct rtu_record *record, const struct rtu_frame *frame)
{
	record->start_ns = frame->start_ns;
	record->end_ns = frame->end_ns;
	record->flags = frame->flags;
	record->len = frame->len;
	record->type = frame->type;
	record->reason = frame->reason;
	memcpy(record->data, frame->data, frame->len);
}
