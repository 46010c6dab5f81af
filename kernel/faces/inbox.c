// SPDX-License-Identifier: GPL-2.0
/*
 * The frames that wait for a program that reads bytes.
 *
 * Programs take it as fatal if poll() or FIONREAD promises bytes that read()
 * then lacks. So a frame that has been announced, or partly read, moves out of
 * the queue to the front. There no newer frame displaces it, and it does not
 * expire while the process that knows of it lives.
 *
 * Many a timeout covers only a reply's first byte, which we hold back until the
 * last is checked. So when its time is up, a reader whose reply is arriving is
 * promised it, and its read() waits for the outcome. If the reply is damaged, the
 * promise is kept with an exception. An event loop must not wait, and gets no promise.
 */
#include <linux/pid.h>
#include <linux/sched/signal.h>
#include <linux/uaccess.h>

#include "../bus/piece.h"
#include "../link/tty_core.h"
#include "inbox.h"

int rtu_inbox_init(struct rtu_inbox *inbox, unsigned int bytes, wait_queue_head_t *wait,
		   struct fasync_struct **fasync)
{
	inbox->wait = wait;
	inbox->fasync = fasync;
	return rtu_queue_init(&inbox->queue, bytes);
}

void rtu_inbox_free(struct rtu_inbox *inbox)
{
	put_pid(inbox->owner);
	rtu_program_forget(&inbox->program);
	rtu_queue_free(&inbox->queue);
}

/* Takes the lock of the inbox's link, which may be another by the time that it is had. */
struct rtu_link *rtu_inbox_lock(struct rtu_inbox *inbox)
	__acquires(&inbox->link->lock)
{
	struct rtu_link *link;

	rcu_read_lock();
	for (;;) {
		link = READ_ONCE(inbox->link);
		spin_lock_bh(&link->lock);
		if (link == READ_ONCE(inbox->link))
			break;
		spin_unlock_bh(&link->lock);
	}
	rcu_read_unlock();
	return link;
}

void rtu_inbox_unlock(struct rtu_inbox *inbox)
	__releases(&inbox->link->lock)
{
	spin_unlock_bh(&inbox->link->lock);
}

static struct rtu_counters *counters(struct rtu_inbox *inbox)
{
	return rtu_link_counters(inbox->link);
}

static unsigned int unread(const struct rtu_inbox *inbox)
{
	return inbox->front.len - inbox->taken;
}

/* Whether the last request on the bus is the program's, and is unanswered. */
static bool awaiting(const struct rtu_inbox *inbox)
{
	return rtu_bus_unanswered(&inbox->link->bus, &inbox->client);
}

static bool arriving(const struct rtu_inbox *inbox)
{
	return rtu_bus_arriving(&inbox->link->bus, &inbox->client);
}

/* Whether a reader counts on the reply that is arriving. */
static bool promised(const struct rtu_inbox *inbox)
{
	return inbox->link->bus.watcher == &inbox->client;
}

static void make_promise(struct rtu_inbox *inbox)
{
	inbox->link->bus.watcher = &inbox->client;
}

static void wake(struct rtu_inbox *inbox)
{
	wake_up_interruptible_poll(inbox->wait, EPOLLIN | EPOLLRDNORM);
}

static void drop_front(struct rtu_inbox *inbox, u64 *counter)
{
	if (inbox->reading) {
		inbox->doomed = counter;
	} else if (unread(inbox)) {
		inbox->taken = inbox->front.len;
		++*counter;
	}
}

/* Drops queued frames that came before @ns, up to the first that has a flag of @spared. */
static void drop_before(struct rtu_inbox *inbox, u64 ns, u32 spared, u64 *counter)
{
	struct rtu_frame oldest;

	while (rtu_queue_peek(&inbox->queue, &oldest) && oldest.end_ns <= ns &&
	       !(oldest.flags & spared))
		*counter += rtu_queue_drop(&inbox->queue);
}

