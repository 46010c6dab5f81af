/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Time, child processes and small files. Helpers end the program on failure.
 */
#ifndef TEST_TASK_H
#define TEST_TASK_H

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "frames.h"

/* The errno of a call that returns -1, or else 0. */
#define ERROR_OF(call)	((call) < 0 ? errno : 0)

/* Starts a process that exits with the value of @expression. */
#define SPAWN(expression) ({			\
	pid_t spawned = child();		\
						\
	if (!spawned)				\
		_exit(expression);		\
	spawned;				\
})

uint64_t now_ns(void);
void sleep_until(uint64_t ns);
void sleep_ns(uint64_t ns);

pid_t child(void);
int outcome(pid_t pid);
bool running(pid_t pid);
void stop(pid_t pid);
void catch_signal(int number, int flags);
void *shared_memory(size_t size);
void go_realtime(int priority);

const char *file_text(const char *format, ...) __attribute__((format(printf, 1, 2)));
long file_field(const char *path, const char *name);
int file_put(const char *path, const char *text);

#endif /* TEST_TASK_H */
