// SPDX-License-Identifier: GPL-2.0
/*
 * The window of undecided bytes. They enter at its tail and leave by its head,
 * as a frame, an echo or a rejection, and are counted as they leave.
 */
#include <linux/crc16.h>
#include <linux/minmax.h>
#include <linux/string.h>
#include <linux/tty_buffer.h>

#include "internal.h"

/* Stamps count in units of about a microsecond, and wrap after 73 minutes. */
#define STAMP_SHIFT	10

/* For how many frames a stray byte says that the bus lacks bias. */
#define CALM_FRAMES	32

static enum rtu_reason flag_reason(u8 flag)
{
	switch (flag) {
	case TTY_NORMAL:
		return RTU_REASON_NONE;
	case TTY_BREAK:
		return RTU_REASON_BREAK;
	case TTY_PARITY:
		return RTU_REASON_PARITY;
	case TTY_OVERRUN:
		return RTU_REASON_OVERRUN;
	default:
		return RTU_REASON_FRAMING;
	}
}

static noinline void compact(struct rtu_window *w)
{
	unsigned int len = window_len(w);

	memmove(w->byte, w->byte + w->head, len);
	memmove(w->mark, w->mark + w->head, len);
	memmove(w->stamp, w->stamp + w->head, len * sizeof(*w->stamp));
	memset(w->mark + len, 0, w->head);
	w->head = 0;
	w->tail = len;
}

static noinline void mark_errors(struct rtu_framer *f, const u8 *flags, size_t count)
{
	bool strict = f->settings.mode == RTU_MODE_STRICT;
	/* Some USB adapters put one byte's error on its whole packet. */
	bool smeared = count > 1 && !memchr(flags, TTY_NORMAL, count);
	struct rtu_window *w = &f->window;
	size_t i;

	for (i = 0; i < count; i++) {
		if (flags[i] == TTY_NORMAL)
			continue;
		w->mark[w->tail + i] = flag_reason(flags[i]);
		if (strict || (!smeared && f->heeded & BIT(min_t(u8, flags[i], TTY_OVERRUN))))
			w->mark[w->tail + i] |= MARK_VETO;
		w->flagged = true;
	}
}

/* Takes as much of a batch as fits, and says how much. There must be some room. */
size_t rtu_window_append(struct rtu_framer *f, const u8 *bytes, const u8 *flags, size_t count,
			 u8 mark)
{
	struct rtu_window *w = &f->window;
	size_t at;

	if (count > RTU_WINDOW_SIZE - w->tail) {
		compact(w);
		count = min_t(size_t, count, RTU_WINDOW_SIZE - w->tail);
		if (!count)
			return 0;
	}
	if (flags)
		mark_errors(f, flags, count);

	at = w->tail;
	w->batch = at;
	w->tail = at + count;
	w->mark[at] |= mark;
	w->mark[at + count - 1] |= MARK_STAMPED;
	w->stamp[at + count - 1] = f->last_ns >> STAMP_SHIFT;
	memcpy(w->byte + at, bytes, count);
	return count;
}

/* When the batch with the byte at @at came. */
u64 rtu_window_arrival_ns(const struct rtu_framer *f, unsigned int at)
{
	const struct rtu_window *w = &f->window;
	u32 age;

	at += w->head;
	if (at >= w->batch)
		return f->last_ns;
	while (!(w->mark[at] & MARK_STAMPED))
		at++;
	age = (u32)(f->last_ns >> STAMP_SHIFT) - w->stamp[at];
	return f->last_ns - ((u64)age << STAMP_SHIFT);
}

static __always_inline struct rtu_frame head_of(const struct rtu_framer *f, unsigned int len)
{
	u64 end_ns = rtu_window_arrival_ns(f, len - 1);

	return (struct rtu_frame) {
		.start_ns = end_ns - min(end_ns, len * f->timing.char_ns),
		.end_ns = end_ns,
		.data = f->window.byte + f->window.head,
		.len = len,
	};
}

static __always_inline void emit(struct rtu_framer *f, const struct rtu_frame *frame, bool more)
{
	struct rtu_window *w = &f->window;

	f->emit(f, frame);
	w->oversize = more;
	w->pauses = 0;
	w->head += frame->len;
	if (w->head == w->tail) {
		memset(w->mark, 0, w->tail);
		w->head = 0;
		w->tail = 0;
		w->flagged = false;
	}
}

static void count_frame(struct rtu_counters *c, const struct rtu_frame *frame)
{
	const u8 *b = frame->data;

	c->rx_frames++;
	c->frame_bytes += frame->len;
	if (frame->flags & RTU_FLAG_RECOVERED)
		c->recovered++;
	if (b[0] == MODBUS_BROADCAST)
		c->broadcasts++;
	if (b[1] & MODBUS_EXCEPTION) {
		c->exceptions++;
		c->naks += b[2] == EXCEPTION_NAK;
		c->busy += b[2] == EXCEPTION_BUSY;
	}
}

