// SPDX-License-Identifier: GPL-2.0
/*
 * Who sends next.
 *
 * The sender whose account shows the least time on the bus goes first, and among
 * equals the earliest. An idle account saves nothing up. Each open of
 * /dev/ttyRTUN has an account; the other two faces share one.
 *
 * Only the sender that is next sleeps with a timeout. The others wait to be woken.
 */
#include <linux/sched/signal.h>

#include "../link/tty_core.h"
#include "turn.h"

/* A sender that is ahead of the last one leaves it this share of its lead to come back in. */
#define COURTESY_SHIFT	4
#define COURTESY_MAX_NS	(50 * NSEC_PER_MSEC)

void rtu_turns_init(struct rtu_turns *turns, const struct rtu_transmitter *tx,
		    const struct rtu_exchange *exchange)
{
	turns->line = tx->line;
	turns->tx = tx;
	turns->exchange = exchange;
	INIT_LIST_HEAD(&turns->queue);
}

static u64 account_ns(const struct rtu_turn *turn)
{
	return *turn->party->account_ns;
}

/*
 * A device that may yet answer an earlier request is not asked if that or the new
 * one is a client's. Other devices are asked meanwhile.
 */
static u64 ready_ns(const struct rtu_turns *turns, const struct rtu_turn *turn, u64 now_ns)
{
	const struct rtu_device *device = &turns->exchange->devices[turn->address];

	if (rtu_party_is_client(turn->party) || (device->private && !device->transaction))
		return max(now_ns, device->due_ns);
	return now_ns;
}

static struct rtu_turn *pick(struct rtu_turns *turns, u64 now_ns)
{
	struct rtu_turn *turn, *best = NULL;
	u64 best_ns = RTU_NEVER;

	list_for_each_entry(turn, &turns->queue, node) {
		u64 ns = ready_ns(turns, turn, now_ns);

		if (turns->pauses && !turn->tty_file)
			continue;
		if (!best || ns < best_ns ||
		    (ns == best_ns && account_ns(turn) < account_ns(best))) {
			best = turn;
			best_ns = ns;
		}
	}
	return best;
}

/*
 * A program that polls is between two requests whenever the bus falls free. Were
 * it never waited for, it would get one reply for each timeout of another's.
 */
static u64 courtesy_ns(const struct rtu_turns *turns, const struct rtu_turn *turn)
{
	if (!turns->last || account_ns(turn) <= *turns->last->account_ns)
		return 0;
	return min_t(u64, (account_ns(turn) - *turns->last->account_ns) >> COURTESY_SHIFT,
		     COURTESY_MAX_NS);
}

/* From when @turn may go, once it is next. */
static u64 free_ns(const struct rtu_turns *turns, const struct rtu_turn *turn, u64 now_ns)
{
	const struct rtu_exchange *x = turns->exchange;
	u64 ns = ready_ns(turns, turn, now_ns);

	if (rtu_transmit_open(turns->tx))
		ns = max(ns, turns->tx->open_ns);
	if (turn->private)
		ns = max(ns, x->guard_ns);
	/* A write() is not held up by a request that was written to the same face. */
	if (x->party == turn->party && !x->private && !turn->private && !turn->guarded)
		return ns;
	return max(ns, x->held_ns + courtesy_ns(turns, turn));
}

/* Something has changed that the active sender, or else the next, may be waiting for. */
void rtu_turns_wake_locked(struct rtu_turns *turns)
{
	if (turns->active) {
		wake_up_process(turns->active->task);
		return;
	}
	turns->next = list_empty(&turns->queue) ? NULL : pick(turns, ktime_get_ns());
	if (turns->next)
		wake_up_process(turns->next->task);
	if (turns->pauses)
		wake_up_interruptible(&turns->line->tty->write_wait);
}

/* The caller has seen that the line is not down. */
void rtu_turn_queue_locked(struct rtu_turns *turns, struct rtu_turn *turn)
{
	struct rtu_party *party = turn->party;

	*party->account_ns = max(*party->account_ns, turns->clock_ns);
	if (rtu_party_is_client(party) && !party->user.requests)
		*party->account_ns = max(*party->account_ns,
					 turns->exchange->devices[turn->address].debt_ns);
	turn->task = current;
	list_add_tail(&turn->node, &turns->queue);
}

/* Waits until @turn is the active one. */
int rtu_turn_wait_locked(struct rtu_turns *turns, struct rtu_turn *turn)
{
	int err = 0;

	while (!err) {
		u64 now_ns = ktime_get_ns(), until_ns = RTU_NEVER;
		struct rtu_turn *next = turns->active ? NULL : pick(turns, now_ns);

		if (next == turn)
			until_ns = free_ns(turns, turn, now_ns);
		else if (next && next != turns->next)
			wake_up_process(next->task);
		turns->next = next;

		if (until_ns <= now_ns) {
			turns->active = turn;
			turns->last = turn->party;
			turns->clock_ns = max(turns->clock_ns, account_ns(turn));
			break;
		}
		err = rtu_line_sleep_locked(turns->line, turn->tty_file, until_ns,
					    TASK_INTERRUPTIBLE);
	}
	return err;
}

/* Leaves the queue, whether or not the turn came. */
void rtu_turn_end_locked(struct rtu_turns *turns, struct rtu_turn *turn)
{
	list_del(&turn->node);
	if (turns->active == turn)
		turns->active = NULL;
	if (turns->next == turn)
		turns->next = NULL;
	if (!turns->active)
		rtu_turns_wake_locked(turns);
	if (rtu_line_down_locked(turns->line))
		wake_up(&turns->line->gone_wait);
}

static bool others_done(struct rtu_turns *turns)
{
	const struct rtu_exchange *x = turns->exchange;
	bool busy;

	spin_lock_bh(&turns->line->lock);
	busy = (turns->active && !turns->active->tty_file) ||
	       (x->private && x->device && ktime_get_ns() < x->held_ns);
	spin_unlock_bh(&turns->line->lock);
	return !busy || rtu_tty_leaving(turns->line->tty, NULL);
}

/*
 * For a call on the tty that would spoil another face's exchange: waits for that
 * to end, and lets no other begin. Writers of the tty go on, as the call may
 * have to wait for them.
 */
int rtu_turns_pause(struct rtu_turns *turns)
{
	long ret;

	spin_lock_bh(&turns->line->lock);
	turns->pauses++;
	if (!turns->active)
		rtu_turns_wake_locked(turns);
	spin_unlock_bh(&turns->line->lock);

	/* Nobody wakes us when a hold runs out. */
	do {
		ret = wait_event_interruptible_timeout(turns->line->tty->write_wait,
						       others_done(turns), HZ / 50);
	} while (!ret);

	if (ret < 0)
		rtu_turns_resume(turns);
	return min(ret, 0L);
}

void rtu_turns_resume(struct rtu_turns *turns)
{
	spin_lock_bh(&turns->line->lock);
	turns->pauses--;
	if (!turns->active)
		rtu_turns_wake_locked(turns);
	spin_unlock_bh(&turns->line->lock);
}

static bool all_left(struct rtu_turns *turns)
{
	struct rtu_turn *turn;
	bool empty;

	spin_lock_bh(&turns->line->lock);
	list_for_each_entry(turn, &turns->queue, node)
		wake_up_process(turn->task);
	empty = list_empty(&turns->queue);
	spin_unlock_bh(&turns->line->lock);
	return empty;
}

/* Wakes the senders of a line that is down, and waits until all have left. */
void rtu_turns_vacate(struct rtu_turns *turns)
{
	wait_event(turns->line->gone_wait, all_left(turns));
}
