// SPDX-License-Identifier: GPL-2.0
/*
 * A named node as text: its name, and the keys of its profile.
 */
#include <grp.h>
#include <pwd.h>
#include <stdlib.h>
#include <string.h>

#include "config/keys.h"
#include "config/profile.h"

#define NAME_CHARACTERS	"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._-"
#define MODE_MAX	0777
#define MODE_DIGITS_MIN	3

/* A key's number is that of its bit among RTU_NODE_*. */
enum profile_key { ACCESS, ADDRESS, PRIORITY, SERVE, LINE, WRITE, OWNER, GROUP, MODE, KEY_COUNT };

static const struct section_key profile_keys[KEY_COUNT + 1] = {
	[ACCESS] = { "access", false },
	[ADDRESS] = { "address", true },
	[PRIORITY] = { "priority", false },
	[SERVE] = { "serve", true },
	[LINE] = { "line", false },
	[WRITE] = { "write", false },
	[OWNER] = { "owner", false },
	[GROUP] = { "group", false },
	[MODE] = { "mode", false },
};

static const char * const accesses[] = { "all", "read", NULL };
static const char * const priorities[] = { "normal", "high", "low", NULL };
static const char * const line_owners[] = { "auto", "client", "port", NULL };
static const char * const writes[] = { "auto", "wait", "queue", NULL };

int check_node_name(const char *name, struct why *why)
{
	size_t len = strlen(name);

	if (len && len < RTU_NAME_SIZE && strspn(name, NAME_CHARACTERS) == len)
		return 0;
	return refuse(why,
		      "a node's name is 1 to %d ASCII letters, digits, '.', '_' or '-', not '%.80s'",
		      RTU_NAME_SIZE - 1, name);
}

void profile_init(struct rtu_profile *profile)
{
	*profile = (struct rtu_profile){ .owner = RTU_AUTO, .group = RTU_AUTO, .mode = RTU_AUTO };
	memset(profile->address, 0xff, sizeof(profile->address));
}

void profile_make_whole(struct rtu_profile *profile)
{
	profile->mask = (1U << KEY_COUNT) - 1;
}

unsigned int served_by_both(const struct rtu_profile *one, const struct rtu_profile *other)
{
	for (unsigned int address = 1; address < ADDRESSES; address++)
		if (rtu_address_has(one->serve, address) && rtu_address_has(other->serve, address))
			return address;
	return 0;
}

static bool is_word(const char *value, const char *word)
{
	return take_word(&value, word) && !*value;
}

static int set_choice(enum profile_key key, const char *value, const char * const *choices,
		      uint8_t *field, struct why *why)
{
	uint32_t choice;

	if (parse_choice(profile_keys[key].name, value, choices, &choice, why))
		return -1;
	*field = choice;
	return 0;
}

static int set_serve(const char *value, uint8_t *serve, struct why *why)
{
	if (is_word(value, "none")) {
		memset(serve, 0, RTU_ADDRESS_SET_SIZE);
		return 0;
	}
	if (parse_addresses(value, serve, why) || rtu_address_has(serve, 0))
		return refuse(why,
			      "serve must be none or like 1,5,10-20, from 1 to 255, not '%.40s'",
			      value);
	return 0;
}

static int set_id(enum profile_key key, const char *value, uint32_t *id, struct why *why)
{
	const struct passwd *user;
	const struct group *group;

	if (is_word(value, "auto")) {
		*id = RTU_AUTO;
		return 0;
	}
	user = key == OWNER ? getpwnam(value) : NULL;
	group = key == GROUP ? getgrnam(value) : NULL;
	if (user || group) {
		*id = user ? user->pw_uid : group->gr_gid;
		return 0;
	}
	/* Decimal only: parse_number() would take a mistyped name such as "beh" for hex. */
	if (!value[strspn(value, "0123456789")] &&
	    !parse_number(profile_keys[key].name, value, 0, RTU_AUTO - 1, id, why))
		return 0;
	return refuse(why, "there is no %s '%.40s'; %s must be a name, a number or auto",
		      key == OWNER ? "user" : "group", value, profile_keys[key].name);
}

static int set_mode(const char *value, uint32_t *mode, struct why *why)
{
	size_t digits = strspn(value, "01234567");
	unsigned long bits = strtoul(value, NULL, 8);

	if (is_word(value, "auto"))
		*mode = RTU_AUTO;
	else if (digits >= MODE_DIGITS_MIN && !value[digits] && bits <= MODE_MAX)
		*mode = bits;
	else
		return refuse(why, "a node's mode must be auto or octal like 0660, not '%.40s'",
			      value);
	return 0;
}

