// SPDX-License-Identifier: GPL-2.0
/*
 * The bus's events. Each changes the queue, the outgoing frame or the exchange, and
 * ends in move_on(), which gives the state, the deadline and the next request.
 */
#include <linux/errno.h>
#include <linux/minmax.h>
#include <linux/string.h>

#include "parts.h"
#include "trace.h"

/* @bus starts out zeroed. The framer's timing must be configured before any event. */
void rtu_bus_init(struct rtu_bus *bus, const struct rtu_bus_ops *ops, u64 now_ns)
{
	bus->ops = ops;
	bus->deadline_ns = RTU_NEVER;
	bus->now_ns = now_ns;
	bus->born_ns = now_ns;
	/* Nothing is known of the line before now, so the first frame waits too. */
	bus->sent_ns = now_ns;
	bus->turns.recheck_ns = RTU_NEVER;
	INIT_LIST_HEAD(&bus->turns.queue);
	rtu_framer_init(&bus->framer, ops->emit);
}

static void enter(struct rtu_bus *bus, enum rtu_bus_state state, u64 deadline_ns)
{
	bus->state = state;
	bus->deadline_ns = deadline_ns;
}

/* Enters the state of the first thing that is still waited for. */
static void enter_next_state(struct rtu_bus *bus)
{
	const struct rtu_exchange *x = &bus->exchange;

	if (bus->state == RTU_BUS_SEND || bus->state == RTU_BUS_DOWN)
		return;
	if (bus->out.open_ns)
		enter(bus, RTU_BUS_OPEN, bus->out.open_ns);
	else if (x->doubt_ns)
		enter(bus, RTU_BUS_DOUBT, x->doubt_ns);
	else if (x->await_ns)
		enter(bus, RTU_BUS_AWAIT, x->await_ns);
	else if (x->held_ns)
		enter(bus, RTU_BUS_HOLD, x->held_ns);
	else
		enter(bus, RTU_BUS_FREE, RTU_NEVER);
}

/* Whether @client's reply has begun to arrive, and may still complete. */
bool rtu_bus_arriving(const struct rtu_bus *bus, const struct rtu_client *client)
{
	return rtu_bus_unanswered(bus, client) &&
	       (bus->exchange.doubt_ns || rtu_framer_receiving(&bus->framer));
}

static void tell_watcher(struct rtu_bus *bus)
{
	struct rtu_client *watcher = bus->watcher;

	if (watcher && !rtu_bus_arriving(bus, watcher)) {
		bus->watcher = NULL;
		watcher->ops->disappointed(watcher);
	}
}

static void move_on(struct rtu_bus *bus)
{
	bus->heard = false;
	enter_next_state(bus);
	rtu_turn_pick(bus);
	tell_watcher(bus);
}

void rtu_bus_configure(struct rtu_bus *bus, const struct rtu_settings *settings,
		       const struct rtu_timing *timing, u64 now_ns)
{
	bus->now_ns = now_ns;
	rtu_framer_configure(&bus->framer, settings, timing);
	move_on(bus);
}

static bool pace_is_valid(const struct rtu_pace_settings *pace)
{
	if (pace->mask & ~(RTU_PACE_INTERVAL | RTU_PACE_GAP | RTU_PACE_HOLD) ||
	    memchr_inv(pace->reserved, 0, sizeof(pace->reserved)))
		return false;
	return max3(pace->interval_ms, pace->gap_ms, pace->hold_ms) <= RTU_WAIT_MAX_MS;
}

int rtu_bus_set_pace(struct rtu_bus *bus, const struct rtu_pace_settings *pace, u64 now_ns)
{
	unsigned int address;

	if (!pace_is_valid(pace))
		return -EINVAL;
	bus->now_ns = now_ns;
	for (address = 0; address < ARRAY_SIZE(bus->devices); address++) {
		struct rtu_device *device = &bus->devices[address];

		if (!rtu_set_has(pace->address, address))
			continue;
		if (pace->mask & RTU_PACE_INTERVAL)
			device->interval_ms = pace->interval_ms;
		if (pace->mask & RTU_PACE_GAP)
			device->gap_ms = pace->gap_ms;
		if (pace->mask & RTU_PACE_HOLD)
			device->hold_ms = pace->hold_ms;
	}
	move_on(bus);
	return 0;
}

/* @addresses is the set that our slaves answer for. */
void rtu_bus_set_served(struct rtu_bus *bus, const u8 *addresses, u64 now_ns)
{
	bus->now_ns = now_ns;
	memcpy(bus->serving.addresses, addresses, RTU_ADDRESS_SET_SIZE);
	bus->serving.any = memchr_inv(addresses, 0, RTU_ADDRESS_SET_SIZE);
	move_on(bus);
}

