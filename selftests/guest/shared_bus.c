// SPDX-License-Identifier: GPL-2.0
#include <modbus/modbus.h>
#include <sched.h>
#include <stdio.h>
#include <sys/mman.h>

#include "shared_bus.h"

#define OWN_REGISTERS	(65536 / MASTERS_MAX)

static uint16_t value_of(unsigned int address, unsigned int number)
{
	return 1000 * address + number;
}

static bool is_due(unsigned int count, unsigned int every)
{
	return every && count % every == 0;
}

/* The devices' script. */
static struct plan plan_reply(void *context, const struct frame *request)
{
	struct bus *bus = context;
	struct tally *tally = &bus->tally[word_at(request, 2) / OWN_REGISTERS];
	uint64_t silence_ns = sim_stats(bus->rig.tty).silence_ns;
	struct plan plan = {};

	if (silence_ns < bus->least_silence_ns)
		bus->least_silence_ns = silence_ns;
	if (request->b[0] == ABSENT)
		return (struct plan) { .mishap = MISHAP_SILENT };

	bus->replies++;
	if (is_due(bus->replies, bus->stray_every))
		plan.mishap = bus->replies % 2 ? MISHAP_STRAY_00_00 : MISHAP_STRAY_00_FF;
	if (is_due(bus->replies, bus->late_every)) {
		plan.late_ms = LATE_MS;
		tally->late++;
	} else {
		tally->timely++;
	}
	return plan;
}

struct bus *bus_open(unsigned int baud, struct sim_config config)
{
	struct bus *bus = shared_memory(sizeof(*bus));
	pid_t devices;

	bus->rig = rig_open(baud, config);
	bus->baud = baud;
	bus->least_silence_ns = UINT64_MAX;
	snprintf(bus->node, sizeof(bus->node), "%s", node_path(bus->rig.tty));
	bus->responder = (struct responder) {
		.address = EVERY_ADDRESS,
		.queues = true,
		.value_of = value_of,
		.script = plan_reply,
		.context = bus,
		.skipped = &bus->garbled,
	};
	devices = responder_start(&bus->responder, dup(bus->rig.peer), baud, &bus->obeyed);
	MUST(!sched_setscheduler(devices, SCHED_FIFO, &(struct sched_param) { 1 }));
	bus->devices = devices;
	return bus;
}

void bus_close(struct bus *bus)
{
	stop(bus->devices);
	close(bus->rig.rtu);
	close(bus->rig.tty);
	close(bus->rig.peer);
	munmap(bus, sizeof(*bus));
}

static void ask(struct bus *bus, modbus_t *modbus, const struct master *master, int start)
{
	struct tally *tally = &bus->tally[master->id];
	uint16_t values[MODBUS_MAX_READ_REGISTERS];
	bool right = true;

	if (modbus_read_registers(modbus, start, master->registers, values) < 0) {
		tally->failed++;
		return;
	}
	for (unsigned int i = 0; i < master->registers; i++)
		right &= values[i] == bus->responder.value_of(master->address, start + i);
	tally->right += right;
	tally->wrong += !right;
}

/* Plays a master in this process. No two of its latest requests are the same. */
int bus_poll(struct bus *bus, const char *path, struct master master)
{
	modbus_t *modbus = modbus_new_rtu(path, bus->baud, 'E', 8, 1);

	MUST(master.id < MASTERS_MAX);
	if (!modbus || modbus_set_slave(modbus, master.address) || modbus_connect(modbus))
		err(1, "%s", path);
	for (unsigned int round = 0; round < master.rounds; round++)
		ask(bus, modbus, &master, master.id * OWN_REGISTERS + round % 256);
	modbus_close(modbus);
	modbus_free(modbus);
	return 0;
}

pid_t bus_start(struct bus *bus, struct master master)
{
	return SPAWN(bus_poll(bus, bus->node, master));
}

/* The sum over the first @masters. */
struct tally bus_total(const struct bus *bus, unsigned int masters)
{
	struct tally sum = {};

	for (const struct tally *tally = bus->tally; masters--; tally++) {
		sum.right += tally->right;
		sum.wrong += tally->wrong;
		sum.failed += tally->failed;
		sum.timely += tally->timely;
		sum.late += tally->late;
	}
	return sum;
}
