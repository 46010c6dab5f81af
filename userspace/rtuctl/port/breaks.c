// SPDX-License-Identifier: GPL-2.0
/*
 * Ending a break that a program has left on.
 *
 * Neither the tty core nor a driver tells whether a break is on. Ending one
 * regardless costs a USB adapter a control transfer, and ch341 may sleep and set
 * the speed anew. So the driver is spared after an orderly program: one whose
 * requests were all answered, and that no signal has killed.
 */
#include <stdlib.h>
#include <string.h>

#include "port/breaks.h"
#include "port/serial.h"

/* In /proc/PID/stat, the flags are the seventh field behind the name. */
#define FLAGS_FIELD	7
#define PF_SIGNALED	0x400

/* A process that has been reaped, or is hidden, leaves that open. */
static bool may_have_been_killed(pid_t pid)
{
	char path[32], text[256];
	const char *field;
	size_t len;
	FILE *file;

	snprintf(path, sizeof(path), "/proc/%d/stat", pid);
	file = fopen(path, "re");
	if (!file)
		return true;
	len = fread(text, 1, sizeof(text) - 1, file);
	text[len] = '\0';
	fclose(file);

	field = strrchr(text, ')');
	for (int i = 0; field && i < FLAGS_FIELD; i++)
		field = strchr(field + 1, ' ');
	return !field || (strtoul(field, NULL, 10) & PF_SIGNALED);
}

static bool find_tty_user(struct rtu_port *port, struct rtu_user *user)
{
	for (uint64_t id = 0; !rtu_get_user(port, id, user); id = user->id + 1)
		if (user->face == RTU_FACE_TTY)
			return true;
	return false;
}

void breaks_note_close(struct breaks *breaks, struct rtu_port *port)
{
	struct rtu_counters counters;
	struct rtu_user user;
	uint64_t requests, replies;

	if (!port || !find_tty_user(port, &user) || rtu_get_counters(port, &counters)) {
		breaks->suspected = true;
		return;
	}
	requests = user.requests - breaks->requests;
	replies = counters.tty_frames - breaks->replies;
	if (!requests || replies != requests || may_have_been_killed(user.pid))
		breaks->suspected = true;
	breaks->requests = user.requests;
	breaks->replies = counters.tty_frames;
}

/* A UART only clears a bit in a register, as its own last close would. */
static bool is_uart(int tty)
{
	struct serial_struct serial;

	return !ioctl(tty, TIOCGSERIAL, &serial) && serial.type != PORT_UNKNOWN;
}

void breaks_end(struct breaks *breaks, int tty)
{
	if (breaks->suspected || is_uart(tty))
		ioctl(tty, TIOCCBRK);
	breaks->suspected = false;
}
