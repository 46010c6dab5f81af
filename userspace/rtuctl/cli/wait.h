/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_WAIT_H
#define RTUCTL_WAIT_H

#include <poll.h>
#include <time.h>

#include "util.h"

#define NO_DEADLINE	0

uint64_t clock_ns(clockid_t clock);
/* Deadlines are monotonic. */
uint64_t after_ms(uint32_t ms);
bool has_passed(uint64_t deadline_ns);

/* From then on SIGINT, SIGTERM and SIGHUP only ask the verb to stop. */
void catch_stop(void);
bool stop_asked(void);

/* Gives poll()'s revents; or 0 at the monotonic deadline or when asked to stop. */
int wait_for(int fd, short events, uint64_t deadline_ns);
/* Likewise, but it fills in the revents, and gives 0 or -1. */
int wait_for_any(struct pollfd *watches, size_t count, uint64_t deadline_ns);

#endif /* RTUCTL_WAIT_H */
