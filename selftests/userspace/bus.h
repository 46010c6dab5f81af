/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SELFTESTS_BUS_H
#define SELFTESTS_BUS_H

#include "command.h"

/* Ample for a busy guest with KASAN; no test waits for it to pass. */
#define PATIENT		"--timeout 20000"
#define PATIENT_MS	20000

/* The devices have the tables of lib/tables.h. Those at 1 to 8 are sound. */
#define DEVICE_WRONG	9	/* answers a read with one register too few */
#define DEVICE_SILENT	10	/* like every higher address */

/* Shared between the test and the devices. */
struct device_log {
	int requests;
	struct frame last;
};

/* A tty, whose path is also in the environment as $PORT, and its far end. */
struct bus {
	int master;
	char port[32];
	struct command attach;
	pid_t devices;
	struct device_log *log;
};

/* A new pty. */
bool bus_open(struct bus *bus);

/* Two of the guest's serial ports that are wired together. */
bool bus_open_wired(struct bus *bus, const char *port, const char *far_end);

/* Runs rtuctl attach and the devices on a bus that is open. */
bool bus_start(struct bus *bus);

/* Runs rtuctl attach on a new pty. Every bus runs at 115200 baud. */
bool bus_attach(struct bus *bus);

/* Likewise, with the devices on the other side. */
bool bus_with_devices(struct bus *bus);
void bus_close(struct bus *bus);

/* Puts bytes on the line, and waits until the port has judged them all. */
bool bus_inject(struct bus *bus, const char *digits, bool with_crc);

/* Waits for the devices to have had that many requests, and compares the last. */
bool bus_saw(struct bus *bus, int requests, const char *digits);

/* Saves JSON for a real parser on the host, and gives it back. */
const char *json(const char *text);

#endif /* SELFTESTS_BUS_H */
