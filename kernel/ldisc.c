// SPDX-License-Identifier: GPL-2.0
/*
 * The tty face: what the tty core calls, for programs that know nothing of us.
 */
#include <linux/capability.h>
#include <linux/fdtable.h>
#include <linux/module.h>
#include <linux/poll.h>
#include <linux/sched/signal.h>
#include <linux/uaccess.h>

#include "compat.h"
#include "port.h"

/* The most bytes for one call of ->receive_buf(), which bounds the time under the lock. */
#define RECEIVE_ROOM	512

static int rtu_ldisc_open(struct tty_struct *tty)
{
	struct rtu_port *port;

	if (!capable(CAP_NET_ADMIN))
		return -EPERM;
	if (!tty->ops->write || !tty->port)
		return -EOPNOTSUPP;

	port = rtu_port_attach(tty);
	if (IS_ERR(port))
		return PTR_ERR(port);
	tty->disc_data = port;
	tty->receive_room = RECEIVE_ROOM;
	/* N_TTY leaves RTS low if it was full. */
	tty_unthrottle(tty);
	return 0;
}

static void rtu_ldisc_close(struct tty_struct *tty)
{
	rtu_port_detach(tty->disc_data);
	tty->disc_data = NULL;

	/* Or the next open would attach a port with default settings, or fail with EPERM. */
	if (test_bit(TTY_HUPPING, &tty->flags)) {
		down_write(&tty->termios_rwsem);
		tty->termios.c_line = N_TTY;
		up_write(&tty->termios_rwsem);
	}
}

static void rtu_ldisc_receive_buf(struct tty_struct *tty, const u8 *bytes,
				  const tty_flag_t *flags, tty_count_t count)
{
	rtu_receive(tty->disc_data, bytes, (const u8 *)flags, count);
}

static void rtu_ldisc_set_termios(struct tty_struct *tty, const struct ktermios *old)
{
	rtu_port_set_line(tty->disc_data);
}

static void rtu_ldisc_flush_buffer(struct tty_struct *tty)
{
	rtu_inbox_flush(tty->disc_data);
	/* Only the last close sets this, and then it is our caller. */
	if (data_race(tty->closing))
		rtu_bus_vacate(tty->disc_data);
}

/* A frame is never held back to fill VMIN, so only VMIN = 0 means anything. */
static long read_timeout(struct tty_struct *tty)
{
	long timeout = MAX_SCHEDULE_TIMEOUT;

	down_read(&tty->termios_rwsem);
	if (!L_ICANON(tty) && !MIN_CHAR(tty))
		timeout = msecs_to_jiffies(100 * TIME_CHAR(tty));
	up_read(&tty->termios_rwsem);
	return timeout;
}

static ssize_t wait_and_read(struct tty_struct *tty, struct file *file, u8 *buf, size_t size,
			     void **cookie)
{
	DEFINE_WAIT_FUNC(wait, woken_wake_function);
	long timeout = read_timeout(tty);
	ssize_t ret;

	add_wait_queue(&tty->read_wait, &wait);
	while ((ret = rtu_inbox_read(tty->disc_data, buf, size, cookie)) == -EAGAIN) {
		if (test_bit(TTY_OTHER_CLOSED, &tty->flags))
			ret = -EIO;
		else if (tty_hung_up_p(file) || test_bit(TTY_HUPPING, &tty->flags) || !timeout)
			ret = 0;
		else if (!tty_io_nonblock(tty, file) && signal_pending(current))
			ret = -ERESTARTSYS;

		if (ret != -EAGAIN || tty_io_nonblock(tty, file))
			break;
		timeout = wait_woken(&wait, TASK_INTERRUPTIBLE, timeout);
	}
	remove_wait_queue(&tty->read_wait, &wait);
	return ret;
}

static ssize_t rtu_ldisc_read(struct tty_struct *tty, struct file *file, u8 *buf, size_t size,
			      void **cookie, unsigned long offset)
{
	ssize_t ret;

	if (!size && !*cookie)
		return 0;
	ret = rtu_inbox_read(tty->disc_data, buf, size, cookie);
	return ret == -EAGAIN ? wait_and_read(tty, file, buf, size, cookie) : ret;
}

