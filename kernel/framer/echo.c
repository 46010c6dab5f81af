// SPDX-License-Identifier: GPL-2.0
/*
 * A transceiver that listens while it sends returns our own bytes. This file alone
 * decides what is an echo. With echo on, the first copy of each frame is removed.
 * Otherwise only a private frame's is, once the line has shown that it echoes.
 *
 * Most requests differ from their reply, so one exchange shows whether the line
 * echoes. The reply to a mirrored request, such as function 6, equals it. Then:
 *
 *  two copies			an echo and the reply, unless a device answers twice
 *  one copy, early		an echo: no reply can be whole so soon
 *  one copy, not early		the reply, unless the port sits on bytes
 *
 * None of these three is proof, so each verdict can be taken back.
 */
#include <linux/math64.h>
#include <linux/string.h>
#include <linux/time64.h>

#include "framer.h"

/* The most that RS-485 drivers wait between raising RTS and sending. */
#define RTS_DELAY_NS		(100 * NSEC_PER_MSEC)

/* An echo may be late by that delay, and by as much again on a busy host. */
#define ECHO_SLACK_NS		(2 * RTS_DELAY_NS)

/* This many lone copies in a row show that a prompt echo has stopped. */
#define LONE_COPIES_MAX		3

#define UNPACED_MEMORY		16

/* A USB adapter's usual clock, and a step that visits all of its phases. */
#define USB_PERIOD_NS		(16 * NSEC_PER_MSEC)
#define STAGGER_STEP_NS		(6 * NSEC_PER_MSEC)
#define STAGGERED_COPIES	8

static bool allows(unsigned int predicted, unsigned int len)
{
	return !predicted || predicted == len;
}

/* Whether a request and its reply can both be these bytes. */
static bool is_mirrored(const struct rtu_rule *rules, const u8 *b, unsigned int len)
{
	static const struct rtu_rule no_rules[RTU_RULES_MAX];

	if (len < RTU_FRAME_MIN || modbus_is_broadcast(b) || b[1] & MODBUS_EXCEPTION)
		return false;
	if (b[1] == FN_DIAGNOSTICS)
		return true;
	if (rtu_reply_length(b, len) != len && !rtu_open_ended(no_rules, b))
		return false;
	return allows(rtu_length(rules, RTU_REQUEST, b, len), len) &&
	       allows(rtu_length(rules, RTU_REPLY, b, len), len);
}

static bool too_late_for_echo(const struct rtu_framer *f, u64 ns)
{
	return ns > f->echo.end_ns + f->timing.latency_ns + ECHO_SLACK_NS;
}

/* What is known at @now_ns. Silence for as long as an echo may take shows that there is none. */
u32 rtu_echo_state(struct rtu_framer *f, u64 now_ns)
{
	struct rtu_echo *echo = &f->echo;

	if (echo->len && f->counters.rx_bytes == echo->rx_bytes && too_late_for_echo(f, now_ns)) {
		/* It may also be a cable that was pulled, so a known echo is only put in doubt. */
		echo->line.state = echo->line.state == RTU_STATE_ECHO ? 0 : RTU_STATE_NO_ECHO;
		echo->rx_bytes--;
	}
	return echo->line.state;
}

/* The frame leaves the wire at @end_ns. */
void rtu_echo_postpone(struct rtu_framer *f, u64 end_ns)
{
	f->echo.end_ns = end_ns;
	f->echo.until_ns = end_ns + f->timing.latency_ns + f->timing.t35_ns + RTS_DELAY_NS;
}

/* The frame never reached the wire, so the silence after it has shown nothing. */
void rtu_echo_unsent(struct rtu_framer *f)
{
	f->echo.len = 0;
	f->echo.due = false;
	f->echo.line.state &= ~RTU_STATE_NO_ECHO;
}

/* @sent is about to go out; @how has RTU_SEND_* flags. */
void rtu_echo_expect(struct rtu_framer *f, const struct rtu_frame *sent, unsigned int how)
{
	struct rtu_echo *echo = &f->echo;
	struct rtu_loopback *line = &echo->line;

	if (rtu_echo_state(f, sent->start_ns) == RTU_STATE_ECHO &&
	    line->lone_copies >= LONE_COPIES_MAX) {
		line->state = 0;
		line->accept_lone_copy = true;
	}
	if (!(how & RTU_SEND_MORE))
		echo->rx_bytes = f->counters.rx_bytes;

	memcpy(echo->byte, sent->data, sent->len);
	echo->len = sent->len;
	echo->kind = sent->flags & RTU_FLAG_REPLY ? RTU_REPLY : RTU_REQUEST;
	echo->private = how & RTU_SEND_PRIVATE;
	echo->removing = f->settings.echo || (echo->private && line->state == RTU_STATE_ECHO);
	echo->due = echo->removing;
	echo->open = how & RTU_SEND_OPEN;
	echo->mirrored = is_mirrored(f->settings.rules, sent->data, sent->len);
	echo->passed = false;
	echo->copies = 0;
	rtu_echo_postpone(f, sent->end_ns);
}

