// SPDX-License-Identifier: GPL-2.0
/*
 * The tty face: what the tty core calls, for programs that know nothing of us.
 */
#include <linux/capability.h>
#include <linux/module.h>
#include <linux/poll.h>
#include <linux/uaccess.h>

#include "../link/tty_core.h"
#include "faces.h"
#include "ioctl.h"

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
	if (rtu_tty_hanging_up(tty, NULL)) {
		down_write(&tty->termios_rwsem);
		tty->termios.c_line = N_TTY;
		up_write(&tty->termios_rwsem);
	}
}

static void rtu_ldisc_receive_buf(struct tty_struct *tty, const u8 *bytes, const u8 *flags,
				  size_t count)
{
	struct rtu_port *port = tty->disc_data;

	rtu_link_receive(&port->link, bytes, flags, count);
}

static void rtu_ldisc_set_termios(struct tty_struct *tty, const struct ktermios *old)
{
	struct rtu_port *port = tty->disc_data;

	rtu_line_follow_termios(&port->link);
}

static void rtu_ldisc_flush_buffer(struct tty_struct *tty)
{
	struct rtu_port *port = tty->disc_data;

	spin_lock_bh(&port->link.lock);
	rtu_inbox_flush_locked(&port->inbox);
	spin_unlock_bh(&port->link.lock);
	/* Only the last close sets this, and then it is our caller. */
	if (rtu_tty_closing(tty)) {
		rtu_link_vacate(&port->link);
		rtu_line_restore(&port->link);
		rtu_tuning_update(&port->tuning);
	}
}

static ssize_t rtu_ldisc_read(struct tty_struct *tty, struct file *file, u8 *buf, size_t size,
			      void **cookie, unsigned long offset)
{
	struct rtu_port *port = tty->disc_data;
	struct rtu_pace pace = {};

	if (!*cookie) {
		down_read(&tty->termios_rwsem);
		pace = rtu_inbox_pace(&tty->termios);
		up_read(&tty->termios_rwsem);
	}
	return rtu_inbox_read(&port->inbox, file, pace, buf, size, cookie);
}

/* Whether what is unread must not be taken for the reply to the frame that begins now. */
static bool unread_is_stale(struct rtu_inbox *inbox, const struct rtu_request *request,
			    const struct rtu_frame *frame)
{
	if (rtu_link_settings(inbox->link)->role == RTU_ROLE_MASTER)
		return true;
	if (frame->flags & RTU_FLAG_REPLY)
		return false;
	/* Another master's reply would pass for the program's. */
	if (request->asks && inbox->overheard && !inbox->program.owed)
		return true;
	return request->patience == RTU_WAIT_IF_LIKELY;
}

static void frame_started(struct rtu_client *client, const struct rtu_request *request,
			  const struct rtu_frame *frame)
{
	const struct rtu_sender *sender = rtu_sender_of(request);
	struct rtu_inbox *inbox = rtu_inbox_of(client);

	rtu_user_sends(request);
	if (request->begins)
		rtu_inbox_renew_locked(inbox, sender->process,
				       unread_is_stale(inbox, request, frame));
	if (request->asks && !request->broadcast) {
		rtu_program_asked(&inbox->program, sender->thread, sender->process, frame->data);
		inbox->overheard = false;
	}
}

const struct rtu_client_ops rtu_tty_client_ops = {
	.started	= frame_started,
	.disappointed	= rtu_inbox_disappointed,
};

/*
 * This waits in spite of O_NONBLOCK: libmodbus fails on EAGAIN, and programs
 * that switch RTS count from our return. After a short count the tty core comes
 * back with the rest.
 */
