// SPDX-License-Identifier: GPL-2.0
/*
 * /dev/rtuN: the face for programs that know what they are talking to.
 */
#include <linux/crc16.h>
#include <linux/fs.h>
#include <linux/module.h>
#include <linux/poll.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "port.h"

/**
 * struct rtu_open - one open of /dev/rtuN
 * @port: the port, with a reference
 * @reader: its queue, unless it is for writing only
 */
struct rtu_open {
	struct rtu_port *port;
	struct rtu_reader *reader;
};

static bool is_gone(struct rtu_port *port)
{
	bool gone;

	spin_lock_bh(&port->lock);
	gone = port->gone;
	spin_unlock_bh(&port->lock);
	return gone;
}

static int rtu_chardev_open(struct inode *inode, struct file *file)
{
	struct rtu_open *open = kzalloc(sizeof(*open), GFP_KERNEL_ACCOUNT);
	int err = -ENODEV;

	if (!open)
		return -ENOMEM;
	open->port = rtu_port_get(iminor(inode));
	if (!open->port)
		goto out_free;

	if (file->f_mode & FMODE_READ) {
		open->reader = rtu_reader_new(open->port);
		err = PTR_ERR_OR_ZERO(open->reader);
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

static int rtu_chardev_release(struct inode *inode, struct file *file)
{
	struct rtu_open *open = file->private_data;

	if (open->reader)
		rtu_reader_free(open->reader);
	rtu_port_put(open->port);
	kfree(open);
	return 0;
}

static ssize_t rtu_chardev_read(struct file *file, char __user *buf, size_t size, loff_t *pos)
{
	struct rtu_open *open = file->private_data;

	return rtu_reader_read(open->reader, buf, size, file->f_flags & O_NONBLOCK);
}

static bool fits_a_frame(size_t len)
{
	return len >= RTU_FRAME_MIN - RTU_CRC_SIZE && len <= RTU_FRAME_MAX - RTU_CRC_SIZE;
}

/* Makes a frame of @len bytes, behind which there is room for the CRC. */
static void seal(struct rtu_frame *frame, u8 *b, size_t len)
{
	u16 crc = crc16(MODBUS_CRC_INIT, b, len);

	b[len] = crc & 0xff;
	b[len + 1] = crc >> 8;
	frame->data = b;
	frame->len = len + RTU_CRC_SIZE;
}

static ssize_t rtu_chardev_write(struct file *file, const char __user *buf, size_t size,
				 loff_t *pos)
{
	struct rtu_open *open = file->private_data;
	struct rtu_sender sender = {};
	u8 bytes[RTU_FRAME_MAX];

	if (!fits_a_frame(size))
		return -EMSGSIZE;
	if (copy_from_user(bytes, buf, size))
		return -EFAULT;
	seal(&sender.frame, bytes, size);
	return rtu_bus_send(open->port, &sender) ?: size;
}

static noinline_for_stack int transact(struct rtu_port *port, struct rtu_transaction __user *arg)
{
	struct rtu_sender sender = { .frame.flags = RTU_FLAG_REQUEST | RTU_FLAG_TRANSACTION };
	struct rtu_transaction t = {};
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

	seal(&sender.frame, t.request, t.len);
	sender.reply = &t.reply;
	sender.timeout_ms = t.timeout_ms;
	err = rtu_bus_send(port, &sender);

	if (copy_to_user(&arg->sent_ns, &sender.frame.end_ns, sizeof(arg->sent_ns)) ||
	    (!err && copy_to_user(&arg->reply, &t.reply, sizeof(t.reply))))
		return -EFAULT;
	return err;
}

static long rtu_chardev_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	struct rtu_open *open = file->private_data;
	bool writable = file->f_mode & FMODE_WRITE;
	void __user *user = (void __user *)arg;

	if (is_gone(open->port))
		return -ENODEV;

	switch (cmd) {
	case RTU_IOC_GET_FILTER:
		return open->reader ? rtu_reader_get_filter(open->reader, user) : -EBADF;
	case RTU_IOC_SET_FILTER:
		return open->reader ? rtu_reader_set_filter(open->reader, user) : -EBADF;
	case RTU_IOC_TRANSACT:
		return writable ? transact(open->port, user) : -EBADF;
	case RTU_IOC_SET_SETTINGS:
		return writable ? rtu_port_ioctl(open->port, cmd, user) : -EBADF;
	default:
		return rtu_port_ioctl(open->port, cmd, user);
	}
}

static __poll_t rtu_chardev_poll(struct file *file, poll_table *wait)
{
	struct rtu_open *open = file->private_data;
	__poll_t mask = 0;

	poll_wait(file, &open->port->gone_wait, wait);
	if (open->reader)
		mask = rtu_reader_poll(open->reader, file, wait);
	if (is_gone(open->port))
		return mask | EPOLLHUP;
	return file->f_mode & FMODE_WRITE ? mask | EPOLLOUT | EPOLLWRNORM : mask;
}

const struct file_operations rtu_chardev_fops = {
	.owner		= THIS_MODULE,
	.open		= rtu_chardev_open,
	.release	= rtu_chardev_release,
	.read		= rtu_chardev_read,
	.write		= rtu_chardev_write,
	.poll		= rtu_chardev_poll,
	.unlocked_ioctl	= rtu_chardev_ioctl,
	.compat_ioctl	= compat_ptr_ioctl,
};
