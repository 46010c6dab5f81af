// SPDX-License-Identifier: GPL-2.0
/*
 * Gives a bus every event in any order that its faces and its link allow. Buses, clients
 * and requests are freed as soon as they may be, so the sanitizer sees any later use.
 */
#include <stdlib.h>

#include "../../kernel/bus/bus.h"
#include "../../kernel/bus/piece.h"
#include "input.h"

#define OPENS		6
#define QUEUED_MAX	4
#define ADDRESSES	4
#define BYTES_MAX	32
#define CHAR_BITS	11
#define SPIN_MAX	10000
#define ENDING_NS	(600ULL * NSEC_PER_SEC)

enum face { NODE, SLAVE, TRANSACTION, TTY, FACES };

struct open {
	enum face face;
	struct rtu_client client;
	struct rtu_account account;
	struct rtu_line line;
	struct write *writes[QUEUED_MAX];
	unsigned int made, last_sent;
};

struct write {
	struct rtu_request request;
	struct write **slot;
	unsigned int number;
	u8 data[BYTES_MAX];
};

/**
 * struct port - the bus, and what the link knows
 * @bus: the bus
 * @home: the port's line
 * @line: the driver's
 * @blocked: the driver takes no bytes
 * @recalled: a program on the tty keeps the port's line
 * @stopped: requests are kept back
 * @served: the address that a slave answers for, or 0
 * @asked: a request to it is the last frame that was on the line
 * @last: that frame, whoever sent it
 * @last_len: its length
 */
struct port {
	struct rtu_bus bus;
	struct rtu_line home, line;
	bool blocked, recalled, stopped;
	u8 served;
	bool asked;
	u8 last[BYTES_MAX];
	unsigned int last_len;
};

struct reach reach;

static const struct rtu_line lines[] = {
	{ 19200, 0, false }, { 19200, 0, true }, { 19200, 1, false }, { 9600, 0, false }, {},
};

static struct input input;
static struct port *port;
static struct open *opens[OPENS];
static const char *broken;
static u64 now_ns;

static unsigned int choose(unsigned int count)
{
	return input_choose(&input, count);
}

static void check(bool holds, const char *promise)
{
	if (!holds && !broken)
		broken = promise;
}

/* The bus's hooks. */

static void replied(struct rtu_client *client, const struct rtu_frame *frame)
{
	const struct open *open = container_of(client, struct open, client);

	check(open->face == NODE || open->face == TRANSACTION, "a reply is for a private request");
	check(open->last_sent, "a client gets no reply to what it sent on another port");
	check(!crc16(MODBUS_CRC_INIT, frame->data, frame->len), "a reply passes the CRC");
	reach.replies++;
}

static void echoed(struct rtu_client *client, const struct rtu_frame *frame __attribute__((unused)))
{
	check(container_of(client, struct open, client)->face == TRANSACTION,
	      "only a transaction sees its echo or times out");
}

static void timed_out(struct rtu_client *client)
{
	echoed(client, NULL);
}

static void done(struct rtu_request *request)
{
	struct write *write = container_of(request, struct write, request);

	reach.stale_answers += request->error == -ESTALE;
	*write->slot = NULL;
	free(write);
}

static void emit(struct rtu_framer *framer __attribute__((unused)), const struct rtu_frame *emitted)
{
	struct rtu_frame frame = *emitted;

	if (frame.type == RTU_RECORD_RX && frame.copy != RTU_COPY_ECHO)
		port->asked = false;
	rtu_bus_hear(&port->bus, &frame);
}

static void show(struct rtu_bus *bus __attribute__((unused)),
		 const struct rtu_frame *frame __attribute__((unused)))
{
}

static bool serve(struct rtu_bus *bus __attribute__((unused)), const struct rtu_frame *request)
{
	u8 address = request->data[0];

	check(port->served && (!address || address == port->served),
	      "a slave reads only its own requests, and broadcasts");
	port->asked = address;
	return true;
}

/* The link. */

static void follow_driver(struct rtu_line line)
{
	struct rtu_timing timing;

	port->line = line;
	rtu_timing_init(&timing, &port->bus.framer.settings, line.baud, CHAR_BITS);
	rtu_bus_configure(&port->bus, &port->bus.framer.settings, &timing, now_ns);
}

