/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_NODES_H
#define RTUCTL_NODES_H

#include <sys/types.h>

#include "util.h"

#define NATIVE_NODE	"/dev/rtu%u"
#define SHARED_NODE	"/dev/ttyRTU%u"
#define NAMED_PREFIX	"/dev/ttyRTU-"
#define NAMED_NODE	NAMED_PREFIX "%s"
#define NAMED_NODE_SIZE	(sizeof(NAMED_PREFIX) + RTU_NAME_SIZE)

/* Who may use a device node. */
struct access {
	uid_t owner;
	gid_t group;
	mode_t mode;
};

/* Steps to the next named node, from a zeroed one to the first; false after the last. */
bool next_node(struct rtu_node *node);
/* path has room for NAMED_NODE_SIZE. */
const char *named_node_path(const char *name, char *path);
/* Whether path leads to a named node, under whatever name; if so, fills in node. */
bool named_node_at(const char *path, struct rtu_node *node);
/* What the nodes of a port get: the tty's access, or root's alone if the tty is not to be found. */
struct access access_of_tty(const char *path, const struct rtu_info *info);
/* Replaces the parts of an access that a profile gives. */
struct access access_under_profile(struct access access, const struct rtu_profile *profile);

/* These return 0, or -1 with errno. */

/* Finds the tty behind any name of an attached port. tty has room for PATH_MAX. */
int tty_path(const char *path, const struct rtu_info *info, char *tty);
/* Gives a mode that lets in nobody whom the node keeps out. */
int access_of(const char *path, struct access *access);
/* Gives a port's nodes this access; with only_fresh, those that only root can use. */
int nodes_grant(unsigned int index, const struct access *access, bool only_fresh);
int named_node_grant(const struct rtu_node *node, const struct access *tty_access);

#endif /* RTUCTL_NODES_H */
