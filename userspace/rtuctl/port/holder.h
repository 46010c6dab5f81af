/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_HOLDER_H
#define RTUCTL_HOLDER_H

#include "port/breaks.h"
#include "port/nodes.h"
#include "port/serial.h"

/* The process that keeps a tty open, and so attached. */
struct holder {
	const char *path;
	int tty;
	unsigned int index;
	struct rtu_port *port;	/* NULL if there is no /dev/rtuN */
	int events;		/* inotify on the tty, or -1 */
	int modem_lines;	/* as attached, or -1 if the tty has none */
	struct access access;	/* the tty's, as the other nodes last got it */
	struct breaks breaks;
};

/* What cannot be set up costs a warning. */
void holder_begin(struct holder *holder, const char *path, int tty, unsigned int index);
/* True when asked to stop or at the deadline, and false when the port is gone. */
bool holder_run(struct holder *holder, uint64_t deadline_ns);
/* Comes after restoring the tty, as rtuctl detach waits for it. */
void holder_end(struct holder *holder);

/* The rtuctl attach that holds a port: its pid, -1 if that is hidden, or 0 for none. */
pid_t holder_of(struct rtu_port *port);

#endif /* RTUCTL_HOLDER_H */
