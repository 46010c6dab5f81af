/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_SNAPSHOT_H
#define RTUCTL_SNAPSHOT_H

#include <sys/types.h>

#include "monitor/figures.h"
#include "monitor/node_table.h"

#define USERS_MAX	(RTU_CLIENTS_MAX + 2)
#define OPENERS_MAX	8

struct program {
	pid_t pid;
	char name[20];		/* empty if it has ended or is hidden */
};

/* All that status knows about a port. */
struct snapshot {
	struct rtu_info info;
	struct rtu_settings settings;
	struct rtu_counters counters;
	struct rtu_devices devices;
	bool has_figures;
	struct figures figures;
	unsigned int latency_timer_ms;		/* 0 if the port has none */
	struct node_table nodes;
	size_t user_count;
	struct rtu_user users[USERS_MAX];
	struct program user_programs[USERS_MAX];
	/* Those who have the tty open, but for its holder, as far as /proc shows them. */
	size_t opener_count, opener_files;
	struct program openers[OPENERS_MAX];
};

struct program program_of(pid_t pid);
/* Fails as librtu does. */
int snapshot_take(struct snapshot *snapshot, const char *path);

#endif /* RTUCTL_SNAPSHOT_H */
