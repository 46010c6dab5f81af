// SPDX-License-Identifier: GPL-2.0
/*
 * Strict mode: the state machine of the serial line specification. A burst
 * ends after t3.5 of silence, and is a frame if it had no silence of more than
 * t1.5 inside and its CRC holds.
 */
#include "internal.h"

/* A batch is about to enter the window, after this much silence. */
void rtu_strict_pause(struct rtu_framer *f, u64 silence_ns)
{
	if (!window_len(&f->window))
		return;
	/* A sender that keeps exactly t3.5 must not fail on our clock's jitter. */
	if (silence_ns + f->timing.char_ns / 16 >= f->timing.t35_ns)
		rtu_strict_run(f, true);
	else if (silence_ns > f->timing.t15_ns)
		f->spoiled = true;
}

static bool is_frame(struct view *v, struct match *m)
{
	if (v->f->spoiled || v->f->window.oversize || m->len < RTU_FRAME_MIN)
		return false;
	if (m->len > MODBUS_FRAME_MAX && m->len != rtu_match_header(v, 0))
		return false;
	/* FF FF 00 00 has a valid CRC. */
	if (modbus_stray(v->byte[0]) && modbus_stray(v->byte[1]))
		return false;
	return rtu_match_crc(v, 0, m);
}

static void end_burst(struct rtu_framer *f)
{
	struct view v = view_of(f, window_len(&f->window), true);
	struct match m = { .len = v.len };

	if (f->echo.due && v.len == f->echo.len && rtu_echo_match(&v, 0) == YES)
		rtu_window_drop_echo(f, v.len);
	else if (is_frame(&v, &m))
		rtu_window_deliver(f, &m);
	else
		rtu_window_reject(f, v.len, false);
	f->spoiled = false;
}

void rtu_strict_run(struct rtu_framer *f, bool silent)
{
	while (window_len(&f->window) > RTU_FRAME_MAX)
		rtu_window_reject(f, MODBUS_FRAME_MAX, true);
	if (silent && window_len(&f->window))
		end_burst(f);
}
