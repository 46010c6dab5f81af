// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl set: change settings, all or none.
 */
#include "cli/verb.h"
#include "config/keys.h"

static int set(struct call *call)
{
	const char *path = call->operands[0];
	struct rtu_port *port;
	struct rtu_info info;
	struct config config;
	struct why why;
	int error;

	config_init(&config);
	if (keys_parse(call->operands + 1, call->count - 1, true, &config, &why) ||
	    keys_check(&config, &why))
		return fail_usage(call, &why);
	port = rtu_open(path, O_WRONLY);
	if (!port)
		return fail_port(call, path);
	error = rtu_set_settings(port, &config.settings);
	if (!error && !rtu_get_info(port, &info))
		note_overruled(&config.settings, &info);
	rtu_close(port);
	if (error)
		return fail_settings(call, path);

	if (call->out.json) {
		out_object(&call->out, NULL);
		for (const struct key *key = keys; key->name; key++)
			if (key->mask & config.settings.mask)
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
	.summary = "Change settings, all at once",
	.details = "The keys, with their defaults first:\n"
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
		   "  guard_ms=250               how long the bus is held for a late reply\n"
		   "  hold_ms=1000               how long a request on the tty holds the bus\n"
		   "  rules=none|RULE,...        vendor lengths: 65:request:8,65:reply:5+u8@2\n",
	.run = set,
};
