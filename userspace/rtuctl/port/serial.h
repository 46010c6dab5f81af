/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_SERIAL_H
#define RTUCTL_SERIAL_H

#include <sys/ioctl.h>

/* After libc's, as musl's own list lacks TCGETS2. */
#include <asm/ioctls.h>
#include <asm/termbits.h>
#include <linux/serial.h>

#include "config/keys.h"

/* Any baud rate needs termios2, except on PowerPC, whose termios has the speeds. */
#ifndef TCGETS2
#define termios2	termios
#define TCGETS2		TCGETS
#define TCSETS2		TCSETS
#endif

/* An open tty, and how it was found. */
struct serial {
	int fd;
	int old_ldisc;
	struct termios2 old_termios;
	struct serial_rs485 old_rs485;
	bool rs485_changed;
	bool attached;
	bool listen_only;
};

/* These return 0, or -1 with errno. */
int serial_open(struct serial *serial, const char *path);
/* Opens the tty behind any name of an attached port. */
int serial_open_attached(struct serial *serial, const char *path, const struct rtu_info *info);
/* The first makes the tty raw; the second changes only speed and framing. */
int serial_set_line(struct serial *serial, const struct line *line);
int serial_change_line(struct serial *serial, const struct line *line);
int serial_attach(struct serial *serial);

/* Returns 0, or -1 with what the driver lacks and the cure, as a sentence without its subject. */
int serial_set_rs485(struct serial *serial, const struct line *line, struct why *why);

struct line serial_old_line(const struct serial *serial);
void serial_restore_and_close(struct serial *serial);

#endif /* RTUCTL_SERIAL_H */
