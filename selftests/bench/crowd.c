// SPDX-License-Identifier: GPL-2.0
/*
 * How fast libmodbus masters poll together through /dev/ttyRTUN, on a byte-wise port.
 */
#include "crowd.h"
#include "shared_bus.h"

#define ROUNDS	256

static struct sim_stats stats_after(const struct bus *bus, unsigned int replies)
{
	unsigned int due = bus->replies + replies;

	for (unsigned int seen = bus->replies; seen < due; seen = bus->replies) {
		sleep_ns(500 * MSEC);
		if (bus->replies == seen)
			errx(1, "the masters on %s have stopped", bus->node);
	}
	return sim_stats(bus->rig.tty);
}

/* Ends the program unless every master is served, and every answer is right. */
struct crowd_result crowd_run(unsigned int baud, unsigned int masters, unsigned int registers)
{
	struct bus *bus = bus_open(baud, BYTE_PORT);
	struct sim_stats first, last;
	struct crowd_result result;
	pid_t pids[MASTERS_MAX];

	for (unsigned int id = 0; id < masters; id++)
		pids[id] = bus_start(bus, (struct master) { id, 1, registers, ENDLESS });
	first = stats_after(bus, masters);
	last = stats_after(bus, ROUNDS);
	for (unsigned int id = 0; id < masters; id++) {
		const struct tally *tally = &bus->tally[id];

		stop(pids[id]);
		if (!tally->right || tally->wrong || tally->failed)
			errx(1, "master %u had %u answers right, %u wrong and %u missing", id,
			     tally->right, tally->wrong, tally->failed);
	}

	result.round_ns = (double)(last.start_ns - first.start_ns) / (last.bursts - first.bursts);
	result.silence_ns = bus->least_silence_ns;
	bus_close(bus);
	return result;
}
