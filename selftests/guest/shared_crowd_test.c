// SPDX-License-Identifier: GPL-2.0
/*
 * Many libmodbus masters on /dev/ttyRTUN, with their default timeouts and with no
 * settings. They ask few devices for as many registers each, so that only the
 * values can tell whose reply is whose.
 */
#include <kselftest_harness.h>

#include "shared_bus.h"

#define DEVICES		3
#define READ_COUNT	10

FIXTURE(crowd) {
	struct bus *bus;
	pid_t masters[MASTERS_MAX];
};

FIXTURE_VARIANT(crowd) {
	unsigned int masters, rounds;
	bool fifo;
};

FIXTURE_VARIANT_ADD(crowd, of_8) { 8, 50, false };
FIXTURE_VARIANT_ADD(crowd, of_8_behind_a_fifo) { 8, 50, true };
FIXTURE_VARIANT_ADD(crowd, of_64) { 64, 8, false };
FIXTURE_VARIANT_ADD(crowd, of_64_behind_a_fifo) { 64, 8, true };

FIXTURE_SETUP(crowd)
{
	self->bus = bus_open(SHARED_BAUD, variant->fifo ? FIFO_PORT : BYTE_PORT);
}

FIXTURE_TEARDOWN(crowd)
{
	bus_close(self->bus);
}

static pid_t start(struct bus *bus, unsigned int id, unsigned int rounds)
{
	return bus_start(bus, (struct master) { id, 1 + id % DEVICES, READ_COUNT, rounds });
}

LONG_TEST(crowd, gets_every_answer_on_a_clean_line)
{
	struct bus *bus = self->bus;

	for (unsigned int id = 0; id < variant->masters; id++)
		self->masters[id] = start(bus, id, variant->rounds);
	for (unsigned int id = 0; id < variant->masters; id++) {
		EXPECT_EQ(0, outcome(self->masters[id]));
		EXPECT_EQ(variant->rounds, bus->tally[id].right);
	}
	EXPECT_EQ(0, bus->garbled);
	EXPECT_EQ(variant->masters * variant->rounds, bus->replies);
	EXPECT_LE(bus->rig.char_ns * 7 / 2, bus->least_silence_ns);
}

/* Stray bytes, echo, late replies, one program that polls in vain and one that is killed. */
LONG_TEST(crowd, gets_every_timely_answer_and_no_wrong_one_on_a_rough_line)
{
	struct sim_config port = variant->fifo ? FIFO_PORT : BYTE_PORT;
	unsigned int count = variant->masters;
	struct bus *bus = self->bus;
	pid_t hopeless, doomed;
	struct tally total;

	port.echo = 1;
	sim_configure(bus->rig.tty, port);
	bus->stray_every = 5;
	bus->late_every = 23;
	doomed = start(bus, count, ENDLESS);
	hopeless = bus_start(bus, (struct master) { count + 1, ABSENT, READ_COUNT, ENDLESS });
	for (unsigned int id = 0; id < count; id++)
		self->masters[id] = start(bus, id, variant->rounds);

	/* Between its request and the reply. */
	while (bus->tally[count].timely < 3 && running(doomed))
		sleep_ns(2 * MSEC);
	stop(doomed);

	for (unsigned int id = 0; id < count; id++) {
		const struct tally *tally = &bus->tally[id];

		EXPECT_EQ(0, outcome(self->masters[id]));
		EXPECT_EQ(variant->rounds, tally->timely + tally->late);
		EXPECT_EQ(tally->timely, tally->right);
	}
	stop(hopeless);

	total = bus_total(bus, count);
	TH_LOG("%u right of %u timely replies; %u late, %u wrong", total.right, total.timely,
	       total.late, total.wrong);
	EXPECT_LT(0, total.late);
	EXPECT_LT(0, bus->tally[count + 1].failed);
	EXPECT_EQ(0, bus->tally[count + 1].right);
	EXPECT_EQ(0, bus_total(bus, count + 2).wrong);
	EXPECT_EQ(0, bus->garbled);
}

TEST_HARNESS_MAIN
