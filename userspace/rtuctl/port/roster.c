// SPDX-License-Identifier: GPL-2.0
/*
 * The named nodes of a port's file, and the adapter that they belong to.
 *
 * After a replug, a path such as /dev/ttyUSB0 may lead to another adapter. So:
 *
 *  - The nodes are bound only to the adapter that they had. Another one is still
 *    attached, for the programs on its tty and on /dev/ttyRTUN.
 *  - Once a program has used a node, that adapter is attached wherever it turns up.
 *    Until then the file's path alone decides.
 *  - The nodes move when the file names another port, or when one of them is bound
 *    by hand.
 */
#include <stdlib.h>
#include <string.h>

#include "port/bind.h"
#include "port/nodes.h"
#include "port/roster.h"

/* Stands for the file where rtuctl attach has none. */
#define NO_FILE		"-"

#define BIND_BY_HAND	"run: rtuctl node add"

static void add_own_node(struct roster *roster, const char *name)
{
	struct node_config *node = &roster->nodes[roster->count];
	struct why why;

	if (check_node_name(name, &why)) {
		note("warning: no node is named after the port: %s", why.text);
		return;
	}
	for (size_t i = 0; i < roster->count; i++)
		if (!strcmp(roster->nodes[i].name, name))
			return;
	/* The mask stays empty, so a replug does not undo what rtuctl node add has changed. */
	snprintf(node->name, sizeof(node->name), "%s", name);
	profile_init(&node->profile);
	roster->count++;
}

void roster_init(struct roster *roster, const struct config *config, const char *file,
		 const char *name)
{
	struct binding *binding = &roster->binding;

	memset(roster, 0, sizeof(*roster));
	for (; roster->count < config->node_count; roster->count++) {
		roster->nodes[roster->count] = config->nodes[roster->count];
		profile_make_whole(&roster->nodes[roster->count].profile);
	}
	if (name)
		add_own_node(roster, name);
	if (!file || !realpath(file, binding->file))
		snprintf(binding->file, sizeof(binding->file), NO_FILE);
	snprintf(binding->port, sizeof(binding->port), "%s", config->port);
}

/* Whether this file has bound the node before, and still names the same port. */
static bool recall(const struct roster *roster, const char *name, struct rtu_node *node,
		   struct binding *last)
{
	return !rtu_find_node(name, node) && !binding_load(name, last) &&
	       !strcmp(last->file, roster->binding.file) &&
	       !strcmp(last->port, roster->binding.port);
}

static bool has_been_used(const struct rtu_node *node)
{
	return node->clients || node->requests || node->refused || node->portless;
}

/* The USB adapter that the nodes had, or with only_used, that a node in use had. */
static bool recall_adapter(const struct roster *roster, bool only_used, struct adapter *adapter)
{
	struct binding last;
	struct rtu_node node;

	for (size_t i = 0; i < roster->count; i++) {
		if (!recall(roster, roster->nodes[i].name, &node, &last) ||
		    !adapter_is_usb(&last.adapter))
			continue;
		if (only_used && !has_been_used(&node))
			continue;
		*adapter = last.adapter;
		return true;
	}
	return false;
}

static bool find_awaited_adapter(const struct roster *roster, char *tty)
{
	struct adapter adapter;

	return recall_adapter(roster, true, &adapter) && adapter_find(SYSFS_TTYS, &adapter, tty);
}

void roster_choose_port(const struct roster *roster, char *path)
{
	char tty[NAME_MAX + 1], target[PATH_MAX];

	if (find_awaited_adapter(roster, tty)) {
		snprintf(path, PATH_MAX, "/dev/%s", tty);
		if (!realpath(roster->binding.port, target) || strcmp(target, path) != 0)
			return;
	}
	snprintf(path, PATH_MAX, "%s", roster->binding.port);
}

/* Whether the node waits for another adapter than ours, by another's wish than this file's. */
static bool waits_elsewhere(const struct roster *roster, const char *name)
{
	const struct binding *ours = &roster->binding;
	struct binding last;
	struct rtu_node node;

	if (rtu_find_node(name, &node) || node.port != RTU_AUTO)
		return false;
	if (binding_load(name, &last))
		return adapter_is_usb(&ours->adapter);
	return strcmp(last.file, ours->file) != 0 && !adapters_match(&last.adapter, &ours->adapter);
}

static void bind_all(const struct roster *roster, struct rtu_port *port, const char *path)
{
	for (size_t i = 0; i < roster->count; i++) {
		const char *name = roster->nodes[i].name;
		struct failure failure;
		struct rtu_node node;

		if (waits_elsewhere(roster, name))
			note("warning: node %s waits for another port; to move it here, %s %s %s",
			     name, BIND_BY_HAND, path, name);
		else if (bind_node(port, path, &roster->nodes[i], &node, &failure))
			note("warning: this port lacks " NAMED_NODE ": %s", name, failure.message);
		else
			binding_save(name, &roster->binding);
	}
}

void roster_bind(struct roster *roster, struct rtu_port *port, const char *path)
{
	char text[ADAPTER_TEXT_SIZE];
	struct rtu_info info;
	struct adapter own;

	if (!roster->count)
		return;
	if (!port || rtu_get_info(port, &info)) {
		note("warning: %s gets no named nodes, as its /dev/rtuN cannot be opened", path);
		return;
	}
	adapter_identify(SYSFS_TTYS, info.tty, &roster->binding.adapter);
	roster->withheld = recall_adapter(roster, false, &own) &&
			   !adapters_match(&own, &roster->binding.adapter);
	if (!roster->withheld) {
		bind_all(roster, port, path);
		return;
	}
	note("warning: the named nodes wait for %s; if %s is to replace it, %s %s %s",
	     describe_adapter(&own, text), path, BIND_BY_HAND, path, roster->nodes[0].name);
}

static bool one_was_bound_by_hand(const struct roster *roster, struct rtu_port *port)
{
	struct rtu_info info;
	struct rtu_node node;

	if (rtu_get_info(port, &info))
		return false;
	for (size_t i = 0; i < roster->count; i++)
		if (!rtu_find_node(roster->nodes[i].name, &node) && node.port == info.index)
			return true;
	return false;
}

bool roster_review(struct roster *roster, struct rtu_port *port, const char *path)
{
	char tty[NAME_MAX + 1];

	if (!one_was_bound_by_hand(roster, port))
		return !find_awaited_adapter(roster, tty);
	note("the named nodes move to %s", path);
	roster->withheld = false;
	bind_all(roster, port, path);
	return true;
}
