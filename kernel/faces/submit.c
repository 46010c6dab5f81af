// SPDX-License-Identifier: GPL-2.0
/*
 * Takes the whole frames that a shared node's client has written past the node's profile
 * to the bus. A write() waits until the driver has its frame, or leaves it in the queue.
 */
#include <linux/slab.h>

#include "../bus/piece.h"
#include "../link/tty_core.h"
#include "profile.h"
#include "shared.h"

/**
 * struct rtu_writing - a frame that waits for the bus
 * @open: whose it is
 * @node: in that open's list
 * @owner: the table of files of the write() that waits for it; NULL if it is queued
 * @sender: the request
 * @data: its bytes, if it is queued
 */
struct rtu_writing {
	struct rtu_shared *open;
	struct list_head node;
	fl_owner_t owner;
	struct rtu_sender sender;
	u8 data[];
};

static struct rtu_link *link_of(struct rtu_shared *open)
{
	lockdep_assert_held(&open->inbox.link->lock);
	return open->inbox.link;
}

static void count_withdrawn(struct rtu_shared *open)
{
	rtu_link_counters(link_of(open))->withdrawn++;
	open->node->info.withdrawn++;
}

/* Counts a frame that the bus is done with, and gives the error that its write() returns. */
static int conclude(struct rtu_writing *write)
{
	const struct rtu_request *request = &write->sender.request;
	bool is_frame = !rtu_all_strays(request->data, request->len);
	struct rtu_shared *open = write->open;
	struct rtu_shared_node *node = open->node;
	int err = request->error;

	list_del(&write->node);
	open->sent_ns = max(open->sent_ns, request->end_ns);
	/* To the program, a port that is away is a device that does not answer. */
	if (err == -ENODEV && node->info.number && !node->removed) {
		node->info.portless += is_frame;
		return 0;
	}
	if (is_frame && (err == -ESTALE || err == -ECANCELED || err == -EBADF ||
			 (err && !write->owner)))
		count_withdrawn(open);
	return err == -ESTALE ? 0 : err;
}

static void queued_write_done(struct rtu_sender *sender)
{
	struct rtu_writing *write = container_of(sender, struct rtu_writing, sender);
	struct rtu_shared *open = write->open;

	conclude(write);
	open->queued--;
	wake_up_poll(&open->wait, EPOLLOUT | EPOLLWRNORM);
	kfree(write);
}

static void withdraw(struct rtu_writing *write, int error)
{
	rtu_bus_withdraw(&link_of(write->open)->bus, &write->sender.request, error, ktime_get_ns());
}

/* Withdraws the unsent requests that wait in a write() through @owner, or all for NULL. */
void rtu_submit_withdraw_locked(struct rtu_shared *open, fl_owner_t owner, int error)
{
	struct rtu_writing *write, *next;

	list_for_each_entry_safe(write, next, &open->writes, node) {
		const struct rtu_request *request = &write->sender.request;

		if (request->state == RTU_REQUEST_QUEUED && !request->broadcast &&
		    (!owner || write->owner == owner))
			withdraw(write, error);
	}
	rtu_link_update_locked(link_of(open));
}

/* Withdraws broadcasts too. A frame that is being sent goes on. */
void rtu_submit_withdraw_all_locked(struct rtu_shared *open, int error)
{
	struct rtu_writing *write, *next;

	list_for_each_entry_safe(write, next, &open->writes, node) {
		if (write->sender.request.state == RTU_REQUEST_QUEUED)
			withdraw(write, error);
		else if (!write->owner)
			withdraw(write, 0);
	}
	rtu_link_update_locked(link_of(open));
}

/* TCOFLUSH. Right behind a request it is a habit, which the request survives on N_TTY. */
void rtu_submit_flush_locked(struct rtu_shared *open)
{
	u64 recent_ns = ktime_get_ns() - link_of(open)->bus.framer.timing.latency_ns;
	struct rtu_writing *last;

	if (list_empty(&open->writes))
		return;
	last = list_last_entry(&open->writes, struct rtu_writing, node);
	if (!last->owner && last->sender.request.queued_ns < recent_ns)
		rtu_submit_withdraw_locked(open, NULL, -ECANCELED);
}

/* A master has a new request, and wants nothing of the old one. */
void rtu_submit_abandon_locked(struct rtu_shared *open)
{
	rtu_submit_withdraw_locked(open, NULL, -ECANCELED);
	rtu_bus_disown(&link_of(open)->bus, &open->inbox.client, ktime_get_ns());
	rtu_inbox_renew_locked(&open->inbox, task_tgid(current), true);
}

/* TIOCOUTQ */
unsigned int rtu_submit_queued_bytes_locked(struct rtu_shared *open)
{
	struct rtu_writing *write;
	unsigned int bytes = 0;

	list_for_each_entry(write, &open->writes, node)
		if (!write->owner)
			bytes += write->sender.request.len;
	return bytes;
}

/* Whether a write() through @file is not to wait for the bus. */
static bool queues(struct rtu_shared *open, struct file *file)
{
	u8 write = open->node->info.profile.write;

	if (write == RTU_WRITE_AUTO)
		return file->f_flags & O_NONBLOCK && rtu_file_in_epoll(file);
	return write == RTU_WRITE_QUEUE;
}

