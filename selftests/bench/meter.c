// SPDX-License-Identifier: GPL-2.0
/*
 * Reads the kernel's own accounts of time, sleeps, system calls and memory.
 */
#include <dirent.h>
#include <linux/perf_event.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "clock.h"
#include "meter.h"

#define PIDS		32768
#define TRACEPOINT	"/sys/kernel/debug/tracing/events/raw_syscalls/sys_enter/id"

struct schedstat {
	unsigned long long ns, runs;
};

/* The first number that a line of the file yields to @format. */
static __u64 number_in(const char *path, const char *format)
{
	FILE *file = fopen(path, "re");
	unsigned long long number;
	char line[256];

	while (file && fgets(line, sizeof(line), file)) {
		if (sscanf(line, format, &number) == 1) {
			fclose(file);
			return number;
		}
	}
	errx(1, "%s has no line like \"%s\"", path, format);
}

static bool task_line(pid_t pid, const char *name, char *line, size_t size)
{
	char path[64];
	FILE *file;
	bool found;

	snprintf(path, sizeof(path), "/proc/%d/%s", pid, name);
	file = fopen(path, "re");
	if (!file)
		return false;
	found = fgets(line, size, file);
	fclose(file);
	return found;
}

static bool read_schedstat(pid_t pid, struct schedstat *stat)
{
	char line[80];

	return task_line(pid, "schedstat", line, sizeof(line)) &&
	       sscanf(line, "%llu %*u %llu", &stat->ns, &stat->runs) == 2;
}

/* The tty core passes input on from the unbound workqueue. */
static bool is_worker(pid_t pid)
{
	char name[80];

	return task_line(pid, "comm", name, sizeof(name)) &&
	       (strstr(name, "kworker/u") == name || strstr(name, "ksoftirqd/") == name);
}

/* Workers come and go, so each one's last figures are kept. */
static struct schedstat all_workers(void)
{
	static struct schedstat last[PIDS], total;
	DIR *proc = opendir("/proc");
	struct dirent *entry;

	MUST(proc);
	while ((entry = readdir(proc))) {
		pid_t pid = atoi(entry->d_name);
		struct schedstat stat;

		MUST(pid < PIDS);
		if (!pid || !is_worker(pid) || !read_schedstat(pid, &stat))
			continue;
		total.ns += stat.ns - last[pid].ns;
		total.runs += stat.runs - last[pid].runs;
		last[pid] = stat;
	}
	closedir(proc);
	return total;
}

/* Running totals, which are exact while @program sleeps. */
struct usage meter_read(pid_t program)
{
	__u64 idle_ns = number_in("/proc/timer_list", " .idle_sleeptime : %llu"), wakeups;
	struct schedstat stat, workers = all_workers();
	struct timespec own;
	char status[64];

	MUST(read_schedstat(program, &stat));
	snprintf(status, sizeof(status), "/proc/%d/status", program);
	wakeups = number_in(status, "voluntary_ctxt_switches: %llu");
	MUST(!clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &own));
	return (struct usage) {
		.wakeups = wakeups,
		.program_ns = stat.ns,
		.worker_runs = workers.runs,
		.worker_ns = workers.ns,
		.own_ns = own.tv_sec * SEC + own.tv_nsec,
		.guest_ns = now_ns() - idle_ns,
	};
}

/* (@a - @b) / @divisor */
struct usage usage_less(struct usage a, struct usage b, unsigned int divisor)
{
	return (struct usage) {
		.wakeups = (a.wakeups - b.wakeups) / divisor,
		.program_ns = (a.program_ns - b.program_ns) / divisor,
		.worker_runs = (a.worker_runs - b.worker_runs) / divisor,
		.worker_ns = (a.worker_ns - b.worker_ns) / divisor,
		.own_ns = (a.own_ns - b.own_ns) / divisor,
		.guest_ns = (a.guest_ns - b.guest_ns) / divisor,
	};
}

/* While this descriptor is open, every system call in the guest is slower. */
int syscall_counter_open(pid_t program)
{
	struct perf_event_attr attr = {
		.type = PERF_TYPE_TRACEPOINT,
		.size = sizeof(attr),
		.config = number_in(TRACEPOINT, "%llu"),
	};
	int counter = syscall(SYS_perf_event_open, &attr, program, -1, -1, PERF_FLAG_FD_CLOEXEC);

	MUST(counter >= 0);
	return counter;
}

__u64 syscall_counter_read(int counter)
{
	__u64 count;

	MUST(read(counter, &count, sizeof(count)) == sizeof(count));
	return count;
}

/* All that kmalloc() and vmalloc() hold, once deferred frees and counts have settled. */
__u64 kernel_memory_bytes(void)
{
	sleep_for(3 * SEC);
	return 1024 * (number_in("/proc/meminfo", "Slab: %llu") +
		       number_in("/proc/meminfo", "VmallocUsed: %llu"));
}