/* Whether the @have bytes at @b are the echo that is due, with more of it to come. */
bool rtu_echo_arriving(const struct rtu_echo *echo, const u8 *b, unsigned int have)
{
	return echo->due && have && (have < echo->len || (have == echo->len && echo->open)) &&
	       !memcmp(b, echo->byte, have);
}

/* Whether all of the echo stands at @at, unspoiled. */
bool rtu_echo_stands(const struct rtu_echo *echo, const struct rtu_window *w, unsigned int at)
{
	unsigned int i;

	if (at + echo->len > rtu_window_len(w) ||
	    memcmp(rtu_window_bytes(w, at), echo->byte, echo->len))
		return false;
	for (i = 0; i < echo->len; i++)
		if (rtu_window_mark(w, at + i) & RTU_MARK_SPOILED)
			return false;
	return true;
}

/* Stops waiting for the echo, and says whether one was due. */
bool rtu_echo_give_up(struct rtu_echo *echo)
{
	bool due = echo->due;

	echo->due = false;
	return due;
}

/* Whether @frame was whole before a frame that follows ours on a wire could be. */
static bool beats_the_wire(const struct rtu_framer *f, const struct rtu_frame *frame)
{
	return frame->end_ns < f->echo.end_ns + frame->len * f->timing.char_ns;
}

static bool ends_before_ours(const struct rtu_framer *f, const struct rtu_frame *frame)
{
	return frame->end_ns + f->timing.char_ns < f->echo.end_ns;
}

/* Whether a copy came too early for a reply. */
static bool is_early(const struct rtu_framer *f, const struct rtu_frame *copy)
{
	if (f->echo.line.wireless || f->echo.line.unpaced || ends_before_ours(f, copy))
		return false;
	return beats_the_wire(f, copy) || copy->first_ns < f->echo.end_ns;
}

static void note_pace(struct rtu_loopback *line, bool too_fast)
{
	if (too_fast)
		line->unpaced = UNPACED_MEMORY;
	else if (line->unpaced)
		line->unpaced--;
}

static void count_lone_copy(struct rtu_loopback *line)
{
	if (line->lone_copies < U8_MAX)
		line->lone_copies++;
}

static void believe_in_echo(struct rtu_loopback *line, bool slow)
{
	line->state = RTU_STATE_ECHO;
	line->slow_echo |= slow;
	line->lone_copies = 0;
	line->accept_lone_copy = false;
}

/* The first frame after ours that is no copy of it. */
static void learn_from_other(struct rtu_framer *f, const struct rtu_frame *frame)
{
	struct rtu_echo *echo = &f->echo;
	u64 before = f->counters.rx_bytes - echo->rx_bytes - frame->len;

	if (echo->kind != RTU_REQUEST || !modbus_answers(frame->data, echo->byte))
		return;
	note_pace(&echo->line, beats_the_wire(f, frame));
	if (!echo->copies) {
		/* With too few bytes before the reply, not even a damaged echo has come. */
		if (before < echo->len / 2U)
			echo->line.state = RTU_STATE_NO_ECHO;
	} else if (echo->mirrored && frame->len != echo->len) {
		believe_in_echo(&echo->line, !echo->first_early);
	}
}

static enum rtu_copy judge_plain_copy(struct rtu_framer *f, const struct rtu_frame *copy)
{
	struct rtu_echo *echo = &f->echo;

	/* Another master has sent the same. */
	if (echo->passed || too_late_for_echo(f, copy->end_ns))
		return RTU_COPY_NONE;
	/* Some devices do answer a broadcast. */
	if (!modbus_is_broadcast(copy->data) || !echo->line.state)
		believe_in_echo(&echo->line, !echo->first_early);
	return RTU_COPY_ECHO;
}

static enum rtu_copy judge_mirrored_copy(struct rtu_framer *f, const struct rtu_frame *copy)
{
	struct rtu_echo *echo = &f->echo;
	struct rtu_loopback *line = &echo->line;
	bool removed = copy->reason == RTU_REASON_ECHO;

	note_pace(line, ends_before_ours(f, copy));
	if (!removed && too_late_for_echo(f, copy->end_ns)) {
		line->state = line->state == RTU_STATE_ECHO ? 0 : RTU_STATE_NO_ECHO;
		return RTU_COPY_REPLY;
	}
	if (!removed && echo->removing)
		return echo->first_early ? RTU_COPY_ECHO : RTU_COPY_REPLY;
	if (line->state == RTU_STATE_ECHO) {
		if (echo->first_early)
			believe_in_echo(line, line->lone_copies);
		else if (!line->slow_echo)
			count_lone_copy(line);
		return RTU_COPY_ECHO;
	}
	if (removed)
		return RTU_COPY_ECHO;
	if (line->state == RTU_STATE_NO_ECHO && !echo->first_early)
		return RTU_COPY_REPLY;
	return RTU_COPY_EITHER;
}

