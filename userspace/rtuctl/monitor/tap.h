/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_TAP_H
#define RTUCTL_TAP_H

#include "modbus/whole.h"

#define TAP_BATCH	64
#define TAP_RETRY_MS	100

struct tap {
	const char *path;
	bool follows_node;	/* if the path is a named node, it waits for a port that has gone */
	bool just_gone;		/* the last read has found that; what follows is a new stream */
	struct rtu_port *port;	/* NULL while it waits */
	struct rtu_info info;
	uint64_t stop_ns;	/* when it learnt of a request to stop, or 0 */
	bool stopped;		/* and it has given all that came before */
	struct record open;	/* the first parts of a long frame */
	struct record records[TAP_BATCH + 1];
};

/* These fail as librtu does. */
int tap_open(struct tap *tap, const char *path);
int tap_read(struct tap *tap, uint64_t deadline_ns);
void tap_close(struct tap *tap);

#endif /* RTUCTL_TAP_H */
