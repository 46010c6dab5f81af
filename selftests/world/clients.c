// SPDX-License-Identifier: GPL-2.0
/*
 * Our programs. Each calls the bus as its face would, and judges what it is given.
 */
#include "world.h"

/* From a wake-up to the program's next system call. */
#define REACTION_NS	(100 * USEC)

static unsigned int accounts, writes;

static struct client *client_of(struct rtu_client *client)
{
	return container_of(client, struct client, client);
}

static bool times_from_before_write(const struct client *c)
{
	return c->habit.style == DEADLINE || c->habit.style == IMPATIENT;
}

static uint64_t removal_ns(const struct client *c)
{
	return c->habit.removed_s ? START_NS + c->habit.removed_s * SEC : RTU_NEVER;
}

static void wake_next(struct client *c)
{
	uint64_t ns = c->phase == WRITING ? min(c->deadline_ns, c->signal_ns) : c->deadline_ns;

	c->actor.wake_ns = min(ns, removal_ns(c));
}

static void rest(struct client *c)
{
	c->phase = RESTING;
	c->deadline_ns = world.now_ns + REACTION_NS + c->habit.rest_ms * MSEC;
	wake_next(c);
}

/* The reply to a write is wrong unless the write was carried out. */
static bool is_right(const struct client *c, const struct rtu_frame *frame)
{
	struct message due = device_reply(&c->wanted);

	if (due.b[1] == FN_WRITE_REGISTER && !world.written[modbus_word(due.b + 4)])
		return false;
	return frame->len == due.len && !memcmp(frame->data, due.b, due.len);
}

/* Of the frames that a collision garbles, one in 65,536 passes the CRC. */
static bool is_fluke(const struct client *c, const struct rtu_frame *frame)
{
	return world.devices[c->wanted.b[0]].station.garbled &&
	       !world.replied[rtu_frame_crc(frame)] &&
	       !crc16(MODBUS_CRC_INIT, frame->data, frame->len);
}

static void replied(struct rtu_client *client, const struct rtu_frame *frame)
{
	struct client *c = client_of(client);
	uint8_t source = frame->data[0];

	/* What comes between two requests is dropped by the next. */
	if (c->phase == RESTING)
		return;
	tell("client %u reads a %s reply", c->id, is_right(c, frame) ? "right" : "WRONG");
	if (is_right(c, frame)) {
		c->tally.right++;
	} else if (is_fluke(c, frame) && frame->data[1] != FN_WRITE_REGISTER) {
		c->tally.failed++;
	} else {
		c->tally.wrong++;
		shift_note_wrong(&world.devices[source <= DEVICES_MAX ? source : 0]);
	}
	rest(c);
}

void client_public_frame(const struct rtu_frame *frame)
{
	for (struct client *c = world.clients; c < world.clients + world.client_count; c++)
		if (c->habit.style == ON_THE_TTY && c->phase == READING &&
		    frame->flags & RTU_FLAG_REPLY)
			rest(c);
}

static void timed_out(struct rtu_client *client)
{
	struct client *c = client_of(client);

	if (c->phase == READING)
		c->actor.wake_ns = world.now_ns;
}

static void echoed(struct rtu_client *client __attribute__((unused)),
		   const struct rtu_frame *frame __attribute__((unused)))
{
}

static void open_face(struct client *c)
{
	static const struct rtu_client_ops ops = {
		.replied = replied, .echoed = echoed, .timed_out = timed_out,
	};

	c->account = (struct rtu_account) { .id = accounts++, .priority = c->habit.priority };
	c->client = (struct rtu_client) { .ops = &ops, .account = &c->account };
}

static void withdraw(struct client *c)
{
	if (c->queued)
		rtu_bus_withdraw(&world.bus, &c->request, -ECANCELED, world.now_ns);
}

static void close_face(struct client *c)
{
	rtu_bus_leave(&world.bus, &c->client, world.now_ns);
	rtu_bus_close_account(&world.bus, &c->account);
}

