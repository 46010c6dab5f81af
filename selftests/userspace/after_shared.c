// SPDX-License-Identifier: GPL-2.0
/*
 * What the guest tests left in $OUT, read by tshark, a JSON parser and pymodbus.
 */
#include "shared.h"
#include "test.h"

#define TSHARK	"WIRESHARK_CONFIG_DIR=\"$OUT\" tshark -T fields -E separator=';'"

FIXTURE(capture) {
};

FIXTURE_VARIANT(capture) {
	const char *name;
};

FIXTURE_VARIANT_ADD(capture, uart) { "uart" };
FIXTURE_VARIANT_ADD(capture, ftdi) { "ftdi" };

FIXTURE_SETUP(capture)
{
}

FIXTURE_TEARDOWN(capture)
{
}

TEST_F(capture, of_the_shared_port_decodes_in_every_frame)
{
	int frames = 0, start = -1;
	char want[64];

	EXPECT_RUN(0, TSHARK " -r \"$OUT/%s.pcap\" -e modbus.func_code -e _ws.malformed %s",
		   variant->name,
		   "-e modbus.reference_num -e modbus.regnum16 -e modbus.regval_uint16");
	for (char *line = strtok(last.out, "\n"); line; line = strtok(NULL, "\n"), frames++) {
		if (frames % 2 == 0) {
			ASSERT_EQ(0, strncmp(line, "3;;", 3));
			start = atoi(line + 3);
			continue;
		}
		sprintf(want, "3;;;%d,%d;%d,%d", start, start + 1, 1000 + start, 1001 + start);
		ASSERT_STREQ(want, line);
	}
	EXPECT_EQ(SHARED_FRAMES, frames);
}

TEST(a_piped_capture_has_the_short_frame_and_the_broadcast)
{
	EXPECT_RUN(0, TSHARK " -r - -e modbus.func_code -e _ws.malformed <\"$OUT/piped.pcap\"");
	EXPECT_STREQ("7;\n7;\n6;\n", last.out);
}

TEST(a_long_frame_is_one_packet)
{
	EXPECT_RUN(0, TSHARK " -r \"$OUT/long.pcap\" -e modbus.func_code -e mbtcp.len");
	EXPECT_STREQ("3;6\n3;603\n", last.out);
}

TEST(all_json_is_valid)
{
	EXPECT_RUN(0, "python3 -m json.tool --json-lines --compact <\"$OUT/rtuctl.jsonl\" | wc -l");
	EXPECT_STREQ("", last.err);
	EXPECT_LT(20, atoi(last.out));
}

TEST(promtool_takes_the_metrics)
{
	EXPECT_RUN(0, "grep -q ^rtu_node_ \"$OUT/rtu.prom\"");
	EXPECT_RUN(0, "promtool check metrics <\"$OUT/rtu.prom\"");
}

TEST(values_agree_with_pymodbus)
{
	EXPECT_RUN(0, TOP "/selftests/userspace/pymodbus_values.py <\"$OUT/values.jsonl\"");
	EXPECT_STREQ("32 agree\n", last.out);
}

TEST_HARNESS_MAIN
