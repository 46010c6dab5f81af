/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The framer: bytes, their flags and a time go in; frames, rejected bytes and
 * the next deadline come out. Nothing in this directory knows of a tty, a
 * timer, a lock or an allocator, so it also builds as a host program. The
 * caller serialises all calls.
 */
#ifndef _RTU_FRAMER_H
#define _RTU_FRAMER_H

#include <linux/bits.h>

#include "dialog.h"
#include "echo.h"
#include "length.h"
#include "timing.h"

#define RTU_NEVER		((u64)-1 / 2)
#define RTU_ASIDE_MAX		3U

/* For rtu_framer_heed(). */
#define RTU_ALL_ERRORS		(BIT(TTY_BREAK) | BIT(TTY_FRAME) | BIT(TTY_PARITY) | \
				 BIT(TTY_OVERRUN))

/* How a frame is sent; see rtu_framer_send(). */
#define RTU_SEND_MORE		BIT(0)	/* it continues the last send, whose bytes it repeats */
#define RTU_SEND_OPEN		BIT(1)	/* it may yet be continued */
#define RTU_SEND_PRIVATE	BIT(2)	/* remove its echo if the line is known to echo */

/*
 * What a &struct rtu_record is made from. A queue keeps what stands before @data, which
 * is only lent. @first_ns is when the first bytes arrived, and @copy an &enum rtu_copy.
 */
struct rtu_frame {
	u64 start_ns;
	u64 end_ns;
	u32 flags;
	u16 len;
	u8 type;
	u8 reason;
	const u8 *data;
	u64 first_ns;
	u8 copy;
};

/**
 * enum rtu_flow - what follows the bytes in the window
 * @RTU_FLOW_BUSY: more may come at any moment
 * @RTU_FLOW_SILENT: a silence that the port's latency cannot explain
 * @RTU_FLOW_OVER: nothing that could belong to them
 */
enum rtu_flow { RTU_FLOW_BUSY, RTU_FLOW_SILENT, RTU_FLOW_OVER };

/**
 * struct rtu_start - a place in the window where a frame may start
 * @at: its offset
 * @body: how many bytes from there have been ruled out as a frame's body, or 0
 * @crc: their CRC
 * @paused: if silence has interrupted it, the length at which to look again; else 0
 */
struct rtu_start {
	unsigned int at;
	unsigned int body;
	u16 crc;
	u16 paused;
};

/**
 * struct rtu_search - where adaptive mode stands; offsets count from the window's head
 * @cursor: the start that is being judged
 * @searching: the cursor is behind damage, and not where a frame is due
 * @claim: where the last damaged frame should end
 * @silence: where the line last fell silent
 * @need: nothing can be decided until the window holds this many bytes
 * @asides: how many of @aside are in use
 * @aside: starts that the cursor has passed though a frame was due there, earliest first
 */
struct rtu_search {
	struct rtu_start cursor;
	bool searching;
	unsigned int claim;
	unsigned int silence;
	unsigned int need;
	unsigned int asides;
	struct rtu_start aside[RTU_ASIDE_MAX];
};

struct rtu_framer;
typedef void rtu_emit_fn(struct rtu_framer *framer, const struct rtu_frame *frame);

/**
 * struct rtu_framer - one port's receiver
 * @emit: is given every received byte exactly once, in order
 * @settings: changed through rtu_framer_configure() alone
 * @timing: likewise
 * @counters: the port's; those up to the likely echoes are kept here
 * @last_ns: when the latest batch arrived
 * @silent: the timer has seen silence since then
 * @gap: in strict mode, this burst had a gap inside
 * @oversize: the window's head continues a burst that is known to be too long
 * @heeded: the TTY_* flags that spoil a frame in adaptive mode, a bit for each
 * @credit: how many bytes adaptive mode may still put through the CRC
 * @sent_len: the length of our last frame
 * @dialog: the conversation
 * @before: what that was before our last frame
 * @search: adaptive mode's state
 * @echo: what may come back
 * @window: the undecided bytes
 */
struct rtu_framer {
	rtu_emit_fn *emit;
	struct rtu_settings settings;
	struct rtu_timing timing;
	struct rtu_counters counters;
	u64 last_ns;
	bool silent;
	bool gap;
	bool oversize;
	u8 heeded;
	unsigned int credit;
	unsigned int sent_len;
	struct rtu_dialog dialog;
	struct rtu_dialog before;
	struct rtu_search search;
	struct rtu_echo echo;
	struct rtu_window window;
};

static inline u32 rtu_kind_flag(enum rtu_kind kind)
{
	return kind == RTU_REPLY ? RTU_FLAG_REPLY : RTU_FLAG_REQUEST;
}

void rtu_framer_init(struct rtu_framer *f, rtu_emit_fn *emit);
void rtu_framer_configure(struct rtu_framer *f, const struct rtu_settings *settings,
			  const struct rtu_timing *timing);
void rtu_framer_receive(struct rtu_framer *f, const u8 *bytes, const u8 *flags, size_t count,
			u64 now_ns);
u64 rtu_framer_deadline(const struct rtu_framer *f);
void rtu_framer_expire(struct rtu_framer *f, u64 now_ns);
void rtu_framer_finish(struct rtu_framer *f);
u64 rtu_framer_quiet_ns(const struct rtu_framer *f, u64 past_ns);
void rtu_framer_send(struct rtu_framer *f, struct rtu_frame *frame, unsigned int how);
bool rtu_framer_receiving(const struct rtu_framer *f);
bool rtu_framer_settling(const struct rtu_framer *f);
void rtu_framer_heed(struct rtu_framer *f, unsigned int mask);

#endif /* _RTU_FRAMER_H */