static void reopen(struct client *c, bool killed)
{
	withdraw(c);
	if (!killed)
		rtu_bus_release(&world.bus, &c->client, world.now_ns);
	close_face(c);
	open_face(c);
}

static void submit(struct client *c)
{
	struct rtu_request *request = &c->request;

	*request = (struct rtu_request) {
		.client = &c->client,
		.data = c->padded.b,
		.len = c->padded.len,
		.line.baud = c->habit.baud,
	};
	if (c->habit.style == TRANSACTING) {
		request->policy = RTU_PRIVATE | RTU_WHOLE | RTU_TIMED;
		request->timeout_ms = c->habit.timeout_ms;
	} else if (c->habit.style == ON_THE_TTY) {
		request->patience = RTU_WAIT_IF_LIKELY;
	} else {
		request->policy = RTU_PRIVATE | RTU_ODD_REPLY;
		request->patience = RTU_WAIT_IF_LIVE;
		rtu_bus_disown(&world.bus, &c->client, world.now_ns);
	}
	c->queued = true;
	c->signal_ns = c->habit.signal_ms ? world.now_ns + c->habit.signal_ms * MSEC : RTU_NEVER;
	rtu_bus_submit(&world.bus, request, world.now_ns);
}

static struct message next_request(struct client *c)
{
	const struct client_habit *habit = &c->habit;
	uint8_t address = habit->targets[c->round % strnlen((char *)habit->targets, TARGETS_MAX)];
	uint16_t start = c->id * OWN_REGISTERS + c->round / (1 + habit->repeats) % 256;
	bool broadcast = world_chance(habit->broadcasts);
	struct message request;

	c->round++;
	if (habit->registers && !broadcast)
		return read_message(address, start, habit->registers);
	world.written[++writes % 65536] = false;
	request = (struct message) {
		6, { broadcast ? 0 : address, FN_WRITE_REGISTER, 0, c->id, writes >> 8, writes }
	};
	message_seal(&request);
	return request;
}

static void write_wanted(struct client *c)
{
	size_t padding = c->habit.pads && c->habit.style != TRANSACTING ? 2 : 0;

	c->written = c->wanted;
	memset(c->padded.b, 0xff, padding);
	memcpy(c->padded.b + padding, c->written.b, c->written.len);
	c->padded.len = padding + c->written.len;
	if (port_is_away()) {
		c->tally.failed++;
		c->phase = RESTING;
		c->deadline_ns = world.now_ns + c->habit.timeout_ms * MSEC;
		return;
	}
	c->phase = WRITING;
	submit(c);
}

static void ask(struct client *c)
{
	if (world.ending) {
		c->deadline_ns = RTU_NEVER;
		return;
	}
	c->wanted = next_request(c);
	c->dying = world_chance(c->habit.killed);
	c->deadline_ns = RTU_NEVER;
	if (times_from_before_write(c))
		c->deadline_ns = world.now_ns + c->habit.timeout_ms * MSEC;
	if (c->dying)
		c->deadline_ns = world.now_ns + below(&world.seed, 30 * MSEC);
	if (c->queued && c->habit.style == DEADLINE)
		return;

	if (!c->queued || c->habit.reopens)
		c->since_ns = world.now_ns;
	withdraw(c);
	if (c->habit.style == TRANSACTING)
		rtu_bus_leave(&world.bus, &c->client, world.now_ns);
	else if (c->habit.reopens)
		reopen(c, false);
	write_wanted(c);
}

static void note_wait(struct client *c)
{
	c->tally.longest_wait_ns = max(c->tally.longest_wait_ns, world.now_ns - c->since_ns);
}

/* @request is about to be sent at this speed. */
void client_sends(struct rtu_request *request, unsigned int baud)
{
	struct client *c = client_of(request->client);
	bool has_own_line = c->habit.baud && !slaves_exist();

	world_check(baud == (has_own_line ? c->habit.baud : world.plan->port->baud),
		    "a request has its client's line, unless the port serves");
	world_check(c->queued && !c->sent, "no request is sent twice, or after it was withdrawn");
	c->sent = true;
	shift_note_request(&world.devices[c->written.b[0]]);
	note_wait(c);
}

