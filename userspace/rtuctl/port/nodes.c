// SPDX-License-Identifier: GPL-2.0
/*
 * A port's three device nodes, and who may use them.
 */
#include <endian.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <linux/posix_acl.h>
#include <linux/posix_acl_xattr.h>

#include "port/nodes.h"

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
	/* At no moment has the new owner or group the old mode. */
	if (chmod(node, old.mode & access->mode) || chown(node, access->owner, access->group))
		return -1;
	return chmod(node, access->mode);
}

int nodes_grant(unsigned int index, const struct access *access, bool only_fresh)
{
	char native[32], shared[32];

	snprintf(native, sizeof(native), NATIVE_NODE, index);
	snprintf(shared, sizeof(shared), SHARED_NODE, index);
	return grant(native, index, access, only_fresh) | grant(shared, index, access, only_fresh);
}
