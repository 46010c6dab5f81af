// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Finding and opening ports through sysfs.
 */
#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include "internal.h"

#define CLASS_DIR	"/sys/class/rtu"
#define SHARED_DIR	"/sys/class/ttyrtu"
#define NAMED_PREFIX	"/ttyRTU-"
#define MS_PER_S	1000U

int rtu_list(unsigned int *indexes, size_t max)
{
	bool attached[RTU_PORTS_MAX] = { false };
	DIR *dir = opendir(CLASS_DIR);
	const struct dirent *entry;
	size_t count = 0;

	if (!dir)
		return errno == ENOENT ? 0 : -1;
	while ((entry = readdir(dir))) {
		unsigned long index;

		if (strncmp(entry->d_name, "rtu", 3) != 0)
			continue;
		index = strtoul(entry->d_name + 3, NULL, 10);
		if (index < RTU_PORTS_MAX)
			attached[index] = true;
	}
	closedir(dir);

	for (unsigned int index = 0; index < RTU_PORTS_MAX; index++) {
		if (!attached[index])
			continue;
		if (count < max)
			indexes[count] = index;
		count++;
	}
	return (int)count;
}

/* A port that goes away while we look simply does not match. */
static bool file_names(const char *path, dev_t device)
{
	char want[32], text[32];
	ssize_t len;
	int fd;

	fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return false;
	len = read(fd, text, sizeof(text) - 1);
	close(fd);
	if (len <= 0)
		return false;
	text[len] = '\0';
	text[strcspn(text, "\n")] = '\0';
	snprintf(want, sizeof(want), "%u:%u", major(device), minor(device));
	return !strcmp(text, want);
}

static bool attribute_is(unsigned int index, const char *name, dev_t device)
{
	char path[64];

	snprintf(path, sizeof(path), CLASS_DIR "/rtu%u/%s", index, name);
	return file_names(path, device);
}

/* Gives the last part, with its slash, of where a link of the device leads; or NULL. */
static const char *link_end(dev_t device, const char *link, char *target)
{
	char path[64];
	ssize_t len;

	snprintf(path, sizeof(path), "/sys/dev/char/%u:%u%s", major(device), minor(device), link);
	len = readlink(path, target, PATH_MAX - 1);
	if (len < 0)
		return NULL;
	target[len] = '\0';
	return strrchr(target, '/');
}

static bool is_named_node(dev_t device, struct rtu_node *node)
{
	char target[PATH_MAX];
	const char *name = link_end(device, "", target);

	return name && !strncmp(name, NAMED_PREFIX, strlen(NAMED_PREFIX)) &&
	       !rtu_find_node(name + strlen(NAMED_PREFIX), node);
}

static bool belongs_to(unsigned int index, dev_t device)
{
	struct rtu_node node;
	char shared[64];

	if (is_named_node(device, &node))
		return node.port == index;
	snprintf(shared, sizeof(shared), SHARED_DIR "/ttyRTU%u/dev", index);
	return attribute_is(index, "tty_dev", device) || attribute_is(index, "dev", device) ||
	       file_names(shared, device);
}

/* Ptys are absent from sysfs, so only a device of another class is ruled out. */
static bool may_be_tty(dev_t device)
{
	char target[PATH_MAX];
	const char *class = link_end(device, "/subsystem", target);

	return !class || !strcmp(class, "/tty");
}

static int find_device(const char *path, dev_t *device)
{
	unsigned int indexes[RTU_PORTS_MAX];
	struct rtu_node node;
	struct stat st;
	int count;

	if (stat(path, &st))
		return -1;
	if (!S_ISCHR(st.st_mode))
		return fail(ENOTTY);
	*device = st.st_rdev;
	if (is_named_node(*device, &node))
		return node.port == RTU_AUTO ? fail(ENODEV) : (int)node.port;

	count = rtu_list(indexes, RTU_PORTS_MAX);
	if (count < 0)
		return -1;
	for (int i = 0; i < count; i++)
		if (belongs_to(indexes[i], *device))
			return (int)indexes[i];
	return fail(may_be_tty(*device) ? ENXIO : ENOTTY);
}

int rtu_find(const char *path)
{
	dev_t device;

	return find_device(path, &device);
}

static int open_node(const char *path, int flags)
{
	char node[32];
	struct stat st;
	dev_t device;
	int index, fd;

	index = find_device(path, &device);
	if (index < 0)
		return -1;
	/* A container may have been given the node under another name. */
	if (!attribute_is(index, "dev", device)) {
		snprintf(node, sizeof(node), "/dev/rtu%d", index);
		path = node;
	}
	fd = open(path, flags | O_CLOEXEC | O_NOCTTY);
	if (fd < 0)
		return fail(errno == ENOENT ? ENODEV : errno);

	/* Indexes are reused: this one may have passed to another bus meanwhile. */
	if (fstat(fd, &st) || !attribute_is(index, "dev", st.st_rdev) ||
	    !belongs_to(index, device)) {
		close(fd);
		return fail(ENODEV);
	}
	return fd;
}

/* A timeout covers the whole reply, which at 2400 baud can take over a second. */
static unsigned int first_timeout_ms(struct rtu_port *port)
{
	struct rtu_info info;
	unsigned int ms;

	if (rtu_get_info(port, &info) || !info.baud)
		return RTU_DEFAULT_TIMEOUT_MS;
	ms = 2 * RTU_FRAME_MAX * info.char_bits * MS_PER_S / info.baud;
	if (ms > RTU_WAIT_MAX_MS)
		return RTU_WAIT_MAX_MS;
	return ms > RTU_DEFAULT_TIMEOUT_MS ? ms : RTU_DEFAULT_TIMEOUT_MS;
}

struct rtu_port *rtu_open(const char *path, int flags)
{
	int access = flags & ~(O_NONBLOCK | O_CLOEXEC);
	struct rtu_port *port;
	int fd;

	if (access != O_RDONLY && access != O_WRONLY && access != O_RDWR) {
		errno = EINVAL;
		return NULL;
	}
	fd = open_node(path, flags);
	if (fd < 0)
		return NULL;
	port = malloc(sizeof(*port));
	if (!port) {
		close_keeping_errno(fd);
		return NULL;
	}
	port->fd = fd;
	port->timeout_ms = first_timeout_ms(port);
	return port;
}

void rtu_close(struct rtu_port *port)
{
	if (!port)
		return;
	close_keeping_errno(port->fd);
	free(port);
}
