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
#include "faces.h"
#include "serial.h"

/* The longest pause between two pieces of a request; libmodbus allows as much in a reply. */
#define PAUSE_MS	500

/* The same, if the program has looked for a reply meanwhile. */
#define LOOKED_PAUSE_MS	50

/**
 * struct rtu_client - one open
 * @port: the port, with a reference
 * @party: it, as a user of the bus
 * @account_ns: its account there
 * @serial: its settings
 * @wait: woken for a reply, and when the port goes
 * @fasync: signalled likewise
 * @sent_ns: when its last request leaves the wire
 * @looked: it has looked for input since its last write()
 * @inbox: its reply
 * @write_lock: held through a write(); covers the rest
 * @expiry: drops a draft that nothing has followed
 * @draft_ns: when the draft's last piece came
 * @rest: the draft is the rest of a request that is being sent
 * @draft_len: how many bytes of @draft are written and not sent
 * @draft: those bytes, and room for a further piece
 */
struct rtu_client {
	struct rtu_port *port;
	struct rtu_party party;
	u64 account_ns;
	struct rtu_serial serial;
	wait_queue_head_t wait;
	struct fasync_struct *fasync;
	u64 sent_ns;
	bool looked;
	struct rtu_inbox inbox;
	struct mutex write_lock;	/* outside the line's lock */
	struct delayed_work expiry;
	u64 draft_ns;
	bool rest;
	unsigned int draft_len;
	u8 draft[2 * RTU_LONG_FRAME_MAX];
};

static void count_invalid(struct rtu_client *client, size_t bytes)
{
	struct rtu_line *line = &client->port->line;

	spin_lock_bh(&line->lock);
	line->framer.counters.tx_invalid += bytes;
	spin_unlock_bh(&line->lock);
}

static void drop_draft(struct rtu_client *client)
{
	if (client->draft_len)
		count_invalid(client, client->draft_len);
	client->draft_len = 0;
}

/* A write() that is under way sees to the draft itself. */
static void drop_idle_draft(struct rtu_client *client)
{
	if (mutex_trylock(&client->write_lock)) {
		drop_draft(client);
		mutex_unlock(&client->write_lock);
	}
}

static void expire_draft(struct work_struct *work)
{
	drop_idle_draft(container_of(work, struct rtu_client, expiry.work));
}

static int rtu_shared_open(struct inode *inode, struct file *file)
{
	struct rtu_client *client = kzalloc(sizeof(*client), GFP_KERNEL_ACCOUNT);
	struct rtu_line *line;
	int err = -ENODEV;

	if (!client)
		return -ENOMEM;
	client->port = rtu_port_get(iminor(inode));
	if (!client->port)
		goto out_free;

	line = &client->port->line;
	init_waitqueue_head(&client->wait);
	mutex_init(&client->write_lock);
	INIT_DELAYED_WORK(&client->expiry, expire_draft);
	err = rtu_inbox_init(&client->inbox, line, RTU_CLIENT_BYTES, &client->wait,
			     &client->fasync);
	if (err)
		goto out_put;

	spin_lock_bh(&line->lock);
	rtu_serial_init_locked(&client->serial, line);
	err = rtu_party_join_locked(&client->port->bus.parties, &client->party, RTU_FACE_SHARED,
				    &client->inbox, &client->account_ns);
	rtu_serial_describe_locked(&client->serial, &client->party.user);
	spin_unlock_bh(&line->lock);
	if (!err) {
		file->private_data = client;
		return stream_open(inode, file);
	}

	rtu_inbox_free(&client->inbox);
out_put:
	rtu_port_put(client->port);
out_free:
	kfree(client);
	return err;
}

static int rtu_shared_release(struct inode *inode, struct file *file)
{
	struct rtu_client *client = file->private_data;
	struct rtu_port *port = client->port;

	cancel_delayed_work_sync(&client->expiry);
	drop_draft(client);

	spin_lock_bh(&port->line.lock);
	/* A program that dies says nothing of how long its device may take. */
	if (!(current->flags & PF_EXITING))
		rtu_bus_give_up_locked(&port->bus, &client->party);
	rtu_inbox_flush_locked(&client->inbox);
	rtu_bus_leave_locked(&port->bus, &client->party);
	spin_unlock_bh(&port->line.lock);

	rtu_inbox_free(&client->inbox);
	rtu_port_put(port);
	kfree(client);
	return 0;
}

