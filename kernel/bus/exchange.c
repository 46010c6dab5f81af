// SPDX-License-Identifier: GPL-2.0
/*
 * For how long a request keeps the bus, and who gets the reply.
 *
 * A request holds the bus until its reply comes, or for at most:
 *
 *  a transaction	its timeout and the guard time, even if its caller leaves
 *  a written request	the hold time, in place of a timeout, and the guard time
 *  a broadcast		the turnaround time
 *
 * A reply belongs to whoever asked its address last. The replies to transactions
 * and to /dev/ttyRTUN are private; all other frames go to the tty.
 */
#include "exchange.h"
#include "piece.h"

void rtu_exchange_init(struct rtu_exchange *x, struct rtu_line *line)
{
	x->line = line;
	x->doubt_ns = RTU_NEVER;
}

static const struct rtu_settings *settings(const struct rtu_exchange *x)
{
	return &x->line->framer.settings;
}

static struct rtu_counters *counters(const struct rtu_exchange *x)
{
	return &x->line->framer.counters;
}

/* A party pays for its whole hold at once, and gets back what it does not use. */
static void hold_until(struct rtu_exchange *x, u64 ns)
{
	if (x->party) {
		*x->party->account_ns += ns - x->held_ns;
		x->party->user.bus_ns += ns - x->held_ns;
	}
	x->changed |= ns < x->held_ns;
	x->held_ns = ns;
}

static void doubt_until(struct rtu_exchange *x, u64 ns)
{
	x->doubt_ns = ns;
	if (x->party && x->party->inbox)
		x->party->inbox->doubting = ns != RTU_NEVER;
}

static void drop_doubtful(struct rtu_exchange *x)
{
	if (x->doubt_ns != RTU_NEVER && !(x->doubtful.flags & RTU_FLAG_MAYBE_ECHO))
		counters(x)->stale++;
	doubt_until(x, RTU_NEVER);
}

/* The last request is answered, replaced or has failed, and frees the bus. */
void rtu_exchange_end_locked(struct rtu_exchange *x)
{
	struct rtu_inbox *inbox = x->party ? x->party->inbox : NULL;

	hold_until(x, min(x->held_ns, ktime_get_ns()));
	drop_doubtful(x);
	if (inbox) {
		inbox->awaiting = false;
		rtu_inbox_update_locked(inbox);
	}
	x->party = NULL;
	x->device = NULL;
	x->changed = true;
}

/* @party no longer wants the reply to its last request. */
void rtu_exchange_give_up_locked(struct rtu_exchange *x, struct rtu_party *party)
{
	struct rtu_device *device = &x->devices[party->address];

	party->user.timeouts += party->waiting;
	party->waiting = false;
	if (device->asker == party)
		device->asker = NULL;
}

static void count_request(struct rtu_exchange *x, u8 address)
{
	if (address != MODBUS_BROADCAST && x->devices[address].unanswered < U8_MAX)
		x->devices[address].unanswered++;
}

/* The reply may come before the driver returns, so this is done before it is called. */
void rtu_exchange_begin_locked(struct rtu_exchange *x, struct rtu_party *party,
			       struct rtu_call *call, const struct rtu_frame *request, u64 lag_ns)
{
	struct rtu_device *device = &x->devices[request->data[0]];
	u32 ms = (call ? call->timeout_ms : settings(x)->hold_ms) + settings(x)->guard_ms;

	x->party = party;
	x->device = device;
	x->call = call;
	x->broadcast = call ? request->data[0] == MODBUS_BROADCAST :
			      rtu_is_broadcast(request->data);
	x->end_ns = request->end_ns;
	x->lag_ns = lag_ns;
	x->spoilt = false;
	x->held_ns = request->start_ns;
	hold_until(x, rtu_after_ms(x->end_ns + lag_ns,
				   x->broadcast ? settings(x)->turnaround_ms : ms));

	rtu_exchange_give_up_locked(x, party);
	party->user.requests++;
	party->waiting = !x->broadcast;
	party->address = request->data[0];
	if (party->inbox)
		party->inbox->awaiting = true;
	if (party->inbox || call)
		count_request(x, party->address);

