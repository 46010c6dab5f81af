/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_SHARED_H
#define _RTU_SHARED_H

#include <linux/workqueue.h>

#include "draft.h"
#include "inbox.h"
#include "node.h"
#include "serial.h"
#include "users.h"

/**
 * struct rtu_shared - one open of a shared node
 * @node: that node, with a reference
 * @wait: woken for a reply, when a queued write ends, and at a hang-up
 * @fasync: signalled for a reply and a hang-up
 * @looked: it has looked for input since its last write()
 * @inbox: its reply. rtu_inbox_lock() covers all from here to @draft_lock.
 * @sibling: in its node's list
 * @entry: it, as a user of the bus
 * @serial: its settings
 * @writes: what it has written that waits for the bus
 * @queued: how many of those no write() is waiting for
 * @sent_ns: when its last request leaves the wire
 * @draft_lock: covers the rest
 * @expiry: drops a draft that nothing has followed
 * @draft_ns: when the draft's last piece came
 * @draft: what is written and not sent
 */
struct rtu_shared {
	struct rtu_shared_node *node;
	wait_queue_head_t wait;
	struct fasync_struct *fasync;
	bool looked;
	struct rtu_inbox inbox;
	struct list_head sibling;
	struct rtu_user_entry entry;
	struct rtu_serial serial;
	struct list_head writes;
	unsigned int queued;
	u64 sent_ns;
	struct mutex draft_lock;	/* outside the link's lock */
	struct delayed_work expiry;
	u64 draft_ns;
	struct rtu_draft draft;
};

/* How many requests an open may have queued. All but the last are broadcasts. */
#define RTU_QUEUED_MAX	32

/* shared.c */
void rtu_shared_move_locked(struct rtu_shared *open, struct rtu_port *port);
void rtu_shared_hang_up_locked(struct rtu_shared *open);

/* gather.c */
void rtu_gather_init(struct rtu_shared *open);
void rtu_gather_flush(struct rtu_shared *open);
void rtu_gather_end(struct rtu_shared *open);
ssize_t rtu_shared_write(struct file *file, const char __user *buf, size_t size, loff_t *pos);

/* submit.c */
int rtu_submit_locked(struct rtu_shared *open, struct file *file, const u8 *bytes, size_t len,
		      size_t apart, size_t *done);
unsigned int rtu_submit_queued_bytes_locked(struct rtu_shared *open);
void rtu_submit_flush_locked(struct rtu_shared *open);
void rtu_submit_abandon_locked(struct rtu_shared *open);
void rtu_submit_withdraw_locked(struct rtu_shared *open, fl_owner_t owner, int error);
void rtu_submit_withdraw_all_locked(struct rtu_shared *open, int error);

#endif /* _RTU_SHARED_H */
