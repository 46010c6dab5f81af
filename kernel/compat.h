/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The rest of the module is written for the newest kernel. Every difference of
 * the older ones, back to 5.10, is here. Kbuild includes this before each file.
 */
#ifndef _RTU_COMPAT_H
#define _RTU_COMPAT_H

#include <linux/fs.h>
#include <linux/hrtimer.h>
#include <linux/kfifo.h>
#include <linux/mm.h>
#include <linux/tty.h>
#include <linux/version.h>
#include <linux/workqueue.h>

#define LINUX_BEFORE(major, minor)	(LINUX_VERSION_CODE < KERNEL_VERSION(major, minor, 0))

#if LINUX_VERSION_CODE < KERNEL_VERSION(5, 10, 20)
#error "n_rtu needs Linux 5.10.20 or later"
#endif

/*
 * Names that no kernel has. For the kernel's own tree, selftests/upstream puts
 * the first definition of each in its place.
 */
#ifdef N_RTU
#define compat_number		N_RTU
#else
#define compat_number		compat_borrow_number()
int compat_borrow_number(void);
#endif

#if !LINUX_BEFORE(6, 6)
#define compat_written_t	ssize_t
#define compat_count_t		size_t
#else
#define compat_written_t	int
#define compat_count_t		int
#endif

#if !LINUX_BEFORE(6, 6)
#define compat_hex_h		"linux/hex.h"
#else
#define compat_hex_h		"linux/kernel.h"
#endif

#if !LINUX_BEFORE(6, 3)
#define compat_filelock_h	"linux/filelock.h"
#else
#define compat_filelock_h	"linux/fs.h"
#endif

#if !LINUX_BEFORE(6, 1)
#define compat_old_termios_t	const struct ktermios
#else
#define compat_old_termios_t	struct ktermios
#endif

#if !LINUX_BEFORE(5, 14)
#define compat_room_t		unsigned int
#define compat_tco_stopped	flow.tco_stopped
#else
#define compat_room_t		int
#define compat_tco_stopped	flow_stopped
#endif

#if !LINUX_BEFORE(5, 11)
#define compat_in_epoll		READ_ONCE(file->f_ep)
#else
#define compat_in_epoll		(!list_empty(&file->f_ep_links))
#endif

/* What older kernels lack. */
#ifndef kfifo_skip_count
#define kfifo_skip_count(fifo, count)	kfifo_dma_out_finish(fifo, count)
#endif

#if LINUX_BEFORE(6, 18)
#define system_percpu_wq	system_wq
#endif

#if LINUX_BEFORE(6, 13)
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

#if LINUX_BEFORE(5, 14)
static inline unsigned char compat_char_size(unsigned int cflag)
{
	return 5 + (cflag & CSIZE) / CS6;
}

static inline unsigned char compat_frame_size(unsigned int cflag)
{
	return 2 + compat_char_size(cflag) + !!(cflag & CSTOPB) + !!(cflag & PARENB);
}

#define tty_get_char_size	compat_char_size
#define tty_get_frame_size	compat_frame_size
#endif

/* A discipline's operations, as they are now, on top of those of older kernels. */
#if LINUX_BEFORE(6, 6)
struct compat_ldisc_ops {
	struct module *owner;
	char *name;
	int num;
	int (*open)(struct tty_struct *tty);
	void (*close)(struct tty_struct *tty);
	void (*flush_buffer)(struct tty_struct *tty);
	ssize_t (*read)(struct tty_struct *tty, struct file *file, u8 *buf, size_t size,
			void **cookie, unsigned long offset);
	ssize_t (*write)(struct tty_struct *tty, struct file *file, const u8 *buf, size_t size);
	__poll_t (*poll)(struct tty_struct *tty, struct file *file, struct poll_table_struct *wait);
	int (*ioctl)(struct tty_struct *tty, unsigned int cmd, unsigned long arg);
	void (*set_termios)(struct tty_struct *tty, const struct ktermios *old);
	void (*receive_buf)(struct tty_struct *tty, const u8 *bytes, const u8 *flags, size_t count);
	struct tty_ldisc_ops old;
};

static inline struct compat_ldisc_ops *compat_ops(struct tty_struct *tty)
{
	return container_of(tty->ldisc->ops, struct compat_ldisc_ops, old);
}

#if LINUX_BEFORE(5, 14)
static inline void compat_receive_buf(struct tty_struct *tty, const u8 *bytes, char *flags,
				      int count)
#else
static inline void compat_receive_buf(struct tty_struct *tty, const u8 *bytes, const char *flags,
				      int count)
#endif
{
	compat_ops(tty)->receive_buf(tty, bytes, (const u8 *)flags, count);
}

static inline void compat_set_termios(struct tty_struct *tty, compat_old_termios_t *old)
{
	compat_ops(tty)->set_termios(tty, old);
}

#if LINUX_BEFORE(5, 17)
static inline int compat_ldisc_ioctl(struct tty_struct *tty, struct file *file, unsigned int cmd,
				     unsigned long arg)
#else
static inline int compat_ldisc_ioctl(struct tty_struct *tty, unsigned int cmd, unsigned long arg)
#endif
{
	return compat_ops(tty)->ioctl(tty, cmd, arg);
}

static inline int compat_register_ldisc(struct compat_ldisc_ops *ops)
{
	ops->old = (struct tty_ldisc_ops) {
		.owner		= ops->owner,
		.name		= ops->name,
		.num		= ops->num,
		.open		= ops->open,
		.close		= ops->close,
		.flush_buffer	= ops->flush_buffer,
		.read		= ops->read,
		.write		= ops->write,
		.poll		= ops->poll,
		.ioctl		= compat_ldisc_ioctl,
		.set_termios	= compat_set_termios,
		.receive_buf	= compat_receive_buf,
	};
#if LINUX_BEFORE(5, 14)
	return tty_register_ldisc(ops->num, &ops->old);
#else
	return tty_register_ldisc(&ops->old);
#endif
}

static inline void compat_unregister_ldisc(struct compat_ldisc_ops *ops)
{
#if LINUX_BEFORE(5, 14)
	tty_unregister_ldisc(ops->num);
#else
	tty_unregister_ldisc(&ops->old);
#endif
}

#define tty_ldisc_ops		compat_ldisc_ops
#define tty_register_ldisc	compat_register_ldisc
#define tty_unregister_ldisc	compat_unregister_ldisc
#endif

/* It takes a file, of which it only checks that it is not NULL. */
#if LINUX_BEFORE(5, 16)
#define n_tty_ioctl_helper(tty, cmd, arg)	n_tty_ioctl_helper(tty, ERR_PTR(-EBADF), cmd, arg)
#endif

#endif /* _RTU_COMPAT_H */
