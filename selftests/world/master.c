// SPDX-License-Identifier: GPL-2.0
/*
 * The other master. It knows nothing of us, but waits for the line to be silent.
 */
#include "world.h"

#define TIMEOUT_NS	(300 * MSEC)

bool master_asks(uint8_t address)
{
	const struct plan *plan = world.plan;

	if (!plan->other_period_ms)
		return false;
	if (!plan->other_targets[0])
		return address == 1;
	return memchr(plan->other_targets, address, TARGETS_MAX);
}

/* It sets a slave's register to the same value again and again, as a heartbeat does. */
static struct message next_request(struct other_master *other)
{
	const struct plan *plan = world.plan;
	size_t targets = strnlen((char *)plan->other_targets, TARGETS_MAX);
	uint8_t address = targets ? plan->other_targets[other->round % targets] : 1;
	uint16_t start = OTHER_START + other->round++ % 256;
	struct message write = { 6, { address, FN_WRITE_REGISTER, OTHER_START >> 8, 0, 0, 1 } };

	if (!plan->devices[address].served || !world_chance(plan->other_writes))
		return read_message(address, start, plan->clients[0].registers ?: 1);
	message_seal(&write);
	return write;
}

static void ask(struct actor *actor)
{
	struct other_master *other = &world.other;
	uint64_t silent_ns = wire_silent_since_ns();
	struct message request;

	if (world.ending)
		return;
	if (silent_ns == RTU_NEVER || world.now_ns < silent_ns + other->station.timing.t35_ns) {
		actor->wake_ns = world.now_ns + other->station.timing.char_ns;
		return;
	}
	if (other->waiting)
		world.outcome.others[other->station.message.b[0]].failed++;
	request = next_request(other);
	if (world.telling)
		tell("the other master asks %s", hex_of(request.b, request.len));
	wire_send(&other->station, &request);
	other->waiting = true;
	actor->wake_ns = world.now_ns + TIMEOUT_NS + world.plan->other_period_ms * MSEC;
}

/* Whether @reply belongs to its last request. */
bool master_wants(const struct message *reply)
{
	struct message due = device_reply(&world.other.station.message);

	return reply->len == due.len && !memcmp(reply->b, due.b, due.len);
}

/* It takes any reply from the address that it has asked. */
void master_hear(const struct message *reply)
{
	struct other_master *other = &world.other;
	struct tally *tally = &world.outcome.others[reply->b[0]];

	if (!other->waiting || reply->b[0] != other->station.message.b[0])
		return;
	if (master_wants(reply))
		tally->right++;
	else
		tally->wrong++;
	other->waiting = false;
	other->actor.wake_ns = world.now_ns + world.plan->other_period_ms * MSEC +
			       below(&world.seed, 5 * MSEC);
}

void master_start(void)
{
	unsigned int period_ms = world.plan->other_period_ms;

	if (!period_ms)
		return;
	world_add(&world.other.actor, ask, world.now_ns + period_ms * MSEC);
	wire_join(&world.other.station, 0);
	world.other.station.asking = true;
}
