// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl top: a live table of the devices on a bus.
 */
#include <sys/ioctl.h>
#include <unistd.h>

#include "cli/verb.h"
#include "cli/wait.h"
#include "monitor/tap.h"
#include "monitor/traffic.h"
#include "port/describe.h"

#define INTERVAL_MIN_MS	100
#define INTERVAL_MAX_MS	3600000
#define CLEAR_SCREEN	"\033[H\033[J"
#define OTHER_LINES	6	/* on the screen, besides the devices */

struct top {
	struct tap tap;
	struct traffic traffic;
	/* Rates are over the time between the last table and now. */
	uint64_t now_ns, then_ns;
	uint64_t bytes_then, frames_then, requests_then[ADDRESSES];
};

static double rate(const struct top *top, uint64_t count)
{
	return top->now_ns > top->then_ns ?
	       (double)count * NS_PER_S / (double)(top->now_ns - top->then_ns) : 0;
}

static double request_rate(const struct top *top, unsigned int address)
{
	return rate(top, top->traffic.devices[address].requests - top->requests_then[address]);
}

/* A frame counts in the interval that it ends in, which could make it more than 100. */
static double load_percent(const struct top *top)
{
	const struct rtu_info *info = &top->tap.info;
	double bits = rate(top, top->traffic.bytes - top->bytes_then) * info->char_bits;

	if (!info->baud)
		return 0;
	return bits < info->baud ? 100 * bits / info->baud : 100;
}

static bool is_seen(const struct device *device)
{
	return device->requests || device->replies;
}

static void print_row(const struct top *top, unsigned int address)
{
	const struct device *device = &top->traffic.devices[address];

	printf("%7u %7.1f %9llu %9llu %6llu %6llu %8llu", address, request_rate(top, address),
	       device->requests, device->replies, device->exceptions, device->errors,
	       traffic_timeouts(&top->traffic, device, top->now_ns));
	if (device->responses)
		printf(" %6.1f %6.1f %6.1f\n", (double)device->response_min_us / 1000,
		       (double)device->response_sum_us / (double)device->responses / 1000,
		       (double)device->response_max_us / 1000);
	else
		printf(" %6s %6s %6s\n", "-", "-", "-");
}

static void print_text(const struct top *top)
{
	const struct traffic *traffic = &top->traffic;
	unsigned int room = ADDRESSES, rows = 0;
	char text[PORT_TEXT_SIZE];
	struct winsize screen;

	if (!ioctl(STDOUT_FILENO, TIOCGWINSZ, &screen)) {
		fputs(CLEAR_SCREEN, stdout);
		if (screen.ws_row > OTHER_LINES)
			room = screen.ws_row - OTHER_LINES;
	}
	printf("%s\nbus load %.1f%%, %.1f frames/s, %llu errors, %llu records lost\n",
	       describe_port(&top->tap.info, text), load_percent(top),
	       rate(top, traffic->frames - top->frames_then), traffic->errors, traffic->lost);
	puts("ADDRESS   REQ/S  REQUESTS   REPLIES EXCEPT ERRORS TIMEOUTS MIN_MS AVG_MS MAX_MS");
	for (unsigned int address = 0; address < ADDRESSES; address++)
		if (is_seen(&traffic->devices[address]) && rows++ < room)
			print_row(top, address);
	if (rows > room)
		printf("and %u more; pipe the output to see all\n", rows - room);
	putchar('\n');
}

static void out_device(struct out *out, const struct top *top, unsigned int address)
{
	const struct device *device = &top->traffic.devices[address];

	out_object(out, NULL);
	out_number(out, "address", address);
	out_literal(out, "requests_per_s", "%.1f", request_rate(top, address));
	out_number(out, "requests", device->requests);
	out_number(out, "replies", device->replies);
	out_number(out, "exceptions", device->exceptions);
	out_number(out, "errors", device->errors);
	out_number(out, "timeouts", traffic_timeouts(&top->traffic, device, top->now_ns));
	if (device->responses) {
		out_number(out, "response_min_us", device->response_min_us);
		out_number(out, "response_avg_us", device->response_sum_us / device->responses);
		out_number(out, "response_max_us", device->response_max_us);
	}
	out_end_object(out);
}

static void print_json(struct out *out, const struct top *top)
{
	const struct traffic *traffic = &top->traffic;

	out_object(out, NULL);
	out_port(out, &top->tap.info);
	out_literal(out, "load_percent", "%.1f", load_percent(top));
	out_literal(out, "frames_per_s", "%.1f", rate(top, traffic->frames - top->frames_then));
	out_number(out, "errors", traffic->errors);
	out_number(out, "lost", traffic->lost);
	out_list(out, "devices");
	for (unsigned int address = 0; address < ADDRESSES; address++)
		if (is_seen(&traffic->devices[address]))
			out_device(out, top, address);
	out_end_list(out);
	out_end_object(out);
}

static void begin_interval(struct top *top)
{
	top->then_ns = top->now_ns;
	top->bytes_then = top->traffic.bytes;
	top->frames_then = top->traffic.frames;
	for (unsigned int address = 0; address < ADDRESSES; address++)
		top->requests_then[address] = top->traffic.devices[address].requests;
}

/* Takes in records until the deadline, or those that came before a signal. */
static int gather(struct top *top, uint64_t deadline_ns)
{
	do {
		int count = tap_read(&top->tap, deadline_ns);

		if (count < 0)
			return -1;
		for (int i = 0; i < count; i++)
			traffic_add(&top->traffic, &top->tap.records[i]);
		top->now_ns = clock_ns(CLOCK_MONOTONIC);
	} while (!top->tap.stopped && top->now_ns < deadline_ns);
	/* Any program on the tty may have changed the baud rate. */
	return rtu_get_info(top->tap.port, &top->tap.info);
}

static int run(struct call *call)
{
	uint32_t interval_ms = 1000, limit = 0, tables = 0;
	const char *path = call->operands[0];
	char text[PORT_TEXT_SIZE];
	int status = STATUS_OK;
	static struct top top;
	struct why why;

	if (option_number(call, "interval", INTERVAL_MIN_MS, INTERVAL_MAX_MS, &interval_ms, &why) ||
	    option_number(call, "count", 1, UINT32_MAX, &limit, &why))
		return fail_usage(call, &why);
	if (tap_open(&top.tap, path))
		return fail_port(call, path);
	catch_stop();
	note("listening on %s", describe_port(&top.tap.info, text));

	top.now_ns = clock_ns(CLOCK_MONOTONIC);
	while (!status && !top.tap.stopped && (!limit || tables++ < limit)) {
		begin_interval(&top);
		if (gather(&top, top.now_ns + interval_ms * NS_PER_MS)) {
			status = fail_port(call, path);
			break;
		}
		if (call->out.json)
			print_json(&call->out, &top);
		else
			print_text(&top);
		status = flush_output(call, stdout, "standard output");
	}
	tap_close(&top.tap);
	return status;
}

const struct verb top_verb = {
	.name = "top",
	.operands = "PORT",
	.min_operands = 1,
	.max_operands = 1,
	.summary = "Show a live table of the devices on the bus",
	.details = "Rates and the bus load are for the last interval; the other figures run from\n"
		   "the start. MIN_MS, AVG_MS and MAX_MS are response times. Ctrl-C ends it.\n",
	.options = {
		{ "interval", 'i', "MS", "the time between tables (1000)" },
		{ "count", 'n', "N", "stop after N tables" },
	},
	.run = run,
};
