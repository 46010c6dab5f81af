/* SPDX-License-Identifier: GPL-2.0 */
#ifndef BENCH_CLOCK_H
#define BENCH_CLOCK_H

#include <linux/types.h>
#include <time.h>

#include "frames.h"

static inline struct timespec timespec_of(__u64 ns)
{
	return (struct timespec) { ns / SEC, ns % SEC };
}

static inline __u64 clock_ns(clockid_t clock)
{
	struct timespec time;

	MUST(!clock_gettime(clock, &time));
	return time.tv_sec * SEC + time.tv_nsec;
}

static inline __u64 now_ns(void)
{
	return clock_ns(CLOCK_MONOTONIC);
}

static inline void sleep_until(__u64 ns)
{
	struct timespec time = timespec_of(ns);

	MUST(!clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &time, NULL));
}

static inline void sleep_for(__u64 ns)
{
	sleep_until(now_ns() + ns);
}

#endif /* BENCH_CLOCK_H */
