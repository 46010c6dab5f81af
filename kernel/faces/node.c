// SPDX-License-Identifier: GPL-2.0
/*
 * A shared node's life: from being made, through moving to other ports, to its last open.
 */
#include <linux/slab.h>
#include <linux/xarray.h>

#include "../port.h"
#include "profile.h"
#include "shared.h"

/* The nodes that can be opened, by minor number. */
static DEFINE_XARRAY(nodes);

static unsigned int minor_of(const struct rtu_shared_node *node)
{
	if (node->info.number)
		return rtu_chrdev_named_minor(node->info.number);
	return node->port->link.info.index;
}

/* Makes the named node with this @number, or for 0 the /dev/ttyRTUN of @port. */
struct rtu_shared_node *rtu_node_new(struct rtu_port *port, unsigned int number)
{
	struct rtu_shared_node *node = kzalloc(sizeof(*node), GFP_KERNEL_ACCOUNT);

	if (!node)
		return NULL;
	kref_init(&node->kref);
	init_rwsem(&node->binding);
	INIT_LIST_HEAD(&node->sibling);
	INIT_LIST_HEAD(&node->opens);
	node->info.number = number;
	rtu_profile_init(&node->info.profile);
	if (!number) {
		node->info.profile.line = RTU_LINE_PORT;
		node->info.profile.write = RTU_WRITE_WAIT;
	}
	kref_get(&port->kref);
	node->port = port;
	return node;
}

static void release(struct kref *kref)
{
	struct rtu_shared_node *node = container_of(kref, struct rtu_shared_node, kref);

	rtu_port_put(node->port);
	kfree(node);
}

void rtu_node_put(struct rtu_shared_node *node)
{
	kref_put(&node->kref, release);
}

struct rtu_shared_node *rtu_node_get(unsigned int minor)
{
	struct rtu_shared_node *node;

	xa_lock(&nodes);
	node = xa_load(&nodes, minor);
	if (node)
		kref_get(&node->kref);
	xa_unlock(&nodes);
	return node;
}

/* Lets a new node be opened. */
int rtu_node_publish(struct rtu_shared_node *node)
{
	return xa_insert(&nodes, minor_of(node), node, GFP_KERNEL);
}

/* Fills in the set of addresses that the nodes of @port serve, but for the node @except. */
static void find_served_locked(struct rtu_port *port, const struct rtu_shared_node *except,
			       u8 *addresses)
{
	struct rtu_shared_node *node;
	unsigned int i;

	memset(addresses, 0, RTU_ADDRESS_SET_SIZE);
	list_for_each_entry(node, &port->named_nodes, sibling) {
		if (node == except)
			continue;
		for (i = 0; i < RTU_ADDRESS_SET_SIZE; i++)
			addresses[i] |= node->info.profile.serve[i];
	}
}

static void update_served_locked(struct rtu_port *port)
{
	u8 addresses[RTU_ADDRESS_SET_SIZE];

	find_served_locked(port, NULL, addresses);
	rtu_bus_set_served(&port->link.bus, addresses, ktime_get_ns());
	rtu_link_update_locked(&port->link);
}

static int check_room_locked(struct rtu_shared_node *node, struct rtu_port *port,
			     const struct rtu_profile *profile)
{
	u8 taken[RTU_ADDRESS_SET_SIZE];
	unsigned int i;

	if (port->link.gone)
		return -ENODEV;
	find_served_locked(port, node, taken);
	for (i = 0; i < RTU_ADDRESS_SET_SIZE; i++)
		if (taken[i] & profile->serve[i])
			return -EADDRINUSE;
	if (node->port != port && port->users.opens + node->info.clients > RTU_CLIENTS_MAX)
		return -EUSERS;
	return 0;
}

/* The caller holds the locks of both ports, if @port is another. */
static int bind_locked(struct rtu_shared_node *node, struct rtu_port *port,
		       const struct rtu_profile *profile)
{
	int err = check_room_locked(node, port, profile);
	struct rtu_shared *open;

	if (err)
		return err;
	if (node->port != port) {
		list_for_each_entry(open, &node->opens, sibling)
			rtu_shared_move_locked(open, port);
		node->port = port;
	}
	/* What waits for the bus has passed only the old profile. */
	if (!rtu_profiles_permit_alike(&node->info.profile, profile))
		list_for_each_entry(open, &node->opens, sibling)
			rtu_submit_withdraw_all_locked(open, -ECANCELED);
	node->info.profile = *profile;
	list_move_tail(&node->sibling, &port->named_nodes);
	update_served_locked(port);
	return 0;
}

static int move(struct rtu_shared_node *node, struct rtu_port *port,
		const struct rtu_profile *profile)
{
	struct rtu_port *old = node->port;
	int err;

	/* The writers of a port that is gone have all been told to leave. */
	if (!rtu_link_gone(&old->link))
		return -EBUSY;
	down_write(&node->binding);
	spin_lock_bh(&old->link.lock);
	spin_lock_nested(&port->link.lock, SINGLE_DEPTH_NESTING);
	err = bind_locked(node, port, profile);
	if (!err)
		kref_get(&port->kref);
	spin_unlock(&port->link.lock);
	spin_unlock_bh(&old->link.lock);
	up_write(&node->binding);
	if (err)
		return err;

	/* rtu_inbox_lock() may yet take the old lock. */
	synchronize_rcu_expedited();
	rtu_port_put(old);
	return 0;
}

/* Gives a named node this @port and @profile, or changes nothing. One caller at a time. */
int rtu_node_bind(struct rtu_shared_node *node, struct rtu_port *port,
		  const struct rtu_profile *profile)
{
	int err;

	if (node->port != port)
		return move(node, port, profile);
	spin_lock_bh(&port->link.lock);
	err = bind_locked(node, port, profile);
	spin_unlock_bh(&port->link.lock);
	return err;
}

/* Hangs up the node's opens, and drops the reference that rtu_node_new() gave. */
void rtu_node_remove(struct rtu_shared_node *node)
{
	struct rtu_port *port = node->port;
	struct rtu_shared *open;

	xa_cmpxchg(&nodes, minor_of(node), node, NULL, 0);
	spin_lock_bh(&port->link.lock);
	node->removed = true;
	list_del_init(&node->sibling);
	list_for_each_entry(open, &node->opens, sibling)
		rtu_shared_hang_up_locked(open);
	update_served_locked(port);
	spin_unlock_bh(&port->link.lock);
	rtu_node_put(node);
}

/* Gives another master's @request to the slaves that it is for. Says whether there are any. */
bool rtu_nodes_serve_locked(struct rtu_port *port, const struct rtu_frame *request)
{
	u8 address = request->data[0];
	struct rtu_shared_node *node;
	struct rtu_shared *open;
	bool found = false;

	lockdep_assert_held(&port->link.lock);
	list_for_each_entry(node, &port->named_nodes, sibling) {
		const struct rtu_profile *profile = &node->info.profile;

		if (address == MODBUS_BROADCAST ? !rtu_profile_serves(profile) :
						  !rtu_set_has(profile->serve, address))
			continue;
		list_for_each_entry(open, &node->opens, sibling)
			rtu_inbox_add_locked(&open->inbox, request, 0);
		found |= node->info.clients;
	}
	return found;
}
