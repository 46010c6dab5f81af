// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl attach: hold a port under the discipline.
 */
#include <errno.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "cli/verb.h"
#include "cli/wait.h"
#include "config/advice.h"
#include "config/config.h"
#include "port/describe.h"
#include "port/holder.h"
#include "port/notify.h"
#include "port/roster.h"

#define WAIT_MAX_S	86400
#define LOOK_AGAIN_MS	250
#define REVIEW_MS	1000

/* Options that are keys by another spelling. */
static const char * const key_options[] = { "baud", "parity", "stop-bits", "rs485", "listen-only" };

static int set_key(const char *name, const char *value, struct config *config, struct why *why)
{
	return key_parse(key_find(name, strlen(name), false, why), value, config, why);
}

/* The command line overrides the file. */
static int gather(struct call *call, struct config *config, struct why *why)
{
	const char *file = option(call, "config");
	char **operands = call->operands;
	int count = call->count;

	config_init(config);
	if (file && config_read(file, config, why))
		return refuse(why, "%s: %s", file, why->text);
	if (option(call, "keep")) {
		config->line.keep |= KEEP_LINE;
		config->line_given |= KEEP_LINE;
	}
	if (count && (operands[0][0] == '/' || !strchr(operands[0], '='))) {
		if (set_key("port", *operands++, config, why))
			return -1;
		count--;
	}
	for (size_t i = 0; i < ARRAY_SIZE(key_options); i++) {
		const char *value = option(call, key_options[i]);

		if (value && set_key(key_options[i], value, config, why))
			return -1;
	}
	if (keys_parse(operands, count, false, config, why))
		return -1;
	if (keys_check(config, why))
		return file ? refuse(why, "%s: %s", file, why->text) : -1;
	if (config->port[0])
		return 0;
	if (file)
		return refuse(why, "%s names no port; add a line such as port=/dev/ttyUSB0", file);
	return refuse(why, "usage: rtuctl attach %s", call->verb->operands);
}

static void print_config(struct out *out, struct config *config)
{
	if (config->line.rs485 != RS485_ON)
		config->line.keep &= ~KEEP_RS485;
	if (out->json) {
		out_object(out, NULL);
		out_number(out, "version", CONFIG_VERSION);
	} else {
		printf("version=%d\n", CONFIG_VERSION);
	}
	for (const struct key *key = keys; key->name; key++) {
		if (key->mask & ~config->settings.mask)
			continue;
		if (out->json) {
			key_out(out, key, config);
			continue;
		}
		printf("%s=", key->name);
		key_print(stdout, key, config);
		putchar('\n');
	}
	for (size_t i = 0; sections[i]; i++) {
		if (out->json)
			sections[i]->out(out, config);
		else
			sections[i]->print(stdout, config);
	}
	if (!out->json)
		return;
	if (config->line.keep) {
		out_list(out, "kept");
		for (const struct key *key = keys; key->name; key++)
			if (key->keep & config->line.keep)
				out_string(out, NULL, key->name);
		out_end_list(out);
	}
	out_end_object(out);
}

static int fail_open(struct call *call, const char *path)
{
	switch (errno) {
	case ENOENT:
		if (!strchr(path, '/'))
			return fail_port(call, path);
		return fail(call, STATUS_PORT, "%s does not exist; is it plugged in?", path);
	case ENOTTY:
		return fail(call, STATUS_PORT, "%s is not a serial port", path);
	case EACCES:
		return fail(call, STATUS_PORT, "%s: permission denied; use sudo", path);
	case EBUSY:
		return fail(call, STATUS_PORT, "another program has %s to itself; stop it", path);
	default:
		return fail(call, STATUS_PORT, "cannot set up %s: %s", path, strerror(errno));
	}
}

static int fail_attach(struct call *call, const char *path)
{
	switch (errno) {
	case EPERM:
		return fail(call, STATUS_PORT,
			    "attaching needs CAP_NET_ADMIN and the module n_rtu; use sudo");
	case EINVAL:
		return fail(call, STATUS_PORT, "the module is not loaded; run: modprobe n_rtu");
	case ENOSPC:
		return fail(call, STATUS_PORT, "%d ports are attached already; detach one",
			    RTU_PORTS_MAX);
	default:
		return fail(call, STATUS_PORT, "cannot attach %s: %s", path, strerror(errno));
	}
}

