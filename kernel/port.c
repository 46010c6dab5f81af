// SPDX-License-Identifier: GPL-2.0
/*
 * A port's life, from attach to its last reference, and its line settings.
 */
#include <linux/device.h>
#include <linux/slab.h>
#include <linux/xarray.h>

#include "port.h"

/* The attached ports, by the N of /dev/rtuN. */
static DEFINE_XARRAY_ALLOC(ports);

static void release(struct kref *kref)
{
	kfree(container_of(kref, struct rtu_port, kref));
}

struct rtu_port *rtu_port_get(unsigned int index)
{
	struct rtu_port *port;

	xa_lock(&ports);
	port = xa_load(&ports, index);
	if (port)
		kref_get(&port->kref);
	xa_unlock(&ports);
	return port;
}

void rtu_port_put(struct rtu_port *port)
{
	kref_put(&port->kref, release);
}

void rtu_port_configure_locked(struct rtu_port *port, const struct rtu_settings *settings)
{
	struct rtu_timing timing;

	rtu_timing_init(&timing, settings, port->info.baud, port->info.char_bits);
	rtu_framer_configure(&port->framer, settings, &timing);
	rtu_receive_update_locked(port);
}

static char parity_letter(const struct tty_struct *tty)
{
	if (!C_PARENB(tty))
		return 'N';
	if (C_CMSPAR(tty))
		return C_PARODD(tty) ? 'M' : 'S';
	return C_PARODD(tty) ? 'O' : 'E';
}

/* Follows termios, whose lock the caller holds. */
void rtu_port_set_line(struct rtu_port *port)
{
	struct tty_struct *tty = port->tty;
	struct rtu_info *info = &port->info;

	spin_lock_bh(&port->lock);
	/* B0 drops DTR and leaves the speed alone; 9600 is what drivers fall back on. */
	info->baud = tty_get_baud_rate(tty) ?: info->baud ?: 9600;
	info->data_bits = tty_get_char_size(tty->termios.c_cflag);
	info->char_bits = tty_get_frame_size(tty->termios.c_cflag);
	info->parity = parity_letter(tty);
	info->stop_bits = C_CSTOPB(tty) ? 2 : 1;
	rtu_port_configure_locked(port, &port->framer.settings);
	spin_unlock_bh(&port->lock);
}

/* Ends every use of the tty, and drops its reference. */
static void shut_down(struct rtu_port *port)
{
	spin_lock_bh(&port->lock);
	port->gone = true;
	rtu_framer_finish(&port->framer);
	rtu_readers_wake_locked(port);
	wake_up_all(&port->gone_wait);
	spin_unlock_bh(&port->lock);

	rtu_bus_vacate(port);
	hrtimer_cancel(&port->timer);
	rtu_inbox_free(&port->inbox);
	rtu_port_put(port);
}

struct rtu_port *rtu_port_attach(struct tty_struct *tty)
{
	struct rtu_port *port = kzalloc(sizeof(*port), GFP_KERNEL_ACCOUNT | __GFP_NOWARN);
	u32 *index;
	int err;

	if (!port)
		return ERR_PTR(-ENOMEM);
	err = rtu_queue_init(&port->inbox.queue, RTU_INBOX_BYTES);
	if (err) {
		kfree(port);
		return ERR_PTR(err);
	}

	kref_init(&port->kref);
	spin_lock_init(&port->lock);
	INIT_LIST_HEAD(&port->readers);
	port->tty = tty;
	strscpy(port->info.tty, tty->name, sizeof(port->info.tty));
	INIT_LIST_HEAD(&port->bus.senders);
	/* Nothing is known of the line before now, so the first frame waits too. */
	port->bus.sent_ns = ktime_get_ns();
	init_waitqueue_head(&port->gone_wait);
	rtu_receive_init(port);
	down_read(&tty->termios_rwsem);
	rtu_port_set_line(port);
	up_read(&tty->termios_rwsem);

	/* From here on a node that was made by hand can be opened. */
	index = &port->info.index;
	err = xa_alloc(&ports, index, port, XA_LIMIT(0, RTU_PORTS_MAX - 1), GFP_KERNEL);
	if (err) {
		err = err == -EBUSY ? -ENOSPC : err;
		goto out_shut_down;
	}

	port->dev = device_create(&rtu_class, NULL, MKDEV(rtu_major, *index), port,
				  "rtu%u", *index);
	if (!IS_ERR(port->dev))
		return port;

	err = PTR_ERR(port->dev);
	xa_erase(&ports, *index);
out_shut_down:
	shut_down(port);
	return ERR_PTR(err);
}

void rtu_port_detach(struct rtu_port *port)
{
	device_unregister(port->dev);
	xa_erase(&ports, port->info.index);
	shut_down(port);
}
