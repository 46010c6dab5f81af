// SPDX-License-Identifier: GPL-2.0
/*
 * The programs on a port: what status says of them, what they leave behind, and
 * who is let in.
 */
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <termios.h>

#include "guest.h"

#define MBPOLL		"exec mbpoll -m rtu -P none -a 1 -o 10 -l 100 "
#define LOOK_AGAIN_US	5000

static struct command first, second;

static const char *node(const char *name)
{
	static char path[32];

	sprintf(path, "/dev/%s%d", name, rtu_find(bus.port));
	return path;
}

static void await_status(const char *text)
{
	while (!run(&last, "rtuctl status $PORT") && !strstr(last.out, text))
		usleep(LOOK_AGAIN_US);
}

TEST_F(meters, that_are_silent_are_named)
{
	EXPECT_RUN(0, "rtuctl read $PORT 1 40001 " PATIENT);
	EXPECT_RUN(4, "rtuctl read $PORT 9 40001 -t 10 --every 1 --polls 5");
	EXPECT_RUN(0, "rtuctl status $PORT");
	EXPECT_HAS(last.out, "no valid reply: device 9.");
	EXPECT_HAS(last.out, "requests time out: 5 of 6.");
	EXPECT_RUN(0, "rtuctl status $PORT --json");
	EXPECT_HAS(json(last.out), "\"silent\": [9]");
}

TEST_F(meters, that_a_filter_keeps_from_their_master_are_noticed)
{
	EXPECT_RUN(0, "rtuctl set $PORT address=17");
	start(&first, MBPOLL "-b 115200 $PORT");
	await_status("has withheld");
	EXPECT_HAS(last.out, "address=17");
	EXPECT_HAS(last.out, "Cure: set address=all");
	finish_by(&first, SIGKILL);
}

TEST_F(meters, have_their_masters_listed_with_the_line_they_ask_for)
{
	char want[80];

	start(&first, MBPOLL "-b 9600 %s", node("ttyRTU"));
	sprintf(want, "mbpoll (%d) asks for 9600 8N1", first.pid);
	await_status(want);
	EXPECT_HAS(last.out, want);
	EXPECT_RUN(0, "rtuctl read %s 1 40001 " PATIENT, node("ttyRTU"));
	EXPECT_RUN(0, "rtuctl status %s --json", node("ttyRTU"));
	sprintf(want, "\"pid\": %d, \"program\": \"mbpoll\", \"requests\": ", first.pid);
	EXPECT_HAS(json(last.out), want);
	EXPECT_HAS(last.out, "\"baud\": 9600");
	finish_by(&first, SIGKILL);
}

TEST_F(meters, with_two_masters_on_the_tty_have_both_named)
{
	char want[80];

	start(&first, MBPOLL "-b 115200 $PORT");
	start(&second, MBPOLL "-b 115200 $PORT");
	sprintf(want, "mbpoll (%d), mbpoll (%d); %s", first.pid, second.pid, node("ttyRTU"));
	await_status("programs share the tty");
	EXPECT_HAS(last.out, want);
	finish_by(&first, SIGKILL);
	finish_by(&second, SIGKILL);
}

static void leave_a_mess(void)
{
	int fd = open(bus.port, O_RDWR | O_NOCTTY | O_CLOEXEC), rts = TIOCM_RTS;

	if (ioctl(fd, TIOCEXCL) || tcflow(fd, TCOOFF) || ioctl(fd, TIOCMBIC, &rts) || close(fd))
		abort();
}

TEST(what_a_program_leaves_behind_is_reset)
{
	struct rtu_port *port;
	struct rtu_info info;

	ASSERT_TRUE(bus_open_wired(&bus, "/dev/ttyS1", "/dev/ttyS2"));
	ASSERT_TRUE(bus_start(&bus));
	port = rtu_open(bus.port, O_WRONLY);
	ASSERT_NE(NULL, port);
	leave_a_mess();
	while (!rtu_get_info(port, &info) && (info.state & RTU_STATE_EXCLUSIVE))
		usleep(LOOK_AGAIN_US);
	EXPECT_EQ(0U, info.state & RTU_STATE_STOPPED);
	EXPECT_RUN(0, "grep '^1:' /proc/tty/driver/serial");
	EXPECT_HAS(last.out, "RTS");
	bus_close(&bus);
}

TEST_F(port, stays_exclusive_while_its_program_runs)
{
	int fd = open(bus.port, O_RDWR | O_NOCTTY | O_CLOEXEC), exclusive = 0;

	ASSERT_EQ(0, ioctl(fd, TIOCEXCL));
	EXPECT_RUN(0, ": <$PORT; rtuctl status $PORT --json");
	EXPECT_HAS(last.out, "\"diagnosis\": []");
	ASSERT_EQ(0, ioctl(fd, TIOCGEXCL, &exclusive));
	EXPECT_EQ(1, exclusive);
}

TEST(what_is_left_under_ldattach_is_named)
{
	ASSERT_TRUE(bus_open_wired(&bus, "/dev/ttyS1", "/dev/ttyS2"));
	start(&bus.attach, "exec ldattach --debug -s 9600 -8 -n -1 29 $PORT");
	while (rtu_find(bus.port) < 0)
		usleep(LOOK_AGAIN_US);
	leave_a_mess();
	EXPECT_RUN(0, "rtuctl status $PORT --json");
	EXPECT_HAS(json(last.out), "\"cause\": \"exclusive\"");
	EXPECT_HAS(last.out, "\"cause\": \"stopped\"");
	EXPECT_HAS(last.out, "restart ldattach");
	bus_close(&bus);
}

static bool has_access(const char *path, uid_t owner, gid_t group, mode_t mode)
{
	struct stat st;

	return !stat(path, &st) && st.st_uid == owner && st.st_gid == group &&
	       (st.st_mode & 0777) == mode;
}

TEST_F(pty, gives_its_owner_and_mode_to_the_other_nodes)
{
	ASSERT_EQ(0, chown(bus.port, 1000, 20));
	ASSERT_EQ(0, chmod(bus.port, 0660));
	start(&bus.attach, "exec rtuctl attach $PORT");
	ASSERT_TRUE(await(&bus.attach, "attached"));
	EXPECT_TRUE(has_access(node("rtu"), 1000, 20, 0660));
	EXPECT_TRUE(has_access(node("ttyRTU"), 1000, 20, 0660));

	ASSERT_EQ(0, chmod(bus.port, 0600));
	while (!has_access(node("ttyRTU"), 1000, 20, 0600) ||
	       !has_access(node("rtu"), 1000, 20, 0600))
		usleep(LOOK_AGAIN_US);
	EXPECT_RUN(0, "rtuctl udev %s", node("ttyRTU"));
	EXPECT_HAS(last.out, "\nRTU_OWNER=1000\nRTU_GROUP=20\nRTU_MODE=0600\n");
}

TEST_HARNESS_MAIN
