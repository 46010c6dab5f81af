// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl's command line, as far as it goes without a port.
 */
#include "test.h"

TEST(crc_is_printed_as_it_is_sent)
{
	EXPECT_RUN(0, "rtuctl crc 01 07");
	EXPECT_STREQ("01 07 41 E2\n", last.out);
	EXPECT_RUN(0, "rtuctl --json crc '[0B][03][00][2A][00][04]'");
	EXPECT_STREQ("{\"crc\": 27493, \"crc_hex\": \"656B\", \"hex\": \"0B03002A0004656B\"}\n",
		     last.out);
}

TEST(crc_check_tells_wrong_from_swapped)
{
	EXPECT_RUN(0, "rtuctl crc --check 010741e2");
	EXPECT_RUN(6, "rtuctl crc --check 0107e241");
	EXPECT_HAS(last.err, "swapped");
	EXPECT_RUN(6, "rtuctl crc 01070000 --check -j");
	EXPECT_HAS(last.out, "\"error\": \"bad_frame\", \"message\": \"the CRC is wrong");
}

/* The port does not exist, so status 2 shows that it was not even looked for. */
TEST(the_impossible_is_refused_first)
{
	static const char * const cases[][2] = {
		{ "read P 0 holding 0 1", "cannot be broadcast" },
		{ "read P 1 holding 0 126", "1 to 125 registers, not 126" },
		{ "read P 1 coils 0 2001", "1 to 2000 coils" },
		{ "read P 1 input 0 0", "not 0" },
		{ "read P 1 input 65535 2", "run past" },
		{ "read P 256 input 0 1", "ADDRESS must be" },
		{ "read P 1 holding 400001 1", "as on the wire" },
		{ "read P 1 register 0 1", "coils, discrete, holding or input" },
		{ "read P 1 input 0 1 -t 0", "--timeout must be" },
		{ "read P 1 input 0 1 --timeout", "needs a value" },
		{ "read P 1 input 0 1 --time=5", "unknown option" },
		{ "read P 1", "usage: rtuctl read PORT" },
		{ "write P 1 input 0 1", "read-only" },
		{ "write P 1 holding 0 65536", "-32768 to 65535" },
		{ "write P 1 holding 0 -32769", "-32768 to 65535" },
		{ "write P 1 holding 0 1,000", "not '1,000'" },
		{ "write P 1 coils 0 2", "0, 1, off or on" },
		{ "write P 1 holding 0 $(seq 124)", "1 to 123 registers, not 124" },
		{ "write P 1 holding 0 $(seq 3000)", "not 3000" },
		{ "send P 01030", "odd number" },
		{ "send P 01", "2 to 259 bytes" },
		{ "send P ''", "no bytes" },
		{ "send P 00 03 0000 0001", "cannot be broadcast" },
		{ "send P 01 03 0000 007e", "not 126; --force" },
		{ "send P 01 03 0000 0001 ff", "form of function 3" },
		{ "send P 0b 03 002a 0004 6b65", "ends in 6B 65, but its CRC is 65 6B" },
		{ "send P 01 10 0000 0002 02 0001", "do not take 2 bytes" },
		{ "send P 01 83 02", "--no-reply" },
		{ "send P --with-crc 01 07 0000", "does not end in its CRC" },
		{ "scan P 0", "broadcast" },
		{ "set P echo=on echo=off", "twice" },
		{ "set P t15_us=900 t35_us=800", "must not exceed" },
		{ "get P speed", "unknown key" },
		{ "dump P --pcap - --json", "cannot share" },
		{ "dump P --quiet=1", "takes no value" },
		{ "device P 256", "up to 255, not '256'" },
		{ "device P gap_ms=5", "name the devices before the keys" },
		{ "device P 1 gap_ms=60001", "gap_ms must be" },
		{ "device P 1 interval_ms=-1", "interval_ms must be" },
		{ "device P 1 gap_ms=1 gap_ms=2", "twice" },
		{ "device P 1 guard_ms=1", "interval_ms, gap_ms, hold_ms" },
		{ "device P --prometheus --json", "not both" },
		{ "dump P --writes --quiet", "neither --quiet" },
		{ "mirror P", "usage: rtuctl mirror PORT LINK" },
		{ "mirror P L --max-age 0", "--max-age must be" },
		{ "registers P --csv --json", "not both" },
		{ "registers P --type float", "--type must be" },
		{ "top P -i 1", "--interval must be" },
		{ "attach P rs485_rts=low", "rs485_rts needs rs485=on" },
		{ "attach echo=on", "usage" },
		{ "attach -c /dev/null", "names no port" },
		{ "detach", "usage: rtuctl detach PORT" },
		{ "set P rs485=on", "give it to rtuctl attach" },
		{ "scan P --bauds 9600,fast", "--bauds takes" },
		{ "scan P --passive --force", "not both" },
		{ "read P 1 50001", "begins with 0, 1, 3 or 4" },
		{ "read P 1 40000", "references run from" },
		{ "read P 1 holding 0 63 --type f32", "1 to 62 values of f32" },
		{ "read P 1 coils 0 --type f32", "for registers" },
		{ "read P 1 40001 --scale 0,1", "write a point" },
		{ "write P 1 40001 -1 --type u32", "0 to 4294967295" },
		{ "write P 1 40001 1e39 --type f32", "too large" },
		{ "write P 1 40001 1.55 --scale 0.1", "no multiple of 0.1" },
		{ "", "Usage" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		EXPECT_RUN(2, "rtuctl %s", cases[i][0]);
		EXPECT_HAS(last.err, cases[i][1]);
	}
}

TEST(a_missing_port_is_status_3)
{
	EXPECT_RUN(3, "rtuctl read /no/port 1 holding 0 125 --json");
	EXPECT_HAS(last.out, "{\"error\": \"port\", \"message\": \"/no/port does not exist");
	EXPECT_RUN(3, "rtuctl attach /no/port");
	EXPECT_RUN(3, "rtuctl attach ttyUSB0");
	EXPECT_HAS(last.err, "PORT is a path");
	EXPECT_RUN(3, "rtuctl status /");
	EXPECT_HAS(last.err, "not a serial port");
}

TEST(messages_are_escaped)
{
	EXPECT_RUN(2, "rtuctl crc '\033[2J'");
	EXPECT_HAS(last.err, "'\\x1B[2J' is not hex");
}

TEST(output_that_cannot_be_written_is_a_failure)
{
	EXPECT_RUN(1, "rtuctl crc 01 >/dev/full");
	EXPECT_HAS(last.err, "cannot write to standard output");
}

TEST(check_prints_the_file_under_the_command_line)
{
	EXPECT_RUN(0, "printf '%s' | rtuctl attach --check -c /dev/stdin -b1200 --rs485 echo=on",
		   "port=/dev/x\\nbaud=9600\\nparity=odd\\necho=off\\nt35_us=auto");
	EXPECT_STREQ(last.out,
		     "version=1\nport=/dev/x\nbaud=1200\nparity=odd\nstop_bits=1\nrs485=on\nrs485_rts=keep\nrs485_before_ms=keep\nrs485_after_ms=keep\nt35_us=auto\necho=on\n");
	EXPECT_RUN(0, "rtuctl attach --check /dev/x --json");
	EXPECT_HAS(last.out, "\"baud\": 19200, \"parity\": \"even\", \"stop_bits\": 1");
	EXPECT_RUN(2, "printf '\\nmode=fast' | rtuctl attach --config=/dev/stdin");
	EXPECT_HAS(last.err, "/dev/stdin: line 2: mode must be");
}

TEST(check_warns_of_likely_mistakes_and_passes_them)
{
	static const char * const mistakes[][2] = {
		{ "baud=96000", "warning: baud=96000" },
		{ "hold_ms=1", "warning: hold_ms=1 " },
		{ "baud=1200 hold_ms=50", "warning: hold_ms=50 " },
		{ "max_age_ms=2", "warning: max_age_ms=2 " },
		{ "role=master address=1", "warning: with role=master, address" },
	};
	static const char * const sound[] = {
		"baud=14400 hold_ms=50 max_age_ms=0", "--keep hold_ms=50", "role=slave address=1",
		"role=master address=all", "role=master",
	};

	for (size_t i = 0; i < ARRAY_SIZE(mistakes); i++) {
		EXPECT_RUN(0, "rtuctl attach --check /dev/x %s", mistakes[i][0]);
		EXPECT_HAS(last.err, mistakes[i][1]);
		EXPECT_EQ(1, occurrences(last.err, "\n"));
		EXPECT_EQ(0, occurrences(last.out, "warning"));
	}
	for (size_t i = 0; i < ARRAY_SIZE(sound); i++) {
		EXPECT_RUN(0, "rtuctl attach --check /dev/x %s", sound[i]);
		EXPECT_STREQ("", last.err);
	}
}

TEST(options_are_taken_as_people_type_them)
{
	EXPECT_RUN(0, "rtuctl attach --check --parity N --rs485=on --listen-only /dev/x echo=yes");
	EXPECT_HAS(last.out, "parity=none\nstop_bits=1\nrs485=on\n");
	EXPECT_HAS(last.out, "echo=on\nlisten_only=on\n");
	EXPECT_RUN(0, "rtuctl attach --check /dev/x --rs485 off --keep -b 300 --json");
	EXPECT_HAS(last.out, "\"rs485\": \"off\"");
	EXPECT_HAS(last.out, "\"kept\": [\"parity\", \"stop_bits\"]");
}

TEST(the_boot_helper_finds_a_path_that_is_not_ascii)
{
	char *directory = enter_scratch();

	EXPECT_RUN(3, "touch \303\244 && echo port=$PWD/\303\244 >a.conf && %s rtuctl a.conf",
		   TOP "/userspace/system/attach");
	EXPECT_HAS(last.err, "is not a serial port");
	leave_scratch(directory);
}

TEST(keys_that_contradict_each_other_name_their_line)
{
	EXPECT_RUN(2, "printf 't35_us=800\\n\\nt15_us=900' | rtuctl attach -c /dev/stdin /dev/x");
	EXPECT_HAS(last.err, "/dev/stdin: line 3: t15_us (900) must not exceed");
	EXPECT_RUN(2, "printf '\\nrs485_after_ms=1' | rtuctl attach -c /dev/stdin /dev/x");
	EXPECT_HAS(last.err, "/dev/stdin: line 2: rs485_after_ms needs rs485=on");
	EXPECT_RUN(0, "echo rs485_after_ms=1 | rtuctl attach -c /dev/stdin /dev/x --rs485 --check");
}

TEST(json_is_honoured_behind_a_mistake)
{
	EXPECT_RUN(2, "rtuctl read --fast --json");
	EXPECT_HAS(last.out, "{\"error\": \"usage\", \"message\": \"unknown option");
	EXPECT_RUN(2, "rtuctl raed --json");
	EXPECT_HAS(last.out, "{\"error\": \"usage\", \"message\": \"unknown verb");
}

TEST(a_bad_node_is_refused_before_the_port_is_looked_at)
{
	static const char * const cases[][2] = {
		{ "add /dev/x", "usage: rtuctl node add PORT NAME" },
		{ "list all", "usage: rtuctl node" },
		{ "delete a", "usage: rtuctl node" },
		{ "add /dev/x access=read", "a node's name is" },
		{ "remove ../a", "a node's name is" },
		{ "add /dev/x a read", "'read' is not KEY=VALUE" },
		{ "add /dev/x a baud=9600", "the keys of a node are access, address" },
		{ "add /dev/x a line=port line=client", "line is given twice" },
		{ "add /dev/x a serve=256", "serve must be" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		EXPECT_RUN(2, "rtuctl node %s", cases[i][0]);
		EXPECT_HAS(last.err, cases[i][1]);
	}
}

int main(int argc, char **argv)
{
	char path[8192];

	/* The build with sanitizers. */
	snprintf(path, sizeof(path), HOST_BIN ":%s", getenv("PATH"));
	setenv("PATH", path, 1);
	return test_harness_run(argc, argv);
}