static int wait_until_sent(struct rtu_shared *open, struct file *file,
			   const struct rtu_request *request)
{
	struct rtu_writing write = {
		.open = open,
		.owner = current->files,
		.sender.request = *request,
	};

	list_add_tail(&write.node, &open->writes);
	write.sender.request.error = rtu_link_write_locked(link_of(open), &write.sender, file);
	return conclude(&write);
}

static int enqueue(struct rtu_shared *open, struct rtu_writing *write,
		   const struct rtu_request *request)
{
	int err;

	*write = (struct rtu_writing) {
		.open = open,
		.sender = { .request = *request, .done = queued_write_done },
	};
	write->sender.request.data = memcpy(write->data, request->data, request->len);
	list_add_tail(&write->node, &open->writes);
	open->queued++;
	err = rtu_link_queue_locked(link_of(open), &write->sender);
	if (err) {
		write->sender.request.error = err;
		queued_write_done(&write->sender);
	}
	return err == -ENODEV ? 0 : err;
}

/* Sends @len bytes that are meant for @address. */
static int send(struct rtu_shared *open, struct file *file, const u8 *bytes, size_t len, u8 address)
{
	const struct rtu_profile *profile = &open->node->info.profile;
	struct rtu_request request = {
		.client = &open->inbox.client,
		.data = bytes,
		.len = len,
		.policy = RTU_PRIVATE | RTU_ODD_REPLY,
		.patience = RTU_WAIT_IF_LIVE,
		.address = address,
	};
	struct rtu_writing *queued = NULL;

	if (open->node->removed)
		return -ENODEV;
	if (rtu_profile_serves(profile)) {
		request.policy = RTU_ANSWER;
		if (rtu_inbox_has_frame_locked(&open->inbox))
			request.policy |= RTU_BEHIND;
	}
	if (rtu_profile_lends_line(profile) && link_of(open)->termios.settable)
		request.line = rtu_serial_line(&open->serial);
	open->entry.account.priority = profile->priority;

	/* Without room or memory it waits, which does no harm but to an event loop. */
	if (queues(open, file) && open->queued < RTU_QUEUED_MAX)
		queued = kmalloc(struct_size(queued, data, len),
				 GFP_NOWAIT | __GFP_ACCOUNT | __GFP_NOWARN);
	return queued ? enqueue(open, queued, &request) : wait_until_sent(open, file, &request);
}

/* Answers a request that the profile keeps off the wire. */
static void refuse(struct rtu_shared *open, const u8 *request, u8 exception)
{
	u8 bytes[MODBUS_EXCEPTION_SIZE];
	struct rtu_frame reply = {
		.end_ns = ktime_get_ns(),
		.len = rtu_make_exception(bytes, request, exception),
		.data = bytes,
	};

	open->node->info.refused++;
	rtu_bus_release(&link_of(open)->bus, &open->inbox.client, reply.end_ns);
	rtu_inbox_add_locked(&open->inbox, &reply, RTU_INBOX_ASKED);
	rtu_link_update_locked(link_of(open));
}

/* The program has given up on all requests but the last, so only broadcasts among those go. */
static int send_requests(struct rtu_shared *open, struct file *file, const u8 *bytes, size_t len,
			 size_t apart, size_t *done)
{
	struct rtu_link *link = link_of(open);
	struct rtu_span frame;
	size_t at, size;
	int err = 0;

	for (at = apart; !err && at < len; at += size) {
		bool padded_apart = at == apart && apart;
		const u8 *request;
		u8 exception;

		size = rtu_first_request(rtu_link_settings(link), bytes + at, len - at) ?: len - at;
		rtu_find_frame(bytes + at, size, RTU_CRC_EITHER, &frame);
		request = bytes + at + frame.start;
		exception = rtu_profile_refusal(&open->node->info.profile, bytes + at, size,
						padded_apart);
		rtu_submit_abandon_locked(open);

		if (padded_apart && !exception) {
			rtu_bus_release(&link->bus, &open->inbox.client, ktime_get_ns());
			err = send(open, file, bytes, apart, request[0]);
			if (err)
				break;
			*done = apart;
		}
		if (exception)
			refuse(open, request, exception);
		else if (at + size < len && !modbus_is_broadcast(request))
			count_withdrawn(open);
		else
			err = send(open, file, bytes + at, size, 0);
		if (!err)
			*done = at + size;
	}
	return err;
}

static int send_reply(struct rtu_shared *open, struct file *file, const u8 *bytes, size_t len)
{
	struct rtu_span frame;

	if (rtu_find_frame(bytes, len, RTU_CRC_EITHER, &frame) &&
	    rtu_set_has(open->node->info.profile.serve, bytes[frame.start]))
		return send(open, file, bytes, len, 0);
	open->node->info.refused++;
	return 0;
}

/*
 * Sends the frames that make up @len @bytes, of which the first @apart are padding.
 * *@done counts the bytes that have been dealt with. The caller also holds the node's
 * binding, as the lock is dropped while a write() waits.
 */
int rtu_submit_locked(struct rtu_shared *open, struct file *file, const u8 *bytes, size_t len,
		      size_t apart, size_t *done)
{
	bool is_last_00 = len < RTU_FRAME_MIN;

	lockdep_assert_held(&open->node->binding);
	if (is_last_00)
		return send(open, file, bytes, len, 0);
	if (rtu_profile_serves(&open->node->info.profile))
		return send_reply(open, file, bytes, len);
	return send_requests(open, file, bytes, len, apart, done);
}
