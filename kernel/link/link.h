/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_LINE_H
#define _RTU_LINE_H

#include <linux/hrtimer.h>
#include <linux/spinlock.h>
#include <linux/tty.h>
#include <linux/wait.h>

#include "fifo.h"

/**
 * struct rtu_line - what every part of a port stands on
 * @lock: the port's only spinlock; functions that end in _locked need it
 * @gone: the tty has been hung up or detached
 * @gone_wait: woken when @gone is set, and as each sender leaves a line that is down
 * @tty: the tty
 * @info: the names and the framing; the rest is left zero
 * @cflag: the tty's c_cflag
 * @timer: fires at the next deadline, or before
 * @timer_ns: when it will, or RTU_NEVER
 * @fifo: what the port's batches say of silence
 * @framer: the receiver, which also keeps the settings and the counters
 */
struct rtu_line {
	spinlock_t lock;	/* see "Locking and lifetimes" in port.h */
	bool gone;
	wait_queue_head_t gone_wait;
	struct tty_struct *tty;
	struct rtu_info info;
	tcflag_t cflag;
	struct hrtimer timer;
	u64 timer_ns;
	struct rtu_fifo fifo;
	struct rtu_framer framer;
};

void rtu_line_init(struct rtu_line *line, struct tty_struct *tty, rtu_emit_fn *emit,
		   enum hrtimer_restart (*on_timer)(struct hrtimer *));
void rtu_line_configure_locked(struct rtu_line *line, const struct rtu_settings *settings);
void rtu_line_follow_termios_locked(struct rtu_line *line);
void rtu_line_mark_good_locked(struct rtu_line *line);
void rtu_line_set_timer_locked(struct rtu_line *line, u64 deadline_ns);
bool rtu_line_gone(struct rtu_line *line);
bool rtu_line_down_locked(struct rtu_line *line);
int rtu_line_error_locked(struct rtu_line *line, struct file *tty_file);
int rtu_line_sleep_locked(struct rtu_line *line, struct file *tty_file, u64 until_ns,
			  unsigned int state);
char rtu_parity_letter(tcflag_t cflag);

static inline u64 rtu_after_ms(u64 ns, u32 ms)
{
	return ns + (u64)ms * NSEC_PER_MSEC;
}

#endif /* _RTU_LINE_H */
