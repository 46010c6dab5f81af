// SPDX-License-Identifier: GPL-2.0
/*
 * Getting a frame onto the wire: wait for the driver, wait for silence, and
 * hand it over. A frame that comes in pieces stays open between them, and each
 * further piece goes to the driver at once.
 *
 * Drivers do not say when a byte has left. That time is reckoned from the baud
 * rate, and checked with the driver when nothing else has confirmed it.
 */
#include <linux/math64.h>
#include <linux/sched/signal.h>

#include "../bus/piece.h"
#include "transmit.h"
#include "tty_core.h"

/* On top of what the line's own timing explains, before a wait is given up. */
#define PATIENCE_NS	NSEC_PER_SEC

/* The least time between two questions to the driver. */
#define POLL_MIN_NS	(200 * NSEC_PER_USEC)

/* The most that RS-485 drivers wait between raising RTS and sending. */
#define LAG_MAX_NS	(100 * NSEC_PER_MSEC)

void rtu_transmit_init(struct rtu_transmitter *tx, struct rtu_line *line, struct rtu_taps *taps)
{
	tx->line = line;
	tx->taps = taps;
	tx->open_ns = RTU_NEVER;
	/* Nothing is known of the line before now, so the first frame waits too. */
	tx->sent_ns = ktime_get_ns();
}

static const struct rtu_timing *timing(const struct rtu_transmitter *tx)
{
	return &tx->line->framer.timing;
}

static int sleep_until(struct rtu_transmitter *tx, struct file *tty_file, u64 until_ns)
{
	return rtu_line_sleep_locked(tx->line, tty_file, until_ns, TASK_INTERRUPTIBLE);
}

static u64 next_poll_ns(const struct rtu_transmitter *tx)
{
	return ktime_get_ns() + max_t(u64, timing(tx)->char_ns, POLL_MIN_NS);
}

/* Long enough for our last frame, somebody else's longest, and the gap. */
static u64 give_up_ns(const struct rtu_transmitter *tx)
{
	return max(ktime_get_ns(), tx->sent_ns) + RTU_FRAME_MAX * timing(tx)->char_ns +
	       timing(tx)->latency_ns + timing(tx)->tx_gap_ns + PATIENCE_NS;
}

/* A UART starts on its next bit clock, so the reckoning may be that much early. */
static u64 surely_sent_ns(const struct rtu_transmitter *tx)
{
	return tx->sent_ns + div_u64(timing(tx)->char_ns, 10);
}

/*
 * Throws away what the driver has failed to send, lest it go out at some later
 * time, and says whether there was any.
 */
bool rtu_transmit_abandon_locked(struct rtu_transmitter *tx)
	__must_hold(&tx->line->lock)
{
	struct tty_struct *tty = tx->line->tty;
	bool stuck;

	spin_unlock_bh(&tx->line->lock);
	stuck = tty_chars_in_buffer(tty);
	if (stuck)
		tty_driver_flush_buffer(tty);
	spin_lock_bh(&tx->line->lock);
	tx->line->framer.counters.tx_stalled += stuck;
	return stuck;
}

static int stalled(struct rtu_transmitter *tx)
{
	tx->stall_ns = 0;
	if (!rtu_transmit_abandon_locked(tx))
		tx->line->framer.counters.tx_stalled++;
	return -EIO;
}

/* Waits until the driver's buffer is empty and has room for @len bytes. */
static int wait_for_driver(struct rtu_transmitter *tx, struct file *tty_file, unsigned int len)
	__must_hold(&tx->line->lock)
{
	unsigned int queued, room;
	int err = 0;

	/* A write() that a signal has restarted goes on with the same wait. */
	tx->stall_ns = tx->stall_ns ?: give_up_ns(tx);
	while (!err && ktime_get_ns() < surely_sent_ns(tx))
		err = sleep_until(tx, tty_file, surely_sent_ns(tx));

	while (!err) {
		spin_unlock_bh(&tx->line->lock);
		queued = tty_chars_in_buffer(tx->line->tty);
		room = tty_write_room(tx->line->tty);
		spin_lock_bh(&tx->line->lock);

		tx->room = max(tx->room, room);
		if (!queued && (!len || (room && room >= min(len, tx->room))))
			break;
		if (ktime_get_ns() > tx->stall_ns)
			return stalled(tx);
		if (queued)
			tx->sent_ns = max(tx->sent_ns, ktime_get_ns());
		err = sleep_until(tx, tty_file, next_poll_ns(tx));
	}
	return err;
}

/*
 * Waits out what a FIFO still holds because of flow control or an RS-485 delay.
 * Asking a USB adapter may itself take long, so only a timeout shows a stall.
 */
