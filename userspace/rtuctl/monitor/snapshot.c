// SPDX-License-Identifier: GPL-2.0
/*
 * Gathering a port's state, and the programs that use it.
 */
#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "monitor/snapshot.h"
#include "port/holder.h"

struct program program_of(pid_t pid)
{
	struct program program = { .pid = pid };
	char path[32];
	FILE *file;

	snprintf(path, sizeof(path), "/proc/%d/comm", pid);
	file = fopen(path, "re");
	if (!file)
		return program;
	if (!fgets(program.name, sizeof(program.name), file))
		program.name[0] = '\0';
	program.name[strcspn(program.name, "\n")] = '\0';
	fclose(file);
	return program;
}

static size_t count_files(pid_t pid, const struct stat *tty)
{
	const struct dirent *entry;
	size_t count = 0;
	char path[32];
	DIR *files;

	snprintf(path, sizeof(path), "/proc/%d/fd", pid);
	files = opendir(path);
	if (!files)
		return 0;
	while ((entry = readdir(files))) {
		char target[sizeof("/dev/")] = "";
		struct stat st;

		/* The name first, as stat() can hang on a network file system. */
		if (readlinkat(dirfd(files), entry->d_name, target, sizeof(target) - 1) > 0 &&
		    !strcmp(target, "/dev/") && !fstatat(dirfd(files), entry->d_name, &st, 0))
			count += S_ISCHR(st.st_mode) && st.st_rdev == tty->st_rdev;
	}
	closedir(files);
	return count;
}

static void find_openers(struct snapshot *snapshot, const char *path, pid_t holder)
{
	const struct dirent *entry;
	char tty[PATH_MAX];
	DIR *processes;
	struct stat st;

	if (tty_path(path, &snapshot->info, tty) || stat(tty, &st))
		return;
	processes = opendir("/proc");
	if (!processes)
		return;
	while (snapshot->opener_count < OPENERS_MAX && (entry = readdir(processes))) {
		pid_t pid = (pid_t)strtol(entry->d_name, NULL, 10);
		size_t files = pid > 0 && pid != holder ? count_files(pid, &st) : 0;
		struct program program;

		if (!files)
			continue;
		program = program_of(pid);
		if (!strcmp(program.name, "ldattach"))
			continue;
		snapshot->openers[snapshot->opener_count++] = program;
		snapshot->opener_files += files;
	}
	closedir(processes);
}

static void find_users(struct snapshot *snapshot, struct rtu_port *port)
{
	struct rtu_user user;

	for (uint64_t id = 0; snapshot->user_count < USERS_MAX && !rtu_get_user(port, id, &user);
	     id = user.id + 1) {
		if (user.face != RTU_FACE_SHARED && !user.requests)
			continue;
		snapshot->user_programs[snapshot->user_count] = program_of(user.pid);
		snapshot->users[snapshot->user_count++] = user;
	}
}

static unsigned int latency_timer_ms(const struct rtu_info *info)
{
	char path[128], text[16] = "";
	FILE *file;

	snprintf(path, sizeof(path), "/sys/class/tty/%.63s/device/latency_timer", info->tty);
	file = fopen(path, "re");
	if (!file)
		return 0;
	if (!fgets(text, sizeof(text), file))
		text[0] = '\0';
	fclose(file);
	return strtoul(text, NULL, 10);
}

int snapshot_take(struct snapshot *snapshot, const char *path)
{
	struct rtu_port *port = rtu_open(path, O_RDONLY);
	bool failed;

	memset(snapshot, 0, sizeof(*snapshot));
	failed = !port || rtu_get_info(port, &snapshot->info) ||
		 rtu_get_settings(port, &snapshot->settings) ||
		 rtu_get_counters(port, &snapshot->counters);
	if (!failed) {
		/* An upgrade leaves the old module running, which may know none of these. */
		snapshot->has_figures = !figures_take(&snapshot->figures, port);
		rtu_get_devices(port, &snapshot->devices);
		find_users(snapshot, port);
		node_table_take(&snapshot->nodes);
		node_table_keep(&snapshot->nodes, snapshot->info.index);
		snapshot->latency_timer_ms = latency_timer_ms(&snapshot->info);
		if (snapshot->info.opens > 2)
			find_openers(snapshot, path, holder_of(port));
	}
	rtu_close(port);
	return failed ? -1 : 0;
}