static int set_paces(struct call *call, const struct config *config)
{
	int status = STATUS_OK;
	struct rtu_port *port;

	if (!config->pace_count)
		return STATUS_OK;
	port = rtu_open(config->port, O_WRONLY);
	if (!port)
		return fail_port(call, config->port);
	for (size_t i = 0; i < config->pace_count && !status; i++)
		if (rtu_set_pace(port, &config->paces[i]))
			status = fail_port(call, config->port);
	rtu_close(port);
	return status;
}

static int set_up(struct call *call, struct serial *serial, const struct config *config,
		  struct rtu_info *info)
{
	const char *path = config->port;
	struct why why;

	serial->listen_only = config->settings.listen_only;
	if (serial_set_line(serial, &config->line))
		return fail_open(call, path);
	if (serial_set_rs485(serial, &config->line, &why))
		return fail(call, STATUS_PORT, "the driver of %s %s", path, why.text);
	if (serial_attach(serial))
		return fail_attach(call, path);
	if (ioctl(serial->fd, RTU_IOC_GET_INFO, info))
		return fail(call, STATUS_PORT,
			    "discipline %d is not n_rtu; run: modprobe n_rtu ldisc=NUMBER",
			    RTU_LDISC);
	if (config->settings.mask && ioctl(serial->fd, RTU_IOC_SET_SETTINGS, &config->settings))
		return fail_settings(call, path, serial->fd, config->settings.mask);
	if (!ioctl(serial->fd, RTU_IOC_GET_INFO, info))
		note_overruled(&config->settings, info);
	return set_paces(call, config);
}

static void tell_origin(struct out *out, const struct serial *serial, const struct config *config)
{
	struct line old = serial_old_line(serial);
	char text[PORT_TEXT_SIZE];

	if (out->json)
		out_object(out, "origin");
	else
		fputs("line:", stdout);
	for (const struct key *key = keys; key->name; key++) {
		const char *origin = key->keep & config->line.keep ? "kept" :
				     key->keep & config->line_given ? "given" : "default";

		if (!(key->keep & KEEP_LINE))
			continue;
		if (out->json)
			out_string(out, key->name, origin);
		else
			printf("%s %s %s", key->keep == KEEP_BAUD ? "" : ",", key->name, origin);
	}
	if (out->json)
		out_end_object(out);
	else if (~config->line_given & KEEP_LINE)
		printf("; the port had %s, which --keep keeps\n", describe_line(&old, text));
	else
		putchar('\n');
}

static void tell_shared_node(struct out *out, const struct rtu_info *info)
{
	char node[32];

	snprintf(node, sizeof(node), SHARED_NODE, info->index);
	/* A container may lack the node, and so does an old module. */
	if (rtu_find(node) != (int)info->index)
		return;
	if (out->json)
		out_string(out, "shared_node", node);
	else
		printf("shared: any number of masters can use %s\n", node);
}

static void announce(struct out *out, const struct serial *serial, const struct config *config,
		     const struct rtu_info *info)
{
	char text[PORT_TEXT_SIZE];

	note_if_not_taken(&config->line, info);
	if (out->json) {
		out_object(out, NULL);
		out_port(out, info);
		tell_origin(out, serial, config);
		tell_shared_node(out, info);
		out_end_object(out);
	} else {
		printf("attached %s%s\n", describe_port(info, text),
		       serial->listen_only ? ", listening only" : "");
		tell_origin(out, serial, config);
		tell_shared_node(out, info);
	}
	fflush(stdout);
	if (notify_ready())
		note("warning: cannot reach NOTIFY_SOCKET: %s", strerror(errno));
}

/* Holds the port, then restores and closes it. */
static int hold(struct call *call, struct serial *serial, const struct config *config,
		const struct rtu_info *info, struct roster *roster)
{
	bool present, wanted = true;
	struct holder holder;

	holder_begin(&holder, config->port, serial->fd, info->index);
	roster_bind(roster, holder.port, config->port);
	announce(&call->out, serial, config, info);
	do {
		present = holder_run(&holder, roster->withheld ? after_ms(REVIEW_MS) : NO_DEADLINE);
		if (present && roster->withheld)
			wanted = roster_review(roster, holder.port, config->port);
	} while (present && wanted && !stop_asked());
	serial_restore_and_close(serial);
	holder_end(&holder);
	if (!present)
		return fail(call, STATUS_PORT, "%s is gone: it was unplugged, hung up or detached",
			    config->port);
	if (stop_asked())
		return STATUS_OK;
	return fail(call, STATUS_PORT,
		    "the adapter of the named nodes is back, so %s is freed; attach again",
		    config->port);
}