	device->missed = device->function && !x->broadcast;
	device->twice = device->missed && request->start_ns < device->due_ns;
	device->function = request->data[1];
	device->asker = party;
	device->due_ns = x->held_ns;
	device->private = x->private;
	device->transaction = call;
}

/* The request has turned out to end later than was thought. */
void rtu_exchange_delay_locked(struct rtu_exchange *x, u64 end_ns, u64 lag_ns)
{
	if (!x->device)
		return;
	hold_until(x, x->held_ns + end_ns + lag_ns - x->end_ns - x->lag_ns);
	x->device->due_ns = x->held_ns;
	x->end_ns = end_ns;
	x->lag_ns = lag_ns;
}

/* @party has shown that its timeout is over, so only the guard time is left of its hold. */
void rtu_exchange_cut_locked(struct rtu_exchange *x, struct rtu_party *party)
{
	u64 from_ns = max(ktime_get_ns(), x->end_ns + x->lag_ns);

	if (x->party != party || x->broadcast)
		return;
	hold_until(x, min(x->held_ns, rtu_after_ms(from_ns, settings(x)->guard_ms)));
	if (x->spoilt)
		x->device->due_ns = x->held_ns;
}

void rtu_exchange_leave_locked(struct rtu_exchange *x, struct rtu_party *party)
{
	/* Or a program that opens anew for each request would never pay for its timeouts. */
	if (party->user.requests && x->devices[party->address].function)
		x->devices[party->address].debt_ns = *party->account_ns;
	rtu_exchange_give_up_locked(x, party);
	if (x->party == party)
		x->party = NULL;
}

/*
 * Whether the reply to the last request is worth waiting for, though its program
 * has gone on to @next_address. Neither a scan nor a dead device is slowed down.
 */
bool rtu_exchange_late_likely_locked(const struct rtu_exchange *x, u8 next_address)
{
	const struct rtu_device *device = x->device;

	return device && !x->broadcast && !device->missed && !x->spoilt &&
	       (device->heard || device == &x->devices[next_address]);
}

static void show_caller(struct rtu_call *call, const struct rtu_frame *frame)
{
	memset(call->reply, 0, sizeof(*call->reply));
	if (frame->len <= RTU_FRAME_MAX)
		rtu_record_fill(call->reply, frame);
}

/* @frame is @device's reply. Says whether the tty is to go without. */
static bool answer(struct rtu_exchange *x, struct rtu_device *device, struct rtu_frame *frame)
{
	struct rtu_party *asker = device->asker;

	if (asker)
		asker->waiting = false;
	if (device->transaction)
		frame->flags |= RTU_FLAG_TRANSACTION;

	if (!device->private) {
		/* It is the tty's, like any other frame. */
	} else if (device == x->device && x->call) {
		show_caller(x->call, frame);
		x->call->done = true;
	} else if (asker && asker->inbox) {
		rtu_inbox_add_locked(asker->inbox, frame, RTU_INBOX_ASKED);
	} else {
		frame->flags |= RTU_FLAG_LATE;
		counters(x)->late_replies++;
	}

	device->asker = NULL;
	if (!device->twice)
		device->due_ns = 0;
	device->debt_ns = 0;
	device->function = 0;
	device->unanswered = 0;
	x->changed = true;
	/* The other devices need their turnaround time all the same. */
	if (device == x->device && !x->broadcast)
		rtu_exchange_end_locked(x);
	return device->private;
}

/* A pty has no pace, and no latency unless the settings give it one. */
static bool on_a_wire(const struct rtu_exchange *x)
{
	return x->line->tty->driver->type != TTY_DRIVER_TYPE_PTY;
}

/* Whether a copy of the request was whole before a reply could be. */
static bool too_early(const struct rtu_exchange *x, const struct rtu_frame *copy)
{
	u64 char_ns = x->line->framer.timing.char_ns;

	return on_a_wire(x) && copy->end_ns + char_ns >= x->end_ns &&
	       copy->end_ns < x->end_ns + x->lag_ns + copy->len * char_ns;
}

/* Whether it came while the port could still have been sitting on an echo. */
static bool in_time_for_echo(const struct rtu_exchange *x, const struct rtu_frame *copy)
{
	const struct rtu_timing *timing = &x->line->framer.timing;

	if (!on_a_wire(x) && settings(x)->latency_us == RTU_AUTO)
		return copy->end_ns < x->end_ns;
	return copy->end_ns < x->end_ns + x->lag_ns + timing->latency_ns + timing->t35_ns;
}

