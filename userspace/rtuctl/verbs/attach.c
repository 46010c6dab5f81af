// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl attach: hold a port under the discipline.
 */
#include <errno.h>
#include <signal.h>
#include <string.h>

#include "cli/verb.h"
#include "cli/wait.h"
#include "config/config.h"
#include "port/describe.h"
#include "port/notify.h"
#include "port/serial.h"

/* Options that are keys by another spelling. */
static const char * const key_options[] = { "baud", "parity", "stop-bits", "rs485" };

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

static void print_config(struct out *out, const struct config *config)
{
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
	if (out->json)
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

static int set_up(struct call *call, struct serial *serial, const struct config *config,
		  struct rtu_info *info)
{
	const char *path = config->port;

	if (serial_set_line(serial, &config->line))
		return fail_open(call, path);
	if (serial_set_rs485(serial, &config->line))
		return fail(call, STATUS_PORT,
			    "the driver of %s lacks this RS-485 mode; most USB adapters need none",
			    path);
	if (serial_attach(serial))
		return fail_attach(call, path);
	if (ioctl(serial->fd, RTU_IOC_GET_INFO, info))
		return fail(call, STATUS_PORT,
			    "discipline %d is not n_rtu; run: modprobe n_rtu ldisc=NUMBER",
			    RTU_LDISC);
	if (config->settings.mask && ioctl(serial->fd, RTU_IOC_SET_SETTINGS, &config->settings))
		return fail_settings(call, path);
	if (!ioctl(serial->fd, RTU_IOC_GET_INFO, info))
		note_overruled(&config->settings, info);
	return STATUS_OK;
}

/* Drivers round baud rates a little, and a pty has no parity to get wrong. */
static bool line_took(const struct line *line, const struct rtu_info *info)
{
	uint32_t off = info->baud > line->baud ? info->baud - line->baud : line->baud - info->baud;

	return !strncmp(info->tty, "pts", 3) ||
	       (off <= line->baud / 50 && (char)info->parity == "NEO"[line->parity] &&
		info->stop_bits == line->stop_bits);
}

static void announce(struct out *out, const struct line *line, const struct rtu_info *info)
{
	char text[PORT_TEXT_SIZE];

	if (!line_took(line, info))
		note("warning: the driver cannot do %u 8%c%u", line->baud, "NEO"[line->parity],
		     line->stop_bits);
	if (out->json) {
		out_object(out, NULL);
		out_port(out, info);
		out_end_object(out);
	} else {
		printf("attached %s\n", describe_port(info, text));
	}
	fflush(stdout);
	if (notify_ready())
		note("warning: cannot reach NOTIFY_SOCKET: %s", strerror(errno));
}

static int hold(struct call *call, const struct serial *serial, const struct config *config,
		const struct rtu_info *info)
{
	/* The node tells of a detach too, and polling it leaves the tty's frames alone. */
	struct rtu_port *port = rtu_open(config->port, O_WRONLY);
	int events = 0;

	announce(&call->out, &config->line, info);
	while (!events && !stop_asked())
		events = wait_for(port ? rtu_fd(port) : serial->fd, 0, NO_DEADLINE);
	rtu_close(port);
	if (!events)
		return STATUS_OK;
	return fail(call, STATUS_PORT, "%s is gone: it was unplugged, hung up or detached",
		    config->port);
}

static int attach(struct call *call)
{
	struct rtu_info info = { 0 };
	struct config config;
	struct serial serial;
	struct why why;
	int index, status;

	if (gather(call, &config, &why))
		return fail_usage(call, &why);
	if (option(call, "check")) {
		print_config(&call->out, &config);
		return STATUS_OK;
	}
	index = rtu_find(config.port);
	if (index >= 0)
		return fail(call, STATUS_PORT,
			    "%s is already attached, as /dev/rtu%d; rtuctl set changes its settings",
			    config.port, index);
	if (errno != ENXIO)
		return fail_open(call, config.port);

	/* Nothing may end the process between here and restoring the port. */
	catch_stop();
	signal(SIGPIPE, SIG_IGN);
	if (serial_open(&serial, config.port))
		return fail_open(call, config.port);
	status = set_up(call, &serial, &config, &info);
	if (!status)
		status = hold(call, &serial, &config, &info);
	serial_restore_and_close(&serial);
	return status;
}

const struct verb attach_verb = {
	.name = "attach",
	.operands = "PORT [KEY=VALUE...]",
	.max_operands = ANY_NUMBER,
	.summary = "Attach a serial port, and hold it until stopped",
	.details = "The keys are those of rtuctl set, and baud, parity, stop_bits,\n"
		   "rs485=keep|on|off, rs485_rts=high|low, rs485_before_ms and rs485_after_ms.\n"
		   "A file may give these and the port; see rtu-port(5). On exit the port is\n"
		   "put back as it was.\n",
	.options = {
		{ "baud", 'b', "RATE", "bits a second (19200)" },
		{ "parity", 'p', "PARITY", "even, odd or none (even)" },
		{ "stop-bits", 's', "N", "1 or 2 (1)" },
		{ "rs485", 0, NULL, "let the driver switch the transceiver with RTS" },
		{ "config", 'c', "FILE", "take the port and keys from FILE" },
		{ "check", 0, NULL, "only print the keys as they were understood" },
	},
	.run = attach,
};
