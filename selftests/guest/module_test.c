// SPDX-License-Identifier: GPL-2.0
/*
 * Loading and unloading the module, attaching it, and what sysfs shows.
 */
#include <kselftest_harness.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include "rig.h"

static const char *sysfs(const char *name)
{
	return file_text("/sys/class/rtu/rtu0/%s", name);
}

TEST(ldattach_attaches_with_its_line_settings)
{
	pid_t pid = SPAWN(execlp("ldattach", "ldattach", "-d", "-s", "9600", "-8", "-o", "-2", "29",
				 "/dev/ttySIM0", NULL));

	sleep_ns(SEC);
	EXPECT_STREQ("ttySIM0", sysfs("tty"));
	EXPECT_STREQ("9600 8O2", sysfs("line"));
	stop(pid);
	EXPECT_EQ(ENOENT, ERROR_OF(access("/dev/rtu0", F_OK)));
}

TEST(another_number_can_be_chosen)
{
	int far_end, tty = open_pty(&far_end, 19200);

	ASSERT_EQ(0, unload_module());
	ASSERT_EQ(0, load_module("ldisc=28"));
	EXPECT_EQ(EINVAL, set_ldisc(tty, RTU_LDISC));
	EXPECT_EQ(0, set_ldisc(tty, 28));
	EXPECT_EQ(19200, get_info(tty).baud);
	EXPECT_EQ(0, set_ldisc(tty, N_TTY));
	ASSERT_EQ(0, unload_module());
	ASSERT_EQ(0, load_module(""));
}

TEST(a_number_that_is_taken_or_out_of_range_is_refused)
{
	ASSERT_EQ(0, unload_module());
	EXPECT_EQ(EBUSY, load_module("ldisc=0"));
	EXPECT_EQ(EBUSY, load_module("ldisc=27"));
	EXPECT_EQ(EINVAL, load_module("ldisc=-1"));
	EXPECT_EQ(EINVAL, load_module("ldisc=1000"));
	ASSERT_EQ(0, load_module(""));
}

TEST(the_module_stays_while_a_port_or_its_device_is_in_use)
{
	struct rig rig = rig_open(19200, BYTE_PORT);

	close(rig.rtu);
	EXPECT_EQ(EAGAIN, unload_module());
	rig.rtu = open_rtu(rig.tty, O_RDONLY);
	close(rig.tty);
	EXPECT_EQ(POLLHUP, events(rig.rtu, POLLIN, 0));
	EXPECT_EQ(EAGAIN, unload_module());
	close(rig.rtu);
	ASSERT_EQ(0, unload_module());
	ASSERT_EQ(0, load_module(""));
}

TEST(n_tty_works_again_after_detaching)
{
	struct rig rig = rig_open(19200, BYTE_PORT);

	ASSERT_EQ(0, set_ldisc(rig.tty, N_TTY));
	say(&rig, hex("414243"));
	EXPECT_FRAME(hex("414243"), read_frame(rig.tty, 0));
	EXPECT_EQ(ENOTTY, ERROR_OF(ioctl(rig.tty, RTU_IOC_GET_INFO, &(struct rtu_info) {})));
}

TEST(sysfs_shows_the_tty_and_the_settings)
{
	struct rig rig = rig_open(19200, BYTE_PORT);
	struct stat status;
	char number[32];

	ASSERT_EQ(0, fstat(rig.tty, &status));
	sprintf(number, "%u:%u", major(status.st_rdev), minor(status.st_rdev));
	EXPECT_STREQ(number, sysfs("tty_dev"));
	EXPECT_STREQ("adaptive", sysfs("settings/mode"));
	EXPECT_STREQ("0-255", sysfs("settings/address"));
	EXPECT_STREQ("2006", sysfs("settings/t35_us"));

	configure(rig.tty, "mode=strict role=slave echo=on crc_order=either address=3,10-12");
	configure(rig.tty, "t15_us=900 tx_gap_us=40000 max_age_ms=7 rules=65:reply:5+u8@2");
	EXPECT_STREQ("strict", sysfs("settings/mode"));
	EXPECT_STREQ("slave", sysfs("settings/role"));
	EXPECT_STREQ("on", sysfs("settings/echo"));
	EXPECT_STREQ("either", sysfs("settings/crc_order"));
	EXPECT_STREQ("0,3,10-12", sysfs("settings/address"));
	EXPECT_STREQ("900", sysfs("settings/t15_us"));
	EXPECT_STREQ("40000", sysfs("settings/tx_gap_us"));
	EXPECT_STREQ("7", sysfs("settings/max_age_ms"));
	EXPECT_STREQ("65 reply 5 2 1", sysfs("settings/rules"));
}

