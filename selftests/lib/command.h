/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Shell commands, and what they print.
 */
#ifndef TEST_COMMAND_H
#define TEST_COMMAND_H

#include "util.h"

#include "task.h"

#define OUTPUT_MAX	262144

/* A shell command, and what it has printed so far. */
struct command {
	pid_t pid;
	int fds[2];
	char out[OUTPUT_MAX], err[OUTPUT_MAX];
};

/* The process is the command's own if that begins with "exec". */
__printf(2, 3) void start(struct command *command, const char *format, ...);

/* Waits until either stream has the text; false if the command ends without it. */
bool await(struct command *command, const char *text);

/* These give the exit status, or 128 plus a signal. */
int finish(struct command *command);
int finish_by(struct command *command, int signal);
__printf(2, 3) int run(struct command *command, const char *format, ...);

bool contains(const char *text, const char *part);
int occurrences(const char *text, const char *part);
bool exited(const struct command *command, int status, int expected);

#define EXPECT_HAS(text, part)	EXPECT_TRUE(contains(text, part))

/* The command that ran last under EXPECT_RUN(). */
extern struct command last;

#define EXPECT_RUN(status, ...)	EXPECT_TRUE(exited(&last, run(&last, __VA_ARGS__), status))

#endif /* TEST_COMMAND_H */
