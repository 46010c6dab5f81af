// SPDX-License-Identifier: GPL-2.0
/*
 * /dev/ttyRTUN: the face for any number of masters that know nothing of us. Each
 * open is a client, which seems to have a serial port and a bus to itself.
 */
#include compat_filelock_h
#include <linux/module.h>
#include <linux/sched/signal.h>
#include <linux/slab.h>
#include <linux/termios.h>
#include <linux/uaccess.h>
#include <linux/workqueue.h>

#include "../bus/piece.h"
#include "../port.h"
#include "draft.h"
#include "faces.h"
#include "serial.h"

/* The longest pause between two pieces of a request; libmodbus allows as much in a reply. */
#define PAUSE_MS	500

/* The same, if the program has looked for a reply meanwhile. */
#define LOOKED_PAUSE_MS	50

/**
 * struct rtu_shared - one open
 * @port: the port, with a reference
 * @entry: it, as a user of the bus
 * @serial: its settings
 * @wait: woken for a reply, and when the port goes
 * @fasync: signalled likewise
 * @writes: the write() calls that wait for the bus
 * @sent_ns: when its last request leaves the wire
 * @looked: it has looked for input since its last write()
 * @inbox: its reply
 * @draft_lock: covers the rest
 * @expiry: drops a draft that nothing has followed
 * @draft_ns: when the draft's last piece came
 * @draft: what is written and not sent
 */
struct rtu_shared {
	struct rtu_port *port;
	struct rtu_user_entry entry;
	struct rtu_serial serial;
	wait_queue_head_t wait;
	struct fasync_struct *fasync;
	struct list_head writes;
	u64 sent_ns;
	bool looked;
	struct rtu_inbox inbox;
	struct mutex draft_lock;	/* outside the link's lock */
	struct delayed_work expiry;
	u64 draft_ns;
	struct rtu_draft draft;
};

/**
 * struct rtu_writing - a request that waits for the bus
 * @node: in its open's list
 * @owner: its writer's table of files
 * @sender: the request
 */
struct rtu_writing {
	struct list_head node;
	fl_owner_t owner;
	struct rtu_sender sender;
};

static void frame_started(struct rtu_client *client, const struct rtu_request *request,
			  const struct rtu_frame *frame)
{
	const struct rtu_sender *sender = rtu_sender_of(request);

	rtu_user_sends(request);
	if (request->asks && !request->broadcast)
		rtu_program_asked(&rtu_inbox_of(client)->program, sender->thread, sender->process,
				  frame->data);
}

static void replied(struct rtu_client *client, const struct rtu_frame *frame)
{
	rtu_inbox_add_locked(rtu_inbox_of(client), frame, RTU_INBOX_ASKED);
}

static const struct rtu_client_ops client_ops = {
	.started	= frame_started,
	.replied	= replied,
	.disappointed	= rtu_inbox_disappointed,
};

/* Wakes whoever waits for a reply. */
void rtu_shared_hang_up_locked(struct rtu_users *users)
{
	struct rtu_user_entry *entry;
	struct rtu_shared *open;

	lockdep_assert_held(&users->link->lock);
	list_for_each_entry(entry, &users->list, node) {
		if (entry->user.face != RTU_FACE_SHARED)
			continue;
		open = container_of(entry, struct rtu_shared, entry);
		wake_up_interruptible_all(&open->wait);
		kill_fasync(&open->fasync, SIGIO, POLL_HUP);
	}
}

/* Withdraws the unsent requests that came through @owner, or through any for NULL. */
static void withdraw_locked(struct rtu_shared *open, fl_owner_t owner, int error)
{
	struct rtu_link *link = &open->port->link;
	struct rtu_writing *write;

	list_for_each_entry(write, &open->writes, node) {
		struct rtu_request *request = &write->sender.request;

		if (request->state != RTU_REQUEST_QUEUED || request->broadcast ||
		    (owner && write->owner != owner))
			continue;
		rtu_link_counters(link)->withdrawn++;
		rtu_bus_withdraw(&link->bus, request, error, ktime_get_ns());
	}
	rtu_link_update_locked(link);
}

