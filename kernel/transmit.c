// SPDX-License-Identifier: GPL-2.0
/*
 * Getting one frame onto the wire: wait for the driver, wait for silence, and
 * hand the frame over in one piece. All of it runs in the sender's own task,
 * once it is first on the bus, and drops the lock to sleep or call the driver.
 *
 * Drivers do not say when a byte has left. That time is reckoned from the baud
 * rate, and checked with the driver when nothing else has confirmed it.
 */
#include <linux/math64.h>
#include <linux/sched/signal.h>

#include "port.h"

/* On top of what the line's own timing explains, before a wait is given up. */
#define PATIENCE_NS	NSEC_PER_SEC

/* The least time between two questions to the driver. */
#define POLL_MIN_NS	(200 * NSEC_PER_USEC)

static int sender_error(struct rtu_port *port, struct rtu_sender *sender)
{
	struct tty_struct *tty = port->tty;

	if (!sender->tty_file)
		return rtu_port_down_locked(port) ? -ENODEV : 0;
	if (!rtu_tty_leaving(tty, sender->tty_file))
		return 0;
	return tty_hung_up_p(sender->tty_file) || test_bit(TTY_HUPPING, &tty->flags) ?
	       -EIO : -EAGAIN;
}

static int sleep_as(struct rtu_port *port, struct rtu_sender *sender, u64 until_ns,
		    unsigned int state)
	__must_hold(&port->lock)
{
	DECLARE_WAITQUEUE(wait, current);
	ktime_t until = until_ns;
	int err;

	if (sender->tty_file)
		add_wait_queue(&port->tty->write_wait, &wait);
	set_current_state(state);
	err = sender_error(port, sender);
	if (!err && signal_pending_state(state, current))
		err = -ERESTARTSYS;
	spin_unlock_bh(&port->lock);

	if (!err)
		schedule_hrtimeout(until_ns == RTU_NEVER ? NULL : &until, HRTIMER_MODE_ABS);
	__set_current_state(TASK_RUNNING);
	if (sender->tty_file)
		remove_wait_queue(&port->tty->write_wait, &wait);

	spin_lock_bh(&port->lock);
	return err ?: sender_error(port, sender);
}

/* Sleeps without the lock until @until_ns or any wake-up. An error means: leave. */
int rtu_sender_sleep_locked(struct rtu_port *port, struct rtu_sender *sender, u64 until_ns)
{
	return sleep_as(port, sender, until_ns, TASK_INTERRUPTIBLE);
}

static u64 next_poll_ns(const struct rtu_port *port)
{
	return ktime_get_ns() + max_t(u64, port->framer.timing.char_ns, POLL_MIN_NS);
}

/* Long enough for our last frame, somebody else's longest, and the gap. */
static u64 give_up_ns(const struct rtu_port *port)
{
	const struct rtu_timing *timing = &port->framer.timing;

	return max(ktime_get_ns(), port->bus.sent_ns) + RTU_FRAME_MAX * timing->char_ns +
	       timing->latency_ns + timing->tx_gap_ns + PATIENCE_NS;
}

/* A UART starts on its next bit clock, so the reckoning may be that much early. */
static u64 surely_sent_ns(const struct rtu_port *port)
{
	return port->bus.sent_ns + div_u64(port->framer.timing.char_ns, 10);
}

/*
 * Throws away what the driver has failed to send, lest it go out at some later
 * time, and says whether there was any. Drops the lock.
 */
bool rtu_transmit_abandon_locked(struct rtu_port *port)
	__must_hold(&port->lock)
{
	bool stuck;

	spin_unlock_bh(&port->lock);
	stuck = tty_chars_in_buffer(port->tty);
	if (stuck)
		tty_driver_flush_buffer(port->tty);
	spin_lock_bh(&port->lock);
	port->framer.counters.tx_stalled += stuck;
	return stuck;
}

static int stalled(struct rtu_port *port)
{
	if (!rtu_transmit_abandon_locked(port))
		port->framer.counters.tx_stalled++;
	return -EIO;
}

/* Waits until the driver's buffer is empty and has room for the frame. */
static int wait_for_driver(struct rtu_port *port, struct rtu_sender *sender)
	__must_hold(&port->lock)
{
	struct rtu_bus *bus = &port->bus;
	u64 limit_ns = give_up_ns(port);
	unsigned int queued, room;
	int err;

	for (;;) {
		spin_unlock_bh(&port->lock);
		queued = tty_chars_in_buffer(port->tty);
		room = tty_write_room(port->tty);
		spin_lock_bh(&port->lock);

		bus->room = max(bus->room, room);
		if (!queued && room && room >= min_t(unsigned int, sender->frame.len, bus->room))
			return 0;
		if (ktime_get_ns() > limit_ns)
			return stalled(port);
		if (queued)
			bus->sent_ns = max(bus->sent_ns, ktime_get_ns());
		err = rtu_sender_sleep_locked(port, sender, next_poll_ns(port));
		if (err)
			return err;
	}
}