/* write() returns. */
void client_done(struct rtu_request *request)
{
	struct client *c = client_of(request->client);

	world_check(c->queued, "a request ends once");
	c->queued = false;
	c->sent = false;
	if (request->error == -ECANCELED)
		return;
	if (memcmp(&c->written, &c->wanted, sizeof(c->wanted))) {
		c->phase = CATCHING_UP;
		c->actor.wake_ns = world.now_ns + REACTION_NS;
		return;
	}
	if (request->error || request->broadcast) {
		c->tally.failed += !!request->error;
		rest(c);
		return;
	}
	c->phase = READING;
	/* The bus ends a transaction; this is only for when it fails to. */
	if (c->habit.style == TRANSACTING && !c->dying)
		c->deadline_ns = world.now_ns + c->habit.timeout_ms * MSEC + 2 * HOLD_NS;
	else if (!times_from_before_write(c) && !c->dying)
		c->deadline_ns = world.now_ns + c->habit.timeout_ms * MSEC;
	wake_next(c);
}

static void give_up(struct client *c)
{
	tell("client %u gives up", c->id);
	c->tally.failed++;
	if (c->habit.style == TRANSACTING)
		world_check(!rtu_bus_awaits(&world.bus, &c->client), "every transaction ends");
	else if (c->habit.flushes)
		rtu_bus_release(&world.bus, &c->client, world.now_ns);

	if (c->queued)
		ask(c);
	else
		rest(c);
}

static void act(struct actor *actor)
{
	struct client *c = container_of(actor, struct client, actor);

	if (world.now_ns >= removal_ns(c)) {
		tell("client %u's node is removed", c->id);
		withdraw(c);
		c->phase = RESTING;
		return;
	}
	if (c->phase == RESTING) {
		ask(c);
	} else if (c->phase == CATCHING_UP) {
		c->since_ns = world.now_ns;
		write_wanted(c);
	} else if (c->phase == WRITING && world.now_ns < c->deadline_ns) {
		withdraw(c);
		submit(c);
	} else if (c->dying) {
		tell("client %u is killed", c->id);
		reopen(c, true);
		rest(c);
	} else {
		give_up(c);
	}
	wake_next(c);
}

void clients_start(void)
{
	accounts = 0;
	writes = 0;
	for (const struct client_habit *habit = world.plan->clients; habit->targets[0]; habit++) {
		struct client *c = &world.clients[world.client_count];

		c->id = world.client_count++;
		c->habit = *habit;
		open_face(c);
		world_add(&c->actor, act, world.now_ns + below(&world.seed, 5 * MSEC));
	}
}

/* Their nodes move from a port that is gone, and then to a new one. */
void clients_leave(void)
{
	for (struct client *c = world.clients; c < world.clients + world.client_count; c++) {
		world_check(!c->queued, "no request outlives its port");
		close_face(c);
	}
}

void clients_join(void)
{
	for (struct client *c = world.clients; c < world.clients + world.client_count; c++)
		open_face(c);
}

/* The time is up. Values that are wrong from here on still count, in shifts.c. */
void clients_count(void)
{
	struct tally *total = &world.outcome.total;

	for (struct client *c = world.clients; c < world.clients + world.client_count; c++) {
		if (c->queued)
			note_wait(c);
		world.outcome.tallies[c->id] = c->tally;
		total->right += c->tally.right;
		total->wrong += c->tally.wrong;
		total->failed += c->tally.failed;
		total->longest_wait_ns = max(total->longest_wait_ns, c->tally.longest_wait_ns);
	}
}

void clients_end(void)
{
	for (struct client *c = world.clients; c < world.clients + world.client_count; c++)
		world_check(!c->queued, "every request ends");
}
