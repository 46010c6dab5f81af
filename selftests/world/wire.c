// SPDX-License-Identifier: GPL-2.0
/*
 * The wire: bytes take time, and two stations that send at once garble each other.
 */
#include "world.h"

static struct station *stations[DEVICES_MAX + 2];
static size_t station_count;
static uint64_t last_byte_ns;

void wire_start(void)
{
	station_count = 0;
	last_byte_ns = 0;
}

/* RTU_NEVER while a station is sending. */
uint64_t wire_silent_since_ns(void)
{
	for (size_t i = 0; i < station_count; i++)
		if (stations[i]->sending)
			return RTU_NEVER;
	return last_byte_ns;
}

static bool collides(struct station *station)
{
	bool any = false;

	for (size_t i = 0; i < station_count; i++) {
		struct station *other = stations[i];

		if (other != station && other->sending && other->start_ns < world.now_ns) {
			other->garbled = true;
			any = true;
		}
	}
	return any;
}

static void byte_ends(struct actor *actor)
{
	struct station *station = container_of(actor, struct station, actor);
	uint8_t byte = station->message.b[station->sent++];
	bool hit = collides(station);

	/* A station that has just ended may have hit this byte too. */
	if (hit || station->hit)
		byte ^= 1 + below(&world.seed, 255);
	station->garbled |= hit;
	station->hit = false;
	for (size_t i = 0; hit && i < station_count; i++)
		stations[i]->hit = stations[i] != station && stations[i]->sending;
	last_byte_ns = world.now_ns;
	port_take_byte(byte, station);

	if (station->sent < station->message.len) {
		actor->wake_ns = world.now_ns + station->timing.char_ns;
		return;
	}
	station->sending = false;
	if (station->garbled) {
		tell("a frame has collided");
		world.outcome.collisions++;
	} else {
		devices_hear(station, &station->message);
	}
}

/* A @baud of 0 is the port's own. */
void wire_set_speed(struct station *station, unsigned int baud)
{
	station->baud = baud ?: world.plan->port->baud;
	rtu_timing_init(&station->timing, &world.bus.framer.settings, station->baud, CHAR_BITS);
}

void wire_join(struct station *station, unsigned int baud)
{
	wire_set_speed(station, baud);
	world_add(&station->actor, byte_ends, RTU_NEVER);
	stations[station_count++] = station;
}

void wire_send(struct station *station, const struct message *message)
{
	station->message = *message;
	station->sent = 0;
	station->sending = true;
	station->garbled = false;
	station->start_ns = world.now_ns;
	station->actor.wake_ns = world.now_ns + station->timing.char_ns;
}