/* The driver has been given @line as the port's own, which ends a loan. */
void rtu_bus_set_home_line(struct rtu_bus *bus, const struct rtu_line *line, u64 now_ns)
{
	bus->now_ns = now_ns;
	bus->lines.home = *line;
	bus->lines.lent = (struct rtu_line) {};
	move_on(bus);
}

/* One more caller, or one fewer, wants the port's line back as soon as may be, and kept. */
void rtu_bus_recall_line(struct rtu_bus *bus, int change, u64 now_ns)
{
	bus->now_ns = now_ns;
	bus->lines.recalls += change;
	move_on(bus);
}

/* The driver has been given @line, from rtu_bus_wanted_line(). Silence counts from now. */
void rtu_bus_line_changed(struct rtu_bus *bus, const struct rtu_line *line, u64 now_ns)
{
	bus->now_ns = now_ns;
	bus->lines.lent = *line;
	rtu_bus_occupy(bus, now_ns);
	move_on(bus);
}

/* One more caller, or one fewer, keeps back all requests but the unstoppable. */
void rtu_bus_stop(struct rtu_bus *bus, int change, u64 now_ns)
{
	bus->now_ns = now_ns;
	bus->stops += change;
	move_on(bus);
}

/* The bus lets go of @request. */
void rtu_request_finish(struct rtu_bus *bus, struct rtu_request *request, int error)
{
	if (request->state == RTU_REQUEST_QUEUED)
		rtu_turn_unqueue(bus, request);
	else
		bus->sending = NULL;
	if (error && request->state == RTU_REQUEST_QUEUED)
		trace_rtu_end(bus, request->client, request->address, error);
	request->state = RTU_REQUEST_DONE;
	request->error = error;
	bus->ops->done(request);
}

/* Fills in what the bytes say of themselves. */
static void classify(struct rtu_bus *bus, struct rtu_request *request)
{
	const struct rtu_framer *framer = &bus->framer;
	struct rtu_span span = { 0, request->len };
	const u8 *b;
	bool valid;

	valid = request->policy & RTU_WHOLE ||
		rtu_find_frame(request->data, request->len, RTU_CRC_EITHER, &span);
	b = request->data + span.start;
	if (!rtu_all_strays(request->data, request->len))
		request->address = b[0];
	if (request->policy & RTU_ANSWER)
		return;
	request->broadcast = valid && modbus_is_broadcast(b);
	request->asks = request->policy & RTU_PRIVATE ||
			(valid && rtu_dialog_kind(&framer->dialog, &framer->settings, b, span.len,
						  true) == RTU_REQUEST);
}

static void release(struct rtu_bus *bus, struct rtu_client *client)
{
	struct rtu_exchange *x = &bus->exchange;

	if (rtu_bus_unanswered(bus, client))
		rtu_device_time_out(x->device);
	if (x->client == client)
		rtu_exchange_shorten(bus, rtu_after_guard(bus, max(bus->now_ns, x->end_ns)));
}

/* Queues @request. A new frame shows that its client's timeout for the last one is over. */
void rtu_bus_submit(struct rtu_bus *bus, struct rtu_request *request, u64 now_ns)
{
	struct rtu_client *client = request->client;
	struct rtu_outgoing *out = &bus->out;

	bus->now_ns = now_ns;
	request->state = RTU_REQUEST_QUEUED;
	request->queued_ns = now_ns;
	request->begins = !rtu_bus_continues(bus, client, request->data, request->len);
	classify(bus, request);

	/* Padding that is written apart gives nothing up, and keeps the bus for its request. */
	if (request->begins && !rtu_all_strays(request->data, request->len))
		release(bus, client);
	if (request->begins && out->client == client && !rtu_all_strays(out->data, out->len))
		rtu_outgoing_close(bus);

	rtu_turn_queue(bus, request);
	trace_rtu_queue(bus, request);
	if (request->policy & RTU_ANSWER && request->len >= RTU_FRAME_MIN)
		rtu_serve_submit(bus, request);
	move_on(bus);
}

/* Ends @request with @error. If its sending has begun, the frame goes on without it. */
void rtu_bus_withdraw(struct rtu_bus *bus, struct rtu_request *request, int error, u64 now_ns)
{
	bus->now_ns = now_ns;
	if (request->state != RTU_REQUEST_DONE)
		rtu_request_finish(bus, request, error);
	move_on(bus);
}

/* @client has shown that its timeout is over. The bus is free after the guard time. */
void rtu_bus_release(struct rtu_bus *bus, struct rtu_client *client, u64 now_ns)
{
	bus->now_ns = now_ns;
	release(bus, client);
	move_on(bus);
}

/* @client no longer wants the reply to its last request. */
void rtu_bus_disown(struct rtu_bus *bus, struct rtu_client *client, u64 now_ns)
{
	bus->now_ns = now_ns;
	rtu_exchange_disown(bus, client);
	move_on(bus);
}

