/* SPDX-License-Identifier: GPL-2.0 */
#ifndef BENCH_METER_H
#define BENCH_METER_H

#include <linux/types.h>
#include <sys/types.h>

/**
 * struct usage - what has been spent; on the counted clock 1 ns is 1 instruction
 * @wakeups: times that the program went to sleep
 * @program_ns: its CPU time, in user space and in the kernel
 * @worker_runs: times that the kernel's receive workers ran
 * @worker_ns: their CPU time
 * @own_ns: the CPU time of the benchmark itself
 * @guest_ns: all the time that the CPU was not idle, interrupts included
 */
struct usage {
	double wakeups;
	double program_ns;
	double worker_runs;
	double worker_ns;
	double own_ns;
	double guest_ns;
};

static inline double cpu_ns(const struct usage *usage)
{
	return usage->program_ns + usage->worker_ns;
}

/* Interrupts, timers, and the way into and out of idle. */
static inline double taskless_ns(const struct usage *usage)
{
	return usage->guest_ns - usage->own_ns - cpu_ns(usage);
}

struct usage meter_read(pid_t program);
struct usage usage_less(struct usage a, struct usage b, unsigned int divisor);
int syscall_counter_open(pid_t program);
__u64 syscall_counter_read(int counter);
__u64 kernel_memory_bytes(void);

#endif /* BENCH_METER_H */
