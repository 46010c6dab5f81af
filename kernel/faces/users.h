/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_USERS_H
#define _RTU_USERS_H

#include <linux/list.h>

#include "tap.h"

/**
 * struct rtu_user_entry - the tty, /dev/rtuN, or one open of a shared node
 * @users: the port's users
 * @node: in their list, by rising id
 * @user: its id and face; the line that it asked for, if it is an open
 * @born_ns: when it joined
 * @pid: the process that last sent, with a reference; or NULL
 * @account: its use of the bus
 */
struct rtu_user_entry {
	struct rtu_users *users;
	struct list_head node;
	struct rtu_user user;
	u64 born_ns;
	struct pid *pid;
	struct rtu_account account;
};

/**
 * struct rtu_users - all who may send on a port
 * @link: the port's link
 * @list: their entries
 * @opens: how many of them are opens of shared nodes
 * @next_id: the id of the next to join
 * @origin: who sent the last frame, with a reference on the process
 */
struct rtu_users {
	struct rtu_link *link;
	struct list_head list;
	unsigned int opens;
	u64 next_id;
	struct rtu_origin origin;
};

void rtu_users_init(struct rtu_users *users, struct rtu_link *link);
void rtu_user_join_locked(struct rtu_users *users, struct rtu_user_entry *entry,
			  enum rtu_face face);
void rtu_user_leave_locked(struct rtu_user_entry *entry);
void rtu_user_sends(const struct rtu_request *request);
int rtu_users_get(struct rtu_users *users, struct rtu_user __user *arg);

#endif /* _RTU_USERS_H */
