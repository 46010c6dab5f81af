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
#include "timing.h"

#define RTU_NEVER		((u64)-1 / 2)

/* Room for a damaged frame, a frame found behind it and the one that vouches for that. */
#define RTU_WINDOW_SIZE		(RTU_LONG_FRAME_MAX + 16)

/* How a frame is sent; see rtu_framer_send(). */
#define RTU_SEND_MORE		BIT(0)	/* it continues the last send, whose bytes it repeats */
#define RTU_SEND_OPEN		BIT(1)	/* it may yet be continued */
#define RTU_SEND_ECHO		BIT(2)	/* the line echoes, whatever the settings say */
#define RTU_SEND_DOUBT		BIT(3)	/* nobody knows whether the line echoes */

/* What a &struct rtu_record is made from; @data is only lent, and stays last. */
struct rtu_frame {
	u64 start_ns;
	u64 end_ns;
	u32 flags;
	u16 len;
	u8 type;
	u8 reason;
	const u8 *data;
};

/**
 * struct rtu_window - received bytes that are neither delivered nor rejected
 * @head: the first of them
 * @tail: one past the last
 * @batch: where the latest batch began
 * @short_batch: its size if it came late, as a FIFO's does after a pause; else 0
 * @pauses: how many batches have come late since bytes last left
 * @paced: how many bytes in a row have come singly, at the line's pace
 * @flagged: some byte may carry an error
 * @oversize: @head continues a burst that is known to be too long
 * @calm: frames until the last stray byte is forgotten
 * @guessed: the last frame ended where it did because of @calm
 * @byte: the bytes
 * @mark: what is known about each; zero from @tail on
 * @stamp: for the last byte of each batch, when it arrived
 */
struct rtu_window {
	unsigned int head;
	unsigned int tail;
	unsigned int batch;
	unsigned int short_batch;
	unsigned int pauses;
	u8 paced;
	bool flagged;
	bool oversize;
	u8 calm;
	bool guessed;
	u8 byte[RTU_WINDOW_SIZE];
	u8 mark[RTU_WINDOW_SIZE];
	u32 stamp[RTU_WINDOW_SIZE];
};

/**
 * struct rtu_search - where adaptive mode stands; offsets count from the head
 * @skipped: no frame starts before this
 * @claim: where the last damaged frame says that it ends, or 0
 * @need: nothing can be decided until the window holds this many bytes
 * @debt: CRC work that progress through the input has not paid for
 * @credible: the conversation bears @claim out
 * @adrift: something other than stray bytes has been skipped
 */
struct rtu_search {
	unsigned int skipped;
	unsigned int claim;
	unsigned int need;
	unsigned int debt;
	bool credible;
	bool adrift;
};

/**
 * struct rtu_echo - the last thing that we sent
 * @until_ns: when it should have come back, if it does
 * @len: the bytes in @byte, or 0 once they are of no more interest
 * @kind: their &enum rtu_kind
 * @due: echo is on, and they have not come back
 * @seen: echo is off, and one copy has come that may be the reply
 * @open: more of them may be sent
 * @doubt: a first copy may be the echo as well as the reply
 * @byte: the bytes
 */
struct rtu_echo {
	u64 until_ns;
	u16 len;
	u8 kind;
	bool due;
	bool seen;
	bool open;
	bool doubt;
	u8 byte[RTU_LONG_FRAME_MAX];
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
 * @spoiled: in strict mode, this burst had a gap inside
 * @heeded: the TTY_* flags that spoil a frame in adaptive mode, a bit for each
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
	bool spoiled;
	u8 heeded;
	struct rtu_dialog dialog;
	struct rtu_dialog before;
	struct rtu_search search;
	struct rtu_echo echo;
	struct rtu_window window;
};

void rtu_framer_init(struct rtu_framer *f, rtu_emit_fn *emit);
void rtu_framer_configure(struct rtu_framer *f, const struct rtu_settings *settings,
			  const struct rtu_timing *timing);
void rtu_framer_receive(struct rtu_framer *f, const u8 *bytes, const u8 *flags, size_t count,
			u64 now_ns);
u64 rtu_framer_deadline(const struct rtu_framer *f);
void rtu_framer_expire(struct rtu_framer *f, u64 now_ns);
void rtu_framer_finish(struct rtu_framer *f);
u64 rtu_framer_quiet_ns(const struct rtu_framer *f);
void rtu_framer_send(struct rtu_framer *f, struct rtu_frame *frame, unsigned int how);
bool rtu_framer_receiving(const struct rtu_framer *f);
void rtu_framer_heed(struct rtu_framer *f, unsigned int mask);

#endif /* _RTU_FRAMER_H */
