// SPDX-License-Identifier: GPL-2.0
/*
 * The framer's entry points, and the passing of time. A byte goes into the
 * window (window.c), where strict.c or adaptive.c decides its fate.
 */
#include <linux/minmax.h>
#include <linux/string.h>
#include <linux/tty_buffer.h>

#include "internal.h"

/* After this many single bytes in a row, the port is taken to hide no gap. */
#define PACED_BYTES	4

static bool strict(const struct rtu_framer *f)
{
	return f->settings.mode == RTU_MODE_STRICT;
}

static void run(struct rtu_framer *f, bool silent)
{
	if (strict(f))
		rtu_strict_run(f, silent);
	else
		rtu_adaptive_run(f, silent);
}

/* The settings start as the defaults; the timing must be configured before any use. */
void rtu_framer_init(struct rtu_framer *f, rtu_emit_fn *emit)
{
	memset(f, 0, sizeof(*f));
	f->emit = emit;
	f->heeded = BIT(TTY_BREAK) | BIT(TTY_FRAME) | BIT(TTY_PARITY) | BIT(TTY_OVERRUN);
	rtu_settings_init(&f->settings);
}

void rtu_framer_configure(struct rtu_framer *f, const struct rtu_settings *settings,
			  const struct rtu_timing *timing)
{
	if (settings->mode != f->settings.mode)
		run(f, true);
	if (settings->echo != f->settings.echo) {
		f->echo.due = false;
		f->echo.len = 0;
	}
	f->settings = *settings;
	f->timing = *timing;
	f->search.need = 0;
}

/* What a batch's arrival says about the line before its first byte. */
static u8 arrival_mark(struct rtu_framer *f, size_t count, u64 interval_ns, u64 silence_ns)
{
	u8 mark = silence_ns > f->timing.char_ns * 3 / 2 ? MARK_GAP : 0;

	/* A FIFO hands over less than it holds only after a pause. */
	if (f->window.short_batch && count > f->window.short_batch)
		mark = MARK_GAP;
	f->window.short_batch = silence_ns > f->timing.char_ns * 3 / 2 ? count : 0;

	if (count > 1 || interval_ns < f->timing.char_ns / 2)
		f->window.paced = 0;
	else if (f->window.paced < PACED_BYTES)
		f->window.paced++;
	else
		mark |= MARK_EXACT;
	return mark;
}

/* Takes one batch from the driver; @flags is NULL or has a TTY_* flag for each byte. */
void rtu_framer_receive(struct rtu_framer *f, const u8 *bytes, const u8 *flags, size_t count,
			u64 now_ns)
{
	u64 interval_ns = now_ns - f->last_ns;
	u64 silence_ns = interval_ns - min(interval_ns, count * f->timing.char_ns);
	u8 mark;

	if (!count)
		return;
	if (strict(f))
		rtu_strict_pause(f, silence_ns);

	mark = arrival_mark(f, count, interval_ns, silence_ns);
	f->window.pauses += !!(mark & MARK_GAP);
	f->last_ns = now_ns;
	f->counters.rx_bytes += count;
	f->counters.rx_batches += count > 1;

	for (;;) {
		size_t taken = rtu_window_append(f, bytes, flags, count, mark);

		if (window_len(&f->window) >= f->search.need)
			run(f, false);
		if (taken == count)
			return;
		/* Even a verdict that is still open must not stop the input. */
		if (window_len(&f->window) == RTU_WINDOW_SIZE)
			run(f, true);
		bytes += taken;
		count -= taken;
		if (flags)
			flags += taken;
		mark = 0;
	}
}

/* When the line has been silent for longer than the port can explain. */
static u64 silent_ns(const struct rtu_framer *f)
{
	if (f->echo.open && rtu_echo_arriving(f))
		return max(f->echo.until_ns, f->last_ns + f->timing.t35_ns);
	/* A byte that began just within t3.5 is a character's time from arriving. */
	return f->last_ns + f->timing.t35_ns + f->timing.char_ns +
	       (strict(f) ? 0 : f->timing.latency_ns);
}

/* When to call rtu_framer_expire(), or RTU_NEVER. Any other call may change it. */
u64 rtu_framer_deadline(const struct rtu_framer *f)
{
	if (window_len(&f->window))
		return silent_ns(f);
	return f->echo.due ? f->echo.until_ns : RTU_NEVER;
}

/*
 * Says that nothing more has arrived by @now_ns. In adaptive mode only this
 * counts as silence: a batch that is late may have waited for a busy CPU.
 */
void rtu_framer_expire(struct rtu_framer *f, u64 now_ns)
{
	if (now_ns >= silent_ns(f))
		run(f, true);
	if (!window_len(&f->window) && now_ns >= f->echo.until_ns)
		rtu_echo_give_up(f, &f->counters.missing_echoes);
}

/* Decides on everything that is pending, as silence would. */
void rtu_framer_finish(struct rtu_framer *f)
{
	run(f, true);
	rtu_echo_give_up(f, &f->counters.missing_echoes);
}

/* When we may send, for all that has been received so far. */
u64 rtu_framer_quiet_ns(const struct rtu_framer *f)
{
	u64 quiet_ns = f->last_ns + f->timing.tx_gap_ns;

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
	if (how & RTU_SEND_MORE) {
		f->dialog = f->before;
	} else {
		rtu_framer_finish(f);
		f->before = f->dialog;
	}
	if (frame->len >= RTU_FRAME_MIN) {
		enum rtu_kind kind = RTU_REQUEST;

		if (!(frame->flags & RTU_FLAG_REQUEST))
			kind = rtu_dialog_kind(&f->dialog, &f->settings, frame->data, frame->len,
					       true);
		frame->flags |= kind_flag(kind);
		rtu_dialog_note(&f->dialog, frame->data, frame->len, kind, true);
	}
	rtu_echo_expect(f, frame, how);
	f->search.need = 0;
	run(f, false);
}

/* Whether a frame has begun to arrive, or a whole one awaits silence. */
bool rtu_framer_receiving(const struct rtu_framer *f)
{
	const struct rtu_window *w = &f->window;
	unsigned int at = w->head + f->search.skipped;

	if (f->search.adrift || rtu_echo_arriving(f))
		return false;
	while (at < w->tail && modbus_stray(w->byte[at]))
		at++;
	return at < w->tail;
}

/* Says which errors spoil a frame in adaptive mode: a bit for each TTY_* flag. */
void rtu_framer_heed(struct rtu_framer *f, unsigned int mask)
{
	f->heeded = mask;
}
