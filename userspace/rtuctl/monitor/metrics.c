// SPDX-License-Identifier: GPL-2.0
/*
 * Counters for Prometheus, as node_exporter's textfile collector takes them.
 */
#include <ctype.h>

#include "monitor/counters.h"
#include "monitor/metrics.h"

#define NODE(field)	.name = #field, .offset = offsetof(struct rtu_node, field)
#define DEVICE(field)	.name = #field, .offset = offsetof(struct rtu_device_info, field)

static const struct counter node_counters[] = {
	{ NODE(requests), "frames that the node's clients have had sent" },
	{ NODE(refused), "requests that its profile kept off the wire" },
	{ NODE(withdrawn), "not sent: their program had gone on or away" },
	{ NODE(portless), "frames written while its port was away" },
	{ 0 },
};

static const struct counter device_counters[] = {
	{ DEVICE(requests), "requests to the device, from any master" },
	{ DEVICE(replies), "its valid replies" },
	{ DEVICE(timeouts), "requests without a valid reply in time" },
	{ DEVICE(exceptions), "exception replies" },
	{ DEVICE(damaged), "requests whose reply came damaged" },
	{ DEVICE(late), "replies that no request was waiting for" },
	{ 0 },
};

/* Where the samples go, and the port's label in each. */
struct page {
	FILE *file;
	const char *port;
};

/* The samples of one metric, which must follow each other. */
struct family {
	FILE *file;
	const char *port;
	char name[64];
	const char *type, *help;
	bool begun;
};

static struct family gauge(struct page page, const char *name, const char *help)
{
	struct family family = { page.file, page.port, "", "gauge", help, false };

	snprintf(family.name, sizeof(family.name), "rtu_%s", name);
	return family;
}

static struct family total(struct page page, const char *owner, const struct counter *counter)
{
	struct family family = { page.file, page.port, "", "counter", counter->meaning, false };

	snprintf(family.name, sizeof(family.name), "rtu_%s_%s_total", owner, counter->name);
	return family;
}

/* Other bytes than printable ASCII show as \xNN, and so does what would need an escape. */
static void print_label(FILE *file, const char *name, const char *text)
{
	fprintf(file, "%s=\"", name);
	for (const uint8_t *byte = (const uint8_t *)text; *byte; byte++) {
		bool plain = isprint(*byte) && *byte != '"' && *byte != '\\';

		fprintf(file, plain ? "%c" : "\\\\x%02X", *byte);
	}
	fputc('"', file);
}

/* Leaves the list of labels open. */
static void begin_sample(struct family *family)
{
	if (!family->begun)
		fprintf(family->file, "# HELP %s %s\n# TYPE %s %s\n", family->name, family->help,
			family->name, family->type);
	family->begun = true;
	fprintf(family->file, "%s{", family->name);
	print_label(family->file, "port", family->port);
}

static void node_sample(struct family *family, const struct rtu_node *node,
			unsigned long long value)
{
	begin_sample(family);
	print_label(family->file, ",node", node->name);
	fprintf(family->file, "} %llu\n", value);
}

static void begin_device_sample(struct family *family, const struct rtu_device_info *device)
{
	begin_sample(family);
	fprintf(family->file, ",address=\"%u\"", device->address);
}

static void print_port(struct page page, const struct snapshot *port)
{
	for (const struct counter *counter = port_counters; counter->name; counter++) {
		struct family family = total(page, "port", counter);

		begin_sample(&family);
		fprintf(page.file, "} %llu\n", counter_value(counter, &port->counters));
	}
}

static void print_nodes(struct page page, const struct snapshot *port)
{
	const struct rtu_node *first = port->nodes.nodes, *end = first + port->nodes.count;
	struct family clients = gauge(page, "node_clients", "opens of the node");

	for (const struct counter *counter = node_counters; counter->name; counter++) {
		struct family family = total(page, "node", counter);

		for (const struct rtu_node *node = first; node < end; node++)
			node_sample(&family, node, counter_value(counter, node));
	}
	for (const struct rtu_node *node = first; node < end; node++)
		node_sample(&clients, node, node->clients);
}

static void print_device_counter(struct family family, const struct figures *figures,
				 const struct counter *counter)
{
	for (size_t i = 0; i < figures->count; i++) {
		begin_device_sample(&family, &figures->devices[i]);
		fprintf(family.file, "} %llu\n", counter_value(counter, &figures->devices[i]));
	}
}

static void print_states(struct family family, const struct figures *figures)
{
	for (size_t i = 0; i < figures->count; i++) {
		for (unsigned int health = 0; health <= RTU_HEALTH_ABSENT; health++) {
			begin_device_sample(&family, &figures->devices[i]);
			fprintf(family.file, ",state=\"%s\"} %d\n", health_name(health),
				figures->devices[i].health == health);
		}
	}
}

enum device_time { TIME_USUAL, TIME_WORST, TIME_UNHEARD };

static void print_times(struct family family, const struct figures *figures, enum device_time which)
{
	for (size_t i = 0; i < figures->count; i++) {
		const struct rtu_device_info *device = &figures->devices[i];
		const uint64_t times_us[] = {
			[TIME_USUAL] = device->usual_us,
			[TIME_WORST] = device->worst_us,
			[TIME_UNHEARD] = unheard_ms(figures, device) * 1000,
		};

		if (!device->heard_ns)
			continue;
		begin_device_sample(&family, device);
		fprintf(family.file, "} %.6f\n", (double)times_us[which] / 1e6);
	}
}

void print_metrics(FILE *file, const struct snapshot *port, const char *label)
{
	const struct figures *figures = &port->figures;
	struct page page = { file, label };

	print_port(page, port);
	print_nodes(page, port);
	for (const struct counter *counter = device_counters; counter->name; counter++)
		print_device_counter(total(page, "device", counter), figures, counter);
	print_states(gauge(page, "device_state", "1 for the state that it is in"), figures);
	print_times(gauge(page, "device_response_usual_seconds", "its usual response time"),
		    figures, TIME_USUAL);
	print_times(gauge(page, "device_response_worst_seconds", "its longest response time"),
		    figures, TIME_WORST);
	print_times(gauge(page, "device_unheard_seconds", "the time since its last reply"),
		    figures, TIME_UNHEARD);
}
