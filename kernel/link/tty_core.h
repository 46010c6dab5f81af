/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Workarounds: what we need to know of the tty core and have no interface for.
 * Each would take a change to the core to remove. No other file looks inside it.
 */
#ifndef _RTU_TTY_CORE_H
#define _RTU_TTY_CORE_H

#include <linux/fs.h>
#include <linux/poll.h>
#include <linux/rtu.h>
#include <linux/tty.h>
#include <linux/tty_driver.h>

static inline bool rtu_tty_hanging_up(struct tty_struct *tty, struct file *file)
{
	return tty_hung_up_p(file) || test_bit(TTY_HUPPING, &tty->flags);
}

/* Whether a sleeper must let go of the discipline. @file may be NULL. */
static inline bool rtu_tty_leaving(struct tty_struct *tty, struct file *file)
{
	return rtu_tty_hanging_up(tty, file) || test_bit(TTY_LDISC_CHANGING, &tty->flags);
}

/* The last close shuts the driver down before it tells the discipline. */
static inline bool rtu_tty_closing(struct tty_struct *tty)
{
	/* No lock of ours covers this. */
	return data_race(tty->closing);
}

/* Whether the driver has received bytes that have yet to reach us. */
static inline bool rtu_tty_input_pending(struct tty_struct *tty)
{
	return work_pending(&tty->port->buf.work);
}

/* Its termios is the slave's, and tty_set_termios() must not be called on it. */
static inline bool rtu_tty_is_pty_master(struct tty_struct *tty)
{
	return tty->driver->type == TTY_DRIVER_TYPE_PTY && tty->driver->subtype == PTY_TYPE_MASTER;
}

/* A discipline hears of no open or close but the first and the last. */
static inline unsigned int rtu_tty_opens(struct tty_struct *tty)
{
	bool has_master = tty->driver->type == TTY_DRIVER_TYPE_PTY &&
			  tty->driver->subtype == PTY_TYPE_SLAVE;

	/* The tty's lock may sleep, and the answer would be as old. */
	return max(data_race(tty->count) - has_master, 0);
}

/* The RTU_STATE_* that a last close would have undone. */
static inline u32 rtu_tty_state(struct tty_struct *tty)
{
	/* A glance, for a report. */
	return (data_race(tty->compat_tco_stopped) ? RTU_STATE_STOPPED : 0) |
	       (test_bit(TTY_EXCLUSIVE, &tty->flags) ? RTU_STATE_EXCLUSIVE : 0);
}

/* Held through a write(), a timed break, and a change of termios that drains first. */
static inline bool rtu_tty_write_locked(struct tty_struct *tty)
{
	return mutex_is_locked(&tty->atomic_write_lock);
}

/* epoll, unlike select() and poll(), does not look again when its time is up. */
static inline bool rtu_file_in_epoll(struct file *file)
{
#ifdef CONFIG_EPOLL
	return compat_in_epoll;
#else
	return false;
#endif
}

bool rtu_polls_file_alone(struct file *file, struct wait_queue_head *head,
			  struct poll_table_struct *wait);
int rtu_tty_wait_for_writer(struct tty_struct *tty);
bool rtu_tty_caller_may_write(struct tty_struct *tty);

#endif /* _RTU_TTY_CORE_H */
