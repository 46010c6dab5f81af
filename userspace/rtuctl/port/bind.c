// SPDX-License-Identifier: GPL-2.0
/*
 * Binding a named node to a port, and why that can fail.
 */
#include <errno.h>
#include <string.h>

#include "port/bind.h"
#include "port/nodes.h"

static int explain_bound(const char *name, struct failure *failure)
{
	struct rtu_node node;
	char port[32] = "another port";

	if (!rtu_find_node(name, &node) && node.port != RTU_AUTO)
		snprintf(port, sizeof(port), NATIVE_NODE, node.port);
	return set_failure(failure, STATUS_PORT,
			   "node %s is bound to %s; choose another name, or run: rtuctl node remove %s",
			   name, port, name);
}

static int explain_served(unsigned int index, const struct node_config *wanted,
			  struct failure *failure)
{
	const struct rtu_profile *profile = &wanted->profile;
	struct rtu_node old, other = { 0 };

	if (!(profile->mask & RTU_NODE_SERVE) && !rtu_find_node(wanted->name, &old))
		profile = &old.profile;
	while (next_node(&other)) {
		unsigned int address = served_by_both(profile, &other.profile);

		if (address && other.port == index && strcmp(other.name, wanted->name) != 0)
			return set_failure(failure, STATUS_USAGE,
					   "node %s already serves address %u; take it out of one of the serve= lists",
					   other.name, address);
	}
	return set_failure(failure, STATUS_USAGE,
			   "another node serves one of the addresses; see: rtuctl node list");
}

static int explain(const char *path, unsigned int index, const struct node_config *wanted,
		   struct failure *failure)
{
	switch (errno) {
	case EPERM:
		return set_failure(failure, STATUS_PORT,
				   "adding a node needs CAP_NET_ADMIN; use sudo");
	case EOPNOTSUPP:
		return set_failure(failure, STATUS_PORT,
				   "the loaded module is too old for named nodes; detach its ports and run: rmmod n_rtu");
	case ENOSPC:
		return set_failure(failure, STATUS_PORT,
				   "there are %d named nodes already; free one with rtuctl node remove",
				   RTU_NODES_MAX);
	case EBUSY:
		return explain_bound(wanted->name, failure);
	case EADDRINUSE:
		return explain_served(index, wanted, failure);
	default:
		return explain_port(failure, path);
	}
}

int bind_node(struct rtu_port *port, const char *path, const struct node_config *wanted,
	      struct rtu_node *node, struct failure *failure)
{
	struct access tty_access;
	struct rtu_info info;

	if (rtu_get_info(port, &info))
		return explain_port(failure, path);
	if (rtu_add_node(port, wanted->name, &wanted->profile, node))
		return explain(path, info.index, wanted, failure);
	tty_access = access_of_tty(path, &info);
	if (named_node_grant(node, &tty_access))
		note("warning: cannot give " NAMED_NODE " its owner and mode: %s", node->name,
		     strerror(errno));
	return STATUS_OK;
}
