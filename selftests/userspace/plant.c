// SPDX-License-Identifier: GPL-2.0
/*
 * Real libmodbus devices on one wire.
 */
#include <errno.h>
#include <modbus/modbus.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#include "plant.h"

#define THINK_US	15000	/* a pty takes no time for the request */
#define LATE_US		450000
#define PORT		0
#define SPARE		1
#define FIRST_METER	2

struct wire_log *wire_log;

struct wire {
	struct pollfd ends[FIRST_METER + METERS_MAX];
	enum meter_fault faults[FIRST_METER + METERS_MAX];
	size_t count;
	char line_file[64];
	const char *line;
	bool echo;
};

static void serve(const char *tty, const struct meter *meter, int ready)
{
	modbus_mapping_t *map = modbus_mapping_new(METER_ITEMS, METER_ITEMS, METER_ITEMS,
						   METER_ITEMS);
	modbus_t *modbus = modbus_new_rtu(tty, 9600, 'N', 8, 1);
	uint8_t request[MODBUS_RTU_MAX_ADU_LENGTH];

	if (!map || !modbus || modbus_set_slave(modbus, meter->address) || modbus_connect(modbus))
		abort();
	for (int i = 0; i < METER_ITEMS; i++) {
		map->tab_registers[i] = 1000 * meter->address + i;
		map->tab_input_registers[i] = i;
	}
	close(ready);
	for (;;) {
		int len = modbus_receive(modbus, request);

		if (len < 0 && errno != ETIMEDOUT && errno < MODBUS_ENOBASE)
			_exit(0);
		if (len <= 0)
			continue;
		wire_log->writes += request[1] > RTU_INPUT_REGISTERS;
		usleep(meter->fault == METER_LATE ? LATE_US : THINK_US);
		modbus_reply(modbus, request, len, map);
		if (meter->fault == METER_DOUBLED) {
			usleep(THINK_US);
			modbus_reply(modbus, request, len, map);
		}
	}
}

/* Gives the tty's path. The tty stays open here, or its far end would hang up. */
static const char *add_end(struct wire *wire, enum meter_fault fault)
{
	int master = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC | O_NONBLOCK), tty;
	struct termios termios;

	if (master < 0 || unlockpt(master))
		abort();
	tty = open(ptsname(master), O_RDWR | O_NOCTTY | O_CLOEXEC);
	if (tcgetattr(tty, &termios))
		abort();
	cfmakeraw(&termios);
	tcsetattr(tty, TCSANOW, &termios);
	wire->faults[wire->count] = fault;
	wire->ends[wire->count++] = (struct pollfd){ .fd = master, .events = POLLIN };
	return ptsname(master);
}

static bool port_is_in_tune(const struct wire *wire)
{
	return !strncmp(file_text("%s", wire->line_file), wire->line, strlen(wire->line));
}

static void carry(const struct wire *wire, size_t from)
{
	uint8_t clear[512], garbled[512];
	ssize_t len = read(wire->ends[from].fd, clear, sizeof(clear));
	bool in_tune = port_is_in_tune(wire);

	if (len <= 0)
		_exit(0);
	if (from == PORT)
		wire_log->bytes += len;
	if (wire->faults[from] == METER_DAMAGED)
		clear[len - 1] ^= 0x10;
	for (ssize_t i = 0; i < len; i++)
		garbled[i] = clear[i] << 3 | 0x86;
	for (size_t to = 0; to < wire->count; to++) {
		bool crosses = (from == PORT) != (to == PORT);

		if ((to != from || (to == PORT && wire->echo)) &&
		    write(wire->ends[to].fd, crosses && !in_tune ? garbled : clear, len) < 0 &&
		    errno != EAGAIN)
			_exit(0);
	}
}

bool plant_start(struct bus *bus, const char *line, bool echo, const struct meter *meters)
{
	struct wire wire = { .ends = { { bus->master, POLLIN, 0 } }, .count = SPARE,
			     .line = line, .echo = echo };
	int ready[2];
	char none;

	wire_log = shared_memory(sizeof(*wire_log));
	if (pipe2(ready, O_CLOEXEC))
		return false;
	snprintf(wire.line_file, sizeof(wire.line_file), "/sys/class/rtu/rtu%d/line",
		 rtu_find(bus->port));
	setenv("FAR", add_end(&wire, METER_SOUND), 1);
	for (; meters->address; meters++) {
		const char *tty = add_end(&wire, meters->fault);

		if (!child())
			serve(tty, meters, ready[1]);
	}
	close(ready[1]);
	if (read(ready[0], &none, 1))
		return false;
	bus->devices = child();
	while (!bus->devices && poll(wire.ends, wire.count, -1) > 0)
		for (size_t from = 0; from < wire.count; from++)
			if (wire.ends[from].revents)
				carry(&wire, from);
	if (!bus->devices)
		_exit(0);
	return bus->devices > 0;
}
