// SPDX-License-Identifier: GPL-2.0
/*
 * A verb's command line. Options may stand anywhere. getopt_long() would take
 * negative values for options, and abbreviations that a new option could break.
 */
#include <ctype.h>
#include <string.h>

#include "cli/verb.h"

/* Tells whether arg names the option, and finds the value that is joined to it. */
static bool names(const char *arg, const struct verb_option *known, const char **joined)
{
	size_t len = strlen(known->name);

	if (arg[1] != '-') {
		*joined = arg[2] ? arg + 2 : NULL;
		return arg[1] == known->letter;
	}
	if (strncmp(arg + 2, known->name, len) != 0)
		return false;
	*joined = arg[2 + len] ? arg + 3 + len : NULL;
	return !arg[2 + len] || arg[2 + len] == '=';
}

static bool is_state(const char *arg)
{
	return arg && (!strcasecmp(arg, "on") || !strcasecmp(arg, "off") ||
		       !strcasecmp(arg, "keep"));
}

static bool is_operand(const char *arg)
{
	return arg[0] != '-' || !arg[1] || isdigit((unsigned char)arg[arg[1] == '.' ? 2 : 1]);
}

/* Gives the number of arguments that the option took, or -1. */
static int take_option(struct call *call, char **args, struct why *why)
{
	const struct verb_option *options = call->verb->options;
	const char *joined;

	for (size_t i = 0; i < OPTIONS_MAX && options[i].name; i++) {
		if (!names(args[0], &options[i], &joined))
			continue;
		if (!options[i].argument) {
			call->values[i] = "on";
			return joined ? refuse(why, "--%s takes no value", options[i].name) : 1;
		}
		if (!joined && !strcmp(options[i].argument, ON_OR_OFF) && !is_state(args[1])) {
			call->values[i] = "on";
			return 1;
		}
		call->values[i] = joined ? joined : args[1];
		if (!call->values[i])
			return refuse(why, "--%s needs a value", options[i].name);
		return joined ? 1 : 2;
	}
	return refuse(why, "unknown option '%.40s'; see: rtuctl %s --help", args[0],
		      call->verb->name);
}

static bool is_json(const char *arg)
{
	return !strcmp(arg, "--json") || !strcmp(arg, "-j");
}

/* For a command line that cannot be parsed to its end. */
bool options_want_json(char * const *args)
{
	for (; *args && strcmp(*args, "--") != 0; args++)
		if (is_json(*args))
			return true;
	return false;
}

/* args ends with NULL. The operands are gathered at its start. */
int options_parse(struct call *call, char **args, struct why *why)
{
	const struct verb *verb = call->verb;
	bool only_operands = false;

	call->operands = args;
	for (int taken; *args; args += taken) {
		char *arg = *args;

		taken = 1;
		if (only_operands || is_operand(arg))
			call->operands[call->count++] = arg;
		else if (!strcmp(arg, "--"))
			only_operands = true;
		else if (is_json(arg))
			call->out.json = true;
		else if (!strcmp(arg, "--help") || !strcmp(arg, "-h"))
			call->help = true;
		else
			taken = take_option(call, args, why);
		if (taken < 0) {
			call->out.json |= options_want_json(args);
			return -1;
		}
	}
	if (!call->help && (call->count < verb->min_operands ||
			    (verb->max_operands != ANY_NUMBER && call->count > verb->max_operands)))
		return refuse(why, "usage: rtuctl %s %s", verb->name, verb->operands);
	return 0;
}

/* NULL if the option was not given, and "on" for a switch that was. */
const char *option(const struct call *call, const char *name)
{
	for (size_t i = 0; i < OPTIONS_MAX && call->verb->options[i].name; i++)
		if (!strcmp(call->verb->options[i].name, name))
			return call->values[i];
	return NULL;
}

/* Leaves number alone if the option was not given. */
int option_number(const struct call *call, const char *name, uint32_t min, uint32_t max,
		  uint32_t *number, struct why *why)
{
	const char *value = option(call, name);

	if (value && parse_number(name, value, min, max, number, why))
		return refuse(why, "--%s", why->text);
	return 0;
}

int operands_hex(const struct call *call, int first, struct hex *hex, struct why *why)
{
	hex->len = 0;
	for (int i = first; i < call->count; i++)
		if (parse_hex(call->operands[i], hex, why))
			return -1;
	return hex->len ? 0 : refuse(why, "there are no bytes; write them like 01 03 00 2A");
}
