// SPDX-License-Identifier: GPL-2.0
/*
 * The configuration file, as different people and editors write it.
 */
#include "config/config.h"

#include "test.h"

#define PLAIN	"port=/dev/ttyUSB0\nbaud=9600\nrole=master\n"

static struct config config;
static struct why why;

static int parse(const void *bytes, size_t len)
{
	config_init(&config);
	return config_parse(bytes, len, &config, &why);
}

static bool is_plain(void)
{
	return !strcmp(config.port, "/dev/ttyUSB0") && config.line.baud == 9600 &&
	       config.line.parity == PARITY_EVEN && config.settings.mask == RTU_SET_ROLE &&
	       config.settings.role == RTU_ROLE_MASTER;
}

TEST(every_spelling_reads_the_same)
{
	static const char * const files[] = {
		PLAIN,
		"version=1\n" PLAIN,
		"\xef\xbb\xbf" PLAIN,
		PLAIN "\x1a",
		"port=/dev/ttyUSB0;\nbaud=9600,\nrole='master';",
		"port=/dev/ttyUSB0 ; 2 meters\nbaud=9600 ; baud=19200\nrole=master",
		"port=/dev/ttyUSB0\r\nbaud=9600\r\nrole=master",
		"port=/dev/ttyUSB0\rbaud=9600\rrole=master\r",
		"\n  port = /dev/ttyUSB0 \t\n\n\tbaud\t=\t9600\nrole\302\240=\302\240master\302\240",
		"port=\"/dev/ttyUSB0\"\n'baud' = '9600' # old\nrole=\342\200\234master\342\200\235",
		"PORT=/dev/ttyUSB0\nBaud=9600\nROLE=Master\n",
		"# Z\344hler=1\n; x\nport=/dev/ttyUSB0 # it's left\nbaud=9600 ; x=y\nrole=master",
	};

	for (size_t i = 0; i < ARRAY_SIZE(files); i++) {
		EXPECT_EQ(0, parse(files[i], strlen(files[i])))
			TH_LOG("file %zu: %s", i, why.text);
		EXPECT_TRUE(is_plain());
	}
}

TEST(utf16_reads_the_same_in_either_order)
{
	for (int high = 0; high < 2; high++) {
		uint8_t file[2 * sizeof(PLAIN)] = { 0 };

		file[high] = 0xfe;
		file[1 - high] = 0xff;
		for (size_t i = 0; i < strlen(PLAIN); i++)
			file[2 + 2 * i + 1 - high] = PLAIN[i];
		EXPECT_EQ(0, parse(file, sizeof(file)));
		EXPECT_TRUE(is_plain());
		EXPECT_EQ(0, parse(file + 2, sizeof(file) - 2));
		EXPECT_TRUE(is_plain());
	}
}

TEST(text_that_is_appended_to_utf16_is_refused)
{
	static const char * const tails[] = { "baud=9600\n", "baud=19200\n", "#\nrole = master\n" };

	for (size_t i = 0; i < 2 * ARRAY_SIZE(tails); i++) {
		const char *head = "port=/dev/x\n# a\n", *tail = tails[i / 2];
		uint8_t file[80] = { 0 };

		for (size_t at = 0; head[at]; at++)
			file[2 * at + i % 2] = head[at];
		memcpy(file + 2 * strlen(head), tail, strlen(tail));
		EXPECT_EQ(-1, parse(file, 2 * strlen(head) + strlen(tail)));
		EXPECT_HAS(why.text, "line 3: the file changes from UTF-16");
	}
}

TEST(a_path_keeps_every_character)
{
	static const char plain[] = "port=/dev/by-id/A#1=b;c D\n", quoted[] = "port='/a #b'";
	static const uint16_t wide[] = u"\ufeffport=/\u00e4\u20ac\U0001f50c";

	ASSERT_EQ(0, parse(plain, strlen(plain)));
	EXPECT_STREQ("/dev/by-id/A#1=b;c D", config.port);
	ASSERT_EQ(0, parse(quoted, strlen(quoted)));
	EXPECT_STREQ("/a #b", config.port);
	ASSERT_EQ(0, parse(wide, sizeof(wide) - 2));
	EXPECT_STREQ("/\u00e4\u20ac\U0001f50c", config.port);
}

TEST(an_error_names_its_line)
{
	static const char * const cases[][2] = {
		{ PLAIN "parity=evn", "line 4: parity must be none, even or odd, not 'evn'" },
		{ "\r\n\r\nbuad=9600\r\n", "line 3: unknown key 'buad'" },
		{ PLAIN "\nBAUD=1200", "line 5: baud was already given on line 2" },
		{ "[port]", "line 1: '[port]' is not KEY=VALUE" },
		{ "baud=9,600", "line 1: baud must be a number" },
		{ "port=", "line 1: port must be a path" },
		{ "port=\"/dev/x", "line 1: the closing quote is missing" },
		{ "address='1',2", "line 1: there is text after the closing quote" },
		{ "port=/dev/ttyUSB0 baud=9600 role=master", "line 1: baud follows port" },
		{ "port=/dev/x;baud=9600", "line 1: baud follows port" },
		{ "baud=9600 ; parity=none", "line 1: parity follows baud" },
		{ "port= # todo", "line 1: port must be a path" },
		{ "port=#todo", "line 1: port must be a path" },
		{ "port=ttyUSB0", "such as /dev/ttyUSB0, not 'ttyUSB0'" },
		{ "port=COM3", "line 1: port must be a path" },
		{ "port=/dev/ttyUSB0#hall", "line 1: '#hall' follows the port" },
		{ "port=/dev/ttyUSB0 9600", "line 1: ' 9600' follows the port" },
		{ "port=/dev/meters // hall", "line 1: ' // hall' follows the port" },
		{ "address=1 ; 2 ; 3", "line 1: is '; 2 ' a part of address" },
		{ "rules=65:request:8 ;65:reply:5", "a part of rules" },
		{ "version=2", "line 1: this rtuctl reads version 1, not '2'" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		EXPECT_EQ(-1, parse(cases[i][0], strlen(cases[i][0])));
		EXPECT_HAS(why.text, cases[i][1]);
	}
	EXPECT_EQ(-1, parse("#\nbaud=96\0000", 11));
	EXPECT_HAS(why.text, "line 2: this is not text");
}

TEST(what_is_no_small_file_is_refused)
{
	EXPECT_EQ(-1, config_read("/dev/zero", &config, &why));
	EXPECT_HAS(why.text, "at most 65536 bytes");
	EXPECT_EQ(-1, config_read("/", &config, &why));
	EXPECT_HAS(why.text, "directory");
}

TEST_HARNESS_MAIN
