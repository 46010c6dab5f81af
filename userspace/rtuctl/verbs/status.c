// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl status: the counters, and what they point to.
 */
#include <errno.h>
#include <string.h>

#include "cli/verb.h"
#include "monitor/counters.h"
#include "monitor/diagnose.h"
#include "monitor/sender.h"
#include "monitor/sickness.h"
#include "monitor/tuning.h"
#include "port/describe.h"

#define FACE_WIDTH	10

static bool always_shown(const struct counter *counter)
{
	return counter->offset == offsetof(struct rtu_counters, rx_frames) ||
	       counter->offset == offsetof(struct rtu_counters, tx_frames);
}

static void name_face(const struct snapshot *snapshot, const struct rtu_user *user, char *text)
{
	name_way(&snapshot->info, user->face, node_table_find(&snapshot->nodes, user->node), text);
}

/* Of the time since the user came. */
static double bus_percent(const struct rtu_user *user)
{
	if (user->bus_ns >= user->age_ns)
		return user->bus_ns ? 100 : 0;
	return 100 * (double)user->bus_ns / (double)user->age_ns;
}

/* A line of its own is no fault, but it explains the timeouts of a client that is set wrong. */
static void print_own_line(const struct snapshot *snapshot, const struct rtu_user *user)
{
	bool differs = user->baud || user->data_bits;
	char text[PORT_TEXT_SIZE];

	if (differs && node_table_lends_line(&snapshot->nodes, user->node))
		printf(" (sends at %s)", describe_user_line(user, &snapshot->info, text));
}

static void print_users(const struct snapshot *snapshot)
{
	char face[PORT_TEXT_SIZE];
	int width = FACE_WIDTH;

	for (size_t i = 0; i < snapshot->user_count; i++) {
		name_face(snapshot, &snapshot->users[i], face);
		if ((int)strlen(face) > width)
			width = (int)strlen(face);
	}
	if (snapshot->user_count)
		printf("  %-*s   REQUESTS   TIMEOUTS    BUS     PID PROGRAM\n", width, "THROUGH");
	for (size_t i = 0; i < snapshot->user_count; i++) {
		const struct rtu_user *user = &snapshot->users[i];
		const char *name = snapshot->user_programs[i].name;

		name_face(snapshot, user, face);
		printf("  %-*s %10llu %10llu %5.1f%% %7d ", width, face,
		       (unsigned long long)user->requests, (unsigned long long)user->timeouts,
		       bus_percent(user), user->pid);
		print_escaped(stdout, *name ? name : "-");
		print_own_line(snapshot, user);
		putchar('\n');
	}
}

static void out_users(struct out *out, const struct snapshot *snapshot)
{
	char face[PORT_TEXT_SIZE];

	out_list(out, "users");
	for (size_t i = 0; i < snapshot->user_count; i++) {
		const struct rtu_user *user = &snapshot->users[i];

		name_face(snapshot, user, face);
		out_object(out, NULL);
		out_string(out, "through", face);
		out_number(out, "pid", user->pid);
		out_string(out, "program", snapshot->user_programs[i].name);
		out_number(out, "requests", user->requests);
		out_number(out, "timeouts", user->timeouts);
		out_literal(out, "bus_percent", "%.1f", bus_percent(user));
		if (user->baud)
			out_number(out, "baud", user->baud);
		if (user->data_bits) {
			out_number(out, "data_bits", user->data_bits);
			out_string(out, "parity", parity_name((char)user->parity));
			out_number(out, "stop_bits", user->stop_bits);
		}
		out_end_object(out);
	}
	out_end_list(out);
}

static void print_text(const struct snapshot *snapshot, bool all)
{
	const struct fault *fault = NULL;
	char text[FAULT_TEXT_SIZE];

	printf("%s, %s%s\n", describe_port(&snapshot->info, text),
	       snapshot->settings.mode == RTU_MODE_STRICT ? "strict" : "adaptive",
	       snapshot->settings.listen_only ? ", listening only" : "");
	for (const struct counter *counter = port_counters; counter->name; counter++) {
		unsigned long long value = counter_value(counter, &snapshot->counters);

		if (value || all || always_shown(counter))
			printf("  %-15s %10llu  %s\n", counter->name, value, counter->meaning);
	}
	print_users(snapshot);
	node_table_print(&snapshot->nodes, "  ");
	tuning_print(stdout, snapshot);
	print_sick_devices(snapshot);
	while ((fault = diagnose(snapshot, fault))) {
		fputs("Likely cause: ", stdout);
		print_escaped(stdout, fault_symptom(fault, snapshot, text));
		printf(".\n  Cure: %s.\n", fault_cure(fault, snapshot, text));
	}
	if (!diagnose(snapshot, NULL))
		puts(verdict(snapshot));
}

