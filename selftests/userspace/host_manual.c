// SPDX-License-Identifier: GPL-2.0
/*
 * The help, the completion, the manual pages and the manual say what the source does.
 *
 * Each verb's table is the one list of its options. The tables in rtuctl/config are the
 * one list of keys, and the module has the defaults of a port's settings.
 */
#include "config/keys.h"
#include "config/pace.h"

#define u8	__u8
#include "../../kernel/framer/settings.h"
#include "test.h"

#define MAN		TOP "/userspace/man/"
#define RST		TOP "/Documentation/"
#define CHECK_FILE	"rtuctl attach /dev/x --check --config /dev/stdin"
#define COMPLETE \
	"bash -c '. " TOP "/userspace/rtuctl/completion.bash; COMP_WORDS=(rtuctl \"$@\");" \
	"COMP_CWORD=$#; _rtuctl; echo \"${COMPREPLY[@]}\"' - "

/* These commands print an entry for each key: a line "KEY=DEFAULT", and then any text. */
#define HELP_ENTRIES(verb) \
	"rtuctl help " verb " | sed -En 's/^  ([a-z0-9_]+=[^ ]+).*/\\1/p'"
#define MAN_ENTRIES(from, to) \
	"sed -En '/^.SH " from "/,/^.SH " to "/s/^.BR ([a-z0-9_]+) =/\\1=/p' " MAN "rtu-port.5"
#define RST_ENTRIES(page) \
	"sed -n '/^Key  *Default/{n;:row;n;/^=/b;p;b row}' " RST page " | tr -d '`' |" \
	"sed -zE 's/\\n +/ /g' | sed -E 's/ +/=/'"

/* A kind of keys, and where it is described. */
struct subject {
	const char *heading;	/* of its section in a port's file */
	const char *completion;	/* the words in front of a key */
	const char *documents[3];
};

static const struct subject port = {
	"", "attach /dev/x",
	{
		HELP_ENTRIES("set") ";" HELP_ENTRIES("attach"),
		MAN_ENTRIES("THE LINE", "NAMED") " | grep -v ^version=",
		RST_ENTRIES("settings.rst"),
	},
};

static const struct subject node = {
	"[node a]", "node add /dev/x a",
	{ HELP_ENTRIES("node"), MAN_ENTRIES("NAMED", "THE PACE"), RST_ENTRIES("nodes.rst") },
};

static const struct subject device = {
	"[device 1]", "device /dev/x 1",
	{ HELP_ENTRIES("device"), MAN_ENTRIES("THE PACE", "EXAMPLE"), RST_ENTRIES("devices.rst") },
};

/* Each document names the choices that rtuctl lists when it refuses another word. */
static void check_choices(struct __test_metadata *_metadata, const struct subject *subject,
			  const char *key)
{
	static struct command choices;
	char *rest = choices.out, *choice;

	run(&choices, "printf '%s\\n%s=?' | " CHECK_FILE " 2>&1 | sed -En '%s' | grep -oE '\\w+'",
	    subject->heading, key, "s/.* must be ((\\w+, )*\\w+) or (\\w+), not .*/\\1, \\3/p");
	while ((choice = strsep(&rest, "\n")) && *choice) {
		for (size_t i = 0; i < ARRAY_SIZE(subject->documents); i++) {
			EXPECT_RUN(0, "{ %s; } | grep ^%s= | grep -w %s", subject->documents[i],
				   key, choice)
				TH_LOG("%s=%s is not in: %s", key, choice, subject->documents[i]);
		}
	}
}

/* @defaults has a line KEY=DEFAULT for each key that the source knows. */
static void check_keys(struct __test_metadata *_metadata, const struct subject *subject,
		       char *defaults)
{
	static struct command expected;
	char *line;

	ASSERT_EQ(0, run(&expected, "printf '%s' | sort", defaults));
	for (size_t i = 0; i < ARRAY_SIZE(subject->documents); i++) {
		EXPECT_RUN(0, "{ %s; } | grep -oE '^\\w+=\\w+' | sort", subject->documents[i]);
		EXPECT_STREQ(expected.out, last.out);
	}

	ASSERT_EQ(0, run(&expected, "printf '%s' | sed 's/=.*/=/' | sort", defaults));
	EXPECT_RUN(0, COMPLETE "%s '' | xargs -n 1 | sort", subject->completion);
	EXPECT_STREQ(expected.out, last.out);

	while ((line = strsep(&defaults, "\n")) && *line)
		check_choices(_metadata, subject, strsep(&line, "="));
}

