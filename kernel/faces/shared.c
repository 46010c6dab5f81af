// SPDX-License-Identifier: GPL-2.0
/*
 * The shared nodes: the face for any number of programs that know nothing of us. Each
 * open is a client, which seems to have a serial port and a bus to itself.
 *
 *  node.c	a node, and its port
 *  named.c	the table of named nodes
 *  profile.c	what a node's clients may do
 *  shared.c	an open, and its system calls
 *  gather.c	write(), up to a whole frame
 *  submit.c	from there to the bus
 *  serial.c	termios and the like
 */
#include compat_filelock_h
#include <linux/module.h>
#include <linux/sched/signal.h>
#include <linux/slab.h>
#include <linux/termios.h>
#include <linux/uaccess.h>

#include "../port.h"
#include "faces.h"
#include "shared.h"

/* For how long the last close waits for broadcasts that are queued. */
#define CLOSING_WAIT	(5 * HZ)

static struct rtu_shared *open_of(struct rtu_client *client)
{
	return container_of(client, struct rtu_shared, inbox.client);
}

static void frame_started(struct rtu_client *client, const struct rtu_request *request,
			  const struct rtu_frame *frame)
{
	const struct rtu_sender *sender = rtu_sender_of(request);
	struct rtu_shared *open = open_of(client);

	rtu_user_sends(request);
	if (request->asks || (request->policy & RTU_ANSWER && request->begins))
		open->node->info.requests++;
	if (request->asks && !request->broadcast)
		rtu_program_asked(&open->inbox.program, sender->thread, sender->process,
				  frame->data);
}

static void replied(struct rtu_client *client, const struct rtu_frame *frame)
{
	struct rtu_inbox *inbox = rtu_inbox_of(client);

	/* A device has answered a broadcast, behind which the program has queued more. */
	if (client->queued)
		rtu_link_counters(inbox->link)->stale++;
	else
		rtu_inbox_add_locked(inbox, frame, RTU_INBOX_ASKED);
}

static const struct rtu_client_ops client_ops = {
	.started	= frame_started,
	.replied	= replied,
	.disappointed	= rtu_inbox_disappointed,
};

static void join_locked(struct rtu_shared *open, struct rtu_port *port)
{
	open->entry.account = (struct rtu_account) {};
	open->inbox.client = (struct rtu_client) { &client_ops, &open->entry.account };
	rtu_user_join_locked(&port->users, &open->entry, RTU_FACE_SHARED);
}

static void leave_locked(struct rtu_shared *open)
{
	rtu_bus_leave(&open->inbox.link->bus, &open->inbox.client, ktime_get_ns());
	rtu_user_leave_locked(&open->entry);
}

/* The open's port is gone, so it has no request left. The caller holds both ports' locks. */
void rtu_shared_move_locked(struct rtu_shared *open, struct rtu_port *port)
{
	leave_locked(open);
	WRITE_ONCE(open->inbox.link, &port->link);
	join_locked(open, port);
}

/* The open's node has been removed. */
void rtu_shared_hang_up_locked(struct rtu_shared *open)
{
	open->inbox.hung_up = true;
	rtu_submit_withdraw_all_locked(open, -ENODEV);
	wake_up_all(&open->wait);
	kill_fasync(&open->fasync, SIGIO, POLL_HUP);
}

static int add_open_locked(struct rtu_shared *open, struct rtu_port *port)
{
	struct rtu_shared_node *node = open->node;

	if (node->removed)
		return -ENODEV;
	if (port->users.opens == RTU_CLIENTS_MAX)
		return -EUSERS;
	open->inbox.link = &port->link;
	open->entry.user.node = node->info.number;
	rtu_hold_pid(&open->entry.pid, task_tgid(current));
	rtu_serial_init_locked(&open->serial, &port->link);
	rtu_serial_describe(&open->serial, &open->entry.user);
	join_locked(open, port);
	list_add_tail(&open->sibling, &node->opens);
	node->info.clients++;
	return 0;
}

