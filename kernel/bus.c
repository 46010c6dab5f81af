// SPDX-License-Identifier: GPL-2.0
/*
 * Who sends next, and who gets the reply.
 *
 * Senders from both faces take turns in order of arrival. A request then holds
 * the bus until its reply comes, or for at most:
 *
 *  a transaction	its timeout and the guard time, even if its caller leaves
 *  a written request	the hold time, in place of a timeout, and the guard time
 *  a broadcast		the turnaround time
 *
 * A write() is never held up by a request that was written to the same face.
 */
#include <linux/sched/signal.h>

#include "port.h"

static u64 after_ms(u64 ns, u32 ms)
{
	return ns + (u64)ms * NSEC_PER_MSEC;
}

static struct rtu_sender *first_sender(struct rtu_bus *bus)
{
	return list_first_entry_or_null(&bus->senders, struct rtu_sender, node);
}

static void wake_first(struct rtu_bus *bus)
{
	struct rtu_sender *first = first_sender(bus);

	if (first)
		wake_up_process(first->task);
}

static enum rtu_holder holder_for(const struct rtu_sender *sender)
{
	if (sender->reply)
		return RTU_HOLDER_CALLER;
	return sender->tty_file ? RTU_HOLDER_TTY : RTU_HOLDER_WRITER;
}

/* Whether @sender has given up on a request of its own, which still holds the bus. */
static bool replaces(const struct rtu_bus *bus, const struct rtu_sender *sender)
{
	return !sender->reply && bus->holder == holder_for(sender);
}

static void release(struct rtu_bus *bus)
{
	bus->holder = RTU_HOLDER_NONE;
	bus->held_ns = 0;
}

/* Offers a valid frame to whoever awaits a reply, and says whether the tty is to go without. */
bool rtu_bus_claim_locked(struct rtu_port *port, struct rtu_frame *frame)
{
	struct rtu_bus *bus = &port->bus;
	enum rtu_holder holder = bus->holder;

	if (holder == RTU_HOLDER_NONE || bus->request[0] == MODBUS_BROADCAST ||
	    !(frame->flags & RTU_FLAG_REPLY) || !modbus_answers(frame->data, bus->request))
		return false;

	release(bus);
	wake_first(bus);
	if (holder == RTU_HOLDER_TTY || holder == RTU_HOLDER_WRITER)
		return false;

	frame->flags |= RTU_FLAG_TRANSACTION;
	if (holder == RTU_HOLDER_CALLER) {
		rtu_record_fill(first_sender(bus)->reply, frame);
	} else {
		frame->flags |= RTU_FLAG_LATE;
		port->framer.counters.late_replies++;
	}
	return true;
}

/* From when @sender may go, once it is first. */
static u64 free_ns(const struct rtu_bus *bus, const struct rtu_sender *sender)
{
	return max(replaces(bus, sender) ? 0 : bus->held_ns, sender->reply ? bus->guard_ns : 0);
}

static int wait_for_turn(struct rtu_port *port, struct rtu_sender *sender)
{
	struct rtu_bus *bus = &port->bus;
	int err = 0;

	/* Now we know its timeout, and only the guard time is left. */
	if (replaces(bus, sender)) {
		bus->held_ns = min(bus->held_ns,
				   after_ms(ktime_get_ns(), port->framer.settings.guard_ms));
		wake_first(bus);
	}

	while (!err && first_sender(bus) != sender)
		err = rtu_sender_sleep_locked(port, sender, RTU_NEVER);
	while (!err && ktime_get_ns() < free_ns(bus, sender))
		err = rtu_sender_sleep_locked(port, sender, free_ns(bus, sender));
	return err;
}

