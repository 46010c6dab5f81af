// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl top: a live table of the devices on a bus.
 */
#include "monitor/live.h"
#include "monitor/traffic.h"
#include "port/describe.h"

#define OTHER_LINES	6	/* on the screen, besides the devices */

struct top {
	struct live live;
	struct traffic traffic;
	/* Rates are over the time between the last table and now. */
	uint64_t bytes_then, frames_then, requests_then[ADDRESSES];
};

static double rate(const struct top *top, uint64_t count)
{
	uint64_t span_ns = top->live.now_ns - top->live.then_ns;

	return span_ns ? (double)count * NS_PER_S / (double)span_ns : 0;
}

static double request_rate(const struct top *top, unsigned int address)
{
	return rate(top, top->traffic.devices[address].requests - top->requests_then[address]);
}

/* A frame counts in the interval that it ends in, which could make it more than 100. */
static double load_percent(const struct top *top)
{
	const struct rtu_info *info = &top->live.tap.info;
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
	       traffic_timeouts(&top->traffic, device, top->live.now_ns));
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
	size_t room = live_begin_screen(OTHER_LINES), rows = 0;
	char text[PORT_TEXT_SIZE];

	printf("%s\nbus load %.1f%%, %.1f frames/s, %llu errors, %llu records lost\n",
	       describe_port(&top->live.tap.info, text), load_percent(top),
	       rate(top, traffic->frames - top->frames_then), traffic->errors, traffic->lost);
	puts("ADDRESS   REQ/S  REQUESTS   REPLIES EXCEPT ERRORS TIMEOUTS MIN_MS AVG_MS MAX_MS");
	for (unsigned int address = 0; address < ADDRESSES; address++)
		if (is_seen(&traffic->devices[address]) && rows++ < room)
			print_row(top, address);
	live_end_screen(rows, room);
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
	out_number(out, "timeouts", traffic_timeouts(&top->traffic, device, top->live.now_ns));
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
	out_port(out, &top->live.tap.info);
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

static void add(struct live *live, const struct record *record)
{
	traffic_add(&((struct top *)live)->traffic, record);
}

static void print(struct live *live, struct out *out)
{
	struct top *top = (struct top *)live;

	if (out->json)
		print_json(out, top);
	else
		print_text(top);
	top->bytes_then = top->traffic.bytes;
	top->frames_then = top->traffic.frames;
	for (unsigned int address = 0; address < ADDRESSES; address++)
		top->requests_then[address] = top->traffic.devices[address].requests;
}

static int run(struct call *call)
{
	static struct top top;

	top.live.add = add;
	top.live.print = print;
	return live_run(call, &top.live);
}

const struct verb top_verb = {
	.name = "top",
	.operands = "PORT",
	.min_operands = 1,
	.max_operands = 1,
	.summary = "Show a live table of the devices on the bus",
	.details = "Rates and the bus load are for the last interval; the other figures run from\n"
		   "the start. MIN_MS, AVG_MS and MAX_MS are response times. Ctrl-C ends it.\n",
	.options = { INTERVAL_OPTION, TABLES_OPTION },
	.run = run,
};
