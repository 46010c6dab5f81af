// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl read: values from a device, once or as a log.
 */
#include <string.h>

#include "cli/wait.h"
#include "modbus/check.h"
#include "modbus/exchange.h"
#include "text/csv.h"
#include "values/items.h"

#define EVERY_DEFAULT_MS	1000
#define EVERY_MAX_MS		86400000
#define ALL_TYPES_DEFAULT	2

struct reading {
	struct items items;
	struct master master;
	uint32_t every_ms;
	uint32_t polls;		/* 0 for no end */
	bool csv, logging;
};

static int parse_count(const struct call *call, int at, struct items *items, struct why *why)
{
	unsigned int width = format_width(&items->format);
	uint32_t count = items->all_types ? ALL_TYPES_DEFAULT : 1;

	if (call->count > at + 1)
		return refuse(why, "usage: rtuctl read %s", call->verb->operands);
	if (call->count > at && parse_number("COUNT", call->operands[at], 0, ITEMS, &count, why))
		return -1;
	items->count = count * width;
	if (width > 1 && items->count > RTU_READ_REGISTERS_MAX)
		return refuse(why, "one read takes 1 to %u values of %s, not %u",
			      RTU_READ_REGISTERS_MAX / width, type_names[items->format.type],
			      count);
	return check_span(items->target.address, items->target.table, items->target.start,
			  items->count, why);
}

static int parse(const struct call *call, struct reading *reading, struct why *why)
{
	int at = items_parse(call, &reading->items, why);

	if (at < 0)
		return -1;
	reading->csv = option(call, "csv");
	reading->logging = reading->csv || option(call, "every") || option(call, "polls");
	reading->every_ms = EVERY_DEFAULT_MS;
	reading->polls = option(call, "every") ? 0 : 1;
	if (reading->csv && call->out.json)
		return refuse(why, "give --csv or --json, not both");
	if (reading->items.all_types &&
	    (reading->csv || option(call, "type") || option(call, "order")))
		return refuse(why, "--all-types goes with none of --type, --order and --csv");
	if (option_number(call, "every", 1, EVERY_MAX_MS, &reading->every_ms, why) ||
	    option_number(call, "polls", 1, UINT32_MAX, &reading->polls, why))
		return -1;
	return parse_count(call, at, &reading->items, why);
}

static int fetch(struct reading *reading, struct failure *failure)
{
	struct items *items = &reading->items;
	struct rtu_transaction transaction;

	rtu_prepare_read(&transaction, items->target.address, items->target.table,
			 items->target.start, items->count);
	if (master_ask(&reading->master, &transaction, failure) ||
	    judge_reply(reading->master.path, &transaction, failure))
		return failure->status;
	rtu_reply_values(&transaction, items->raw, items->count);
	return STATUS_OK;
}

/* In these three, failure is NULL after a poll that went well. */
static void print_csv(const struct items *items, uint64_t time_ns, const struct failure *failure)
{
	char time[TIME_TEXT_SIZE];

	fputs(format_time(time_ns, time), stdout);
	items_csv_row(stdout, items, !failure);
	putchar(',');
	if (failure)
		csv_text(stdout, failure->message, strlen(failure->message));
	putchar('\n');
}

static void print_json(struct out *out, const struct reading *reading, uint64_t time_ns,
		       const struct failure *failure)
{
	out_object(out, NULL);
	if (reading->logging)
		out_time(out, "time", time_ns);
	items_out_head(out, &reading->items);
	if (failure)
		out_failure(out, failure, true);
	else
		items_out_values(out, &reading->items);
	out_end_object(out);
}

static void print_poll(struct out *out, const struct reading *reading, uint64_t time_ns,
		       const struct failure *failure)
{
	char time[TIME_TEXT_SIZE];

	if (reading->csv) {
		print_csv(&reading->items, time_ns, failure);
	} else if (out->json) {
		print_json(out, reading, time_ns, failure);
	} else if (failure) {
		printf("%s ", format_time(time_ns, time));
		print_escaped(stdout, failure->message);
		putchar('\n');
	} else {
		if (reading->logging)
			puts(format_time(time_ns, time));
		items_print(stdout, &reading->items);
	}
}

/* Polls keep to the first one's beat. Those whose time has passed are left out. */
static void await_beat(uint64_t first_ns, uint64_t every_ns)
{
	uint64_t beats = (clock_ns(CLOCK_MONOTONIC) - first_ns) / every_ns + 1;
	uint64_t due_ns = first_ns + beats * every_ns;

	while (!stop_asked() && clock_ns(CLOCK_MONOTONIC) < due_ns)
		wait_for(-1, 0, due_ns);
}

static int keep_log(struct call *call, struct reading *reading)
{
	uint64_t first_ns = clock_ns(CLOCK_MONOTONIC);
	unsigned long long polls = 0, failed = 0;
	struct failure failure;
	int status = STATUS_OK;

	catch_stop();
	if (reading->csv) {
		fputs("time", stdout);
		items_csv_header(stdout, &reading->items);
		puts(",error");
	}
	while (!stop_asked()) {
		uint64_t time_ns = clock_ns(CLOCK_REALTIME);
		int result = fetch(reading, &failure);

		if (result && stop_asked())
			break;
		status = result;
		failed += !!status;
		print_poll(&call->out, reading, time_ns, status ? &failure : NULL);
		if (flush_output(call, stdout, "standard output"))
			return STATUS_FAILURE;
		if (++polls == reading->polls)
			break;
		await_beat(first_ns, reading->every_ms * NS_PER_MS);
	}
	if (failed)
		note("%llu of %llu polls failed", failed, polls);
	return failed == polls ? status : STATUS_OK;
}

static int run(struct call *call)
{
	struct reading reading = { 0 };
	struct failure failure;
	struct why why;
	int status;

	if (parse(call, &reading, &why))
		return fail_usage(call, &why);
	status = master_open(call, &reading.master);
	if (status)
		return status;
	if (reading.logging)
		status = keep_log(call, &reading);
	else if (fetch(&reading, &failure))
		status = report(call, &failure);
	else
		print_poll(&call->out, &reading, 0, NULL);
	master_close(&reading.master);
	return status;
}

const struct verb read_verb = {
	.name = "read",
	.operands = "PORT ADDRESS {TABLE START | REFERENCE} [COUNT]",
	.min_operands = 3,
	.max_operands = 5,
	.summary = "Read values from a device, once or as a log",
	.details = "TABLE is coils, discrete, holding or input, and START counts from 0, as on\n"
		   "the wire. A manual's REFERENCE stands for both: 40043 is holding 42. COUNT\n"
		   "is in values, or in registers for a string and --all-types. One read takes\n"
		   "125 registers or 2000 bits. In a log, a failed poll is a row with its cause.\n",
	.options = {
		TIMEOUT_OPTION,
		TYPE_OPTION,
		ORDER_OPTION,
		SCALE_OPTION,
		{ "all-types", 0, NULL, "show the registers in every type and order" },
		{ "every", 0, "MS", "poll at this interval until stopped" },
		{ "polls", 0, "N", "stop after N polls" },
		{ "csv", 0, NULL, "print a header, and a row for each poll" },
	},
	.run = run,
};