/* The head of the window is a valid frame. */
void rtu_window_deliver(struct rtu_framer *f, const struct match *m)
{
	struct rtu_frame frame = head_of(f, m->len);
	u8 *b = f->window.byte + f->window.head;
	enum rtu_kind kind;

	/* It is not what we sent, so that is not coming back. */
	if (f->echo.due)
		rtu_echo_give_up(f, &f->counters.missing_echoes);

	frame.flags = m->flags & (RTU_FLAG_CRC_SWAPPED | RTU_FLAG_RECOVERED);
	if (f->echo.len && rtu_echo_suspect(f, &frame)) {
		kind = f->echo.kind;
	} else {
		if (m->flags & (RTU_FLAG_REQUEST | RTU_FLAG_REPLY))
			kind = m->flags & RTU_FLAG_REPLY ? RTU_REPLY : RTU_REQUEST;
		else
			kind = rtu_dialog_kind(&f->dialog, &f->settings, b, m->len, false);
		if (!(f->echo.len && f->echo.doubt))
			rtu_dialog_note(&f->dialog, b, m->len, kind, false);
	}
	frame.flags |= kind_flag(kind);

	if (m->flags & RTU_FLAG_CRC_SWAPPED) {
		swap(b[m->len - 2], b[m->len - 1]);
		f->counters.crc_swapped++;
	}
	if (f->window.calm)
		f->window.calm--;
	f->window.guessed = m->flags & MATCH_GUESSED;
	count_frame(&f->counters, &frame);
	emit(f, &frame, false);
}

static enum rtu_reason diagnose(struct rtu_framer *f, unsigned int len, bool more)
{
	struct view v = view_of(f, len, true);
	bool strays = true;
	unsigned int i;

	if (f->window.oversize || more)
		return RTU_REASON_OVERSIZE;
	for (i = 0; i < len; i++) {
		if (v.mark[i] & MARK_REASON)
			return v.mark[i] & MARK_REASON;
		strays &= modbus_stray(v.byte[i]);
	}
	if (strays)
		return RTU_REASON_STRAY;
	if (f->spoiled)
		return RTU_REASON_GAP;
	if (len < RTU_FRAME_MIN)
		return RTU_REASON_RUNT;
	if (len > MODBUS_FRAME_MAX && len != rtu_match_header(&v, 0))
		return RTU_REASON_OVERSIZE;

	len -= RTU_CRC_SIZE;
	if (crc16(MODBUS_CRC_INIT, v.byte, len) == modbus_word(v.byte + len))
		f->counters.crc_swapped++;
	return RTU_REASON_CRC;
}

static u64 *reason_counter(struct rtu_counters *c, enum rtu_reason reason)
{
	switch (reason) {
	case RTU_REASON_RUNT:
		return &c->runts;
	case RTU_REASON_OVERSIZE:
		return &c->oversize;
	case RTU_REASON_STRAY:
		return &c->strays;
	case RTU_REASON_GAP:
		return &c->gap_errors;
	case RTU_REASON_PARITY:
		return &c->parity_errors;
	case RTU_REASON_FRAMING:
		return &c->framing_errors;
	case RTU_REASON_BREAK:
		return &c->breaks;
	case RTU_REASON_OVERRUN:
		return &c->overruns;
	default:
		return &c->crc_errors;
	}
}

/* The first @len bytes, at most RTU_FRAME_MAX, are no frame. @more of their burst follow. */
void rtu_window_reject(struct rtu_framer *f, unsigned int len, bool more)
{
	struct rtu_frame frame = head_of(f, len);

	frame.type = RTU_RECORD_REJECT;
	frame.reason = diagnose(f, len, more);

	f->counters.rejected_bytes += len;
	if (!f->window.oversize)
		++*reason_counter(&f->counters, frame.reason);
	/* A guess must not confirm itself. */
	if (frame.reason == RTU_REASON_STRAY && !(f->window.guessed && len == 1))
		f->window.calm = CALM_FRAMES;
	/* Too much to be a glitch in front of our echo: it is the echo, damaged. */
	if (len >= min_t(unsigned int, RTU_FRAME_MIN, f->echo.len) &&
	    frame.reason != RTU_REASON_STRAY)
		rtu_echo_give_up(f, &f->counters.collisions);
	emit(f, &frame, more);
}

/* The first @len bytes are what we sent. */
void rtu_window_drop_echo(struct rtu_framer *f, unsigned int len)
{
	struct rtu_frame frame = head_of(f, len);

	frame.type = RTU_RECORD_REJECT;
	frame.reason = RTU_REASON_ECHO;
	f->counters.echo_bytes += len;
	f->counters.echoes++;
	f->echo.due = false;
	f->echo.len = 0;
	emit(f, &frame, false);
}
