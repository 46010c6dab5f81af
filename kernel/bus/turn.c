// SPDX-License-Identifier: GPL-2.0
/*
 * Who sends next, and when.
 *
 * A request is ready once its device may be asked. Of those that are ready and have the
 * highest priority, the one whose account has the earliest place is next. It goes once
 * the bus is free, or at once if the bus is held only for a request that its own client
 * has given up on. Each lower priority still gets one turn in eight.
 *
 * An account's place is the time at which it began to wait. But after an exchange it
 * first yields for as long as that took, to each request that was waiting.
 */
#include <linux/math64.h>
#include <linux/minmax.h>

#include "parts.h"

/* If the previous account has the earlier place, wait 1/16 of the difference for it. */
#define COURTESY_SHIFT		4
#define COURTESY_MAX_NS		(50 * NSEC_PER_MSEC)

/* A priority gets its turn once it has been passed over this often. */
#define PASSED_MAX		7

/* On top of what the line's own timing explains, before a wait for it is given up. */
#define PATIENCE_NS		NSEC_PER_SEC

void rtu_turn_queue(struct rtu_bus *bus, struct rtu_request *request)
{
	struct rtu_account *account = request->client->account;
	struct rtu_turns *turns = &bus->turns;

	/* Opening again earns nothing. */
	if (!account->turn_ns)
		account->turn_ns = turns->newcomer_ns;
	/* A write that a signal has restarted keeps its place. */
	if (!account->waiting_ns) {
		account->waiting_ns = bus->now_ns;
		account->turn_ns = max(account->turn_ns, bus->now_ns);
	}
	if (request->policy & RTU_PRIVATE)
		bus->devices[request->address].private_requests++;
	list_add_tail(&request->node, &turns->queue);
	turns->count++;
	if (!request->client->queued++)
		request->client->first = request;
}

static struct rtu_request *oldest_of(struct rtu_bus *bus, const struct rtu_client *client)
{
	struct rtu_request *request;

	list_for_each_entry(request, &bus->turns.queue, node)
		if (request->client == client)
			return request;
	return NULL;
}

void rtu_turn_unqueue(struct rtu_bus *bus, struct rtu_request *request)
{
	if (request->policy & RTU_PRIVATE)
		bus->devices[request->address].private_requests--;
	list_del(&request->node);
	bus->turns.count--;
	if (bus->turns.next == request)
		bus->turns.next = NULL;
	if (bus->serving.answer == request)
		bus->serving.answer = NULL;
	if (--request->client->queued && request->client->first == request)
		request->client->first = oldest_of(bus, request->client);
}

/* The next request is about to be sent. */
void rtu_turn_take(struct rtu_bus *bus, struct rtu_request *request)
{
	struct rtu_client *client = request->client;
	struct rtu_turns *turns = &bus->turns;
	unsigned int priority;

	for (priority = 0; priority < RTU_PRIORITIES; priority++)
		if (turns->ready & BIT(priority) && turns->passed[priority] < PASSED_MAX)
			turns->passed[priority]++;
	turns->passed[client->account->priority] = 0;
	rtu_turn_unqueue(bus, request);
	client->account->waiting_ns = client->queued ? bus->now_ns : 0;
}

/* @account has held the bus from @start_ns to @end_ns. It yields for a hold at most. */
void rtu_turn_charge(struct rtu_bus *bus, struct rtu_account *account, u64 start_ns, u64 end_ns)
{
	u64 used_ns = end_ns - min(end_ns, start_ns);
	u64 most_ns = max(used_ns, rtu_after_ms(0, rtu_settings(bus)->hold_ms));
	struct rtu_turns *turns = &bus->turns;
	unsigned int others = turns->count;

	if (others && account->waiting_ns)
		others--;
	account->bus_ns += used_ns;
	account->turn_ns = end_ns + min(used_ns * others, most_ns);
	turns->previous = account;
	turns->free_ns = end_ns;
}

/* Until when the device's next reply might be taken for that of an earlier request. */
static u64 confusable_until_ns(const struct rtu_bus *bus, const struct rtu_device *device,
			       const struct rtu_account *account)
{
	u64 ns = max(rtu_device_owes_until_ns(device), device->paused_ns);

	if (rtu_device_absent(device))
		return 0;
	/* Another master may never leave the device alone. */
	if (device->last.flags & RTU_CLAIM_FOREIGN)
		return min(ns, rtu_claim_end_ns(bus, device, account->waiting_ns));
	return device->heard || device->asker != account->id ? ns : 0;
}

