/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_PARTY_H
#define _RTU_PARTY_H

#include <linux/list.h>

#include "inbox.h"

/**
 * struct rtu_party - the tty, /dev/rtuN, or one open of /dev/ttyRTUN, as a user of the bus
 * @node: in the port's list, by rising id
 * @user: its id, face and counts; the line that it asked for, if it is a client
 * @born_ns: when it joined
 * @pid: the process that last sent, or NULL
 * @inbox: where it reads bytes; NULL for /dev/rtuN
 * @account_ns: the time on the bus that counts against it; parties may share one
 * @waiting: its last request is unanswered, and it has not given up
 * @address: whom that asked
 */
struct rtu_party {
	struct list_head node;
	struct rtu_user user;
	u64 born_ns;
	struct pid *pid;
	struct rtu_inbox *inbox;
	u64 *account_ns;
	bool waiting;
	u8 address;
};

/**
 * struct rtu_parties - all who may send on a port
 * @list: the parties
 * @clients: how many of them are opens of /dev/ttyRTUN
 * @next_id: the id of the next to join
 */
struct rtu_parties {
	struct list_head list;
	unsigned int clients;
	u64 next_id;
};

void rtu_parties_init(struct rtu_parties *parties);
int rtu_party_join_locked(struct rtu_parties *parties, struct rtu_party *party, enum rtu_face face,
			  struct rtu_inbox *inbox, u64 *account_ns);
void rtu_party_leave_locked(struct rtu_parties *parties, struct rtu_party *party);
void rtu_party_sends_locked(struct rtu_party *party);
void rtu_parties_hang_up_locked(struct rtu_parties *parties);
struct rtu_party *rtu_party_find_locked(struct rtu_parties *parties, u64 least_id);

static inline bool rtu_party_is_client(const struct rtu_party *party)
{
	return party->user.face == RTU_FACE_SHARED;
}

#endif /* _RTU_PARTY_H */
