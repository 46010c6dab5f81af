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
#include "port/describe.h"

struct dump {
	struct tap tap;
	struct traffic traffic;
	uint8_t addresses[RTU_ADDRESS_SET_SIZE];
	uint32_t limit;		/* of frames; 0 for none */
	uint64_t frames;
	uint32_t lost;		/* since the last record that was shown */
	bool quiet, frames_only;
	const char *pcap_name;
	struct pcap pcap;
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
	return dump->limit && dump->frames >= dump->limit;
}

static int show(struct call *call, struct dump *dump, struct record *record)
{
	/* Read afresh each time, so that times follow a clock that is set. */
	uint64_t time_ns = record->start_ns + clock_ns(CLOCK_REALTIME) - clock_ns(CLOCK_MONOTONIC);
	const struct record *request = traffic_add(&dump->traffic, record);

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
	if (dump->quiet)
		return STATUS_OK;
	print_record(&call->out, record, time_ns, request);
	return flush_output(call, stdout, "standard output");
}

static int follow(struct call *call, struct dump *dump)
{
	char text[PORT_TEXT_SIZE];
	int status = STATUS_OK;

	if (dump->pcap.file) {
		pcap_begin(&dump->pcap);
		if (flush_output(call, dump->pcap.file, dump->pcap_name))
			return STATUS_FAILURE;
	}
	catch_stop();
	note("listening on %s", describe_port(&dump->tap.info, text));
	while (!status && !dump->tap.stopped && !is_done(dump)) {
		int count = tap_read(&dump->tap, NO_DEADLINE);

		if (count < 0)
			status = fail_port(call, call->operands[0]);
		for (int i = 0; i < count && !status && !is_done(dump); i++)
			status = show(call, dump, &dump->tap.records[i]);
	}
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
	struct why why;
	int status;

	if (take_options(call, &dump, &why))
		return fail_usage(call, &why);
	/* The port first, so that a mistyped one does not cost an old capture. */
	if (tap_open(&dump.tap, call->operands[0]))
		return fail_port(call, call->operands[0]);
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
		   "reason. It takes nothing from other programs.\n",
	.options = {
		{ "count", 'n', "N", "stop after N frames" },
		{ "pcap", 'w', "FILE", "also write a capture; - for standard output" },
		{ "address", 'a', "LIST", "only these devices and broadcasts, as in 1,5-9" },
		{ "frames-only", 0, NULL, "leave out rejected bytes" },
		{ "quiet", 'q', NULL, "print no frames" },
	},
	.run = run,
};
