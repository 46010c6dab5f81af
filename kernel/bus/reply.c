// SPDX-License-Identifier: GPL-2.0
/*
 * Who gets a frame.
 *
 * A client gets a reply only if no different request could own it. The replies to
 * private requests go to nobody else. All other frames are public.
 *
 * A reply that comes after its claim has lapsed, or comes twice, passes for the next
 * one. On a busy bus everybody then stays one behind, and only a pause shows it.
 */
#include <linux/crc16.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/string.h>

#include "parts.h"

/* A device is paused once in this many pause lengths of its time on the bus. */
#define PAUSE_EVERY		400

static u64 pause_ns(const struct rtu_bus *bus, const struct rtu_device *device)
{
	return min(rtu_device_pause_ns(device), rtu_hold_ns(bus, device));
}

static void pause_for(struct rtu_bus *bus, struct rtu_device *device, u64 ns)
{
	device->paused_ns = max(device->paused_ns, bus->now_ns + ns);
	device->unpaused_us = 0;
	bus->lines.paused_ns = max(bus->lines.paused_ns, device->paused_ns);
}

/* Where a surplus is likely, the pause also allows for all that the port may sit on. */
static void pause_long(struct rtu_bus *bus, struct rtu_device *device)
{
	pause_for(bus, device, pause_ns(bus, device) + bus->framer.timing.latency_ns);
}

/* A device that is one behind works while our request is sent, and so seems that much faster. */
static u64 routine_pause_ns(const struct rtu_bus *bus, const struct rtu_device *device)
{
	const struct rtu_frame *request = &bus->out.frame;

	return pause_ns(bus, device) + bus->framer.timing.t35_ns + request->end_ns -
	       request->start_ns;
}

/* The device may have owed a reply when we attached. Only its second shows its true pace. */
static bool may_be_behind_since_attaching(const struct rtu_bus *bus,
					  const struct rtu_device *device)
{
	u64 hold_ns = rtu_hold_ns(bus, device);

	return device->replies == 2 && device->heard_ns < bus->born_ns + hold_ns &&
	       bus->now_ns < device->heard_ns + hold_ns;
}

/* A reply has settled the last claim, which it may not belong to. */
static void pause_if_suspect(struct rtu_bus *bus, struct rtu_device *device, bool repeated)
{
	u64 exchange_ns = bus->now_ns - min(bus->now_ns, device->asked_ns);

	device->unpaused_us += div_u64(min(exchange_ns, rtu_hold_ns(bus, device)), NSEC_PER_USEC);
	if (device->earlier.count && !rtu_claim_open(&device->earlier, bus->now_ns)) {
		device->earlier.count = 0;
		device->miscounted = true;
	}
	if (device->miscounted)
		pause_long(bus, device);
	device->miscounted = false;
	if (may_be_behind_since_attaching(bus, device))
		pause_for(bus, device, (bus->now_ns - device->heard_ns) * 9 / 8);
	if (repeated && rtu_device_first_repeat(device))
		pause_for(bus, device, pause_ns(bus, device) + bus->framer.timing.t35_ns);
	if ((u64)device->unpaused_us * NSEC_PER_USEC > PAUSE_EVERY * routine_pause_ns(bus, device))
		pause_for(bus, device, routine_pause_ns(bus, device));
}

static void note_response(struct rtu_bus *bus, struct rtu_device *device,
			  const struct rtu_frame *reply, bool sure)
{
	u64 response_ns = reply->first_ns - min(reply->first_ns, device->asked_ns);

	response_ns = min(response_ns, rtu_after_ms(0, RTU_WAIT_MAX_MS));
	rtu_device_note_response(device, response_ns, sure);
	if (sure && device->last.flags & RTU_CLAIM_WAITING)
		bus->usual_ns = bus->usual_ns ? (7 * bus->usual_ns + response_ns) / 8 : response_ns;
}

static void count_reply(struct rtu_bus *bus, struct rtu_device *device,
			const struct rtu_frame *reply, bool awaited)
{
	rtu_figures_add_reply(&device->figures, reply, !awaited);
	device->exchanged_ns = max(bus->now_ns, reply->end_ns);
	device->unanswered = 0;
}

