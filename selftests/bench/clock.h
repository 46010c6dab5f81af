/* SPDX-License-Identifier: GPL-2.0 */
#ifndef BENCH_CLOCK_H
#define BENCH_CLOCK_H

#include <time.h>

#include "frames.h"

static inline struct timespec timespec_of(uint64_t ns)
{
	return (struct timespec) { ns / SEC, ns % SEC };
}

static inline uint64_t clock_ns(clockid_t clock)
{
	struct timespec time;

	MUST(!clock_gettime(clock, &time));
	return time.tv_sec * SEC + time.tv_nsec;
}

static inline uint64_t now_ns(void)
{
	return clock_ns(CLOCK_MONOTONIC);
}

static inline void sleep_until(uint64_t ns)
{
	struct timespec time = timespec_of(ns);

	MUST(!clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &time, NULL));
}

static inline void sleep_for(uint64_t ns)
{
	sleep_until(now_ns() + ns);
}

#endif /* BENCH_CLOCK_H */
