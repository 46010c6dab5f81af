/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_BINDING_H
#define RTUCTL_BINDING_H

#include <limits.h>

#include "port/adapter.h"

#define BINDINGS_DIR	"/run/rtu"

/* How a named node was last bound. It means nothing once the node is gone. */
struct binding {
	struct adapter adapter;
	/* Both are empty after rtuctl node add. */
	char file[PATH_MAX];	/* the port's file that listed the node */
	char port[PATH_MAX];	/* the port as that file names it */
};

/* These take a valid name. The first returns 0, or -1 if there is no record. */
int binding_load(const char *name, struct binding *binding);
/* It warns if failing keeps the node from being bound again after a replug. */
void binding_save(const char *name, const struct binding *binding);
void binding_forget(const char *name);

#endif /* RTUCTL_BINDING_H */
