// SPDX-License-Identifier: GPL-2.0
#include <fcntl.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "command.h"

struct command last;

static void start_with(struct command *command, const char *format, va_list args)
{
	int out[2], errors[2];
	char *line;

	MUST(vasprintf(&line, format, args) >= 0);
	MUST(!pipe2(out, O_CLOEXEC) && !pipe2(errors, O_CLOEXEC));
	memset(command, 0, sizeof(*command));
	command->pid = child();
	if (!command->pid) {
		dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
		dup2(out[1], STDOUT_FILENO);
		dup2(errors[1], STDERR_FILENO);
		execl("/bin/sh", "sh", "-c", line, NULL);
		_exit(127);
	}
	free(line);
	close(out[1]);
	close(errors[1]);
	command->fds[0] = out[0];
	command->fds[1] = errors[0];
}

void start(struct command *command, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	start_with(command, format, args);
	va_end(args);
}

/* False once both streams have ended. */
static bool collect(struct command *command)
{
	struct pollfd fds[] = { { command->fds[0], POLLIN, 0 }, { command->fds[1], POLLIN, 0 } };

	if (fds[0].fd < 0 && fds[1].fd < 0)
		return false;
	poll(fds, 2, -1);
	for (int i = 0; i < 2; i++) {
		char *text = i ? command->err : command->out;
		size_t len = strlen(text);

		if (fds[i].revents && read(fds[i].fd, text + len, OUTPUT_MAX - 1 - len) <= 0) {
			close(fds[i].fd);
			command->fds[i] = -1;
		}
	}
	return true;
}

bool await(struct command *command, const char *text)
{
	while (!strstr(command->out, text) && !strstr(command->err, text))
		if (!collect(command))
			return contains(command->err, text);
	return true;
}

int finish(struct command *command)
{
	int status;

	while (collect(command))
		;
	if (command->pid <= 0)
		return -1;
	status = outcome(command->pid);
	command->pid = 0;
	return status < 0 ? 128 - status : status;
}

int finish_by(struct command *command, int signal)
{
	if (command->pid <= 0)
		return -1;
	kill(command->pid, signal);
	return finish(command);
}

int run(struct command *command, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	start_with(command, format, args);
	va_end(args);
	return finish(command);
}

/* As TAP comments, so that no line can pass for a result. */
static void quote(const char *text)
{
	while (*text) {
		int len = strcspn(text, "\n");

		fprintf(stderr, "#   %.*s\n", len, text);
		text += len + !!text[len];
	}
}

bool contains(const char *text, const char *part)
{
	if (strstr(text, part))
		return true;
	fputs("# missing:\n", stderr);
	quote(part);
	fputs("# in:\n", stderr);
	quote(text);
	return false;
}

int occurrences(const char *text, const char *part)
{
	int count = 0;

	for (; (text = strstr(text, part)); text += strlen(part))
		count++;
	return count;
}

bool exited(const struct command *command, int status, int expected)
{
	if (status == expected)
		return true;
	fprintf(stderr, "# exit status %d, not %d, after:\n", status, expected);
	quote(command->out);
	quote(command->err);
	return false;
}
