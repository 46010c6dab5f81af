// SPDX-License-Identifier: GPL-2.0
/*
 * /dev/rtuN: the face for programs that know what they are talking to.
 */
#include <linux/fs.h>
#include <linux/module.h>
#include <linux/poll.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "../bus/piece.h"
#include "faces.h"
#include "ioctl.h"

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

/* Makes a frame of @len bytes, behind which there is room for the CRC. */
static void seal(struct rtu_sender *sender, u8 *b, size_t len)
{
	sender->data = b;
	sender->len = rtu_crc_append(b, len);
}

static ssize_t rtu_native_write(struct file *file, const char __user *buf, size_t size,
				loff_t *pos)
{
	struct rtu_open *open = file->private_data;
	struct rtu_sender sender = { .turn.party = &open->port->native };
	u8 bytes[RTU_FRAME_MAX];

	if (!fits_a_frame(size))
		return -EMSGSIZE;
	if (copy_from_user(bytes, buf, size))
		return -EFAULT;
	seal(&sender, bytes, size);
	return rtu_bus_send(&open->port->bus, &sender) ?: size;
}

static noinline_for_stack int transact(struct rtu_port *port, struct rtu_transaction __user *arg)
{
	struct rtu_transaction t = {};
	struct rtu_call call = { .reply = &t.reply };
	struct rtu_sender sender = { .turn.party = &port->native, .call = &call };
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

	seal(&sender, t.request, t.len);
	call.timeout_ms = t.timeout_ms;
	err = rtu_bus_send(&port->bus, &sender);

	if (copy_to_user(&arg->sent_ns, &sender.end_ns, sizeof(arg->sent_ns)) ||
	    (t.reply.len && copy_to_user(&arg->reply, &t.reply, sizeof(t.reply))))
		return -EFAULT;
	return err;
}

static long rtu_native_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	struct rtu_open *open = file->private_data;
	bool writable = file->f_mode & FMODE_WRITE;
	void __user *user = (void __user *)arg;

	if (rtu_line_gone(&open->port->line))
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
	case RTU_IOC_GET_USER:
		return rtu_port_get_user(open->port, user);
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

	poll_wait(file, &open->port->line.gone_wait, wait);
	if (open->tap)
		mask = rtu_tap_poll(open->tap, file, wait);
	if (rtu_line_gone(&open->port->line))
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
