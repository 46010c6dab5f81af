// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl scan: find the devices on a bus.
 */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "cli/verb.h"
#include "cli/wait.h"
#include "monitor/traffic.h"

#define BAR_WIDTH	30
#define ERASE_LINE	"\r\033[K"

struct scan {
	struct rtu_port *port;
	uint8_t addresses[RTU_ADDRESS_SET_SIZE];
	uint32_t timeout_ms;
	unsigned int total, asked, found;
	uint64_t start_ns;
	bool bar;
};

static void draw_bar(const struct scan *scan, unsigned int address)
{
	uint64_t spent_ns = clock_ns(CLOCK_MONOTONIC) - scan->start_ns;
	char bar[BAR_WIDTH + 1] = "";

	if (!scan->bar)
		return;
	memset(bar, '#', BAR_WIDTH * scan->asked / scan->total);
	fprintf(stderr, "[%-*s] %u/%u, address %u, %u found", BAR_WIDTH, bar, scan->asked,
		scan->total, address, scan->found);
	if (scan->asked)
		fprintf(stderr, ", %llu s left",
			spent_ns / scan->asked * (scan->total - scan->asked) / NS_PER_S);
	fflush(stderr);
}

static void erase_bar(const struct scan *scan)
{
	if (scan->bar) {
		fputs(ERASE_LINE, stderr);
		fflush(stderr);
	}
}

static void print_device(struct out *out, const struct rtu_transaction *transaction)
{
	const struct rtu_record request = { .end_ns = transaction->sent_ns };
	bool exception = rtu_check_reply(transaction) && errno == EREMOTEIO;
	uint64_t time_us = response_us(&request, &transaction->reply);

	if (!out->json) {
		printf("%u: answered in %.1f ms", transaction->request[0], (double)time_us / 1000);
		if (exception)
			printf(" with exception %u, %s", rtu_exception(),
			       rtu_exception_name(rtu_exception()));
		putchar('\n');
		fflush(stdout);
		return;
	}
	out_object(out, NULL);
	out_number(out, "address", transaction->request[0]);
	out_number(out, "response_us", time_us);
	if (exception) {
		out_number(out, "exception", rtu_exception());
		out_string(out, "exception_name", rtu_exception_name(rtu_exception()));
	}
	out_end_object(out);
}

/* Gives 0, or the negated errno that ended the scan. */
static int ask_each(struct scan *scan, struct out *out)
{
	for (unsigned int address = 1; address < ADDRESSES; address++) {
		struct rtu_transaction transaction;
		int error;

		if (!rtu_address_has(scan->addresses, address))
			continue;
		if (stop_asked())
			return -EINTR;
		rtu_prepare_read(&transaction, address, RTU_HOLDING_REGISTERS, 0, 1);
		transaction.timeout_ms = scan->timeout_ms;
		draw_bar(scan, address);
		error = rtu_transact(scan->port, &transaction) ? errno : 0;
		erase_bar(scan);
		if (error && error != ETIMEDOUT)
			return -error;
		scan->asked++;
		if (!error) {
			scan->found++;
			print_device(out, &transaction);
		}
	}
	return 0;
}

/* The port's count, so it includes replies that other programs have missed. */
static uint64_t late_replies(struct rtu_port *port)
{
	struct rtu_counters counters;

	return rtu_get_counters(port, &counters) ? 0 : counters.late_replies;
}

static int conclude(struct call *call, const struct scan *scan, int error)
{
	errno = error;
	if (error == EINTR)
		return fail(call, STATUS_FAILURE, "stopped after %u of %u addresses", scan->asked,
			    scan->total);
	if (error)
		return fail_port(call, call->operands[0]);
	if (!scan->found)
		return fail(call, STATUS_TIMEOUT,
			    "no device answered; try a longer --timeout, or see: rtuctl status %s",
			    call->operands[0]);
	return STATUS_OK;
}

static int run(struct call *call)
{
	struct scan scan = { .timeout_ms = 200 };
	struct out *out = &call->out;
	uint64_t late_before;
	int error, status;
	struct why why;

	if (parse_addresses(call->count > 1 ? call->operands[1] : "1-247", scan.addresses, &why) ||
	    option_number(call, "timeout", 1, RTU_WAIT_MAX_MS, &scan.timeout_ms, &why))
		return fail_usage(call, &why);
	for (unsigned int address = 1; address < ADDRESSES; address++)
		scan.total += rtu_address_has(scan.addresses, address);
	if (!scan.total)
		return fail(call, STATUS_USAGE, "0 is the broadcast address, which never answers");
	scan.port = rtu_open(call->operands[0], O_WRONLY);
	if (!scan.port)
		return fail_port(call, call->operands[0]);

	scan.bar = option(call, "progress") || isatty(STDERR_FILENO);
	scan.start_ns = clock_ns(CLOCK_MONOTONIC);
	catch_stop();
	if (out->json) {
		/* Held back until the end, or the bar would be drawn over it. */
		static char held[ADDRESSES * 128];

		setvbuf(stdout, held, _IOFBF, sizeof(held));
		out_object(out, NULL);
		out_list(out, "devices");
	}
	late_before = late_replies(scan.port);
	error = -ask_each(&scan, out);
	if (late_replies(scan.port) > late_before)
		note("warning: a device answered too late to be listed; try a longer --timeout");
	rtu_close(scan.port);
	if (out->json) {
		out_end_list(out);
		out_number(out, "asked", scan.asked);
	}
	status = conclude(call, &scan, error);
	if (out->json)
		out_end_object(out);
	return status;
}

const struct verb scan_verb = {
	.name = "scan",
	.operands = "PORT [ADDRESSES]",
	.min_operands = 1,
	.max_operands = 2,
	.summary = "Find the devices on the bus",
	.details = "It asks each address (1-247, or a list like 1,5,10-20) for holding\n"
		   "register 0; an exception shows a device too. A silent address costs the\n"
		   "timeout and the port's guard_ms.\n",
	.options = {
		{ "timeout", 't', "MS", "wait this long for each reply (200)" },
		{ "progress", 0, NULL, "draw the progress bar even without a terminal" },
	},
	.run = run,
};