/* Gives @reply to the client of the last claim, if that is still there. Says whether it is. */
static bool hand_over(struct rtu_bus *bus, struct rtu_device *device, struct rtu_frame *reply)
{
	struct rtu_client *client = device->client;

	if (!client)
		return false;
	device->client = NULL;
	if (device->last.flags & RTU_CLAIM_PRIVATE)
		client->ops->replied(client, reply);
	if (client == bus->exchange.client)
		rtu_exchange_stop_waiting(bus, true);
	return true;
}

/*
 * What has come may have been the last claim's reply, and then no other will. If it
 * came when that reply was @due, the claims that are left lapse after a pause.
 */
static void expect_no_more(struct rtu_bus *bus, struct rtu_device *device, bool due)
{
	u64 ns = bus->now_ns + pause_ns(bus, device) + bus->framer.timing.latency_ns;

	device->last.until_ns = due ? ns : max(device->last.until_ns, ns);
	if (rtu_claim_open(&device->earlier, bus->now_ns))
		device->earlier.until_ns = due ? ns : max(device->earlier.until_ns, ns);
	if (device == bus->exchange.device)
		rtu_exchange_shorten(bus, min(ns, rtu_after_guard(bus, bus->now_ns)));
}

static void close_last_claim(struct rtu_bus *bus, struct rtu_device *device)
{
	struct rtu_exchange *x = &bus->exchange;

	device->last.count = 0;
	if (device != x->device)
		return;
	rtu_reply_drop_kept(bus);
	/* The other devices need their turnaround time all the same. */
	if (!x->broadcast)
		rtu_exchange_end(bus);
	x->device = NULL;
}

/* Whether @reply has come at the device's usual pace for its last request, and for no other. */
static bool is_due_for_last(const struct rtu_bus *bus, const struct rtu_device *device,
			    const struct rtu_frame *reply)
{
	u64 usual_ns = pause_ns(bus, device);

	if (!device->replies || rtu_device_absent(device))
		return false;
	return reply->first_ns <= device->asked_ns + usual_ns &&
	       reply->first_ns > device->asked_before_ns + usual_ns + bus->framer.timing.latency_ns;
}

/* @reply settles a claim of @device's. Says whether it is public. */
static bool settle(struct rtu_bus *bus, struct rtu_device *device, struct rtu_frame *reply,
		   enum rtu_owner owner)
{
	bool for_last = owner == RTU_OWNER_LAST || owner == RTU_OWNER_TWINS;
	struct rtu_claim claim = for_last ? device->last : device->earlier;
	bool due = is_due_for_last(bus, device, reply);
	bool repeated = rtu_device_repeats(device, reply);
	bool awaited = device->last.flags & (RTU_CLAIM_WAITING | RTU_CLAIM_BROADCAST);
	bool taken = false;

	rtu_device_alive(device);
	count_reply(bus, device, reply, awaited && owner != RTU_OWNER_EARLIER);
	device->regular = rtu_claim_fits(&claim, reply);
	device->request_crc = claim.crc;
	device->reply_crc = rtu_frame_crc(reply);
	note_response(bus, device, reply, owner == RTU_OWNER_LAST);
	if (claim.flags & RTU_CLAIM_TRANSACTION)
		reply->flags |= RTU_FLAG_TRANSACTION;
	if (owner != RTU_OWNER_EARLIER)
		device->last.flags &= ~RTU_CLAIM_WAITING;

	if (for_last || (owner == RTU_OWNER_EITHER && !(device->last.flags & RTU_CLAIM_PRIVATE)))
		taken = hand_over(bus, device, reply) && for_last;
	if (owner == RTU_OWNER_LAST) {
		pause_if_suspect(bus, device, repeated);
		close_last_claim(bus, device);
	} else {
		device->earlier.count--;
		device->miscounted = true;
		if (owner != RTU_OWNER_EARLIER)
			expect_no_more(bus, device, due);
	}
	device->heard_ns = bus->now_ns;

	if (!(claim.flags & RTU_CLAIM_PRIVATE))
		return true;
	if (taken)
		return false;
	if (bus->now_ns >= claim.until_ns)
		return true;
	reply->flags |= RTU_FLAG_LATE;
	bus->framer.counters.late_replies++;
	return false;
}

static void note_surplus(struct rtu_bus *bus, struct rtu_device *device,
			 const struct rtu_frame *frame)
{
	count_reply(bus, device, frame, false);
	if (!device->asked_ns)
		return;
	bus->framer.counters.surplus_replies++;
	rtu_device_alive(device);
	/* It may have been the reply after all, and an odd device must not be refused for good. */
	if (!rtu_device_repeats(device, frame) && !rtu_claim_open(&device->earlier, bus->now_ns)) {
		device->last.flags |= RTU_CLAIM_SPOILT;
		device->earlier.count = 0;
		device->miscounted = false;
	}
	memset(device->innocent, 0, sizeof(device->innocent));
	pause_long(bus, device);
}

