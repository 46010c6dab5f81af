/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_NODE_TABLE_H
#define RTUCTL_NODE_TABLE_H

#include "text/out.h"
#include "util.h"

struct node_table {
	size_t count;
	struct rtu_node nodes[RTU_NODES_MAX];
};

/* Takes every named node. It returns 0, or -1 with errno. */
int node_table_take(struct node_table *table);
/* Keeps the nodes of one port; with RTU_AUTO, those whose port is away. */
void node_table_keep(struct node_table *table, uint32_t port);
/* The node with this number, or NULL. */
const struct rtu_node *node_table_find(const struct node_table *table, unsigned int number);
/* Whether the clients of the node with this number, on the table's port, have their own line. */
bool node_table_lends_line(const struct node_table *table, unsigned int number);

/* Prints nothing for an empty table. */
void node_table_print(const struct node_table *table, const char *indent);
void node_table_out(struct out *out, const char *key, const struct node_table *table);
void node_out(struct out *out, const struct rtu_node *node);

#endif /* RTUCTL_NODE_TABLE_H */