static void out_addresses(struct out *out, const char *key, const struct snapshot *snapshot,
			  sickness_test *has_sickness)
{
	out_list(out, key);
	for (unsigned int address = 1; address < ADDRESSES; address++)
		if (has_sickness(snapshot, address))
			out_number(out, NULL, address);
	out_end_list(out);
}

static void print_json(struct out *out, const struct snapshot *snapshot)
{
	const struct fault *fault = NULL;
	char text[FAULT_TEXT_SIZE];

	out_object(out, NULL);
	out_port(out, &snapshot->info);
	out_string(out, "mode", snapshot->settings.mode == RTU_MODE_STRICT ? "strict" : "adaptive");
	out_bool(out, "listen_only", snapshot->settings.listen_only);
	tuning_out(out, snapshot);
	out_users(out, snapshot);
	node_table_out(out, "nodes", &snapshot->nodes);
	out_addresses(out, "silent", snapshot, device_is_silent);
	out_addresses(out, "sick", snapshot, device_is_sick);
	figures_out(out, &snapshot->figures);
	out_object(out, "counters");
	for (const struct counter *counter = port_counters; counter->name; counter++)
		out_number(out, counter->name, counter_value(counter, &snapshot->counters));
	out_end_object(out);
	out_list(out, "diagnosis");
	while ((fault = diagnose(snapshot, fault))) {
		out_object(out, NULL);
		out_string(out, "cause", fault->cause);
		out_string(out, "symptom", fault_symptom(fault, snapshot, text));
		out_string(out, "cure", fault_cure(fault, snapshot, text));
		out_end_object(out);
	}
	out_end_list(out);
	out_end_object(out);
}

/* Fails as librtu does. */
static int show(struct call *call, const char *path)
{
	static struct snapshot snapshot;

	if (snapshot_take(&snapshot, path))
		return -1;
	if (call->out.json)
		print_json(&call->out, &snapshot);
	else
		print_text(&snapshot, option(call, "all"));
	return 0;
}

/* A port that cannot be shown keeps its place in the list, and hides no other. */
static int show_listed(struct call *call, unsigned int index)
{
	struct out *out = &call->out;
	int error, status;
	char node[32];

	snprintf(node, sizeof(node), "/dev/rtu%u", index);
	if (!show(call, node))
		return STATUS_OK;
	error = errno == ENOENT ? ENODEV : errno;
	if (out->json) {
		out_object(out, NULL);
		out_string(out, "node", node);
	}
	errno = error;
	status = fail_port(call, node);
	if (out->json)
		out_end_object(out);
	return status;
}

static void show_portless_nodes(struct out *out)
{
	static struct node_table table;

	node_table_take(&table);
	node_table_keep(&table, RTU_AUTO);
	if (!table.count)
		return;
	if (out->json) {
		node_table_out(out, "portless_nodes", &table);
		return;
	}
	puts("\nThese nodes wait for their port; its service or rtuctl node add binds them:");
	node_table_print(&table, "  ");
}

static int show_all(struct call *call)
{
	unsigned int indexes[RTU_PORTS_MAX];
	int count = rtu_list(indexes, RTU_PORTS_MAX);
	struct out *out = &call->out;
	int status = STATUS_OK;

	if (count < 0)
		return fail(call, STATUS_FAILURE, "cannot list the ports: %s", strerror(errno));
	if (out->json) {
		out_object(out, NULL);
		out_list(out, "ports");
	} else if (!count) {
		puts("No port is attached; run: rtuctl attach PORT");
	}
	for (int i = 0; i < count; i++) {
		int result;

		if (i && !out->json)
			putchar('\n');
		result = show_listed(call, indexes[i]);
		if (result)
			status = result;
	}
	if (out->json)
		out_end_list(out);
	show_portless_nodes(out);
	if (out->json)
		out_end_object(out);
	return status;
}

static int status(struct call *call)
{
	if (!call->count)
		return show_all(call);
	return show(call, call->operands[0]) ? fail_port(call, call->operands[0]) : STATUS_OK;
}

const struct verb status_verb = {
	.name = "status",
	.operands = "[PORT]",
	.max_operands = 1,
	.summary = "Show the counters, who uses the bus, and the likely cause of faults",
	.details = "Without PORT it shows every attached port. Counters run from attaching.\n",
	.options = {
		{ "all", 'a', NULL, "show the counters that are 0 too" },
	},
	.run = status,
};
