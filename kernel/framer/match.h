/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_MATCH_H
#define _RTU_MATCH_H

#include "framer.h"

/*
 * Input can be made to look like a long frame at every offset, so the CRC runs on
 * credit, counted in bytes. Each byte that is delivered or skipped earns some. The
 * reserve is for where a frame is due.
 */
#define RTU_CREDIT_DELIVERED	64
#define RTU_CREDIT_SKIPPED	22
#define RTU_CREDIT_RESERVE	8192
#define RTU_CREDIT_MAX		131072U

/* What other work costs. Plain noise must pay for itself. */
#define RTU_COST_NOISE		18
#define RTU_COST_HEADER		96
#define RTU_COST_STEP		5

enum rtu_verdict { RTU_NO, RTU_YES, RTU_WAIT };

/**
 * struct rtu_view - the bytes on which a verdict is given
 * @f: the framer
 * @byte: the window's bytes from its head
 * @len: how many count
 * @closed: silence or a frame follows them, so no verdict is RTU_WAIT
 * @reserve: the credit that must be left untouched
 * @need: after RTU_WAIT, the @len at which to ask again
 */
struct rtu_view {
	struct rtu_framer *f;
	const u8 *byte;
	unsigned int len;
	bool closed;
	unsigned int reserve;
	unsigned int need;
};

/**
 * struct rtu_match - a frame
 * @len: its length
 * @flags: RTU_FLAG_*, without a kind if the length does not tell it
 */
struct rtu_match {
	unsigned int len;
	u32 flags;
};

static inline struct rtu_view rtu_view(struct rtu_framer *f, unsigned int len, bool closed)
{
	return (struct rtu_view) {
		.f = f,
		.byte = rtu_window_bytes(&f->window, 0),
		.len = len,
		.closed = closed,
	};
}

static inline enum rtu_verdict rtu_wait_for(struct rtu_view *v, unsigned int len)
{
	v->need = len;
	return v->closed ? RTU_NO : RTU_WAIT;
}

static inline bool rtu_afford(struct rtu_view *v, unsigned int cost)
{
	if (v->f->credit < v->reserve + cost)
		return false;
	v->f->credit -= cost;
	return true;
}

/* Whether a late batch starts at @at. */
static inline bool rtu_match_late(const struct rtu_view *v, unsigned int at)
{
	return at < v->len && rtu_window_mark(&v->f->window, at) & RTU_MARK_LATE;
}

bool rtu_match_crc(struct rtu_view *v, unsigned int at, struct rtu_match *m);
unsigned int rtu_match_claim(const struct rtu_view *v, unsigned int at);
unsigned int rtu_match_unfinished(const struct rtu_view *v, unsigned int at);
enum rtu_verdict rtu_match_sized(struct rtu_view *v, unsigned int at, bool due,
				 struct rtu_match *m);
bool rtu_match_vendor(const struct rtu_view *v, unsigned int at);
enum rtu_verdict rtu_match_unsized(struct rtu_view *v, struct rtu_start *start,
				   struct rtu_match *m);
unsigned int rtu_match_skip_strays(const struct rtu_view *v, unsigned int at);
bool rtu_match_answered(const struct rtu_view *v, unsigned int at, unsigned int end);
enum rtu_verdict rtu_match_any(struct rtu_view *v, unsigned int at, struct rtu_match *m);
enum rtu_verdict rtu_match_boundary(struct rtu_view *v, unsigned int end);

#endif /* _RTU_MATCH_H */