static void change_line(void)
{
	struct rtu_bus *bus = &port->bus;
	struct rtu_line line = rtu_bus_wanted_line(bus);

	check(!bus->exchange.held_ns && now_ns >= bus->other.held_ns,
	      "the line never changes during a hold");
	for (size_t address = 0; address < ARRAY_SIZE(bus->devices); address++)
		check(now_ns >= bus->devices[address].paused_ns, "nor during a pause");
	check(!line.baud || !(port->recalled || port->served), "a line that is needed is not lent");
	follow_driver(line.baud ? line : port->home);
	rtu_bus_line_changed(bus, &line, now_ns);
	reach.line_changes++;
}

static void check_start(const struct write *write)
{
	const struct rtu_request *request = &write->request;
	struct open *open = container_of(request->client, struct open, client);
	bool has_own_line = open->face == NODE && request->line.baud && !port->served;
	const struct rtu_line *want = has_own_line ? &request->line : &port->home;
	bool continues = port->bus.state == RTU_BUS_OPEN && !request->begins;

	check(continues || (port->line.baud == want->baud && port->line.format == want->format),
	      "a frame has the line that it is due");
	check(open->face != NODE || write->number > open->last_sent,
	      "a client's requests are sent once, and in order");
	if (open->face == SLAVE && !continues) {
		check(port->asked, "no reply is sent once the master has moved on");
		reach.answers++;
	}
	open->last_sent = write->number;
}

static void finish_sending(void)
{
	rtu_bus_occupy(&port->bus, max(now_ns, port->bus.out.frame.end_ns));
	rtu_bus_sent(&port->bus, 0, now_ns);
}

static void send_next(void)
{
	struct write *write = container_of(port->bus.turns.next, struct write, request);

	check_start(write);
	port->last_len = write->request.len;
	memcpy(port->last, write->data, port->last_len);
	rtu_bus_start(&port->bus, now_ns);
	port->asked = false;
	reach.sent++;
	if (!port->blocked)
		finish_sending();
}

static void let_pass(u64 ns)
{
	struct rtu_bus *bus = &port->bus;
	u64 end_ns = now_ns + ns;

	for (unsigned int spins = 0; !broken; spins++) {
		const struct rtu_request *next = bus->turns.next;
		u64 step_ns = next ? rtu_bus_due_ns(bus, 0) : rtu_bus_return_ns(bus);
		u64 deadline_ns = rtu_bus_deadline(bus);

		if (min(deadline_ns, step_ns) > end_ns)
			break;
		check(spins < SPIN_MAX, "time moves on");
		now_ns = max(now_ns, min(deadline_ns, step_ns));
		if (deadline_ns <= step_ns)
			rtu_bus_expire(bus, now_ns);
		else if (next && (!step_ns || rtu_bus_line_suits(bus, next)))
			send_next();
		else
			change_line();
	}
	now_ns = end_ns;
}

static void unblock(bool stalled)
{
	port->blocked = false;
	if (port->bus.state != RTU_BUS_SEND)
		return;
	if (stalled)
		rtu_bus_stalled(&port->bus, now_ns);
	else
		finish_sending();
}

static void set_served(u8 address)
{
	u8 set[RTU_ADDRESS_SET_SIZE] = {};

	if (address)
		rtu_set_add(set, address);
	port->served = address;
	rtu_bus_set_served(&port->bus, set, now_ns);
}

static void attach(void)
{
	static const struct rtu_bus_ops ops = { emit, show, done, serve };

	port = calloc(1, sizeof(*port));
	port->home = lines[0];
	rtu_bus_init(&port->bus, &ops, now_ns);
	follow_driver(port->home);
	rtu_bus_set_home_line(&port->bus, &port->home, now_ns);
}

/* Frames. */

static unsigned int make_request(u8 *b, u8 address)
{
	static const u8 functions[] = { FN_READ_HOLDING, FN_READ_HOLDING, FN_WRITE_REGISTER, 65 };
	const u8 head[] = { address, functions[choose(4)], 0, choose(2), 0, 1 + choose(2) };

	memcpy(b, head, sizeof(head));
	return rtu_crc_append(b, sizeof(head));
}

/* A reply from @address that fits the last frame on the line, if that was a request. */
static unsigned int make_reply(u8 *b, u8 address)
{
	const u8 *request = port->last + rtu_count_strays(port->last, 2);
	unsigned int count = request[5] == 2 ? 4 : 2;

	memcpy(b, request, 6);
	b[0] = address ?: request[0];
	if (!choose(8))
		return rtu_make_exception(b, b, EXCEPTION_BUSY);
	if (b[1] != FN_READ_HOLDING)
		return rtu_crc_append(b, 6);
	b[2] = count;
	memset(b + 3, choose(2), count);
	return rtu_crc_append(b, 3 + count);
}

