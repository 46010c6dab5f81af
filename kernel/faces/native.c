// SPDX-License-Identifier: GPL-2.0
/*
 * /dev/rtuN: the face for programs that know what they are talking to.
 */
#include <linux/fs.h>
#include <linux/module.h>
#include <linux/poll.h>
#include <linux/sched.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "../bus/piece.h"
#include "faces.h"
#include "ioctl.h"
#include "named.h"

/**
 * struct rtu_open - one open of /dev/rtuN
 * @port: the port, with a reference
 * @tap: its queue, unless it is for writing only
 */
struct rtu_open {
	struct rtu_port *port;
	struct rtu_tap *tap;
};

static int rtu_native_open(struct inode *inode, struct file *file)
{
	struct rtu_open *open = kzalloc(sizeof(*open), GFP_KERNEL_ACCOUNT);
	int err = -ENODEV;

	if (!open)
		return -ENOMEM;
	open->port = rtu_port_get(iminor(inode));
	if (!open->port)
		goto out_free;

	if (file->f_mode & FMODE_READ) {
		open->tap = rtu_tap_new(&open->port->taps);
		err = PTR_ERR_OR_ZERO(open->tap);
		if (err)
			goto out_put;
	}
	file->private_data = open;
	return stream_open(inode, file);

out_put:
	rtu_port_put(open->port);
out_free:
	kfree(open);
	return err;
}

static int rtu_native_release(struct inode *inode, struct file *file)
{
	struct rtu_open *open = file->private_data;

	if (open->tap)
		rtu_tap_free(open->tap);
	rtu_port_put(open->port);
	kfree(open);
	return 0;
}

static ssize_t rtu_native_read(struct file *file, char __user *buf, size_t size, loff_t *pos)
{
	struct rtu_open *open = file->private_data;

	return rtu_tap_read(open->tap, buf, size, file->f_flags & O_NONBLOCK);
}

static bool fits_a_frame(size_t len)
{
	return len >= RTU_FRAME_MIN - RTU_CRC_SIZE && len <= RTU_FRAME_MAX - RTU_CRC_SIZE;
}

static void frame_started(struct rtu_client *client, const struct rtu_request *request,
			  const struct rtu_frame *frame)
{
	rtu_user_sends(request);
}

/* For write(). Its replies are public. */
const struct rtu_client_ops rtu_native_client_ops = {
	.started	= frame_started,
};

static ssize_t rtu_native_write(struct file *file, const char __user *buf, size_t size,
				loff_t *pos)
{
	struct rtu_open *open = file->private_data;
	struct rtu_link *link = &open->port->link;
	u8 bytes[RTU_FRAME_MAX];
	struct rtu_sender sender = {
		.request = {
			.client = &open->port->native_writer,
			.data = bytes,
			.policy = RTU_WHOLE | RTU_UNCOUNTED,
			.patience = RTU_WAIT_NEVER,
		},
	};
	int err;

	if (!fits_a_frame(size))
		return -EMSGSIZE;
	if (copy_from_user(bytes, buf, size))
		return -EFAULT;
	sender.request.len = rtu_crc_append(bytes, size);

	spin_lock_bh(&link->lock);
	err = rtu_link_send_locked(link, &sender);
	spin_unlock_bh(&link->lock);
	return err ?: size;
}

/**
 * struct rtu_call - one transaction, which is a client of its own
 * @client: that client
 * @sender: its request, and its caller
 * @answered: the reply has come
 * @reply: zeroed at first; its length stays 0 if the reply does not fit
 */
struct rtu_call {
	struct rtu_client client;
	struct rtu_sender sender;
	bool answered;
	struct rtu_record *reply;
};

static void call_shown(struct rtu_client *client, const struct rtu_frame *frame)
{
	struct rtu_call *call = container_of(client, struct rtu_call, client);

	memset(call->reply, 0, sizeof(*call->reply));
	if (frame->len <= RTU_FRAME_MAX)
		rtu_record_fill(call->reply, frame);
}

static void call_ended(struct rtu_client *client)
{
	wake_up_process(container_of(client, struct rtu_call, client)->sender.task);
}

static void call_replied(struct rtu_client *client, const struct rtu_frame *frame)
{
	container_of(client, struct rtu_call, client)->answered = true;
	call_shown(client, frame);
	call_ended(client);
}

static const struct rtu_client_ops call_ops = {
	.started	= frame_started,
	.replied	= call_replied,
	.echoed		= call_shown,
	.timed_out	= call_ended,
};

static int wait_for_reply(struct rtu_link *link, struct rtu_call *call)
{
	while (rtu_bus_awaits(&link->bus, &call->client))
		if (rtu_link_sleep_locked(link, NULL, TASK_INTERRUPTIBLE))
			return -EINTR;
	if (call->answered || call->sender.request.broadcast)
		return 0;
	if (link->gone)
		return -ENODEV;
	if (link->bus.out.client == &call->client && rtu_transmit_abandon_locked(link))
		return -EIO;
	rtu_link_counters(link)->timeouts++;
	return -ETIMEDOUT;
}

