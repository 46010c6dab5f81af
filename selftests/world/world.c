// SPDX-License-Identifier: GPL-2.0
/*
 * The clock, the timeline and the verdict of a world.
 */
#include <stdarg.h>

#include "../../kernel/bus/piece.h"
#include "world.h"

/* More events than this at one instant mean that a deadline does not move. */
#define SPIN_MAX	10000

/* Once nobody begins anything new, all must come to rest within this time. */
#define ENDING_NS	(600 * SEC)

struct world world;

void tell(const char *format, ...)
{
	va_list args;

	if (!world.telling)
		return;
	printf("# %11.3f ms  ", (double)world.now_ns / MSEC);
	va_start(args, format);
	vprintf(format, args);
	va_end(args);
	putchar('\n');
}

void world_check(bool holds, const char *promise)
{
	if (holds)
		return;
	tell("BROKEN: %s", promise);
	if (!world.outcome.broken)
		world.outcome.broken = promise;
}

bool world_chance(unsigned int per_thousand)
{
	return per_thousand && below(&world.seed, 1000) < per_thousand;
}

void message_seal(struct message *message)
{
	message->len = rtu_crc_append(message->b, message->len);
}

/* Without the FF in front, which no address here has. */
struct message message_unpadded(const struct message *message)
{
	struct message frame = *message;

	while (frame.b[0] == 0xff)
		memmove(frame.b, frame.b + 1, --frame.len);
	return frame;
}

struct message read_message(uint8_t address, uint16_t start, uint16_t count)
{
	struct message request = { 6, { address, FN_READ_HOLDING, start >> 8, start, 0, count } };

	message_seal(&request);
	return request;
}

void trace_rtu_queue(const struct rtu_bus *bus __attribute__((unused)),
		     const struct rtu_request *request)
{
	tell("account %u queues a request to %u", request->client->account->id, request->address);
}

void trace_rtu_send(const struct rtu_bus *bus __attribute__((unused)),
		    const struct rtu_request *request)
{
	tell("account %u has its turn", request->client->account->id);
}

void trace_rtu_end(const struct rtu_bus *bus __attribute__((unused)),
		   const struct rtu_client *client, u8 address, int error)
{
	tell("account %u's request to %u ends: %s", client->account->id, address, strerror(-error));
}

void world_add(struct actor *actor, void (*act)(struct actor *), uint64_t wake_ns)
{
	*actor = (struct actor) { wake_ns, act };
	world.actors[world.actor_count++] = actor;
}

static struct actor *earliest(void)
{
	struct actor *first = world.actors[0];

	for (size_t i = 1; i < world.actor_count; i++)
		if (world.actors[i]->wake_ns < first->wake_ns)
			first = world.actors[i];
	return first;
}

static void run_until(uint64_t end_ns)
{
	unsigned int spins = 0;

	while (spins < SPIN_MAX && !world.outcome.broken) {
		struct actor *actor;

		port_update();
		actor = earliest();
		if (actor->wake_ns >= end_ns)
			break;
		spins = actor->wake_ns > world.now_ns ? 0 : spins + 1;
		world.now_ns = max(world.now_ns, actor->wake_ns);
		actor->wake_ns = RTU_NEVER;
		actor->act(actor);
	}
	world_check(spins < SPIN_MAX, "time moves on");
}

struct outcome world_run(const struct plan *plan, uint64_t seed, bool telling)
{
	memset(&world, 0, sizeof(world));
	world.plan = plan;
	world.seed = seed;
	world.telling = telling;
	world.now_ns = START_NS;

	wire_start();
	port_start();
	devices_start();
	master_start();
	clients_start();
	run_until(START_NS + plan->seconds * SEC);
	clients_count();

	world.ending = true;
	run_until(world.now_ns + ENDING_NS);
	world_check(earliest()->wake_ns == RTU_NEVER && world.bus.state == RTU_BUS_FREE,
		    "the bus comes to rest");
	world_check(!rtu_bus_is_lent(&world.bus), "the port's line returns");
	clients_end();
	ledger_close();
	world.outcome.counters = world.bus.framer.counters;
	return world.outcome;
}
