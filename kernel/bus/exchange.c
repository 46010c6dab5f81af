// SPDX-License-Identifier: GPL-2.0
/*
 * For how long a request holds the bus, unless its reply comes first:
 *
 *  a broadcast			turnaround_ms
 *  with its own timeout	that timeout and guard_ms, even if its client leaves
 *  a read of an absent device	1.25 times the usual response time, but now and
 *				then all of hold_ms; always, if that is its own
 *  any other			hold_ms and guard_ms
 *
 * Another master's request holds the bus too. Either leaves a claim on its address,
 * which lasts for hold_ms and guard_ms however soon the bus is free.
 */
#include <linux/errno.h>
#include <linux/minmax.h>
#include <linux/string.h>

#include "parts.h"
#include "trace.h"

/* How often an absent device gets all of the hold; and how often at most, after damage. */
#define FULL_HOLD_EVERY_MS		50000
#define FULL_HOLD_AFTER_DAMAGE_MS	10000

/* How long a device that is there takes to begin its reply, and a quarter more. */
static u64 brief_hold_ns(const struct rtu_bus *bus)
{
	const struct rtu_timing *timing = &bus->framer.timing;

	return bus->usual_ns ? bus->usual_ns * 5 / 4 : timing->t35_ns + timing->latency_ns;
}

/* A slow device that has woken answers into the next exchange, which is heard as damage. */
static bool full_hold_is_due(const struct rtu_bus *bus, const struct rtu_device *device)
{
	bool damage = bus->damage_ns > device->asked_ns && bus->damage_ns < device->last.until_ns;

	return bus->now_ns >= rtu_after_ms(device->full_hold_ns, damage ?
					   FULL_HOLD_AFTER_DAMAGE_MS : FULL_HOLD_EVERY_MS);
}

/* Until when a request that has no timeout of its own is waited for. */
static u64 assumed_timeout_ns(struct rtu_bus *bus, struct rtu_device *device,
			      const struct rtu_frame *request)
{
	u64 hold_end_ns = request->end_ns + rtu_hold_ns(bus, device);
	bool in_vain = rtu_device_absent(device) && modbus_reads(request->data[1]);

	if (in_vain && !device->hold_ms && !full_hold_is_due(bus, device))
		return min(hold_end_ns, request->end_ns + brief_hold_ns(bus));
	device->full_hold_ns = bus->now_ns;
	return in_vain ? hold_end_ns : rtu_after_guard(bus, hold_end_ns);
}

static void count_unanswered(struct rtu_device *device, u8 address)
{
	if (address != MODBUS_BROADCAST && device->unanswered < U8_MAX)
		device->unanswered++;
}

static struct rtu_claim our_claim(const struct rtu_bus *bus)
{
	const struct rtu_exchange *x = &bus->exchange;
	u64 until_ns = x->end_ns + max(rtu_hold_ns(bus, x->device), rtu_after_ms(0, x->timeout_ms));
	u8 flags = 0;

	if (x->policy & RTU_PRIVATE)
		flags |= RTU_CLAIM_PRIVATE;
	if (x->policy & RTU_TIMED)
		flags |= RTU_CLAIM_TRANSACTION;
	if (x->broadcast)
		flags |= RTU_CLAIM_BROADCAST;
	return rtu_claim_of(rtu_settings(bus)->rules, &bus->out.frame,
			    x->broadcast ? x->held_ns : rtu_after_guard(bus, until_ns), flags);
}

static void set_hold(struct rtu_bus *bus)
{
	struct rtu_exchange *x = &bus->exchange;

	if (x->broadcast) {
		x->held_ns = rtu_after_ms(x->end_ns, rtu_settings(bus)->turnaround_ms);
	} else if (x->policy & RTU_TIMED) {
		x->await_ns = rtu_after_ms(x->end_ns, x->timeout_ms);
		x->held_ns = rtu_after_guard(bus, x->await_ns);
	} else {
		x->await_ns = assumed_timeout_ns(bus, x->device, &bus->out.frame);
		x->held_ns = x->await_ns;
	}
}

