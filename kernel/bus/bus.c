// SPDX-License-Identifier: GPL-2.0
/*
 * One write() or transaction, from its place in the queue to its reply. All of
 * it runs in the sender's own task.
 */
#include "../link/tty_core.h"
#include "bus.h"

/* A lag below this is what asking the driver costs, and is not worth following. */
#define LAG_MIN_NS	(5 * NSEC_PER_MSEC)

/* A frame that leaves this late was held up by the driver, and not by the scheduler. */
#define HELD_UP_NS	(20 * NSEC_PER_MSEC)

void rtu_bus_init(struct rtu_bus *bus, struct rtu_line *line, struct rtu_taps *taps)
{
	bus->line = line;
	rtu_parties_init(&bus->parties);
	rtu_transmit_init(&bus->tx, line, taps);
	rtu_exchange_init(&bus->exchange, line);
	rtu_turns_init(&bus->turns, &bus->tx, &bus->exchange);
}

/*
 * Is given whatever the framer emits, and says whether the tty is to go without,
 * and whether it may be our request's @echo.
 */
bool rtu_bus_hear_locked(struct rtu_bus *bus, struct rtu_frame *frame, bool *echo)
{
	enum rtu_copy copy = rtu_loopback_judge(&bus->loopback, &bus->line->framer, frame);

	rtu_transmit_hear_locked(&bus->tx, frame);
	*echo = copy == RTU_COPY_ECHO || copy == RTU_COPY_EITHER;
	return rtu_exchange_claim_locked(&bus->exchange, frame, copy);
}

void rtu_bus_expire_locked(struct rtu_bus *bus, u64 now_ns)
{
	if (now_ns >= bus->tx.open_ns)
		rtu_transmit_close_locked(&bus->tx);
	if (now_ns >= bus->exchange.doubt_ns)
		rtu_exchange_settle_locked(&bus->exchange);
}

/* Follows every call that changes the framer or the exchange. */
void rtu_bus_update_locked(struct rtu_bus *bus)
{
	struct rtu_exchange *x = &bus->exchange;

	rtu_line_set_timer_locked(bus->line, min3(rtu_framer_deadline(&bus->line->framer),
						  bus->tx.open_ns, x->doubt_ns));
	rtu_transmit_update_locked(&bus->tx);
	if (x->party && x->party->inbox)
		rtu_inbox_update_locked(x->party->inbox);
	if (x->changed && (!bus->turns.active || x->call))
		rtu_turns_wake_locked(&bus->turns);
	x->changed = false;
}

/* @party has shown that its timeout is over. */
void rtu_bus_give_up_locked(struct rtu_bus *bus, struct rtu_party *party)
{
	if (bus->line->gone)
		return;
	rtu_exchange_give_up_locked(&bus->exchange, party);
	rtu_exchange_cut_locked(&bus->exchange, party);
	rtu_bus_update_locked(bus);
}

/* @party has no sender in the queue. */
void rtu_bus_leave_locked(struct rtu_bus *bus, struct rtu_party *party)
{
	rtu_exchange_leave_locked(&bus->exchange, party);
	if (bus->turns.last == party)
		bus->turns.last = NULL;
	rtu_party_leave_locked(&bus->parties, party);
}

/* Whether @piece belongs to a frame that @party has begun to send. */
bool rtu_bus_continues_locked(struct rtu_bus *bus, struct rtu_party *party, const u8 *piece,
			      size_t size)
{
	return !bus->turns.active && bus->turns.last == party &&
	       rtu_transmit_continues_locked(&bus->tx, piece, size);
}

/* What a new frame says of its party's last request. Returns whether old replies are stale. */
static bool move_on(struct rtu_bus *bus, struct rtu_turn *turn)
{
	struct rtu_exchange *x = &bus->exchange;
	struct rtu_party *party = turn->party;
	bool moved_on = rtu_party_is_client(party);

	if (bus->turns.last == party && !bus->turns.active)
		rtu_transmit_close_locked(&bus->tx);
	if (moved_on) {
		rtu_exchange_give_up_locked(x, party);
	} else if (party->inbox) {
		moved_on = rtu_inbox_moved_on_locked(party->inbox);
		turn->guarded = moved_on && rtu_exchange_late_likely_locked(x, turn->address);
	}
	/* Those who share /dev/rtuN do not speak for each other's transactions. */
	if (party->inbox || !(turn->private || x->private))
		rtu_exchange_cut_locked(x, party);
	rtu_bus_update_locked(bus);
	return moved_on;
}

