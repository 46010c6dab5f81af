// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl udev: what the udev rules need to know about a port's tty.
 */
#include <glob.h>
#include <stdlib.h>
#include <string.h>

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

static void put_access(struct out *out, struct access access)
{
	put_number(out, "RTU_OWNER", false, access.owner);
	put_number(out, "RTU_GROUP", false, access.group);
	put_number(out, "RTU_MODE", true, access.mode);
}

/* Fails as librtu does. */
static int get_info(const char *path, struct rtu_info *info)
{
	struct rtu_port *port = rtu_open(path, O_WRONLY);
	int result = port ? rtu_get_info(port, info) : -1;

	rtu_close(port);
	return result;
}

/* While its port is away, a named node keeps the access that it has. */
static int run_named(struct call *call, const char *path)
{
	struct out *out = &call->out;
	struct access access;
	struct rtu_info info;
	struct rtu_node node;

	if (rtu_find_node(path + strlen(NAMED_PREFIX), &node) || access_of(path, &access))
		return fail_port(call, path);
	if (!get_info(path, &info))
		access = access_of_tty(path, &info);
	if (out->json)
		out_object(out, NULL);
	put_access(out, access_under_profile(access, &node.profile));
	if (out->json)
		out_end_object(out);
	return STATUS_OK;
}

static int run(struct call *call)
{
	const char *path = call->operands[0];
	struct out *out = &call->out;
	struct rtu_info info;

	if (!strncmp(path, NAMED_PREFIX, strlen(NAMED_PREFIX)))
		return run_named(call, path);
	if (get_info(path, &info))
		return fail_port(call, path);
	if (out->json)
		out_object(out, NULL);
	put(out, "RTU_TTY", info.tty);
	put_access(out, access_of_tty(path, &info));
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
	.details = "The udev rules give these to /dev/rtuN and /dev/ttyRTUN. For a named node it\n"
		   "prints only the owner, group and mode, with those of its profile.\n",
	.run = run,
};
