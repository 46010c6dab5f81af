// SPDX-License-Identifier: GPL-2.0
/*
 * How bytes leave the window: as a frame, an echo or a rejection. Each is
 * counted here, and a rejection is given its reason.
 */
#include <linux/crc16.h>
#include <linux/minmax.h>

#include "match.h"
#include "output.h"

/* For how many frames a stray byte says that the bus lacks bias. */
#define STRAY_MEMORY	32

static __always_inline struct rtu_frame head_of(const struct rtu_framer *f, unsigned int len)
{
	u64 end_ns = f->last_ns - rtu_window_age_ns(&f->window, len - 1, f->last_ns);

	return (struct rtu_frame) {
		.start_ns = end_ns - min(end_ns, len * f->timing.char_ns),
		.end_ns = end_ns,
		.data = rtu_window_bytes(&f->window, 0),
		.len = len,
		.first_ns = f->last_ns - rtu_window_age_ns(&f->window, 0, f->last_ns),
	};
}

static void emit(struct rtu_framer *f, const struct rtu_frame *frame, bool more)
{
	f->emit(f, frame);
	f->oversize = more;
	rtu_window_drop(&f->window, frame->len);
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

/* A valid frame. Its kind is judged here unless @flags has one. */
void rtu_output_frame(struct rtu_framer *f, unsigned int len, u32 flags)
{
	struct rtu_frame frame = head_of(f, len);
	u8 *b = f->window.byte + f->window.head;
	enum rtu_kind kind = flags & RTU_FLAG_REPLY ? RTU_REPLY : RTU_REQUEST;
	bool plain_echo, in_doubt;

	if (f->echo.len) {
		/* It is not what we sent, so that is not coming back. */
		f->counters.missing_echoes += rtu_echo_give_up(&f->echo);
		frame.copy = rtu_echo_judge(f, &frame);
	}
	plain_echo = frame.copy == RTU_COPY_ECHO && !f->echo.mirrored;
	in_doubt = frame.copy == RTU_COPY_EITHER && f->echo.private;

	if (plain_echo)
		kind = f->echo.kind;
	else if (!(flags & (RTU_FLAG_REQUEST | RTU_FLAG_REPLY)))
		kind = rtu_dialog_kind(&f->dialog, &f->settings, b, len, false);
	if (!plain_echo && !in_doubt)
		rtu_dialog_note(&f->dialog, &f->settings, b, len, kind, false);
	frame.flags = (flags & (RTU_FLAG_CRC_SWAPPED | RTU_FLAG_RECOVERED)) | rtu_kind_flag(kind);
	if (in_doubt)
		frame.flags |= RTU_FLAG_MAYBE_ECHO;

	if (flags & RTU_FLAG_CRC_SWAPPED) {
		swap(b[len - 2], b[len - 1]);
		f->counters.crc_swapped++;
	}
	count_frame(&f->counters, &frame);
	emit(f, &frame, false);
}

/* What we sent. */
void rtu_output_echo(struct rtu_framer *f, unsigned int len)
{
	struct rtu_frame frame = head_of(f, len);

	frame.type = RTU_RECORD_REJECT;
	frame.reason = RTU_REASON_ECHO;
	frame.copy = rtu_echo_judge(f, &frame);
	f->counters.echo_bytes += len;
	f->counters.echoes += rtu_echo_give_up(&f->echo);
	emit(f, &frame, false);
}

static enum rtu_reason diagnose(struct rtu_framer *f, unsigned int len, bool more)
{
	struct rtu_view v = rtu_view(f, len, true);
	bool strays = true;
	unsigned int i;

	if (f->oversize || more)
		return RTU_REASON_OVERSIZE;
	for (i = 0; i < len; i++) {
		if (rtu_window_mark(&f->window, i) & RTU_MARK_REASON)
			return rtu_window_mark(&f->window, i) & RTU_MARK_REASON;
		strays &= modbus_stray(v.byte[i]);
	}
	if (strays)
		return RTU_REASON_STRAY;
	if (f->gap)
		return RTU_REASON_GAP;
	if (len < RTU_FRAME_MIN)
		return RTU_REASON_RUNT;
	if (len > MODBUS_FRAME_MAX && len != rtu_match_claim(&v, 0))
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

static void reject(struct rtu_framer *f, unsigned int len, bool more)
{
	struct rtu_frame frame = head_of(f, len);

	frame.type = RTU_RECORD_REJECT;
	frame.reason = diagnose(f, len, more);

	f->counters.rejected_bytes += len;
	if (!f->oversize)
		++*reason_counter(&f->counters, frame.reason);
	if (frame.reason == RTU_REASON_STRAY) {
		f->dialog.strays = STRAY_MEMORY;
	} else if (f->echo.due && len >= min_t(unsigned int, RTU_FRAME_MIN, f->echo.len)) {
		/* Too much to be a glitch in front of our echo: it is the echo, damaged. */
		f->counters.collisions += rtu_echo_give_up(&f->echo);
		frame.copy = RTU_COPY_ECHO;
	}
	emit(f, &frame, more);
}

/* One fault, in pieces if no record holds it. @more of its burst are to come. */
void rtu_output_fault(struct rtu_framer *f, unsigned int len, bool more)
{
	for (; len > RTU_FRAME_MAX; len -= MODBUS_FRAME_MAX)
		reject(f, MODBUS_FRAME_MAX, true);
	reject(f, len, more);
}

/* A fault ends at a gap, or where its header says if another header stands there. */
static unsigned int fault_length(const struct rtu_view *v)
{
	unsigned int claim = 0, len;

	for (len = 1; len < v->len && !rtu_window_parted(&v->f->window, len); len++) {
		if (len == RTU_FRAME_MIN && !v->f->oversize)
			claim = rtu_match_claim(v, 0);
		if (len == claim && rtu_match_claim(v, len))
			break;
	}
	return len;
}

/* Any number of faults, or none. */
void rtu_output_faults(struct rtu_framer *f, unsigned int len, bool more)
{
	while (len) {
		struct rtu_view v = rtu_view(f, len, true);
		unsigned int piece = fault_length(&v);

		len -= piece;
		rtu_output_fault(f, piece, more && !len);
	}
}