TEST(the_keys_of_a_port_are_described_as_they_are)
{
	static struct config config;
	char defaults[1024];
	FILE *file = fmemopen(defaults, sizeof(defaults), "w");

	config_init(&config);
	rtu_settings_init(&config.settings);
	for (const struct key *key = keys; key->name; key++) {
		if (key->type == KEY_PATH)
			continue;
		fprintf(file, "%s=", key->name);
		key_print(file, key, &config);
		fputc('\n', file);
	}
	fclose(file);
	check_keys(_metadata, &port, defaults);
}

TEST(the_keys_of_a_node_are_described_as_they_are)
{
	static struct command defaults;

	ASSERT_EQ(0, run(&defaults, "echo '%s' | " CHECK_FILE " --json | %s", node.heading,
			 "sed 's/.*\"name\": \"a\", //' | tr -d '\" ]}' | tr :, '=\\n'"));
	check_keys(_metadata, &node, defaults.out);
}

/* A device starts without any pace. */
TEST(the_keys_of_a_device_are_described_as_they_are)
{
	char defaults[256];
	FILE *file = fmemopen(defaults, sizeof(defaults), "w");

	for (const struct section_key *key = device_section.keys; key->name; key++)
		fprintf(file, "%s=0\n", key->name);
	fclose(file);
	check_keys(_metadata, &device, defaults);
}

TEST(the_manual_page_is_made_from_the_help)
{
	char *scratch = enter_scratch();

	EXPECT_RUN(0, "cp " MAN "rtuctl.1 fresh && " MAN "refresh rtuctl fresh");
	EXPECT_RUN(0, "diff " MAN "rtuctl.1 fresh >&2")
		TH_LOG("run: make -C userspace man");
	leave_scratch(scratch);
}

TEST(the_manual_pages_render_without_warnings)
{
	EXPECT_RUN(0, "LC_ALL=C man --warnings=w -l " MAN "rtuctl.1 " MAN "rtu-port.5");
	EXPECT_STREQ("", last.err);
	EXPECT_HAS(last.out, "--frames-only");
}

TEST(every_option_is_completed)
{
	static struct command verbs, options;
	char *rest = verbs.out, *verb;

	ASSERT_EQ(0, run(&verbs, COMPLETE "''"));
	EXPECT_HAS(verbs.out, "attach detach status");
	while ((verb = strsep(&rest, "\n ")) && *verb) {
		ASSERT_EQ(0, run(&options, "rtuctl %s -h | sed -En '%s' | xargs", verb,
				 "s/^  (-.,)? +(--[^ ]*).*/\\2/p"));
		EXPECT_HAS(options.out, "--json --help");
		EXPECT_RUN(0, COMPLETE "%s --", verb);
		EXPECT_STREQ(options.out, last.out);
	}
}

TEST(completion_follows_the_operands)
{
	static const char * const cases[][2] = {
		{ "s", "status set send scan\n" },
		{ "write -t 50 /dev/x 1 ''", "coils holding\n" },
		{ "write --multiple /dev/x 1 ''", "coils holding\n" },
		{ "read /dev/x --order c", "cdab\n" },
		{ "set /dev/x echo = on role =", "any master slave\n" },
		{ "set /dev/x baud = 9", "9600\n" },
		{ "get /dev/x tu", "tune turnaround_ms\n" },
		{ "attach --parity e", "even\n" },
		{ "attach -s ''", "1 2\n" },
		{ "attach --stop-bits ''", "1 2\n" },
		{ "attach --rs485 = o", "on off\n" },
		{ "attach -c " MAN "rtuc", MAN "rtuctl.1\n" },
		{ "node add /dev/x name mode =", "auto 0600 0660 0666\n" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		EXPECT_RUN(0, COMPLETE "%s", cases[i][0]);
		EXPECT_STREQ(cases[i][1], last.out);
	}
}

/* A fixed time is a macro whose name ends in its unit. The design page names each. */
TEST(the_design_page_lists_every_timer)
{
	static struct command defined;

	ASSERT_EQ(0, run(&defined, "grep -rhoP --exclude-dir=tests '%s' " TOP "/kernel | sort -u",
			 "^#define \\K\\w+_[NUM]S(?=\\s)"));
	EXPECT_HAS(defined.out, "PATIENCE_NS");
	EXPECT_RUN(0, "grep -oP '%s' " RST "design.rst | sort -u", "``\\K[A-Z0-9_]+_[NUM]S(?=``)");
	EXPECT_STREQ(defined.out, last.out);
}

int main(int argc, char **argv)
{
	char path[8192];

	/* The build with sanitizers. */
	snprintf(path, sizeof(path), HOST_BIN ":%s", getenv("PATH"));
	setenv("PATH", path, 1);
	return test_harness_run(argc, argv);
}
