// SPDX-License-Identifier: GPL-2.0
/*
 * The tty under a bus: its input, the one timer, and its end.
 */
#include "link.h"
#include "tty_core.h"

#define CREATE_TRACE_POINTS
#include "../bus/trace.h"

/* How soon the timer looks again while bytes are on their way to us. */
#define RETRY_NS	NSEC_PER_MSEC

/*
 * Each batch moves the deadline on. Rather than follow it, the timer is left
 * to fire early and start itself again.
 */
static void set_timer(struct rtu_link *link, u64 deadline_ns)
{
	if (deadline_ns < link->timer_ns) {
		link->timer_ns = deadline_ns;
		hrtimer_start(&link->timer, deadline_ns, HRTIMER_MODE_ABS_SOFT);
	} else if (deadline_ns == RTU_NEVER && link->timer_ns != RTU_NEVER) {
		link->timer_ns = RTU_NEVER;
		hrtimer_try_to_cancel(&link->timer);
	}
}

/* For rtu_link_stop() and rtu_line_recall(). */
static bool tty_call_may_go_on(const struct rtu_bus *bus)
{
	if (bus->stops && !rtu_bus_in_private_use(bus))
		return true;
	return bus->lines.recalls && !rtu_bus_is_lent(bus);
}

/* Follows every event of the bus: has what is due sent, and sets the timer. */
void rtu_link_update_locked(struct rtu_link *link)
{
	u64 step_ns;

	lockdep_assert_held(&link->lock);
	if (link->gone)
		return;
	if (tty_call_may_go_on(&link->bus))
		wake_up_interruptible(&link->tty->write_wait);
	step_ns = rtu_transmit_schedule_locked(link);
	set_timer(link, min(step_ns, rtu_bus_deadline(&link->bus)));
}

static enum hrtimer_restart on_timer(struct hrtimer *timer)
{
	struct rtu_link *link = container_of(timer, struct rtu_link, timer);

	spin_lock_bh(&link->lock);
	link->timer_ns = RTU_NEVER;
	if (link->gone) {
		/* The bus is down, and hrtimer_cancel() is waiting for us. */
	} else if (rtu_tty_input_pending(link->tty)) {
		/* It is the tty's worker that is late, and not the line. */
		set_timer(link, ktime_get_ns() + RETRY_NS);
	} else {
		rtu_bus_expire(&link->bus, ktime_get_ns());
		rtu_link_update_locked(link);
	}
	spin_unlock_bh(&link->lock);
	return HRTIMER_NORESTART;
}

void rtu_link_init(struct rtu_link *link, struct tty_struct *tty, const struct rtu_bus_ops *ops)
{
	spin_lock_init(&link->lock);
	init_waitqueue_head(&link->gone_wait);
	link->tty = tty;
	strscpy(link->info.tty, tty->name, sizeof(link->info.tty));
	hrtimer_setup(&link->timer, on_timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_SOFT);
	link->timer_ns = RTU_NEVER;
	link->termios.settable = !rtu_tty_is_pty_master(tty);
	rtu_transmit_init(&link->tx);
	rtu_bus_init(&link->bus, ops, ktime_get_ns());
	link->bus.framer.echo.line.wireless = tty->driver->type == TTY_DRIVER_TYPE_PTY;
}

void rtu_link_receive(struct rtu_link *link, const u8 *bytes, const u8 *flags, size_t count)
{
	struct rtu_framer *framer = &link->bus.framer;
	u64 before_ns;

	spin_lock_bh(&link->lock);
	before_ns = framer->last_ns;
	if (flags)
		rtu_framer_heed(framer, rtu_line_heeded_locked(link));
	rtu_bus_receive(&link->bus, bytes, flags, count, ktime_get_ns());
	rtu_fifo_note(&link->fifo, framer, flags, count, framer->last_ns - before_ns);
	rtu_link_update_locked(link);
	spin_unlock_bh(&link->lock);
}

void rtu_link_configure_locked(struct rtu_link *link, const struct rtu_settings *settings)
{
	struct rtu_timing timing;

	lockdep_assert_held(&link->lock);
	rtu_timing_init(&timing, settings, link->termios.baud, link->termios.char_bits);
	rtu_bus_configure(&link->bus, settings, &timing, ktime_get_ns());
	rtu_link_update_locked(link);
}

bool rtu_link_gone(struct rtu_link *link)
{
	bool gone;

	spin_lock_bh(&link->lock);
	gone = link->gone;
	spin_unlock_bh(&link->lock);
	return gone;
}

/* Whether the driver must not be called any more. */
bool rtu_link_down_locked(struct rtu_link *link)
{
	lockdep_assert_held(&link->lock);
	/* A flush, which takes our lock, follows the start of a close and precedes its end. */
	return link->gone || rtu_tty_closing(link->tty) || tty_io_error(link->tty);
}

static bool step_has_ended(struct rtu_link *link)
{
	bool ended;

	spin_lock_bh(&link->lock);
	ended = !link->tx.stepping;
	spin_unlock_bh(&link->lock);
	return ended;
}

/* Fails the requests of a link that is down, and waits until nobody calls its driver. */
void rtu_link_vacate(struct rtu_link *link)
{
	spin_lock_bh(&link->lock);
	rtu_bus_fail_all(&link->bus, -ENODEV, ktime_get_ns());
	spin_unlock_bh(&link->lock);
	wait_event(link->gone_wait, step_has_ended(link));
}
