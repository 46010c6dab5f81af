/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_PORT_H
#define _RTU_PORT_H

#include <linux/kref.h>

#include "bus/bus.h"
#include "link/tuning.h"
#include "nodes.h"

/**
 * DOC: Locking and lifetimes
 *
 * Each port has one spinlock, which covers everything in it that changes: the
 * framer with its settings and counters, the bus, and every inbox and tap. It is
 * taken with bottom halves off, because the timer runs in one. It is never held
 * across a call into the tty driver or a copy to user space. Only the locks of
 * wait queues, fasync and hrtimers nest inside it. Outside it, each open of
 * /dev/ttyRTUN has a mutex for its writers, and the tuning has one.
 *
 * Four kinds of caller meet at a port:
 *
 * - The tty core, through ldisc.c. It holds a reference on the discipline for
 *   every call, so none of these runs during or after ->close(). To get there
 *   it wakes the tty's two wait queues, so whoever sleeps for the tty sleeps on
 *   one of them and leaves when rtu_tty_leaving() says so.
 * - The timer. It is started only under the lock, never once @gone is set, and
 *   ->close() cancels it.
 * - Opens of /dev/rtuN and /dev/ttyRTUN. Each holds a reference on the port and
 *   on the module, and may outlive the tty. The bus forgets an open of
 *   /dev/ttyRTUN, under the lock, before that is freed.
 * - sysfs, which ->close() removes and waits for.
 *
 * ->close(), which follows a hang-up too, sets @gone and waits for the queue of
 * senders to empty. No sender joins the queue once @gone is set. So the tty may
 * be used by a call from the tty core, by a sender in the queue, and by whoever
 * holds the lock and has seen @gone clear.
 *
 * The last close shuts the driver down before it calls ->close(), and a sender
 * from another face has no open of the tty to prevent that. But the tty core
 * first marks the tty as closing and calls ->flush_buffer(), which then empties
 * the queue in the same way. rtu_line_down_locked() keeps it empty.
 *
 * Both of these also put the tuning back, and so wait for its mutex. Whoever holds
 * that may use the tty if the line was not down, or if the tuning is still in force.
 */

/**
 * struct rtu_port - a tty with the discipline attached
 * @kref: one for the tty, and one for each open of the other faces
 * @nodes: the devices of those
 * @taps: the opens of /dev/rtuN for reading
 * @tty: the tty, as a user of the bus
 * @native: /dev/rtuN, likewise
 * @account_ns: the account that the two share
 * @inbox: what waits to be read from the tty
 * @tuning: what the driver was asked for
 * @line: the lock, the tty and the receiver
 * @bus: the sending side
 */
struct rtu_port {
	struct kref kref;
	struct rtu_nodes nodes;
	struct rtu_taps taps;
	struct rtu_party tty;
	struct rtu_party native;
	u64 account_ns;
	struct rtu_inbox inbox;
	struct rtu_tuning tuning;
	struct rtu_line line;
	struct rtu_bus bus;
};

struct rtu_port *rtu_port_attach(struct tty_struct *tty);
void rtu_port_detach(struct rtu_port *port);
struct rtu_port *rtu_port_get(unsigned int index);
void rtu_port_put(struct rtu_port *port);
void rtu_port_follow_termios(struct rtu_port *port);
void rtu_port_receive(struct rtu_port *port, const u8 *bytes, const u8 *flags, size_t count);

#endif /* _RTU_PORT_H */