/* Sets path to the port that is to be attached. */
static bool is_missing(const struct roster *roster, char *path)
{
	roster_choose_port(roster, path);
	return access(path, F_OK) && errno == ENOENT;
}

/* False when asked to stop. */
static bool await_port(const struct roster *roster, char *path, uint32_t wait_s)
{
	uint64_t deadline_ns = after_ms(1000 * wait_s);

	if (is_missing(roster, path) && wait_s)
		note("waiting up to %u s for %s; is it plugged in?", wait_s, path);
	while (!stop_asked() && !has_passed(deadline_ns) && is_missing(roster, path))
		wait_for(-1, 0, after_ms(LOOK_AGAIN_MS));
	if (strcmp(path, roster->binding.port) != 0)
		note("the adapter that was %s is now %s", roster->binding.port, path);
	return !stop_asked();
}

static int attach(struct call *call)
{
	struct rtu_info info = { 0 };
	uint32_t wait_s = 0;
	struct config config;
	struct roster roster;
	struct serial serial;
	struct why why;
	int index, status;

	if (gather(call, &config, &why) ||
	    option_number(call, "wait", 0, WAIT_MAX_S, &wait_s, &why))
		return fail_usage(call, &why);
	note_unlikely_keys(&config);
	if (option(call, "check")) {
		print_config(&call->out, &config);
		return STATUS_OK;
	}
	roster_init(&roster, &config, option(call, "config"), option(call, "node"));
	/* Nothing may end the process between here and restoring the port. */
	catch_stop();
	signal(SIGPIPE, SIG_IGN);
	if (!await_port(&roster, config.port, wait_s))
		return STATUS_OK;
	index = rtu_find(config.port);
	if (index >= 0)
		return fail(call, STATUS_PORT,
			    "%s is already attached, as /dev/rtu%d; rtuctl set changes its line and settings, and rtuctl detach frees it",
			    config.port, index);
	if (errno != ENXIO)
		return fail_open(call, config.port);

	if (serial_open(&serial, config.port))
		return fail_open(call, config.port);
	status = set_up(call, &serial, &config, &info);
	if (!status)
		return hold(call, &serial, &config, &info, &roster);
	serial_restore_and_close(&serial);
	return status;
}

const struct verb attach_verb = {
	.name = "attach",
	.operands = "PORT [KEY=VALUE...]",
	.max_operands = ANY_NUMBER,
	.summary = "Attach a serial port, and hold it until stopped",
	.details = "The keys are those of rtuctl set, and these, with their defaults first:\n"
		   "  rs485=keep|on|off          whether the driver switches the transceiver\n"
		   "  rs485_rts=keep|high|low    RTS while sending\n"
		   "  rs485_before_ms=keep|N     how long RTS is held before a frame\n"
		   "  rs485_after_ms=keep|N      how long RTS is held after a frame\n"
		   "The line's keys take keep too, for what the port has. A file may give the keys\n"
		   "and the port; see rtu-port(5). On exit the port is put back as it was.\n",
	.options = {
		{ "baud", 'b', "RATE", "bits a second (19200)" },
		{ "parity", 'p', "PARITY", "even, odd or none (even)" },
		{ "stop-bits", 's', "N", "1 or 2 (1)" },
		{ "keep", 'k', NULL, "keep the port's baud rate, parity and stop bits" },
		{ "rs485", 0, ON_OR_OFF, "let the driver switch the transceiver with RTS" },
		{ "listen-only", 0, ON_OR_OFF, "let no program send" },
		{ "node", 0, "NAME", "also make /dev/ttyRTU-NAME, if that can be done" },
		{ "wait", 0, "SECONDS", "wait this long for a port that is missing" },
		{ "config", 'c', "FILE", "take the port and keys from FILE" },
		{ "check", 0, NULL, "only print the keys as understood, and warnings" },
	},
	.run = attach,
};
