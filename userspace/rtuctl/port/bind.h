/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_BIND_H
#define RTUCTL_BIND_H

#include "cli/verb.h"
#include "config/profile.h"

/*
 * Makes a named node or binds it again, and gives it its owner and mode. path is
 * any name of the port. It gives a status, and on failure changes nothing.
 */
int bind_node(struct rtu_port *port, const char *path, const struct node_config *wanted,
	      struct rtu_node *node, struct failure *failure);

#endif /* RTUCTL_BIND_H */
