// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl device: each device's health, and its pace.
 */
#include <errno.h>
#include <string.h>

#include "cli/verb.h"
#include "config/keys.h"
#include "config/pace.h"
#include "monitor/metrics.h"
#include "port/describe.h"
#include "port/nodes.h"

/* The config gets one pace, whose mask is empty if there are no keys. */
static int parse(const struct call *call, struct config *config, struct why *why)
{
	const char *addresses = call->count > 1 ? call->operands[1] : "0-255";

	config_init(config);
	if (option(call, "prometheus") && call->out.json)
		return refuse(why, "give --prometheus or --json, not both");
	if (strchr(addresses, '='))
		return refuse(why,
			      "name the devices before the keys, as in: rtuctl device %.80s 1,5-9 %.40s",
			      call->operands[0], addresses);
	if (device_section.begin(config, addresses, why))
		return -1;
	return section_parse_operands(&device_section, call->operands + 2, call->count - 2, config,
				      why);
}

static int set_pace(struct call *call, const struct rtu_pace_settings *pace)
{
	struct rtu_port *port = rtu_open(call->operands[0], O_WRONLY);
	int status = STATUS_OK;

	if (!port || rtu_set_pace(port, pace))
		status = fail_port(call, call->operands[0]);
	rtu_close(port);
	return status;
}

static void print_pace(const char *key, uint32_t time_ms)
{
	if (time_ms)
		printf(" %s=%u", key, time_ms);
}

static void print_text(const struct figures *figures)
{
	puts(figures->count ? FIGURES_HEADING : "No such device has been asked or heard yet.");
	for (size_t i = 0; i < figures->count; i++) {
		const struct rtu_device_info *device = &figures->devices[i];

		figures_print_row(figures, device);
		print_pace("interval_ms", device->interval_ms);
		print_pace("gap_ms", device->gap_ms);
		print_pace("hold_ms", device->hold_ms);
		putchar('\n');
	}
}

static int show(struct call *call, const uint8_t *addresses)
{
	static struct snapshot snapshot;
	struct out *out = &call->out;
	struct rtu_node node;

	if (snapshot_take(&snapshot, call->operands[0]))
		return fail_port(call, call->operands[0]);
	figures_keep(&snapshot.figures, addresses);
	if (option(call, "prometheus")) {
		/* A node's name outlasts a replug, and so keeps a series whole. */
		bool is_named = named_node_at(call->operands[0], &node);

		print_metrics(stdout, &snapshot, is_named ? node.name : snapshot.info.tty);
	} else if (!snapshot.has_figures) {
		errno = EOPNOTSUPP;
		return fail_port(call, call->operands[0]);
	} else if (out->json) {
		out_object(out, NULL);
		figures_out(out, &snapshot.figures);
		out_port(out, &snapshot.info);
		out_end_object(out);
	} else {
		print_text(&snapshot.figures);
	}
	return STATUS_OK;
}

static int run(struct call *call)
{
	static struct config config;
	const struct rtu_pace_settings *pace = config.paces;
	struct why why;
	int status;

	if (parse(call, &config, &why))
		return fail_usage(call, &why);
	if (pace->mask) {
		status = set_pace(call, pace);
		if (status || (!call->out.json && !option(call, "prometheus")))
			return status;
	}
	return show(call, pace->address);
}

const struct verb device_verb = {
	.name = "device",
	.operands = "PORT [ADDRESSES] [KEY=VALUE...]",
	.min_operands = 1,
	.max_operands = ANY_NUMBER,
	.summary = "Show each device's health, or set its pace",
	.details = "It lists the devices that any master has asked or heard since attaching.\n"
		   "ADDRESSES is all, or like 1,5-9. The keys hold for every program, and take up\n"
		   "to 60000. With their defaults:\n"
		   "  interval_ms=0  the least time from the device's last exchange to its next\n"
		   "                 request; other devices are asked meanwhile\n"
		   "  gap_ms=0       the silence on the line before a request to it\n"
		   "  hold_ms=0      how long it may take to answer; 0 for the port's hold_ms\n",
	.options = {
		{ "prometheus", 0, NULL, "print the port's, nodes' and devices' counters" },
	},
	.run = run,
};
