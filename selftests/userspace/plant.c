// SPDX-License-Identifier: GPL-2.0
/*
 * Meters on one wire, which a process carries between their ptys.
 */
#include <stdio.h>
#include <string.h>

#include "plant.h"

#include "client.h"
#include "responder.h"

#define METER_BAUD	115200
#define THINK_MS	15	/* a pty takes no time for the request */
#define LATE_MS		435
#define PORT		0
#define SPARE		1
#define FIRST_METER	2

struct wire_log *wire_log;

struct wire {
	struct pollfd ends[FIRST_METER + METERS_MAX];
	size_t count;
	char line_file[64];
	const char *line;
	bool echo;
};

static void think(const uint8_t *request)
{
	wire_log->writes += request[1] > RTU_INPUT_REGISTERS;
	sleep_ns(THINK_MS * MSEC);
}

static void start_sound_meter(const char *tty, unsigned int address)
{
	modbus_mapping_t *map = modbus_mapping_new(METER_ITEMS, METER_ITEMS, METER_ITEMS,
						   METER_ITEMS);
	modbus_t *modbus = modbus_new_rtu(tty, METER_BAUD, 'N', 8, 1);

	MUST(map && modbus && !modbus_set_slave(modbus, address) && !modbus_connect(modbus));
	for (int i = 0; i < METER_ITEMS; i++) {
		map->tab_registers[i] = 1000 * address + i;
		map->tab_input_registers[i] = i;
	}
	SPAWN(client_serve_map(modbus, map, think));
	close(modbus_get_socket(modbus));
}

/* A faulty meter's script. */
static struct plan plan_reply(void *plan, const struct frame *request)
{
	wire_log->writes += request->b[1] > RTU_INPUT_REGISTERS;
	return *(struct plan *)plan;
}

static void start_faulty_meter(const char *tty, const struct meter *meter)
{
	struct plan plans[] = {
		[METER_DAMAGED] = { .mishap = MISHAP_DAMAGED },
		[METER_LATE] = { .late_ms = LATE_MS },
		[METER_DOUBLED] = { .mishap = MISHAP_DOUBLED },
	};
	struct responder device = {
		.address = meter->address,
		.delay_ms = THINK_MS,
		.queues = true,
		.tables = tables_new(),
		.script = plan_reply,
		.context = &plans[meter->fault],
	};

	responder_start(&device, open(tty, O_RDWR | O_NOCTTY), METER_BAUD,
			shared_memory(sizeof(int)));
}

/* Gives the tty's path. The tty stays open here, or its far end would hang up. */
static const char *add_end(struct wire *wire)
{
	int master, tty = open_pty(&master, METER_BAUD);

	MUST(!fcntl(tty, F_SETFD, FD_CLOEXEC) && !fcntl(master, F_SETFD, FD_CLOEXEC));
	set_blocking(master, false);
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

	wire_log = shared_memory(sizeof(*wire_log));
	snprintf(wire.line_file, sizeof(wire.line_file), "/sys/class/rtu/rtu%d/line",
		 rtu_find(bus->port));
	setenv("FAR", add_end(&wire), 1);
	for (; meters->address; meters++) {
		if (meters->fault)
			start_faulty_meter(add_end(&wire), meters);
		else
			start_sound_meter(add_end(&wire), meters->address);
	}
	bus->devices = child();
	while (!bus->devices && poll(wire.ends, wire.count, -1) > 0)
		for (size_t from = 0; from < wire.count; from++)
			if (wire.ends[from].revents)
				carry(&wire, from);
	if (!bus->devices)
		_exit(0);
	return bus->devices > 0;
}
