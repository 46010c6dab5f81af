/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the parts of the framer share. Offsets count from the window's head.
 */
#ifndef _RTU_FRAMER_INTERNAL_H
#define _RTU_FRAMER_INTERNAL_H

#include <linux/kernel.h>

#include "framer.h"
#include "length.h"

#define MARK_REASON	0x0f	/* the driver's error, as an enum rtu_reason */
#define MARK_GAP	0x10	/* its batch came later than the bytes in it explain */
#define MARK_EXACT	0x20	/* it came alone, so MARK_GAP tells the truth */
#define MARK_STAMPED	0x40	/* it ends a batch */
#define MARK_VETO	0x80	/* its error spoils a frame */

/* How many stray bytes may stand between two frames that vouch for each other. */
#define STRAYS_MAX	4

/* Looking at a header is as much work as this many bytes of CRC. */
#define HEADER_WORK	24

/* Evidence for a frame that a search has found; see witness.c. */
#define WEIGHT_HINT	1
#define WEIGHT_ADDRESS	2
#define WEIGHT_PROOF	4

enum verdict { NO, YES, WAIT };

/**
 * struct view - the bytes on which a verdict is given
 * @f: the framer
 * @byte: the window's bytes from its head
 * @mark: their marks
 * @len: how many count
 * @closed: silence or a frame follows them, so no verdict is WAIT
 * @need: after WAIT, the @len at which to ask again
 * @work: the bytes that have been put through the CRC
 */
struct view {
	struct rtu_framer *f;
	const u8 *byte;
	const u8 *mark;
	unsigned int len;
	bool closed;
	unsigned int need;
	unsigned int work;
};

/* A 00 after this match is called a stray only because there have been others. */
#define MATCH_GUESSED	BIT(31)

/**
 * struct match - a frame, or bytes that claim to be one
 * @len: its length
 * @flags: RTU_FLAG_*, without a kind if the length does not tell it; MATCH_GUESSED
 */
struct match {
	unsigned int len;
	u32 flags;
};

static inline unsigned int window_len(const struct rtu_window *w)
{
	return w->tail - w->head;
}

static inline struct view view_of(struct rtu_framer *f, unsigned int len, bool closed)
{
	return (struct view) {
		.f = f,
		.byte = f->window.byte + f->window.head,
		.mark = f->window.mark + f->window.head,
		.len = len,
		.closed = closed,
	};
}

static inline enum verdict opposite(enum verdict verdict)
{
	return verdict == WAIT ? WAIT : verdict == NO ? YES : NO;
}

static inline enum verdict wait_for(struct view *v, unsigned int len)
{
	v->need = len;
	return v->closed ? NO : WAIT;
}

static inline bool is_stray(const struct view *v, unsigned int at)
{
	return modbus_stray(v->byte[at]) || v->mark[at] & MARK_VETO;
}

static inline bool proven_gap(const struct view *v, unsigned int at)
{
	return (v->mark[at] & (MARK_GAP | MARK_EXACT)) == (MARK_GAP | MARK_EXACT);
}

static inline bool proven_join(const struct view *v, unsigned int at)
{
	return (v->mark[at] & (MARK_GAP | MARK_EXACT)) == MARK_EXACT;
}

static inline u32 kind_flag(enum rtu_kind kind)
{
	return kind == RTU_REPLY ? RTU_FLAG_REPLY : RTU_FLAG_REQUEST;
}

/* window.c */
size_t rtu_window_append(struct rtu_framer *f, const u8 *bytes, const u8 *flags, size_t count,
			 u8 mark);
u64 rtu_window_arrival_ns(const struct rtu_framer *f, unsigned int at);
void rtu_window_deliver(struct rtu_framer *f, const struct match *m);
void rtu_window_reject(struct rtu_framer *f, unsigned int len, bool more);
void rtu_window_drop_echo(struct rtu_framer *f, unsigned int len);

/* echo.c */
void rtu_echo_expect(struct rtu_framer *f, const struct rtu_frame *sent, unsigned int how);
bool rtu_echo_arriving(const struct rtu_framer *f);
enum verdict rtu_echo_match(struct view *v, unsigned int at);
void rtu_echo_give_up(struct rtu_framer *f, u64 *counter);
bool rtu_echo_suspect(struct rtu_framer *f, const struct rtu_frame *frame);

/* match.c */
bool rtu_match_crc(struct view *v, unsigned int at, struct match *m);
unsigned int rtu_match_header(const struct view *v, unsigned int at);
enum verdict rtu_match_sized(struct view *v, unsigned int at, struct match *m);
enum verdict rtu_match_odd(struct view *v, struct match *m);
bool rtu_match_may_be_open(const struct view *v, unsigned int at);
enum verdict rtu_match_open(struct view *v, unsigned int at, struct match *m);

/* witness.c */
unsigned int rtu_skip_strays(const struct view *v, unsigned int at);
enum verdict rtu_frame_starts(struct view *v, unsigned int at);
enum verdict rtu_boundary(struct view *v, unsigned int end);
enum verdict rtu_unrivalled(struct view *v, unsigned int at, unsigned int end);
enum verdict rtu_frame_ends(struct view *v, unsigned int at, unsigned int end);
bool rtu_header_follows(const struct view *v, unsigned int at, unsigned int end);
unsigned int rtu_start_weight(const struct view *v, unsigned int at);
bool rtu_open_start(const struct view *v, unsigned int at);
enum verdict rtu_witnessed(struct view *v, unsigned int at, unsigned int len);

/* leftover.c */
unsigned int rtu_leftover_take(struct rtu_framer *f, unsigned int len, bool closed);

/* adaptive.c */
void rtu_adaptive_run(struct rtu_framer *f, bool silent);
bool rtu_adaptive_mid_frame(const struct rtu_framer *f);
void rtu_adaptive_charge(struct rtu_framer *f, unsigned int work);
bool rtu_adaptive_may_salvage(const struct rtu_framer *f);

/* strict.c */
void rtu_strict_pause(struct rtu_framer *f, u64 silence_ns);
void rtu_strict_run(struct rtu_framer *f, bool silent);

#endif /* _RTU_FRAMER_INTERNAL_H */