/* When the device's interval_ms is over. Another master may never keep it. */
static u64 rested_ns(const struct rtu_bus *bus, const struct rtu_device *device,
		     const struct rtu_account *account)
{
	u64 ns = device->exchanged_ns;

	if (!device->interval_ms || !ns)
		return 0;
	if (device->last.flags & RTU_CLAIM_FOREIGN)
		ns = min(ns, account->waiting_ns + rtu_hold_ns(bus, device));
	return rtu_after_ms(ns, device->interval_ms);
}

/* A slave's reply is what the other master's claim is waiting for. */
static bool may_be_slaves_reply(const struct rtu_bus *bus, const struct rtu_request *request)
{
	return !request->asks && bus->devices[request->address].last.flags & RTU_CLAIM_FOREIGN;
}

/* From when @request may go, as far as its device and another master are concerned. */
static u64 ready_ns(struct rtu_bus *bus, const struct rtu_request *request)
{
	struct rtu_device *device = rtu_device_at(bus, request->address);
	const struct rtu_account *account = request->client->account;
	u64 ns = request->asks ? bus->other.held_ns : 0;

	if (may_be_slaves_reply(bus, request))
		return 0;
	ns = max(ns, rested_ns(bus, device, account));
	if (request->broadcast)
		return ns;
	/* Where no request is private, late replies are the programs' own business. */
	if (!device->private_requests && !(device->last.flags & RTU_CLAIM_PRIVATE))
		return ns;
	return max(ns, confusable_until_ns(bus, device, account));
}

/* Whether @request need not wait for the exchange that holds the bus. */
static bool overtakes(const struct rtu_bus *bus, const struct rtu_request *request)
{
	const struct rtu_exchange *x = &bus->exchange;
	const struct rtu_device *device = x->device;

	if (request->client != x->client)
		return false;
	switch (request->patience) {
	case RTU_WAIT_IF_LIVE:
		if (x->broadcast)
			return !bus->turnaround_set;
		return device && (!device->heard || rtu_device_absent(device));
	case RTU_WAIT_IF_LIKELY:
		if (x->broadcast || x->hopeless || !rtu_bus_unanswered(bus, x->client))
			return true;
		return !device->heard && device != &bus->devices[request->address];
	case RTU_WAIT_NEVER:
		return true;
	default:
		return false;
	}
}

/*
 * A program that polls is between two requests whenever the bus falls free. Were
 * it never waited for, it would get one reply for each timeout of another's.
 */
static u64 courtesy_end_ns(const struct rtu_turns *turns, const struct rtu_account *account)
{
	const struct rtu_account *previous = turns->previous;

	if (!previous || previous->waiting_ns || previous->priority != account->priority ||
	    account->turn_ns <= previous->turn_ns)
		return 0;
	return turns->free_ns + min_t(u64, (account->turn_ns - previous->turn_ns) >> COURTESY_SHIFT,
				      COURTESY_MAX_NS);
}

/* Whether it is @ns by now. If not, the queue is looked at again then. */
static bool has_come(struct rtu_bus *bus, u64 ns)
{
	if (ns <= bus->now_ns)
		return true;
	bus->turns.recheck_ns = min(bus->turns.recheck_ns, ns);
	return false;
}

static bool goes_before(const struct rtu_request *a, const struct rtu_request *b)
{
	return a->client->account->turn_ns < b->client->account->turn_ns;
}

/* Whether @request has no part in this turn, whatever its device is doing. */
static bool stands_back(const struct rtu_bus *bus, const struct rtu_request *request)
{
	if (bus->stops && !(request->policy & RTU_UNSTOPPABLE))
		return true;
	if (bus->lines.recalls && rtu_line_needs_loan(bus, request))
		return true;
	/* A program's requests keep their order. */
	return request->policy & RTU_PRIVATE && request != request->client->first;
}

/* Chooses among the @first of each priority. */
static struct rtu_request *by_priority(const struct rtu_turns *turns,
				       struct rtu_request *const *first)
{
	if (first[RTU_PRIORITY_NORMAL] && turns->passed[RTU_PRIORITY_NORMAL] == PASSED_MAX)
		return first[RTU_PRIORITY_NORMAL];
	if (first[RTU_PRIORITY_LOW] && turns->passed[RTU_PRIORITY_LOW] == PASSED_MAX)
		return first[RTU_PRIORITY_LOW];
	return first[RTU_PRIORITY_HIGH] ?: first[RTU_PRIORITY_NORMAL] ?: first[RTU_PRIORITY_LOW];
}

static struct rtu_request *first_in_line(struct rtu_bus *bus)
{
	struct rtu_request *request, *first[RTU_PRIORITIES] = {};

