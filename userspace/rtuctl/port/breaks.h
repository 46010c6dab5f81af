/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_BREAKS_H
#define RTUCTL_BREAKS_H

#include "util.h"

/* Whether a program may have left a break on the tty. It starts out zeroed. */
struct breaks {
	bool suspected;
	/* The tty's counts at its last close. */
	uint64_t requests;
	uint64_t replies;
};

/* Follows each close of the tty at once, while /proc still has the program. port may be NULL. */
void breaks_note_close(struct breaks *breaks, struct rtu_port *port);
/* Ends a break that may be on. For when no program has the tty open. */
void breaks_end(struct breaks *breaks, int tty);

#endif /* RTUCTL_BREAKS_H */
