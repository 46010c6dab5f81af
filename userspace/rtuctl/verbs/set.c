// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl set: change settings, all or none.
 */
#include <unistd.h>

#include "cli/verb.h"
#include "config/advice.h"
#include "port/describe.h"
#include "port/serial.h"

/* The line first, as the times that the settings may have depend on it. */
static int apply(struct call *call, struct rtu_port *port, const struct config *config)
{
	bool with_line = ~config->line.keep & KEEP_LINE;
	const char *path = call->operands[0];
	int status = STATUS_OK;
	struct serial serial;
	struct rtu_info info;

	if (rtu_get_info(port, &info))
		return fail_port(call, path);
	if (with_line && serial_open_attached(&serial, path, &info))
		return fail_tty(call, path);
	if (with_line && serial_change_line(&serial, &config->line))
		status = fail_tty(call, path);
	else if (rtu_set_settings(port, &config->settings))
		status = fail_settings(call, path, rtu_fd(port), config->settings.mask);
	if (with_line && status)
		serial_restore_and_close(&serial);
	else if (with_line)
		close(serial.fd);

	/* An empty mask declares the line good, so that status does not call it a fault. */
	if (with_line && !status)
		rtu_set_settings(port, &(struct rtu_settings){ .mask = 0 });
	if (!status && !rtu_get_info(port, &info)) {
		note_if_not_taken(&config->line, &info);
		note_overruled(&config->settings, &info);
	}
	return status;
}

static int set(struct call *call)
{
	struct rtu_port *port;
	struct config config;
	struct why why;
	int status;

	config_init(&config);
	config.line.keep |= KEEP_LINE;
	if (keys_parse(call->operands + 1, call->count - 1, true, &config, &why) ||
	    keys_check(&config, &why))
		return fail_usage(call, &why);
	note_unlikely_keys(&config);
	port = rtu_open(call->operands[0], O_WRONLY);
	if (!port)
		return fail_port(call, call->operands[0]);
	status = apply(call, port, &config);
	rtu_close(port);
	if (status)
		return status;

	if (call->out.json) {
		out_object(&call->out, NULL);
		for (const struct key *key = keys; key->name; key++)
			if ((key->mask & config.settings.mask) || (key->keep & ~config.line.keep))
				key_out(&call->out, key, &config);
		out_end_object(&call->out);
	}
	return STATUS_OK;
}

const struct verb set_verb = {
	.name = "set",
	.operands = "PORT KEY=VALUE...",
	.min_operands = 2,
	.max_operands = ANY_NUMBER,
	.summary = "Change the line and settings, all at once",
	.details = "The keys, with their defaults first:\n"
		   "  baud=19200|RATE            bits a second\n"
		   "  parity=even|odd|none       the parity bit\n"
		   "  stop_bits=1|2              the stop bits\n"
		   "  mode=adaptive|strict       how frames are found\n"
		   "  t15_us=auto|N              the longest silence inside a frame\n"
		   "  t35_us=auto|N              the silence between frames\n"
		   "  latency_us=auto|N          how long the port may sit on received bytes\n"
		   "  role=any|master|slave      which way frames run\n"
		   "  address=all|1,5,10-20      whose frames the tty gets\n"
		   "  echo=off|on                whether the line returns what is sent\n"
		   "  crc_order=standard|either  whether a swapped CRC is accepted\n"
		   "  tx_gap_us=auto|N           a longer silence before sending\n"
		   "  max_age_ms=2000            when an unread frame is dropped; 0 for never\n"
		   "  turnaround_ms=100          how long a broadcast holds the bus\n"
		   "  guard_ms=250               how long a reply is waited for after its timeout\n"
		   "  hold_ms=1000               how long a device may take to answer\n"
		   "  rules=none|RULE,...        vendor lengths: 65:request:8,65:reply:5+u8@2\n"
		   "  listen_only=off|on         whether no program may send\n"
		   "  tune=on|off                whether the port is tuned for fast polling\n",
	.run = set,
};
