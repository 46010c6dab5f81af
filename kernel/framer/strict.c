// SPDX-License-Identifier: GPL-2.0
/*
 * Strict mode: the state machine of the serial line specification. A burst
 * ends after t3.5 of silence, and is a frame if it had no silence of more than
 * t1.5 inside and its CRC holds.
 */
#include "match.h"
#include "output.h"
#include "strict.h"

/* A batch is about to enter the window, after this much silence. */
void rtu_strict_pause(struct rtu_framer *f, u64 silence_ns)
{
	if (!rtu_window_len(&f->window))
		return;
	/* A sender that keeps exactly t3.5 must not fail on our clock's jitter. */
	if (silence_ns + f->timing.char_ns / 16 >= f->timing.t35_ns)
		rtu_strict_end_burst(f);
	else if (silence_ns > f->timing.t15_ns)
		f->gap = true;
}

static bool is_frame(struct rtu_view *v, struct rtu_match *m)
{
	if (v->f->gap || v->f->oversize || m->len < RTU_FRAME_MIN)
		return false;
	if (m->len > MODBUS_FRAME_MAX && m->len != rtu_match_claim(v, 0))
		return false;
	/* FF FF 00 00 has a valid CRC. */
	if (modbus_stray(v->byte[0]) && modbus_stray(v->byte[1]))
		return false;
	return rtu_match_crc(v, 0, m);
}

void rtu_strict_end_burst(struct rtu_framer *f)
{
	struct rtu_view v = rtu_view(f, rtu_window_len(&f->window), true);
	struct rtu_match m = { .len = v.len };

	if (f->echo.due && v.len == f->echo.len && rtu_echo_stands(&f->echo, &f->window, 0))
		rtu_output_echo(f, v.len);
	else if (is_frame(&v, &m))
		rtu_output_frame(f, m.len, m.flags);
	else if (v.len)
		rtu_output_fault(f, v.len, false);
	f->gap = false;
}

/* The window is full, so the burst is too long for a frame. */
void rtu_strict_make_room(struct rtu_framer *f)
{
	rtu_output_fault(f, MODBUS_FRAME_MAX, true);
}

/* Whether the burst starts as the awaited reply, and may still be a frame. */
bool rtu_strict_receiving(const struct rtu_framer *f)
{
	unsigned int len = rtu_window_len(&f->window);

	return len && !f->gap && !f->oversize && !f->echo.due &&
	       rtu_dialog_may_answer(&f->dialog, rtu_window_bytes(&f->window, 0), len);
}
