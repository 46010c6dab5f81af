/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_WINDOW_H
#define _RTU_WINDOW_H

#include <linux/minmax.h>
#include <linux/rtu.h>
#include <linux/string.h>

#include "modbus.h"

/* The longest frame, and the header that shows where it ends. */
#define RTU_WINDOW_SIZE		(RTU_LONG_FRAME_MAX + 16)

/* Stamps count in units of about a microsecond, and wrap after 73 minutes. */
#define RTU_STAMP_SHIFT		10

/* What is known of a byte. */
#define RTU_MARK_REASON		0x0f	/* the driver's error, as an enum rtu_reason */
#define RTU_MARK_SPOILED	0x10	/* that error keeps it out of any frame */
#define RTU_MARK_LATE		0x20	/* its batch came later than the bytes in it explain */
#define RTU_MARK_SILENCE	0x40	/* the timer saw silence in front of it */
#define RTU_MARK_LAST		0x80	/* it ends a batch */

/**
 * struct rtu_window - received bytes that are neither delivered nor rejected
 * @head: the first of them
 * @tail: one past the last
 * @batch: where the latest batch began
 * @flagged: some byte may carry an error
 * @byte: the bytes
 * @mark: RTU_MARK_* for each; zero from @tail on
 * @stamp: for the last byte of each batch, when it arrived
 */
struct rtu_window {
	unsigned int head;
	unsigned int tail;
	unsigned int batch;
	bool flagged;
	u8 byte[RTU_WINDOW_SIZE];
	u8 mark[RTU_WINDOW_SIZE];
	u32 stamp[RTU_WINDOW_SIZE];
};

/* Every offset counts from the head. */
void rtu_window_compact(struct rtu_window *w);
void rtu_window_flag(struct rtu_window *w, const u8 *flags, unsigned int heeded, bool smears);
void rtu_window_drop(struct rtu_window *w, unsigned int len);
bool rtu_window_bytewise(const struct rtu_window *w, unsigned int at);
bool rtu_window_parted(const struct rtu_window *w, unsigned int at);

static inline unsigned int rtu_window_len(const struct rtu_window *w)
{
	return w->tail - w->head;
}

static inline const u8 *rtu_window_bytes(const struct rtu_window *w, unsigned int at)
{
	return w->byte + w->head + at;
}

static inline u8 rtu_window_mark(const struct rtu_window *w, unsigned int at)
{
	return w->mark[w->head + at];
}

/* How long before the latest batch, which came at @last_ns, the byte at @at came. */
static inline u64 rtu_window_age_ns(const struct rtu_window *w, unsigned int at, u64 last_ns)
{
	at += w->head;
	if (at >= w->batch)
		return 0;
	while (!(w->mark[at] & RTU_MARK_LAST))
		at++;
	return (u64)((u32)(last_ns >> RTU_STAMP_SHIFT) - w->stamp[at]) << RTU_STAMP_SHIFT;
}

/* Takes as much of a batch as fits, and says how much. The window must not be full. */
static inline size_t rtu_window_append(struct rtu_window *w, const u8 *bytes, size_t count,
				       u8 mark, u64 now_ns)
{
	if (count > RTU_WINDOW_SIZE - w->tail) {
		rtu_window_compact(w);
		count = min_t(size_t, count, RTU_WINDOW_SIZE - w->tail);
	}
	w->batch = w->tail;
	w->tail += count;
	w->mark[w->batch] = mark;
	w->mark[w->tail - 1] |= RTU_MARK_LAST;
	w->stamp[w->tail - 1] = now_ns >> RTU_STAMP_SHIFT;
	memcpy(w->byte + w->batch, bytes, count);
	return count;
}

/* Whether the byte at @at may be a glitch between two frames. */
static inline bool rtu_window_stray(const struct rtu_window *w, unsigned int at)
{
	return modbus_stray(*rtu_window_bytes(w, at)) || rtu_window_mark(w, at) & RTU_MARK_SPOILED;
}

#endif /* _RTU_WINDOW_H */