TEST(sysfs_has_the_line_and_the_rules_one_value_a_file)
{
	struct rig rig = rig_open(19200, BYTE_PORT);

	set_line(rig.tty, 9600, "8N2");
	configure(rig.tty, "rules=65:request:8,65:reply:5+u8@2");
	EXPECT_STREQ("9600", sysfs("baud"));
	EXPECT_STREQ("8", sysfs("data_bits"));
	EXPECT_STREQ("N", sysfs("parity"));
	EXPECT_STREQ("2", sysfs("stop_bits"));
	EXPECT_STREQ("65:request:8", sysfs("rules/0"));
	EXPECT_STREQ("65:reply:5+u8@2", sysfs("rules/1"));
	EXPECT_STREQ("", sysfs("rules/2"));
}

TEST(sysfs_shows_listen_only)
{
	struct rtu_settings settings = { .mask = RTU_SET_LISTEN_ONLY, .listen_only = 1 };
	struct rig rig = rig_open(19200, BYTE_PORT);

	EXPECT_STREQ("off", sysfs("settings/listen_only"));
	ASSERT_EQ(0, ioctl(rig.tty, RTU_IOC_SET_SETTINGS, &settings));
	EXPECT_STREQ("on", sysfs("settings/listen_only"));
}

TEST(sysfs_counts_what_came_while_no_program_had_the_tty_open)
{
	struct rig rig = rig_open(19200, BYTE_PORT);

	say(&rig, REQUEST);
	EXPECT_EQ(0, waiting(open("/dev/ttySIM0", O_RDWR | O_NOCTTY)));
	EXPECT_STREQ("1", sysfs("counters/unattended"));
	EXPECT_STREQ("0", sysfs("counters/tx_invalid"));
}

TEST(the_info_shows_what_a_program_has_done_to_the_tty)
{
	struct rig rig = rig_open(19200, BYTE_PORT);
	int tty;

	EXPECT_EQ(1, get_info(rig.rtu).opens);
	EXPECT_EQ(0, get_info(rig.rtu).state);
	tty = open("/dev/ttySIM0", O_RDWR | O_NOCTTY);
	EXPECT_EQ(2, get_info(rig.rtu).opens);
	ASSERT_EQ(0, ioctl(tty, TIOCEXCL));
	EXPECT_EQ(RTU_STATE_EXCLUSIVE, get_info(rig.rtu).state);
	ASSERT_EQ(0, tcflow(tty, TCOOFF));
	EXPECT_EQ(RTU_STATE_EXCLUSIVE | RTU_STATE_STOPPED, get_info(rig.rtu).state);
	ASSERT_EQ(0, ioctl(tty, TIOCNXCL));
	ASSERT_EQ(0, tcflow(tty, TCOON));
	close(tty);
	EXPECT_EQ(1, get_info(rig.rtu).opens);
	EXPECT_EQ(0, get_info(rig.rtu).state);
}

TEST(sysfs_shows_the_counters_and_the_diagnostics)
{
	struct rig rig = rig_open(19200, BYTE_PORT);

	configure(rig.tty, "address=1");
	say(&rig, REQUEST);
	say(&rig, sealed("01 83 06"));
	say(&rig, sealed("02 03 0000 0001"));
	say(&rig, sealed("02 83 07"));
	say(&rig, hex("01 03 0000 0001 1111"));
	sleep_ns(SETTLE_MS * MSEC);
	EXPECT_STREQ("34", sysfs("counters/rx_bytes"));
	EXPECT_STREQ("2", sysfs("counters/filtered"));
	EXPECT_STREQ("4", sysfs("diagnostics/bus_messages"));
	EXPECT_STREQ("1", sysfs("diagnostics/bus_communication_errors"));
	EXPECT_STREQ("2", sysfs("diagnostics/bus_exception_errors"));
	EXPECT_STREQ("2", sysfs("diagnostics/server_messages"));
	EXPECT_STREQ("1", sysfs("diagnostics/server_naks"));
	EXPECT_STREQ("1", sysfs("diagnostics/server_busy"));
}

TEST_HARNESS_MAIN
