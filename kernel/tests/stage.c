// SPDX-License-Identifier: GPL-2.0
/*
 * Plays the scripts that stage.h describes.
 */
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/string.h>

#include "../bus/piece.h"
#include "../framer/settings.h"
#include "stage.h"

#define BAUD		115200
#define CHAR_BITS	11
#define STEP_MS		5
#define TIMEOUT_MS	100
#define WORD_SIZE	16

/* Too few bytes to keep us from sending. */
#define BEGINNING	3

/* Who does what, and the number that follows, or 0. */
struct event {
	char who[WORD_SIZE];
	char verb[WORD_SIZE];
	unsigned int number;
};

static const char stage_names[] = STAGE_NAMES;

static const char * const state_names[] = {
	[RTU_BUS_FREE] = "FREE",
	[RTU_BUS_SEND] = "SEND",
	[RTU_BUS_OPEN] = "OPEN",
	[RTU_BUS_AWAIT] = "AWAIT",
	[RTU_BUS_DOUBT] = "DOUBT",
	[RTU_BUS_HOLD] = "HOLD",
	[RTU_BUS_DOWN] = "DOWN",
};

static bool does(const struct event *event, const char *verb)
{
	return !strcmp(event->verb, verb);
}

static struct stage_client *client_of(const struct rtu_client *client)
{
	return container_of(client, struct stage_client, client);
}

static void note(const struct rtu_client *client, const char *deed)
{
	struct stage_client *c = client_of(client);
	char *deeds = c->stage->deeds;
	size_t at = strlen(deeds);

	snprintf(deeds + at, STAGE_TEXT_SIZE - at, "%s%c %s", at ? ", " : "", c->name, deed);
}

/* A register's value is its number, and the reply to a write equals it. */
static unsigned int make_reply(u8 *reply, const u8 *request, u8 address)
{
	memcpy(reply, request, STAGE_REQUEST);
	reply[0] = address;
	if (request[1] == FN_WRITE_REGISTER)
		return rtu_crc_append(reply, STAGE_REQUEST - RTU_CRC_SIZE);
	reply[2] = sizeof(u16);
	reply[3] = request[2];
	reply[4] = request[3];
	return rtu_crc_append(reply, 5);
}

static void replied(struct rtu_client *client, const struct rtu_frame *frame)
{
	u8 due[STAGE_REQUEST];
	unsigned int len = make_reply(due, client_of(client)->bytes, frame->data[0]);
	bool right = frame->len == len && !memcmp(frame->data, due, len);

	note(client, right ? "gets its reply" : "gets a wrong reply");
}

static void echoed(struct rtu_client *client, const struct rtu_frame *frame)
{
	note(client, "sees its echo");
}

static void timed_out(struct rtu_client *client)
{
	note(client, "times out");
}

static const char *failure(int error)
{
	switch (error) {
	case -ECANCELED:
		return "is withdrawn";
	case -ESTALE:
		return "is too late";
	case -EIO:
		return "fails with EIO";
	case -ENODEV:
		return "fails with ENODEV";
	default:
		return "fails";
	}
}

static void done(struct rtu_request *request)
{
	client_of(request->client)->busy = false;
	if (request->error)
		note(request->client, failure(request->error));
}

static void emit(struct rtu_framer *framer, const struct rtu_frame *emitted)
{
	struct rtu_frame frame = *emitted;

	rtu_bus_hear(container_of(framer, struct rtu_bus, framer), &frame);
}

static void take_request(struct stage *stage, const u8 *request)
{
	struct stage_device *device = &stage->devices[request[0]];

	memcpy(device->backlog[device->asked++ % STAGE_BACKLOG], request, STAGE_REQUEST);
}

static void show(struct rtu_bus *bus, const struct rtu_frame *frame)
{
	if (frame->flags & RTU_FLAG_REQUEST && frame->len == STAGE_REQUEST &&
	    frame->data[0] < STAGE_ADDRESSES)
		take_request(container_of(bus, struct stage, bus), frame->data);
}

static bool serve(struct rtu_bus *bus, const struct rtu_frame *request)
{
	return true;
}

static void finish_sending(struct stage *stage)
{
	struct rtu_bus *bus = &stage->bus;
	const struct rtu_request *request = bus->sending;

	rtu_bus_occupy(bus, stage->now_ns + request->len * bus->framer.timing.char_ns);
	rtu_bus_sent(bus, 0, stage->now_ns);
	if (stage->echoes) {
		stage->now_ns = bus->sent_ns;
		rtu_bus_receive(bus, request->data, NULL, request->len, stage->now_ns);
	}
}

