// SPDX-License-Identifier: GPL-2.0
/*
 * The mirror's pty and its link. A pty, unlike a serial port, keeps unread bytes,
 * termios and exclusive mode when its client closes it, so that is undone here.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/inotify.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "cli/wait.h"
#include "mirror/terminal.h"

#define PTY_DIRECTORY	"/dev/pts/"
#define SILENCE_NS	(500 * NS_PER_MS)	/* ends bytes that have made no request */
#define READ_BITS	0444
#define OWNER_READS	0400

static int set_up(struct terminal *terminal)
{
	if (unlockpt(terminal->master) ||
	    ptsname_r(terminal->master, terminal->path, sizeof(terminal->path)))
		return -1;
	terminal->slave = open(terminal->path, O_RDWR | O_NOCTTY | O_CLOEXEC);
	if (terminal->slave < 0 || tcgetattr(terminal->slave, &terminal->fresh))
		return -1;
	cfmakeraw(&terminal->fresh);
	if (tcsetattr(terminal->slave, TCSANOW, &terminal->fresh))
		return -1;
	terminal->opens = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
	if (terminal->opens < 0)
		return -1;
	return inotify_add_watch(terminal->opens, terminal->path, IN_OPEN | IN_CLOSE) < 0 ? -1 : 0;
}

int terminal_open(struct terminal *terminal)
{
	*terminal = (struct terminal){ .slave = -1, .opens = -1 };
	terminal->master = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
	if (terminal->master >= 0 && !set_up(terminal))
		return 0;
	terminal_close(terminal);
	return -1;
}

void terminal_close(struct terminal *terminal)
{
	const int fds[] = { terminal->opens, terminal->slave, terminal->master };
	int error = errno;

	for (size_t i = 0; i < ARRAY_SIZE(fds); i++)
		if (fds[i] >= 0)
			close(fds[i]);
	errno = error;
}

int terminal_admit(const struct terminal *terminal, const struct stat *file)
{
	mode_t readers = (file->st_mode & READ_BITS) | OWNER_READS;

	if (fchown(terminal->slave, geteuid() ? (uid_t)-1 : file->st_uid, file->st_gid))
		return -1;
	return fchmod(terminal->slave, readers | readers >> 1);
}

static bool link_begins_with(const char *link, const char *start, size_t len)
{
	char target[64] = "";

	return readlink(link, target, sizeof(target) - 1) > 0 && !strncmp(target, start, len);
}

static bool leads_here(const struct terminal *terminal, const char *link)
{
	return link_begins_with(link, terminal->path, sizeof(terminal->path));
}

static bool is_later(const struct timespec *one, const struct timespec *other)
{
	if (one->tv_sec != other->tv_sec)
		return one->tv_sec > other->tv_sec;
	return one->tv_nsec > other->tv_nsec;
}

/* A mirror that is killed leaves its link, and a later pty may have the same number. */
static bool is_left_over(const struct terminal *terminal, const char *link)
{
	struct stat own, pty;

	if (lstat(link, &own) || !link_begins_with(link, PTY_DIRECTORY, strlen(PTY_DIRECTORY)))
		return false;
	if (stat(link, &pty))
		return errno == ENOENT;
	return leads_here(terminal, link) || is_later(&pty.st_ctim, &own.st_mtim);
}

int terminal_link(const struct terminal *terminal, const char *link)
{
	if (is_left_over(terminal, link) && unlink(link))
		return -1;
	return symlink(terminal->path, link);
}

void terminal_unlink(const struct terminal *terminal, const char *link)
{
	if (leads_here(terminal, link))
		unlink(link);
}

/* Of too many bytes it keeps the last. */
static int read_bytes(struct terminal *terminal)
{
	const size_t half = sizeof(terminal->received) / 2;
	uint64_t now_ns = clock_ns(CLOCK_MONOTONIC);
	ssize_t len;

	if (now_ns > terminal->received_ns + SILENCE_NS)
		terminal->len = 0;
	if (terminal->len > half) {
		memmove(terminal->received, terminal->received + terminal->len - half, half);
		terminal->len = half;
	}
	len = read(terminal->master, terminal->received + terminal->len, half);
	if (len < 0)
		return errno == EAGAIN ? 0 : -1;
	terminal->len += len;
	terminal->received_ns = now_ns;
	return 0;
}

int terminal_receive(struct terminal *terminal)
{
	struct inotify_event event;
	bool client_has_left = false;

	/* Bytes are read before each event, so those of a client that opens later are safe. */
	for (;;) {
		if (read_bytes(terminal))
			return -1;
		if (read(terminal->opens, &event, sizeof(event)) < 0)
			break;
		client_has_left = event.mask & IN_CLOSE;
		if (client_has_left && tcflush(terminal->slave, TCIFLUSH))
			return -1;
	}
	if (!client_has_left)
		return 0;
	terminal->len = 0;
	if (ioctl(terminal->slave, TIOCNXCL))
		return -1;
	return tcsetattr(terminal->slave, TCSANOW, &terminal->fresh);
}

int terminal_reply(struct terminal *terminal, const uint8_t *reply, size_t len)
{
	terminal->len = 0;
	if (tcflush(terminal->slave, TCIFLUSH))
		return -1;
	return write(terminal->master, reply, len) < 0 && errno != EAGAIN ? -1 : 0;
}
