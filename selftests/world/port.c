// SPDX-License-Identifier: GPL-2.0
/*
 * Our port: its FIFO, and what kernel/link/ does for the bus.
 */
#include "../../kernel/framer/settings.h"
#include "world.h"

#define CHAR_BITS	11

static struct station station;
static struct actor fifo, timer, step;
static uint8_t held[WIRE_MAX];
static size_t held_len;
static uint64_t held_ns, known_ns;

bool port_is(const struct station *other)
{
	return other == &station;
}

static void hand_over(struct actor *actor __attribute__((unused)))
{
	size_t len = held_len;

	fifo.wake_ns = RTU_NEVER;
	known_ns = max(known_ns, held_ns);
	held_len = 0;
	rtu_bus_receive(&world.bus, held, NULL, len, world.now_ns);
}

static bool echoes(void)
{
	const struct plan *plan = world.plan;
	bool turned = plan->echo_turns_s && world.now_ns >= START_NS + plan->echo_turns_s * SEC;

	return plan->echo != turned;
}

void port_take_byte(uint8_t byte, bool own)
{
	const struct port_model *model = world.plan->port;

	if (own)
		known_ns = world.now_ns;
	/* A transceiver that does not echo is deaf while it sends. */
	if (station.sending && !echoes())
		return;
	held[held_len++] = byte;
	held_ns = world.now_ns;

	if (held_len == model->trigger)
		hand_over(&fifo);
	else if (model->period_ns)
		fifo.wake_ns = (world.now_ns / model->period_ns + 1) * model->period_ns;
	else
		fifo.wake_ns = world.now_ns + model->idle_bits * world.char_ns / CHAR_BITS;
}

static void expire(struct actor *actor __attribute__((unused)))
{
	rtu_bus_expire(&world.bus, world.now_ns);
}

static void send_next(struct actor *actor __attribute__((unused)))
{
	struct rtu_bus *bus = &world.bus;
	struct message message;
	const u8 *bytes;

	world_check(!station.sending && world.now_ns >= known_ns + world.t35_ns, "t3.5 is kept");
	client_sends(bus->turns.next);
	bytes = rtu_bus_start(bus, world.now_ns);
	message.len = bus->sending->len;
	memcpy(message.b, bytes, message.len);
	if (world.telling)
		tell("we send %s", hex_of(message.b, message.len));
	if (world.other.waiting && !world.other.station.sending && !world.other.station.garbled)
		world.outcome.intrusions++;
	wire_send(&station, &message);
	ledger_note_request(&message, known_ns);
	world.outcome.exchanges++;
	world.outcome.cuts += held_len > 0;

	rtu_bus_occupy(bus, world.now_ns + message.len * world.char_ns);
	rtu_bus_sent(bus, 0, world.now_ns);
}

/* Follows every event. */
void port_update(void)
{
	timer.wake_ns = rtu_bus_deadline(&world.bus);
	step.wake_ns = rtu_bus_due_ns(&world.bus, 0);
}

static void emit(struct rtu_framer *framer __attribute__((unused)), const struct rtu_frame *emitted)
{
	struct rtu_frame frame = *emitted;

	if (world.telling)
		tell("we hear %s%s", frame.reason ? "damage or echo " : "",
		     hex_of(frame.data, frame.len));
	if (rtu_bus_hear(&world.bus, &frame))
		client_public_frame(&frame);
}

static void show(struct rtu_bus *bus __attribute__((unused)),
		 const struct rtu_frame *frame __attribute__((unused)))
{
}

static void set_pace(uint8_t address, const struct device_habit *habit)
{
	struct rtu_pace_settings pace = {
		.mask = RTU_PACE_INTERVAL | RTU_PACE_GAP | RTU_PACE_HOLD,
		.interval_ms = habit->interval_ms,
		.gap_ms = habit->gap_ms,
		.hold_ms = habit->hold_ms,
	};

	rtu_set_add(pace.address, address);
	world_check(!rtu_bus_set_pace(&world.bus, &pace, world.now_ns), "a pace is accepted");
}

void port_start(void)
{
	static const struct rtu_bus_ops ops = { .emit = emit, .show = show, .done = client_done };
	struct rtu_bus *bus = &world.bus;
	struct rtu_timing timing;

	rtu_bus_init(bus, &ops, world.now_ns);
	rtu_timing_init(&timing, &bus->framer.settings, world.plan->port->baud, CHAR_BITS);
	rtu_bus_configure(bus, &bus->framer.settings, &timing, world.now_ns);
	world.char_ns = timing.char_ns;
	world.t35_ns = timing.t35_ns;
	for (uint8_t address = 1; address <= DEVICES_MAX; address++)
		set_pace(address, &world.plan->devices[address]);

	station = (struct station) {};
	held_len = 0;
	known_ns = 0;
	wire_join(&station);
	world_add(&fifo, hand_over, RTU_NEVER);
	world_add(&timer, expire, RTU_NEVER);
	world_add(&step, send_next, RTU_NEVER);
}