static unsigned int make_noise(u8 *b)
{
	unsigned int len = 1 + choose(BYTES_MAX / 2);

	for (unsigned int i = 0; i < len; i++)
		b[i] = choose(256);
	return len;
}

static void hear(const u8 *b, unsigned int len)
{
	const struct rtu_timing *timing = &port->bus.framer.timing;

	if (choose(4))
		let_pass(port->bus.sent_ns - min(port->bus.sent_ns, now_ns) + timing->t35_ns);
	now_ns += len * timing->char_ns;
	rtu_bus_receive(&port->bus, b, NULL, len, now_ns);
}

static void hear_something(void)
{
	u8 b[BYTES_MAX];

	switch (choose(6)) {
	case 0:
		memcpy(b, port->last, sizeof(b));
		hear(b, port->last_len);
		break;
	case 1:
		hear(b, make_noise(b));
		break;
	case 2 ... 3:
		port->last_len = make_request(port->last, choose(ADDRESSES));
		memcpy(b, port->last, sizeof(b));
		hear(b, port->last_len);
		break;
	default:
		hear(b, make_reply(b, choose(4) ? 0 : choose(ADDRESSES)));
	}
}

/* The faces. */

static void join(struct open *open)
{
	static const struct rtu_client_ops ops = {
		.replied = replied, .echoed = echoed, .timed_out = timed_out,
	};
	static u32 accounts;

	open->account = (struct rtu_account) { .id = ++accounts };
	open->client = (struct rtu_client) { .ops = &ops, .account = &open->account };
	open->last_sent = 0;
}

static void leave(struct open *open)
{
	rtu_bus_leave(&port->bus, &open->client, now_ns);
	rtu_bus_close_account(&port->bus, &open->account);
}

static void withdraw_all(struct open *open)
{
	for (size_t i = 0; i < QUEUED_MAX; i++)
		if (open->writes[i])
			rtu_bus_withdraw(&port->bus, &open->writes[i]->request, -ENODEV, now_ns);
}

/* A client's next request replaces all but its broadcasts. */
static void abandon(struct open *open)
{
	for (size_t i = 0; i < QUEUED_MAX; i++) {
		struct rtu_request *request = open->writes[i] ? &open->writes[i]->request : NULL;

		if (request && request->state == RTU_REQUEST_QUEUED && !request->broadcast)
			rtu_bus_withdraw(&port->bus, request, -ECANCELED, now_ns);
	}
	rtu_bus_disown(&port->bus, &open->client, now_ns);
}

static void fill_in(struct open *open, struct rtu_request *request, u8 *data)
{
	unsigned int padding;

	switch (open->face) {
	case NODE:
		padding = choose(4) ? 0 : 2;
		memset(data, 0xff, padding);
		request->len = padding + make_request(data + padding, choose(ADDRESSES));
		request->policy = RTU_PRIVATE | RTU_ODD_REPLY;
		request->patience = RTU_WAIT_IF_LIVE;
		if (!choose(8))
			open->line = lines[choose(ARRAY_SIZE(lines))];
		request->line = open->line;
		open->account.priority = choose(RTU_PRIORITIES);
		break;
	case SLAVE:
		request->len = make_reply(data, port->served);
		request->policy = choose(4) ? RTU_ANSWER : RTU_ANSWER | RTU_BEHIND;
		request->patience = RTU_WAIT_IF_LIVE;
		request->line = open->line;
		break;
	case TRANSACTION:
		request->len = make_request(data, choose(ADDRESSES));
		request->policy = RTU_PRIVATE | RTU_WHOLE | RTU_TIMED;
		request->timeout_ms = 1 + 10 * choose(256);
		break;
	default:
		request->len = choose(2) ? make_request(data, choose(ADDRESSES)) : make_noise(data);
		request->policy = RTU_UNSTOPPABLE;
		request->patience = choose(2) ? RTU_WAIT_NEVER : RTU_WAIT_IF_LIKELY;
	}
}

