// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Named nodes.
 */
#include <string.h>
#include <sys/ioctl.h>

#include "internal.h"

#define CONTROL_NODE	"/dev/rtu-control"

/* Without the module, or with one that knows no named nodes, this fails with ENOENT. */
static int control(int access, unsigned int command, struct rtu_node *node)
{
	int fd = open(CONTROL_NODE, access | O_CLOEXEC), result;

	if (fd < 0)
		return -1;
	result = ioctl(fd, command, node);
	close_keeping_errno(fd);
	return result;
}

static int set_name(struct rtu_node *node, const char *name)
{
	size_t len = strlen(name);

	if (len >= sizeof(node->name))
		return fail(EINVAL);
	memcpy(node->name, name, len + 1);
	return 0;
}

int rtu_add_node(struct rtu_port *port, const char *name, const struct rtu_profile *profile,
		 struct rtu_node *node)
{
	struct rtu_node added = { 0 };

	if (set_name(&added, name))
		return -1;
	if (profile)
		added.profile = *profile;
	if (ioctl(port->fd, RTU_IOC_ADD_NODE, &added))
		return fail(errno == ENOTTY ? EOPNOTSUPP : errno);
	if (node)
		*node = added;
	return 0;
}

int rtu_remove_node(const char *name)
{
	struct rtu_node node = { 0 };

	return set_name(&node, name) ? -1 : control(O_WRONLY, RTU_IOC_REMOVE_NODE, &node);
}

int rtu_get_node(unsigned int least_number, struct rtu_node *node)
{
	*node = (struct rtu_node){ .number = least_number };
	return control(O_RDONLY, RTU_IOC_GET_NODE, node);
}

int rtu_find_node(const char *name, struct rtu_node *node)
{
	for (unsigned int number = 0; !rtu_get_node(number, node); number = node->number + 1)
		if (!strcmp(node->name, name))
			return 0;
	return -1;
}
