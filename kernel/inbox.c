// SPDX-License-Identifier: GPL-2.0
/*
 * The frames that wait on the tty.
 *
 * Programs take it as fatal if poll() or FIONREAD promises bytes that read()
 * then lacks. So a frame that has been announced, or partly read, moves out of
 * the queue to the front. There no newer frame displaces it, and it does not
 * expire while the process that knows of it lives.
 */
#include <linux/pid.h>
#include <linux/poll.h>
#include <linux/sched/signal.h>

#include "port.h"

static unsigned int unread(const struct rtu_inbox *inbox)
{
	return inbox->front.len - inbox->taken;
}

static void drop_front(struct rtu_inbox *inbox, u64 *counter)
{
	if (inbox->reading) {
		inbox->doomed = counter;
	} else if (unread(inbox)) {
		inbox->taken = inbox->front.len;
		++*counter;
	}
}

void rtu_inbox_expire_locked(struct rtu_port *port)
{
	u64 age_ns = (u64)port->framer.settings.max_age_ms * NSEC_PER_MSEC;
	u64 *expired = &port->framer.counters.expired;
	struct rtu_inbox *inbox = &port->inbox;
	bool orphan = unread(inbox) && !pid_has_task(inbox->owner, PIDTYPE_TGID);
	struct rtu_frame oldest;
	u64 now_ns;

	if (!age_ns || (!orphan && rtu_queue_empty(&inbox->queue)))
		return;

	now_ns = ktime_get_ns();
	if (orphan && now_ns - inbox->front.end_ns > age_ns)
		drop_front(inbox, expired);
	while (rtu_queue_peek(&inbox->queue, &oldest) && now_ns - oldest.end_ns > age_ns)
		*expired += rtu_queue_drop(&inbox->queue);
}

void rtu_inbox_add_locked(struct rtu_port *port, const struct rtu_frame *frame)
{
	struct rtu_counters *counters = &port->framer.counters;
	struct rtu_frame entry = *frame;

	if (!rtu_set_has(port->framer.settings.address, frame->data[0])) {
		counters->filtered++;
		return;
	}
	counters->tty_frames++;
	/* It had all arrived by the flush, and was only waiting for silence. */
	if (frame->end_ns < port->inbox.flushed_ns) {
		counters->flushed++;
		return;
	}

	/* Its age counts from when it could first be read. */
	entry.end_ns = ktime_get_ns();
	rtu_inbox_expire_locked(port);
	counters->queue_full += rtu_queue_push(&port->inbox.queue, &entry);
	wake_up_interruptible_poll(&port->tty->read_wait, EPOLLIN | EPOLLRDNORM);
	kill_fasync(&port->tty->fasync, SIGIO, POLL_IN);
}

/* Drops everything unread, and adds the number of frames to @counter. */
void rtu_inbox_discard_locked(struct rtu_port *port, u64 *counter)
{
	rtu_inbox_expire_locked(port);
	drop_front(&port->inbox, counter);
	while (rtu_queue_drop(&port->inbox.queue))
		++*counter;
}

void rtu_inbox_flush(struct rtu_port *port)
{
	spin_lock_bh(&port->lock);
	port->inbox.flushed_ns = ktime_get_ns();
	rtu_inbox_discard_locked(port, &port->framer.counters.flushed);
	spin_unlock_bh(&port->lock);
}

static unsigned int announce_locked(struct rtu_port *port)
{
	struct rtu_inbox *inbox = &port->inbox;

	/* A read that is under way wakes the others when it ends. */
	if (inbox->reading)
		return 0;

	rtu_inbox_expire_locked(port);
	if (!unread(inbox)) {
		if (!rtu_queue_pop(&inbox->queue, &inbox->front, inbox->data))
			return 0;
		inbox->taken = 0;
	}
	if (inbox->owner != task_tgid(current)) {
		put_pid(inbox->owner);
		inbox->owner = get_pid(task_tgid(current));
	}
	return unread(inbox);
}

/* Promises the caller the bytes that the next read() can have, and says how many. */
unsigned int rtu_inbox_announce(struct rtu_port *port)
{
	unsigned int count;

	spin_lock_bh(&port->lock);
	count = announce_locked(port);
	spin_unlock_bh(&port->lock);
	return count;
}

static void end_read(struct rtu_port *port)
{
	struct rtu_inbox *inbox = &port->inbox;

	inbox->reading = false;
	if (inbox->doomed)
		drop_front(inbox, inbox->doomed);
	inbox->doomed = NULL;
	if (unread(inbox) || !rtu_queue_empty(&inbox->queue))
		wake_up_interruptible_poll(&port->tty->read_wait, EPOLLIN | EPOLLRDNORM);
}

/*
 * One piece of a read(), or -EAGAIN if there is nothing to read. The tty core
 * asks for 64 bytes at a time and calls again for as long as @cookie is set,
 * with a @size of 0 once the user's buffer is full.
 */
ssize_t rtu_inbox_read(struct rtu_port *port, u8 *buf, size_t size, void **cookie)
{
	struct rtu_inbox *inbox = &port->inbox;
	ssize_t count = -EAGAIN;

	spin_lock_bh(&port->lock);
	if (*cookie || announce_locked(port)) {
		count = min_t(size_t, size, unread(inbox));
		memcpy(buf, inbox->data + inbox->taken, count);
		inbox->taken += count;

		*cookie = count && unread(inbox) ? inbox : NULL;
		if (*cookie)
			inbox->reading = true;
		else if (inbox->reading)
			end_read(port);
	}
	spin_unlock_bh(&port->lock);
	return count;
}

void rtu_inbox_free(struct rtu_inbox *inbox)
{
	put_pid(inbox->owner);
	rtu_queue_free(&inbox->queue);
}