static enum rtu_copy judge_second_copy(struct rtu_framer *f)
{
	struct rtu_echo *echo = &f->echo;
	struct rtu_loopback *line = &echo->line;

	echo->len = 0;
	if (!echo->mirrored)
		return RTU_COPY_NONE;
	f->counters.likely_echoes += !echo->removing;
	/* Where there is known to be no echo, a device has answered twice. */
	if (echo->first_early || line->state != RTU_STATE_NO_ECHO)
		believe_in_echo(line, line->state == RTU_STATE_ECHO && !echo->first_early);
	return RTU_COPY_REPLY;
}

static enum rtu_copy judge_copy(struct rtu_framer *f, const struct rtu_frame *copy)
{
	struct rtu_echo *echo = &f->echo;
	enum rtu_copy verdict;

	if (echo->copies++)
		return judge_second_copy(f);
	echo->first_early = is_early(f, copy);
	if (echo->mirrored)
		return judge_mirrored_copy(f, copy);
	verdict = judge_plain_copy(f, copy);
	f->counters.likely_echoes += verdict == RTU_COPY_ECHO && copy->reason != RTU_REASON_ECHO;
	return verdict;
}

/* A request that ends in 00 is valid without it, and may then have the shape of a reply. */
static bool is_copy(const struct rtu_echo *echo, const struct rtu_frame *frame)
{
	bool lacks_00 = frame->len + 1 == echo->len && !echo->byte[frame->len] &&
			rtu_reply_length(echo->byte, echo->len) != frame->len && !echo->mirrored;

	return (frame->len == echo->len || lacks_00) &&
	       !memcmp(frame->data, echo->byte, frame->len);
}

/* Is given each valid frame, and each echo that is removed. */
enum rtu_copy rtu_echo_judge(struct rtu_framer *f, const struct rtu_frame *frame)
{
	struct rtu_echo *echo = &f->echo;
	enum rtu_copy verdict;

	if (echo->len < RTU_FRAME_MIN)
		return RTU_COPY_NONE;
	if (!is_copy(echo, frame)) {
		if (!echo->passed)
			learn_from_other(f, frame);
		echo->passed = true;
		return RTU_COPY_NONE;
	}

	verdict = judge_copy(f, frame);
	if (echo->kind == RTU_REQUEST || verdict == RTU_COPY_ECHO)
		return verdict;
	/* Behind our reply, a copy that is no echo is the master's next request. */
	return verdict == RTU_COPY_EITHER && echo->first_early ? RTU_COPY_ECHO : RTU_COPY_NONE;
}

/* Whether a copy that may be either need not wait for a second. */
bool rtu_echo_accepts_at_once(const struct rtu_framer *f, const struct rtu_frame *copy)
{
	return f->echo.line.accept_lone_copy && !is_early(f, copy);
}

/* Whether the port could still have been sitting on an echo when @copy came. */
static bool in_time_for_echo(const struct rtu_framer *f, const struct rtu_frame *copy)
{
	if (f->echo.line.wireless && f->settings.latency_us == RTU_AUTO)
		return copy->end_ns < f->echo.end_ns;
	return copy->end_ns < f->echo.end_ns + f->timing.latency_ns + f->timing.t35_ns;
}

/* Nothing has followed a copy that may be either. Says whether to take it for the reply. */
bool rtu_echo_settle(struct rtu_framer *f, struct rtu_frame *copy)
{
	struct rtu_loopback *line = &f->echo.line;

	if (!is_early(f, copy)) {
		if (!in_time_for_echo(f, copy))
			copy->flags &= ~RTU_FLAG_MAYBE_ECHO;
		line->accept_lone_copy = true;
		count_lone_copy(line);
		return true;
	}
	/* One early copy does not outweigh a line that has shown no echo. */
	if (line->state == RTU_STATE_NO_ECHO) {
		line->state = 0;
		line->lone_copies = 0;
		return true;
	}
	believe_in_echo(line, line->lone_copies);
	return false;
}

/*
 * When to send a request of @len bytes that is due at @ns. A master that sends as soon
 * as it has read keeps step with a USB adapter's clock, so that its echo is never early.
 * So after a lone copy, the request is timed to end just before a tick of the usual
 * clock. After further ones, it tries other phases.
 */
u64 rtu_echo_stagger(const struct rtu_framer *f, u64 ns, unsigned int len)
{
	const struct rtu_loopback *line = &f->echo.line;
	u32 ahead_ns;

	if (line->state == RTU_STATE_NO_ECHO || line->wireless || !line->lone_copies ||
	    line->lone_copies > STAGGERED_COPIES)
		return ns;
	div_u64_rem(ns - f->last_ns + (len + 2) * f->timing.char_ns +
		    (line->lone_copies - 1) * STAGGER_STEP_NS, USB_PERIOD_NS, &ahead_ns);
	return ns + USB_PERIOD_NS - ahead_ns;
}
