// SPDX-License-Identifier: GPL-2.0
/*
 * The tty under a port: its framing, its timer, and how to sleep on it.
 */
#include <linux/sched/signal.h>

#include "link.h"
#include "tty_core.h"

void rtu_line_init(struct rtu_line *line, struct tty_struct *tty, rtu_emit_fn *emit,
		   enum hrtimer_restart (*on_timer)(struct hrtimer *))
{
	spin_lock_init(&line->lock);
	init_waitqueue_head(&line->gone_wait);
	line->tty = tty;
	strscpy(line->info.tty, tty->name, sizeof(line->info.tty));
	hrtimer_setup(&line->timer, on_timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_SOFT);
	line->timer_ns = RTU_NEVER;
	rtu_framer_init(&line->framer, emit);
}

void rtu_line_configure_locked(struct rtu_line *line, const struct rtu_settings *settings)
{
	struct rtu_timing timing;

	rtu_timing_init(&timing, settings, line->info.baud, line->info.char_bits);
	rtu_framer_configure(&line->framer, settings, &timing);
}

char rtu_parity_letter(tcflag_t cflag)
{
	if (!(cflag & PARENB))
		return 'N';
	if (cflag & CMSPAR)
		return cflag & PARODD ? 'M' : 'S';
	return cflag & PARODD ? 'O' : 'E';
}

/* The errors that N_TTY would act on. If termios names none, it looks at no flag at all. */
static unsigned int heeded_errors(const struct tty_struct *tty)
{
	unsigned int mask = BIT(TTY_BREAK) | BIT(TTY_OVERRUN);

	if (I_INPCK(tty) && !I_IGNPAR(tty))
		return mask | BIT(TTY_PARITY) | BIT(TTY_FRAME);
	return !I_IGNBRK(tty) && (I_BRKINT(tty) || I_PARMRK(tty)) ? mask : 0;
}

/* The caller holds the lock of termios too. */
void rtu_line_follow_termios_locked(struct rtu_line *line)
{
	struct tty_struct *tty = line->tty;
	struct rtu_info *info = &line->info;

	line->cflag = tty->termios.c_cflag;
	/* B0 drops DTR and leaves the speed alone; 9600 is what drivers fall back on. */
	info->baud = tty_get_baud_rate(tty) ?: info->baud ?: 9600;
	info->data_bits = tty_get_char_size(line->cflag);
	info->char_bits = tty_get_frame_size(line->cflag);
	info->parity = rtu_parity_letter(line->cflag);
	info->stop_bits = C_CSTOPB(tty) ? 2 : 1;
	rtu_framer_heed(&line->framer, heeded_errors(tty));
	rtu_line_configure_locked(line, &line->framer.settings);
	rtu_fifo_configure(&line->fifo, &tty->termios, line->framer.timing.char_ns);
}

/* The speed and framing are as intended. A report can then name a later change as a fault. */
void rtu_line_mark_good_locked(struct rtu_line *line)
{
	struct rtu_info *info = &line->info;

	info->good_baud = info->baud;
	info->good_data_bits = info->data_bits;
	info->good_parity = info->parity;
	info->good_stop_bits = info->stop_bits;
}

/*
 * Each batch moves the deadline on. Rather than follow it, the timer is left
 * to fire early and start itself again.
 */
void rtu_line_set_timer_locked(struct rtu_line *line, u64 deadline_ns)
{
	if (line->gone)
		return;
	if (deadline_ns < line->timer_ns) {
		line->timer_ns = deadline_ns;
		hrtimer_start(&line->timer, deadline_ns, HRTIMER_MODE_ABS_SOFT);
	} else if (deadline_ns == RTU_NEVER && line->timer_ns != RTU_NEVER) {
		line->timer_ns = RTU_NEVER;
		hrtimer_try_to_cancel(&line->timer);
	}
}

bool rtu_line_gone(struct rtu_line *line)
{
	bool gone;

	spin_lock_bh(&line->lock);
	gone = line->gone;
	spin_unlock_bh(&line->lock);
	return gone;
}

/* Whether the driver must not be called any more. */
bool rtu_line_down_locked(struct rtu_line *line)
{
	/* A flush, which takes our lock, follows the start of a close and precedes its end. */
	return line->gone || rtu_tty_closing(line->tty) || tty_io_error(line->tty);
}

/* Why a sender must leave, if it must. @tty_file is NULL unless it came through the tty. */
int rtu_line_error_locked(struct rtu_line *line, struct file *tty_file)
{
	if (!tty_file)
		return rtu_line_down_locked(line) ? -ENODEV : 0;
	if (!rtu_tty_leaving(line->tty, tty_file))
		return 0;
	return rtu_tty_hanging_up(line->tty, tty_file) ? -EIO : -EAGAIN;
}

/* A sender sleeps, without the lock, until @until_ns or any wake-up. An error means: leave. */
int rtu_line_sleep_locked(struct rtu_line *line, struct file *tty_file, u64 until_ns,
			  unsigned int state)
	__must_hold(&line->lock)
{
	DECLARE_WAITQUEUE(wait, current);
	ktime_t until = until_ns;
	int err;

	if (tty_file)
		add_wait_queue(&line->tty->write_wait, &wait);
	set_current_state(state);
	err = rtu_line_error_locked(line, tty_file);
	if (!err && signal_pending_state(state, current))
		err = -ERESTARTSYS;
	spin_unlock_bh(&line->lock);

	if (!err)
		schedule_hrtimeout(until_ns == RTU_NEVER ? NULL : &until, HRTIMER_MODE_ABS);
	__set_current_state(TASK_RUNNING);
	if (tty_file)
		remove_wait_queue(&line->tty->write_wait, &wait);

	spin_lock_bh(&line->lock);
	return err ?: rtu_line_error_locked(line, tty_file);
}
