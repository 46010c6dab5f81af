// SPDX-License-Identifier: GPL-2.0
/*
 * Telling adapters apart, in a directory that is laid out as sysfs is.
 */
#include <limits.h>

#include "port/adapter.h"

#include "test.h"

FIXTURE(sysfs) {
	char *directory;
};

FIXTURE_SETUP(sysfs)
{
	self->directory = enter_scratch();
}

FIXTURE_TEARDOWN(sysfs)
{
	leave_scratch(self->directory);
}

static struct adapter identify(const char *tty)
{
	struct adapter adapter;

	adapter_identify("class", tty, &adapter);
	return adapter;
}

/* With an empty serial number, the adapter has none. */
static struct adapter plug(const char *tty, const char *usb_path, int interface, const char *serial)
{
	static const char script[] =
		"mkdir -p class/$tty $usb/$if/$tty\n"
		"ln -s ../../$usb/$if/$tty class/$tty/device\n"
		"cd $usb\n"
		"echo 0403 >idVendor\n"
		"echo 6001 >idProduct\n"
		"echo $if >$if/bInterfaceNumber\n"
		"echo 0 >$if/$tty/port_number\n"
		"[ -z $serial ] || echo $serial >serial\n";

	if (run(&last, "set -e; tty=%s usb=%s if=0%d serial=%s; %s", tty, usb_path, interface,
		serial, script))
		abort();
	return identify(tty);
}

static void unplug_all(void)
{
	run(&last, "rm -r class 1-*");
}

static const char *tty_of(struct adapter adapter)
{
	static char tty[NAME_MAX + 1];

	return adapter_find("class", &adapter, tty) ? tty : "away";
}

TEST_F(sysfs, a_serial_number_is_found_at_any_usb_path)
{
	struct adapter own = plug("ttyUSB0", "1-1", 0, "OWN");

	unplug_all();
	plug("ttyUSB0", "1-1", 0, "OTHER");
	EXPECT_STREQ("away", tty_of(own));
	plug("ttyUSB1", "1-2.3", 0, "OWN");
	EXPECT_STREQ("ttyUSB1", tty_of(own));
}

TEST_F(sysfs, the_usb_path_stands_in_for_a_serial_number_that_says_nothing)
{
	static const char * const serials[] = { "", "0001" };

	for (size_t i = 0; i < ARRAY_SIZE(serials); i++) {
		struct adapter own = plug("ttyUSB0", "1-1", 0, serials[i]);

		unplug_all();
		plug("ttyUSB0", "1-2", 0, serials[i]);
		EXPECT_STREQ("away", tty_of(own));
		plug("ttyUSB1", "1-1", 0, serials[i]);
		EXPECT_STREQ("ttyUSB1", tty_of(own));
		unplug_all();
	}
}

TEST_F(sysfs, twins_are_told_apart_by_their_usb_path)
{
	struct adapter before_twin = plug("ttyUSB0", "1-1", 0, "TWIN"), beside_twin;

	plug("ttyUSB1", "1-2", 0, "TWIN");
	beside_twin = identify("ttyUSB0");
	unplug_all();
	plug("ttyUSB0", "1-2", 0, "TWIN");
	EXPECT_STREQ("away", tty_of(beside_twin));
	plug("ttyUSB1", "1-1", 0, "TWIN");
	EXPECT_STREQ("ttyUSB1", tty_of(beside_twin));
	EXPECT_STREQ("ttyUSB1", tty_of(before_twin));
}

TEST_F(sysfs, each_port_of_one_adapter_is_its_own)
{
	struct adapter first = plug("ttyUSB0", "1-1", 0, "DUAL");
	struct adapter second = plug("ttyUSB1", "1-1", 1, "DUAL");

	unplug_all();
	plug("ttyUSB2", "1-2", 0, "DUAL");
	plug("ttyUSB3", "1-2", 1, "DUAL");
	EXPECT_STREQ("ttyUSB2", tty_of(first));
	EXPECT_STREQ("ttyUSB3", tty_of(second));
}

TEST_F(sysfs, a_port_without_usb_is_known_by_its_name)
{
	struct adapter one, other, again;

	EXPECT_RUN(0, "mkdir -p class/ttyS1/device class/ttyS2/device");
	one = identify("ttyS1");
	other = identify("ttyS2");
	again = identify("ttyS1");
	EXPECT_FALSE(adapter_is_usb(&one));
	EXPECT_FALSE(adapters_match(&one, &other));
	EXPECT_TRUE(adapters_match(&one, &again));
}

TEST_HARNESS_MAIN