static int rtu_shared_open(struct inode *inode, struct file *file)
{
	struct rtu_shared *open = kzalloc(sizeof(*open), GFP_KERNEL_ACCOUNT);
	struct rtu_port *port;
	int err = -ENODEV;

	if (!open)
		return -ENOMEM;
	open->node = rtu_node_get(iminor(inode));
	if (!open->node)
		goto out_free;

	init_waitqueue_head(&open->wait);
	INIT_LIST_HEAD(&open->writes);
	rtu_gather_init(open);
	err = rtu_inbox_init(&open->inbox, RTU_CLIENT_BYTES, &open->wait, &open->fasync);
	if (err)
		goto out_put;

	down_read(&open->node->binding);
	port = open->node->port;
	spin_lock_bh(&port->link.lock);
	err = add_open_locked(open, port);
	spin_unlock_bh(&port->link.lock);
	up_read(&open->node->binding);
	if (!err) {
		file->private_data = open;
		return stream_open(inode, file);
	}

	rtu_inbox_free(&open->inbox);
out_put:
	rtu_node_put(open->node);
out_free:
	kfree(open);
	return err;
}

static void withdraw(struct rtu_shared *open, fl_owner_t owner)
{
	rtu_inbox_lock(&open->inbox);
	rtu_submit_withdraw_locked(open, owner, -EBADF);
	rtu_inbox_unlock(&open->inbox);
}

/* A write() that waits keeps the file from being released, so close() must end it. */
static int rtu_shared_flush(struct file *file, fl_owner_t owner)
{
	if (owner)
		withdraw(file->private_data, owner);
	return 0;
}

/* When all that has been written leaves the wire; RTU_NEVER while some is queued. */
static u64 sent_ns(struct rtu_shared *open)
{
	u64 ns;

	rtu_inbox_lock(&open->inbox);
	ns = open->queued ? RTU_NEVER : open->sent_ns;
	rtu_inbox_unlock(&open->inbox);
	return ns;
}

static int rtu_shared_release(struct inode *inode, struct file *file)
{
	struct rtu_shared *open = file->private_data;
	struct rtu_link *link;

	rtu_gather_end(open);
	withdraw(open, NULL);
	wait_event_killable_timeout(open->wait, sent_ns(open) != RTU_NEVER, CLOSING_WAIT);

	link = rtu_inbox_lock(&open->inbox);
	rtu_submit_withdraw_all_locked(open, -EBADF);
	/* A program that dies says nothing of how long its device may take. */
	if (!(current->flags & PF_EXITING))
		rtu_bus_release(&link->bus, &open->inbox.client, ktime_get_ns());
	rtu_inbox_flush_locked(&open->inbox);
	leave_locked(open);
	list_del(&open->sibling);
	open->node->info.clients--;
	rtu_link_update_locked(link);
	rtu_inbox_unlock(&open->inbox);

	put_pid(open->entry.pid);
	rtu_inbox_free(&open->inbox);
	rtu_node_put(open->node);
	kfree(open);
	return 0;
}

static ssize_t rtu_shared_read(struct file *file, char __user *buf, size_t size, loff_t *pos)
{
	struct rtu_shared *open = file->private_data;
	struct rtu_pace pace;
	void *cookie = NULL;
	size_t done = 0;
	u8 bytes[256];
	ssize_t ret;

	WRITE_ONCE(open->looked, true);
	rtu_inbox_lock(&open->inbox);
	pace = rtu_inbox_pace(&open->serial.termios);
	rtu_inbox_unlock(&open->inbox);

	do {
		ret = rtu_inbox_read(&open->inbox, file, pace, bytes,
				     min(size - done, sizeof(bytes)), &cookie);
		if (ret > 0 && copy_to_user(buf + done, bytes, ret)) {
			rtu_inbox_read(&open->inbox, file, pace, bytes, 0, &cookie);
			return -EFAULT;
		}
		done += max_t(ssize_t, ret, 0);
	} while (cookie);
	return done ?: ret;
}

static __poll_t rtu_shared_poll(struct file *file, poll_table *wait)
{
	struct rtu_shared *open = file->private_data;
	__poll_t mask = rtu_inbox_poll(&open->inbox, file, wait);

	if (poll_requested_events(wait) & EPOLLIN)
		WRITE_ONCE(open->looked, true);
	rtu_inbox_lock(&open->inbox);
	if (open->queued < RTU_QUEUED_MAX)
		mask |= EPOLLOUT | EPOLLWRNORM;
	/* As on a tty that is hung up, every call returns at once. */
	if (open->inbox.hung_up)
		mask |= EPOLLIN | EPOLLRDNORM | EPOLLERR | EPOLLHUP;
	rtu_inbox_unlock(&open->inbox);
	return mask;
}

