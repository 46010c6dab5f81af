/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_QUEUE_H
#define _RTU_QUEUE_H

#include <linux/kfifo.h>

#include "../framer/framer.h"

/* A frame takes its own length and 24 bytes. */
#define RTU_CLIENT_BYTES	2048	/* a long frame */
#define RTU_INBOX_BYTES		8192	/* 28 of a record's length, 256 requests */
#define RTU_TAP_BYTES		16384	/* 57 of a record's length, 512 requests */

struct rtu_queue {
	DECLARE_KFIFO_PTR(fifo, u8);
};

int rtu_queue_init(struct rtu_queue *queue, unsigned int bytes);
void rtu_queue_free(struct rtu_queue *queue);
unsigned int rtu_queue_push(struct rtu_queue *queue, const struct rtu_frame *frame);
bool rtu_queue_peek(struct rtu_queue *queue, struct rtu_frame *frame);
bool rtu_queue_pop(struct rtu_queue *queue, struct rtu_frame *frame, u8 *data);
bool rtu_queue_drop(struct rtu_queue *queue);
void rtu_record_fill(struct rtu_record *record, const struct rtu_frame *frame);

static inline bool rtu_queue_empty(struct rtu_queue *queue)
{
	return kfifo_is_empty(&queue->fifo);
}

#endif /* _RTU_QUEUE_H */
