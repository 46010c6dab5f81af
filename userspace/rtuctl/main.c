// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl: attach, inspect and use Modbus RTU ports.
 */
#include <string.h>

#include "cli/verb.h"

static const struct verb * const verbs[] = {
	&attach_verb, &detach_verb, &status_verb, &device_verb, &get_verb, &set_verb, &node_verb,
	&dump_verb, &top_verb, &registers_verb, &mirror_verb, &read_verb, &write_verb, &send_verb,
	&scan_verb, &crc_verb, &udev_verb,
};

static void print_overview(FILE *file)
{
	fputs("Usage: rtuctl VERB [OPTION...] [OPERAND...]\n"
	      "Attach, inspect and use Modbus RTU ports.\n\n", file);
	for (size_t i = 0; i < ARRAY_SIZE(verbs); i++)
		fprintf(file, "  %-10s %s\n", verbs[i]->name, verbs[i]->summary);
	fputs("\nPORT is a tty, /dev/rtuN, /dev/ttyRTUN, a named node or a symlink to one.\n"
	      "Every verb takes --json and --help; rtuctl --version gives the version.\n\n"
	      "Exit status: 0 done, 1 other failure, 2 bad usage or impossible request,\n"
	      "3 port not available, 4 no reply, 5 exception, 6 wrong reply or CRC,\n"
	      "7 could not send.\n", file);
}

static void print_option(const struct verb_option *known)
{
	char letter[] = { '-', known->letter, ',', '\0' };
	int width;

	width = printf("  %-3s --%s %s", known->letter ? letter : "", known->name,
		       known->argument ? known->argument : "");
	printf("%*s%s\n", 30 - width, "", known->help);
}

static void print_help(const struct verb *verb)
{
	static const struct verb_option json = { "json", 'j', NULL, "print JSON" };
	static const struct verb_option help = { "help", 'h', NULL, "print this help" };

	printf("Usage: rtuctl %s [OPTION...] %s\n%s.\n\n%s\n", verb->name, verb->operands,
	       verb->summary, verb->details);
	for (size_t i = 0; i < OPTIONS_MAX && verb->options[i].name; i++)
		print_option(&verb->options[i]);
	print_option(&json);
	print_option(&help);
}

static bool is_either(const char *arg, const char *one, const char *other)
{
	return !strcmp(arg, one) || !strcmp(arg, other);
}

static int run_verb(struct call *call, char **args)
{
	struct why why;

	for (size_t i = 0; i < ARRAY_SIZE(verbs); i++)
		if (!strcmp(args[0], verbs[i]->name))
			call->verb = verbs[i];
	if (!call->verb) {
		call->out.json |= options_want_json(args);
		return fail(call, STATUS_USAGE, "unknown verb '%.40s'; see: rtuctl --help",
			    args[0]);
	}
	if (options_parse(call, args + 1, &why))
		return fail_usage(call, &why);
	if (!call->help)
		return call->verb->run(call);
	print_help(call->verb);
	return STATUS_OK;
}

static int run(struct call *call, char **args)
{
	for (; *args; args++) {
		if (is_either(*args, "--version", "-V")) {
			printf("rtuctl %s\n", rtu_version());
			return STATUS_OK;
		}
		if (is_either(*args, "--json", "-j"))
			call->out.json = true;
		else if (is_either(*args, "--help", "-h") || !strcmp(*args, "help"))
			call->help = true;
		else
			return run_verb(call, args);
	}
	print_overview(call->help ? stdout : stderr);
	return call->help ? STATUS_OK : STATUS_USAGE;
}

int main(int argc, char **argv)
{
	struct call call = { .out.file = stdout };
	int status;

	/* One write for each message, so that those of several processes do not mix. */
	setvbuf(stderr, NULL, _IOLBF, 0);
	status = run(&call, argc ? argv + 1 : argv);
	return status ? status : flush_output(&call, stdout, "standard output");
}
