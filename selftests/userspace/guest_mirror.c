// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl mirror's pty and link, and the types of rtuctl registers.
 */
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <termios.h>

#include "guest.h"

#define LINK		"/tmp/ttyMIRROR"
#define LOOK_AGAIN_US	5000

static struct command mirror, watcher;

static bool start_mirror(const char *options)
{
	start(&mirror, "exec rtuctl mirror $PORT " LINK " %s", options);
	return await(&mirror, "the mirror is at " LINK);
}

static bool overhear(const char *request, const char *reply)
{
	return bus_inject(&bus, request, true) && bus_inject(&bus, reply, true);
}

static int open_link(void)
{
	int fd = open(LINK, O_RDWR | O_NOCTTY | O_CLOEXEC);

	MUST(fd >= 0);
	return fd;
}

/* Sends the request byte by byte, and waits until a reply can be read. */
static void ask(int fd, const char *digits)
{
	struct frame request = sealed(digits);

	for (size_t i = 0; i < request.len; i++)
		MUST(write(fd, request.b + i, 1) == 1);
	MUST(poll(&(struct pollfd){ fd, POLLIN, 0 }, 1, PATIENT_MS) == 1);
}

static bool answers(int fd, const char *request, const char *reply)
{
	struct frame want = sealed(reply), got;

	ask(fd, request);
	got.len = read(fd, got.b, sizeof(got.b));
	return same(&want, &got);
}

static bool link_exists(void)
{
	struct stat st;

	return !lstat(LINK, &st);
}

TEST_F(port, is_mirrored_until_its_values_are_too_old)
{
	int fd;

	ASSERT_TRUE(start_mirror("--max-age 3 --json"));
	fd = open_link();
	EXPECT_TRUE(answers(fd, "01 03 0001 0001", "01 83 02"));
	ASSERT_TRUE(overhear("01 03 0000 0002", "01 03 04 0d0a 1113"));
	EXPECT_TRUE(answers(fd, "01 03 0000 0002", "01 03 04 0d0a 1113"));
	EXPECT_TRUE(answers(fd, "01 06 0001 0001", "01 86 01"));
	sleep(3);
	EXPECT_TRUE(answers(fd, "01 03 0001 0001", "01 83 0b"));
	EXPECT_EQ(0, poll(&(struct pollfd){ bus.master, POLLIN, 0 }, 1, 0));
	EXPECT_EQ(0, finish_by(&mirror, SIGTERM));
	EXPECT_HAS(json(mirror.out), "\"link\": \"" LINK "\", \"pty\": \"/dev/pts/");
	EXPECT_FALSE(link_exists());
}

/* A close wakes the mirror, which sleeps again once it has dealt with that. */
static void await_reset(void)
{
	while (run(&last, "grep -q '^State:.S' /proc/%d/status", mirror.pid))
		usleep(LOOK_AGAIN_US);
}

TEST_F(port, has_a_mirror_that_keeps_nothing_of_a_client)
{
	struct frame unanswered = sealed("01 03 0000 0001");
	int fd, unread = -1, exclusive = -1;
	struct termios termios;

	ASSERT_TRUE(start_mirror(""));
	ASSERT_TRUE(overhear("01 03 0000 0002", "01 03 04 0001 0002"));
	fd = open_link();
	ask(fd, "01 03 0000 0001");
	ASSERT_EQ(0, ioctl(fd, TIOCEXCL));
	ASSERT_EQ(0, tcgetattr(fd, &termios));
	termios.c_lflag |= ICANON;
	ASSERT_EQ(0, tcsetattr(fd, TCSANOW, &termios));
	ASSERT_EQ(8, write(fd, unanswered.b, unanswered.len));
	close(fd);
	await_reset();

	fd = open_link();
	ASSERT_EQ(0, ioctl(fd, FIONREAD, &unread));
	ASSERT_EQ(0, ioctl(fd, TIOCGEXCL, &exclusive));
	EXPECT_EQ(0, unread);
	EXPECT_EQ(0, exclusive);
	EXPECT_TRUE(answers(fd, "01 03 0001 0001", "01 03 02 0002"));
	for (int i = 0; i < 20; i++) {
		close(fd);
		fd = open_link();
		ASSERT_TRUE(answers(fd, "01 03 0000 0001", "01 03 02 0001"));
	}
	EXPECT_EQ(0, finish_by(&mirror, SIGINT));
}

TEST_F(port, has_a_mirror_that_replaces_only_a_left_over_link)
{
	EXPECT_RUN(1, "echo mine >" LINK "; rtuctl mirror $PORT " LINK);
	EXPECT_HAS(last.err, LINK " exists; ");
	EXPECT_RUN(0, "grep mine " LINK " && ln -sf /dev/ttyUSB9 " LINK);
	EXPECT_RUN(1, "rtuctl mirror $PORT " LINK);
	EXPECT_RUN(1, "rm " LINK "; rtuctl mirror $PORT /no/directory");
	EXPECT_HAS(last.err, "cannot make /no/directory");

	ASSERT_TRUE(start_mirror(""));
	EXPECT_RUN(1, "rtuctl mirror $PORT " LINK);
	finish_by(&mirror, SIGKILL);
	EXPECT_TRUE(link_exists());
	ASSERT_TRUE(start_mirror(""));
	EXPECT_TRUE(answers(open_link(), "01 03 0000 0001", "01 83 02"));
	EXPECT_EQ(0, finish_by(&mirror, SIGINT));
}

