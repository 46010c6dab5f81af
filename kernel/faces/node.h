/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_NODE_H
#define _RTU_NODE_H

#include <linux/kref.h>
#include <linux/list.h>
#include <linux/rwsem.h>

#include "../framer/framer.h"

struct rtu_port;

/**
 * struct rtu_shared_node - /dev/ttyRTUN, or a named node
 * @kref: one while it can be opened, and one for each open
 * @binding: held for writing while it moves to another port
 * @port: its port, with a reference; for a named node, that may be gone
 * @sibling: in that port's list, until it is removed. The port's lock covers the rest.
 * @opens: its opens
 * @removed: its opens are hung up
 * @info: its name, number, counters and profile. /dev/ttyRTUN has the number 0.
 */
struct rtu_shared_node {
	struct kref kref;
	struct rw_semaphore binding;
	struct rtu_port *port;
	struct list_head sibling;
	struct list_head opens;
	bool removed;
	struct rtu_node info;
};

struct rtu_shared_node *rtu_node_new(struct rtu_port *port, unsigned int number);
int rtu_node_publish(struct rtu_shared_node *node);
int rtu_node_bind(struct rtu_shared_node *node, struct rtu_port *port,
		  const struct rtu_profile *profile);
void rtu_node_remove(struct rtu_shared_node *node);
struct rtu_shared_node *rtu_node_get(unsigned int minor);
void rtu_node_put(struct rtu_shared_node *node);
bool rtu_nodes_serve_locked(struct rtu_port *port, const struct rtu_frame *request);

#endif /* _RTU_NODE_H */
