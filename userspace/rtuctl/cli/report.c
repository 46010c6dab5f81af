// SPDX-License-Identifier: GPL-2.0
/*
 * Messages. Each names the cause and, where there is one, the cure.
 */
#include <errno.h>
#include <stdarg.h>
#include <string.h>
#include <sys/ioctl.h>

#include "cli/verb.h"
#include "port/nodes.h"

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

int set_failure(struct failure *failure, enum status status, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vsnprintf(failure->message, sizeof(failure->message), format, args);
	va_end(args);
	failure->status = status;
	failure->exception = 0;
	return status;
}

void out_failure(struct out *out, const struct failure *failure, bool with_exception)
{
	if (with_exception && failure->status == STATUS_EXCEPTION) {
		out_number(out, "exception", failure->exception);
		out_string(out, "exception_name", rtu_exception_name(failure->exception));
	}
	out_string(out, "error", status_names[failure->status]);
	out_string(out, "message", failure->message);
}

/* With --json the failure also goes into the object that is open, or into a new one. */
int report(struct call *call, const struct failure *failure)
{
	struct out *out = &call->out;
	bool alone = !out->depth;

	if (!out->json)
		fflush(out->file);
	note("%s", failure->message);
	if (!out->json)
		return failure->status;

	if (alone)
		out_object(out, NULL);
	out_failure(out, failure, alone);
	if (alone)
		out_end_object(out);
	return failure->status;
}

int fail(struct call *call, enum status status, const char *format, ...)
{
	struct failure failure = { .status = status };
	va_list args;

	va_start(args, format);
	vsnprintf(failure.message, sizeof(failure.message), format, args);
	va_end(args);
	return report(call, &failure);
}

int fail_usage(struct call *call, const struct why *why)
{
	return fail(call, STATUS_USAGE, "%s", why->text);
}

static int explain_gone(struct failure *failure, const char *path)
{
	struct rtu_node node;

	if (named_node_at(path, &node) && node.port == RTU_AUTO)
		return set_failure(failure, STATUS_PORT,
				   "the port of node %s is gone; check its adapter and its service, or run: rtuctl node add PORT %s",
				   node.name, node.name);
	return set_failure(failure, STATUS_PORT,
			   "%s is gone: it was unplugged, hung up or detached, or has no /dev/rtuN",
			   path);
}

/* Explains the errno of a librtu call on the port. */
int explain_port(struct failure *failure, const char *path)
{
	const char *slash = strrchr(path, '/');

	switch (errno) {
	case ENOENT:
		return set_failure(failure, STATUS_PORT, "%s does not exist; %s", path,
				   slash ? "rtuctl status lists the attached ports" :
					   "PORT is a path like /dev/ttyUSB0");
	case ENXIO:
		return set_failure(failure, STATUS_PORT,
				   "%s is not attached; run: rtuctl attach %s",
				   slash && slash - path == 4 ? slash + 1 : path, path);
	case ENOTTY:
		return set_failure(failure, STATUS_PORT,
				   "%s is not a serial port, /dev/rtuN or /dev/ttyRTUN", path);
	case EACCES:
	case EPERM:
		return set_failure(failure, STATUS_PORT,
				   "%s: permission denied; join the group of the port, or use sudo",
				   path);
	case ENODEV:
		return explain_gone(failure, path);
	case EUSERS:
		return set_failure(failure, STATUS_PORT,
				   "%s already has %d readers; stop one of them", path,
				   RTU_READERS_MAX);
	case EROFS:
		return set_failure(failure, STATUS_PORT,
				   "nothing was sent, as the port only listens; to send, run: rtuctl set %s listen_only=off",
				   path);
	case EBUSY:
		return set_failure(failure, STATUS_LINE,
				   "nothing was sent, as the line never fell silent; see: rtuctl status %s",
				   path);
	case EIO:
		return set_failure(failure, STATUS_LINE,
				   "the driver of %s did not take the frame; turn flow control off",
				   path);
	case EOPNOTSUPP:
		return set_failure(failure, STATUS_PORT,
				   "the loaded module is too old for this; detach its ports and run: rmmod n_rtu");
	case EOVERFLOW:
		return set_failure(failure, STATUS_BAD_FRAME,
				   "the reply has more than %d bytes; ask for less, or see it with: rtuctl dump %s",
				   RTU_FRAME_MAX, path);
	default:
		return set_failure(failure, STATUS_FAILURE, "%s: %s", path, strerror(errno));
	}
}

int fail_port(struct call *call, const char *path)
{
	struct failure failure;

	explain_port(&failure, path);
	return report(call, &failure);
}

/* Explains why the tty of an attached port could not be opened or changed. */
int explain_tty(struct failure *failure, const char *path)
{
	if (errno == EBUSY)
		return set_failure(failure, STATUS_PORT,
				   "another program has the tty of %s to itself; stop it, or use sudo",
				   path);
	if (errno == EIO)
		errno = ENODEV;
	return explain_port(failure, path);
}

int fail_tty(struct call *call, const char *path)
{
	struct failure failure;

	explain_tty(&failure, path);
	return report(call, &failure);
}

/* Every range has been checked by now, but for the one that depends on the port. */
int fail_settings(struct call *call, const char *path, int fd, uint32_t mask)
{
	struct rtu_settings known;

	if (errno != EINVAL)
		return fail_port(call, path);
	if (!ioctl(fd, RTU_IOC_GET_SETTINGS, &known) && (mask & ~known.mask))
		return fail(call, STATUS_PORT,
			    "the loaded module is too old for these settings; detach its ports and run: rmmod n_rtu");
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