static bool orphaned(const struct rtu_inbox *inbox)
{
	return unread(inbox) && !rtu_process_lives(inbox->owner);
}

/* As a rule nothing is queued, and the frame in front is being read. */
static bool can_age(struct rtu_inbox *inbox)
{
	return !rtu_queue_empty(&inbox->queue) || orphaned(inbox);
}

/* A private reply is dropped by the next request, and needs no age. */
static void expire(struct rtu_inbox *inbox, u32 spared)
{
	u64 age_ns = rtu_after_ms(0, inbox->link->bus.framer.settings.max_age_ms);
	u64 now_ns;

	if (!inbox->tty || !age_ns)
		return;

	now_ns = ktime_get_ns();
	if (orphaned(inbox) && now_ns - inbox->front.end_ns > age_ns)
		drop_front(inbox, &counters(inbox)->expired);
	if (now_ns > age_ns)
		drop_before(inbox, now_ns - age_ns, spared, &counters(inbox)->expired);
}

/* A reply does not age until its program has gone on, or away. */
void rtu_inbox_expire_locked(struct rtu_inbox *inbox)
{
	lockdep_assert_held(&inbox->link->lock);
	if (can_age(inbox))
		expire(inbox, rtu_process_lives(inbox->program.process) ? RTU_INBOX_ASKED : 0);
}

/* Notes that the tty would be closed now, if it were not held for us. */
void rtu_inbox_note_opens_locked(struct rtu_inbox *inbox)
{
	lockdep_assert_held(&inbox->link->lock);
	if (inbox->tty && rtu_tty_opens(inbox->tty) <= 1)
		inbox->closed_ns = ktime_get_ns();
}

/*
 * A closed tty keeps nothing. But the one open may be a program that attached
 * us itself, so frames are only dropped when a further open comes for them.
 */
static void drop_unattended(struct rtu_inbox *inbox, u32 spared)
{
	u64 *counter = &counters(inbox)->unattended;

	if (!inbox->closed_ns)
		return;
	if (rtu_tty_opens(inbox->tty) <= 1) {
		inbox->closed_ns = 0;
		return;
	}
	if (inbox->front.end_ns <= inbox->closed_ns && !(inbox->front.flags & spared))
		drop_front(inbox, counter);
	drop_before(inbox, inbox->closed_ns, spared, counter);
}

void rtu_inbox_add_locked(struct rtu_inbox *inbox, const struct rtu_frame *frame, u32 marks)
{
	struct rtu_frame entry = *frame;

	/* It had all arrived by the flush, and was only waiting for silence. */
	if (frame->end_ns < inbox->flushed_ns) {
		counters(inbox)->flushed++;
		return;
	}
	if (inbox->drops_replies && frame->flags & RTU_FLAG_REPLY) {
		counters(inbox)->stale++;
		return;
	}

	/* Its age counts from when it could first be read. */
	entry.end_ns = ktime_get_ns();
	/* A reply is kept for a program that is yet to look, be it a shell's next command. */
	entry.flags |= inbox->program.missed ? marks & ~RTU_INBOX_ASKED : marks;
	rtu_inbox_note_opens_locked(inbox);
	rtu_inbox_expire_locked(inbox);
	counters(inbox)->queue_full += rtu_queue_push(&inbox->queue, &entry);
	if (promised(inbox))
		inbox->link->bus.watcher = NULL;
	wake(inbox);
	kill_fasync(inbox->fasync, SIGIO, POLL_IN);
}

/* Drops everything unread, and adds the number of frames to @counter. */
static void discard(struct rtu_inbox *inbox, u64 *counter)
{
	rtu_inbox_expire_locked(inbox);
	drop_front(inbox, counter);
	drop_before(inbox, RTU_NEVER, 0, counter);
}

