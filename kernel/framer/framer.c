// SPDX-License-Identifier: GPL-2.0
/*
 * The framer's entry points, and the passing of time. Calls run one way:
 *
 *  strict.c, adaptive.c	decide the fate of the bytes in the window
 *  output.c			emits and counts them
 *  match.c			tells whether a frame starts at an offset
 *  dialog.c, echo.c		remember what was said, and what we sent
 *  length.c, window.c		know the lengths of frames, and hold the bytes
 */
#include <linux/crc16.h>
#include <linux/minmax.h>
#include <linux/string.h>
#include <linux/time64.h>
#include <linux/tty.h>

#include "adaptive.h"
#include "match.h"
#include "strict.h"

/* The longest pause inside a frame: what libmodbus allows, and the deepest FIFO. */
#define PAUSE_NS	(500 * NSEC_PER_MSEC)
#define PAUSE_CHARS	128

static bool strict(const struct rtu_framer *f)
{
	return f->settings.mode == RTU_MODE_STRICT;
}

/* Decides on all that is in the window. */
static void flush(struct rtu_framer *f)
{
	if (!rtu_window_len(&f->window))
		return;
	if (strict(f))
		rtu_strict_end_burst(f);
	else
		rtu_adaptive_run(f, RTU_FLOW_OVER);
}

/* The settings start as the defaults; the timing must be configured before any use. */
void rtu_framer_init(struct rtu_framer *f, rtu_emit_fn *emit)
{
	memset(f, 0, sizeof(*f));
	f->emit = emit;
	f->heeded = RTU_ALL_ERRORS;
	f->credit = RTU_CREDIT_MAX;
	rtu_settings_init(&f->settings);
}

void rtu_framer_configure(struct rtu_framer *f, const struct rtu_settings *settings,
			  const struct rtu_timing *timing)
{
	if (settings->mode != f->settings.mode)
		flush(f);
	if (settings->echo != f->settings.echo) {
		f->echo.due = false;
		f->echo.len = 0;
	}
	f->settings = *settings;
	f->timing = *timing;
	f->search.need = 0;
}

/* Takes one batch from the driver; @flags is NULL or has a TTY_* flag for each byte. */
void rtu_framer_receive(struct rtu_framer *f, const u8 *bytes, const u8 *flags, size_t count,
			u64 now_ns)
{
	u64 due_ns = f->last_ns + count * f->timing.char_ns;
	struct rtu_window *w = &f->window;
	u8 mark = f->silent ? RTU_MARK_SILENCE : 0;

	if (!count)
		return;
	if (strict(f))
		rtu_strict_pause(f, now_ns - min(now_ns, due_ns));
	if (now_ns > due_ns + f->timing.char_ns * 3 / 2)
		mark |= RTU_MARK_LATE;
	f->silent = false;
	f->last_ns = now_ns;
	f->counters.rx_bytes += count;
	f->counters.rx_batches += count > 1;

	for (; count; mark = 0) {
		unsigned int taken = rtu_window_append(w, bytes, count, mark, now_ns);

		bytes += taken;
		count -= taken;
		if (flags) {
			rtu_window_flag(w, flags, strict(f) ? RTU_ALL_ERRORS : f->heeded,
					!strict(f));
			flags += taken;
		}
		if (!strict(f) && rtu_window_len(w) >= f->search.need)
			rtu_adaptive_run(f, RTU_FLOW_BUSY);
		if (rtu_window_len(w) < RTU_WINDOW_SIZE)
			continue;
		if (strict(f))
			rtu_strict_make_room(f);
		else
			rtu_adaptive_make_room(f);
	}
}

/* When the line has been silent for longer than the port can explain. */
static u64 silent_ns(const struct rtu_framer *f)
{
	/* A byte that began just within t3.5 is a character's time from arriving. */
	u64 ns = f->last_ns + f->timing.t35_ns + f->timing.char_ns;

	if (!strict(f))
		return ns + f->timing.latency_ns;
	/* The program's own pause between two writes does not end their echo. */
	return f->echo.due && f->echo.open ? max(ns, f->echo.until_ns) : ns;
}

/* When a frame that silence has interrupted is given up. */
static u64 over_ns(const struct rtu_framer *f)
{
	return silent_ns(f) + (strict(f) ? 0 : PAUSE_NS + PAUSE_CHARS * f->timing.char_ns);
}

