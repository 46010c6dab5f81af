// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl top: a live table of the devices on a bus.
 */
#include <errno.h>

#include "monitor/figures.h"
#include "monitor/live.h"
#include "monitor/traffic.h"
#include "port/describe.h"

#define OTHER_LINES	6	/* on the screen, besides the devices */

struct top {
	struct live live;
	struct traffic traffic;
	bool has_figures;	/* an upgrade leaves the old module running, which has none */
	struct figures first, then, now;	/* at the start, the last table and this one */
	uint64_t bytes_then, frames_then;
};

static double rate(const struct top *top, uint64_t count)
{
	uint64_t span_ns = top->live.now_ns - top->live.then_ns;

	return span_ns ? (double)count * NS_PER_S / (double)span_ns : 0;
}

static const struct rtu_device_info *earlier(const struct figures *figures,
					     const struct rtu_device_info *device)
{
	static const struct rtu_device_info unseen;
	const struct rtu_device_info *found = figures_find(figures, device->address);

	return found ? found : &unseen;
}

static double request_rate(const struct top *top, const struct rtu_device_info *device)
{
	return rate(top, device->requests - earlier(&top->then, device)->requests);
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

static void print_text(const struct top *top)
{
	const struct traffic *traffic = &top->traffic;
	size_t room = live_begin_screen(OTHER_LINES);
	char text[PORT_TEXT_SIZE];

	printf("%s\nbus load %.1f%%, %.1f frames/s, %llu errors, %llu records lost\n",
	       describe_port(&top->live.tap.info, text), load_percent(top),
	       rate(top, traffic->frames - top->frames_then), traffic->errors, traffic->lost);
	puts(FIGURES_HEADING "  REQ/S");
	for (size_t i = 0; i < top->now.count && i < room; i++) {
		figures_print_row(&top->now, &top->now.devices[i]);
		printf(" %6.1f\n", request_rate(top, &top->now.devices[i]));
	}
	live_end_screen(top->now.count, room);
}

/* Scripts rely on these members to run from the start of top. */
static void out_device(struct out *out, const struct top *top, const struct rtu_device_info *device)
{
	const struct rtu_device_info *first = earlier(&top->first, device);
	const struct device *seen = &top->traffic.devices[device->address];

	out_object(out, NULL);
	out_number(out, "address", device->address);
	if (top->has_figures)
		figures_out_device(out, "since_attaching", &top->now, device);
	out_literal(out, "requests_per_s", "%.1f", request_rate(top, device));
	out_number(out, "requests", device->requests - first->requests);
	out_number(out, "replies", device->replies - first->replies);
	out_number(out, "exceptions", device->exceptions - first->exceptions);
	out_number(out, "errors", device->damaged - first->damaged);
	out_number(out, "timeouts", device->timeouts - first->timeouts);
	if (seen->responses) {
		out_number(out, "response_min_us", seen->response_min_us);
		out_number(out, "response_avg_us", seen->response_sum_us / seen->responses);
		out_number(out, "response_max_us", seen->response_max_us);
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
	for (size_t i = 0; i < top->now.count; i++)
		out_device(out, top, &top->now.devices[i]);
	out_end_list(out);
	out_end_object(out);
}

static int look(struct live *live)
{
	struct top *top = (struct top *)live;
	bool at_start = !top->now.taken_ns;

	top->then = top->now;
	top->has_figures = !figures_take(&top->now, live->tap.port);
	if (!top->has_figures && errno != EOPNOTSUPP)
		return -1;
	if (!top->has_figures)
		traffic_figures(&top->traffic, &top->now);
	if (at_start)
		top->first = top->now;
	return 0;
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
}

static int run(struct call *call)
{
	static struct top top;

	top.live.look = look;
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
	.details = "Rates and the bus load are for the last interval; the other figures are those\n"
		   "of rtuctl device, and run from attaching. Ctrl-C ends it.\n",
	.options = { INTERVAL_OPTION, TABLES_OPTION },
	.run = run,
};