static int drain(struct rtu_shared *open)
{
	ktime_t until;

	/* Another thread may queue more at any time. */
	for (until = sent_ns(open); until == RTU_NEVER; until = sent_ns(open))
		if (wait_event_interruptible(open->wait, sent_ns(open) != RTU_NEVER))
			return -ERESTARTSYS;
	while (ktime_get() < until) {
		if (signal_pending(current))
			return -ERESTARTSYS;
		set_current_state(TASK_INTERRUPTIBLE);
		schedule_hrtimeout(&until, HRTIMER_MODE_ABS);
	}
	return 0;
}

static int flush(struct rtu_shared *open, unsigned long queue)
{
	struct rtu_link *link;

	if (queue != TCIFLUSH && queue != TCOFLUSH && queue != TCIOFLUSH)
		return -EINVAL;
	if (queue != TCIFLUSH)
		rtu_gather_flush(open);
	if (queue == TCOFLUSH)
		return 0;

	link = rtu_inbox_lock(&open->inbox);
	rtu_inbox_flush_locked(&open->inbox);
	/* A flush right behind a request is to be rid of an echo, and shows no timeout. */
	if (open->inbox.program.missed ||
	    ktime_get_ns() > open->sent_ns + link->bus.framer.timing.latency_ns)
		rtu_bus_release(&link->bus, &open->inbox.client, ktime_get_ns());
	rtu_link_update_locked(link);
	rtu_inbox_unlock(&open->inbox);
	return 0;
}

static long rtu_shared_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	struct rtu_shared *open = file->private_data;
	int __user *user = (int __user *)arg;
	int err, unsent;

	rtu_inbox_lock(&open->inbox);
	err = open->inbox.hung_up ? -ENODEV : 0;
	unsent = rtu_submit_queued_bytes_locked(open);
	rtu_inbox_unlock(&open->inbox);
	if (err)
		return err;

	switch (cmd) {
	case FIONREAD:
		WRITE_ONCE(open->looked, true);
		return rtu_inbox_count(&open->inbox, user);
	case TIOCOUTQ:
		return put_user(unsent, user);
	case TIOCSERGETLSR:
		return put_user(ktime_get_ns() >= sent_ns(open) ? TIOCSER_TEMT : 0, user);
	case TCSBRK:
	case TCSBRKP:
		return drain(open);
	case TCFLSH:
		return flush(open, arg);
	case TCSETSF:
#ifdef TCGETS2
	case TCSETSF2:
#endif
		err = flush(open, TCIFLUSH);
		break;
	}
	err = err ?: rtu_serial_ioctl(&open->serial, &open->inbox, cmd, user);

	rtu_inbox_lock(&open->inbox);
	rtu_serial_describe(&open->serial, &open->entry.user);
	rtu_inbox_unlock(&open->inbox);
	return err;
}

static int rtu_shared_fasync(int fd, struct file *file, int on)
{
	struct rtu_shared *open = file->private_data;
	int ret = fasync_helper(fd, file, on, &open->fasync);

	/* A tty signals whoever asks, without F_SETOWN. */
	if (ret > 0 && on)
		__f_setown(file, task_tgid(current), PIDTYPE_TGID, 0);
	return ret;
}

/* Programs lock a port to have it to themselves, which each client has already. */
static int rtu_shared_lock(struct file *file, int cmd, struct file_lock *lock)
{
	if (IS_GETLK(cmd))
		posix_test_lock(file, lock);
	return 0;
}

const struct file_operations rtu_shared_fops = {
	.owner		= THIS_MODULE,
	.open		= rtu_shared_open,
	.flush		= rtu_shared_flush,
	.release	= rtu_shared_release,
	.read		= rtu_shared_read,
	.write		= rtu_shared_write,
	.poll		= rtu_shared_poll,
	.unlocked_ioctl	= rtu_shared_ioctl,
	.compat_ioctl	= compat_ptr_ioctl,
	.fasync		= rtu_shared_fasync,
	.lock		= rtu_shared_lock,
	.flock		= rtu_shared_lock,
};
