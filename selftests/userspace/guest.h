/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SELFTESTS_GUEST_H
#define SELFTESTS_GUEST_H

/* The fixtures of the guest tests, which differ in how far the bus is set up. */

#include "plant.h"
#include "test.h"

static struct bus bus;

/* Not attached. */
FIXTURE(pty) {
};

FIXTURE_SETUP(pty)
{
	ASSERT_TRUE(bus_open(&bus));
}

FIXTURE_TEARDOWN(pty)
{
	bus_close(&bus);
}

/* Attached; the test plays the other side. */
FIXTURE(port) {
};

FIXTURE_SETUP(port)
{
	ASSERT_TRUE(bus_attach(&bus));
}

FIXTURE_TEARDOWN(port)
{
	bus_close(&bus);
}

/* Attached, with devices that answer. */
FIXTURE(devices) {
};

FIXTURE_SETUP(devices)
{
	ASSERT_TRUE(bus_with_devices(&bus));
}

FIXTURE_TEARDOWN(devices)
{
	bus_close(&bus);
}

/* Attached, with libmodbus devices 1 and 2. */
FIXTURE(meters) {
};

FIXTURE_SETUP(meters)
{
	ASSERT_TRUE(bus_attach(&bus));
	ASSERT_TRUE(plant_start(&bus, "115200", false, METERS({ 1, 0 }, { 2, 0 })));
}

FIXTURE_TEARDOWN(meters)
{
	bus_close(&bus);
}

#endif /* SELFTESTS_GUEST_H */