/* The timer and the driver do their work for @ns. */
static void let_pass(struct stage *stage, u64 ns)
{
	struct rtu_bus *bus = &stage->bus;
	u64 end_ns = stage->now_ns + ns;

	for (;;) {
		u64 deadline_ns = rtu_bus_deadline(bus), due_ns = rtu_bus_due_ns(bus, 0);

		if (min(deadline_ns, due_ns) > end_ns)
			break;
		stage->now_ns = max(stage->now_ns, min(deadline_ns, due_ns));
		if (deadline_ns <= due_ns) {
			rtu_bus_expire(bus, stage->now_ns);
			continue;
		}
		note(bus->turns.next->client, "sends");
		rtu_bus_start(bus, stage->now_ns);
		if (!stage->blocked)
			finish_sending(stage);
	}
	stage->now_ns = max(stage->now_ns, end_ns);
}

/* Another station sends @len bytes, behind a silence. */
static void hear(struct stage *stage, const u8 *bytes, unsigned int len)
{
	const struct rtu_timing *timing = &stage->bus.framer.timing;

	let_pass(stage, timing->t35_ns + len * timing->char_ns);
	rtu_bus_receive(&stage->bus, bytes, NULL, len, stage->now_ns);
}

static void make_request(struct stage *stage, u8 *request, const struct event *event)
{
	bool writes = does(event, "writes") || does(event, "broadcasts");
	u8 head[] = {
		event->number, writes ? FN_WRITE_REGISTER : FN_READ_HOLDING,
		0, ++stage->requests, 0, 1,
	};

	memcpy(request, head, sizeof(head));
	rtu_crc_append(request, sizeof(head));
}

static void open_client(struct stage *stage, struct stage_client *c)
{
	static const struct rtu_client_ops ops = {
		.replied = replied, .echoed = echoed, .timed_out = timed_out,
	};

	c->account = (struct rtu_account) { .id = ++stage->accounts };
	c->client = (struct rtu_client) { .ops = &ops, .account = &c->account };
}

static void withdraw(struct stage *stage, struct stage_client *c)
{
	if (c->busy)
		rtu_bus_withdraw(&stage->bus, &c->request, -ECANCELED, stage->now_ns);
}

/* Passes @len bytes of the client's request, from @start on, as its face would. */
static void submit(struct stage *stage, struct stage_client *c, size_t start, size_t len)
{
	struct rtu_request *request = &c->request;

	*request = (struct rtu_request) {
		.client = &c->client, .data = c->bytes + start, .len = len,
	};
	if (c->name == 'T') {
		request->policy = RTU_PRIVATE | RTU_WHOLE | RTU_TIMED;
		request->timeout_ms = TIMEOUT_MS;
	} else if (c->name == 'S') {
		request->policy = RTU_ANSWER;
	} else if (c->name == 'Y') {
		request->patience = RTU_WAIT_IF_LIKELY;
	} else {
		request->policy = RTU_PRIVATE | RTU_ODD_REPLY;
		request->patience = RTU_WAIT_IF_LIVE;
		rtu_bus_disown(&stage->bus, &c->client, stage->now_ns);
	}
	c->busy = true;
	rtu_bus_submit(&stage->bus, request, stage->now_ns);
}

static void reopen(struct stage *stage, struct stage_client *c)
{
	rtu_bus_leave(&stage->bus, &c->client, stage->now_ns);
	rtu_bus_close_account(&stage->bus, &c->account);
	open_client(stage, c);
}

/* This and the following say whether they know the event. */
static bool play_client(struct stage *stage, struct stage_client *c, const struct event *event)
{
	const size_t half = STAGE_REQUEST / 2;

	if (does(event, "flushes")) {
		rtu_bus_release(&stage->bus, &c->client, stage->now_ns);
		return true;
	}
	withdraw(stage, c);
	if (does(event, "reads") || does(event, "writes") || does(event, "broadcasts")) {
		make_request(stage, c->bytes, event);
		submit(stage, c, 0, STAGE_REQUEST);
	} else if (does(event, "rereads")) {
		submit(stage, c, 0, STAGE_REQUEST);
	} else if (does(event, "begins")) {
		make_request(stage, c->bytes, event);
		submit(stage, c, 0, half);
	} else if (does(event, "finishes")) {
		submit(stage, c, half, half);
	} else if (does(event, "closes")) {
		rtu_bus_release(&stage->bus, &c->client, stage->now_ns);
		reopen(stage, c);
	} else if (does(event, "dies")) {
		reopen(stage, c);
	} else {
		return false;
	}
	return true;
}

static bool play_slave(struct stage *stage, struct stage_client *c, const struct event *event)
{
	struct stage_device *device = &stage->devices[event->number];
	const u8 *request = device->backlog[device->answered % STAGE_BACKLOG];
	u8 served[RTU_ADDRESS_SET_SIZE] = {};

	if (does(event, "serves")) {
		rtu_set_add(served, event->number);
		rtu_bus_set_served(&stage->bus, served, stage->now_ns);
		return true;
	}
	if (!does(event, "replies") || c->busy || device->answered++ == device->asked)
		return false;
	submit(stage, c, 0, make_reply(c->bytes, request, event->number));
	return true;
}

