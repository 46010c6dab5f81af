// SPDX-License-Identifier: GPL-2.0
#include <fcntl.h>
#include <limits.h>
#include <sched.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <time.h>

#include "task.h"

uint64_t now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * SEC + now.tv_nsec;
}

void sleep_until(uint64_t ns)
{
	struct timespec until = { ns / SEC, ns % SEC };

	prctl(PR_SET_TIMERSLACK, 1);
	while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL) == EINTR)
		;
}

void sleep_ns(uint64_t ns)
{
	sleep_until(now_ns() + ns);
}

/* As fork(), but the child dies with its parent. */
pid_t child(void)
{
	pid_t parent = getpid(), pid;

	fflush(NULL);
	pid = fork();
	MUST(pid >= 0);
	if (!pid && (prctl(PR_SET_PDEATHSIG, SIGKILL) || getppid() != parent))
		_exit(1);
	return pid;
}

/* Waits for a child's exit status, or minus the signal that ended it. */
int outcome(pid_t pid)
{
	int status;

	MUST(TEMP_FAILURE_RETRY(waitpid(pid, &status, 0)) == pid);
	return WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status);
}

bool running(pid_t pid)
{
	siginfo_t info = {};

	MUST(!waitid(P_PID, pid, &info, WEXITED | WNOHANG | WNOWAIT));
	return !info.si_pid;
}

void stop(pid_t pid)
{
	kill(pid, SIGKILL);
	outcome(pid);
}

static void do_nothing(int number __attribute__((unused)))
{
}

/* Lets a signal interrupt system calls, and no more. */
void catch_signal(int number, int flags)
{
	struct sigaction action = { .sa_handler = do_nothing, .sa_flags = flags };

	MUST(!sigaction(number, &action, NULL));
}

void *shared_memory(size_t size)
{
	void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);

	MUST(memory != MAP_FAILED);
	return memory;
}

void go_realtime(int priority)
{
	MUST(!sched_setscheduler(0, SCHED_FIFO, &(struct sched_param) { priority }));
}

/* A small file without its last newline, or "" if there is none. Good until the next call. */
const char *file_text(const char *format, ...)
{
	static char text[16384];
	char path[PATH_MAX];
	ssize_t len = 0, more;
	va_list args;
	int fd;

	va_start(args, format);
	vsnprintf(path, sizeof(path), format, args);
	va_end(args);

	fd = open(path, O_RDONLY);
	while (fd >= 0 && (more = read(fd, text + len, sizeof(text) - 1 - len)) > 0)
		len += more;
	close(fd);
	text[len - (len && text[len - 1] == '\n')] = '\0';
	return text;
}

/* The number that follows @name in a file. */
long file_field(const char *path, const char *name)
{
	const char *at = strstr(file_text("%s", path), name);

	MUST(at);
	return strtol(at + strlen(name), NULL, 10);
}

/* Returns an errno, or 0. */
int file_put(const char *path, const char *text)
{
	int fd = open(path, O_WRONLY);
	int error = ERROR_OF(fd < 0 ? -1 : write(fd, text, strlen(text)));

	close(fd);
	return error;
}