/* The reply may come before the driver returns, so this is done before it is called. */
static void hold(struct rtu_port *port, struct rtu_sender *sender)
{
	const struct rtu_settings *settings = &port->framer.settings;
	const struct rtu_frame *frame = &sender->frame;
	struct rtu_bus *bus = &port->bus;
	u32 ms = (sender->reply ? sender->timeout_ms : settings->hold_ms) + settings->guard_ms;

	bus->guard_ns = max(bus->guard_ns, bus->held_ns);
	release(bus);
	if (!(frame->flags & RTU_FLAG_REQUEST))
		return;

	memcpy(bus->request, frame->data, sizeof(bus->request));
	bus->holder = holder_for(sender);
	if (frame->data[0] == MODBUS_BROADCAST)
		ms = settings->turnaround_ms;
	bus->held_ns = after_ms(frame->end_ns, ms);
}

static int wait_for_reply(struct rtu_port *port, struct rtu_sender *sender)
{
	u64 deadline_ns = after_ms(port->bus.sent_ns, sender->timeout_ms);
	struct rtu_framer *framer = &port->framer;
	int err = 0;

	while (!err && !sender->reply->len && ktime_get_ns() < deadline_ns)
		err = rtu_sender_sleep_locked(port, sender, deadline_ns);

	/* A reply of unknown length may have come in time, and be waiting for silence. */
	while (!err && !sender->reply->len && framer->last_ns <= deadline_ns &&
	       rtu_framer_deadline(framer) != RTU_NEVER) {
		err = rtu_sender_sleep_locked(port, sender, rtu_framer_deadline(framer));
		if (!err && !rtu_input_pending(port))
			rtu_framer_expire(framer, ktime_get_ns());
		else
			break;
	}

	if (sender->reply->len)
		return 0;
	if (err)
		return err == -ERESTARTSYS ? -EINTR : err;
	if (rtu_transmit_abandon_locked(port))
		return -EIO;
	/* That dropped the lock. */
	if (sender->reply->len)
		return 0;
	framer->counters.timeouts++;
	return -ETIMEDOUT;
}

static int send_in_turn(struct rtu_port *port, struct rtu_sender *sender)
{
	struct rtu_framer *framer = &port->framer;
	int err;

	err = rtu_transmit_prepare_locked(port, sender);
	if (err)
		return err;

	if (sender->tty_file && framer->settings.role == RTU_ROLE_MASTER)
		rtu_inbox_discard_locked(port, &framer->counters.stale);
	hold(port, sender);
	err = rtu_transmit_locked(port, sender);
	if (err)
		release(&port->bus);
	if (err || !sender->reply)
		return err;

	framer->counters.transactions++;
	if (sender->frame.data[0] != MODBUS_BROADCAST)
		err = wait_for_reply(port, sender);
	if (port->bus.holder == RTU_HOLDER_CALLER)
		port->bus.holder = RTU_HOLDER_GUARD;
	return err;
}

/* Sends @sender's frame in its turn and, for a transaction, waits for the reply. */
int rtu_bus_send(struct rtu_port *port, struct rtu_sender *sender)
{
	struct rtu_bus *bus = &port->bus;
	bool was_first;
	int err;

	sender->task = current;
	spin_lock_bh(&port->lock);
	if (rtu_port_down_locked(port)) {
		spin_unlock_bh(&port->lock);
		return sender->tty_file ? -EIO : -ENODEV;
	}
	list_add_tail(&sender->node, &bus->senders);

	err = wait_for_turn(port, sender) ?: send_in_turn(port, sender);

	was_first = first_sender(bus) == sender;
	list_del(&sender->node);
	if (was_first)
		wake_first(bus);
	if (rtu_port_down_locked(port))
		wake_up(&port->gone_wait);
	spin_unlock_bh(&port->lock);
	return err;
}

/* Wakes the senders of a port that is down, and says whether all have left. */
static bool all_left(struct rtu_port *port)
{
	struct rtu_sender *sender;
	bool empty;

	spin_lock_bh(&port->lock);
	list_for_each_entry(sender, &port->bus.senders, node)
		wake_up_process(sender->task);
	empty = list_empty(&port->bus.senders);
	spin_unlock_bh(&port->lock);
	return empty;
}

void rtu_bus_vacate(struct rtu_port *port)
{
	wait_event(port->gone_wait, all_left(port));
}