void rtu_reply_drop_kept(struct rtu_bus *bus)
{
	struct rtu_exchange *x = &bus->exchange;

	if (x->doubt_ns && x->kept.copy != RTU_COPY_EITHER)
		bus->framer.counters.stale++;
	x->doubt_ns = 0;
}

/* Nothing better has come than the frame that is kept back. */
void rtu_reply_settle_kept(struct rtu_bus *bus)
{
	struct rtu_exchange *x = &bus->exchange;
	struct rtu_device *device = x->device;
	enum rtu_owner owner = RTU_OWNER_LAST;
	struct rtu_frame *kept = &x->kept;

	if (kept->copy != RTU_COPY_EITHER) {
		device->odd = true;
	} else if (rtu_echo_settle(&bus->framer, kept)) {
		owner = rtu_claims_owner(device, kept, bus->now_ns);
	} else {
		owner = RTU_OWNER_NONE;
		/* A transaction's caller is shown the copy, as no reply. */
		if (x->policy & RTU_TIMED && x->await_ns)
			x->client->ops->echoed(x->client, kept);
	}
	x->doubt_ns = 0;
	if (owner != RTU_OWNER_NONE && device->last.count)
		settle(bus, device, kept, owner);
}

/* Keeps @frame back for the guard time, in case a better reply follows. */
static void keep_back(struct rtu_bus *bus, const struct rtu_frame *frame, bool usual)
{
	struct rtu_exchange *x = &bus->exchange;

	rtu_reply_drop_kept(bus);
	x->device->exchanged_ns = bus->now_ns;
	x->kept = *frame;
	x->kept.data = memcpy(x->kept_data, frame->data, frame->len);
	x->doubt_ns = min(rtu_after_guard(bus, bus->now_ns), x->device->last.until_ns);
	if (x->policy & RTU_TIMED && x->await_ns)
		x->doubt_ns = min(x->doubt_ns, x->await_ns);
	if (usual)
		rtu_reply_settle_kept(bus);
}

/* Whether a reply that fits no claim can only be meant for the device's last. */
static bool last_takes_misfit(const struct rtu_bus *bus, const struct rtu_device *device,
			      const struct rtu_frame *reply)
{
	unsigned int regular_len = rtu_length(rtu_settings(bus)->rules, RTU_REPLY, reply->data,
					      reply->len);

	if (!device->last.count || rtu_claim_open(&device->earlier, bus->now_ns))
		return false;
	/* A reply that is well formed may belong to a claim that has been lost sight of. */
	if (reply->len == regular_len && (device->earlier.count || device->miscounted))
		return false;
	/* A regular device is rather answering twice, or a request that we missed. */
	if (device->regular)
		return !rtu_device_repeats(device, reply) && !rtu_other_master_about(bus);
	return true;
}

/* Whether the device that we asked may have sent @frame under the address of @source. */
static bool may_have_moved(struct rtu_bus *bus, const struct rtu_device *source,
			   const struct rtu_frame *frame)
{
	const struct rtu_device *asked = bus->exchange.device;
	u8 address = asked - bus->devices;
	bool confirms_write = modbus_writes(frame->data[1]) && rtu_claim_fits(&asked->last, frame);

	if ((frame->data[1] & ~MODBUS_EXCEPTION) != asked->last.function ||
	    bus->now_ns < rtu_device_owes_until_ns(source))
		return false;
	if (rtu_set_has(bus->serving.addresses, frame->data[0]))
		return false;
	/* The write may have given it that address. */
	if (confirms_write && !source->itself)
		return true;
	if (asked->itself || (frame->flags & RTU_FLAG_REQUEST && !confirms_write))
		return false;
	/* Any device answers to a common address. */
	return address == MODBUS_BROADCAST || address > MODBUS_ADDRESS_MAX || !source->itself;
}

