// SPDX-License-Identifier: GPL-2.0
/*
 * The step function, which gives the driver what the bus says is due.
 *
 * The writer of the next request steps for itself, which saves a wake-up. A work
 * item steps if that writer is late or not waiting, and makes the calls that sleep.
 * So a writer without CPU delays nobody else.
 *
 * Drivers do not say when a byte has left. That time is reckoned from the baud
 * rate, and checked with the driver when nothing else has confirmed it.
 */
#include <linux/math64.h>
#include <linux/sched.h>

#include "link.h"
#include "tty_core.h"

/* How long a writer has to step once it is woken. */
#define WRITER_GRACE_NS	NSEC_PER_MSEC

/* The least time between two questions to the driver. */
#define POLL_MIN_NS	(200 * NSEC_PER_USEC)

/* A lag below this is what asking the driver costs, and is not worth following. */
#define LAG_MIN_NS	(5 * NSEC_PER_MSEC)

/* The most that RS-485 drivers wait between raising RTS and sending. */
#define LAG_MAX_NS	(100 * NSEC_PER_MSEC)

/* A frame that leaves this late was held up by flow control, and not by a slow USB link. */
#define HELD_UP_NS	(2 * LAG_MAX_NS)

enum job { JOB_FEED, JOB_DRAIN, JOB_LINE, JOB_START };

static u64 char_ns(const struct rtu_link *link)
{
	return link->bus.framer.timing.char_ns;
}

/* On a half-duplex line, hearing anything since our last frame shows that it has left. */
static bool may_be_in_fifo(const struct rtu_link *link)
{
	return link->tty->ops->wait_until_sent && !link->tx.drained &&
	       link->bus.framer.last_ns < link->bus.sent_ns;
}

/* Says which job is next, and returns when; or RTU_NEVER. */
static u64 next_job(struct rtu_link *link, enum job *job)
{
	const struct rtu_transmitter *tx = &link->tx;
	const struct rtu_bus *bus = &link->bus;
	u64 due_ns = 0;

	*job = tx->stage == RTU_STAGE_FEEDING ? JOB_FEED : JOB_DRAIN;
	if (tx->stage == RTU_STAGE_SENT) {
		if (!bus->turns.next) {
			*job = JOB_LINE;
			if (!rtu_bus_is_lent(bus) || rtu_link_down_locked(link))
				return RTU_NEVER;
			return rtu_bus_return_ns(bus);
		}
		due_ns = rtu_bus_due_ns(bus, bus->framer.settings.untuned ? 0 :
					     link->fifo.silence_ns);
		if (!due_ns || !may_be_in_fifo(link))
			*job = JOB_START;
		if (due_ns && *job == JOB_START && !rtu_bus_line_suits(bus, bus->turns.next))
			*job = JOB_LINE;
	}
	if (*job == JOB_DRAIN)
		due_ns = rtu_bus_surely_sent_ns(bus);
	return max(due_ns, tx->retry_ns);
}

/* Whose writer can do @job, or NULL if that is for the work item. */
static struct rtu_request *doer(const struct rtu_link *link, enum job job)
{
	struct rtu_request *request = NULL;

	if (job == JOB_FEED)
		request = link->bus.sending;
	else if (job == JOB_START)
		request = link->bus.turns.next;
	return request && rtu_sender_of(request)->task ? request : NULL;
}

/* Wakes whoever is to do the job that is due. Returns when to call this again. */
u64 rtu_transmit_schedule_locked(struct rtu_link *link)
{
	struct rtu_transmitter *tx = &link->tx;
	struct rtu_request *request;
	u64 now_ns, due_ns;
	enum job job;

	lockdep_assert_held(&link->lock);
	due_ns = tx->stepping ? RTU_NEVER : next_job(link, &job);
	now_ns = link->bus.now_ns;
	if (due_ns > now_ns) {
		tx->called_ns = 0;
		return due_ns;
	}

	request = doer(link, job);
	if (request && !tx->called_ns) {
		tx->called_ns = now_ns;
		wake_up_process(rtu_sender_of(request)->task);
	}
	if (request && now_ns < tx->called_ns + WRITER_GRACE_NS)
		return tx->called_ns + WRITER_GRACE_NS;
	queue_work(system_highpri_wq, &tx->work);
	return RTU_NEVER;
}

static void retry_soon(struct rtu_link *link)
{
	link->tx.retry_ns = ktime_get_ns() + max_t(u64, char_ns(link), POLL_MIN_NS);
}