/* Whether a frame waits of which nothing has been read. */
bool rtu_inbox_has_frame_locked(struct rtu_inbox *inbox)
{
	lockdep_assert_held(&inbox->link->lock);
	return !rtu_queue_empty(&inbox->queue) || (unread(inbox) && !inbox->taken);
}

/*
 * The program is about to write to @file: does it want none of the replies to its earlier
 * requests? An epoll set waits without looking, so there only time shows a wait in vain.
 * Node's loop also reads while its write() waits, and must not find the late reply then.
 */
bool rtu_inbox_moved_on_locked(struct rtu_inbox *inbox, struct file *file)
{
	lockdep_assert_held(&inbox->link->lock);
	if (rtu_file_in_epoll(file) && !rtu_inbox_has_frame_locked(inbox) &&
	    rtu_program_is_overdue(&inbox->program)) {
		rtu_program_timed_out(&inbox->program);
		inbox->drops_replies = true;
	}
	return rtu_program_moved_on(&inbox->program,
				    inbox->closed_ns && rtu_tty_opens(inbox->tty) > 1);
}

/* The process @writer begins a frame: drops what must not be taken for the reply to it. */
void rtu_inbox_renew_locked(struct rtu_inbox *inbox, struct pid *writer, bool moved_on)
{
	lockdep_assert_held(&inbox->link->lock);
	inbox->told = false;
	inbox->drops_replies = false;
	if (can_age(inbox))
		expire(inbox, 0);
	drop_unattended(inbox, 0);
	inbox->closed_ns = 0;
	/* Another program has left half a frame behind. */
	if (inbox->taken && !inbox->reading && inbox->owner != writer)
		drop_front(inbox, &counters(inbox)->stale);
	if (moved_on)
		discard(inbox, &counters(inbox)->stale);
}

void rtu_inbox_flush_locked(struct rtu_inbox *inbox)
{
	lockdep_assert_held(&inbox->link->lock);
	inbox->flushed_ns = ktime_get_ns();
	inbox->told = false;
	discard(inbox, &counters(inbox)->flushed);
	if (!awaiting(inbox))
		inbox->program.owed = 0;
	else if (inbox->program.missed)
		rtu_device_time_out(inbox->link->bus.exchange.device);
}

/* The bus's hook: a promise has come to nothing. */
void rtu_inbox_disappointed(struct rtu_client *client)
{
	wake(rtu_inbox_of(client));
}

/* poll() has said readable, and the reply has come to nothing. Answers as a gateway does. */
static void keep_promise(struct rtu_inbox *inbox)
{
	inbox->front = (struct rtu_frame) {
		.end_ns = ktime_get_ns(),
		.len = rtu_make_exception(inbox->data, inbox->program.header,
					  EXCEPTION_NO_RESPONSE),
	};
	inbox->taken = 0;
	inbox->program.impatient = true;

	rtu_bus_disown(&inbox->link->bus, &inbox->client, inbox->front.end_ns);
	rtu_link_update_locked(inbox->link);
}

/* Says how many bytes the caller's next read() can have, and keeps them for it. */
static int announce(struct rtu_inbox *inbox)
{
	/* A read that is under way wakes the others when it ends. */
	if (inbox->reading)
		return 0;

	rtu_inbox_expire_locked(inbox);
	drop_unattended(inbox, RTU_INBOX_ASKED);
	if (!unread(inbox) && rtu_queue_pop(&inbox->queue, &inbox->front, inbox->data))
		inbox->taken = 0;
	if (!unread(inbox) && inbox->told && !promised(inbox))
		keep_promise(inbox);
	if (unread(inbox))
		inbox->told = false;
	rtu_program_looked(&inbox->program, unread(inbox));

	if (unread(inbox))
		rtu_hold_pid(&inbox->owner, task_tgid(current));
	return unread(inbox);
}

/*
 * A blocking loop that waits for the port alone counts its vain waits, as a rule.
 * Any other loop has more to do than to wait in read().
 */