/* Whether @frame may be the awaited reply, with another address or function. */
static bool is_odd_reply(struct rtu_bus *bus, const struct rtu_device *source,
			 const struct rtu_frame *frame)
{
	const struct rtu_exchange *x = &bus->exchange;

	if (!(x->policy & RTU_ODD_REPLY) || !x->device || !x->device->client ||
	    !rtu_claim_open(&x->device->last, bus->now_ns))
		return false;
	if (source != x->device)
		return may_have_moved(bus, source, frame);
	return frame->flags & RTU_FLAG_REPLY && !x->hopeless &&
	       last_takes_misfit(bus, source, frame);
}

static enum rtu_owner owner_of(const struct rtu_bus *bus, const struct rtu_device *device,
			       const struct rtu_frame *reply)
{
	enum rtu_owner owner = rtu_claims_owner(device, reply, bus->now_ns);
	bool same_function = (reply->data[1] & ~MODBUS_EXCEPTION) == device->last.function;

	if (owner == RTU_OWNER_NONE && same_function && last_takes_misfit(bus, device, reply))
		return RTU_OWNER_LAST;
	return owner;
}

/* Whether damaged bytes are enough for a frame, and are not our own. */
static bool is_others_frame(const struct rtu_bus *bus, const struct rtu_frame *frame)
{
	const struct rtu_echo *echo = &bus->framer.echo;

	if (frame->len < RTU_FRAME_MIN || frame->copy == RTU_COPY_ECHO)
		return false;
	if (echo->line.state == RTU_STATE_NO_ECHO || echo->copies)
		return true;
	/* Ours may come back without its padding, or with it. */
	return frame->len != echo->len && frame->len != bus->out.len;
}

/* Whether damaged bytes can only be the reply to our last request. */
static bool is_spoilt_reply(const struct rtu_bus *bus, const struct rtu_frame *frame)
{
	const struct rtu_device *device = bus->exchange.device;

	if (!is_others_frame(bus, frame) || device != &bus->devices[frame->data[0]])
		return false;
	return device->last.count && !rtu_claim_open(&device->earlier, bus->now_ns);
}

/* A damaged frame is put down to the device that was asked last, if that is waited for. */
static void count_damage(struct rtu_bus *bus)
{
	struct rtu_device *device = bus->asked;

	if (!device || !rtu_claim_open(&device->last, bus->now_ns))
		return;
	if ((device->last.flags & (RTU_CLAIM_WAITING | RTU_CLAIM_DAMAGED)) != RTU_CLAIM_WAITING)
		return;
	device->last.flags |= RTU_CLAIM_DAMAGED;
	device->figures.damaged++;
	device->exchanged_ns = bus->now_ns;
}

/* Damage may hide another master's request to @device, whose reply must not pass for ours. */
static void claim_for_unknown(struct rtu_bus *bus, struct rtu_device *device)
{
	struct rtu_claim anything = {
		.until_ns = rtu_claim_end_ns(bus, device, bus->now_ns),
		.functions = ~0U,
		.count = 1,
		.flags = RTU_CLAIM_FOREIGN | RTU_CLAIM_MIXED,
	};

	/* Our own slaves never read such a request, and so owe nothing for it. */
	if (!rtu_set_has(bus->serving.addresses, device - bus->devices))
		rtu_claim_merge(&device->earlier, &anything, bus->now_ns);
}

/*
 * A few bytes do not keep us from sending, and then pass for damage. If the port was
 * sitting on the rest of a frame, that may have been another master's request.
 */
static void follow_cut_frame(struct rtu_bus *bus, const struct rtu_frame *damage)
{
	bool is_cut = bus->state == RTU_BUS_SEND && damage->first_ns <= bus->out.frame.start_ns;
	struct rtu_other_master *other = &bus->other;

	/* Our echo passes the CRC too. */
	if (damage->reason == RTU_REASON_ECHO)
		return;
	if (!other->cut && is_cut && damage->reason != RTU_REASON_STRAY) {
		other->cut = &bus->devices[damage->data[0]];
		other->cut_crc = MODBUS_CRC_INIT;
	}
	if (!other->cut)
		return;
	other->cut_crc = crc16(other->cut_crc, damage->data, damage->len);
	if (!other->cut_crc) {
		claim_for_unknown(bus, other->cut);
		other->cut = NULL;
	}
}

