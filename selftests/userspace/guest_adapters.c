// SPDX-License-Identifier: GPL-2.0
/*
 * Which adapter gets the named nodes of a port's file, as emulated FTDIs come
 * and go. The machine's own FTDI stays at ttyUSB0.
 */
#include <sys/stat.h>
#include <termios.h>

#include "bus.h"
#include "test.h"

#define FIRST		"/dev/ttyUSB1"
#define SECOND		"/dev/ttyUSB2"
#define LOOK_AGAIN_US	20000

static struct command service;
static int monitor;

static bool exists(const char *path)
{
	return !access(path, F_OK);
}

/* Gives QEMU's monitor a command, which makes the tty come or go. */
static void tell(const char *command, const char *tty)
{
	bool existed = exists(tty);

	dprintf(monitor, "\n%s\n", command);
	while (exists(tty) == existed) {
		usleep(LOOK_AGAIN_US);
		tcflush(monitor, TCIFLUSH);
	}
}

static void plug(const char *id, const char *serial, int usb_port, const char *tty)
{
	char command[160];

	sprintf(command,
		"chardev-add null,id=%s\ndevice_add usb-serial,id=%s,chardev=%s,serial=%s,port=%d,%s",
		id, id, id, serial, usb_port, "always-plugged=on");
	tell(command, tty);
}

static void unplug(const char *id, const char *tty)
{
	char command[32];

	sprintf(command, "device_del %s", id);
	tell(command, tty);
}

static bool start_service(const char *port)
{
	run(&last, "printf 'port=%s\\n[node log]\\n' >/tmp/meters.conf", port);
	start(&service, "exec rtuctl attach --wait 100 --config /tmp/meters.conf --node meters");
	return await(&service, " (/dev/rtu");
}

static bool nodes_are_on(const char *tty)
{
	int index = rtu_find(tty);

	return index >= 0 && rtu_find("/dev/ttyRTU-meters") == index &&
	       rtu_find("/dev/ttyRTU-log") == index;
}

static bool nodes_are_unbound(void)
{
	return ERROR_OF(rtu_find("/dev/ttyRTU-meters")) == ENODEV &&
	       ERROR_OF(rtu_find("/dev/ttyRTU-log")) == ENODEV;
}

/* The nodes were on adapter "own" at FIRST. It is gone, and "other" has that name now. */
FIXTURE(replaced) {
};

FIXTURE_SETUP(replaced)
{
	struct termios termios;

	mkdir("/run", 0755);
	monitor = open("/dev/hvc0", O_RDWR | O_NOCTTY | O_CLOEXEC);
	ASSERT_EQ(0, tcgetattr(monitor, &termios));
	cfmakeraw(&termios);
	ASSERT_EQ(0, tcsetattr(monitor, TCSAFLUSH, &termios));

	plug("own", "OWN", 2, FIRST);
	/* Or ftdi_sio logs an error, as it cannot lower DTR on an adapter that is gone. */
	ASSERT_EQ(0, run(&last, "stty -F " FIRST " -hupcl"));
	ASSERT_TRUE(start_service(FIRST));
	ASSERT_TRUE(nodes_are_on(FIRST));
	unplug("own", FIRST);
	ASSERT_EQ(3, finish(&service));
	plug("other", "OTHER", 2, FIRST);
	ASSERT_TRUE(start_service(FIRST));
	ASSERT_TRUE(await(&service, "0403:6001-if00-port0 with serial number OWN"));
	ASSERT_TRUE(nodes_are_unbound());
}

FIXTURE_TEARDOWN(replaced)
{
	EXPECT_EQ(0, finish_by(&service, SIGTERM));
	EXPECT_RUN(0, "rtuctl node remove meters && rtuctl node remove log");
	unplug("other", FIRST);
	if (exists(SECOND))
		unplug("own", SECOND);
}

TEST_F(replaced, nodes_follow_their_adapter_once_they_are_used)
{
	int client;

	plug("own", "OWN", 3, SECOND);
	EXPECT_EQ(0, finish_by(&service, SIGTERM));
	ASSERT_TRUE(start_service(FIRST));
	EXPECT_LE(0, rtu_find(FIRST));
	EXPECT_TRUE(nodes_are_unbound());

	client = open("/dev/ttyRTU-log", O_RDWR | O_CLOEXEC);
	ASSERT_LE(0, client);
	EXPECT_EQ(3, finish(&service));
	ASSERT_TRUE(start_service(FIRST));
	EXPECT_TRUE(await(&service, "the adapter that was " FIRST " is now " SECOND));
	EXPECT_TRUE(nodes_are_on(SECOND));
	EXPECT_EQ(ENXIO, ERROR_OF(rtu_find(FIRST)));

	/* A file that names another port means it. */
	EXPECT_EQ(0, finish_by(&service, SIGTERM));
	EXPECT_RUN(0, "ln -sf " FIRST " /tmp/adapter");
	ASSERT_TRUE(start_service("/tmp/adapter"));
	EXPECT_TRUE(nodes_are_on(FIRST));
	close(client);
}

TEST_F(replaced, binding_one_node_by_hand_moves_all_for_good)
{
	EXPECT_RUN(0, "rtuctl node add " FIRST " meters");
	EXPECT_HAS(last.err, "node meters has left the adapter");
	while (!nodes_are_on(FIRST))
		usleep(LOOK_AGAIN_US);
	EXPECT_EQ(0, finish_by(&service, SIGTERM));
	ASSERT_TRUE(start_service(FIRST));
	EXPECT_TRUE(nodes_are_on(FIRST));
}

TEST_HARNESS_MAIN
