// SPDX-License-Identifier: GPL-2.0
/*
 * The devices.
 */
#include "world.h"

#define SLOW_MAX_MS	900
#define LATE_MS		1400

#define ILLEGAL_ADDRESS	2

/* What a sound device answers. A register's value tells its device and its number. */
struct message device_reply(const struct message *request)
{
	const struct device_habit *habit = &world.plan->devices[request->b[0]];
	unsigned int start = modbus_word(request->b + 2), count = request->b[5] + habit->generous;
	struct message reply = { 3, { request->b[0], request->b[1], 2 * count } };

	if (request->b[1] == FN_WRITE_REGISTER)
		return *request;
	if (habit->refuses && start % habit->refuses == 0) {
		reply.b[1] |= MODBUS_EXCEPTION;
		reply.b[2] = ILLEGAL_ADDRESS;
		count = 0;
	}
	for (unsigned int i = 0; i < count; i++) {
		uint16_t value = start + i < habit->zeros ? 0 : 1000 * request->b[0] + start + i;

		reply.b[reply.len++] = value >> 8;
		reply.b[reply.len++] = value;
	}
	message_seal(&reply);
	return reply;
}

/* For how long a request to such a device keeps its claim. */
uint64_t device_hold_ns(const struct device_habit *habit)
{
	return habit->hold_ms ? habit->hold_ms * MSEC + GUARD_NS : HOLD_NS;
}

static bool befalls(const struct device *device, unsigned int per_thousand)
{
	if (device->habit.only_reply)
		return per_thousand && device->replies == device->habit.only_reply;
	return world_chance(per_thousand);
}

static void drop_job(struct device *device)
{
	memmove(device->backlog, device->backlog + 1, --device->jobs * sizeof(*device->backlog));
}

/* Begins to work on the oldest request, at @from_ns. */
static void begin_job(struct device *device, uint64_t from_ns)
{
	const struct device_habit *habit = &device->habit;
	uint64_t delay_ns = habit->delay_ms * MSEC + below(&world.seed, habit->jitter_ms * MSEC);

	device->behind &= !!device->jobs;
	if (!device->jobs)
		return;
	device->replies += !device->backlog->again;
	/* No pause can show a further reply that is itself much slower than usual. */
	if (!device->backlog->again && !device->behind) {
		device->behind = befalls(device, habit->slow);
		if (device->behind)
			delay_ns = below(&world.seed, SLOW_MAX_MS * MSEC);
		if (befalls(device, habit->late))
			delay_ns = LATE_MS * MSEC;
	}
	device->actor.wake_ns = from_ns + device->station.timing.t35_ns + delay_ns;
}

/* @device is done with its oldest request, and turns to the next at @from_ns. */
void device_go_on(struct device *device, uint64_t from_ns)
{
	drop_job(device);
	begin_job(device, from_ns);
}

static void answer_as_slave(struct actor *actor)
{
	struct device *device = container_of(actor, struct device, actor);
	struct message reply = device_reply(&device->backlog->request);

	if (befalls(device, device->habit.lost))
		device_go_on(device, world.now_ns);
	else
		slave_answer(device, &reply);
}

static void answer(struct actor *actor)
{
	struct device *device = container_of(actor, struct device, actor);
	const struct device_habit *habit = &device->habit;
	struct job *job = device->backlog;
	struct message reply = device_reply(&job->request);
	uint64_t end_ns = world.now_ns + reply.len * device->station.timing.char_ns;
	bool damaged;

	if (job->again || end_ns > job->heard_ns + device_hold_ns(habit) - 50 * MSEC) {
		tell("device %u answers again, or after the hold", device->address);
		shift_begin(device);
		ledger_note_upset(&reply);
		device->behind = true;
	}
	world.replied[modbus_word(reply.b + reply.len - RTU_CRC_SIZE)] = true;
	damaged = befalls(device, habit->damaged);
	if (damaged)
		reply.b[below(&world.seed, reply.len)] ^= 1 << below(&world.seed, 8);
	if (befalls(device, habit->lost)) {
		tell("device %u loses its reply", device->address);
	} else {
		wire_send(&device->station, &reply);
		ledger_note_reply(device->address, &reply, damaged);
	}

	job->again = !job->again && befalls(device, habit->doubled);
	if (job->again)
		begin_job(device, end_ns);
	else
		device_go_on(device, end_ns);
}

static bool is_awake(const struct device *device)
{
	return (world.now_ns - START_NS) / SEC >= device->habit.wakes_s;
}

void device_take_request(struct device *device, const struct message *request)
{
	unsigned int room = device->habit.deaf ? 1 : BACKLOG_MAX;

	/* A slave's queue keeps the newest requests. */
	if (device->habit.served && device->jobs == BACKLOG_MAX)
		device->jobs--;
	if (!is_awake(device) || device->jobs >= room)
		return;
	if (request->b[1] == FN_WRITE_REGISTER && !device->habit.served)
		world.written[modbus_word(request->b + 4)] = true;
	device->backlog[device->jobs++] = (struct job) { *request, world.now_ns, false };
	if (device->jobs == 1)
		begin_job(device, world.now_ns);
}

/* A whole frame has passed on the wire. */
void devices_hear(const struct station *from, const struct message *message)
{
	struct message frame = message_unpadded(message);
	struct device *device;

	/* A damaged reply may have any address. */
	if (frame.b[0] == MODBUS_BROADCAST || frame.b[0] > DEVICES_MAX)
		return;
	device = &world.devices[frame.b[0]];
	if (!from->asking && from->baud == world.other.station.baud)
		master_hear(&frame);
	else if (from->asking && from->baud == device->station.baud && !device->habit.served)
		device_take_request(device, &frame);
}

/* The new port knows nothing of the replies that are owed, nor of a pause that was due. */
void devices_note_replug(void)
{
	for (uint8_t address = 1; address <= DEVICES_MAX; address++) {
		struct device *device = &world.devices[address];
		unsigned int owed = device->jobs + device->station.sending + device->shift.possible;

		while (owed-- && !device->habit.served)
			shift_begin(device);
	}
}

static bool is_asked(uint8_t address)
{
	for (const struct client_habit *habit = world.plan->clients; habit->targets[0]; habit++)
		if (memchr(habit->targets, address, sizeof(habit->targets)))
			return true;
	return master_asks(address);
}

void devices_start(void)
{
	for (uint8_t address = 1; address <= DEVICES_MAX; address++) {
		struct device *device = &world.devices[address];
		struct message owed = read_message(address, OTHER_START,
						   world.plan->clients[0].registers);

		device->address = address;
		device->habit = world.plan->devices[address];
		if (!is_asked(address))
			continue;
		world_add(&device->actor, device->habit.served ? answer_as_slave : answer,
			  RTU_NEVER);
		wire_join(&device->station, device->habit.baud);
		if (device->habit.owes) {
			shift_begin(device);
			device_take_request(device, &owed);
		}
	}
}
