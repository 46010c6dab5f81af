/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_INBOX_H
#define _RTU_INBOX_H

#include <linux/poll.h>

#include "../link/link.h"
#include "program.h"
#include "queue.h"

/* Marks on a queued frame, beside its RTU_FLAG_*. */
#define RTU_INBOX_ASKED	BIT(31)	/* it came while the program's request was unanswered */
#define RTU_INBOX_ECHO	BIT(30)	/* it may be that request's echo */

/**
 * struct rtu_pace - what termios says of a read()
 * @min: VMIN
 * @time: VTIME, in jiffies
 */
struct rtu_pace {
	unsigned int min;
	long time;
};

/**
 * struct rtu_inbox - the frames that wait for the tty, or for one open of a shared node
 * @link: the link; for a named node it changes, under the locks of the old and the new
 * @hung_up: its shared node has been removed
 * @client: its program, as the bus knows it
 * @tty: the tty, if this is its inbox; else NULL
 * @wait: woken for a frame
 * @fasync: signalled for a frame
 * @queue: the frames that nobody has been told of
 * @front: the next one, once it is announced or partly read
 * @taken: how much of @front is read; all of it if there is none
 * @owner: the process that was last told of @front
 * @reading: a read() is between two pieces of @front
 * @doomed: if not NULL, @front was discarded meanwhile, and this counts it
 * @told: poll() has promised the reply that was arriving, so read() must give something
 * @overheard: another master has asked something since the program last did
 * @drops_replies: an event loop has given up, and its next write() has yet to begin sending
 * @flushed_ns: when it was last flushed
 * @closed_ns: when the tty was last seen with no open but its holder's, or 0
 * @program: what the program wants
 * @data: the bytes of @front
 */
struct rtu_inbox {
	struct rtu_link *link;
	bool hung_up;
	struct rtu_client client;
	struct tty_struct *tty;
	wait_queue_head_t *wait;
	struct fasync_struct **fasync;
	struct rtu_queue queue;
	struct rtu_frame front;
	unsigned int taken;
	struct pid *owner;
	bool reading;
	u64 *doomed;
	bool told;
	bool overheard;
	bool drops_replies;
	u64 flushed_ns;
	u64 closed_ns;
	struct rtu_program program;
	u8 data[RTU_LONG_FRAME_MAX];
};

int rtu_inbox_init(struct rtu_inbox *inbox, unsigned int bytes, wait_queue_head_t *wait,
		   struct fasync_struct **fasync);
void rtu_inbox_free(struct rtu_inbox *inbox);
struct rtu_link *rtu_inbox_lock(struct rtu_inbox *inbox);
void rtu_inbox_unlock(struct rtu_inbox *inbox);

/* For the bus. */
void rtu_inbox_add_locked(struct rtu_inbox *inbox, const struct rtu_frame *frame, u32 marks);
void rtu_inbox_expire_locked(struct rtu_inbox *inbox);
void rtu_inbox_note_opens_locked(struct rtu_inbox *inbox);
void rtu_inbox_disappointed(struct rtu_client *client);
bool rtu_inbox_has_frame_locked(struct rtu_inbox *inbox);
bool rtu_inbox_moved_on_locked(struct rtu_inbox *inbox, struct file *file);
void rtu_inbox_renew_locked(struct rtu_inbox *inbox, struct pid *writer, bool moved_on);

/* For the program. */
void rtu_inbox_flush_locked(struct rtu_inbox *inbox);
__poll_t rtu_inbox_poll(struct rtu_inbox *inbox, struct file *file, poll_table *wait);
int rtu_inbox_count(struct rtu_inbox *inbox, int __user *arg);
struct rtu_pace rtu_inbox_pace(const struct ktermios *termios);
ssize_t rtu_inbox_read(struct rtu_inbox *inbox, struct file *file, struct rtu_pace pace, u8 *buf,
		       size_t size, void **cookie);

static inline struct rtu_inbox *rtu_inbox_of(struct rtu_client *client)
{
	return container_of(client, struct rtu_inbox, client);
}

#endif /* _RTU_INBOX_H */
