// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl get: the settings in force.
 */
#include <string.h>

#include "cli/verb.h"
#include "port/describe.h"

struct listing {
	const struct key *keys[KEYS_MAX];
	size_t count;
	struct config given, in_force;
};

static int choose_keys(const struct call *call, struct listing *listing, struct why *why)
{
	for (const struct key *key = keys; call->count == 1 && key->name; key++)
		if (key->mask)
			listing->keys[listing->count++] = key;
	for (int i = 1; i < call->count; i++) {
		const char *name = call->operands[i];
		const struct key *key = key_find(name, strlen(name), true, why);

		if (!key)
			return -1;
		for (size_t at = 0; at < listing->count; at++)
			if (listing->keys[at] == key)
				return refuse(why, "%s is given twice", key->name);
		listing->keys[listing->count++] = key;
	}
	return 0;
}

static void print_text(const struct listing *listing, bool bare)
{
	for (size_t i = 0; i < listing->count; i++) {
		const struct key *key = listing->keys[i];

		if (!bare)
			printf("%s=", key->name);
		key_print(stdout, key, &listing->in_force);
		puts(!bare && key_is_auto(key, &listing->given) ? " (auto)" : "");
	}
}

static void print_json(struct out *out, const struct listing *listing)
{
	out_object(out, NULL);
	for (size_t i = 0; i < listing->count; i++)
		key_out(out, listing->keys[i], &listing->in_force);
	out_list(out, "auto");
	for (size_t i = 0; i < listing->count; i++)
		if (key_is_auto(listing->keys[i], &listing->given))
			out_string(out, NULL, listing->keys[i]->name);
	out_end_list(out);
	out_end_object(out);
}

static int get(struct call *call)
{
	struct listing listing = { 0 };
	struct rtu_port *port;
	struct rtu_info info;
	struct why why;
	bool failed;

	if (choose_keys(call, &listing, &why))
		return fail_usage(call, &why);
	port = rtu_open(call->operands[0], O_RDONLY);
	failed = !port || rtu_get_settings(port, &listing.given.settings) ||
		 rtu_get_info(port, &info);
	rtu_close(port);
	if (failed)
		return fail_port(call, call->operands[0]);

	listing.given.line = line_of(&info);
	listing.in_force = listing.given;
	for (size_t i = 0; i < listing.count; i++)
		key_resolve(listing.keys[i], &listing.in_force, &info);
	if (call->out.json)
		print_json(&call->out, &listing);
	else
		print_text(&listing, call->count > 1);
	return STATUS_OK;
}

const struct verb get_verb = {
	.name = "get",
	.operands = "PORT [KEY...]",
	.min_operands = 1,
	.max_operands = ANY_NUMBER,
	.summary = "Show the settings in force",
	.details = "Times that follow the baud rate are marked (auto). With keys, it prints just\n"
		   "their values, one a line. rtuctl set --help lists the keys.\n",
	.run = get,
};
