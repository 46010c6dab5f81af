// SPDX-License-Identifier: GPL-2.0
/*
 * A release's rtuctl and today's, side by side: a port configuration means the
 * same to both, and both write the same capture. release.sh runs this, with the
 * release's directory in $RELEASE.
 */
#include <kselftest_harness.h>

#include "rig.h"

#define OLD		"env LD_LIBRARY_PATH=$RELEASE/lib $RELEASE/bin/rtuctl"
#define NEW		"/bin/rtuctl"
#define CONFIG		"/tmp/port.conf"

#define PCAP_HEADER	24
#define PCAP_SNAP_LEN	16

static pid_t start(const char *tool, const char *arguments)
{
	char command[256];

	snprintf(command, sizeof(command), "exec %s %s", tool, arguments);
	return SPAWN(execl("/bin/sh", "sh", "-c", command, NULL));
}

/* Starts a verb that goes on running, and waits until it says that it is @ready. */
static pid_t start_until(const char *tool, const char *arguments, const char *ready)
{
	char redirected[128];
	pid_t pid;

	unlink("/tmp/said");
	snprintf(redirected, sizeof(redirected), "%s >/tmp/said 2>&1", arguments);
	pid = start(tool, redirected);
	while (!strstr(file_text("/tmp/said"), ready)) {
		if (!running(pid))
			errx(1, "%s %s: %s", tool, arguments, file_text("/tmp/said"));
		sleep_ns(10 * MSEC);
	}
	return pid;
}

static int end(pid_t pid)
{
	kill(pid, SIGTERM);
	return outcome(pid);
}

FIXTURE(configuration) {
};

FIXTURE_VARIANT(configuration) {
	const char *text;
	enum { AS_IT_IS, UTF16_LITTLE, UTF16_BIG } encoding;
};

FIXTURE_VARIANT_ADD(configuration, of_a_port_alone) { .text = "port=/dev/ttySIM0" };

FIXTURE_VARIANT_ADD(configuration, from_the_man_page) {
	.text = "# The meters in hall 2\nport=/dev/ttySIM0\nbaud=9600\nrole=master\n"
		"tx_gap_us=40000\n",
};

FIXTURE_VARIANT_ADD(configuration, with_every_setting) {
	.text = "version=1\nport=/dev/ttySIM0\nbaud=14400\nparity=none\nstop_bits=2\nrs485=keep\n"
		"mode=strict\nt15_us=900\nt35_us=3000\nlatency_us=0\nrole=slave\n"
		"address=1,5,10-20\necho=on\ncrc_order=either\ntx_gap_us=40000\nmax_age_ms=0\n"
		"turnaround_ms=1\nguard_ms=2\nhold_ms=3\n"
		"rules=65:request:8,65:reply:5+u8@2,66:reply:6+u16@2\n",
};

FIXTURE_VARIANT_ADD(configuration, with_the_defaults_spelt_out) {
	.text = "port=/dev/ttySIM0\nparity=even\nmode=adaptive\nt15_us=auto\nt35_us=auto\n"
		"latency_us=auto\nrole=any\naddress=all\necho=off\ncrc_order=standard\n"
		"tx_gap_us=auto\nrules=none\n",
};

FIXTURE_VARIANT_ADD(configuration, as_people_type) {
	.text = "; hall 2\n\n  Port = \"/dev/ttySIM0\"  # the left one\nBAUD\t=\t'38400'\n"
		"Parity = Odd ; says the label\naddress = 3, 4\n",
};

FIXTURE_VARIANT_ADD(configuration, from_notepad) {
	.text = "\xef\xbb\xbfport=/dev/ttySIM0\r\nbaud=4800\r\necho=on",
};

FIXTURE_VARIANT_ADD(configuration, with_carriage_returns_alone) {
	.text = "port=/dev/ttySIM0\rbaud=4800\r",
};

FIXTURE_VARIANT_ADD(configuration, in_utf16) {
	"port=/dev/ttySIM0\r\nbaud=2400\r\n", UTF16_LITTLE,
};

FIXTURE_VARIANT_ADD(configuration, in_big_endian_utf16) {
	"port=/dev/ttySIM0\nbaud=2400\n", UTF16_BIG,
};