static ssize_t rtu_shared_read(struct file *file, char __user *buf, size_t size, loff_t *pos)
{
	struct rtu_client *client = file->private_data;
	struct rtu_pace pace;
	void *cookie = NULL;
	size_t done = 0;
	u8 bytes[256];
	ssize_t ret;

	WRITE_ONCE(client->looked, true);
	spin_lock_bh(&client->port->line.lock);
	pace = rtu_inbox_pace(&client->serial.termios);
	spin_unlock_bh(&client->port->line.lock);

	do {
		ret = rtu_inbox_read(&client->inbox, file, pace, bytes,
				     min(size - done, sizeof(bytes)), &cookie);
		if (ret > 0 && copy_to_user(buf + done, bytes, ret)) {
			rtu_inbox_read(&client->inbox, file, pace, bytes, 0, &cookie);
			return -EFAULT;
		}
		done += max_t(ssize_t, ret, 0);
	} while (cookie);
	return done ?: ret;
}

static unsigned int expected_length(struct rtu_client *client)
{
	return rtu_expected_length(client->port->line.framer.settings.rules, RTU_REQUEST,
				   client->draft, client->draft_len);
}

/*
 * Adds the @size bytes that stand behind the draft to it, and says whether it is
 * to be sent now. Half a request must keep no other client waiting, so nothing
 * is sent until the CRC holds. That it also does by chance, and before a last 00.
 */
static bool add_to_draft_locked(struct rtu_client *client, size_t size)
{
	struct rtu_framer *framer = &client->port->line.framer;
	enum rtu_crc_order order = framer->settings.crc_order;
	unsigned int len = client->draft_len, expected;
	u8 *piece = client->draft + len;

	if (len && (len + size > RTU_LONG_FRAME_MAX ||
		    rtu_piece_starts_frame(framer->settings.rules, len, expected_length(client),
					   piece, size, order))) {
		framer->counters.tx_invalid += len;
		piece = memmove(client->draft, piece, size);
		len = 0;
	}
	client->draft_len = len + size;
	client->rest = !len &&
		       rtu_bus_continues_locked(&client->port->bus, &client->party, piece, size);
	if (client->rest)
		return true;

	expected = expected_length(client);
	if (expected == len + size + 1 || (len && expected > len + size))
		return false;
	return rtu_crc_holds(client->draft, len + size, order);
}

static bool add_to_draft(struct rtu_client *client, size_t size)
{
	bool whole;

	spin_lock_bh(&client->port->line.lock);
	whole = add_to_draft_locked(client, size);
	spin_unlock_bh(&client->port->line.lock);
	return whole;
}

static int send_draft(struct rtu_client *client, size_t last_piece)
{
	struct rtu_sender sender = {
		.turn.party = &client->party,
		.data = client->draft,
		.len = client->draft_len,
		.rest = client->rest,
	};
	int err = rtu_bus_send(&client->port->bus, &sender);

	/* After a signal the same piece is written again. */
	if (err == -ERESTARTSYS || err == -ERESTARTNOINTR)
		client->draft_len -= last_piece;
	else
		client->draft_len = 0;
	spin_lock_bh(&client->port->line.lock);
	client->sent_ns = max(client->sent_ns, sender.end_ns);
	spin_unlock_bh(&client->port->line.lock);
	return err;
}

static int write_piece(struct rtu_client *client, const char __user *buf, size_t size)
{
	u32 pause_ms = READ_ONCE(client->looked) ? LOOKED_PAUSE_MS : PAUSE_MS;
	int err = 0;

	if (client->draft_len && ktime_get_ns() > rtu_after_ms(client->draft_ns, pause_ms))
		drop_draft(client);
	if (size > RTU_LONG_FRAME_MAX) {
		drop_draft(client);
		count_invalid(client, size);
		return 0;
	}

	if (copy_from_user(client->draft + client->draft_len, buf, size))
		err = -EFAULT;
	else if (add_to_draft(client, size))
		err = send_draft(client, size);

	WRITE_ONCE(client->looked, false);
	client->draft_ns = ktime_get_ns();
	if (client->draft_len)
		schedule_delayed_work(&client->expiry, msecs_to_jiffies(PAUSE_MS));
	return err;
}

