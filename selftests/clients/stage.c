// SPDX-License-Identifier: GPL-2.0
#include <rtu.h>
#include <stdio.h>

#include "sick_bus.h"
#include "stage.h"

/* The port's name, which is gone while the port is unplugged. */
#define PORT_LINK		"/dev/ttyPORT"

#define DEVICE_COUNT		2
#define DEVICE_DELAY_MS		5
#define TIMEOUT_MS		500
#define LATE_BY_MS		700

/* For a client whose timeout has to cover the turns of all the others. */
#define PATIENT_TIMEOUT_MS	10000

#define REQUESTS_BEFORE_UNPLUG	4
#define REQUESTS_UNPLUGGED	2
#define SETTLE_NS		(2 * SEC)

/* Each part reads from a range of its own, and its nth request starts at the nth register. */
#define PART_RANGE		(30 * SICK_ROUND)

/* Where each fault comes in a round. */
enum { ABSENT_AT = 2, LATE_AT = 4, DAMAGED_AT = 7 };

struct stage {
	enum stage_scene scene;
	struct sick_bus *bus;
	struct part *parts;
	unsigned int count;
};

static struct plan plan_faults(void *context __attribute__((unused)), const struct frame *request)
{
	switch (word_at(request, 2) % SICK_ROUND) {
	case LATE_AT:
		return (struct plan) { .late_ms = LATE_BY_MS };
	case DAMAGED_AT:
		return (struct plan) { .mishap = MISHAP_DAMAGED };
	default:
		return (struct plan) {};
	}
}

static const char *node_name(unsigned int index)
{
	static char name[32];

	snprintf(name, sizeof(name), "client%u", index);
	return name;
}

static void plug_in(const struct stage *stage)
{
	struct rtu_port *port;

	MUST(!symlink(SICK_TTY, PORT_LINK));
	if (stage->parts[0].face == ON_N_TTY) {
		MUST(!set_ldisc(stage->bus->tty, N_TTY));
		return;
	}
	port = rtu_open(SICK_TTY, O_WRONLY);
	MUST(port);
	for (unsigned int i = 0; i < stage->count; i++)
		if (stage->parts[i].face == ON_NODE)
			MUST(!rtu_add_node(port, node_name(i), NULL, NULL));
	rtu_close(port);
}

/* The hang-up is what a USB adapter's driver gives. */
static void unplug(const struct stage *stage)
{
	MUST(!unlink(PORT_LINK));
	MUST(!ioctl(stage->bus->tty, TIOCVHANGUP));
	close(stage->bus->tty);
}

static void open_port(const struct stage *stage, unsigned int index)
{
	struct part *part = &stage->parts[index];
	bool waits_for_others = stage->count > 1 && part->face != ON_N_TTY;
	unsigned int timeout_ms = TIMEOUT_MS;
	char path[64] = PORT_LINK;

	if (part->face == ON_NODE)
		snprintf(path, sizeof(path), "/dev/ttyRTU-%s", node_name(index));
	if (waits_for_others && part->driver->client->times_its_turn)
		timeout_ms = PATIENT_TIMEOUT_MS;
	part->is_hasty = !waits_for_others && part->driver->client->times_its_turn;
	part->opened = driver_open(part->driver, path, timeout_ms);
}

/*
 * On a sick bus all replies have one length, and the requests after a late reply go to
 * the same device, so that a client cannot tell that reply from the next.
 */
static enum answer ask(const struct stage *stage, unsigned int index, unsigned int nth)
{
	unsigned int address = 1 + (index + nth / SICK_ROUND) % DEVICE_COUNT;
	unsigned int registers = 4;

	if (stage->scene == SICK && nth % SICK_ROUND == ABSENT_AT)
		address = FIRST_ABSENT;
	if (stage->scene == SOUND)
		registers = MODBUS_MAX_READ_REGISTERS >> nth % 7;
	return driver_read(stage->parts[index].driver, address, index * PART_RANGE + nth,
			   registers);
}

static int make_requests(const struct stage *stage, unsigned int index, unsigned int first,
			 unsigned int end)
{
	struct part *part = &stage->parts[index];
	uint64_t start_ns = now_ns();

	for (unsigned int nth = first; nth < end; nth++) {
		enum answer answer = part->opened ? ask(stage, index, nth) : ANSWER_NONE;

		part->polls.right += answer == ANSWER_RIGHT;
		part->polls.wrong += answer == ANSWER_WRONG;
		part->polls.failed += answer == ANSWER_NONE;
	}
	part->polls.total_ns = now_ns() - start_ns;
	return 0;
}

/* All parts make their requests from @first up to @end, at the same time. */
static void play(const struct stage *stage, unsigned int first, unsigned int end)
{
	pid_t pids[CLIENT_COUNT];

	MUST(end <= PART_RANGE);
	for (unsigned int i = 0; i < stage->count; i++)
		pids[i] = SPAWN(make_requests(stage, i, first, end));
	for (unsigned int i = 0; i < stage->count; i++)
		MUST(!outcome(pids[i]));
}

static void play_replug(const struct stage *stage, unsigned int requests)
{
	unsigned int replugged_at = REQUESTS_BEFORE_UNPLUG + REQUESTS_UNPLUGGED;

	play(stage, 0, REQUESTS_BEFORE_UNPLUG);
	unplug(stage);
	play(stage, REQUESTS_BEFORE_UNPLUG, replugged_at);
	stage->bus->tty = attached(sim_open(0, SICK_BAUD, FIFO_PORT));
	plug_in(stage);
	sleep_ns(SETTLE_NS);

	for (unsigned int i = 0; i < stage->count; i++) {
		struct polls *polls = &stage->parts[i].polls;

		*polls = (struct polls) { .wrong = polls->wrong };
	}
	play(stage, replugged_at, replugged_at + requests);
}

/* On a fresh bus. If one of the parts is on N_TTY, all must be. */
void stage_play(enum stage_scene scene, struct part *parts, unsigned int count,
		unsigned int requests)
{
	struct stage stage = { scene, sick_bus_open(FIFO_PORT), parts, count };

	for (unsigned int i = 0; i < DEVICE_COUNT; i++) {
		struct sick_device *device = sick_bus_add_device(stage.bus, DEVICE_DELAY_MS);

		device->responder.value_of = register_value;
		if (scene == SICK)
			device->responder.script = plan_faults;
	}
	plug_in(&stage);
	for (unsigned int i = 0; i < count; i++)
		open_port(&stage, i);
	sleep_ns(SETTLE_NS);

	if (scene == REPLUG)
		play_replug(&stage, requests);
	else
		play(&stage, 0, requests);

	for (unsigned int i = 0; i < count; i++) {
		if (parts[i].opened)
			driver_close(parts[i].driver);
		if (parts[i].face == ON_NODE)
			MUST(!rtu_remove_node(node_name(i)));
	}
	/* A driver that has hung still has the port open. */
	unplug(&stage);
	stage.bus->tty = -1;
	sick_bus_close(stage.bus);
}