/* The outgoing frame is a valid request. Its reply may come before the driver returns. */
void rtu_exchange_begin(struct rtu_bus *bus, const struct rtu_request *request)
{
	const struct rtu_frame *frame = &bus->out.frame;
	struct rtu_client *client = request->client;
	struct rtu_exchange *x = &bus->exchange;
	u8 address = frame->data[0];
	struct rtu_claim claim;

	rtu_exchange_end(bus);
	rtu_exchange_disown(bus, client);
	x->client = client;
	x->account = client->account;
	x->device = rtu_device_at(bus, address);
	x->policy = request->policy;
	x->timeout_ms = request->timeout_ms;
	x->line = rtu_line_is_own(bus, request) ? request->line : (struct rtu_line) {};
	x->broadcast = x->policy & RTU_TIMED ? address == MODBUS_BROADCAST :
					       modbus_is_broadcast(frame->data);
	x->hopeless = x->device->last.count;
	x->start_ns = frame->start_ns;
	x->end_ns = frame->end_ns;
	set_hold(bus);

	bus->asked = x->device;
	x->device->exchanged_ns = x->end_ns;
	client->address = address;
	client->account->requests++;
	bus->framer.counters.transactions += !!(x->policy & RTU_TIMED);
	if (x->broadcast)
		trace_rtu_end(bus, client, address, 0);
	if (x->broadcast && x->policy & RTU_TIMED)
		return;

	claim = our_claim(bus);
	rtu_device_asked(x->device, &claim, x->end_ns, bus->now_ns);
	x->device->client = client;
	x->device->asker = client->account->id;
	if (!(x->policy & RTU_UNCOUNTED))
		count_unanswered(x->device, address);
}

/* The request has turned out to leave the wire at @end_ns. Its hold counts from then. */
void rtu_exchange_postpone(struct rtu_bus *bus, u64 end_ns)
{
	struct rtu_exchange *x = &bus->exchange;
	struct rtu_device *device = x->device;
	u64 late_ns = end_ns - x->end_ns;

	if (!device || end_ns <= x->end_ns)
		return;
	x->end_ns = end_ns;
	if (x->await_ns)
		x->await_ns += late_ns;
	if (x->held_ns)
		x->held_ns += late_ns;
	else
		x->held_ns = max(device->last.until_ns, x->start_ns) + late_ns;

	if (device->last.flags & RTU_CLAIM_FOREIGN)
		return;
	if (device->silent_ns == device->last.until_ns)
		device->silent_ns += late_ns;
	device->last.until_ns += late_ns;
	device->asked_ns = end_ns;
}

/* Frees the bus at @ns, unless it is free sooner. A request's own timeout is never cut. */
void rtu_exchange_shorten(struct rtu_bus *bus, u64 ns)
{
	struct rtu_exchange *x = &bus->exchange;

	if (x->broadcast)
		return;
	if (!(x->policy & RTU_TIMED))
		x->await_ns = min(x->await_ns, ns);
	x->held_ns = min(x->held_ns, max(x->await_ns, ns));
}

/* Ends the client's wait for the reply, if it is waiting. */
void rtu_exchange_stop_waiting(struct rtu_bus *bus, bool answered)
{
	struct rtu_exchange *x = &bus->exchange;
	struct rtu_client *client = x->client;

	if (!x->await_ns)
		return;
	x->await_ns = 0;
	client->account->timeouts += !answered;
	trace_rtu_end(bus, client, client->address, answered ? 0 : -ETIMEDOUT);
	if (!answered && x->policy & RTU_TIMED)
		client->ops->timed_out(client);
}

/* For how much longer a reply is waited for that was under way at the deadline; or 0. */
static u64 grace_end_ns(const struct rtu_bus *bus)
{
	const struct rtu_timing *timing = &bus->framer.timing;
	const struct rtu_exchange *x = &bus->exchange;
	const struct rtu_framer *framer = &bus->framer;
	u64 silent_ns = framer->last_ns + timing->t35_ns + timing->char_ns + timing->latency_ns;
	u64 longest_ns = RTU_LONG_FRAME_MAX * timing->char_ns;

	/* A reply of unknown length may be whole, and waiting for silence. */
	if (x->policy & RTU_TIMED)
		return framer->last_ns <= rtu_after_ms(x->end_ns, x->timeout_ms) &&
		       rtu_framer_deadline(framer) <= silent_ns ? silent_ns : 0;
	if (bus->now_ns > rtu_claim_end_ns(bus, x->device, x->end_ns) + longest_ns)
		return 0;
	return rtu_framer_receiving(framer) ? silent_ns : 0;
}

