// SPDX-License-Identifier: GPL-2.0
/*
 * Time, and waiting in a way that a signal ends cleanly.
 */
#include <errno.h>
#include <signal.h>
#include <stdatomic.h>

#include "cli/wait.h"

static atomic_int stopping;
static sigset_t stop_signals;

uint64_t clock_ns(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return now.tv_sec * NS_PER_S + now.tv_nsec;
}

static void ask_to_stop(int signal)
{
	stopping = signal;
}

void catch_stop(void)
{
	static const int signals[] = { SIGINT, SIGTERM, SIGHUP };
	struct sigaction old, action = { .sa_handler = ask_to_stop };

	sigemptyset(&stop_signals);
	for (size_t i = 0; i < ARRAY_SIZE(signals); i++) {
		sigaction(signals[i], NULL, &old);
		/* nohup keeps its meaning. */
		if (signals[i] == SIGHUP && old.sa_handler == SIG_IGN)
			continue;
		sigaction(signals[i], &action, NULL);
		sigaddset(&stop_signals, signals[i]);
	}
}

bool stop_asked(void)
{
	return stopping;
}

static struct timespec time_until(uint64_t deadline_ns)
{
	uint64_t now_ns = clock_ns(CLOCK_MONOTONIC);
	uint64_t left_ns = deadline_ns > now_ns ? deadline_ns - now_ns : 0;

	return (struct timespec){ (time_t)(left_ns / NS_PER_S), (long)(left_ns % NS_PER_S) };
}

int wait_for_any(struct pollfd *watches, size_t count, uint64_t deadline_ns)
{
	struct timespec left = time_until(deadline_ns);
	bool failed;
	sigset_t old;

	for (size_t i = 0; i < count; i++)
		watches[i].revents = 0;
	/* Blocked, or one could come between the test and the sleep. */
	sigprocmask(SIG_BLOCK, &stop_signals, &old);
	failed = !stopping && ppoll(watches, count, deadline_ns ? &left : NULL, &old) < 0 &&
		 errno != EINTR;
	sigprocmask(SIG_SETMASK, &old, NULL);
	return failed ? -1 : 0;
}

int wait_for(int fd, short events, uint64_t deadline_ns)
{
	struct pollfd watch = { .fd = fd, .events = events };

	return wait_for_any(&watch, 1, deadline_ns) ? POLLERR : watch.revents;
}

uint64_t after_ms(uint32_t ms)
{
	return clock_ns(CLOCK_MONOTONIC) + ms * NS_PER_MS;
}

bool has_passed(uint64_t deadline_ns)
{
	return clock_ns(CLOCK_MONOTONIC) >= deadline_ns;
}