static int wait_for_fifo(struct rtu_transmitter *tx, struct file *tty_file)
	__must_hold(&tx->line->lock)
{
	struct tty_struct *tty = tx->line->tty;
	unsigned long expiry = jiffies + HZ;
	u64 start_ns = ktime_get_ns();
	int err;

	/* On a half-duplex line, hearing anything since shows that it has left. */
	if (!tty->ops->wait_until_sent || tx->drained || tx->line->framer.last_ns >= tx->sent_ns)
		return 0;

	spin_unlock_bh(&tx->line->lock);
	tty->ops->wait_until_sent(tty, HZ);
	spin_lock_bh(&tx->line->lock);

	if (ktime_get_ns() - start_ns > timing(tx)->char_ns / 8)
		tx->sent_ns = ktime_get_ns();
	err = rtu_line_error_locked(tx->line, tty_file);
	if (err)
		return err;
	if (time_after_eq(jiffies, expiry))
		return stalled(tx);
	if (signal_pending(current))
		return ktime_get_ns() > tx->stall_ns ? stalled(tx) : -ERESTARTSYS;
	tx->drained = true;
	return 0;
}

/* Waits until what we have sent has left the wire, and learns how late it was. */
int rtu_transmit_drain_locked(struct rtu_transmitter *tx, struct file *tty_file)
{
	u64 reckoned_ns = tx->sent_ns;
	int err;

	err = wait_for_driver(tx, tty_file, 0) ?: wait_for_fifo(tx, tty_file);
	if (!err)
		tx->lag_ns = min_t(u64, tx->sent_ns - reckoned_ns, LAG_MAX_NS);
	return err;
}

static u64 quiet_ns(const struct rtu_transmitter *tx)
{
	const struct rtu_framer *framer = &tx->line->framer;
	u64 past_ns = framer->settings.untuned ? 0 : tx->line->fifo.silence_ns;

	return max(rtu_framer_quiet_ns(framer, past_ns),
		   surely_sent_ns(tx) + timing(tx)->tx_gap_ns);
}

/* Input may bring the wait for silence to an earlier end, by completing a frame. */
void rtu_transmit_update_locked(struct rtu_transmitter *tx)
{
	if (tx->waiter && quiet_ns(tx) < tx->quiet_ns)
		wake_up_process(tx->waiter);
}

static int wait_for_silence(struct rtu_transmitter *tx, struct file *tty_file)
{
	u64 limit_ns = give_up_ns(tx);
	int err = rtu_line_error_locked(tx->line, tty_file);

	while (!err) {
		u64 now_ns = ktime_get_ns(), until_ns;

		/* The tty core is sending a break, which needs silence after it too. */
		if (!tx->tty_writers && rtu_tty_write_locked(tx->line->tty))
			tx->sent_ns = max(tx->sent_ns, now_ns);
		until_ns = quiet_ns(tx);
		if (now_ns >= until_ns) {
			if (!rtu_tty_input_pending(tx->line->tty))
				break;
			until_ns = next_poll_ns(tx);
		}
		if (now_ns > limit_ns) {
			tx->line->framer.counters.tx_busy++;
			return -EBUSY;
		}
		tx->waiter = current;
		tx->quiet_ns = until_ns;
		err = sleep_until(tx, tty_file, until_ns);
		tx->waiter = NULL;
	}
	return err;
}

/* Waits until a frame of @len bytes can begin. */
int rtu_transmit_wait_locked(struct rtu_transmitter *tx, struct file *tty_file, unsigned int len)
{
	return wait_for_driver(tx, tty_file, len) ?: wait_for_fifo(tx, tty_file) ?:
	       wait_for_silence(tx, tty_file);
}

/* Taps see what we send once the driver has all of it, but before any answer to it. */
static void report(struct rtu_transmitter *tx)
{
	struct rtu_frame all = tx->frame;

	if (tx->unreported) {
		all.data = tx->data;
		all.len = tx->len;
		tx->line->framer.counters.tx_frames++;
		rtu_taps_add_locked(tx->taps, &all);
	}
	tx->unreported = false;
	tx->open_ns = RTU_NEVER;
}

/* No further piece will come. */
void rtu_transmit_close_locked(struct rtu_transmitter *tx)
{
	if (!rtu_transmit_open(tx))
		return;
	report(tx);
	tx->how = (tx->how | RTU_SEND_MORE) & ~RTU_SEND_OPEN;
	rtu_framer_send(&tx->line->framer, &tx->frame, tx->how);
}

/* Is given whatever the framer emits. A frame or an echo ends ours; noise does not. */
void rtu_transmit_hear_locked(struct rtu_transmitter *tx, const struct rtu_frame *frame)
{
	if (frame->type == RTU_RECORD_RX || frame->reason == RTU_REASON_ECHO ||
	    !(tx->how & RTU_SEND_OPEN))
		report(tx);
	if (frame->type == RTU_RECORD_RX && frame->flags & RTU_FLAG_REQUEST)
		memcpy(tx->heard, frame->data, sizeof(tx->heard));
	else if (frame->type == RTU_RECORD_RX)
		memset(tx->heard, 0, sizeof(tx->heard));
}

/* Whether more is to come for certain. If the length is unknown, a 00 yet may. */
static bool unfinished(const struct rtu_transmitter *tx)
{
	return !tx->valid || tx->expected > tx->frame.len;
}

