// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <string.h>

#include "named_node.h"

static struct rtu_node called(const char *name)
{
	struct rtu_node node = {};

	memcpy(node.name, name, strnlen(name, sizeof(node.name)));
	return node;
}

static int ask_table(unsigned long command, struct rtu_node *node)
{
	int fd = open("/dev/rtu-control", O_RDWR);
	int error = fd < 0 ? errno : ERROR_OF(ioctl(fd, command, node));

	close(fd);
	return error;
}

/* Returns an errno, or 0. */
int named_try_add(int rtu, const char *name, struct rtu_profile profile)
{
	struct rtu_node node = called(name);

	node.profile = profile;
	return ERROR_OF(ioctl(rtu, RTU_IOC_ADD_NODE, &node));
}

/* Makes the node or binds it to the port of @tty, and returns its path. */
const char *named_add(int tty, const char *name, struct rtu_profile profile)
{
	int rtu = open_rtu(tty, O_WRONLY);
	char *path;

	MUST(!named_try_add(rtu, name, profile));
	close(rtu);
	MUST(asprintf(&path, "/dev/ttyRTU-%s", name) > 0);
	return path;
}

/* Returns an errno, or 0. */
int named_remove(const char *name)
{
	struct rtu_node node = called(name);

	return ask_table(RTU_IOC_REMOVE_NODE, &node);
}

void named_remove_all(void)
{
	for (struct rtu_node node = {}; !ask_table(RTU_IOC_GET_NODE, &node); node.number = 0)
		MUST(!named_remove(node.name));
}

/* All zero if there is no such node. */
struct rtu_node named_info(const char *name)
{
	for (struct rtu_node node = {}; !ask_table(RTU_IOC_GET_NODE, &node); node.number++)
		if (!strcmp(node.name, name))
			return node;
	return (struct rtu_node) {};
}

struct rtu_profile serving(uint8_t address)
{
	struct rtu_profile profile = { .mask = RTU_NODE_SERVE };

	profile.serve[address / 8] = 1 << address % 8;
	return profile;
}
