// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl dump: show and record what passes on a bus.
 */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "cli/verb.h"
#include "cli/wait.h"
#include "modbus/decode.h"
#include "monitor/pcap.h"
#include "monitor/record.h"
#include "monitor/tap.h"
#include "monitor/traffic.h"
#include "monitor/writes.h"
#include "port/describe.h"

struct dump {
	struct tap tap;
	struct traffic traffic;
	uint8_t addresses[RTU_ADDRESS_SET_SIZE];
	uint32_t limit;		/* of frames; 0 for none */
	uint64_t frames;
	uint32_t lost;		/* since the last record that was shown */
	bool quiet, frames_only, only_writes;
	bool knows_senders;	/* an upgrade leaves the old module running, which does not */
	const char *pcap_name;
	struct pcap pcap;
	struct writes writes;
};

static int take_options(struct call *call, struct dump *dump, struct why *why)
{
	const char *addresses = option(call, "address");

	dump->pcap_name = option(call, "pcap");
	dump->quiet = option(call, "quiet");
	dump->frames_only = option(call, "frames-only");
	if (dump->pcap_name && !strcmp(dump->pcap_name, "-")) {
		if (call->out.json)
			return refuse(why, "--json and --pcap - cannot share standard output");
		if (isatty(STDOUT_FILENO))
			return refuse(why, "a capture is not text; pipe it to wireshark -k -i -");
		dump->pcap.file = stdout;
		dump->pcap_name = "standard output";
		dump->quiet = true;
	}
	dump->only_writes = option(call, "writes");
	if (dump->only_writes && dump->quiet)
		return refuse(why,
			      "--writes prints lines, so it goes with neither --quiet nor --pcap -");
	if (parse_addresses(addresses ? addresses : "all", dump->addresses, why))
		return -1;
	rtu_address_add(dump->addresses, 0);
	return option_number(call, "count", 1, UINT32_MAX, &dump->limit, why);
}

static bool is_wanted(const struct dump *dump, const struct record *record)
{
	if (record_is_frame(record))
		return rtu_address_has(dump->addresses, record->data[0]);
	return !dump->frames_only && record->type <= RTU_RECORD_REJECT;
}

static bool is_done(const struct dump *dump)
{
	uint64_t shown = dump->only_writes ? dump->writes.lines : dump->frames;

	return dump->limit && shown >= dump->limit;
}

/* For as long as the port keeps the device's reply for the request. */
static uint64_t patience_ns(struct rtu_port *port, unsigned int address)
{
	struct rtu_settings settings = { .hold_ms = RTU_DEFAULT_TIMEOUT_MS };
	struct rtu_device_info device;

	rtu_get_settings(port, &settings);
	if (!rtu_get_device(port, address, &device) && device.address == address && device.hold_ms)
		settings.hold_ms = device.hold_ms;
	return (settings.hold_ms + settings.guard_ms) * NS_PER_MS;
}

static void look_at_line(struct dump *dump)
{
	struct rtu_settings settings;
	struct rtu_info info;

	if (rtu_get_info(dump->tap.port, &info) || rtu_get_settings(dump->tap.port, &settings))
		return;
	dump->writes.line_state = info.state;
	dump->writes.echo_ns = (info.latency_us + info.t35_us) * NS_PER_US;
	/* As in the kernel, a pty has no latency unless the settings give it one. */
	if (!strncmp(info.tty, "pts", strlen("pts")) && settings.latency_us == RTU_AUTO)
		dump->writes.echo_ns = 0;
}

static void print(struct call *call, struct dump *dump, const struct record *record,
		  uint64_t time_ns, const struct record *request)
{
	struct circumstances circumstances = { .time_ns = time_ns };

	if (dump->knows_senders)
		sender_find(&circumstances.sender, record, &dump->tap.info);
	if (dump->only_writes) {
		circumstances.patience_ns = patience_ns(dump->tap.port, record->data[0]);
		writes_add(&dump->writes, record, &circumstances);
	} else {
		print_record(&call->out, record, time_ns, request, &circumstances.sender);
	}
}

static int show(struct call *call, struct dump *dump, struct record *record)
{
	/* Read afresh each time, so that times follow a clock that is set. */
	uint64_t time_ns = record->start_ns + clock_ns(CLOCK_REALTIME) - clock_ns(CLOCK_MONOTONIC);
	const struct record *request = traffic_add(&dump->traffic, record);

	/* An outcome may rest on any record. */
	if (dump->only_writes)
		print(call, dump, record, time_ns, request);
	dump->lost += record->lost;
	if (!is_wanted(dump, record))
		return STATUS_OK;
	record->lost = dump->lost;
	dump->lost = 0;
	dump->frames += record_is_frame(record);
	if (dump->pcap.file) {
		pcap_add(&dump->pcap, record, time_ns, request);
		if (flush_output(call, dump->pcap.file, dump->pcap_name))
			return STATUS_FAILURE;
	}
	if (!dump->quiet && !dump->only_writes)
		print(call, dump, record, time_ns, request);
	return STATUS_OK;
}

