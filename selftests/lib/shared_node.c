// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>

#include "shared_node.h"

/* Good until the next call. */
const char *node_path(int tty)
{
	static char path[32];

	snprintf(path, sizeof(path), "/dev/ttyRTU%u", get_info(tty).index);
	return path;
}

/* As it comes, with no settings made. */
int node_open(int tty)
{
	int node = open(node_path(tty), O_RDWR | O_NOCTTY);

	if (node < 0)
		err(1, "%s", node_path(tty));
	return node;
}

void node_send(int node, struct frame frame)
{
	MUST(!write_frame(node, frame));
}

bool says_gone(int error)
{
	return error == ENODEV || error == EIO;
}

/* The @nth user of a face, counted from 0, or all zero. */
struct rtu_user user_of(int rtu, enum rtu_face face, unsigned int nth)
{
	struct rtu_user user = {};

	while (!ioctl(rtu, RTU_IOC_GET_USER, &user)) {
		if (user.face == face && !nth--)
			return user;
		user = (struct rtu_user) { .id = user.id + 1 };
	}
	MUST(errno == ENOENT);
	return (struct rtu_user) {};
}