/* The program has a new request, and wants nothing of the old one. */
static void abandon_previous_request_locked(struct rtu_shared *open)
{
	withdraw_locked(open, NULL, -ECANCELED);
	rtu_bus_disown(&open->port->link.bus, &open->inbox.client, ktime_get_ns());
	rtu_inbox_renew_locked(&open->inbox, task_tgid(current), true);
}

static void count_invalid(struct rtu_shared *open, size_t bytes)
{
	struct rtu_link *link = &open->port->link;

	spin_lock_bh(&link->lock);
	rtu_link_counters(link)->tx_invalid += bytes;
	spin_unlock_bh(&link->lock);
}

static void drop_draft(struct rtu_shared *open)
{
	if (open->draft.len)
		count_invalid(open, open->draft.len);
	open->draft.len = 0;
}

/* Bytes that wake a device may come long before its request. */
static void drop_old_draft(struct rtu_shared *open, u32 pause_ms)
{
	if (!rtu_draft_is_padding(&open->draft) &&
	    ktime_get_ns() >= rtu_after_ms(open->draft_ns, pause_ms))
		drop_draft(open);
}

static void expire_draft(struct work_struct *work)
{
	struct rtu_shared *open = container_of(work, struct rtu_shared, expiry.work);

	mutex_lock(&open->draft_lock);
	drop_old_draft(open, PAUSE_MS);
	mutex_unlock(&open->draft_lock);
}

static int rtu_shared_open(struct inode *inode, struct file *file)
{
	struct rtu_shared *open = kzalloc(sizeof(*open), GFP_KERNEL_ACCOUNT);
	struct rtu_link *link;
	int err = -ENODEV;

	if (!open)
		return -ENOMEM;
	open->port = rtu_port_get(iminor(inode));
	if (!open->port)
		goto out_free;

	link = &open->port->link;
	init_waitqueue_head(&open->wait);
	INIT_LIST_HEAD(&open->writes);
	mutex_init(&open->draft_lock);
	INIT_DELAYED_WORK(&open->expiry, expire_draft);
	err = rtu_inbox_init(&open->inbox, link, RTU_CLIENT_BYTES, &open->wait, &open->fasync);
	if (err)
		goto out_put;
	open->inbox.client = (struct rtu_client) { &client_ops, &open->entry.account };

	spin_lock_bh(&link->lock);
	rtu_serial_init_locked(&open->serial, link);
	err = rtu_user_join_locked(&open->port->users, &open->entry, RTU_FACE_SHARED);
	rtu_serial_describe_locked(&open->serial, &open->entry.user);
	spin_unlock_bh(&link->lock);
	if (!err) {
		file->private_data = open;
		return stream_open(inode, file);
	}

	rtu_inbox_free(&open->inbox);
out_put:
	rtu_port_put(open->port);
out_free:
	kfree(open);
	return err;
}

/* A write() that waits keeps the file from being released, so close() must end it. */
static int rtu_shared_flush(struct file *file, fl_owner_t owner)
{
	struct rtu_shared *open = file->private_data;

	spin_lock_bh(&open->port->link.lock);
	withdraw_locked(open, owner, -EBADF);
	spin_unlock_bh(&open->port->link.lock);
	return 0;
}