/* The deadline of the wait for a reply has come. */
void rtu_exchange_time_out(struct rtu_bus *bus)
{
	struct rtu_exchange *x = &bus->exchange;
	u64 ns = grace_end_ns(bus);

	if (ns > bus->now_ns) {
		x->await_ns = ns;
		x->held_ns = max(x->held_ns, ns);
		x->device->last.until_ns = max(x->device->last.until_ns, ns);
		return;
	}
	if (x->policy & RTU_TIMED)
		rtu_exchange_disown(bus, x->client);
	rtu_exchange_stop_waiting(bus, false);
}

/* @client no longer wants the reply to its last request. The claim and the hold stay. */
void rtu_exchange_disown(struct rtu_bus *bus, struct rtu_client *client)
{
	struct rtu_device *device = &bus->devices[client->address];

	if (device->client == client) {
		device->client = NULL;
		rtu_device_time_out(device);
	}
	if (bus->exchange.client == client)
		rtu_exchange_stop_waiting(bus, false);
}

/* Frees the bus now. */
void rtu_exchange_end(struct rtu_bus *bus)
{
	struct rtu_exchange *x = &bus->exchange;

	rtu_reply_drop_kept(bus);
	rtu_exchange_stop_waiting(bus, false);
	x->held_ns = 0;
	if (x->account)
		rtu_turn_charge(bus, x->account, x->start_ns, bus->now_ns);
	x->account = NULL;
}

/* Nothing tells us another master's timeout, so only a device that answers is waited for. */
static u64 other_hold_ns(const struct rtu_bus *bus, const struct rtu_device *device,
			 const struct rtu_frame *request)
{
	if (modbus_is_broadcast(request->data))
		return rtu_after_ms(request->end_ns, rtu_settings(bus)->turnaround_ms);
	if (device->hold_ms)
		return device->last.until_ns;
	if (rtu_device_absent(device))
		return request->end_ns + brief_hold_ns(bus);
	if (!device->heard)
		return rtu_after_guard(bus, request->end_ns);
	return device->last.until_ns;
}

/* Whether the last request to @device is ours, and may still get its reply. */
static bool is_ours_and_open(const struct rtu_bus *bus, const struct rtu_device *device)
{
	if (device->client)
		return true;
	return rtu_claim_open(&device->last, bus->now_ns) &&
	       !(device->last.flags & (RTU_CLAIM_FOREIGN | RTU_CLAIM_BROADCAST));
}

/* A request has been heard that is no echo. */
void rtu_exchange_hear_other(struct rtu_bus *bus, const struct rtu_frame *request)
{
	struct rtu_device *device = rtu_device_at(bus, request->data[0]);
	u64 until_ns = rtu_claim_end_ns(bus, device, request->end_ns);
	struct rtu_other_master *other = &bus->other;
	struct rtu_claim claim;
	u64 held_ns;

	memcpy(other->request, request->data, sizeof(other->request));
	claim = rtu_claim_of(rtu_settings(bus)->rules, request, until_ns, RTU_CLAIM_FOREIGN);
	count_unanswered(device, request->data[0]);

	/* A copy of our own open request may be a late echo. If not, its reply does for both. */
	if (is_ours_and_open(bus, device) && rtu_claims_identical(&device->last, &claim)) {
		rtu_claim_merge(&device->earlier, &claim, bus->now_ns);
		return;
	}
	bus->framer.counters.other_requests++;
	bus->asked = device;
	other->heard_ns = bus->now_ns;
	if (!modbus_is_broadcast(request->data))
		rtu_device_asked(device, &claim, request->end_ns, bus->now_ns);

	/* Unanswered requests in a row do not add up, or they could keep us out for good. */
	held_ns = other_hold_ns(bus, device, request);
	other->held_ns = bus->now_ns < other->held_ns ? min(other->held_ns, held_ns) : held_ns;
}
