// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl node: add, remove and list named nodes.
 */
#include <errno.h>
#include <string.h>

#include "cli/verb.h"
#include "config/keys.h"
#include "monitor/node_table.h"
#include "port/bind.h"
#include "port/binding.h"
#include "port/describe.h"
#include "port/nodes.h"

/* A node that stays on its adapter keeps its record, which may name a port's file. */
static void record_adapter(const char *name, bool existed, const struct rtu_info *info)
{
	struct binding binding = { 0 }, last;
	char text[ADAPTER_TEXT_SIZE];

	adapter_identify(SYSFS_TTYS, info->tty, &binding.adapter);
	if (existed && !binding_load(name, &last)) {
		if (adapters_match(&last.adapter, &binding.adapter))
			return;
		if (adapter_is_usb(&last.adapter))
			note("node %s has left %s", name, describe_adapter(&last.adapter, text));
	}
	binding_save(name, &binding);
}

static int add_to(struct call *call, struct rtu_port *port, const struct node_config *wanted)
{
	const char *path = call->operands[1];
	char text[PORT_TEXT_SIZE];
	struct failure failure;
	struct rtu_info info;
	struct rtu_node node;
	bool existed = !rtu_find_node(wanted->name, &node);

	if (rtu_get_info(port, &info))
		return fail_port(call, path);
	if (bind_node(port, path, wanted, &node, &failure))
		return report(call, &failure);
	record_adapter(node.name, existed, &info);
	if (call->out.json)
		node_out(&call->out, &node);
	else
		printf(NAMED_NODE " is on %s\n", node.name, describe_port(&info, text));
	return STATUS_OK;
}

static int add(struct call *call)
{
	struct rtu_port *port;
	struct config config;
	struct why why;
	int status;

	config_init(&config);
	if (node_section.begin(&config, call->operands[2], &why) ||
	    section_parse_operands(&node_section, call->operands + 3, call->count - 3, &config,
				   &why))
		return fail_usage(call, &why);
	port = rtu_open(call->operands[1], O_WRONLY);
	if (!port)
		return fail_port(call, call->operands[1]);
	status = add_to(call, port, config.nodes);
	rtu_close(port);
	return status;
}

static int fail_remove(struct call *call, const char *name)
{
	if (errno == ENOENT)
		return fail(call, STATUS_PORT, "there is no node %s; see: rtuctl node list", name);
	if (errno == EPERM || errno == EACCES)
		return fail(call, STATUS_PORT, "removing a node needs CAP_NET_ADMIN; use sudo");
	return fail(call, STATUS_FAILURE, "cannot remove node %s: %s", name, strerror(errno));
}

static int remove_node(struct call *call)
{
	const char *name = call->operands[1];
	struct rtu_node node;
	struct why why;

	if (check_node_name(name, &why))
		return fail_usage(call, &why);
	if (rtu_find_node(name, &node) || rtu_remove_node(name))
		return fail_remove(call, name);
	binding_forget(name);
	if (call->out.json)
		node_out(&call->out, &node);
	else
		printf("removed " NAMED_NODE "\n", name);
	return STATUS_OK;
}

static int list(struct call *call)
{
	static struct node_table table;
	struct out *out = &call->out;

	if (node_table_take(&table))
		return fail(call, STATUS_FAILURE, "cannot read /dev/rtu-control: %s",
			    strerror(errno));
	if (out->json) {
		out_object(out, NULL);
		node_table_out(out, "nodes", &table);
		out_end_object(out);
	} else if (table.count) {
		node_table_print(&table, "");
	} else {
		puts("There is no named node; run: rtuctl node add PORT NAME");
	}
	return STATUS_OK;
}

static int run(struct call *call)
{
	const char *action = call->operands[0];

	if (!strcmp(action, "add") && call->count >= 3)
		return add(call);
	if (!strcmp(action, "remove") && call->count == 2)
		return remove_node(call);
	if (!strcmp(action, "list") && call->count == 1)
		return list(call);
	return fail(call, STATUS_USAGE, "usage: rtuctl node %s", call->verb->operands);
}

const struct verb node_verb = {
	.name = "node",
	.operands = "add PORT NAME [KEY=VALUE...] | remove NAME | list",
	.min_operands = 1,
	.max_operands = ANY_NUMBER,
	.summary = "Give a program a port of its own, which outlives a replug",
	.details = "add makes /dev/ttyRTU-NAME, or binds it to PORT again and changes the given\n"
		   "keys. The keys, with their defaults first:\n"
		   "  access=all|read            whether anything but reads is sent\n"
		   "  address=all|1,5,10-20      the devices that it may ask; 0 for broadcasts\n"
		   "  priority=normal|high|low   whose requests go first\n"
		   "  serve=none|1,5,10-20       the addresses that its slaves answer for\n"
		   "  line=auto|client|port      whose speed, parity and stop bits are used\n"
		   "  write=auto|wait|queue      whether write() waits for the bus\n"
		   "  owner=auto|USER            its owner; auto is the tty's\n"
		   "  group=auto|GROUP           its group, likewise\n"
		   "  mode=auto|0600|0660|0666   its permissions, likewise; any octal mode\n",
	.run = run,
};