TEST_F(port, gives_its_mirror_its_readers_and_takes_it_along)
{
	struct stat st;

	EXPECT_RUN(0, "chgrp 20 /dev/rtu%1$d && chmod 640 /dev/rtu%1$d", rtu_find(bus.port));
	ASSERT_TRUE(start_mirror(""));
	ASSERT_EQ(0, stat(LINK, &st));
	EXPECT_EQ(20U, st.st_gid);
	EXPECT_EQ(0660U, st.st_mode & 0777);
	EXPECT_EQ(0, finish_by(&bus.attach, SIGTERM));
	EXPECT_EQ(3, finish(&mirror));
	EXPECT_FALSE(link_exists());
}

/* The wire would end with the pty's last close, so the test keeps the pty open. */
TEST_F(port, of_a_named_node_is_followed_by_mirror_and_dump_until_that_is_removed)
{
	int tty = open(bus.port, O_RDWR | O_NOCTTY | O_CLOEXEC), fd;

	EXPECT_RUN(0, "rtuctl node add $PORT a && rtuctl set $PORT hold_ms=60000");
	start(&mirror, "exec rtuctl mirror /dev/ttyRTU-a " LINK);
	ASSERT_TRUE(await(&mirror, "the mirror is at"));
	start(&watcher, "exec rtuctl dump /dev/ttyRTU-a --writes");
	ASSERT_TRUE(await(&watcher, "listening on"));
	fd = open_link();
	ASSERT_TRUE(overhear("01 03 0000 0001", "01 03 02 0007"));
	EXPECT_TRUE(answers(fd, "01 03 0000 0001", "01 03 02 0007"));
	ASSERT_TRUE(bus_inject(&bus, "02 10 0003 0001 02 0009", true));

	EXPECT_EQ(0, finish_by(&bus.attach, SIGTERM));
	EXPECT_TRUE(await(&mirror, "has lost its port"));
	EXPECT_TRUE(await(&watcher, "values=9 outcome=\"unknown\""));
	EXPECT_TRUE(answers(fd, "01 03 0000 0001", "01 83 02"));

	start(&bus.attach, "exec rtuctl attach $PORT --baud 115200 --node a");
	EXPECT_TRUE(await(&mirror, "listening again"));
	EXPECT_TRUE(await(&watcher, "listening again"));
	ASSERT_TRUE(overhear("01 03 0000 0001", "01 03 02 0008"));
	EXPECT_TRUE(answers(fd, "01 03 0000 0001", "01 03 02 0008"));
	ASSERT_TRUE(overhear("02 10 0003 0001 02 000a", "02 10 0003 0001"));
	EXPECT_TRUE(await(&watcher, "values=10 outcome=\"confirmed\""));

	EXPECT_EQ(0, finish_by(&bus.attach, SIGTERM));
	EXPECT_EQ(0, finish_by(&watcher, SIGTERM));
	EXPECT_EQ(2, occurrences(watcher.out, "\n"));
	EXPECT_RUN(0, "rtuctl node remove a");
	EXPECT_EQ(3, finish(&mirror));
	EXPECT_FALSE(link_exists());
	close(fd);
	close(tty);
}

TEST_F(port, has_its_values_listed_in_a_type)
{
	static const char * const options[] = {
		"--type f32 --order cdab --csv", "--type f32 --order cdab", "--type string --csv",
		"--type s16 --scale 0.1 --json",
	};
	static struct command tables[ARRAY_SIZE(options)];

	for (size_t i = 0; i < ARRAY_SIZE(options); i++) {
		start(&tables[i], "exec rtuctl registers $PORT -i 3600000 %s", options[i]);
		ASSERT_TRUE(await(&tables[i], "listening"));
	}
	ASSERT_TRUE(overhear("01 04 0007 0005", "01 04 0a 8000 4366 0000 bfc0 ffff"));
	ASSERT_TRUE(overhear("01 04 000a 0001", "01 04 02 3d31"));
	ASSERT_TRUE(overhear("01 01 0000 0001", "01 01 01 01"));
	for (size_t i = 0; i < ARRAY_SIZE(options); i++)
		EXPECT_EQ(0, finish_by(&tables[i], SIGINT));

	EXPECT_HAS(tables[0].out, "time,device,table,address,value,age_ms,changes\n");
	EXPECT_HAS(tables[0].out, ",1,coils,0,1,");
	EXPECT_HAS(tables[0].out, ",1,input,7,230.5,");
	EXPECT_HAS(tables[0].out, ",1,input,9,-1.5,");
	EXPECT_EQ(4, occurrences(tables[0].out, "\n"));
	EXPECT_HAS(tables[1].out, "     1 input          7                230.5 ");
	EXPECT_HAS(tables[2].out, ",1,input,10,\"'=1\",");
	EXPECT_HAS(json(tables[3].out), "\"address\": 11, \"value\": -0.1, ");
}

TEST_HARNESS_MAIN
