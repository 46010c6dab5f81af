// SPDX-License-Identifier: GPL-2.0
/*
 * A task that waits for the bus. It owns nothing while it sleeps, and may leave at
 * any time.
 */
#include <linux/sched/signal.h>

#include "link.h"
#include "tty_core.h"

/* Why a task that came through the tty must leave it, if it must. */
static int tty_error(struct rtu_link *link, struct file *tty_file)
{
	if (!tty_file || !rtu_tty_leaving(link->tty, tty_file))
		return 0;
	return rtu_tty_hanging_up(link->tty, tty_file) ? -EIO : -EAGAIN;
}

/* Sleeps, without the lock, until any wake-up. An error means: leave. */
int rtu_link_sleep_locked(struct rtu_link *link, struct file *tty_file, unsigned int state)
	__must_hold(&link->lock)
{
	DECLARE_WAITQUEUE(wait, current);
	int err;

	lockdep_assert_held(&link->lock);
	if (tty_file)
		add_wait_queue(&link->tty->write_wait, &wait);
	set_current_state(state);
	err = tty_error(link, tty_file);
	if (!err && signal_pending_state(state, current))
		err = -ERESTARTSYS;
	spin_unlock_bh(&link->lock);

	if (!err)
		schedule();
	__set_current_state(TASK_RUNNING);
	if (tty_file)
		remove_wait_queue(&link->tty->write_wait, &wait);

	spin_lock_bh(&link->lock);
	return err;
}

/* The bus's hook. */
void rtu_sender_done(struct rtu_request *request)
{
	struct rtu_sender *sender = rtu_sender_of(request);

	if (!sender->task) {
		put_pid(sender->thread);
		put_pid(sender->process);
		sender->done(sender);
	} else if (sender->task != current) {
		wake_up_process(sender->task);
	}
}

/* A signal must not make a write() send the start of its frame twice. */
static unsigned int sleep_state(const struct rtu_request *request)
{
	if (request->state == RTU_REQUEST_SENDING && !(request->policy & RTU_TIMED))
		return TASK_KILLABLE;
	return TASK_INTERRUPTIBLE;
}

static bool can_restart(const struct rtu_request *request)
{
	return sleep_state(request) == TASK_INTERRUPTIBLE || fatal_signal_pending(current);
}

static int check_may_send(struct rtu_link *link)
{
	if (rtu_link_down_locked(link))
		return -ENODEV;
	return rtu_link_settings(link)->listen_only ? -EROFS : 0;
}

/* Queues a request for the work item to send. Unless this fails, &rtu_sender.done follows. */
int rtu_link_queue_locked(struct rtu_link *link, struct rtu_sender *sender)
{
	int err = check_may_send(link);

	if (err)
		return err;
	sender->thread = get_pid(task_pid(current));
	sender->process = get_pid(task_tgid(current));
	rtu_bus_submit(&link->bus, &sender->request, ktime_get_ns());
	rtu_link_update_locked(link);
	return 0;
}

/* Queues a request, and waits until the driver has it. */
int rtu_link_send_locked(struct rtu_link *link, struct rtu_sender *sender)
{
	struct rtu_request *request = &sender->request;
	int err = check_may_send(link);

	if (err)
		return err;
	sender->task = current;
	sender->thread = task_pid(current);
	sender->process = task_tgid(current);
	rtu_bus_submit(&link->bus, request, ktime_get_ns());

	while (request->state != RTU_REQUEST_DONE) {
		rtu_transmit_step_locked(link, request);
		if (request->state == RTU_REQUEST_DONE)
			break;
		err = rtu_link_sleep_locked(link, sender->tty_file, sleep_state(request));
		if (err && (err != -ERESTARTSYS || can_restart(request))) {
			rtu_bus_withdraw(&link->bus, request, err, ktime_get_ns());
			rtu_link_update_locked(link);
		}
	}
	return request->error;
}

/*
 * The same, for a write() of a program that takes us for a serial port. On N_TTY it
 * would not have waited for its own late reply, its own frame or the gap, nor at all
 * with O_NONBLOCK. So a signal during those is no error.
 */
int rtu_link_write_locked(struct rtu_link *link, struct rtu_sender *sender, struct file *file)
{
	const struct rtu_request *request = &sender->request;
	const struct rtu_bus *bus = &link->bus;
	int err = rtu_link_send_locked(link, sender);
	bool waited_for_others;

	if (err != -ERESTARTSYS)
		return err;
	waited_for_others = bus->framer.last_ns >= request->queued_ns ||
			    (bus->exchange.held_ns && bus->exchange.client != request->client);
	return waited_for_others && !(file->f_flags & O_NONBLOCK) ? err : -ERESTARTNOINTR;
}

static void add_stops(struct rtu_link *link, int change)
{
	spin_lock_bh(&link->lock);
	rtu_bus_stop(&link->bus, change, ktime_get_ns());
	rtu_link_update_locked(link);
	spin_unlock_bh(&link->lock);
}

static bool others_done(struct rtu_link *link)
{
	bool busy;

	spin_lock_bh(&link->lock);
	busy = rtu_bus_in_private_use(&link->bus);
	spin_unlock_bh(&link->lock);
	return !busy || rtu_tty_leaving(link->tty, NULL);
}

/*
 * For a call on the tty that would spoil another face's exchange: waits for that
 * to end, and lets no other begin. Writers of the tty go on, as the call may
 * have to wait for them.
 */
int rtu_link_stop(struct rtu_link *link)
{
	int err;

	add_stops(link, 1);
	err = wait_event_interruptible(link->tty->write_wait, others_done(link));
	if (err)
		rtu_link_resume(link);
	return err;
}

void rtu_link_resume(struct rtu_link *link)
{
	add_stops(link, -1);
}
