/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_WAIT_H
#define RTUCTL_WAIT_H

#include <time.h>

#include "util.h"

#define NO_DEADLINE	0

uint64_t clock_ns(clockid_t clock);

/* From then on SIGINT, SIGTERM and SIGHUP only ask the verb to stop. */
void catch_stop(void);
bool stop_asked(void);

/* Gives poll()'s revents; or 0 at the monotonic deadline or when asked to stop. */
int wait_for(int fd, short events, uint64_t deadline_ns);

#endif /* RTUCTL_WAIT_H */
