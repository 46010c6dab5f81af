/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_NODES_H
#define RTUCTL_NODES_H

#include <sys/types.h>

#include "util.h"

#define NATIVE_NODE	"/dev/rtu%u"
#define SHARED_NODE	"/dev/ttyRTU%u"

/* Who may use a device node. */
struct access {
	uid_t owner;
	gid_t group;
	mode_t mode;
};

/* These return 0, or -1 with errno. */

/* Finds the tty behind any name of an attached port. tty has room for PATH_MAX. */
int tty_path(const char *path, const struct rtu_info *info, char *tty);
/* Gives a mode that lets in nobody whom the node keeps out. */
int access_of(const char *path, struct access *access);
/* Gives a port's two nodes this access; with only_fresh, those that only root can use. */
int nodes_grant(unsigned int index, const struct access *access, bool only_fresh);

#endif /* RTUCTL_NODES_H */
