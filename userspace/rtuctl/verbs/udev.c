// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl udev: what the udev rules need to know about a port's tty.
 */
#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "cli/verb.h"
#include "port/nodes.h"

static void put(struct out *out, const char *name, const char *value)
{
	if (out->json)
		out_string(out, name, value);
	else
		printf("%s=%s\n", name, value);
}

static void put_number(struct out *out, const char *name, bool octal, unsigned int number)
{
	char text[16];

	snprintf(text, sizeof(text), octal ? "%04o" : "%u", number);
	put(out, name, text);
}

/* A container numbers its ptys afresh, so one with the right number may be a stranger's. */
static bool is_other_pty(const char *tty, const struct rtu_info *info)
{
	struct rtu_info its;
	bool same;
	int fd;

	if (strncmp(info->tty, "pts", 3) != 0)
		return false;
	fd = open(tty, O_RDONLY | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
	if (fd < 0)
		return true;
	same = !ioctl(fd, RTU_IOC_GET_INFO, &its) && its.index == info->index;
	close(fd);
	return !same;
}

/* The name of the first link that matches @pattern and leads to the tty. */
static void put_link(struct out *out, const char *name, const char *pattern,
		     const struct rtu_info *info)
{
	char target[PATH_MAX];
	glob_t links;

	if (glob(pattern, 0, NULL, &links))
		return;
	for (size_t i = 0; i < links.gl_pathc; i++) {
		if (realpath(links.gl_pathv[i], target) &&
		    !strcmp(strrchr(target, '/') + 1, info->tty)) {
			put(out, name, strrchr(links.gl_pathv[i], '/') + 1);
			break;
		}
	}
	globfree(&links);
}

static int run(struct call *call)
{
	const char *path = call->operands[0];
	struct rtu_port *port = rtu_open(path, O_WRONLY);
	struct out *out = &call->out;
	struct access access;
	struct rtu_info info;
	char tty[PATH_MAX];
	bool failed;

	failed = !port || rtu_get_info(port, &info);
	rtu_close(port);
	if (failed)
		return fail_port(call, path);
	if (tty_path(path, &info, tty) || is_other_pty(tty, &info) || access_of(tty, &access))
		access = (struct access){ .mode = 0600 };
	if (out->json)
		out_object(out, NULL);
	put(out, "RTU_TTY", info.tty);
	put_number(out, "RTU_OWNER", false, access.owner);
	put_number(out, "RTU_GROUP", false, access.group);
	put_number(out, "RTU_MODE", true, access.mode);
	put_link(out, "RTU_BY_ID", "/dev/serial/by-id/*", &info);
	put_link(out, "RTU_BY_PATH", "/dev/serial/by-path/*", &info);
	if (out->json)
		out_end_object(out);
	return STATUS_OK;
}

const struct verb udev_verb = {
	.name = "udev",
	.operands = "PORT",
	.min_operands = 1,
	.max_operands = 1,
	.summary = "Print the names, owner and mode of a port's tty, for udev",
	.details = "The udev rules give these to /dev/rtuN and /dev/ttyRTUN.\n",
	.run = run,
};