static bool must_not_stall(struct rtu_inbox *inbox, struct file *file, poll_table *wait)
{
	if (!rtu_program_is_loop(&inbox->program))
		return false;
	return file->f_flags & O_NONBLOCK || !rtu_polls_file_alone(file, inbox->wait, wait);
}

/* select() or poll() has found no frame. Says whether it is promised one. */
static bool promise(struct rtu_inbox *inbox, struct file *file, poll_table *wait)
{
	bool last_look = !wait || !wait->_qproc;

	if (inbox->told)
		return true;
	rtu_program_polled(&inbox->program, last_look);
	if (!last_look || signal_pending(current) || !arriving(inbox))
		return false;
	if (must_not_stall(inbox, file, wait)) {
		inbox->program.refused = true;
		return false;
	}
	make_promise(inbox);
	inbox->told = true;
	return true;
}

__poll_t rtu_inbox_poll(struct rtu_inbox *inbox, struct file *file, poll_table *wait)
{
	bool readable;

	poll_wait(file, inbox->wait, wait);
	if (!(poll_requested_events(wait) & (EPOLLIN | EPOLLRDNORM)))
		return 0;

	rtu_inbox_lock(inbox);
	readable = announce(inbox);
	if (!readable && !rtu_file_in_epoll(file))
		readable = promise(inbox, file, wait);
	rtu_inbox_unlock(inbox);
	return readable ? EPOLLIN | EPOLLRDNORM : 0;
}

/* What a reader that finds nothing returns because the line is going; 1 if it is not. */
static int ending(struct rtu_inbox *inbox, struct file *file)
{
	struct tty_struct *tty = inbox->tty;

	if (!tty)
		return inbox->hung_up ? -ENODEV : 1;
	if (test_bit(TTY_OTHER_CLOSED, &tty->flags))
		return -EIO;
	if (rtu_tty_hanging_up(tty, file))
		return 0;
	return rtu_tty_leaving(tty, file) ? -EAGAIN : 1;
}

/* Sleeps for at most @timeout, or if none is left until a wake-up. Returns what is left. */
static long doze(struct rtu_inbox *inbox, struct wait_queue_entry *wait, long timeout)
{
	long left;

	rtu_inbox_unlock(inbox);
	left = wait_woken(wait, TASK_INTERRUPTIBLE, timeout ?: MAX_SCHEDULE_TIMEOUT);
	rtu_inbox_lock(inbox);
	return timeout ? left : 0;
}

/* A reader that does not wait would find this reply whole on N_TTY. epoll will tell of it. */
static bool all_there(struct rtu_inbox *inbox, struct file *file)
{
	return rtu_framer_settling(&inbox->link->bus.framer) && !(file && rtu_file_in_epoll(file));
}

/*
 * Waits for a frame for @timeout, and beyond it for one that is promised.
 * Returns the bytes to be had, 0 or an error.
 */
static int wait_for_frame(struct rtu_inbox *inbox, struct file *file, long timeout, bool nonblock)
{
	DEFINE_WAIT_FUNC(wait, woken_wake_function);
	bool timed = timeout && !nonblock;
	int ret;

	add_wait_queue(inbox->wait, &wait);
	while (!(ret = announce(inbox))) {
		ret = ending(inbox, file);
		if (ret <= 0)
			break;
		if (arriving(inbox) && (timed ? !timeout : all_there(inbox, file)))
			make_promise(inbox);
		if (!promised(inbox) && (nonblock || !timeout)) {
			if (timed)
				rtu_program_timed_out(&inbox->program);
			ret = nonblock && timeout ? -EAGAIN : 0;
			break;
		}
		if (signal_pending(current)) {
			/* Who did not ask to wait expects no EINTR. */
			ret = timed ? -ERESTARTSYS : -ERESTARTNOINTR;
			break;
		}

		timeout = doze(inbox, &wait, timeout);
	}
	remove_wait_queue(inbox->wait, &wait);
	return ret;
}