/*
 * A program's timeout starts when this returns, so it waits for the bus, in spite
 * of O_NONBLOCK. Such a writer expects no EINTR either.
 */
static ssize_t rtu_shared_write(struct file *file, const char __user *buf, size_t size, loff_t *pos)
{
	struct rtu_client *client = file->private_data;
	int err = -ERESTARTSYS;

	if (rtu_line_gone(&client->port->line))
		return -ENODEV;
	if (!size)
		return 0;
	if (!mutex_lock_interruptible(&client->write_lock)) {
		cancel_delayed_work_sync(&client->expiry);
		err = write_piece(client, buf, size);
		mutex_unlock(&client->write_lock);
	}
	if (err == -ERESTARTSYS && file->f_flags & O_NONBLOCK)
		return -ERESTARTNOINTR;
	return err ?: size;
}

static __poll_t rtu_shared_poll(struct file *file, poll_table *wait)
{
	struct rtu_client *client = file->private_data;
	__poll_t mask = rtu_inbox_poll(&client->inbox, file, wait) | EPOLLOUT | EPOLLWRNORM;

	if (poll_requested_events(wait) & EPOLLIN)
		WRITE_ONCE(client->looked, true);
	/* As on a tty that is hung up, every call returns at once. */
	if (rtu_line_gone(&client->port->line))
		mask |= EPOLLIN | EPOLLRDNORM | EPOLLERR | EPOLLHUP;
	return mask;
}

static u64 sent_ns(struct rtu_client *client)
{
	u64 ns;

	spin_lock_bh(&client->port->line.lock);
	ns = client->sent_ns;
	spin_unlock_bh(&client->port->line.lock);
	return ns;
}

static int drain(struct rtu_client *client)
{
	ktime_t until = sent_ns(client);

	while (ktime_get() < until) {
		if (signal_pending(current))
			return -ERESTARTSYS;
		set_current_state(TASK_INTERRUPTIBLE);
		schedule_hrtimeout(&until, HRTIMER_MODE_ABS);
	}
	return 0;
}

static int flush(struct rtu_client *client, unsigned long queue)
{
	struct rtu_port *port = client->port;

	if (queue != TCIFLUSH && queue != TCOFLUSH && queue != TCIOFLUSH)
		return -EINVAL;
	if (queue != TCIFLUSH)
		drop_idle_draft(client);
	if (queue != TCOFLUSH) {
		spin_lock_bh(&port->line.lock);
		rtu_inbox_flush_locked(&client->inbox);
		/* A flush right behind a request is to be rid of an echo, and gives nothing up. */
		if (client->inbox.program.missed ||
		    ktime_get_ns() > client->sent_ns + port->line.framer.timing.latency_ns)
			rtu_bus_give_up_locked(&port->bus, &client->party);
		spin_unlock_bh(&port->line.lock);
	}
	return 0;
}

static long rtu_shared_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	struct rtu_client *client = file->private_data;
	struct rtu_line *line = &client->port->line;
	int __user *user = (int __user *)arg;
	int err = 0;

	if (rtu_line_gone(line))
		return -ENODEV;

	switch (cmd) {
	case FIONREAD:
		WRITE_ONCE(client->looked, true);
		return rtu_inbox_count(&client->inbox, user);
	case TIOCOUTQ:
		return put_user(0, user);
	case TIOCSERGETLSR:
		return put_user(ktime_get_ns() >= sent_ns(client) ? TIOCSER_TEMT : 0, user);
	case TCSBRK:
	case TCSBRKP:
		return drain(client);
	case TCFLSH:
		return flush(client, arg);
	case TCSETSF:
#ifdef TCGETS2
	case TCSETSF2:
#endif
		err = flush(client, TCIFLUSH);
		break;
	}
	err = err ?: rtu_serial_ioctl(&client->serial, cmd, user);

	spin_lock_bh(&line->lock);
	rtu_serial_describe_locked(&client->serial, &client->party.user);
	spin_unlock_bh(&line->lock);
	return err;
}

static int rtu_shared_fasync(int fd, struct file *file, int on)
{
	struct rtu_client *client = file->private_data;
	int ret = fasync_helper(fd, file, on, &client->fasync);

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