static ssize_t rtu_ldisc_write(struct tty_struct *tty, struct file *file, const u8 *buf,
			       size_t size)
{
	struct rtu_port *port = tty->disc_data;
	struct rtu_link *link = &port->link;
	struct rtu_sender sender = {
		.request = {
			.client = &port->inbox.client,
			.data = buf,
			.len = size,
			.policy = RTU_UNSTOPPABLE,
			.patience = RTU_WAIT_NEVER,
		},
		.tty_file = file,
	};
	int err;

	if (!size)
		return 0;
	spin_lock_bh(&link->lock);
	sender.request.address = port->inbox.client.address;
	if (rtu_inbox_moved_on_locked(&port->inbox, file))
		sender.request.patience = RTU_WAIT_IF_LIKELY;
	link->tty_writers++;
	err = rtu_link_write_locked(link, &sender, file);
	link->tty_writers--;
	port->inbox.drops_replies = false;
	spin_unlock_bh(&link->lock);

	if (err == -ENODEV)
		return -EIO;
	return err ?: sender.request.len;
}

static __poll_t rtu_ldisc_poll(struct tty_struct *tty, struct file *file, poll_table *wait)
{
	struct rtu_port *port = tty->disc_data;
	__poll_t mask = rtu_inbox_poll(&port->inbox, file, wait);

	/* The tty core refuses a second writer that cannot wait. */
	poll_wait(file, &tty->write_wait, wait);
	if (!rtu_tty_write_locked(tty))
		mask |= EPOLLOUT | EPOLLWRNORM;
	if (test_bit(TTY_OTHER_CLOSED, &tty->flags) || tty_hung_up_p(file))
		mask |= EPOLLHUP;
	return mask;
}

/* For the ioctls that drain or flush, which another face's exchange would not survive. */
static int between_exchanges(struct tty_struct *tty, unsigned int cmd, unsigned long arg)
{
	struct rtu_port *port = tty->disc_data;
	int err = rtu_link_stop(&port->link);

	if (err)
		return err;
	err = n_tty_ioctl_helper(tty, cmd, arg);
	rtu_link_resume(&port->link);
	return err;
}

/* For the ioctls that get or set termios, which must not meet a line that is lent. */
static int at_own_line(struct tty_struct *tty, unsigned int cmd, unsigned long arg, bool drains)
{
	struct rtu_port *port = tty->disc_data;
	int err = rtu_line_recall(&port->link);

	if (err)
		return err;
	if (drains)
		err = rtu_tty_wait_for_writer(tty) ?: between_exchanges(tty, cmd, arg);
	else
		err = n_tty_ioctl_helper(tty, cmd, arg);
	rtu_line_release(&port->link);
	return err;
}

static int rtu_ldisc_ioctl(struct tty_struct *tty, unsigned int cmd, unsigned long arg)
{
	struct rtu_port *port = tty->disc_data;
	void __user *user = (void __user *)arg;
	int err;

	switch (cmd) {
	case FIONREAD:
		return rtu_inbox_count(&port->inbox, user);
	case TIOCOUTQ:
		return put_user(tty_chars_in_buffer(tty), (int __user *)user);
	case TCFLSH:
		/* What the driver holds is the rest of a frame, which may be somebody else's. */
		if (arg == TCOFLUSH)
			return 0;
		err = between_exchanges(tty, cmd, arg == TCIOFLUSH ? TCIFLUSH : arg);
		/* On N_TTY a flush never waits, so no program expects EINTR of it. */
		return err == -ERESTARTSYS ? -ERESTARTNOINTR : err;
	case TCSETAF:
	case TCSETAW:
	case TCSETSF:
	case TCSETSW:
#ifdef TCGETS2
	case TCSETSF2:
	case TCSETSW2:
#endif
		return at_own_line(tty, cmd, arg, true);
	case TCGETA:
	case TCGETS:
	case TCSETA:
	case TCSETS:
#ifdef TCGETS2
	case TCGETS2:
	case TCSETS2:
#endif
		return at_own_line(tty, cmd, arg, false);
	case RTU_IOC_SET_SETTINGS:
		if (!rtu_tty_caller_may_write(tty))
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