static void begin_frame(struct rtu_bus *bus, struct rtu_sender *sender)
{
	u32 echo = rtu_loopback_state(&bus->loopback, &bus->line->framer, ktime_get_ns());
	unsigned int how = 0;
	u32 flags = 0;

	if (sender->turn.private) {
		flags = RTU_FLAG_REQUEST | (sender->call ? RTU_FLAG_TRANSACTION : 0);
		if (echo != RTU_STATE_NO_ECHO && !bus->line->framer.settings.echo)
			how = echo ? RTU_SEND_ECHO : RTU_SEND_DOUBT;
	}
	rtu_loopback_unwatch(&bus->loopback);
	rtu_transmit_begin_locked(&bus->tx, flags, how);
	bus->asked = false;
}

/* The frame has its first piece, and the framer has emitted all that came before it. */
static void supersede(struct rtu_bus *bus, struct rtu_turn *turn, bool moved_on)
{
	bool reply = bus->tx.frame.flags & RTU_FLAG_REPLY;
	struct rtu_inbox *inbox = turn->party->inbox;
	struct rtu_exchange *x = &bus->exchange;

	rtu_exchange_settle_locked(x);
	x->guard_ns = max(x->guard_ns, x->held_ns);
	rtu_exchange_end_locked(x);
	x->private = turn->private;
	rtu_party_sends_locked(turn->party);
	if (inbox)
		rtu_inbox_renew_locked(inbox, (moved_on && !reply) ||
				       bus->line->framer.settings.role == RTU_ROLE_MASTER);
}

/* The frame is a valid request, as far as it is written. */
static void ask(struct rtu_bus *bus, struct rtu_sender *sender)
{
	struct rtu_party *party = sender->turn.party;
	struct rtu_framer *framer = &bus->line->framer;
	struct rtu_transmitter *tx = &bus->tx;
	struct rtu_exchange *x = &bus->exchange;

	rtu_loopback_watch(&bus->loopback, framer, &tx->frame,
			   framer->settings.echo || tx->how & RTU_SEND_ECHO);
	if (bus->asked) {
		rtu_exchange_delay_locked(x, tx->frame.end_ns, tx->lag_ns);
		return;
	}
	bus->asked = true;
	rtu_exchange_begin_locked(x, party, sender->call, &tx->frame, tx->lag_ns);
	if (party->inbox && !x->broadcast)
		rtu_program_asked(&party->inbox->program, tx->frame.data);
}

static int send_piece(struct rtu_bus *bus, struct rtu_sender *sender, bool first, bool moved_on)
{
	struct rtu_turn *turn = &sender->turn;
	struct rtu_transmitter *tx = &bus->tx;
	int err;

	if (bus->line->framer.settings.listen_only)
		return -EROFS;
	if (first)
		begin_frame(bus, sender);
	/* /dev/rtuN, which alone has no inbox, takes whole frames. */
	sender->len = rtu_transmit_add_locked(tx, sender->data, sender->len, !turn->party->inbox);
	sender->end_ns = tx->frame.end_ns;
	if (first)
		supersede(bus, turn, moved_on);
	if (tx->valid && tx->frame.flags & RTU_FLAG_REQUEST)
		ask(bus, sender);
	else if (tx->valid)
		bus->exchange.devices[tx->frame.data[0]].unanswered = 0;
	rtu_bus_update_locked(bus);

	err = rtu_transmit_write_locked(tx, turn->tty_file, sender->len);
	if (err)
		rtu_exchange_end_locked(&bus->exchange);
	return err;
}

static int doze(struct rtu_bus *bus, u64 until_ns)
{
	return rtu_line_sleep_locked(bus->line, NULL, until_ns, TASK_INTERRUPTIBLE);
}

/*
 * An RS-485 driver may wait before it sends, and tells us nothing of it. Asking
 * costs a wake-up, and on USB a transfer, so it is done only when in doubt.
 */
static int follow_lag(struct rtu_bus *bus, struct rtu_sender *sender)
{
	struct rtu_transmitter *tx = &bus->tx;
	int err;

	if (!bus->line->tty->ops->wait_until_sent ||
	    (bus->lag_known && tx->lag_ns < LAG_MIN_NS))
		return 0;

	err = rtu_transmit_drain_locked(tx, NULL);
	if (err)
		return err;
	bus->lag_known = true;
	if (tx->lag_ns < LAG_MIN_NS)
		tx->lag_ns = 0;
	rtu_exchange_delay_locked(&bus->exchange, tx->frame.end_ns, tx->lag_ns);
	sender->end_ns += tx->lag_ns;
	return 0;
}

