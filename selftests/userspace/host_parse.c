// SPDX-License-Identifier: GPL-2.0
/*
 * Numbers, hex, address lists, rules and keys.
 */
#include "config/keys.h"
#include "config/rules.h"

#include "test.h"

static struct why why;

TEST(hex_is_taken_as_people_paste_it)
{
	static const char * const forms[] = {
		"0B 03 00 2A", "0b03002a", "0B,03, 00,2A", "0b:03:00:2a", "0x0B 0X03 0x00 0x2a",
		"[0B][03][00][2A]", "<0B><03><00><2A>", "{ 0xb, 0x3, 0x0, 0x2a }", "0x0B03002A",
		"\\x0b\\x03\\x00\\x2a", "0B-03-00-2A", "0Bh 03h 002AH", "\t0B03\r\n002A\n",
		"0x0b0x030x000x2a", "0B\302\24003\302\240002A",
	};

	for (size_t i = 0; i < ARRAY_SIZE(forms); i++) {
		struct hex hex = { 0 };

		EXPECT_EQ(0, parse_hex(forms[i], &hex, &why))
			TH_LOG("%s", why.text);
		EXPECT_EQ(4U, hex.len);
		EXPECT_EQ(0, memcmp(hex.bytes, "\x0b\x03\x00\x2a", 4));
	}
}

TEST(bad_hex_is_refused_with_its_cause)
{
	static const char * const cases[][2] = {
		{ "01030", "odd number" }, { "01 03 0", "odd number" }, { "1 3", "odd number" },
		{ "0x103", "odd number" }, { "01 0G", "'0G' is not hex" }, { "O1", "not hex" },
		{ "0x", "not hex" }, { "01.03", "not hex" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct hex hex = { 0 };

		EXPECT_EQ(-1, parse_hex(cases[i][0], &hex, &why));
		EXPECT_HAS(why.text, cases[i][1]);
	}
}

TEST(hex_stops_at_the_longest_frame)
{
	struct hex hex = { .len = RTU_FRAME_MAX - 1 };

	EXPECT_EQ(0, parse_hex("01", &hex, &why));
	EXPECT_EQ(-1, parse_hex("0x1", &hex, &why));
	EXPECT_HAS(why.text, "too many bytes");
}

TEST(numbers_are_decimal_or_hex_and_never_octal)
{
	static const char * const bad[] = { "", "-1", "1.5", "12x", "0x", "256", "4294967297" };
	uint32_t number;

	EXPECT_EQ(0, parse_number("n", "010", 0, 255, &number, &why));
	EXPECT_EQ(10U, number);
	EXPECT_EQ(0, parse_number("n", " 0XfF ", 0, 255, &number, &why));
	EXPECT_EQ(255U, number);
	for (size_t i = 0; i < ARRAY_SIZE(bad); i++) {
		EXPECT_EQ(-1, parse_number("n", bad[i], 0, 255, &number, &why));
		EXPECT_HAS(why.text, "n must be a number from 0 to 255");
	}
}

TEST(address_lists_read_back_in_order)
{
	static const char * const cases[][2] = {
		{ "ALL", "all" }, { "1-255", "all" }, { "0", "0" }, { "0,7", "7" },
		{ "20, 5 ,10 - 12,13", "5,10-13,20" }, { "1 3", "1,3" }, { "2-255", "2-255" },
	};
	static const char * const bad[] = { "", "256", "5-3", "1,", "1-", "1,,2", "all,1" };
	uint8_t set[RTU_ADDRESS_SET_SIZE];
	char text[ADDRESSES_TEXT_SIZE];

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		EXPECT_EQ(0, parse_addresses(cases[i][0], set, &why));
		format_addresses(set, text);
		EXPECT_STREQ(cases[i][1], text);
	}
	for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
		EXPECT_EQ(-1, parse_addresses(bad[i], set, &why));
}

TEST(rules_fill_the_kernels_structure)
{
	const struct rtu_rule want[RTU_RULES_MAX] = {
		{ .function = 65, .kind = RTU_REQUEST, .base = 8 },
		{ .function = 65, .kind = RTU_REPLY, .base = 6, .count_offset = 2,
		  .count_size = 2 },
	};
	struct rtu_rule rules[RTU_RULES_MAX];
	char text[RULES_TEXT_SIZE];

	ASSERT_EQ(0, parse_rules("0x41:Request:8, 65 : reply : 6 + U16 @ 2", rules, &why));
	EXPECT_EQ(0, memcmp(want, rules, sizeof(want)));
	format_rules(rules, text);
	EXPECT_STREQ("65:request:8,65:reply:6+u16@2", text);
}

TEST(sixteen_rules_fit_and_no_more)
{
	struct rtu_rule rules[RTU_RULES_MAX];
	char text[RULES_TEXT_SIZE] = "100:reply:5";

	for (int i = 1; i < RTU_RULES_MAX; i++)
		sprintf(text + strlen(text), ",%d:reply:5", i);
	EXPECT_EQ(0, parse_rules(text, rules, &why));
	EXPECT_EQ(-1, parse_rules(strcat(text, ",99:reply:5"), rules, &why));
	EXPECT_HAS(why.text, "at most 16");
}

TEST(only_the_named_settings_are_masked)
{
	static char * const pairs[] = { "latency_us=0", "T35-us=Auto", "echo=on" };
	struct config config;

	config_init(&config);
	ASSERT_EQ(0, keys_parse(pairs, 3, true, &config, &why));
	EXPECT_EQ(RTU_SET_LATENCY | RTU_SET_T35 | RTU_SET_ECHO, config.settings.mask);
	EXPECT_EQ(0U, config.settings.latency_us);
	EXPECT_EQ(RTU_AUTO, config.settings.t35_us);
	EXPECT_EQ(1, config.settings.echo);
}

TEST(every_setting_of_the_kernel_has_a_key)
{
	uint32_t mask = 0;

	for (const struct key *key = keys; key->name; key++)
		mask |= key->mask;
	EXPECT_EQ(2 * RTU_SET_UNTUNED - 1, mask);
}

TEST(bad_settings_are_refused_with_their_cause)
{
	static char * const cases[][2] = {
		{ "mode", "not KEY=VALUE" },
		{ "speed=1", "unknown key 'speed'; the keys are baud, parity, stop_bits, mode," },
		{ "rs485=on", "give it to rtuctl attach" },
		{ "role=masters", "any, master or slave" },
		{ "t15_us=49", "auto or a number from 50 to 2000000" },
		{ "t35_us=4294967295", "auto or a number" },
		{ "guard_ms=auto", "from 0 to 60000" },
		{ "rules=65:8", "a rule is like" },
		{ "rules=0:reply:8", "from 1 to 255" },
		{ "rules=65:reply:262", "from 4 to 261" },
		{ "rules=65:reply:5+u8@1", "between function and CRC" },
		{ "rules=65:reply:5+u16@2", "between function and CRC" },
		{ "rules=65:reply:5,65:reply:6", "two rules for 65:reply" },
	};
	struct config config;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		config_init(&config);
		EXPECT_EQ(-1, keys_parse(cases[i], 1, true, &config, &why));
		EXPECT_HAS(why.text, cases[i][1]);
	}
}

TEST_HARNESS_MAIN