/* FIONREAD */
int rtu_inbox_count(struct rtu_inbox *inbox, int __user *arg)
{
	int count;

	rtu_inbox_lock(inbox);
	count = wait_for_frame(inbox, NULL, 0, true);
	rtu_inbox_unlock(inbox);
	return count == -ERESTARTNOINTR ? count : put_user(max(count, 0), arg);
}

struct rtu_pace rtu_inbox_pace(const struct ktermios *termios)
{
	if (termios->c_lflag & ICANON)
		return (struct rtu_pace) { .min = 1 };
	return (struct rtu_pace) {
		.min = termios->c_cc[VMIN],
		.time = msecs_to_jiffies(100 * termios->c_cc[VTIME]),
	};
}

/*
 * No frame is held back to fill VMIN, but for an echo: its reader has counted the
 * reply in, which is waited for and joined to it.
 */
static void join_reply(struct rtu_inbox *inbox, struct file *file, long timeout)
{
	DEFINE_WAIT_FUNC(wait, woken_wake_function);
	struct rtu_frame reply;

	inbox->reading = true;
	add_wait_queue(inbox->wait, &wait);
	while (rtu_queue_empty(&inbox->queue) && awaiting(inbox) && ending(inbox, file) > 0 &&
	       !signal_pending(current)) {
		if (!timeout && !arriving(inbox))
			break;
		if (!timeout)
			make_promise(inbox);
		timeout = doze(inbox, &wait, timeout);
	}
	remove_wait_queue(inbox->wait, &wait);

	inbox->front.flags &= ~RTU_INBOX_ECHO;
	if (!inbox->doomed && rtu_queue_peek(&inbox->queue, &reply) &&
	    inbox->front.len + reply.len <= sizeof(inbox->data)) {
		rtu_queue_pop(&inbox->queue, &reply, inbox->data + inbox->front.len);
		inbox->front.len += reply.len;
	}
}

static size_t take(struct rtu_inbox *inbox, u8 *buf, size_t size, void **cookie)
{
	size_t count = min_t(size_t, size, unread(inbox));

	if (!inbox->taken)
		rtu_program_read(&inbox->program);
	memcpy(buf, inbox->data + inbox->taken, count);
	inbox->taken += count;

	*cookie = count && unread(inbox) ? inbox : NULL;
	if (*cookie) {
		inbox->reading = true;
	} else if (inbox->reading) {
		inbox->reading = false;
		if (inbox->doomed)
			drop_front(inbox, inbox->doomed);
		inbox->doomed = NULL;
		if (unread(inbox) || !rtu_queue_empty(&inbox->queue))
			wake(inbox);
	}
	return count;
}

/*
 * One piece of a read(). As the tty core does, the caller calls again for as
 * long as @cookie is set, with a @size of 0 once the user's buffer is full.
 */
ssize_t rtu_inbox_read(struct rtu_inbox *inbox, struct file *file, struct rtu_pace pace, u8 *buf,
		       size_t size, void **cookie)
{
	long timeout = pace.min ? MAX_SCHEDULE_TIMEOUT : pace.time;
	bool nonblock = file->f_flags & O_NONBLOCK;
	ssize_t ret = 1;

	if (!size && !*cookie)
		return 0;

	rtu_inbox_lock(inbox);
	if (!*cookie) {
		/* A reader that poll() has told of a frame expects no wait, and so no EINTR. */
		ret = announce(inbox) ?:
		      wait_for_frame(inbox, file, timeout, nonblock || inbox->told);
		if (ret > 0 && inbox->front.flags & RTU_INBOX_ECHO && !nonblock &&
		    ret < min_t(size_t, pace.min, size))
			join_reply(inbox, file, pace.time ?: MAX_SCHEDULE_TIMEOUT);
	}
	if (ret > 0)
		ret = take(inbox, buf, size, cookie);
	rtu_inbox_unlock(inbox);
	return ret;
}