/* Throws away what the driver has failed to send, lest it go out at some later time. */
static bool flush_driver(struct rtu_link *link)
	__must_hold(&link->lock)
{
	bool stuck;

	spin_unlock_bh(&link->lock);
	stuck = tty_chars_in_buffer(link->tty);
	if (stuck)
		tty_driver_flush_buffer(link->tty);
	spin_lock_bh(&link->lock);
	return stuck;
}

static void frame_is_sent(struct rtu_link *link, u64 lag_ns)
{
	link->tx.stage = RTU_STAGE_SENT;
	rtu_bus_sent(&link->bus, lag_ns, ktime_get_ns());
}

static void stalled(struct rtu_link *link)
{
	struct rtu_transmitter *tx = &link->tx;

	tx->stall_ns = 0;
	/* Output that is stopped may stay so for as long as it keeps nobody waiting. */
	if (tx->stage == RTU_STAGE_HELD_UP && !link->bus.turns.count) {
		frame_is_sent(link, 0);
		return;
	}
	flush_driver(link);
	tx->stage = RTU_STAGE_SENT;
	rtu_bus_stalled(&link->bus, ktime_get_ns());
}

/* The driver has made no progress. It is asked again, until it counts as stalled. */
static void wait_for_driver(struct rtu_link *link)
{
	struct rtu_transmitter *tx = &link->tx;
	u64 now_ns = ktime_get_ns();

	if (!tx->stall_ns)
		tx->stall_ns = rtu_bus_give_up_ns(&link->bus, now_ns);
	if (now_ns > tx->stall_ns)
		stalled(link);
	else
		retry_soon(link);
}

static void held_up(struct rtu_link *link)
{
	if (link->tx.stage == RTU_STAGE_SENT)
		link->tx.stage = RTU_STAGE_HELD_UP;
	rtu_bus_held_up(&link->bus, ktime_get_ns());
}

/* Whether the driver's buffer is empty, and has room for @len bytes. */
static bool driver_is_ready(struct rtu_link *link, unsigned int len)
	__must_hold(&link->lock)
{
	struct rtu_transmitter *tx = &link->tx;
	unsigned int queued, room;

	spin_unlock_bh(&link->lock);
	queued = tty_chars_in_buffer(link->tty);
	room = tty_write_room(link->tty);
	spin_lock_bh(&link->lock);
	if (rtu_link_down_locked(link))
		return false;

	tx->room = max(tx->room, room);
	if (!queued && (!len || (room && room >= min(len, tx->room))))
		return true;
	if (queued)
		held_up(link);
	wait_for_driver(link);
	return false;
}

/*
 * Waits out what a FIFO still holds because of flow control or an RS-485 delay.
 * Asking a USB adapter may itself take long, so only a timeout shows a stall.
 */
static bool fifo_empties(struct rtu_link *link)
	__must_hold(&link->lock)
{
	unsigned long expiry = jiffies + HZ;
	u64 start_ns = ktime_get_ns(), end_ns;

	spin_unlock_bh(&link->lock);
	link->tty->ops->wait_until_sent(link->tty, HZ);
	end_ns = ktime_get_ns();
	spin_lock_bh(&link->lock);
	if (rtu_link_down_locked(link))
		return false;

	if (end_ns - start_ns > HELD_UP_NS)
		held_up(link);
	else if (end_ns - start_ns > char_ns(link) / 8)
		rtu_bus_occupy(&link->bus, end_ns);
	if (time_before(jiffies, expiry))
		return true;
	stalled(link);
	return false;
}

/* Makes sure that our last frame has left the wire. */
static void drain(struct rtu_link *link)
{
	struct rtu_transmitter *tx = &link->tx;

	if (!driver_is_ready(link, 0) || (may_be_in_fifo(link) && !fifo_empties(link)))
		return;
	tx->drained = true;
	tx->stall_ns = 0;
	if (tx->stage == RTU_STAGE_MEASURING) {
		tx->lag_known = true;
		tx->lag_ns = min_t(u64, link->bus.sent_ns - tx->reckoned_ns, LAG_MAX_NS);
		if (tx->lag_ns < LAG_MIN_NS)
			tx->lag_ns = 0;
	}
	if (tx->stage != RTU_STAGE_SENT)
		frame_is_sent(link, 0);
}

/*
 * An RS-485 driver may wait before it sends, and tells us nothing of it. That would
 * shorten a timeout. Asking costs a wake-up, and on USB a transfer, so it is done
 * only when in doubt.
 */
static bool lag_needs_measuring(const struct rtu_link *link)
{
	return link->bus.out.policy & RTU_TIMED && link->tty->ops->wait_until_sent &&
	       (!link->tx.lag_known || link->tx.lag_ns);
}