/* Waits out what a FIFO still holds because of flow control or an RS-485 delay. */
static void wait_for_fifo(struct rtu_port *port)
	__must_hold(&port->lock)
{
	u64 char_ns = port->framer.timing.char_ns, start_ns, end_ns;
	struct tty_struct *tty = port->tty;

	if (!tty->ops->wait_until_sent)
		return;

	spin_unlock_bh(&port->lock);
	start_ns = ktime_get_ns();
	tty->ops->wait_until_sent(tty, nsecs_to_jiffies(PATIENCE_NS));
	end_ns = ktime_get_ns();
	spin_lock_bh(&port->lock);

	if (end_ns - start_ns > char_ns / 8)
		port->bus.sent_ns = end_ns;
}

static int wait_for_own_frame(struct rtu_port *port, struct rtu_sender *sender)
{
	int err = 0;

	while (!err && ktime_get_ns() < surely_sent_ns(port))
		err = rtu_sender_sleep_locked(port, sender, surely_sent_ns(port));
	err = err ?: wait_for_driver(port, sender);
	/* On a half-duplex line, hearing anything since shows that it has left. */
	if (!err && port->framer.last_ns < port->bus.sent_ns)
		wait_for_fifo(port);
	return err;
}

static u64 quiet_ns(const struct rtu_port *port)
{
	return max(rtu_framer_quiet_ns(&port->framer),
		   surely_sent_ns(port) + port->framer.timing.tx_gap_ns);
}

/* Input may bring the wait for silence to an earlier end, by completing a frame. */
void rtu_transmit_update_locked(struct rtu_port *port)
{
	struct rtu_sender *first;

	first = list_first_entry_or_null(&port->bus.senders, struct rtu_sender, node);
	if (first && first->quiet_ns && quiet_ns(port) < first->quiet_ns)
		wake_up_process(first->task);
}

static int wait_for_silence(struct rtu_port *port, struct rtu_sender *sender)
{
	u64 limit_ns = give_up_ns(port);
	int err = sender_error(port, sender);

	while (!err) {
		u64 now_ns = ktime_get_ns(), until_ns = quiet_ns(port);

		if (now_ns >= until_ns) {
			if (!rtu_input_pending(port))
				break;
			until_ns = next_poll_ns(port);
		}
		if (now_ns > limit_ns) {
			port->framer.counters.tx_busy++;
			return -EBUSY;
		}
		sender->quiet_ns = until_ns;
		err = rtu_sender_sleep_locked(port, sender, until_ns);
		sender->quiet_ns = 0;
	}
	return err;
}

/* Waits until the frame can go, then dates it and tells the framer. */
int rtu_transmit_prepare_locked(struct rtu_port *port, struct rtu_sender *sender)
{
	struct rtu_frame *frame = &sender->frame;
	int err;

	err = wait_for_own_frame(port, sender) ?: wait_for_silence(port, sender);
	if (err)
		return err;

	frame->type = RTU_RECORD_TX;
	frame->start_ns = ktime_get_ns();
	frame->end_ns = frame->start_ns + frame->len * port->framer.timing.char_ns;
	rtu_framer_send(&port->framer, frame, 0);
	rtu_receive_update_locked(port);
	return 0;
}

/* Readers see what we send once the driver has it, but before any answer to it. */
void rtu_transmit_report_locked(struct rtu_port *port)
{
	if (port->bus.unreported)
		rtu_readers_add_locked(port, port->bus.unreported);
	port->bus.unreported = NULL;
}

/* Gives the prepared frame to the driver. */
int rtu_transmit_locked(struct rtu_port *port, struct rtu_sender *sender)
	__must_hold(&port->lock)
{
	struct rtu_framer *framer = &port->framer;
	const struct rtu_frame *frame = &sender->frame;
	struct tty_struct *tty = port->tty;
	struct rtu_bus *bus = &port->bus;
	u64 limit_ns = give_up_ns(port);
	size_t done = 0;
	int err = 0;

	bus->unreported = frame;
	/* Only a driver whose buffer is smaller than the frame needs a second go. */
	while (!err) {
		ssize_t taken;

		spin_unlock_bh(&port->lock);
		taken = tty->ops->write(tty, frame->data + done, frame->len - done);
		spin_lock_bh(&port->lock);

		if (taken > 0) {
			done += taken;
			framer->counters.tx_bytes += taken;
			bus->sent_ns = max(bus->sent_ns, ktime_get_ns()) +
				       taken * framer->timing.char_ns;
		}
		if (done >= frame->len) {
			framer->counters.tx_frames++;
			rtu_transmit_report_locked(port);
			return 0;
		}
		if (taken < 0 || ktime_get_ns() > limit_ns)
			break;
		/* A signal must not cut the frame, nor have its start sent twice. */
		err = sleep_as(port, sender, next_poll_ns(port), TASK_KILLABLE);
	}
	bus->unreported = NULL;
	stalled(port);
	return err == -ENODEV ? err : -EIO;
}