static int wait_for_reply(struct rtu_bus *bus, struct rtu_call *call)
{
	u64 deadline_ns = rtu_after_ms(bus->tx.sent_ns, call->timeout_ms);
	struct rtu_framer *framer = &bus->line->framer;
	const struct rtu_timing *timing = &framer->timing;
	int err = 0;

	while (!err && !call->done && ktime_get_ns() < deadline_ns)
		err = doze(bus, deadline_ns);

	/* A reply of unknown length may have come in time, and be waiting for silence. */
	while (!err && !call->done && framer->last_ns <= deadline_ns &&
	       rtu_framer_deadline(framer) <=
	       framer->last_ns + timing->t35_ns + timing->char_ns + timing->latency_ns) {
		err = doze(bus, rtu_framer_deadline(framer));
		if (err || rtu_tty_input_pending(bus->line->tty))
			break;
		rtu_framer_expire(framer, ktime_get_ns());
	}
	if (err)
		return err;

	rtu_exchange_settle_locked(&bus->exchange);
	if (!call->done && rtu_transmit_abandon_locked(&bus->tx))
		return -EIO;
	return -ETIMEDOUT;
}

/* The request is with the driver. */
static int finish_call(struct rtu_bus *bus, struct rtu_sender *sender)
{
	struct rtu_counters *counters = &bus->line->framer.counters;
	struct rtu_call *call = sender->call;
	int err;

	counters->transactions++;
	err = follow_lag(bus, sender);
	if (bus->exchange.broadcast)
		return err == -ERESTARTSYS ? 0 : err;

	err = err ?: wait_for_reply(bus, call);
	if (call->done)
		return call->reply->len ? 0 : -EOVERFLOW;
	if (err == -ETIMEDOUT) {
		counters->timeouts++;
		bus->lag_known = false;
	}
	return err == -ERESTARTSYS ? -EINTR : err;
}

/*
 * On N_TTY a write() would not have waited for its own late reply, its own frame
 * or the gap, so a signal during those is no error.
 */
static int unseen(const struct rtu_turn *turn, int err)
{
	return err == -ERESTARTSYS && turn->party->inbox ? -ERESTARTNOINTR : err;
}

static int wait_to_send(struct rtu_bus *bus, struct rtu_sender *sender)
{
	struct rtu_turn *turn = &sender->turn;
	struct rtu_transmitter *tx = &bus->tx;
	u64 heard_ns, due_ns;
	int err;

	for (;;) {
		err = rtu_turn_wait_locked(&bus->turns, turn);
		if (err)
			return bus->turns.last == turn->party ? unseen(turn, err) : err;

		rtu_transmit_close_locked(tx);
		heard_ns = bus->line->framer.last_ns;
		due_ns = max(tx->sent_ns, ktime_get_ns()) + HELD_UP_NS;
		err = rtu_transmit_wait_locked(tx, turn->tty_file, sender->len);
		if (err || !bus->exchange.device || tx->sent_ns <= due_ns)
			return bus->line->framer.last_ns == heard_ns ? unseen(turn, err) : err;

		/* The last request has only just left, so its hold begins anew. */
		rtu_exchange_delay_locked(&bus->exchange, tx->sent_ns, 0);
		bus->turns.active = NULL;
	}
}

static int send_in_turn(struct rtu_bus *bus, struct rtu_sender *sender)
{
	struct rtu_turn *turn = &sender->turn;
	bool moved_on;
	int err;

	if (rtu_bus_continues_locked(bus, turn->party, sender->data, sender->len)) {
		bus->turns.active = turn;
		return send_piece(bus, sender, false, false);
	}
	/* Its frame has been closed meanwhile, and by itself it is none. */
	if (sender->rest) {
		bus->line->framer.counters.tx_invalid += sender->len;
		return 0;
	}

	moved_on = move_on(bus, turn);
	err = wait_to_send(bus, sender) ?: send_piece(bus, sender, true, moved_on);
	if (sender->call && sender->end_ns) {
		err = err ?: finish_call(bus, sender);
		rtu_exchange_give_up_locked(&bus->exchange, turn->party);
		bus->exchange.call = NULL;
	}
	return err;
}

/* Sends @sender's bytes in their turn and, for a transaction, waits for the reply. */
int rtu_bus_send(struct rtu_bus *bus, struct rtu_sender *sender)
{
	struct rtu_turn *turn = &sender->turn;
	bool tty = turn->tty_file;
	int err;

	turn->address = sender->data[0];
	turn->private = sender->call || rtu_party_is_client(turn->party);

	spin_lock_bh(&bus->line->lock);
	if (rtu_line_down_locked(bus->line)) {
		err = tty ? -EIO : -ENODEV;
	} else if (bus->line->framer.settings.listen_only) {
		err = -EROFS;
	} else {
		bus->tx.tty_writers += tty;
		rtu_turn_queue_locked(&bus->turns, turn);
		err = send_in_turn(bus, sender);
		if (err == -EIO)
			rtu_loopback_unsent(&bus->loopback);
		rtu_bus_update_locked(bus);
		rtu_turn_end_locked(&bus->turns, turn);
		bus->tx.tty_writers -= tty;
	}
	spin_unlock_bh(&bus->line->lock);
	return err;
}