static void submit(struct open *open)
{
	size_t room = open->face == NODE || open->face == SLAVE ? QUEUED_MAX : 1, i = 0;
	struct write *write;

	if (open->face == NODE)
		abandon(open);
	while (i < room && open->writes[i])
		i++;
	if (i == room || (open->face == SLAVE && !port->served))
		return;
	if (open->face == TRANSACTION)
		rtu_bus_leave(&port->bus, &open->client, now_ns);

	write = calloc(1, sizeof(*write));
	open->writes[i] = write;
	write->slot = &open->writes[i];
	write->number = ++open->made;
	write->request.client = &open->client;
	write->request.data = write->data;
	fill_in(open, &write->request, write->data);
	rtu_bus_submit(&port->bus, &write->request, now_ns);
}

/* It closes, or its node is removed and it then closes. */
static void close_open(struct open **open)
{
	withdraw_all(*open);
	if (choose(2))
		rtu_bus_release(&port->bus, &(*open)->client, now_ns);
	leave(*open);
	free(*open);
	*open = NULL;
}

static void use_open(struct open **open)
{
	unsigned int action = choose(8);

	if (!*open) {
		*open = calloc(1, sizeof(**open));
		(*open)->face = choose(2) ? NODE : choose(FACES);
		(*open)->line = lines[choose(ARRAY_SIZE(lines))];
		join(*open);
	}
	if (action == 0)
		close_open(open);
	else if (action == 1)
		rtu_bus_release(&port->bus, &(*open)->client, now_ns);
	else
		submit(*open);
}

static void check_all_done(const char *promise)
{
	for (size_t i = 0; i < OPENS; i++)
		for (size_t j = 0; opens[i] && j < QUEUED_MAX; j++)
			check(!opens[i]->writes[j], promise);
}

/* The port goes, and every node is bound to a new one. */
static void replug(void)
{
	u8 served = port->served;

	rtu_bus_shut_down(&port->bus, now_ns);
	check_all_done("no request outlives its port");
	for (size_t i = 0; i < OPENS && !broken; i++)
		if (opens[i])
			leave(opens[i]);
	if (broken)
		return;
	free(port);
	attach();
	set_served(served);
	for (size_t i = 0; i < OPENS; i++)
		if (opens[i])
			join(opens[i]);
	reach.moves++;
}

static void toggle(bool *flag, void (*tell)(struct rtu_bus *bus, int change, u64 now_ns))
{
	*flag = !*flag;
	tell(&port->bus, *flag ? 1 : -1, now_ns);
}

static void change_port(void)
{
	switch (choose(12)) {
	case 0:
		port->blocked = true;
		break;
	case 1 ... 4:
		unblock(!choose(4));
		break;
	case 5:
		toggle(&port->recalled, rtu_bus_recall_line);
		break;
	case 6:
		toggle(&port->stopped, rtu_bus_stop);
		break;
	case 7 ... 9:
		set_served(choose(ADDRESSES));
		break;
	case 10:
		port->home = lines[choose(ARRAY_SIZE(lines) - 1)];
		follow_driver(port->home);
		rtu_bus_set_home_line(&port->bus, &port->home, now_ns);
		break;
	default:
		replug();
	}
}

static void come_to_rest(void)
{
	unblock(false);
	if (port->recalled)
		toggle(&port->recalled, rtu_bus_recall_line);
	if (port->stopped)
		toggle(&port->stopped, rtu_bus_stop);
	let_pass(ENDING_NS);
	check_all_done("every request ends");
	check(port->bus.state == RTU_BUS_FREE && rtu_bus_deadline(&port->bus) == RTU_NEVER,
	      "the bus comes to rest");
	check(!rtu_bus_is_lent(&port->bus), "the port's line returns");
}

const char *events_run(const uint8_t *data, size_t size)
{
	static const u16 waits_ms[] = { 0, 1, 3, 10, 10, 30, 120, 260, 1300 };

	input = (struct input) { data, data + size };
	broken = NULL;
	now_ns = NSEC_PER_SEC;
	attach();
	while (input.next < input.end && !broken) {
		unsigned int event = choose(12);

		if (event < 5)
			use_open(&opens[choose(OPENS)]);
		else if (event < 8)
			let_pass(rtu_after_ms(0, waits_ms[choose(ARRAY_SIZE(waits_ms))]));
		else if (event < 11)
			hear_something();
		else
			change_port();
	}
	come_to_rest();

	for (size_t i = 0; i < OPENS; i++)
		if (opens[i])
			close_open(&opens[i]);
	free(port);
	return broken;
}
