/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_TERMINAL_H
#define RTUCTL_TERMINAL_H

#include <sys/stat.h>
#include <termios.h>

#include "util.h"

/* A pty that clients open as their serial port, one after another. */
struct terminal {
	int master;
	int slave;		/* kept open, so that the master never hangs up */
	int opens;		/* inotify, for the clients' opens and closes */
	char path[32];
	struct termios fresh;	/* what each client finds */
	uint64_t received_ns;
	size_t len;
	uint8_t received[2 * RTU_LONG_FRAME_MAX];	/* since the last reply or silence */
};

/* These return 0, or -1 with errno. */
int terminal_open(struct terminal *terminal);
/* Lets those use the terminal who may read that file. */
int terminal_admit(const struct terminal *terminal, const struct stat *file);
/* Fails with EEXIST, unless link is free or leads to a pty that has gone. */
int terminal_link(const struct terminal *terminal, const char *link);
/* Adds what has come to the received bytes. Call it when master or opens is readable. */
int terminal_receive(struct terminal *terminal);
/* Takes the place of any unread reply, and ends the received bytes. */
int terminal_reply(struct terminal *terminal, const uint8_t *reply, size_t len);

/* Removes link only if it leads to this terminal. */
void terminal_unlink(const struct terminal *terminal, const char *link);
void terminal_close(struct terminal *terminal);

#endif /* RTUCTL_TERMINAL_H */