/*
 * This waits in spite of O_NONBLOCK: libmodbus fails on EAGAIN, and programs
 * that switch RTS count from our return. Such a writer expects no EINTR either.
 */
static ssize_t rtu_ldisc_write(struct tty_struct *tty, struct file *file, const u8 *buf,
			       size_t size)
{
	struct rtu_sender sender = { .tty_file = file, .frame = { .data = buf, .len = size } };
	int err;

	if (size > RTU_FRAME_MAX)
		return -EMSGSIZE;
	if (!size)
		return 0;
	err = rtu_bus_send(tty->disc_data, &sender);
	if (err == -ERESTARTSYS && file->f_flags & O_NONBLOCK)
		return -ERESTARTNOINTR;
	return err ?: size;
}

static __poll_t rtu_ldisc_poll(struct tty_struct *tty, struct file *file, poll_table *wait)
{
	__poll_t mask = EPOLLOUT | EPOLLWRNORM;

	poll_wait(file, &tty->read_wait, wait);
	if (poll_requested_events(wait) & (EPOLLIN | EPOLLRDNORM) &&
	    rtu_inbox_announce(tty->disc_data))
		mask |= EPOLLIN | EPOLLRDNORM;
	if (test_bit(TTY_OTHER_CLOSED, &tty->flags) || tty_hung_up_p(file))
		mask |= EPOLLHUP;
	return mask;
}

static int is_writer_of(const void *data, struct file *file, unsigned int fd)
{
	struct tty_struct *tty = (struct tty_struct *)data;
	struct tty_file_private *open;
	bool found = false;

	if (!(file->f_mode & FMODE_WRITE))
		return false;
	spin_lock(&tty->files_lock);
	list_for_each_entry(open, &tty->tty_files, list)
		found |= open->file == file;
	spin_unlock(&tty->files_lock);
	return found && !tty_hung_up_p(file);
}

/*
 * The tty core drains output in a loop that spins if a signal is pending while
 * a writer sleeps with the driver's buffer empty, as ours do.
 */
static int wait_for_writer(struct tty_struct *tty)
{
	if (mutex_lock_interruptible(&tty->atomic_write_lock))
		return -ERESTARTSYS;
	mutex_unlock(&tty->atomic_write_lock);
	return 0;
}

static int rtu_ldisc_ioctl(struct tty_struct *tty, unsigned int cmd, unsigned long arg)
{
	struct rtu_port *port = tty->disc_data;
	void __user *user = (void __user *)arg;

	switch (cmd) {
	case FIONREAD:
		return put_user(rtu_inbox_announce(port), (int __user *)user);
	case TIOCOUTQ:
		return put_user(tty_chars_in_buffer(tty), (int __user *)user);
	case TCFLSH:
		/* What the driver holds is the rest of a frame, which may be somebody else's. */
		if (arg == TCOFLUSH)
			return 0;
		return n_tty_ioctl_helper(tty, cmd, arg == TCIOFLUSH ? TCIFLUSH : arg);
	case TCSETAF:
	case TCSETAW:
	case TCSETSF:
	case TCSETSW:
#ifdef TCGETS2
	case TCSETSF2:
	case TCSETSW2:
#endif
		return wait_for_writer(tty) ?: n_tty_ioctl_helper(tty, cmd, arg);
	case RTU_IOC_SET_SETTINGS:
		/* We are not told which file this is, so any that the caller can write will do. */
		if (!iterate_fd(current->files, 0, is_writer_of, tty))
			return -EBADF;
		break;
	}
	if (_IOC_TYPE(cmd) == RTU_IOC_TYPE)
		return rtu_port_ioctl(port, cmd, user);
	return n_tty_ioctl_helper(tty, cmd, arg);
}

struct tty_ldisc_ops rtu_ldisc_ops = {
	.owner		= THIS_MODULE,
	.name		= KBUILD_MODNAME,
	.open		= rtu_ldisc_open,
	.close		= rtu_ldisc_close,
	.receive_buf	= rtu_ldisc_receive_buf,
	.set_termios	= rtu_ldisc_set_termios,
	.flush_buffer	= rtu_ldisc_flush_buffer,
	.read		= rtu_ldisc_read,
	.write		= rtu_ldisc_write,
	.poll		= rtu_ldisc_poll,
	.ioctl		= rtu_ldisc_ioctl,
};
