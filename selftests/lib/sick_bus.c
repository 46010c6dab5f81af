// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <sys/mman.h>

#include "sick_bus.h"

/* It hands over a whole frame at once, which spares the guest a wake-up for each byte. */
#define FRAME_PORT	((struct sim_config) { .bus = 1, .trigger = 256, .idle_bits = 15 })

struct sick_bus *sick_bus_open_at(unsigned int baud, struct sim_config port)
{
	struct sick_bus *bus = shared_memory(sizeof(*bus));
	unsigned int index;

	bus->baud = baud;
	bus->device_port = FRAME_PORT;
	bus->tty = attached(sim_open(0, baud, port));
	index = get_info(bus->tty).index;
	snprintf(bus->node, sizeof(bus->node), "/dev/ttyRTU%u", index);
	snprintf(bus->native, sizeof(bus->native), "/dev/rtu%u", index);
	return bus;
}

struct sick_bus *sick_bus_open(struct sim_config port)
{
	return sick_bus_open_at(SICK_BAUD, port);
}

void sick_bus_close(struct sick_bus *bus)
{
	for (unsigned int i = 0; i < bus->poller_count; i++)
		if (bus->pollers[i].pid)
			stop(bus->pollers[i].pid);
	for (unsigned int i = 0; i < bus->device_count; i++)
		stop(bus->devices[i].pid);
	close(bus->tty);
	munmap(bus, sizeof(*bus));
}

/* One more port on the wire, for a test that plays another master. */
int sick_bus_add_port(const struct sick_bus *bus)
{
	return sim_open(SIM_PORTS - 1, bus->baud, FRAME_PORT);
}

static struct plan plan_reply(void *context, const struct frame *request)
{
	struct sick_device *device = context;
	struct plan plan = device->next;

	if (device->silent || request->b[0] >= FIRST_ABSENT)
		return (struct plan) { .mishap = MISHAP_SILENT };
	if (request->b[1] == 6)
		device->written[word_at(request, 4)]++;
	if (request->b[1] == 16)
		device->written[word_at(request, 7)]++;
	device->next = (struct plan) {};
	return plan;
}

/* Addresses count from 1. */
struct sick_device *sick_bus_add_device(struct sick_bus *bus, unsigned int delay_ms)
{
	struct sick_device *device = &bus->devices[bus->device_count];
	unsigned int address = ++bus->device_count;
	pid_t pid;

	MUST(address <= ARRAY_SIZE(bus->devices));
	device->responder = (struct responder) {
		.address = address,
		.delay_ms = delay_ms,
		.queues = true,
		.script = plan_reply,
		.context = device,
		.skipped = &device->skipped,
	};
	pid = responder_start(&device->responder, sim_open(address, bus->baud, bus->device_port),
			      bus->baud, &device->obeyed);
	device->pid = pid;
	return device;
}

/* Starts it with registers of its own; unless it has a path, on the node for its kind. */
struct poller *sick_bus_add_poller(struct sick_bus *bus, struct poller poller)
{
	struct poller *added = &bus->pollers[bus->poller_count];

	MUST(bus->poller_count < ARRAY_SIZE(bus->pollers));
	if (!poller.path)
		poller.path = poller.kind == TRANSACTIONS ? bus->native : bus->node;
	if (!poller.baud)
		poller.baud = bus->baud;
	poller.first_register = bus->poller_count++ * POLLER_RANGE;
	*added = poller;
	poller_start(added);
	return added;
}

/* Starts @count programs that each poll an absent device, with a timeout of 1 s. */
void sick_bus_poll_absent(struct sick_bus *bus, unsigned int count, enum poller_kind kind)
{
	struct poller poller = { .kind = kind, .timeout_ms = 1000 };

	for (poller.address = FIRST_ABSENT; count--; poller.address++)
		sick_bus_add_poller(bus, poller);
}

/* Finishes every poller, and gives the sum of their results. */
struct polls sick_bus_finish(struct sick_bus *bus)
{
	struct polls sum = {};

	for (unsigned int i = 0; i < bus->poller_count; i++) {
		struct polls polls = poller_finish(&bus->pollers[i]);

		sum.right += polls.right;
		sum.wrong += polls.wrong;
		sum.failed += polls.failed;
		sum.total_ns += polls.total_ns;
		if (polls.worst_ns > sum.worst_ns)
			sum.worst_ns = polls.worst_ns;
	}
	return sum;
}
