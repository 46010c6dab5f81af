// SPDX-License-Identifier: GPL-2.0
/*
 * A port's device nodes, and who may use them.
 */
#include <endian.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <linux/posix_acl.h>
#include <linux/posix_acl_xattr.h>

#include "port/nodes.h"

#define ALL_BITS	0777
#define READ_WRITE	0666
#define OWNER_ONLY	0600
#define GROUP_BITS	0060
#define ACL_ENTRIES_MAX	64

static bool is_tty_of(const char *path, unsigned int index)
{
	char name[64], text[32] = "", want[32];
	struct stat st;
	FILE *file;

	snprintf(name, sizeof(name), "/sys/class/rtu/rtu%u/tty_dev", index);
	if (stat(path, &st) || !S_ISCHR(st.st_mode))
		return false;
	file = fopen(name, "re");
	if (!file)
		return false;
	if (!fgets(text, sizeof(text), file))
		text[0] = '\0';
	fclose(file);
	snprintf(want, sizeof(want), "%u:%u\n", major(st.st_rdev), minor(st.st_rdev));
	return !strcmp(text, want);
}

int tty_path(const char *path, const struct rtu_info *info, char *tty)
{
	snprintf(tty, PATH_MAX, "%s", path);
	if (is_tty_of(tty, info->index))
		return 0;
	if (!strncmp(info->tty, "pts", 3))
		snprintf(tty, PATH_MAX, "/dev/pts/%.60s", info->tty + 3);
	else
		snprintf(tty, PATH_MAX, "/dev/%.63s", info->tty);
	if (is_tty_of(tty, info->index))
		return 0;
	errno = ENODEV;
	return -1;
}

/*
 * Under an access control list, the group's bits are only a bound on its
 * entries, and an entry may keep out one whom the mode lets in.
 */
static mode_t mode_under_acl(const char *path, mode_t mode)
{
	struct {
		struct posix_acl_xattr_header header;
		struct posix_acl_xattr_entry entries[ACL_ENTRIES_MAX];
	} acl;
	ssize_t len = getxattr(path, "system.posix_acl_access", &acl, sizeof(acl));

	if (len < (ssize_t)sizeof(acl.header))
		return len < 0 && errno == ERANGE ? mode & OWNER_ONLY : mode;
	for (size_t i = 0; i < (len - sizeof(acl.header)) / sizeof(*acl.entries); i++) {
		unsigned int tag = le16toh(acl.entries[i].e_tag);
		mode_t bits = le16toh(acl.entries[i].e_perm) & READ_WRITE;

		if (tag == ACL_GROUP_OBJ)
			mode &= ~GROUP_BITS | bits << 3;
		else if (tag == ACL_USER || tag == ACL_GROUP)
			mode &= OWNER_ONLY | bits << 3 | (bits & (mode >> 3));
	}
	return mode;
}

int access_of(const char *path, struct access *access)
{
	struct stat st;

	if (stat(path, &st))
		return -1;
	*access = (struct access){ st.st_uid, st.st_gid,
				   mode_under_acl(path, st.st_mode & READ_WRITE) };
	return 0;
}

/* A container numbers its ptys afresh, so one with the right number may be a stranger's. */
static bool is_other_pty(const char *tty, const struct rtu_info *info)
{
	struct rtu_info its;
	bool same;
	int fd;

	if (strncmp(info->tty, "pts", 3) != 0)
		return false;
	fd = open(tty, O_RDONLY | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
	if (fd < 0)
		return true;
	same = !ioctl(fd, RTU_IOC_GET_INFO, &its) && its.index == info->index;
	close(fd);
	return !same;
}

struct access access_of_tty(const char *path, const struct rtu_info *info)
{
	struct access access;
	char tty[PATH_MAX];

	if (tty_path(path, info, tty) || is_other_pty(tty, info) || access_of(tty, &access))
		return (struct access){ .mode = OWNER_ONLY };
	return access;
}

struct access access_under_profile(struct access access, const struct rtu_profile *profile)
{
	if (profile->owner != RTU_AUTO)
		access.owner = profile->owner;
	if (profile->group != RTU_AUTO)
		access.group = profile->group;
	if (profile->mode != RTU_AUTO)
		access.mode = profile->mode;
	return access;
}

/* At no moment has the new owner or group the old mode. */
static int change_access(const char *node, mode_t old_mode, const struct access *access)
{
	if (chmod(node, old_mode & access->mode) || chown(node, access->owner, access->group))
		return -1;
	return chmod(node, access->mode);
}

static int grant(const char *node, unsigned int index, const struct access *access,
		 bool only_fresh)
{
	struct access old;

	/* A container may lack a node, and an old module the shared one. */
	if (rtu_find(node) != (int)index || access_of(node, &old))
		return 0;
	if (only_fresh && (old.owner || old.mode != OWNER_ONLY))
		return 0;
	if (old.owner == access->owner && old.group == access->group && old.mode == access->mode)
		return 0;
	return change_access(node, old.mode, access);
}

bool next_node(struct rtu_node *node)
{
	return !rtu_get_node(node->number + 1, node);
}

const char *named_node_path(const char *name, char *path)
{
	snprintf(path, NAMED_NODE_SIZE, NAMED_NODE, name);
	return path;
}

bool named_node_at(const char *path, struct rtu_node *node)
{
	char own_path[NAMED_NODE_SIZE];
	struct stat given, own;

	if (stat(path, &given))
		return false;
	for (node->number = 0; next_node(node);)
		if (!stat(named_node_path(node->name, own_path), &own) &&
		    own.st_rdev == given.st_rdev)
			return true;
	return false;
}

int named_node_grant(const struct rtu_node *node, const struct access *tty_access)
{
	struct access access = access_under_profile(*tty_access, &node->profile);
	char path[NAMED_NODE_SIZE];
	struct stat old;

	/* A container may lack the node. */
	if (rtu_find(named_node_path(node->name, path)) != (int)node->port || stat(path, &old))
		return 0;
	if (old.st_uid == access.owner && old.st_gid == access.group &&
	    (old.st_mode & ALL_BITS) == access.mode)
		return 0;
	return change_access(path, old.st_mode, &access);
}

int nodes_grant(unsigned int index, const struct access *access, bool only_fresh)
{
	char native[32], shared[32];
	struct rtu_node node = { 0 };
	int error = 0;

	snprintf(native, sizeof(native), NATIVE_NODE, index);
	snprintf(shared, sizeof(shared), SHARED_NODE, index);
	if (grant(native, index, access, only_fresh) | grant(shared, index, access, only_fresh))
		error = errno;
	while (next_node(&node))
		if (node.port == index && named_node_grant(&node, access))
			error = errno;
	errno = error;
	return error ? -1 : 0;
}
