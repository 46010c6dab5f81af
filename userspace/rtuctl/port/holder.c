// SPDX-License-Identifier: GPL-2.0
/*
 * Holding a tty open for as long as it is attached.
 *
 * The tty then never has a last close, which is what ends exclusive mode, a
 * stop, a break and the modem lines that a program leaves behind. So the holder
 * watches the closes, and does that itself when no other open is left.
 */
#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/inotify.h>
#include <unistd.h>

#include "cli/verb.h"
#include "cli/wait.h"
#include "port/holder.h"

#define MODEM_OUTPUTS	(TIOCM_DTR | TIOCM_RTS)

/* inotify tells of a close before the tty counts it, so the holder looks again. */
#define LOOK_FIRST_NS	(100 * NS_PER_US)
#define LOOK_LAST_NS	(2 * NS_PER_S)

/* A lock on /dev/rtuN names the holder, and cannot outlive it. */
static const struct flock holder_lock = {
	.l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = RTU_IOC_TYPE, .l_len = 1,
};

pid_t holder_of(struct rtu_port *port)
{
	struct flock lock = holder_lock;

	if (fcntl(rtu_fd(port), F_GETLK, &lock) || lock.l_type == F_UNLCK ||
	    lock.l_start != holder_lock.l_start)
		return 0;
	return lock.l_pid > 0 ? lock.l_pid : -1;
}

/* At first, nodes that udev or an administrator has set up stay as they are. */
static void follow_access(struct holder *holder, bool first)
{
	struct access now;

	if (access_of(holder->path, &now) ||
	    (!first && !memcmp(&now, &holder->access, sizeof(now))))
		return;
	holder->access = now;
	if (nodes_grant(holder->index, &now, first) && !first)
		note("warning: cannot give the port's nodes the owner and mode of %s: %s",
		     holder->path, strerror(errno));
}

void holder_begin(struct holder *holder, const char *path, int tty, unsigned int index)
{
	*holder = (struct holder){ .path = path, .tty = tty, .index = index };
	if (ioctl(tty, TIOCMGET, &holder->modem_lines))
		holder->modem_lines = -1;
	holder->events = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
	if (holder->events < 0 || inotify_add_watch(holder->events, path, IN_CLOSE | IN_ATTRIB) < 0)
		note("warning: cannot watch %s, so what a program leaves set will stay: %s", path,
		     strerror(errno));
	follow_access(holder, true);
	/* The node tells of a detach too, and polling it leaves the tty's frames alone. */
	holder->port = rtu_open(path, O_WRONLY);
	if (holder->port)
		fcntl(rtu_fd(holder->port), F_SETLK, &holder_lock);
}

/* The lines are not dropped: /dev/rtuN is still in use, and they may power a converter. */
static void reset_modem_lines(const struct holder *holder)
{
	int lines;

	if (holder->modem_lines < 0 || ioctl(holder->tty, TIOCMGET, &lines) ||
	    !((lines ^ holder->modem_lines) & MODEM_OUTPUTS))
		return;
	lines = (lines & ~MODEM_OUTPUTS) | (holder->modem_lines & MODEM_OUTPUTS);
	ioctl(holder->tty, TIOCMSET, &lines);
}

/* False while another open is left. */
static bool reset_if_alone(struct holder *holder)
{
	struct rtu_info info;

	if (ioctl(holder->tty, RTU_IOC_GET_INFO, &info) || info.opens != 1)
		return false;
	if (info.state & RTU_STATE_STOPPED)
		ioctl(holder->tty, TCXONC, TCOON);
	breaks_end(&holder->breaks, holder->tty);
	reset_modem_lines(holder);
	/* Last, as it keeps the next program out until the rest is done. */
	if (info.state & RTU_STATE_EXCLUSIVE)
		ioctl(holder->tty, TIOCNXCL);
	return true;
}

/* An event on a file has no name behind it. */
static uint32_t take_events(int fd)
{
	struct inotify_event event;
	uint32_t mask = 0;

	while (read(fd, &event, sizeof(event)) > 0)
		mask |= event.mask;
	return mask;
}

bool holder_run(struct holder *holder, uint64_t deadline_ns)
{
	struct pollfd watches[] = {
		{ .fd = holder->port ? rtu_fd(holder->port) : holder->tty },
		{ .fd = holder->events, .events = POLLIN },
	};
	uint64_t look_ns = 0;

	while (!stop_asked()) {
		uint32_t mask;

		if (wait_for_any(watches, ARRAY_SIZE(watches),
				 look_ns ? clock_ns(CLOCK_MONOTONIC) + look_ns : deadline_ns) ||
		    watches[0].revents)
			return false;
		mask = take_events(holder->events);
		if (mask & (IN_CLOSE | IN_Q_OVERFLOW))
			breaks_note_close(&holder->breaks, holder->port);
		if (mask & (IN_ATTRIB | IN_Q_OVERFLOW))
			follow_access(holder, false);
		look_ns = mask & (IN_CLOSE | IN_Q_OVERFLOW) ? LOOK_FIRST_NS : 2 * look_ns;
		if (look_ns && (reset_if_alone(holder) || look_ns > LOOK_LAST_NS))
			look_ns = 0;
		/* The looks that follow a close come before the deadline. */
		if (!look_ns && deadline_ns != NO_DEADLINE && has_passed(deadline_ns))
			break;
	}
	return true;
}

void holder_end(struct holder *holder)
{
	if (holder->events >= 0)
		close(holder->events);
	rtu_close(holder->port);
}