static int rtu_shared_release(struct inode *inode, struct file *file)
{
	struct rtu_shared *open = file->private_data;
	struct rtu_client *client = &open->inbox.client;
	struct rtu_port *port = open->port;
	struct rtu_link *link = &port->link;

	cancel_delayed_work_sync(&open->expiry);
	drop_draft(open);

	spin_lock_bh(&link->lock);
	/* A program that dies says nothing of how long its device may take. */
	if (!(current->flags & PF_EXITING))
		rtu_bus_release(&link->bus, client, ktime_get_ns());
	rtu_inbox_flush_locked(&open->inbox);
	rtu_bus_leave(&link->bus, client, ktime_get_ns());
	rtu_user_leave_locked(&port->users, &open->entry);
	rtu_link_update_locked(link);
	spin_unlock_bh(&link->lock);

	rtu_inbox_free(&open->inbox);
	rtu_port_put(port);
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
	spin_lock_bh(&open->port->link.lock);
	pace = rtu_inbox_pace(&open->serial.termios);
	spin_unlock_bh(&open->port->link.lock);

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

/* Sends @len bytes that are meant for @address. */
static int send_locked(struct rtu_shared *open, struct file *file, const u8 *bytes, size_t len,
		       u8 address)
{
	struct rtu_writing write = {
		.owner = current->files,
		.sender.request = {
			.client = &open->inbox.client,
			.data = bytes,
			.len = len,
			.policy = RTU_PRIVATE | RTU_ODD_REPLY,
			.patience = RTU_WAIT_IF_LIVE,
			.address = address,
		},
	};
	int err;

	list_add_tail(&write.node, &open->writes);
	err = rtu_link_write_locked(&open->port->link, &write.sender, file);
	list_del(&write.node);
	open->sent_ns = max(open->sent_ns, write.sender.request.end_ns);
	return err;
}

/*
 * Sends the requests that make up @len @bytes, of which the first @apart are padding.
 * The program has given up on all but the last, so only broadcasts among those are
 * sent. *@done counts the bytes that have been dealt with.
 */
static int send_requests_locked(struct rtu_shared *open, struct file *file, const u8 *bytes,
				size_t len, size_t apart, size_t *done)
{
	struct rtu_link *link = &open->port->link;
	struct rtu_span frame;
	size_t at, size;
	int err = 0;

	for (at = apart; !err && at < len; at += size) {
		size = rtu_first_request(rtu_link_settings(link), bytes + at, len - at) ?: len - at;
		rtu_find_frame(bytes + at, size, RTU_CRC_EITHER, &frame);
		abandon_previous_request_locked(open);

		if (at == apart && apart) {
			rtu_bus_release(&link->bus, &open->inbox.client, ktime_get_ns());
			err = send_locked(open, file, bytes, apart, bytes[at + frame.start]);
			if (err)
				break;
			*done = apart;
		}
		if (at + size < len && !modbus_is_broadcast(bytes + at + frame.start))
			rtu_link_counters(link)->withdrawn++;
		else
			err = send_locked(open, file, bytes + at, size, 0);
		if (!err)
			*done = at + size;
	}
	return err;
}

/* A request of unknown length passes its CRC before a last 00, and has been sent without. */
static bool is_last_00_locked(struct rtu_shared *open)
{
	const struct rtu_bus *bus = &open->port->link.bus;

	return open->draft.len == 1 && bus->out.valid &&
	       rtu_bus_continues(bus, &open->inbox.client, open->draft.byte, 1);
}

/* Takes a piece of @size bytes into the draft, and says whether that is now to be sent. */
static int add_piece(struct rtu_shared *open, const char __user *buf, size_t size, bool *whole)
{
	struct rtu_link *link = &open->port->link;
	struct rtu_draft *draft = &open->draft;

	drop_old_draft(open, READ_ONCE(open->looked) ? LOOKED_PAUSE_MS : PAUSE_MS);
	WRITE_ONCE(open->looked, false);
	open->draft_ns = ktime_get_ns();
	if (size <= RTU_LONG_FRAME_MAX && copy_from_user(draft->byte + draft->len, buf, size))
		return -EFAULT;

	spin_lock_bh(&link->lock);
	if (size > RTU_LONG_FRAME_MAX) {
		rtu_link_counters(link)->tx_invalid += draft->len + size;
		draft->len = 0;
		abandon_previous_request_locked(open);
		rtu_link_update_locked(link);
	} else {
		rtu_link_counters(link)->tx_invalid += rtu_draft_add(draft, rtu_link_settings(link),
								     size);
		*whole = is_last_00_locked(open) ||
			 rtu_draft_is_whole(draft, rtu_link_settings(link), size);
	}
	spin_unlock_bh(&link->lock);
	return 0;
}

/* After a signal the last piece is written again, so the earlier ones must be there. */
static void restore_draft(struct rtu_shared *open, const u8 *bytes, size_t len)
{
	mutex_lock(&open->draft_lock);
	if (!open->draft.len) {
		memcpy(open->draft.byte, bytes, len);
		open->draft.len = len;
		open->draft_ns = ktime_get_ns();
	}
	mutex_unlock(&open->draft_lock);
}

/*
 * Sends the draft, whose last piece has @size bytes, and releases its lock. Another
 * thread may then write the request that replaces this one.
 */
static ssize_t send_draft(struct rtu_shared *open, struct file *file, size_t size)
{
	size_t len = open->draft.len, apart = open->draft.apart, earlier = len - size, done = 0;
	u8 *bytes = kmemdup(open->draft.byte, len, GFP_KERNEL_ACCOUNT);
	struct rtu_link *link = &open->port->link;
	int err;

	open->draft.len = bytes ? 0 : earlier;
	mutex_unlock(&open->draft_lock);
	if (!bytes)
		return -ENOMEM;

	spin_lock_bh(&link->lock);
	if (len >= RTU_FRAME_MIN)
		err = send_requests_locked(open, file, bytes, len, apart, &done);
	else
		err = send_locked(open, file, bytes, len, 0);
	spin_unlock_bh(&link->lock);

	if ((err == -ERESTARTSYS || err == -ERESTARTNOINTR) && done < earlier)
		restore_draft(open, bytes + done, earlier - done);
	kfree(bytes);
	if (!err)
		return size;
	return done > earlier ? done - earlier : err;
}

/* A program's timeout starts when this returns, so it waits for the bus, in spite of O_NONBLOCK. */
static ssize_t rtu_shared_write(struct file *file, const char __user *buf, size_t size, loff_t *pos)
{
	struct rtu_shared *open = file->private_data;
	bool whole = false;
	int err;

	if (rtu_link_gone(&open->port->link))
		return -ENODEV;
	if (!size)
		return 0;

	mutex_lock(&open->draft_lock);
	err = add_piece(open, buf, size, &whole);
	if (whole)
		return send_draft(open, file, size);
	if (open->draft.len)
		mod_delayed_work(system_wq, &open->expiry, msecs_to_jiffies(PAUSE_MS) + 2);
	mutex_unlock(&open->draft_lock);
	return err ?: size;
}

static __poll_t rtu_shared_poll(struct file *file, poll_table *wait)
{
	struct rtu_shared *open = file->private_data;
	__poll_t mask = rtu_inbox_poll(&open->inbox, file, wait) | EPOLLOUT | EPOLLWRNORM;

	if (poll_requested_events(wait) & EPOLLIN)
		WRITE_ONCE(open->looked, true);
	/* As on a tty that is hung up, every call returns at once. */
	if (rtu_link_gone(&open->port->link))
		mask |= EPOLLIN | EPOLLRDNORM | EPOLLERR | EPOLLHUP;
	return mask;
}

static u64 sent_ns(struct rtu_shared *open)
{
	u64 ns;

	spin_lock_bh(&open->port->link.lock);
	ns = open->sent_ns;
	spin_unlock_bh(&open->port->link.lock);
	return ns;
}

static int drain(struct rtu_shared *open)
{
	ktime_t until = sent_ns(open);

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
	struct rtu_link *link = &open->port->link;

	if (queue != TCIFLUSH && queue != TCOFLUSH && queue != TCIOFLUSH)
		return -EINVAL;
	if (queue != TCIFLUSH) {
		mutex_lock(&open->draft_lock);
		if (!rtu_draft_is_padding(&open->draft))
			drop_draft(open);
		mutex_unlock(&open->draft_lock);
	}
	if (queue != TCOFLUSH) {
		spin_lock_bh(&link->lock);
		rtu_inbox_flush_locked(&open->inbox);
		/* A flush right behind a request is to be rid of an echo, and shows no timeout. */
		if (open->inbox.program.missed ||
		    ktime_get_ns() > open->sent_ns + link->bus.framer.timing.latency_ns)
			rtu_bus_release(&link->bus, &open->inbox.client, ktime_get_ns());
		rtu_link_update_locked(link);
		spin_unlock_bh(&link->lock);
	}
	return 0;
}

static long rtu_shared_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	struct rtu_shared *open = file->private_data;
	struct rtu_link *link = &open->port->link;
	int __user *user = (int __user *)arg;
	int err = 0;

	if (rtu_link_gone(link))
		return -ENODEV;

	switch (cmd) {
	case FIONREAD:
		WRITE_ONCE(open->looked, true);
		return rtu_inbox_count(&open->inbox, user);
	case TIOCOUTQ:
		return put_user(0, user);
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
	err = err ?: rtu_serial_ioctl(&open->serial, cmd, user);

	spin_lock_bh(&link->lock);
	rtu_serial_describe_locked(&open->serial, &open->entry.user);
	spin_unlock_bh(&link->lock);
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
