/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A simulated bus of devices, and libmodbus masters that share it through
 * /dev/ttyRTUN. Helpers end the program on failure.
 */
#ifndef TEST_SHARED_BUS_H
#define TEST_SHARED_BUS_H

#include "responder.h"
#include "shared_node.h"

#define MASTERS_MAX	128

/* Every other address answers reads of holding registers. */
#define ABSENT		99

/* Later than libmodbus's default timeout of 500 ms. */
#define LATE_MS		600

/* Masters ask for registers of their own, so that devices know who is asking. */
struct tally {
	unsigned int right, wrong, failed;	/* as the master saw it */
	unsigned int timely, late;		/* as the devices answered */
};

/**
 * struct bus - in memory that all its processes share
 * @rig: the port; the devices are at its peer
 * @baud: its speed
 * @node: the path of its /dev/ttyRTUN
 * @responder: the devices
 * @devices: the process that plays them
 * @obeyed: how many requests they have taken
 * @stray_every: every so many replies have a stray byte on either side; 0 for none
 * @late_every: every so many come after %LATE_MS; 0 for none
 * @replies: how many the devices have sent
 * @garbled: bytes that reached them and made no request
 * @least_silence_ns: the shortest silence before a request
 * @tally: for each master
 */
struct bus {
	struct rig rig;
	unsigned int baud;
	char node[32];
	struct responder responder;
	pid_t devices;
	int obeyed;
	unsigned int stray_every, late_every;
	unsigned int replies, garbled;
	uint64_t least_silence_ns;
	struct tally tally[MASTERS_MAX];
};

/* Reads @registers from @address with libmodbus's default timeouts, @rounds times. */
struct master {
	unsigned int id, address, registers, rounds;
};

#define ENDLESS		(~0U)

struct bus *bus_open(unsigned int baud, struct sim_config config);
void bus_close(struct bus *bus);
int bus_poll(struct bus *bus, const char *path, struct master master);
pid_t bus_start(struct bus *bus, struct master master);
struct tally bus_total(const struct bus *bus, unsigned int masters);

#endif /* TEST_SHARED_BUS_H */