/* Only a driver whose buffer is smaller than the frame needs a second go. */
static void feed(struct rtu_link *link)
	__must_hold(&link->lock)
{
	struct rtu_transmitter *tx = &link->tx;
	struct rtu_bus *bus = &link->bus;
	ssize_t taken;

	spin_unlock_bh(&link->lock);
	taken = link->tty->ops->write(link->tty, tx->unfed, tx->unfed_len);
	spin_lock_bh(&link->lock);

	if (taken > 0) {
		taken = min_t(size_t, taken, tx->unfed_len);
		tx->unfed += taken;
		tx->unfed_len -= taken;
		tx->stall_ns = 0;
		tx->drained = false;
		bus->framer.counters.tx_bytes += taken;
		bus->sent_ns = max(bus->sent_ns, ktime_get_ns()) + taken * char_ns(link);
		tx->reckoned_ns = bus->sent_ns;
	}
	if (rtu_link_down_locked(link))
		return;
	if (taken < 0)
		stalled(link);
	else if (tx->unfed_len)
		wait_for_driver(link);
	else if (lag_needs_measuring(link))
		tx->stage = RTU_STAGE_MEASURING;
	else
		frame_is_sent(link, tx->lag_ns);
}

/* Whether the line is as silent as it seems. */
static bool nothing_is_hidden(struct rtu_link *link)
{
	/* The tty core is sending a break, which needs silence after it too. */
	if (!link->tty_writers && rtu_tty_write_locked(link->tty))
		rtu_bus_occupy(&link->bus, ktime_get_ns());
	else if (rtu_tty_input_pending(link->tty))
		retry_soon(link);
	else
		return true;
	return false;
}

static void start(struct rtu_link *link)
{
	struct rtu_transmitter *tx = &link->tx;
	struct rtu_bus *bus = &link->bus;
	u64 now_ns;
	enum job job;

	if (rtu_bus_due_ns(bus, 0) &&
	    !(driver_is_ready(link, bus->turns.next->len) && nothing_is_hidden(link)))
		return;
	/* The lock has been dropped. */
	now_ns = ktime_get_ns();
	if (next_job(link, &job) > now_ns || job != JOB_START)
		return;

	tx->unfed = rtu_bus_start(bus, now_ns);
	if (!tx->unfed)
		return;
	tx->unfed_len = bus->sending->len;
	tx->stage = RTU_STAGE_FEEDING;
	feed(link);
}

static void change_line(struct rtu_link *link)
{
	rtu_line_change_locked(link);
	link->tx.drained = true;
}

static void end_step(struct rtu_link *link)
{
	link->tx.stepping = false;
	link->tx.called_ns = 0;
	if (rtu_link_down_locked(link)) {
		link->tx.stage = RTU_STAGE_SENT;
		rtu_bus_fail_all(&link->bus, -ENODEV, ktime_get_ns());
		wake_up(&link->gone_wait);
	}
	rtu_link_update_locked(link);
}

/* Does the job that is due: for the work item any, and for a writer only its @own. */
void rtu_transmit_step_locked(struct rtu_link *link, const struct rtu_request *own)
{
	enum job job;

	lockdep_assert_held(&link->lock);
	if (link->tx.stepping)
		return;
	link->tx.stepping = true;
	if (!rtu_link_down_locked(link) && next_job(link, &job) <= ktime_get_ns() &&
	    (!own || own == doer(link, job))) {
		if (job == JOB_FEED)
			feed(link);
		else if (job == JOB_DRAIN)
			drain(link);
		else if (job == JOB_LINE)
			change_line(link);
		else
			start(link);
	}
	end_step(link);
}

static void step_as_worker(struct work_struct *work)
{
	struct rtu_link *link = container_of(work, struct rtu_link, tx.work);

	spin_lock_bh(&link->lock);
	rtu_transmit_step_locked(link, NULL);
	spin_unlock_bh(&link->lock);
}

void rtu_transmit_init(struct rtu_transmitter *tx)
{
	INIT_WORK(&tx->work, step_as_worker);
}

/* Our last request has had no reply. Throws it away if it never left, and says so. */
bool rtu_transmit_abandon_locked(struct rtu_link *link)
{
	bool stuck;

	lockdep_assert_held(&link->lock);
	link->tx.lag_known = false;
	if (link->tx.stepping || rtu_link_down_locked(link))
		return false;
	link->tx.stepping = true;
	stuck = flush_driver(link);
	if (stuck) {
		link->bus.framer.counters.tx_stalled++;
		rtu_echo_unsent(&link->bus.framer);
	}
	end_step(link);
	return stuck;
}
