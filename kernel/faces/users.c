// SPDX-License-Identifier: GPL-2.0
/*
 * The list of a bus's users.
 */
#include <linux/sched/signal.h>

#include "users.h"

void rtu_parties_init(struct rtu_parties *parties)
{
	INIT_LIST_HEAD(&parties->list);
}

int rtu_party_join_locked(struct rtu_parties *parties, struct rtu_party *party, enum rtu_face face,
			  struct rtu_inbox *inbox, u64 *account_ns)
{
	if (face == RTU_FACE_SHARED) {
		if (parties->clients == RTU_CLIENTS_MAX)
			return -EUSERS;
		parties->clients++;
		rtu_party_sends_locked(party);
	}
	party->user.id = parties->next_id++;
	party->user.face = face;
	party->born_ns = ktime_get_ns();
	party->inbox = inbox;
	party->account_ns = account_ns;
	list_add_tail(&party->node, &parties->list);
	return 0;
}

void rtu_party_leave_locked(struct rtu_parties *parties, struct rtu_party *party)
{
	parties->clients -= rtu_party_is_client(party);
	list_del(&party->node);
	put_pid(party->pid);
}

/* Names @party after the caller. */
void rtu_party_sends_locked(struct rtu_party *party)
{
	rtu_hold_pid(&party->pid, task_tgid(current));
}

struct rtu_party *rtu_party_find_locked(struct rtu_parties *parties, u64 least_id)
{
	struct rtu_party *party;

	list_for_each_entry(party, &parties->list, node)
		if (party->user.id >= least_id)
			return party;
	return NULL;
}

/* Wakes whoever waits for a reply on /dev/ttyRTUN. The tty core sees to the tty. */
void rtu_parties_hang_up_locked(struct rtu_parties *parties)
{
	struct rtu_party *party;

	list_for_each_entry(party, &parties->list, node) {
		if (!rtu_party_is_client(party))
			continue;
		wake_up_interruptible_all(party->inbox->wait);
		kill_fasync(party->inbox->fasync, SIGIO, POLL_HUP);
	}
}
