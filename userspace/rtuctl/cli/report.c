// SPDX-License-Identifier: GPL-2.0
/*
 * Messages. Each names the cause and, where there is one, the cure.
 */
#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <string.h>

#include "cli/verb.h"

#define MESSAGE_SIZE	(2 * PATH_MAX)

static const char * const status_names[] = {
	[STATUS_FAILURE] = "failure",
	[STATUS_USAGE] = "usage",
	[STATUS_PORT] = "port",
	[STATUS_TIMEOUT] = "timeout",
	[STATUS_EXCEPTION] = "exception",
	[STATUS_BAD_FRAME] = "bad_frame",
	[STATUS_LINE] = "line",
};

void note(const char *format, ...)
{
	char message[MESSAGE_SIZE];
	va_list args;

	va_start(args, format);
	vsnprintf(message, sizeof(message), format, args);
	va_end(args);
	fputs("rtuctl: ", stderr);
	print_escaped(stderr, message);
	fputc('\n', stderr);
}

/* With --json the failure also goes into the object that is open, or into a new one. */
int fail(struct call *call, enum status status, const char *format, ...)
{
	struct out *out = &call->out;
	char message[MESSAGE_SIZE];
	bool alone = !out->depth;
	va_list args;

	va_start(args, format);
	vsnprintf(message, sizeof(message), format, args);
	va_end(args);
	if (!out->json)
		fflush(out->file);
	note("%s", message);
	if (!out->json)
		return status;

	if (alone)
		out_object(out, NULL);
	out_string(out, "error", status_names[status]);
	out_string(out, "message", message);
	if (alone)
		out_end_object(out);
	return status;
}

int fail_usage(struct call *call, const struct why *why)
{
	return fail(call, STATUS_USAGE, "%s", why->text);
}

/* Explains the errno of a librtu call on the port. */
int fail_port(struct call *call, const char *path)
{
	const char *slash = strrchr(path, '/');

	switch (errno) {
	case ENOENT:
		if (!slash)
			return fail(call, STATUS_PORT,
				    "%s does not exist; PORT is a path like /dev/ttyUSB0", path);
		return fail(call, STATUS_PORT,
			    "%s does not exist; rtuctl status lists the attached ports", path);
	case ENXIO:
		return fail(call, STATUS_PORT, "%s is not attached; run: rtuctl attach %s",
			    slash && slash - path == 4 ? slash + 1 : path, path);
	case ENOTTY:
		return fail(call, STATUS_PORT, "%s is not a serial port or /dev/rtuN", path);
	case EACCES:
	case EPERM:
		return fail(call, STATUS_PORT,
			    "%s: permission denied; join the group of its /dev/rtuN, or use sudo",
			    path);
	case ENODEV:
		return fail(call, STATUS_PORT,
			    "%s is gone: it was unplugged, hung up or detached, or has no /dev/rtuN",
			    path);
	case EUSERS:
		return fail(call, STATUS_PORT, "%s already has %d readers; stop one of them",
			    path, RTU_READERS_MAX);
	case EBUSY:
		return fail(call, STATUS_LINE,
			    "nothing was sent, as the line never fell silent; see: rtuctl status %s",
			    path);
	case EIO:
		return fail(call, STATUS_LINE,
			    "the driver of %s did not take the frame; turn flow control off", path);
	default:
		return fail(call, STATUS_FAILURE, "%s: %s", path, strerror(errno));
	}
}

/* Every range has been checked by now, but for the one that depends on the port. */
int fail_settings(struct call *call, const char *path)
{
	if (errno != EINVAL)
		return fail_port(call, path);
	return fail(call, STATUS_USAGE,
		    "%s refused the settings; t15_us must not exceed t35_us, so set both", path);
}

static void note_time(const char *name, uint32_t given_us, uint32_t in_force_us)
{
	if (given_us != RTU_AUTO && given_us != in_force_us)
		note("warning: %s=%u acts as %u, which is t35_us", name, given_us, in_force_us);
}

/* The kernel keeps such times as they were given, for another baud rate may suit them. */
void note_overruled(const struct rtu_settings *given, const struct rtu_info *info)
{
	if (given->mask & RTU_SET_T15)
		note_time("t15_us", given->t15_us, info->t15_us);
	if (given->mask & RTU_SET_TX_GAP)
		note_time("tx_gap_us", given->tx_gap_us, info->tx_gap_us);
}

int flush_output(struct call *call, FILE *file, const char *name)
{
	if (!fflush(file) && !ferror(file))
		return STATUS_OK;
	return fail(call, STATUS_FAILURE, "cannot write to %s: %s", name, strerror(errno));
}
