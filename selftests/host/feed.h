/* SPDX-License-Identifier: GPL-2.0 */
#ifndef HOST_FEED_H
#define HOST_FEED_H

#include "framer.h"
#include "trace.h"

/*
 * The framer in a host program. It aborts unless all that it is fed comes out
 * once and in order, is counted, and has a valid CRC if it is a frame.
 */
struct feed {
	struct rtu_framer framer;
	unsigned int baud, char_bits;
	struct frames got;
	struct places places;
	u8 fed[4096], flags[4096];
	size_t in, out;
};

void feed_init(struct feed *feed, unsigned int baud, unsigned int char_bits);
int feed_set(struct feed *feed, const struct rtu_settings *change);
void feed_rx(struct feed *feed, u64 ns, const u8 *bytes, const u8 *flags, size_t len);
void feed_tx(struct feed *feed, u64 ns, const u8 *bytes, size_t len, unsigned int how);
void feed_end(struct feed *feed);
void feed_free(struct feed *feed);
void feed_play(struct feed *feed, const struct trace *trace, enum rtu_mode mode);
void feed_trace(const struct trace *trace, enum rtu_mode mode, struct score *score, bool explain);

#endif /* HOST_FEED_H */
