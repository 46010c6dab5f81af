// SPDX-License-Identifier: GPL-2.0
/*
 * write() on a shared node: gathers pieces in the open's draft until they make whole
 * frames, and drops what never does.
 */
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "profile.h"
#include "shared.h"

/* The longest pause between two pieces of a request; libmodbus allows as much in a reply. */
#define PAUSE_MS	500

/* The same, if the program has looked for a reply meanwhile. */
#define LOOKED_PAUSE_MS	50

static void drop_draft(struct rtu_shared *open)
{
	if (!open->draft.len)
		return;
	rtu_link_counters(rtu_inbox_lock(&open->inbox))->tx_invalid += open->draft.len;
	rtu_inbox_unlock(&open->inbox);
	open->draft.len = 0;
}

/* Bytes that wake a device may come long before its request. */
static void drop_old_draft(struct rtu_shared *open, u32 pause_ms)
{
	if (!rtu_draft_is_padding(&open->draft) &&
	    ktime_get_ns() >= rtu_after_ms(open->draft_ns, pause_ms))
		drop_draft(open);
}

static void expire_draft(struct work_struct *work)
{
	struct rtu_shared *open = container_of(work, struct rtu_shared, expiry.work);

	mutex_lock(&open->draft_lock);
	drop_old_draft(open, PAUSE_MS);
	mutex_unlock(&open->draft_lock);
}

void rtu_gather_init(struct rtu_shared *open)
{
	mutex_init(&open->draft_lock);
	INIT_DELAYED_WORK(&open->expiry, expire_draft);
}

/* TCOFLUSH */
void rtu_gather_flush(struct rtu_shared *open)
{
	mutex_lock(&open->draft_lock);
	if (!rtu_draft_is_padding(&open->draft))
		drop_draft(open);
	mutex_unlock(&open->draft_lock);

	rtu_inbox_lock(&open->inbox);
	rtu_submit_flush_locked(open);
	rtu_inbox_unlock(&open->inbox);
}

void rtu_gather_end(struct rtu_shared *open)
{
	cancel_delayed_work_sync(&open->expiry);
	drop_draft(open);
}

/* A frame of unknown length passes its CRC before a last 00, and has been sent without. */
static bool is_last_00_locked(struct rtu_shared *open)
{
	const struct rtu_bus *bus = &open->inbox.link->bus;

	/* Every standard read has a known length. */
	if (open->node->info.profile.access == RTU_ACCESS_READ)
		return false;
	return open->draft.len == 1 && bus->out.valid &&
	       rtu_bus_continues(bus, &open->inbox.client, open->draft.byte, 1);
}

/* Takes a piece of @size bytes into the draft, and says whether that is now to be sent. */
static int add_piece(struct rtu_shared *open, const char __user *buf, size_t size, bool *whole)
{
	struct rtu_draft *draft = &open->draft;
	struct rtu_link *link;

	drop_old_draft(open, READ_ONCE(open->looked) ? LOOKED_PAUSE_MS : PAUSE_MS);
	WRITE_ONCE(open->looked, false);
	open->draft_ns = ktime_get_ns();
	if (size <= RTU_LONG_FRAME_MAX && copy_from_user(draft->byte + draft->len, buf, size))
		return -EFAULT;

	link = rtu_inbox_lock(&open->inbox);
	draft->kind = rtu_profile_serves(&open->node->info.profile) ? RTU_REPLY : RTU_REQUEST;
	if (size > RTU_LONG_FRAME_MAX) {
		rtu_link_counters(link)->tx_invalid += draft->len + size;
		draft->len = 0;
		if (draft->kind == RTU_REQUEST)
			rtu_submit_abandon_locked(open);
		rtu_link_update_locked(link);
	} else {
		rtu_link_counters(link)->tx_invalid += rtu_draft_add(draft, rtu_link_settings(link),
								     size);
		*whole = is_last_00_locked(open) ||
			 rtu_draft_is_whole(draft, rtu_link_settings(link), size);
	}
	rtu_inbox_unlock(&open->inbox);
	return 0;
}

/* After a signal the last piece is written again, so the earlier ones must be there. */
static void restore_draft(struct rtu_shared *open, const u8 *bytes, size_t len, size_t apart)
{
	mutex_lock(&open->draft_lock);
	if (!open->draft.len) {
		memcpy(open->draft.byte, bytes, len);
		open->draft.len = len;
		open->draft.apart = apart;
		open->draft_ns = ktime_get_ns();
	}
	mutex_unlock(&open->draft_lock);
}

/*
 * Sends the draft, whose last piece has @size bytes, and releases its lock. Another
 * thread may then write the request that replaces this one.
 */
static ssize_t send_draft(struct rtu_shared *open, struct file *file, size_t size)
{
	size_t len = open->draft.len, apart = open->draft.apart, earlier = len - size, done = 0;
	u8 *bytes = kmemdup(open->draft.byte, len, GFP_KERNEL_ACCOUNT);
	int err;

	open->draft.len = bytes ? 0 : earlier;
	mutex_unlock(&open->draft_lock);
	if (!bytes)
		return -ENOMEM;

	down_read(&open->node->binding);
	rtu_inbox_lock(&open->inbox);
	err = rtu_submit_locked(open, file, bytes, len, apart, &done);
	rtu_inbox_unlock(&open->inbox);
	up_read(&open->node->binding);

	if ((err == -ERESTARTSYS || err == -ERESTARTNOINTR) && done < earlier)
		restore_draft(open, bytes + done, earlier - done, done ? 0 : apart);
	kfree(bytes);
	if (!err)
		return size;
	return done > earlier ? done - earlier : err;
}

static int check_writable(struct rtu_shared *open, struct file *file)
{
	int err = 0;

	rtu_inbox_lock(&open->inbox);
	if (open->node->removed)
		err = -ENODEV;
	else if (open->queued >= RTU_QUEUED_MAX && file->f_flags & O_NONBLOCK)
		err = -EAGAIN;
	rtu_inbox_unlock(&open->inbox);
	return err;
}

/*
 * Most programs' timeouts start when this returns, so unless it queues, it waits for
 * the bus in spite of O_NONBLOCK.
 */
ssize_t rtu_shared_write(struct file *file, const char __user *buf, size_t size, loff_t *pos)
{
	struct rtu_shared *open = file->private_data;
	int err = check_writable(open, file);
	bool whole = false;

	if (err || !size)
		return err;

	mutex_lock(&open->draft_lock);
	err = add_piece(open, buf, size, &whole);
	if (whole)
		return send_draft(open, file, size);
	if (open->draft.len)
		mod_delayed_work(system_percpu_wq, &open->expiry, msecs_to_jiffies(PAUSE_MS) + 2);
	mutex_unlock(&open->draft_lock);
	return err ?: size;
}