static void write_config(const char *text, int encoding)
{
	FILE *file = fopen(CONFIG, "w");

	MUST(file);
	if (encoding != AS_IT_IS)
		fputs(encoding == UTF16_BIG ? "\xfe\xff" : "\xff\xfe", file);
	for (; *text; text++) {
		if (encoding == UTF16_BIG)
			fputc(0, file);
		fputc(*text, file);
		if (encoding == UTF16_LITTLE)
			fputc(0, file);
	}
	MUST(!fclose(file));
}

FIXTURE_SETUP(configuration)
{
	write_config(variant->text, variant->encoding);
}

FIXTURE_TEARDOWN(configuration)
{
}

/* The line and the settings that @tool gives the port, in the release's words. */
static char *port_under(const char *tool)
{
	pid_t holder = start_until(tool, "attach --config " CONFIG, "(/dev/rtu0)");

	MUST(!outcome(start(OLD, "get /dev/rtu0 >/tmp/port")));
	MUST(!system("cat /sys/class/rtu/rtu0/tty /sys/class/rtu/rtu0/line >>/tmp/port"));
	MUST(!end(holder));
	return strdup(file_text("/tmp/port"));
}

TEST_F(configuration, gives_the_same_port)
{
	const char *today = port_under(NEW), *release = port_under(OLD);

	EXPECT_STREQ(release, today);
}

/* Today's may name more keys. */
static bool is_understood_alike(void)
{
	return !outcome(start(OLD, "attach --check --config " CONFIG " >/tmp/old")) &&
	       !outcome(start(NEW, "attach --check --config " CONFIG " >/tmp/new")) &&
	       !system("grep -q ^port= /tmp/old && ! grep -vxFf /tmp/new /tmp/old");
}

TEST_F(configuration, is_understood_alike)
{
	EXPECT_TRUE(is_understood_alike());
}

/* No port here has this mode. */
TEST(an_rs485_configuration_is_understood_alike)
{
	write_config("port=/dev/ttySIM0\nrs485=on\nrs485_rts=low\nrs485_before_ms=3\n"
		     "rs485_after_ms=100\n", AS_IT_IS);
	EXPECT_TRUE(is_understood_alike());
}

/* A capture's header without its limit on a packet's size, then its packets without times. */
static struct frames capture_in(const char *path)
{
	FILE *file = fopen(path, "r");
	struct frames parts = {};
	uint32_t header[4];
	uint8_t bytes[1024];

	MUST(file && fread(bytes, PCAP_HEADER, 1, file) == 1);
	memset(bytes + PCAP_SNAP_LEN, 0, sizeof(uint32_t));
	frames_add(&parts, bytes, PCAP_HEADER);
	while (fread(header, sizeof(header), 1, file) == 1) {
		MUST(header[2] == header[3] && header[2] <= sizeof(bytes));
		MUST(fread(bytes, header[2], 1, file) == 1);
		frames_add(&parts, bytes, header[2]);
	}
	fclose(file);
	return parts;
}

TEST(a_capture_has_the_same_bytes)
{
	const struct frame traffic[] = {
		REQUEST, REPLY, REQUEST, sealed("01 83 02"), sealed("00 06 0001 0002"),
		sealed("02 07"), sealed("02 07 55"), hex("01 03 02 0065 b9af"), hex("00"),
	};
	struct rig rig = rig_open(19200, BYTE_PORT);
	pid_t dumps[] = {
		start_until(OLD, "dump /dev/rtu0 --quiet --pcap /tmp/old.pcap", "listening"),
		start_until(NEW, "dump /dev/rtu0 --quiet --pcap /tmp/new.pcap", "listening"),
	};
	struct frames old, new;

	for (size_t i = 0; i < ARRAY_SIZE(traffic); i++) {
		say(&rig, traffic[i]);
		sleep_ns(SEC);
	}
	EXPECT_EQ(0, write_frame(rig.tty, REQUEST));
	sleep_ns(SEC);
	EXPECT_EQ(0, end(dumps[0]));
	EXPECT_EQ(0, end(dumps[1]));

	old = capture_in("/tmp/old.pcap");
	new = capture_in("/tmp/new.pcap");
	ASSERT_EQ(1 + ARRAY_SIZE(traffic) + 1, old.count);
	ASSERT_EQ(old.count, new.count);
	for (size_t i = 0; i < old.count; i++) {
		size_t old_len, new_len;
		const uint8_t *was = frames_get(&old, i, &old_len);
		const uint8_t *is = frames_get(&new, i, &new_len);

		EXPECT_STREQ(hex_of(was, old_len), hex_of(is, new_len));
	}
}

TEST_HARNESS_MAIN
