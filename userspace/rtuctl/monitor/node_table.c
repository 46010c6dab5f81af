// SPDX-License-Identifier: GPL-2.0
/*
 * Named nodes as status and node list show them.
 */
#include <errno.h>
#include <string.h>

#include "config/profile.h"
#include "monitor/node_table.h"
#include "port/nodes.h"

int node_table_take(struct node_table *table)
{
	struct rtu_node node = { 0 };

	table->count = 0;
	while (next_node(&node))
		if (table->count < ARRAY_SIZE(table->nodes))
			table->nodes[table->count++] = node;
	return errno == ENOENT ? 0 : -1;
}

void node_table_keep(struct node_table *table, uint32_t port)
{
	size_t kept = 0;

	for (size_t i = 0; i < table->count; i++)
		if (table->nodes[i].port == port)
			table->nodes[kept++] = table->nodes[i];
	table->count = kept;
}

const struct rtu_node *node_table_find(const struct node_table *table, unsigned int number)
{
	for (size_t i = 0; i < table->count; i++)
		if (table->nodes[i].number == number)
			return &table->nodes[i];
	return NULL;
}

bool node_table_lends_line(const struct node_table *table, unsigned int number)
{
	const struct rtu_node *node = node_table_find(table, number);
	static const uint8_t none[RTU_ADDRESS_SET_SIZE];

	if (!node)
		return false;
	for (size_t i = 0; i < table->count; i++)
		if (memcmp(table->nodes[i].profile.serve, none, sizeof(none)) != 0)
			return false;
	if (node->profile.line == RTU_LINE_AUTO)
		return node->profile.access != RTU_ACCESS_READ;
	return node->profile.line == RTU_LINE_CLIENT;
}

void node_table_print(const struct node_table *table, const char *indent)
{
	int width = strlen("NODE");

	if (!table->count)
		return;
	for (size_t i = 0; i < table->count; i++)
		if ((int)strlen(table->nodes[i].name) > width)
			width = (int)strlen(table->nodes[i].name);
	printf("%s%-*s PORT   CLIENTS   REQUESTS  REFUSED WITHDRAWN PORTLESS PROFILE\n", indent,
	       width, "NODE");
	for (size_t i = 0; i < table->count; i++) {
		const struct rtu_node *node = &table->nodes[i];
		char port[16] = "away";

		if (node->port != RTU_AUTO)
			snprintf(port, sizeof(port), "rtu%u", node->port);
		printf("%s%-*s %-6s %7u %10llu %8llu %9llu %8llu", indent, width, node->name, port,
		       node->clients, (unsigned long long)node->requests,
		       (unsigned long long)node->refused, (unsigned long long)node->withdrawn,
		       (unsigned long long)node->portless);
		profile_print(stdout, &node->profile, " ");
		putchar('\n');
	}
}

void node_out(struct out *out, const struct rtu_node *node)
{
	char path[NAMED_NODE_SIZE];

	out_object(out, NULL);
	out_string(out, "name", node->name);
	out_string(out, "path", named_node_path(node->name, path));
	out_bool(out, "bound", node->port != RTU_AUTO);
	if (node->port != RTU_AUTO) {
		snprintf(path, sizeof(path), NATIVE_NODE, node->port);
		out_string(out, "port", path);
	}
	out_number(out, "clients", node->clients);
	out_number(out, "requests", node->requests);
	out_number(out, "refused", node->refused);
	out_number(out, "withdrawn", node->withdrawn);
	out_number(out, "portless", node->portless);
	profile_out(out, &node->profile);
	out_end_object(out);
}

void node_table_out(struct out *out, const char *key, const struct node_table *table)
{
	out_list(out, key);
	for (size_t i = 0; i < table->count; i++)
		node_out(out, &table->nodes[i]);
	out_end_list(out);
}
