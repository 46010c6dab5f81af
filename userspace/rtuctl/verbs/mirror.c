// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl mirror: serve on a pty what the masters on a bus have read.
 */
#include <errno.h>
#include <string.h>

#include "cli/verb.h"
#include "cli/wait.h"
#include "mirror/answer.h"
#include "mirror/terminal.h"
#include "modbus/decode.h"
#include "monitor/tap.h"
#include "port/describe.h"
#include "port/notify.h"

#define MAX_AGE_DEFAULT_S	60
#define MAX_AGE_MAX_S		(366 * 86400)

struct mirror {
	const char *port, *link;
	uint32_t max_age_s;
	struct tap tap;
	struct terminal terminal;
	struct image image;
};

/* Takes in all that has passed on the bus so far. */
static int overhear(struct mirror *mirror)
{
	int count;

	do {
		count = tap_read(&mirror->tap, clock_ns(CLOCK_MONOTONIC));
		/* Writes may pass unseen from now on, and the node may return on another bus. */
		if (mirror->tap.just_gone)
			memset(&mirror->image, 0, sizeof(mirror->image));
		for (int i = 0; i < count; i++)
			image_add(&mirror->image, &mirror->tap.records[i]);
	} while (count >= TAP_BATCH && !mirror->tap.stopped);
	return count < 0 ? -1 : 0;
}

static int serve_client(struct mirror *mirror)
{
	uint64_t now_ns = clock_ns(CLOCK_MONOTONIC), max_age_ns = mirror->max_age_s * NS_PER_S;
	struct terminal *terminal = &mirror->terminal;
	uint8_t reply[RTU_FRAME_MAX];
	size_t len;

	if (terminal_receive(terminal))
		return -1;
	len = request_at_end(terminal->received, terminal->len);
	if (!len)
		return 0;
	len = answer_request(&mirror->image, terminal->received + terminal->len - len,
			     now_ns > max_age_ns ? now_ns - max_age_ns : 0, reply);
	return terminal_reply(terminal, reply, len);
}

static int serve(struct call *call, struct mirror *mirror)
{
	while (!stop_asked()) {
		struct rtu_port *port = mirror->tap.port;
		uint64_t deadline_ns = port ? NO_DEADLINE : after_ms(TAP_RETRY_MS);
		struct pollfd watches[] = {
			{ .fd = mirror->terminal.master, .events = POLLIN },
			{ .fd = mirror->terminal.opens, .events = POLLIN },
			{ .fd = port ? rtu_fd(port) : -1, .events = POLLIN },
		};

		if (wait_for_any(watches, ARRAY_SIZE(watches), deadline_ns) || overhear(mirror))
			return fail_port(call, mirror->port);
		if ((watches[0].revents || watches[1].revents) && serve_client(mirror))
			return fail(call, STATUS_FAILURE, "the pty at %s has failed: %s",
				    mirror->link, strerror(errno));
	}
	return STATUS_OK;
}

static int announce(struct call *call, const struct mirror *mirror)
{
	char text[PORT_TEXT_SIZE];
	struct out *out = &call->out;

	if (out->json) {
		out_object(out, NULL);
		out_port(out, &mirror->tap.info);
		out_string(out, "link", mirror->link);
		out_string(out, "pty", mirror->terminal.path);
		out_end_object(out);
	}
	note("listening on %s; the mirror is at %s", describe_port(&mirror->tap.info, text),
	     mirror->link);
	if (notify_ready())
		note("warning: cannot tell the service manager: %s", strerror(errno));
	return flush_output(call, stdout, "standard output");
}

static int serve_at_link(struct call *call, struct mirror *mirror)
{
	struct stat port;
	int status;

	if (fstat(rtu_fd(mirror->tap.port), &port) || terminal_admit(&mirror->terminal, &port))
		note("warning: only you can use the mirror, as you are not in the port's group");
	if (terminal_link(&mirror->terminal, mirror->link)) {
		if (errno == EEXIST)
			return fail(call, STATUS_FAILURE,
				    "%s exists; stop the mirror that is there, remove it, or choose another LINK",
				    mirror->link);
		return fail(call, STATUS_FAILURE,
			    "cannot make %s: %s; put LINK in a directory that you may write to",
			    mirror->link, strerror(errno));
	}
	status = announce(call, mirror);
	if (!status)
		status = serve(call, mirror);
	terminal_unlink(&mirror->terminal, mirror->link);
	return status;
}

static int run(struct call *call)
{
	static struct mirror mirror;
	struct why why;
	int status;

	mirror.port = call->operands[0];
	mirror.link = call->operands[1];
	mirror.max_age_s = MAX_AGE_DEFAULT_S;
	if (option_number(call, "max-age", 1, MAX_AGE_MAX_S, &mirror.max_age_s, &why))
		return fail_usage(call, &why);
	mirror.tap.follows_node = true;
	if (tap_open(&mirror.tap, mirror.port))
		return fail_port(call, mirror.port);
	catch_stop();
	if (terminal_open(&mirror.terminal)) {
		status = fail(call, STATUS_FAILURE,
			      "cannot make and watch a pty: %s; check /dev/pts and the inotify limits",
			      strerror(errno));
	} else {
		status = serve_at_link(call, &mirror);
		terminal_close(&mirror.terminal);
	}
	tap_close(&mirror.tap);
	return status;
}

const struct verb mirror_verb = {
	.name = "mirror",
	.operands = "PORT LINK",
	.min_operands = 2,
	.max_operands = 2,
	.summary = "Let a program read what another master reads, without sending",
	.details = "It puts a pty at LINK, such as /run/ttyMETER, which any Modbus RTU master can\n"
		   "open as its port, without parity. A range that was not overheard gets\n"
		   "exception 2, one that is too old exception 11, and a write exception 1.\n",
	.options = {
		{ "max-age", 0, "SECONDS", "for how long a value is served (60)" },
	},
	.run = run,
};