static int set_key(struct rtu_profile *profile, enum profile_key key, const char *value,
		   struct why *why)
{
	profile->mask |= 1U << key;
	switch (key) {
	case ACCESS:
		return set_choice(key, value, accesses, &profile->access, why);
	case ADDRESS:
		return parse_addresses(value, profile->address, why);
	case PRIORITY:
		return set_choice(key, value, priorities, &profile->priority, why);
	case SERVE:
		return set_serve(value, profile->serve, why);
	case LINE:
		return set_choice(key, value, line_owners, &profile->line, why);
	case WRITE:
		return set_choice(key, value, writes, &profile->write, why);
	case OWNER:
		return set_id(key, value, &profile->owner, why);
	case GROUP:
		return set_id(key, value, &profile->group, why);
	default:
		return set_mode(value, &profile->mode, why);
	}
}

static const char *number_text(uint32_t number, bool octal, char *buffer)
{
	if (number == RTU_AUTO)
		return "auto";
	sprintf(buffer, octal ? "%04o" : "%u", number);
	return buffer;
}

/* The value as set_key() takes it. buffer has room for ADDRESSES_TEXT_SIZE. */
static const char *text_of(const struct rtu_profile *profile, enum profile_key key, char *buffer)
{
	switch (key) {
	case ACCESS:
		return choice_name(accesses, profile->access);
	case ADDRESS:
		return format_exact_addresses(profile->address, buffer);
	case PRIORITY:
		return choice_name(priorities, profile->priority);
	case SERVE:
		return format_exact_addresses(profile->serve, buffer);
	case LINE:
		return choice_name(line_owners, profile->line);
	case WRITE:
		return choice_name(writes, profile->write);
	case OWNER:
		return number_text(profile->owner, false, buffer);
	case GROUP:
		return number_text(profile->group, false, buffer);
	default:
		return number_text(profile->mode, true, buffer);
	}
}

void profile_print(FILE *file, const struct rtu_profile *profile, const char *separator)
{
	char buffer[ADDRESSES_TEXT_SIZE], default_buffer[ADDRESSES_TEXT_SIZE];
	struct rtu_profile defaults;

	profile_init(&defaults);
	for (enum profile_key key = 0; key < KEY_COUNT; key++) {
		const char *text = text_of(profile, key, buffer);

		if (strcmp(text, text_of(&defaults, key, default_buffer)) != 0)
			fprintf(file, "%s%s=%s", separator, profile_keys[key].name, text);
	}
}

void profile_out(struct out *out, const struct rtu_profile *profile)
{
	char buffer[ADDRESSES_TEXT_SIZE];

	for (enum profile_key key = 0; key < KEY_COUNT; key++)
		out_string(out, profile_keys[key].name, text_of(profile, key, buffer));
}

static int begin_node(struct config *config, const char *name, struct why *why)
{
	struct node_config *node = &config->nodes[config->node_count];

	if (check_node_name(name, why))
		return -1;
	for (const struct node_config *other = config->nodes; other < node; other++)
		if (!strcmp(other->name, name))
			return refuse(why, "there are two sections for node %s; join them", name);
	if (config->node_count == FILE_NODES_MAX)
		return refuse(why, "a port's file lists at most %d nodes", FILE_NODES_MAX);
	snprintf(node->name, sizeof(node->name), "%s", name);
	profile_init(&node->profile);
	config->node_count++;
	return 0;
}

static int set_in_node(struct config *config, unsigned int key, const char *value, struct why *why)
{
	struct node_config *node = &config->nodes[config->node_count - 1];

	if (set_key(&node->profile, key, value, why))
		return -1;
	for (const struct node_config *other = config->nodes; other < node; other++) {
		unsigned int address = served_by_both(&other->profile, &node->profile);

		if (address)
			return refuse(why,
				      "node %s already serves address %u; an address has one server",
				      other->name, address);
	}
	return 0;
}

static void print_nodes(FILE *file, const struct config *config)
{
	for (size_t i = 0; i < config->node_count; i++) {
		fprintf(file, "\n[node %s]", config->nodes[i].name);
		profile_print(file, &config->nodes[i].profile, "\n");
		fputc('\n', file);
	}
}

static void out_nodes(struct out *out, const struct config *config)
{
	if (!config->node_count)
		return;
	out_list(out, "nodes");
	for (size_t i = 0; i < config->node_count; i++) {
		out_object(out, NULL);
		out_string(out, "name", config->nodes[i].name);
		profile_out(out, &config->nodes[i].profile);
		out_end_object(out);
	}
	out_end_list(out);
}

const struct section node_section = {
	.word = "node",
	.operand = "NAME",
	.keys = profile_keys,
	.begin = begin_node,
	.set = set_in_node,
	.print = print_nodes,
	.out = out_nodes,
};
