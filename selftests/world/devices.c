// SPDX-License-Identifier: GPL-2.0
/*
 * The devices, and the other master that polls one of them.
 */
#include "world.h"

#define SLOW_MAX_MS	900
#define LATE_MS		1400

#define ILLEGAL_ADDRESS	2

#define OTHER_START	0xf000
#define OTHER_TIMEOUT_NS (300 * MSEC)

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
	device->actor.wake_ns = from_ns + world.t35_ns + delay_ns;
}

static void answer(struct actor *actor)
{
	struct device *device = container_of(actor, struct device, actor);
	const struct device_habit *habit = &device->habit;
	struct job *job = device->backlog;
	struct message reply = device_reply(&job->request);
	uint64_t end_ns = world.now_ns + reply.len * world.char_ns;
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
	if (!job->again)
		drop_job(device);
	begin_job(device, end_ns);
}

static bool is_awake(const struct device *device)
{
	return (world.now_ns - START_NS) / SEC >= device->habit.wakes_s;
}

static void take_request(struct device *device, const struct message *request)
{
	unsigned int room = device->habit.deaf ? 1 : BACKLOG_MAX;

	if (!is_awake(device) || device->jobs >= room)
		return;
	if (request->b[1] == FN_WRITE_REGISTER)
		world.written[modbus_word(request->b + 4)] = true;
	device->backlog[device->jobs++] = (struct job) { *request, world.now_ns, false };
	if (device->jobs == 1)
		begin_job(device, world.now_ns);
}

static void rest_as_other(struct other_master *other)
{
	uint64_t rest_ns = other->period_ms * MSEC + below(&world.seed, 5 * MSEC);

	other->waiting = false;
	other->actor.wake_ns = world.now_ns + rest_ns;
}

/* A whole frame has passed on the wire. */
void devices_hear(const struct station *from, const struct message *message)
{
	struct message frame = message_unpadded(message);
	uint8_t address = frame.b[0];

	if (address && (port_is(from) || from == &world.other.station))
		take_request(&world.devices[address], &frame);
	else if (address == 1 && world.other.waiting)
		rest_as_other(&world.other);
}

/* The other master knows nothing of us, but waits for the line to be silent. */
static void poll_as_other(struct actor *actor)
{
	struct other_master *other = &world.other;
	uint64_t silent_ns = wire_silent_since_ns();
	struct message request;

	if (world.ending)
		return;
	if (silent_ns == RTU_NEVER || world.now_ns < silent_ns + world.t35_ns) {
		actor->wake_ns = world.now_ns + world.char_ns;
		return;
	}
	request = read_message(1, OTHER_START + other->round++ % 256,
			       world.plan->clients[0].registers ?: 1);
	tell("the other master asks");
	wire_send(&other->station, &request);
	other->waiting = true;
	actor->wake_ns = world.now_ns + OTHER_TIMEOUT_NS + other->period_ms * MSEC;
}

static bool is_asked(uint8_t address)
{
	for (const struct client_habit *habit = world.plan->clients; habit->targets[0]; habit++)
		if (memchr(habit->targets, address, sizeof(habit->targets)))
			return true;
	return address == 1;
}

void devices_start(void)
{
	struct other_master *other = &world.other;

	for (uint8_t address = 1; address <= DEVICES_MAX; address++) {
		struct device *device = &world.devices[address];
		struct message owed = read_message(address, OTHER_START,
						   world.plan->clients[0].registers);

		device->address = address;
		device->habit = world.plan->devices[address];
		if (!is_asked(address))
			continue;
		world_add(&device->actor, answer, RTU_NEVER);
		wire_join(&device->station);
		if (device->habit.owes) {
			shift_begin(device);
			take_request(device, &owed);
		}
	}

	other->period_ms = world.plan->other_period_ms;
	if (!other->period_ms)
		return;
	world_add(&other->actor, poll_as_other, world.now_ns + other->period_ms * MSEC);
	wire_join(&other->station);
}