/* The bus forgets @client, whose requests are all done. Its last one still holds the bus. */
void rtu_bus_leave(struct rtu_bus *bus, struct rtu_client *client, u64 now_ns)
{
	if (bus->watcher == client)
		bus->watcher = NULL;
	rtu_bus_disown(bus, client, now_ns);
	if (bus->exchange.client == client)
		bus->exchange.client = NULL;
	if (bus->out.client == client)
		bus->out.client = NULL;
}

/* The bus forgets @account, whose clients have left. Newcomers inherit its place. */
void rtu_bus_close_account(struct rtu_bus *bus, struct rtu_account *account)
{
	struct rtu_exchange *x = &bus->exchange;
	struct rtu_turns *turns = &bus->turns;

	if (x->account == account) {
		rtu_turn_charge(bus, account, x->start_ns, x->held_ns);
		x->account = NULL;
	}
	if (turns->previous == account)
		turns->previous = NULL;
	turns->newcomer_ns = max(turns->newcomer_ns, account->turn_ns);
}

/* Takes one batch from the driver. */
void rtu_bus_receive(struct rtu_bus *bus, const u8 *bytes, const u8 *flags, size_t count,
		     u64 now_ns)
{
	bus->now_ns = now_ns;
	rtu_framer_receive(&bus->framer, bytes, flags, count, now_ns);
	rtu_serve_check_pending(bus);
	if (bus->heard || bus->serving.any)
		move_on(bus);
	else
		tell_watcher(bus);
}

/* When to call rtu_bus_expire(), or RTU_NEVER. */
u64 rtu_bus_deadline(const struct rtu_bus *bus)
{
	u64 ns = min3(bus->deadline_ns, bus->turns.recheck_ns, rtu_framer_deadline(&bus->framer));

	return bus->turns.next ? min(ns, bus->turns.busy_ns) : ns;
}

static void end_state(struct rtu_bus *bus)
{
	switch (bus->state) {
	case RTU_BUS_OPEN:
		rtu_outgoing_close(bus);
		break;
	case RTU_BUS_DOUBT:
		rtu_reply_settle_kept(bus);
		break;
	case RTU_BUS_AWAIT:
		rtu_exchange_time_out(bus);
		break;
	default:
		rtu_exchange_end(bus);
	}
}

/* Says that nothing more has arrived by @now_ns. It may be called at any time. */
void rtu_bus_expire(struct rtu_bus *bus, u64 now_ns)
{
	struct rtu_request *next = bus->turns.next;

	bus->now_ns = now_ns;
	if (next && next != bus->serving.answer && now_ns >= bus->turns.busy_ns &&
	    now_ns < rtu_turn_quiet_ns(bus, 0)) {
		bus->framer.counters.tx_busy++;
		rtu_request_finish(bus, next, -EBUSY);
	}
	rtu_framer_expire(&bus->framer, now_ns);
	for (enter_next_state(bus); now_ns >= bus->deadline_ns; enter_next_state(bus))
		end_state(bus);
	move_on(bus);
}

/* A write that equals its reply is one only if somebody has asked for it. */
static bool is_slaves_reply(const struct rtu_bus *bus)
{
	const struct rtu_frame *frame = &bus->out.frame;
	const struct rtu_claim *claim = &bus->devices[frame->data[0]].last;

	if (!(frame->flags & RTU_FLAG_REPLY))
		return false;
	if (bus->out.policy & RTU_ANSWER)
		return true;
	if (!bus->framer.echo.mirrored || rtu_settings(bus)->role == RTU_ROLE_SLAVE)
		return true;
	return claim->count && claim->flags & RTU_CLAIM_FOREIGN &&
	       claim->function == frame->data[1];
}

/* The frame has grown by a piece. */
static void follow_frame(struct rtu_bus *bus, const struct rtu_request *request)
{
	struct rtu_outgoing *out = &bus->out;
	struct rtu_claim *last;

	if (!out->valid)
		return;
	if (is_slaves_reply(bus)) {
		rtu_reply_sent(bus, &out->frame);
	} else if (!out->asked) {
		out->asked = true;
		rtu_exchange_begin(bus, request);
	} else if (rtu_bus_unanswered(bus, request->client)) {
		/* A shorter part has passed the CRC too. */
		last = &bus->exchange.device->last;
		*last = rtu_claim_of(rtu_settings(bus)->rules, &out->frame, last->until_ns,
				     last->flags);
	}
}

/*
 * Begins to send the next request, which is due, and makes it &rtu_bus.sending.
 * Returns its bytes for the driver, or NULL if it has failed.
 */