static void set_up_writes(struct call *call, struct dump *dump)
{
	dump->writes.out = &call->out;
	dump->writes.addresses = dump->addresses;
	dump->writes.limit = dump->limit;
}

/* Forgets the requests so far, but not the totals. */
static void forget_requests(struct call *call, struct dump *dump)
{
	uint64_t lines = dump->writes.lines, lost = dump->traffic.lost;

	memset(&dump->traffic, 0, sizeof(dump->traffic));
	dump->traffic.lost = lost;
	memset(&dump->writes, 0, sizeof(dump->writes));
	set_up_writes(call, dump);
	dump->writes.lines = lines;
}

/* The deadline is when the next write will be overdue. */
static int show_batch(struct call *call, struct dump *dump, uint64_t *deadline_ns)
{
	uint64_t heard_until_ns = clock_ns(CLOCK_MONOTONIC);
	int count = tap_read(&dump->tap, *deadline_ns), status = STATUS_OK;

	if (count < 0)
		return fail_port(call, call->operands[0]);
	if (dump->tap.just_gone) {
		writes_end(&dump->writes);
		forget_requests(call, dump);
	}
	if (dump->only_writes && dump->tap.port)
		look_at_line(dump);
	for (int i = 0; i < count && !status && !is_done(dump); i++)
		status = show(call, dump, &dump->tap.records[i]);
	/* More records may be waiting, and a write's reply among them. */
	if (count)
		heard_until_ns = dump->tap.records[count - 1].start_ns;
	*deadline_ns = writes_expire(&dump->writes, heard_until_ns);
	return status ? status : flush_output(call, stdout, "standard output");
}

static int follow(struct call *call, struct dump *dump)
{
	uint64_t deadline_ns = NO_DEADLINE;
	char text[PORT_TEXT_SIZE];
	int status = STATUS_OK;

	if (dump->pcap.file) {
		pcap_begin(&dump->pcap);
		if (flush_output(call, dump->pcap.file, dump->pcap_name))
			return STATUS_FAILURE;
	}
	catch_stop();
	note("listening on %s", describe_port(&dump->tap.info, text));
	while (!status && !dump->tap.stopped && !is_done(dump))
		status = show_batch(call, dump, &deadline_ns);
	writes_end(&dump->writes);
	if (dump->traffic.lost)
		note("%llu records were lost, as the output was too slow", dump->traffic.lost);
	return status;
}

static int follow_into_file(struct call *call, struct dump *dump)
{
	int status;

	dump->pcap.file = fopen(dump->pcap_name, "we");
	if (dump->pcap.file) {
		status = follow(call, dump);
		if (!fclose(dump->pcap.file) || status)
			return status;
	}
	return fail(call, STATUS_FAILURE, "cannot write to %s: %s", dump->pcap_name,
		    strerror(errno));
}

static int run(struct call *call)
{
	static struct dump dump;
	struct rtu_device_info device;
	struct why why;
	int status;

	if (take_options(call, &dump, &why))
		return fail_usage(call, &why);
	/* The port first, so that a mistyped one does not cost an old capture. */
	if (tap_open(&dump.tap, call->operands[0]))
		return fail_port(call, call->operands[0]);
	dump.knows_senders = !rtu_get_device(dump.tap.port, 0, &device) || errno != EOPNOTSUPP;
	dump.tap.follows_node = true;
	set_up_writes(call, &dump);
	if (dump.pcap_name && !dump.pcap.file)
		status = follow_into_file(call, &dump);
	else
		status = follow(call, &dump);
	tap_close(&dump.tap);
	return status;
}

const struct verb dump_verb = {
	.name = "dump",
	.operands = "PORT",
	.min_operands = 1,
	.max_operands = 1,
	.summary = "Show the frames on the bus, or record them for Wireshark",
	.details = "It shows frames received (rx) and sent (tx), and rejected bytes with their\n"
		   "reason. A sent frame has its process and node. It takes nothing from other\n"
		   "programs.\n",
	.options = {
		{ "count", 'n', "N", "stop after N frames" },
		{ "pcap", 'w', "FILE", "also write a capture; - for standard output" },
		{ "address", 'a', "LIST", "only these devices and broadcasts, as in 1,5-9" },
		{ "frames-only", 0, NULL, "leave out rejected bytes" },
		{ "quiet", 'q', NULL, "print no frames" },
		{ "writes", 0, NULL, "print only a line for each command, with its outcome" },
	},
	.run = run,
};
