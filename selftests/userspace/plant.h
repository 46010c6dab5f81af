/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SELFTESTS_PLANT_H
#define SELFTESTS_PLANT_H

#include "bus.h"

#define METERS_MAX	8
#define METER_ITEMS	200

enum meter_fault { METER_SOUND, METER_DAMAGED, METER_LATE, METER_DOUBLED };

/*
 * Holding register i is 1000 * address + i. A sound meter is libmodbus, so that rtuctl
 * meets a slave that is not ours, and its input register i is i. A faulty one is a responder.
 */
struct meter {
	unsigned int address;
	enum meter_fault fault;
};

/* What the wire has carried from the port. */
struct wire_log {
	unsigned int bytes;
	unsigned int writes;	/* requests that a meter took, other than reads */
};

extern struct wire_log *wire_log;

/*
 * Wires meters to the far end of a bus that is attached; the list ends with
 * address 0. They hear each other, and a spare tty whose path is in $FAR. While
 * the port's line is not like line, such as "9600 8N1", all that crosses to or
 * from it is garbled. With echo, the port hears itself.
 */
bool plant_start(struct bus *bus, const char *line, bool echo, const struct meter *meters);

#define METERS(...)	((const struct meter[]){ __VA_ARGS__, { 0, 0 } })

#endif /* SELFTESTS_PLANT_H */
