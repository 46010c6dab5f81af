/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A rig with devices that a test can make ill, and with programs that poll them.
 * Helpers end the program on failure.
 */
#ifndef TEST_SICK_BUS_H
#define TEST_SICK_BUS_H

#include "poller.h"
#include "responder.h"
#include "rig.h"

#define SICK_BAUD	19200
#define SICK_TTY	"/dev/ttySIM0"

/* No device has an address from here up. */
#define FIRST_ABSENT	100

/* An absent device gets a whole hold this often, so rates are taken over multiples of it. */
#define PROBE_PERIOD_NS	(50 * SEC)

/**
 * struct sick_device - a device that takes requests in turn
 * @responder: its habits
 * @pid: its process
 * @obeyed: how many requests it has taken, broadcasts included
 * @skipped: how many bytes it has heard that made no request to it
 * @next: the plan for its next reply alone
 * @silent: it gives no replies for now
 * @written: for each value, how often it was the first that a command carried
 */
struct sick_device {
	struct responder responder;
	pid_t pid;
	int obeyed;
	unsigned int skipped;
	struct plan next;
	bool silent;
	uint8_t written[65536];
};

/*
 * In memory that all its processes share. Each device has a port of its own, which is
 * as @device_port was when the device was added.
 */
struct sick_bus {
	int tty;
	unsigned int baud;
	struct sim_config device_port;
	char node[32], native[32];
	unsigned int device_count, poller_count;
	struct sick_device devices[3];
	struct poller pollers[80];
};

struct sick_bus *sick_bus_open_at(unsigned int baud, struct sim_config port);
struct sick_bus *sick_bus_open(struct sim_config port);
void sick_bus_close(struct sick_bus *bus);
int sick_bus_add_port(const struct sick_bus *bus);
struct sick_device *sick_bus_add_device(struct sick_bus *bus, unsigned int delay_ms);
struct poller *sick_bus_add_poller(struct sick_bus *bus, struct poller poller);
void sick_bus_poll_absent(struct sick_bus *bus, unsigned int count, enum poller_kind kind);
struct polls sick_bus_finish(struct sick_bus *bus);

#endif /* TEST_SICK_BUS_H */
