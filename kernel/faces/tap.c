// SPDX-License-Identifier: GPL-2.0
/*
 * The queue and the filter that each open of /dev/rtuN for reading has.
 */
#include <linux/pid_namespace.h>
#include <linux/poll.h>
#include <linux/sched/signal.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "queue.h"
#include "tap.h"

#define WANT_ALL	(RTU_WANT_RX | RTU_WANT_TX | RTU_WANT_REJECT)

/**
 * struct rtu_tap - one open for reading; the port's lock covers it
 * @node: in the port's list
 * @taps: that list
 * @link: the link
 * @opener: the process that opened it, in whose namespace its records name processes
 * @filter: what it wants
 * @lost: the records lost since it last read one
 * @queue: its records
 * @wait: woken for a record, and when the port goes
 */
struct rtu_tap {
	struct list_head node;
	struct rtu_taps *taps;
	struct rtu_link *link;
	struct pid *opener;
	struct rtu_filter filter;
	u32 lost;
	struct rtu_queue queue;
	wait_queue_head_t wait;
};

/* In the queue, the bytes of a sent frame have their origin in front. */
struct signed_bytes {
	s32 pid;
	u16 node;
	u8 face;
	u8 data[RTU_FRAME_MAX];
};

#define SIGNATURE_SIZE	offsetof(struct signed_bytes, data)

void rtu_taps_init(struct rtu_taps *taps, struct rtu_link *link)
{
	taps->link = link;
	INIT_LIST_HEAD(&taps->list);
}

struct rtu_tap *rtu_tap_new(struct rtu_taps *taps)
{
	struct rtu_tap *tap = kzalloc(sizeof(*tap), GFP_KERNEL_ACCOUNT);
	int err;

	if (!tap)
		return ERR_PTR(-ENOMEM);
	err = rtu_queue_init(&tap->queue, RTU_TAP_BYTES);
	if (err)
		goto out_tap;

	tap->taps = taps;
	tap->link = taps->link;
	tap->opener = get_pid(task_tgid(current));
	tap->filter.types = RTU_WANT_RX;
	memset(tap->filter.address, 0xff, sizeof(tap->filter.address));
	init_waitqueue_head(&tap->wait);

	spin_lock_bh(&tap->link->lock);
	if (taps->count < RTU_READERS_MAX) {
		taps->count++;
		list_add_tail(&tap->node, &taps->list);
	} else {
		err = -EUSERS;
	}
	spin_unlock_bh(&tap->link->lock);
	if (!err)
		return tap;

	put_pid(tap->opener);
	rtu_queue_free(&tap->queue);
out_tap:
	kfree(tap);
	return ERR_PTR(err);
}

void rtu_tap_free(struct rtu_tap *tap)
{
	struct rtu_taps *taps = tap->taps;

	spin_lock_bh(&tap->link->lock);
	list_del(&tap->node);
	taps->count--;
	spin_unlock_bh(&tap->link->lock);

	put_pid(tap->opener);
	rtu_queue_free(&tap->queue);
	kfree(tap);
}

static void lose(struct rtu_tap *tap, u32 records)
{
	tap->lost += min(records, U32_MAX - tap->lost);
	tap->link->bus.framer.counters.records_lost += records;
}

static bool wants(const struct rtu_filter *filter, const struct rtu_frame *frame)
{
	return filter->types & BIT(frame->type) &&
	       (frame->type == RTU_RECORD_REJECT || rtu_set_has(filter->address, frame->data[0]));
}

static void push(struct rtu_tap *tap, struct rtu_frame frame, const struct rtu_origin *origin)
{
	struct signed_bytes sent;

	if (frame.type == RTU_RECORD_TX) {
		sent.pid = pid_nr_ns(origin->process, ns_of_pid(tap->opener));
		sent.node = origin->node;
		sent.face = origin->face;
		memcpy(sent.data, frame.data, frame.len);
		frame.data = (const u8 *)&sent;
		frame.len += SIGNATURE_SIZE;
	}
	lose(tap, rtu_queue_push(&tap->queue, &frame));
}

static bool pop(struct rtu_tap *tap, struct rtu_record *record)
{
	struct signed_bytes sent;
	struct rtu_frame frame;

	if (!rtu_queue_pop(&tap->queue, &frame, (u8 *)&sent))
		return false;
	if (frame.type == RTU_RECORD_TX) {
		record->pid = sent.pid;
		record->node = sent.node;
		record->face = sent.face;
		frame.data = sent.data;
		frame.len -= SIGNATURE_SIZE;
	}
	rtu_record_fill(record, &frame);
	return true;
}

