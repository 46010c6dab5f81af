// SPDX-License-Identifier: GPL-2.0
/*
 * The list of a bus's users, which RTU_IOC_GET_USER shows.
 */
#include <linux/sched/signal.h>
#include <linux/uaccess.h>

#include "program.h"
#include "users.h"

void rtu_users_init(struct rtu_users *users, struct rtu_link *link)
{
	users->link = link;
	INIT_LIST_HEAD(&users->list);
}

void rtu_user_join_locked(struct rtu_users *users, struct rtu_user_entry *entry,
			  enum rtu_face face)
{
	lockdep_assert_held(&users->link->lock);
	users->opens += face == RTU_FACE_SHARED;
	entry->users = users;
	entry->user.id = users->next_id++;
	entry->user.face = face;
	entry->account.id = entry->user.id;
	entry->born_ns = ktime_get_ns();
	list_add_tail(&entry->node, &users->list);
}

/* Its clients have left the bus. */
void rtu_user_leave_locked(struct rtu_user_entry *entry)
{
	struct rtu_users *users = entry->users;

	lockdep_assert_held(&users->link->lock);
	rtu_bus_close_account(&users->link->bus, &entry->account);
	users->opens -= entry->user.face == RTU_FACE_SHARED;
	list_del(&entry->node);
}

/* Names a request that is being sent, and its user, after its writer. */
void rtu_user_sends(const struct rtu_request *request)
{
	struct rtu_user_entry *entry = container_of(request->client->account,
						    struct rtu_user_entry, account);
	struct rtu_origin *origin = &entry->users->origin;

	rtu_hold_pid(&entry->pid, rtu_sender_of(request)->process);
	rtu_hold_pid(&origin->process, entry->pid);
	origin->node = entry->user.node;
	origin->face = entry->user.face;
}

/* Only what differs from the port's is told. */
static void compare_line(struct rtu_user *user, const struct rtu_info *info)
{
	if (user->baud == info->baud)
		user->baud = 0;
	if (user->data_bits == info->data_bits && user->parity == info->parity &&
	    user->stop_bits == info->stop_bits) {
		user->data_bits = 0;
		user->parity = 0;
		user->stop_bits = 0;
	}
}

static void describe(struct rtu_link *link, struct rtu_user_entry *entry, struct rtu_user *user)
{
	const struct rtu_exchange *x = &link->bus.exchange;
	u64 now_ns = ktime_get_ns();

	*user = entry->user;
	user->age_ns = now_ns - entry->born_ns;
	user->pid = rtu_process_lives(entry->pid) ? pid_vnr(entry->pid) : 0;
	user->requests = entry->account.requests;
	user->timeouts = entry->account.timeouts;
	user->bus_ns = entry->account.bus_ns;
	if (x->account == &entry->account && now_ns > x->start_ns)
		user->bus_ns += now_ns - x->start_ns;
	compare_line(user, &link->info);
}

int rtu_users_get(struct rtu_users *users, struct rtu_user __user *arg)
{
	struct rtu_user_entry *entry;
	struct rtu_user user;
	int err = -ENOENT;

	if (copy_from_user(&user, arg, sizeof(user)))
		return -EFAULT;
	if (memchr_inv(user.reserved, 0, sizeof(user.reserved)))
		return -EINVAL;

	spin_lock_bh(&users->link->lock);
	list_for_each_entry(entry, &users->list, node) {
		if (entry->user.id >= user.id) {
			describe(users->link, entry, &user);
			err = 0;
			break;
		}
	}
	spin_unlock_bh(&users->link->lock);

	if (err)
		return err;
	return copy_to_user(arg, &user, sizeof(user)) ? -EFAULT : 0;
}