/* Nothing better has come than the doubtful frame, if there is one. */
void rtu_exchange_settle_locked(struct rtu_exchange *x)
{
	struct rtu_frame *frame = &x->doubtful;

	if (x->doubt_ns == RTU_NEVER)
		return;
	doubt_until(x, RTU_NEVER);

	if (!(frame->flags & RTU_FLAG_MAYBE_ECHO)) {
		x->device->odd = true;
	} else if (!too_early(x, frame)) {
		x->trusting = true;
		if (!in_time_for_echo(x, frame))
			frame->flags &= ~RTU_FLAG_MAYBE_ECHO;
	} else {
		if (x->call)
			show_caller(x->call, frame);
		return;
	}
	answer(x, x->device, frame);
}

/* Keeps @frame back for the guard time, unless such a frame has been the reply before. */
static void doubt(struct rtu_exchange *x, const struct rtu_frame *frame, bool usual)
{
	drop_doubtful(x);
	x->doubtful = *frame;
	x->doubtful.data = memcpy(x->doubtful_data, frame->data, frame->len);
	doubt_until(x, min(rtu_after_ms(ktime_get_ns(), settings(x)->guard_ms), x->held_ns));
	if (usual)
		rtu_exchange_settle_locked(x);
}

static bool is_due(const struct rtu_exchange *x, const struct rtu_device *device,
		   const struct rtu_frame *frame)
{
	return device->function && (frame->data[1] & ~MODBUS_EXCEPTION) == device->function &&
	       (device == x->device || device->asker || frame->end_ns < device->due_ns) &&
	       !(device->transaction && frame->data[0] == MODBUS_BROADCAST);
}

/* Whether a client's device may have sent @frame, with another address or function. */
static bool is_odd_reply(const struct rtu_exchange *x, const struct rtu_frame *frame)
{
	const struct rtu_device *source = &x->devices[frame->data[0]], *asked = x->device;

	if (!x->party || !rtu_party_is_client(x->party) || frame->end_ns > x->held_ns)
		return false;
	if (!(frame->flags & RTU_FLAG_REPLY) &&
	    rtu_expected_length(settings(x)->rules, RTU_REPLY, frame->data, frame->len) !=
	    frame->len && rtu_expected_length(settings(x)->rules, RTU_REQUEST, frame->data,
					      frame->len))
		return false;
	/* A device that owes a reply is more likely to be giving that. */
	if (source == asked)
		return !asked->missed;
	return !source->function && frame->end_ns >= source->due_ns && !asked->heard &&
	       (frame->data[1] & ~MODBUS_EXCEPTION) == asked->function;
}

/* Offers what has come to whoever awaits a reply, and says whether the tty is to go without. */
bool rtu_exchange_claim_locked(struct rtu_exchange *x, struct rtu_frame *frame, enum rtu_copy copy)
{
	struct rtu_device *device = &x->devices[frame->data[0]];

	if (frame->type != RTU_RECORD_RX) {
		x->spoilt |= device == x->device && frame->len >= RTU_FRAME_MIN &&
			     frame->reason != RTU_REASON_ECHO && frame->reason != RTU_REASON_STRAY;
		return true;
	}
	if (copy == RTU_COPY_ECHO)
		return x->private;
	if (frame->flags & RTU_FLAG_REQUEST)
		count_request(x, frame->data[0]);
	else if (copy != RTU_COPY_EITHER)
		device->unanswered = 0;

	if (copy == RTU_COPY_EITHER && x->private && x->device) {
		frame->flags |= RTU_FLAG_MAYBE_ECHO | (x->call ? RTU_FLAG_TRANSACTION : 0);
		doubt(x, frame, x->trusting);
		return true;
	}
	if ((frame->flags & RTU_FLAG_REPLY || copy == RTU_COPY_REPLY) && is_due(x, device, frame)) {
		device->heard = true;
		return answer(x, device, frame);
	}
	if (!is_odd_reply(x, frame))
		return false;
	doubt(x, frame, x->device->odd);
	return true;
}
