/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The rest of the module is written for the newest kernel. Every difference of
 * the older ones, back to 6.1, is here.
 */
#ifndef _RTU_COMPAT_H
#define _RTU_COMPAT_H

#include <linux/hrtimer.h>
#include <linux/kfifo.h>
#include <linux/version.h>

#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 3, 0)
#include <linux/filelock.h>
#endif

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 1, 0)
#error "n_rtu needs Linux 6.1 or later"
#endif

/* The types in a discipline's ->receive_buf() and a driver's ->write(). */
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 6, 0)
#define tty_flag_t	char
#define tty_count_t	int
#define tty_written_t	int
#else
#define tty_flag_t	u8
#define tty_count_t	size_t
#define tty_written_t	ssize_t
#endif

/* Where a file lock keeps its type. */
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 9, 0)
#define file_lock_type(lock)	((lock)->fl_type)
#else
#define file_lock_type(lock)	((lock)->c.flc_type)
#endif

#ifndef kfifo_skip_count
#define kfifo_skip_count(fifo, count)	kfifo_dma_out_finish(fifo, count)
#endif

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 13, 0)
static inline void compat_hrtimer_setup(struct hrtimer *timer,
					enum hrtimer_restart (*function)(struct hrtimer *),
					clockid_t clock, enum hrtimer_mode mode)
{
	hrtimer_init(timer, clock, mode);
	timer->function = function;
}

/* By another name, as distributions backport it. */
#define hrtimer_setup	compat_hrtimer_setup
#endif

#endif /* _RTU_COMPAT_H */
