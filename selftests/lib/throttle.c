// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <sys/mount.h>
#include <sys/stat.h>

#include "task.h"
#include "throttle.h"

#define CGROUPS		"/tmp/cgroups"
#define THROTTLED	CGROUPS "/throttled"

static void move_in(pid_t pid)
{
	char text[16];

	sprintf(text, "%d", pid);
	MUST(!file_put(THROTTLED "/cgroup.procs", text));
}

static int use_up_the_quota(void)
{
	move_in(getpid());
	for (;;)
		now_ns();
	return 1;
}

/* Moves @victim into the cgroup. Returns the burner, a process that uses up its quota. */
pid_t throttle_start(pid_t victim)
{
	MUST(!mkdir(CGROUPS, 0700) && !mount("none", CGROUPS, "cgroup2", 0, NULL));
	MUST(!file_put(CGROUPS "/cgroup.subtree_control", "+cpu") && !mkdir(THROTTLED, 0700));
	MUST(!file_put(THROTTLED "/cpu.max", "2000 100000"));
	move_in(victim);
	return SPAWN(use_up_the_quota());
}

/* The victim must have ended. Returns how often the cgroup was throttled. */
long throttle_end(pid_t burner)
{
	long times = file_field(THROTTLED "/cpu.stat", "nr_throttled");

	stop(burner);
	MUST(!rmdir(THROTTLED) && !umount(CGROUPS) && !rmdir(CGROUPS));
	return times;
}