static void hear_damage(struct rtu_bus *bus, const struct rtu_frame *frame)
{
	struct rtu_exchange *x = &bus->exchange;
	struct rtu_device *device = x->device;

	bus->damage_ns = bus->now_ns;
	if (is_others_frame(bus, frame)) {
		count_damage(bus);
		rtu_serve_master_moved_on(bus);
	}
	if (rtu_other_master_about(bus)) {
		claim_for_unknown(bus, &bus->devices[frame->data[0]]);
		if (device && x->held_ns && device != &bus->devices[frame->data[0]])
			claim_for_unknown(bus, device);
	} else if (device && is_spoilt_reply(bus, frame)) {
		x->hopeless = true;
		device->last.flags |= RTU_CLAIM_SPOILT;
		rtu_device_alive(device);
		expect_no_more(bus, device, true);
	}
}

/* We have sent a slave's reply. */
void rtu_reply_sent(struct rtu_bus *bus, const struct rtu_frame *reply)
{
	struct rtu_device *device = rtu_device_at(bus, reply->data[0]);
	struct rtu_frame sent = *reply;

	bus->other.held_ns = 0;
	device->unanswered = 0;
	sent.first_ns = sent.start_ns;
	if (device->last.count && device->last.flags & RTU_CLAIM_FOREIGN) {
		device->earlier.count = 0;
		settle(bus, device, &sent, RTU_OWNER_LAST);
	}
}

/*
 * The reply to a write looks like another master's request, once the framer awaits
 * something else. It is none if we have asked for it, or have just had it.
 */
static bool confirms_our_write(const struct rtu_bus *bus, const struct rtu_device *device,
			       const struct rtu_frame *frame)
{
	if (!modbus_writes(frame->data[1]) || modbus_is_broadcast(frame->data) ||
	    device->last.flags & RTU_CLAIM_FOREIGN || rtu_serve_is_asked_again(bus, frame))
		return false;
	if (rtu_claim_fits(&device->last, frame))
		return true;
	if (rtu_claim_open(&device->earlier, bus->now_ns) && !rtu_other_master_about(bus) &&
	    rtu_claim_fits(&device->earlier, frame))
		return true;
	return device->replies && rtu_frame_crc(frame) == device->reply_crc &&
	       bus->now_ns < device->heard_ns + rtu_hold_ns(bus, device);
}

static bool hear_frame(struct rtu_bus *bus, struct rtu_frame *frame)
{
	struct rtu_device *device = rtu_device_at(bus, frame->data[0]);
	bool is_reply = frame->flags & RTU_FLAG_REPLY || frame->copy != RTU_COPY_NONE ||
			confirms_our_write(bus, device, frame);
	enum rtu_owner owner = is_reply ? owner_of(bus, device, frame) : RTU_OWNER_NONE;

	if (is_reply && frame->data[0] == bus->other.request[0])
		bus->other.held_ns = 0;
	memset(bus->other.request, 0, sizeof(bus->other.request));

	if (owner != RTU_OWNER_NONE) {
		device->itself = true;
		device->odd = false;
		return settle(bus, device, frame, owner);
	}
	if (is_odd_reply(bus, device, frame)) {
		keep_back(bus, frame, bus->exchange.device->odd);
		return false;
	}
	if (is_reply) {
		note_surplus(bus, device, frame);
	} else {
		rtu_exchange_hear_other(bus, frame);
		rtu_serve_hear(bus, frame);
	}
	return true;
}

/* Is given whatever the framer emits, and may add to its flags. Says whether it is public. */
bool rtu_bus_hear(struct rtu_bus *bus, struct rtu_frame *frame)
{
	struct rtu_exchange *x = &bus->exchange;
	bool private = bus->out.policy & RTU_PRIVATE;

	bus->heard = true;
	rtu_outgoing_hear(bus, frame);
	if (frame->type != RTU_RECORD_RX) {
		follow_cut_frame(bus, frame);
		if (frame->reason != RTU_REASON_STRAY && frame->reason != RTU_REASON_ECHO)
			hear_damage(bus, frame);
		return false;
	}
	if (frame->copy == RTU_COPY_ECHO)
		return !private;
	rtu_serve_master_moved_on(bus);
	if (rtu_serve_is_asked_again(bus, frame))
		frame->flags = (frame->flags & ~RTU_FLAG_REPLY) | RTU_FLAG_REQUEST;
	if (frame->copy != RTU_COPY_EITHER || !private)
		return hear_frame(bus, frame);

	if (x->policy & RTU_TIMED)
		frame->flags |= RTU_FLAG_TRANSACTION;
	if (x->device)
		keep_back(bus, frame, rtu_echo_accepts_at_once(&bus->framer, frame));
	return false;
}