	list_for_each_entry(request, &bus->turns.queue, node) {
		u8 priority = request->client->account->priority;

		if (bus->state == RTU_BUS_OPEN && request->client != bus->out.client)
			continue;
		if (bus->state == RTU_BUS_OPEN && !request->begins)
			return request;
		if (request == bus->serving.answer)
			return request;
		if (stands_back(bus, request))
			continue;
		if (first[priority] && !goes_before(request, first[priority]))
			continue;
		if (has_come(bus, ready_ns(bus, request))) {
			first[priority] = request;
			bus->turns.ready |= BIT(priority);
		}
	}
	return by_priority(&bus->turns, first);
}

static bool may_go(struct rtu_bus *bus, const struct rtu_request *request)
{
	const struct rtu_exchange *x = &bus->exchange;

	if (bus->state == RTU_BUS_OPEN && !request->begins)
		return true;
	if (!rtu_bus_line_suits(bus, request) && !has_come(bus, rtu_line_idle_ns(bus)))
		return false;
	if (request == bus->serving.answer)
		return true;
	/* Were the kept frame dropped each time, nothing would ever be learnt from it. */
	if (x->doubt_ns)
		return false;
	if (x->held_ns)
		return overtakes(bus, request);
	return has_come(bus, courtesy_end_ns(&bus->turns, request->client->account));
}

/* Long enough for our last frame, somebody else's longest, and the gap. */
u64 rtu_bus_give_up_ns(const struct rtu_bus *bus, u64 now_ns)
{
	const struct rtu_timing *timing = &bus->framer.timing;

	return max(now_ns, bus->sent_ns) + RTU_FRAME_MAX * timing->char_ns + timing->latency_ns +
	       timing->tx_gap_ns + PATIENCE_NS;
}

/* The silence that the next request's device needs, or 0 if it has no gap_ms. */
static u64 device_gap_ns(const struct rtu_bus *bus)
{
	const struct rtu_request *request = bus->turns.next;

	if (may_be_slaves_reply(bus, request))
		return 0;
	return rtu_after_ms(0, bus->devices[request->address].gap_ms);
}

/* When the others on the line will have been silent for long enough for the next request. */
u64 rtu_turn_quiet_ns(const struct rtu_bus *bus, u64 past_silence_ns)
{
	return max(rtu_framer_quiet_ns(&bus->framer, past_silence_ns),
		   bus->framer.last_ns - past_silence_ns + device_gap_ns(bus));
}

/* Sets &rtu_turns.next. */
void rtu_turn_pick(struct rtu_bus *bus)
{
	struct rtu_turns *turns = &bus->turns;
	struct rtu_request *before = turns->next, *first;

	turns->next = NULL;
	turns->recheck_ns = RTU_NEVER;
	turns->ready = 0;
	if (bus->state == RTU_BUS_SEND || !turns->count)
		return;
	first = first_in_line(bus);
	if (!first || !may_go(bus, first))
		return;
	turns->next = first;
	if (first != before)
		turns->next_since_ns = bus->now_ns;
	/* A write that a signal has restarted goes on with the same wait for silence. */
	if (turns->busy_ns <= bus->now_ns)
		turns->busy_ns = rtu_bus_give_up_ns(bus, bus->now_ns) + device_gap_ns(bus);
}

/* Whether the bytes that the framer has yet to decide on may be another master's request. */
static bool may_be_hearing_request(const struct rtu_bus *bus)
{
	const struct rtu_framer *framer = &bus->framer;

	if (rtu_framer_settling(framer))
		return true;
	/* Even a few bytes may be its start, whose rest the port is sitting on. */
	return rtu_other_master_about(bus) && rtu_window_len(&framer->window) && !framer->silent;
}

/*
 * When the next request is to start, or RTU_NEVER. The line had been silent for
 * @past_silence_ns when the latest batch came.
 */
u64 rtu_bus_due_ns(const struct rtu_bus *bus, u64 past_silence_ns)
{
	const struct rtu_request *request = bus->turns.next;
	const struct rtu_framer *framer = &bus->framer;
	u64 ns;

	if (!request)
		return RTU_NEVER;
	if (bus->state == RTU_BUS_OPEN && !request->begins)
		return 0;
	ns = max(rtu_turn_quiet_ns(bus, past_silence_ns),
		 rtu_bus_surely_sent_ns(bus) + max(framer->timing.tx_gap_ns, device_gap_ns(bus)));
	if (may_be_hearing_request(bus) && (request->asks || request == bus->serving.answer))
		ns = max(ns, rtu_framer_deadline(framer));
	/* A master that keeps our slaves busy may never leave time to wait for an echo. */
	if (request->asks)
		ns = max(ns, min(rtu_serve_echo_due_ns(bus),
				 request->client->account->waiting_ns + PATIENCE_NS));
	if (request->policy & RTU_PRIVATE)
		ns = rtu_echo_stagger(framer, max(ns, bus->turns.next_since_ns), request->len);
	return ns;
}
