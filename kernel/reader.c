// SPDX-License-Identifier: GPL-2.0
/*
 * The queue and the filter that each open of /dev/rtuN for reading has.
 */
#include <linux/poll.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "port.h"

#define WANT_ALL	(RTU_WANT_RX | RTU_WANT_TX | RTU_WANT_REJECT)

/**
 * struct rtu_reader - one open for reading; the port's lock covers it
 * @node: in the port's list
 * @port: the port
 * @filter: what it wants
 * @lost: the records lost since it last read one
 * @queue: its records
 * @wait: woken for a record, and when the port goes
 */
struct rtu_reader {
	struct list_head node;
	struct rtu_port *port;
	struct rtu_filter filter;
	u32 lost;
	struct rtu_queue queue;
	wait_queue_head_t wait;
};

struct rtu_reader *rtu_reader_new(struct rtu_port *port)
{
	struct rtu_reader *reader = kzalloc(sizeof(*reader), GFP_KERNEL_ACCOUNT);
	int err;

	if (!reader)
		return ERR_PTR(-ENOMEM);
	err = rtu_queue_init(&reader->queue, RTU_READER_BYTES);
	if (err)
		goto out_reader;

	reader->port = port;
	reader->filter.types = RTU_WANT_RX;
	memset(reader->filter.address, 0xff, sizeof(reader->filter.address));
	init_waitqueue_head(&reader->wait);

	spin_lock_bh(&port->lock);
	if (port->reader_count < RTU_READERS_MAX) {
		port->reader_count++;
		list_add_tail(&reader->node, &port->readers);
	} else {
		err = -EUSERS;
	}
	spin_unlock_bh(&port->lock);
	if (!err)
		return reader;

	rtu_queue_free(&reader->queue);
out_reader:
	kfree(reader);
	return ERR_PTR(err);
}

void rtu_reader_free(struct rtu_reader *reader)
{
	struct rtu_port *port = reader->port;

	spin_lock_bh(&port->lock);
	list_del(&reader->node);
	port->reader_count--;
	spin_unlock_bh(&port->lock);

	rtu_queue_free(&reader->queue);
	kfree(reader);
}

static void lose(struct rtu_reader *reader, u32 records)
{
	reader->lost += min(records, U32_MAX - reader->lost);
	reader->port->framer.counters.records_lost += records;
}

static bool wants(const struct rtu_filter *filter, const struct rtu_frame *frame)
{
	return filter->types & BIT(frame->type) &&
	       (frame->type == RTU_RECORD_REJECT || rtu_set_has(filter->address, frame->data[0]));
}

void rtu_readers_add_locked(struct rtu_port *port, const struct rtu_frame *frame)
{
	struct rtu_reader *reader;

	list_for_each_entry(reader, &port->readers, node) {
		if (!wants(&reader->filter, frame))
			continue;
		lose(reader, rtu_queue_push(&reader->queue, frame));
		wake_up_interruptible_poll(&reader->wait, EPOLLIN | EPOLLRDNORM);
	}
}

void rtu_readers_wake_locked(struct rtu_port *port)
{
	struct rtu_reader *reader;

	list_for_each_entry(reader, &port->readers, node)
		wake_up_interruptible_all(&reader->wait);
}

static bool has_news(struct rtu_reader *reader)
{
	bool news;

	spin_lock_bh(&reader->port->lock);
	news = !rtu_queue_empty(&reader->queue) || reader->port->gone;
	spin_unlock_bh(&reader->port->lock);
	return news;
}

static int take(struct rtu_reader *reader, struct rtu_record *record)
{
	struct rtu_port *port = reader->port;
	struct rtu_frame frame;
	int err = 0;

	memset(record, 0, sizeof(*record));
	spin_lock_bh(&port->lock);
	if (rtu_queue_pop(&reader->queue, &frame, record->data)) {
		rtu_record_fill(record, &frame);
		swap(record->lost, reader->lost);
	} else {
		err = port->gone ? -ENODEV : -EAGAIN;
	}
	spin_unlock_bh(&port->lock);
	return err;
}

ssize_t rtu_reader_read(struct rtu_reader *reader, char __user *buf, size_t size, bool nonblock)
{
	struct rtu_record record;
	size_t done = 0;
	int err;

	if (size < sizeof(record))
		return -EINVAL;

	while ((err = take(reader, &record)) == -EAGAIN && !nonblock)
		if (wait_event_interruptible(reader->wait, has_news(reader)))
			return -ERESTARTSYS;

	while (!err) {
		if (copy_to_user(buf + done, &record, sizeof(record))) {
			spin_lock_bh(&reader->port->lock);
			reader->lost += min(record.lost, U32_MAX - reader->lost);
			lose(reader, 1);
			spin_unlock_bh(&reader->port->lock);
			err = -EFAULT;
			break;
		}
		done += sizeof(record);
		if (size - done < sizeof(record))
			break;
		err = take(reader, &record);
	}
	return done ?: err;
}

__poll_t rtu_reader_poll(struct rtu_reader *reader, struct file *file, poll_table *wait)
{
	bool empty;

	poll_wait(file, &reader->wait, wait);
	spin_lock_bh(&reader->port->lock);
	empty = rtu_queue_empty(&reader->queue);
	spin_unlock_bh(&reader->port->lock);
	return empty ? 0 : EPOLLIN | EPOLLRDNORM;
}

int rtu_reader_get_filter(struct rtu_reader *reader, struct rtu_filter __user *arg)
{
	struct rtu_filter filter;

	spin_lock_bh(&reader->port->lock);
	filter = reader->filter;
	spin_unlock_bh(&reader->port->lock);
	return copy_to_user(arg, &filter, sizeof(filter)) ? -EFAULT : 0;
}

int rtu_reader_set_filter(struct rtu_reader *reader, const struct rtu_filter __user *arg)
{
	struct rtu_filter filter;

	if (copy_from_user(&filter, arg, sizeof(filter)))
		return -EFAULT;
	if (filter.types & ~WANT_ALL || memchr_inv(filter.reserved, 0, sizeof(filter.reserved)))
		return -EINVAL;
	rtu_set_add(filter.address, MODBUS_BROADCAST);

	spin_lock_bh(&reader->port->lock);
	reader->filter = filter;
	spin_unlock_bh(&reader->port->lock);
	return 0;
}