const u8 *rtu_bus_start(struct rtu_bus *bus, u64 now_ns)
{
	struct rtu_request *request = bus->turns.next;
	struct rtu_client *client = request->client;
	struct rtu_outgoing *out = &bus->out;
	bool had_asked;

	bus->now_ns = now_ns;
	/* A slave's reply does not end the wait for silence of the request behind it. */
	if (!(request->policy & RTU_ANSWER))
		bus->turns.busy_ns = 0;
	if (rtu_settings(bus)->listen_only) {
		rtu_bus_withdraw(bus, request, -EROFS, now_ns);
		return NULL;
	}
	/* A slave's reply cannot wait, and the kept frame is judged by the last that we sent. */
	if (bus->exchange.doubt_ns && request->policy & RTU_ANSWER)
		rtu_reply_settle_kept(bus);
	trace_rtu_send(bus, request);
	request->begins |= bus->state != RTU_BUS_OPEN;
	rtu_turn_take(bus, request);
	request->state = RTU_REQUEST_SENDING;
	bus->sending = request;
	enter(bus, RTU_BUS_SEND, RTU_NEVER);

	/* What is too long to be a frame goes on without a gap, as the next. */
	if (request->begins || out->len == sizeof(out->data))
		rtu_outgoing_begin(bus, request);
	had_asked = out->asked;
	request->len = rtu_outgoing_add(bus, request->data, request->len);
	request->end_ns = out->frame.end_ns;
	rtu_serve_master_moved_on(bus);
	follow_frame(bus, request);
	request->asks = out->asked && !had_asked;
	request->broadcast = request->asks && bus->exchange.broadcast;
	if (client->ops->started)
		client->ops->started(client, request, &out->frame);
	move_on(bus);
	return out->data + out->len - request->len;
}

/* The driver has turned out to hold our last frame still. */
void rtu_bus_held_up(struct rtu_bus *bus, u64 now_ns)
{
	bus->now_ns = now_ns;
	rtu_bus_occupy(bus, now_ns);
	enter(bus, RTU_BUS_SEND, RTU_NEVER);
	move_on(bus);
}

/* The driver has all of the frame, which leaves the wire @lag_ns after &rtu_bus.sent_ns. */
void rtu_bus_sent(struct rtu_bus *bus, u64 lag_ns, u64 now_ns)
{
	u64 end_ns = bus->sent_ns + lag_ns;

	bus->now_ns = now_ns;
	rtu_echo_postpone(&bus->framer, end_ns);
	if (bus->out.asked)
		rtu_exchange_postpone(bus, end_ns);
	rtu_outgoing_taken(bus);
	if (bus->sending) {
		bus->sending->end_ns = end_ns;
		rtu_request_finish(bus, bus->sending, 0);
	}
	enter(bus, RTU_BUS_FREE, RTU_NEVER);
	move_on(bus);
}

/* The driver does not take or send bytes. The request that has waited for it fails. */
void rtu_bus_stalled(struct rtu_bus *bus, u64 now_ns)
{
	struct rtu_request *request = bus->sending ?: bus->turns.next;
	struct rtu_exchange *x = &bus->exchange;

	bus->now_ns = now_ns;
	bus->framer.counters.tx_stalled++;
	if (!request && bus->state == RTU_BUS_SEND && bus->turns.count)
		request = list_first_entry(&bus->turns.queue, struct rtu_request, node);
	if (request)
		rtu_request_finish(bus, request, -EIO);

	rtu_echo_unsent(&bus->framer);
	bus->out.unshown = false;
	bus->out.open_ns = 0;
	if (x->client)
		rtu_exchange_disown(bus, x->client);
	rtu_exchange_end(bus);
	enter(bus, RTU_BUS_FREE, RTU_NEVER);
	move_on(bus);
}

/* Ends every request with @error. */
void rtu_bus_fail_all(struct rtu_bus *bus, int error, u64 now_ns)
{
	struct list_head *queue = &bus->turns.queue;

	bus->now_ns = now_ns;
	if (bus->sending)
		rtu_request_finish(bus, bus->sending, error);
	while (!list_empty(queue))
		rtu_request_finish(bus, list_first_entry(queue, struct rtu_request, node), error);
	if (bus->state == RTU_BUS_SEND)
		enter(bus, RTU_BUS_FREE, RTU_NEVER);
	move_on(bus);
}

/* Decides on all that is pending. No request may be submitted afterwards. */
void rtu_bus_shut_down(struct rtu_bus *bus, u64 now_ns)
{
	rtu_bus_fail_all(bus, -ENODEV, now_ns);
	rtu_outgoing_close(bus);
	rtu_framer_finish(&bus->framer);
	rtu_exchange_end(bus);
	bus->exchange.device = NULL;
	enter(bus, RTU_BUS_DOWN, RTU_NEVER);
	move_on(bus);
}