/* When to call rtu_framer_expire(), or RTU_NEVER. Any other call may change it. */
u64 rtu_framer_deadline(const struct rtu_framer *f)
{
	if (rtu_window_len(&f->window))
		return f->silent ? over_ns(f) : silent_ns(f);
	return f->echo.due ? f->echo.until_ns : RTU_NEVER;
}

/*
 * Says that nothing more has arrived by @now_ns. In adaptive mode only this
 * counts as silence: a batch that is late may have waited for a busy CPU.
 */
void rtu_framer_expire(struct rtu_framer *f, u64 now_ns)
{
	if (now_ns >= over_ns(f)) {
		flush(f);
	} else if (now_ns >= silent_ns(f) && !f->silent) {
		rtu_adaptive_run(f, RTU_FLOW_SILENT);
		f->silent = true;
	}
	if (!rtu_window_len(&f->window) && now_ns >= f->echo.until_ns)
		f->counters.missing_echoes += rtu_echo_give_up(&f->echo);
}

/* Decides on everything that is pending, as a long silence would. */
void rtu_framer_finish(struct rtu_framer *f)
{
	flush(f);
	f->counters.missing_echoes += rtu_echo_give_up(&f->echo);
}

/* When we may send, if the line had been silent for @past_ns when the latest batch came. */
u64 rtu_framer_quiet_ns(const struct rtu_framer *f, u64 past_ns)
{
	u64 quiet_ns = f->last_ns - past_ns + f->timing.tx_gap_ns;

	/* Between two batches of one frame the line only seems silent. */
	if (!strict(f) && rtu_adaptive_mid_frame(f))
		quiet_ns = max(quiet_ns, silent_ns(f));
	return f->echo.due ? max(quiet_ns, f->echo.until_ns) : quiet_ns;
}

/*
 * Announces what is about to be sent, which ends whatever is pending. If @frame
 * is long enough to have a kind and its flags give none, it gets one.
 */
void rtu_framer_send(struct rtu_framer *f, struct rtu_frame *frame, unsigned int how)
{
	enum rtu_kind kind = RTU_REQUEST;
	unsigned int len = frame->len;
	const u8 *b = frame->data;

	if (!(how & RTU_SEND_MORE)) {
		rtu_framer_finish(f);
		f->before = f->dialog;
	}
	if (len >= RTU_FRAME_MIN) {
		if (frame->flags & RTU_FLAG_REPLY)
			kind = RTU_REPLY;
		else if (!(frame->flags & RTU_FLAG_REQUEST))
			kind = rtu_dialog_kind(&f->before, &f->settings, b, len, true);
		frame->flags |= rtu_kind_flag(kind);
	}
	/* Closing a frame must not bring back an echo or a reply that has come already. */
	if (how & RTU_SEND_MORE && len == f->sent_len && !memcmp(b, f->echo.byte, len)) {
		f->echo.open = how & RTU_SEND_OPEN;
	} else {
		f->dialog = f->before;
		if (len >= RTU_FRAME_MIN)
			rtu_dialog_note(&f->dialog, &f->settings, b, len, kind, true);
		rtu_echo_expect(f, frame, how);
	}
	f->sent_len = len;
	if (!strict(f) && rtu_window_len(&f->window))
		rtu_adaptive_run(f, f->silent ? RTU_FLOW_SILENT : RTU_FLOW_BUSY);
}

/* Whether the awaited reply has begun to arrive, and may still complete. */
bool rtu_framer_receiving(const struct rtu_framer *f)
{
	return strict(f) ? rtu_strict_receiving(f) : rtu_adaptive_receiving(f);
}

/* Whether what is pending passes the CRC, and only waits for silence to end it. */
bool rtu_framer_settling(const struct rtu_framer *f)
{
	unsigned int len = rtu_window_len(&f->window);

	return len >= RTU_FRAME_MIN && !f->silent &&
	       !crc16(MODBUS_CRC_INIT, rtu_window_bytes(&f->window, 0), len);
}

/* Says which errors spoil a frame in adaptive mode: a bit for each TTY_* flag. */
void rtu_framer_heed(struct rtu_framer *f, unsigned int mask)
{
	f->heeded = mask;
}