static bool play_device(struct stage *stage, u8 address, const struct event *event)
{
	struct stage_device *device = &stage->devices[address];
	const u8 *request = device->backlog[device->answered % STAGE_BACKLOG];

	if (does(event, "replies") || does(event, "garbles")) {
		if (device->answered++ == device->asked)
			return false;
		device->reply_len = make_reply(device->reply, request, event->number ?: address);
		device->reply[device->reply_len - 1] ^= does(event, "garbles");
	} else if (!does(event, "repeats")) {
		return false;
	}
	hear(stage, device->reply, device->reply_len);
	return true;
}

static bool play_other_master(struct stage *stage, const struct event *event)
{
	const struct stage_device *device = &stage->devices[event->number];
	const u8 *last = device->backlog[(device->asked - 1) % STAGE_BACKLOG];
	u8 request[STAGE_REQUEST];

	if (does(event, "finishes")) {
		hear(stage, stage->begun + BEGINNING, STAGE_REQUEST - BEGINNING);
		return true;
	}
	make_request(stage, request, event);
	if (does(event, "garbles")) {
		request[STAGE_REQUEST - 1] ^= 1;
		hear(stage, request, STAGE_REQUEST);
		return true;
	}
	if (does(event, "rereads"))
		memcpy(request, last, STAGE_REQUEST);
	else if (does(event, "begins"))
		memcpy(stage->begun, request, STAGE_REQUEST);
	else if (!does(event, "reads") && !does(event, "writes"))
		return false;
	take_request(stage, request);
	hear(stage, request, does(event, "begins") ? BEGINNING : STAGE_REQUEST);
	return true;
}

static bool play_port(struct stage *stage, const char *event)
{
	if (!strcmp(event, "line echoes")) {
		stage->echoes = true;
	} else if (!strcmp(event, "driver blocks")) {
		stage->blocked = true;
	} else if (!strcmp(event, "driver resumes") && stage->bus.sending) {
		stage->blocked = false;
		finish_sending(stage);
	} else if (!strcmp(event, "driver stalls")) {
		stage->blocked = false;
		rtu_bus_stalled(&stage->bus, stage->now_ns);
	} else if (!strcmp(event, "port goes")) {
		rtu_bus_shut_down(&stage->bus, stage->now_ns);
	} else {
		return false;
	}
	return true;
}

static bool play_event(struct stage *stage, const char *text)
{
	struct event event = {};
	const char *name;

	if (sscanf(text, "%15s %15s %u", event.who, event.verb, &event.number) < 2 ||
	    event.number >= STAGE_ADDRESSES)
		return false;
	if (!strcmp(event.who, "master"))
		return play_other_master(stage, &event);
	if (event.who[1])
		return play_port(stage, text);
	if (event.who[0] > '0' && event.who[0] < '0' + STAGE_ADDRESSES)
		return play_device(stage, event.who[0] - '0', &event);
	name = strchr(stage_names, event.who[0]);
	if (name && *name == 'S')
		return play_slave(stage, &stage->clients[name - stage_names], &event);
	return name && play_client(stage, &stage->clients[name - stage_names], &event);
}

static void set_up(struct stage *stage)
{
	static const struct rtu_bus_ops ops = { emit, show, done, serve };
	struct rtu_bus *bus = &stage->bus;
	struct rtu_timing timing;

	/* Beyond 32 bits. */
	stage->now_ns = 100ULL * NSEC_PER_SEC;
	rtu_bus_init(bus, &ops, stage->now_ns);
	rtu_timing_init(&timing, &bus->framer.settings, BAUD, CHAR_BITS);
	rtu_bus_configure(bus, &bus->framer.settings, &timing, stage->now_ns);
	for (size_t i = 0; i < ARRAY_SIZE(stage->clients); i++) {
		stage->clients[i].name = stage_names[i];
		stage->clients[i].stage = stage;
		open_client(stage, &stage->clients[i]);
	}
	/* No device is suspected of owing a reply from before. */
	let_pass(stage, 10ULL * NSEC_PER_SEC);
}

const char *stage_play(struct stage *stage, const struct bus_script *script)
{
	set_up(stage);
	for (unsigned int i = 0; i < STAGE_STEPS && script->steps[i].event; i++) {
		const struct step *step = &script->steps[i];
		const char *deeds = step->deeds ?: "", *state;
		unsigned int ms = STEP_MS;

		stage->deeds[0] = '\0';
		if (sscanf(step->event, "wait %u", &ms) != 1 && !play_event(stage, step->event))
			snprintf(stage->deeds, sizeof(stage->deeds), "that cannot happen");
		let_pass(stage, rtu_after_ms(0, ms));
		state = state_names[stage->bus.state];
		if (strcmp(state, step->state) || strcmp(stage->deeds, deeds)) {
			snprintf(stage->complaint, sizeof(stage->complaint),
				 "step %u, \"%s\", gives %s \"%s\", and not %s \"%s\"", i + 1,
				 step->event, state, stage->deeds, step->state, deeds);
			break;
		}
	}
	return stage->complaint;
}
