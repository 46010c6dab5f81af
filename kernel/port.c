// SPDX-License-Identifier: GPL-2.0
/*
 * A port: its life from attach to the last reference, and the way of received
 * bytes through its parts.
 */
#include <linux/slab.h>
#include <linux/xarray.h>

#include "link/tty_core.h"
#include "port.h"

/* How soon the timer looks again while bytes are on their way to us. */
#define RETRY_NS	NSEC_PER_MSEC

/* The attached ports, by the N of /dev/rtuN. */
static DEFINE_XARRAY_ALLOC(ports);

static void dispatch(struct rtu_framer *framer, const struct rtu_frame *emitted)
{
	struct rtu_port *port = container_of(framer, struct rtu_port, line.framer);
	bool asked = port->inbox.awaiting && emitted->end_ns <= port->bus.exchange.held_ns;
	struct rtu_frame frame = *emitted;
	bool echo;

	if (rtu_bus_hear_locked(&port->bus, &frame, &echo)) {
		/* It is no frame, or somebody's private one. */
	} else if (rtu_set_has(framer->settings.address, frame.data[0])) {
		framer->counters.tty_frames++;
		rtu_inbox_add_locked(&port->inbox, &frame,
				     (asked ? RTU_INBOX_ASKED : 0) | (echo ? RTU_INBOX_ECHO : 0));
	} else {
		framer->counters.filtered++;
	}
	/* An echo is valid at any speed. */
	if (frame.type == RTU_RECORD_RX && !echo)
		rtu_line_mark_good_locked(&port->line);
	rtu_taps_add_locked(&port->taps, &frame);
}

void rtu_port_receive(struct rtu_port *port, const u8 *bytes, const u8 *flags, size_t count)
{
	struct rtu_line *line = &port->line;
	u64 before_ns;

	spin_lock_bh(&line->lock);
	before_ns = line->framer.last_ns;
	rtu_framer_receive(&line->framer, bytes, flags, count, ktime_get_ns());
	rtu_fifo_note(&line->fifo, &line->framer, flags, count, line->framer.last_ns - before_ns);
	rtu_bus_update_locked(&port->bus);
	spin_unlock_bh(&line->lock);
}

static enum hrtimer_restart on_timer(struct hrtimer *timer)
{
	struct rtu_port *port = container_of(timer, struct rtu_port, line.timer);
	struct rtu_line *line = &port->line;
	u64 now_ns;

	spin_lock_bh(&line->lock);
	now_ns = ktime_get_ns();
	line->timer_ns = RTU_NEVER;
	if (line->gone) {
		/* The framer is finished, and hrtimer_cancel() is waiting for us. */
	} else if (rtu_tty_input_pending(line->tty)) {
		/* It is the tty's worker that is late, and not the line. */
		rtu_line_set_timer_locked(line, now_ns + RETRY_NS);
	} else {
		rtu_framer_expire(&line->framer, now_ns);
		rtu_bus_expire_locked(&port->bus, now_ns);
		rtu_bus_update_locked(&port->bus);
	}
	spin_unlock_bh(&line->lock);
	return HRTIMER_NORESTART;
}

/* The caller holds the lock of termios. */
void rtu_port_follow_termios(struct rtu_port *port)
{
	spin_lock_bh(&port->line.lock);
	rtu_line_follow_termios_locked(&port->line);
	port->bus.lag_known = false;
	rtu_bus_update_locked(&port->bus);
	spin_unlock_bh(&port->line.lock);
}

static void release(struct kref *kref)
{
	struct rtu_port *port = container_of(kref, struct rtu_port, kref);

	/* Nobody is left to take the lock. */
	rtu_party_leave_locked(&port->bus.parties, &port->tty);
	rtu_party_leave_locked(&port->bus.parties, &port->native);
	rtu_inbox_free(&port->inbox);
	kvfree(port);
}

struct rtu_port *rtu_port_get(unsigned int index)
{
	struct rtu_port *port;

	xa_lock(&ports);
	port = xa_load(&ports, index);
	if (port)
		kref_get(&port->kref);
	xa_unlock(&ports);
	return port;
}

void rtu_port_put(struct rtu_port *port)
{
	kref_put(&port->kref, release);
}

/* Ends every use of the tty, and drops its reference. */
static void shut_down(struct rtu_port *port)
{
	struct rtu_line *line = &port->line;

	spin_lock_bh(&line->lock);
	line->gone = true;
	rtu_transmit_close_locked(&port->bus.tx);
	rtu_framer_finish(&line->framer);
	rtu_exchange_end_locked(&port->bus.exchange);
	rtu_taps_wake_locked(&port->taps);
	rtu_parties_hang_up_locked(&port->bus.parties);
	wake_up_all(&line->gone_wait);
	spin_unlock_bh(&line->lock);

	rtu_turns_vacate(&port->bus.turns);
	hrtimer_cancel(&line->timer);
	rtu_tuning_update(&port->tuning);
	rtu_port_put(port);
}

static struct rtu_port *new_port(struct tty_struct *tty)
{
	struct rtu_port *port = kvzalloc(sizeof(*port), GFP_KERNEL_ACCOUNT | __GFP_NOWARN);
	struct rtu_parties *parties;

	if (!port)
		return NULL;
	if (rtu_inbox_init(&port->inbox, &port->line, RTU_INBOX_BYTES, &tty->read_wait,
			   &tty->fasync)) {
		kvfree(port);
		return NULL;
	}
	port->inbox.tty = tty;

	kref_init(&port->kref);
	rtu_line_init(&port->line, tty, dispatch, on_timer);
	rtu_tuning_init(&port->tuning, &port->line);
	rtu_taps_init(&port->taps, &port->line);
	rtu_bus_init(&port->bus, &port->line, &port->taps);
	parties = &port->bus.parties;
	rtu_party_join_locked(parties, &port->tty, RTU_FACE_TTY, &port->inbox, &port->account_ns);
	rtu_party_join_locked(parties, &port->native, RTU_FACE_NATIVE, NULL, &port->account_ns);

	down_read(&tty->termios_rwsem);
	rtu_port_follow_termios(port);
	up_read(&tty->termios_rwsem);
	rtu_line_mark_good_locked(&port->line);
	rtu_tuning_update(&port->tuning);
	return port;
}

struct rtu_port *rtu_port_attach(struct tty_struct *tty)
{
	struct rtu_port *port = new_port(tty);
	u32 *index;
	int err;

	if (!port)
		return ERR_PTR(-ENOMEM);

	/* From here on a node that was made by hand can be opened. */
	index = &port->line.info.index;
	err = xa_alloc(&ports, index, port, XA_LIMIT(0, RTU_PORTS_MAX - 1), GFP_KERNEL);
	if (err) {
		err = err == -EBUSY ? -ENOSPC : err;
		goto out_shut_down;
	}

	err = rtu_nodes_add(&port->nodes, tty->dev, *index, port);
	if (!err)
		return port;

	xa_erase(&ports, *index);
out_shut_down:
	shut_down(port);
	return ERR_PTR(err);
}

void rtu_port_detach(struct rtu_port *port)
{
	rtu_nodes_remove(&port->nodes);
	xa_erase(&ports, port->line.info.index);
	shut_down(port);
}
