/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_PORT_H
#define _RTU_PORT_H

#include <linux/kref.h>

#include "chrdev.h"
#include "faces/inbox.h"
#include "faces/node.h"
#include "faces/tap.h"
#include "faces/users.h"
#include "link/tuning.h"

/**
 * DOC: Locking and lifetimes
 *
 * Each port has one spinlock, which covers everything in it that changes: the bus
 * with its framer, settings and counters, and every inbox and tap. It is taken with
 * bottom halves off, because the timer runs in one. It is never held across a call
 * into the tty driver or a copy to user space. Only the locks of wait queues, work
 * queues, fasync and hrtimers nest inside it. Outside it, each open of a shared node
 * has a mutex for its draft, and the tuning and the table of named nodes have one each.
 *
 * Five kinds of caller meet at a port:
 *
 * - The tty core, through faces/tty.c. It holds a reference on the discipline for
 *   every call, so none of these runs during or after ->close(). To get there it
 *   wakes the tty's two wait queues, so whoever sleeps for the tty sleeps on one of
 *   them and leaves when rtu_tty_leaving() says so.
 * - The timer and the work item. They are started only under the lock and never once
 *   @gone is set, and ->close() cancels them.
 * - Opens of /dev/rtuN and the shared nodes. Each holds a reference on the module and,
 *   itself or through its node, on the port. They may outlive the tty.
 * - Senders. The bus keeps a pointer to a request until that is done, and to a client
 *   until that has left. Both happen under the lock, before either is freed.
 * - sysfs, which ->close() removes and waits for.
 *
 * Only the task that is in a step calls the driver, one at a time, and only after it
 * has seen under the lock that the link is not down. ->close(), which follows a hang-up
 * too, sets @gone, fails every request and waits for the step to end. So the tty may be
 * used by a call from the tty core, by a step, and by whoever holds the lock and has
 * seen @gone clear.
 *
 * The last close shuts the driver down before it calls ->close(), and a step has no
 * open of the tty to prevent that. But the tty core first marks the tty as closing and
 * calls ->flush_buffer(), which then waits for the step in the same way.
 *
 * Both of these then put the port's line and the tuning back, and so wait for the tuning's
 * mutex. Whoever holds that may use the tty if the link was not down, or if the tuning is
 * still in force.
 *
 * A named node stays on a port that is gone until it is bound to another. Its opens then
 * move, under the table's mutex, the node's binding, the old port's lock and the new one's,
 * in that order. So an open finds its lock through rtu_inbox_lock(), and a write() that
 * sleeps with a pointer to the link holds the binding for reading.
 */

/**
 * struct rtu_port - a tty with the discipline attached
 * @kref: one for the tty, and one for each open of /dev/rtuN and each shared node
 * @devices: the devices of /dev/rtuN and /dev/ttyRTUN
 * @default_node: /dev/ttyRTUN, until the port is detached
 * @named_nodes: the named nodes that are bound to it
 * @taps: the opens of /dev/rtuN for reading
 * @users: all who may send
 * @tty: the tty, as one of them
 * @native: /dev/rtuN, likewise
 * @native_writer: its write(), as the bus knows it
 * @inbox: what waits to be read from the tty
 * @tuning: what the driver was asked for
 * @link: the lock, the tty and the bus
 */
struct rtu_port {
	struct kref kref;
	struct rtu_chrdevs devices;
	struct rtu_shared_node *default_node;
	struct list_head named_nodes;
	struct rtu_taps taps;
	struct rtu_users users;
	struct rtu_user_entry tty;
	struct rtu_user_entry native;
	struct rtu_client native_writer;
	struct rtu_inbox inbox;
	struct rtu_tuning tuning;
	struct rtu_link link;
};

struct rtu_port *rtu_port_attach(struct tty_struct *tty);
void rtu_port_detach(struct rtu_port *port);
struct rtu_port *rtu_port_get(unsigned int index);
void rtu_port_put(struct rtu_port *port);

#endif /* _RTU_PORT_H */