static int make_call(struct rtu_link *link, struct rtu_call *call)
{
	const struct rtu_request *request = &call->sender.request;
	int err;

	spin_lock_bh(&link->lock);
	err = rtu_link_send_locked(link, &call->sender);
	/* A request that has been sent is never sent again. */
	if (err == -ERESTARTSYS && request->end_ns)
		err = request->broadcast ? 0 : -EINTR;
	else if (!err)
		err = wait_for_reply(link, call);
	rtu_bus_leave(&link->bus, &call->client, ktime_get_ns());
	rtu_link_update_locked(link);
	spin_unlock_bh(&link->lock);

	if (call->answered)
		return call->reply->len ? 0 : -EOVERFLOW;
	return err;
}

static noinline_for_stack int transact(struct rtu_port *port, struct rtu_transaction __user *arg)
{
	struct rtu_transaction t = {};
	struct rtu_call call = {
		.client = { .ops = &call_ops, .account = &port->native.account },
		.sender.request = {
			.client = &call.client,
			.data = t.request,
			.policy = RTU_PRIVATE | RTU_WHOLE | RTU_TIMED,
			.patience = RTU_WAIT_ALWAYS,
		},
		.reply = &t.reply,
	};
	struct rtu_request *request = &call.sender.request;
	int err;

	if (copy_from_user(&t, arg, offsetof(struct rtu_transaction, reply)))
		return -EFAULT;
	if (t.flags || memchr_inv(t.reserved, 0, sizeof(t.reserved)))
		return -EINVAL;
	if (!fits_a_frame(t.len))
		return -EMSGSIZE;
	if (!t.request[1] || t.request[1] & MODBUS_EXCEPTION || t.timeout_ms > RTU_WAIT_MAX_MS ||
	    (!t.timeout_ms && t.request[0] != MODBUS_BROADCAST))
		return -EINVAL;
	/* Nothing is sent if there is nowhere to put the answer. */
	if (clear_user(&arg->sent_ns, sizeof(arg->sent_ns)) ||
	    clear_user(&arg->reply, sizeof(arg->reply)))
		return -EFAULT;

	request->len = rtu_crc_append(t.request, t.len);
	request->timeout_ms = t.timeout_ms;
	err = make_call(&port->link, &call);

	if (copy_to_user(&arg->sent_ns, &request->end_ns, sizeof(arg->sent_ns)) ||
	    (t.reply.len && copy_to_user(&arg->reply, &t.reply, sizeof(t.reply))))
		return -EFAULT;
	return err;
}

static long rtu_native_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	struct rtu_open *open = file->private_data;
	bool writable = file->f_mode & FMODE_WRITE;
	void __user *user = (void __user *)arg;

	if (rtu_link_gone(&open->port->link))
		return -ENODEV;

	switch (cmd) {
	case RTU_IOC_GET_FILTER:
		return open->tap ? rtu_tap_get_filter(open->tap, user) : -EBADF;
	case RTU_IOC_SET_FILTER:
		return open->tap ? rtu_tap_set_filter(open->tap, user) : -EBADF;
	case RTU_IOC_TRANSACT:
		return writable ? transact(open->port, user) : -EBADF;
	case RTU_IOC_GET_DEVICES:
		return rtu_port_get_devices(open->port, user);
	case RTU_IOC_GET_DEVICE:
		return rtu_port_get_device(open->port, user);
	case RTU_IOC_SET_PACE:
		return writable ? rtu_port_set_pace(open->port, user) : -EBADF;
	case RTU_IOC_ADD_NODE:
		return writable ? rtu_named_add(open->port, user) : -EBADF;
	case RTU_IOC_GET_USER:
		return rtu_users_get(&open->port->users, user);
	case RTU_IOC_SET_SETTINGS:
		return writable ? rtu_port_ioctl(open->port, cmd, user) : -EBADF;
	default:
		return rtu_port_ioctl(open->port, cmd, user);
	}
}

static __poll_t rtu_native_poll(struct file *file, poll_table *wait)
{
	struct rtu_open *open = file->private_data;
	__poll_t mask = 0;

	poll_wait(file, &open->port->link.gone_wait, wait);
	if (open->tap)
		mask = rtu_tap_poll(open->tap, file, wait);
	if (rtu_link_gone(&open->port->link))
		return mask | EPOLLHUP;
	return file->f_mode & FMODE_WRITE ? mask | EPOLLOUT | EPOLLWRNORM : mask;
}

const struct file_operations rtu_native_fops = {
	.owner		= THIS_MODULE,
	.open		= rtu_native_open,
	.release	= rtu_native_release,
	.read		= rtu_native_read,
	.write		= rtu_native_write,
	.poll		= rtu_native_poll,
	.unlocked_ioctl	= rtu_native_ioctl,
	.compat_ioctl	= compat_ptr_ioctl,
};