static void push_in_parts(struct rtu_tap *tap, struct rtu_frame part,
			  const struct rtu_origin *origin)
{
	unsigned int left = part.len;

	part.flags |= RTU_FLAG_PART | RTU_FLAG_MORE;
	for (; left; left -= part.len, part.data += part.len) {
		part.len = min_t(unsigned int, left, RTU_FRAME_MAX);
		if (part.len == left)
			part.flags &= ~RTU_FLAG_MORE;
		push(tap, part, origin);
	}
}

/* @origin is used if @frame is one that we have sent. */
void rtu_taps_add_locked(struct rtu_taps *taps, const struct rtu_frame *frame,
			 const struct rtu_origin *origin)
{
	struct rtu_frame shown;
	struct rtu_tap *tap;

	lockdep_assert_held(&taps->link->lock);
	if (list_empty(&taps->list))
		return;
	shown = *frame;
	/* No part of a frame must be taken for a frame. */
	if (shown.len > RTU_FRAME_MAX && shown.type == RTU_RECORD_RX) {
		shown.type = RTU_RECORD_REJECT;
		shown.reason = RTU_REASON_OVERSIZE;
	}
	list_for_each_entry(tap, &taps->list, node) {
		if (!wants(&tap->filter, &shown))
			continue;
		if (shown.len > RTU_FRAME_MAX)
			push_in_parts(tap, shown, origin);
		else
			push(tap, shown, origin);
		wake_up_interruptible_poll(&tap->wait, EPOLLIN | EPOLLRDNORM);
	}
}

void rtu_taps_wake_locked(struct rtu_taps *taps)
{
	struct rtu_tap *tap;

	lockdep_assert_held(&taps->link->lock);
	list_for_each_entry(tap, &taps->list, node)
		wake_up_interruptible_all(&tap->wait);
}

static bool has_news(struct rtu_tap *tap)
{
	bool news;

	spin_lock_bh(&tap->link->lock);
	news = !rtu_queue_empty(&tap->queue) || tap->link->gone;
	spin_unlock_bh(&tap->link->lock);
	return news;
}

static int take(struct rtu_tap *tap, struct rtu_record *record)
{
	int err = 0;

	memset(record, 0, sizeof(*record));
	spin_lock_bh(&tap->link->lock);
	if (pop(tap, record))
		swap(record->lost, tap->lost);
	else
		err = tap->link->gone ? -ENODEV : -EAGAIN;
	spin_unlock_bh(&tap->link->lock);
	return err;
}

ssize_t rtu_tap_read(struct rtu_tap *tap, char __user *buf, size_t size, bool nonblock)
{
	struct rtu_record record;
	size_t done = 0;
	int err;

	if (size < sizeof(record))
		return -EINVAL;

	while ((err = take(tap, &record)) == -EAGAIN && !nonblock)
		if (wait_event_interruptible(tap->wait, has_news(tap)))
			return -ERESTARTSYS;

	while (!err) {
		if (copy_to_user(buf + done, &record, sizeof(record))) {
			spin_lock_bh(&tap->link->lock);
			tap->lost += min(record.lost, U32_MAX - tap->lost);
			lose(tap, 1);
			spin_unlock_bh(&tap->link->lock);
			err = -EFAULT;
			break;
		}
		done += sizeof(record);
		if (size - done < sizeof(record))
			break;
		err = take(tap, &record);
	}
	return done ?: err;
}

__poll_t rtu_tap_poll(struct rtu_tap *tap, struct file *file, poll_table *wait)
{
	bool empty;

	poll_wait(file, &tap->wait, wait);
	spin_lock_bh(&tap->link->lock);
	empty = rtu_queue_empty(&tap->queue);
	spin_unlock_bh(&tap->link->lock);
	return empty ? 0 : EPOLLIN | EPOLLRDNORM;
}

int rtu_tap_get_filter(struct rtu_tap *tap, struct rtu_filter __user *arg)
{
	struct rtu_filter filter;

	spin_lock_bh(&tap->link->lock);
	filter = tap->filter;
	spin_unlock_bh(&tap->link->lock);
	return copy_to_user(arg, &filter, sizeof(filter)) ? -EFAULT : 0;
}

int rtu_tap_set_filter(struct rtu_tap *tap, const struct rtu_filter __user *arg)
{
	struct rtu_filter filter;

	if (copy_from_user(&filter, arg, sizeof(filter)))
		return -EFAULT;
	if (filter.types & ~WANT_ALL || memchr_inv(filter.reserved, 0, sizeof(filter.reserved)))
		return -EINVAL;
	rtu_set_add(filter.address, MODBUS_BROADCAST);

	spin_lock_bh(&tap->link->lock);
	tap->filter = filter;
	spin_unlock_bh(&tap->link->lock);
	return 0;
}
