// SPDX-License-Identifier: GPL-2.0
/*
 * Our port: its FIFO, and what kernel/link/ does for the bus.
 */
#include "../../kernel/framer/settings.h"
#include "world.h"

static struct station station;
static struct actor fifo, timer, step, driver, plug;
static uint8_t held[WIRE_MAX];
static size_t held_len;
static uint64_t held_ns, known_ns;
static struct rtu_line wanted_line;
static bool away;

bool port_is_away(void)
{
	return away;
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

void port_take_byte(uint8_t byte, const struct station *from)
{
	const struct port_model *model = world.plan->port;

	if (away)
		return;
	if (from == &station)
		known_ns = world.now_ns;
	/* A transceiver that does not echo is deaf while it sends. */
	if (station.sending && !echoes())
		return;
	held[held_len++] = from->baud == station.baud ? byte : below(&world.seed, 256);
	held_ns = world.now_ns;

	if (held_len == model->trigger)
		hand_over(&fifo);
	else if (model->period_ns)
		fifo.wake_ns = (world.now_ns / model->period_ns + 1) * model->period_ns;
	else
		fifo.wake_ns = world.now_ns + model->idle_bits * station.timing.char_ns / CHAR_BITS;
}

static void expire(struct actor *actor __attribute__((unused)))
{
	rtu_bus_expire(&world.bus, world.now_ns);
}

/* We are about to send a request. */
static void note_request(void)
{
	const struct other_master *other = &world.other;

	ledger_note_request(&station, known_ns);
	world.outcome.exchanges++;
	world.outcome.cuts += held_len > 0;
	if (other->waiting && !other->station.sending && !other->station.garbled)
		world.outcome.intrusions++;
}

/* The bus cannot know of a request that is still on the wire, or in the port. */
static void check_answer(const struct message *reply)
{
	if (!held_len && !world.other.station.sending)
		world_check(master_wants(reply), "no reply is sent once the master has moved on");
}

static void send_next(void)
{
	struct rtu_bus *bus = &world.bus;
	struct message message;
	const u8 *bytes;

	world_check(!station.sending && world.now_ns >= known_ns + station.timing.t35_ns,
		    "t3.5 is kept");
	station.asking = !(bus->turns.next->policy & RTU_ANSWER);
	if (station.asking)
		client_sends(bus->turns.next, station.baud);
	bytes = rtu_bus_start(bus, world.now_ns);
	message.len = bus->sending->len;
	memcpy(message.b, bytes, message.len);
	if (world.telling)
		tell("we send %s", hex_of(message.b, message.len));
	wire_send(&station, &message);
	if (station.asking)
		note_request();
	else
		check_answer(&message);

	rtu_bus_occupy(bus, world.now_ns + message.len * station.timing.char_ns);
	rtu_bus_sent(bus, 0, world.now_ns);
}

static void set_speed(unsigned int baud)
{
	wire_set_speed(&station, baud);
	rtu_bus_configure(&world.bus, &world.bus.framer.settings, &station.timing, world.now_ns);
}

static void begin_line_change(void)
{
	const struct rtu_bus *bus = &world.bus;

	world_check(!station.sending && !bus->exchange.held_ns &&
		    world.now_ns >= bus->other.held_ns,
		    "the line never changes during a hold");
	for (uint8_t address = 1; address <= DEVICES_MAX; address++)
		world_check(world.now_ns >= bus->devices[address].paused_ns,
			    "the line never changes during a pause");
	wanted_line = rtu_bus_wanted_line(bus);
	world.outcome.line_changes++;
	driver.wake_ns = world.now_ns + world.plan->change_ms * MSEC;
}

static void end_line_change(struct actor *actor __attribute__((unused)))
{
	set_speed(wanted_line.baud);
	tell("the line has %u baud", station.baud);
	rtu_bus_line_changed(&world.bus, &wanted_line, world.now_ns);
}

static void take_step(struct actor *actor __attribute__((unused)))
{
	const struct rtu_request *next = world.bus.turns.next;

	if (next && rtu_bus_line_suits(&world.bus, next))
		send_next();
	else
		begin_line_change();
}

/* Follows every event. */
void port_update(void)
{
	const struct rtu_bus *bus = &world.bus;

	timer.wake_ns = away ? RTU_NEVER : rtu_bus_deadline(bus);
	if (away || driver.wake_ns != RTU_NEVER)
		step.wake_ns = RTU_NEVER;
	else
		step.wake_ns = bus->turns.next ? rtu_bus_due_ns(bus, 0) : rtu_bus_return_ns(bus);
}

static void done(struct rtu_request *request)
{
	if (request->policy & RTU_ANSWER)
		slave_done(request);
	else
		client_done(request);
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

static void attach(void)
{
	static const struct rtu_bus_ops ops = { emit, show, done, slaves_serve };
	struct rtu_line home = { .baud = world.plan->port->baud };
	struct rtu_bus *bus = &world.bus;

	memset(bus, 0, sizeof(*bus));
	rtu_bus_init(bus, &ops, world.now_ns);
	set_speed(0);
	rtu_bus_set_home_line(bus, &home, world.now_ns);
	for (uint8_t address = 1; address <= DEVICES_MAX; address++)
		set_pace(address, &world.plan->devices[address]);
	slaves_join();
	away = false;
	held_len = 0;
	known_ns = 0;
}

static void replug(struct actor *actor __attribute__((unused)))
{
	tell("the nodes are bound to a new port");
	clients_leave();
	attach();
	clients_join();
	devices_note_replug();
	ledger_note_replug();
}

static void unplug(struct actor *actor)
{
	tell("the port goes");
	away = true;
	fifo.wake_ns = RTU_NEVER;
	driver.wake_ns = RTU_NEVER;
	rtu_bus_shut_down(&world.bus, world.now_ns);
	*actor = (struct actor) { world.now_ns + world.plan->away_ms * MSEC, replug };
}

void port_start(void)
{
	unsigned int unplug_s = world.plan->unplug_s;

	station = (struct station) {};
	attach();
	wire_join(&station, 0);
	world_add(&fifo, hand_over, RTU_NEVER);
	world_add(&timer, expire, RTU_NEVER);
	world_add(&step, take_step, RTU_NEVER);
	world_add(&driver, end_line_change, RTU_NEVER);
	if (unplug_s)
		world_add(&plug, unplug, START_NS + unplug_s * SEC + below(&world.seed, SEC));
}
