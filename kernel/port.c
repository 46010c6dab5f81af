// SPDX-License-Identifier: GPL-2.0
/*
 * A port: its life from attach to the last reference, and the way of received
 * bytes through its parts.
 */
#include <linux/vmalloc.h>
#include <linux/xarray.h>

#include "faces/faces.h"
#include "port.h"

/* The attached ports, by the N of /dev/rtuN. */
static DEFINE_XARRAY_ALLOC(ports);

static void give_to_tty(struct rtu_port *port, const struct rtu_frame *frame, u32 marks)
{
	struct rtu_counters *counters = rtu_link_counters(&port->link);

	if (!rtu_set_has(rtu_link_settings(&port->link)->address, frame->data[0])) {
		counters->filtered++;
		return;
	}
	counters->tty_frames++;
	if (frame->flags & RTU_FLAG_REQUEST && frame->copy == RTU_COPY_NONE)
		port->inbox.overheard = true;
	rtu_inbox_add_locked(&port->inbox, frame, marks);
}

static void dispatch(struct rtu_framer *framer, const struct rtu_frame *emitted)
{
	struct rtu_port *port = container_of(framer, struct rtu_port, link.bus.framer);
	bool echo = emitted->copy == RTU_COPY_ECHO || emitted->copy == RTU_COPY_EITHER;
	struct rtu_bus *bus = &port->link.bus;
	struct rtu_frame frame = *emitted;
	u32 marks = 0;

	if (bus->exchange.held_ns && rtu_bus_unanswered(bus, &port->inbox.client))
		marks = RTU_INBOX_ASKED | (echo ? RTU_INBOX_ECHO : 0);
	if (rtu_bus_hear(bus, &frame))
		give_to_tty(port, &frame, marks);
	/* An echo is valid at any speed. */
	if (frame.type == RTU_RECORD_RX && !echo && !rtu_bus_is_lent(bus))
		rtu_line_mark_good_locked(&port->link);
	rtu_taps_add_locked(&port->taps, &frame, NULL);
}

static void show_sent(struct rtu_bus *bus, const struct rtu_frame *frame)
{
	struct rtu_port *port = container_of(bus, struct rtu_port, link.bus);

	rtu_taps_add_locked(&port->taps, frame, &port->users.origin);
}

static bool serve(struct rtu_bus *bus, const struct rtu_frame *request)
{
	return rtu_nodes_serve_locked(container_of(bus, struct rtu_port, link.bus), request);
}

static const struct rtu_bus_ops bus_ops = {
	.emit	= dispatch,
	.show	= show_sent,
	.done	= rtu_sender_done,
	.serve	= serve,
};

static void release(struct kref *kref)
{
	struct rtu_port *port = container_of(kref, struct rtu_port, kref);

	put_pid(port->tty.pid);
	put_pid(port->native.pid);
	put_pid(port->users.origin.process);
	rtu_inbox_free(&port->inbox);
	vfree(port);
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

/* Ends every use of the tty, and drops its reference. */
static void shut_down(struct rtu_port *port)
{
	struct rtu_link *link = &port->link;

	spin_lock_bh(&link->lock);
	link->gone = true;
	rtu_bus_shut_down(&link->bus, ktime_get_ns());
	rtu_taps_wake_locked(&port->taps);
	wake_up_all(&link->gone_wait);
	spin_unlock_bh(&link->lock);

	rtu_link_vacate(link);
	hrtimer_cancel(&link->timer);
	cancel_work_sync(&link->tx.work);
	rtu_line_restore(link);
	rtu_tuning_update(&port->tuning);
	rtu_port_put(port);
}

static struct rtu_port *new_port(struct tty_struct *tty)
{
	/* kmalloc() would round it up to 128 KiB. */
	struct rtu_port *port = __vmalloc(sizeof(*port),
					  GFP_KERNEL_ACCOUNT | __GFP_ZERO | __GFP_NOWARN);
	struct rtu_link *link;

	if (!port)
		return NULL;
	link = &port->link;
	if (rtu_inbox_init(&port->inbox, RTU_INBOX_BYTES, &tty->read_wait, &tty->fasync)) {
		vfree(port);
		return NULL;
	}
	port->inbox.link = link;
	port->inbox.tty = tty;
	port->inbox.client = (struct rtu_client) { &rtu_tty_client_ops, &port->tty.account };
	port->native_writer = (struct rtu_client) { &rtu_native_client_ops, &port->native.account };

	kref_init(&port->kref);
	INIT_LIST_HEAD(&port->named_nodes);
	rtu_link_init(link, tty, &bus_ops);
	rtu_tuning_init(&port->tuning, link);
	rtu_taps_init(&port->taps, link);
	rtu_users_init(&port->users, link);
	down_read(&tty->termios_rwsem);
	rtu_line_follow_termios(link);
	up_read(&tty->termios_rwsem);

	spin_lock_bh(&link->lock);
	rtu_line_mark_good_locked(link);
	rtu_user_join_locked(&port->users, &port->tty, RTU_FACE_TTY);
	rtu_user_join_locked(&port->users, &port->native, RTU_FACE_NATIVE);
	spin_unlock_bh(&link->lock);
	rtu_tuning_update(&port->tuning);
	return port;
}

static int add_default_node(struct rtu_port *port)
{
	port->default_node = rtu_node_new(port, 0);
	return port->default_node ? rtu_node_publish(port->default_node) : -ENOMEM;
}

/* The node goes first, as the port's number may be taken again at once. */
static void give_up_number(struct rtu_port *port)
{
	if (port->default_node)
		rtu_node_remove(port->default_node);
	xa_erase(&ports, port->link.info.index);
}

struct rtu_port *rtu_port_attach(struct tty_struct *tty)
{
	struct rtu_port *port = new_port(tty);
	u32 *index;
	int err;

	if (!port)
		return ERR_PTR(-ENOMEM);

	/* From here on a node that was made by hand can be opened. */
	index = &port->link.info.index;
	err = xa_alloc(&ports, index, port, XA_LIMIT(0, RTU_PORTS_MAX - 1), GFP_KERNEL);
	if (err) {
		err = err == -EBUSY ? -ENOSPC : err;
		goto out_shut_down;
	}

	port->link.bus.index = *index;
	err = add_default_node(port) ?: rtu_chrdev_add(&port->devices, tty->dev, *index, port);
	if (!err)
		return port;

	give_up_number(port);
out_shut_down:
	shut_down(port);
	return ERR_PTR(err);
}

void rtu_port_detach(struct rtu_port *port)
{
	rtu_chrdev_remove(&port->devices);
	give_up_number(port);
	shut_down(port);
}
