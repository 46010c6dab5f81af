// SPDX-License-Identifier: GPL-2.0
/*
 * Drives the framer with the driver's bytes and the port's only timer, and
 * passes on what comes out of it.
 */
#include "compat.h"
#include "port.h"

/* How soon the timer looks again while bytes are on their way to us. */
#define RETRY_NS	NSEC_PER_MSEC

static void dispatch(struct rtu_framer *framer, const struct rtu_frame *emitted)
{
	struct rtu_port *port = container_of(framer, struct rtu_port, framer);
	struct rtu_frame frame = *emitted;

	rtu_transmit_report_locked(port);
	if (frame.type == RTU_RECORD_RX && !rtu_bus_claim_locked(port, &frame))
		rtu_inbox_add_locked(port, &frame);
	rtu_readers_add_locked(port, &frame);
}

/*
 * Each batch moves the deadline on. Rather than follow it, the timer is left
 * to fire early and start itself again.
 */
static void set_timer(struct rtu_port *port, u64 deadline_ns)
{
	if (deadline_ns < port->timer_ns) {
		port->timer_ns = deadline_ns;
		hrtimer_start(&port->timer, deadline_ns, HRTIMER_MODE_ABS_SOFT);
	} else if (deadline_ns == RTU_NEVER && port->timer_ns != RTU_NEVER) {
		port->timer_ns = RTU_NEVER;
		hrtimer_try_to_cancel(&port->timer);
	}
}

/* Follows every call that changes the framer. */
void rtu_receive_update_locked(struct rtu_port *port)
{
	set_timer(port, rtu_framer_deadline(&port->framer));
	rtu_transmit_update_locked(port);
}

static enum hrtimer_restart on_timer(struct hrtimer *timer)
{
	struct rtu_port *port = container_of(timer, struct rtu_port, timer);
	u64 now_ns;

	spin_lock_bh(&port->lock);
	now_ns = ktime_get_ns();
	port->timer_ns = RTU_NEVER;
	if (port->gone) {
		/* The framer is finished, and hrtimer_cancel() is waiting for us. */
	} else if (rtu_input_pending(port)) {
		/* It is the tty's worker that is late, and not the line. */
		set_timer(port, now_ns + RETRY_NS);
	} else {
		rtu_framer_expire(&port->framer, now_ns);
		rtu_receive_update_locked(port);
	}
	spin_unlock_bh(&port->lock);
	return HRTIMER_NORESTART;
}

void rtu_receive(struct rtu_port *port, const u8 *bytes, const u8 *flags, size_t count)
{
	spin_lock_bh(&port->lock);
	rtu_framer_receive(&port->framer, bytes, flags, count, ktime_get_ns());
	rtu_receive_update_locked(port);
	spin_unlock_bh(&port->lock);
}

void rtu_receive_init(struct rtu_port *port)
{
	rtu_framer_init(&port->framer, dispatch);
	hrtimer_setup(&port->timer, on_timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_SOFT);
	port->timer_ns = RTU_NEVER;
}
