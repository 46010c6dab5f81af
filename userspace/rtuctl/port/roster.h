/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_ROSTER_H
#define RTUCTL_ROSTER_H

#include "config/keys.h"
#include "port/binding.h"

/* The named nodes that one rtuctl attach makes, and keeps on their adapter. */
struct roster {
	size_t count;
	struct node_config nodes[FILE_NODES_MAX + 1];
	struct binding binding;		/* the adapter is known once the port is attached */
	bool withheld;			/* unbound, as the port is not their adapter */
};

/* Takes the config's nodes, and one called name. That and file may be NULL. */
void roster_init(struct roster *roster, const struct config *config, const char *file,
		 const char *name);
/* Gives the port to attach, in PATH_MAX bytes: the configured one, or the nodes' own adapter. */
void roster_choose_port(const struct roster *roster, char *path);
/* What cannot be bound costs a warning. port may be NULL. */
void roster_bind(struct roster *roster, struct rtu_port *port, const char *path);
/* For every so often while withheld. False if the nodes' adapter is back, and needs attaching. */
bool roster_review(struct roster *roster, struct rtu_port *port, const char *path);

#endif /* RTUCTL_ROSTER_H */
