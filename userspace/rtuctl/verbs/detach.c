// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl detach: free a port, whoever attached it.
 */
#include <errno.h>
#include <signal.h>
#include <unistd.h>

#include "cli/verb.h"
#include "cli/wait.h"
#include "port/describe.h"
#include "port/holder.h"

/* The last close of a tty may wait 30 s for its driver. */
#define PATIENCE_MS	40000
#define LOOK_AGAIN_MS	10

/* The holder restores the port, and a service that ends this way is not started again. */
static int stop_holder(struct call *call, struct rtu_port *port, pid_t holder)
{
	uint64_t deadline_ns = after_ms(PATIENCE_MS);
	const char *path = call->operands[0];

	if (kill(holder, SIGTERM) && errno != ESRCH)
		return fail(call, STATUS_PORT, "%s is held by process %d of another user; use sudo",
			    path, holder);
	kill(holder, SIGCONT);
	while (holder_of(port) == holder) {
		if (has_passed(deadline_ns))
			return fail(call, STATUS_PORT, "process %d, which holds %s, does not end",
				    holder, path);
		wait_for(-1, 0, after_ms(LOOK_AGAIN_MS));
	}
	return STATUS_OK;
}

static int replace_discipline(struct call *call, const struct rtu_info *info)
{
	const char *path = call->operands[0];
	int ldisc = N_TTY, status = STATUS_OK;
	struct serial serial;

	if (serial_open_attached(&serial, path, info))
		return fail_tty(call, path);
	if (ioctl(serial.fd, TIOCSETD, &ldisc))
		status = fail_tty(call, path);
	else
		note("the program that attached it, such as ldattach, still has the tty open");
	close(serial.fd);
	return status;
}

static int detach(struct call *call, struct rtu_port *port, struct rtu_info *info)
{
	pid_t holder = holder_of(port);
	struct rtu_info still;

	if (rtu_get_info(port, info))
		return fail_port(call, call->operands[0]);
	if (holder > 0) {
		int status = stop_holder(call, port, holder);

		if (status || rtu_get_info(port, &still))
			return status;
	}
	return replace_discipline(call, info);
}

static int run(struct call *call)
{
	struct rtu_port *port = rtu_open(call->operands[0], O_WRONLY);
	struct rtu_info info;
	int status;

	if (!port)
		return fail_port(call, call->operands[0]);
	status = detach(call, port, &info);
	rtu_close(port);
	if (status)
		return status;
	if (call->out.json) {
		out_object(&call->out, NULL);
		out_port(&call->out, &info);
		out_end_object(&call->out);
	} else {
		printf("detached %.63s\n", info.tty);
	}
	return STATUS_OK;
}

const struct verb detach_verb = {
	.name = "detach",
	.operands = "PORT",
	.min_operands = 1,
	.max_operands = 1,
	.summary = "Free an attached port",
	.details = "It stops the rtuctl attach or the service that holds the port, which puts it\n"
		   "back as it was. A port that another program attached goes back to N_TTY.\n",
	.run = run,
};