/* Whether @piece, from the writer of the open frame, belongs to that. */
bool rtu_transmit_continues_locked(struct rtu_transmitter *tx, const u8 *piece, size_t size)
{
	if (!rtu_transmit_open(tx) ||
	    rtu_piece_starts_frame(tx->line->framer.settings.rules, tx->frame.len, tx->expected,
				   piece, size, RTU_CRC_EITHER))
		return false;
	/* A CRC that ends in 00 holds without that byte too. */
	return unfinished(tx) || (size == 1 && !piece[0]);
}

/* Starts an empty frame. If @flags give it no kind, the framer will. */
void rtu_transmit_begin_locked(struct rtu_transmitter *tx, u32 flags, unsigned int how)
{
	u64 now_ns = ktime_get_ns();

	tx->frame = (struct rtu_frame) {
		.start_ns = max(now_ns, tx->sent_ns),
		.flags = flags,
		.type = RTU_RECORD_TX,
		.data = tx->data,
	};
	tx->len = 0;
	tx->asking = flags & RTU_FLAG_REQUEST;
	tx->valid = false;
	tx->how = how;
}

/*
 * Adds as much of @piece to the frame as fits, tells the framer, and says how
 * much that was. @last says that the frame is whole, whatever it looks like.
 */
unsigned int rtu_transmit_add_locked(struct rtu_transmitter *tx, const u8 *piece, size_t size,
				     bool last)
{
	struct rtu_framer *framer = &tx->line->framer;
	struct rtu_frame *frame = &tx->frame;
	enum rtu_kind kind = RTU_REQUEST;

	/* What is too long to be a frame goes on without a gap, as the next. */
	if (tx->len == sizeof(tx->data)) {
		rtu_transmit_close_locked(tx);
		rtu_transmit_begin_locked(tx, 0, 0);
	}
	if (tx->len)
		tx->how |= RTU_SEND_MORE;
	if (!tx->asking)
		frame->flags = 0;

	size = min(size, sizeof(tx->data) - tx->len);
	memcpy(tx->data + tx->len, piece, size);
	tx->len += size;
	frame->len = tx->len - (last ? 0 : rtu_preamble_length(tx->data, tx->len));
	frame->data = tx->data + tx->len - frame->len;
	frame->end_ns = max3(frame->start_ns, frame->end_ns, ktime_get_ns()) +
			size * timing(tx)->char_ns;
	tx->open_ns = RTU_NEVER;

	if (!tx->asking && frame->len >= MODBUS_HEADER_SIZE &&
	    modbus_answers(frame->data, tx->heard))
		kind = RTU_REPLY;
	tx->valid = last || rtu_crc_holds(frame->data, frame->len, RTU_CRC_EITHER);
	tx->expected = last ? frame->len :
		       rtu_expected_length(framer->settings.rules, kind, frame->data, frame->len);
	tx->how &= ~RTU_SEND_OPEN;
	if (unfinished(tx) || !tx->expected)
		tx->how |= RTU_SEND_OPEN;

	/* What the framer emits now came before this piece. */
	tx->unreported = false;
	rtu_framer_send(framer, frame, tx->how);
	tx->unreported = true;
	return size;
}

static void close_or_keep_open(struct rtu_transmitter *tx)
{
	if (!tx->unreported || !(tx->how & RTU_SEND_OPEN)) {
		report(tx);
		return;
	}
	/* A device takes t3.5 as the end. One that goes by length is as patient as we are. */
	tx->open_ns = tx->sent_ns + timing(tx)->t35_ns;
	if (unfinished(tx))
		tx->open_ns += timing(tx)->latency_ns;
}

/* Gives the driver the @len bytes that were added last. */
int rtu_transmit_write_locked(struct rtu_transmitter *tx, struct file *tty_file, unsigned int len)
	__must_hold(&tx->line->lock)
{
	const u8 *end = tx->data + tx->len;
	struct tty_struct *tty = tx->line->tty;
	u64 limit_ns = give_up_ns(tx);
	int err = 0;

	/* Only a driver whose buffer is smaller than the frame needs a second go. */
	while (!err) {
		ssize_t taken;

		spin_unlock_bh(&tx->line->lock);
		taken = tty->ops->write(tty, end - len, len);
		spin_lock_bh(&tx->line->lock);

		if (taken > 0) {
			len -= min_t(size_t, taken, len);
			tx->line->framer.counters.tx_bytes += taken;
			tx->sent_ns = max(tx->sent_ns, ktime_get_ns()) +
				      taken * timing(tx)->char_ns;
			limit_ns = give_up_ns(tx);
			tx->stall_ns = 0;
			tx->drained = false;
		}
		if (!len) {
			close_or_keep_open(tx);
			return 0;
		}
		if (taken < 0 || ktime_get_ns() > limit_ns)
			break;
		/* A signal must not cut the frame, nor have its start sent twice. */
		err = rtu_line_sleep_locked(tx->line, tty_file, next_poll_ns(tx), TASK_KILLABLE);
	}
	tx->unreported = false;
	stalled(tx);
	return err == -ENODEV ? err : -EIO;
}
