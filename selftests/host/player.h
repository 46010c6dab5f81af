/* SPDX-License-Identifier: GPL-2.0 */
#ifndef HOST_PLAYER_H
#define HOST_PLAYER_H

#include "trace.h"

/* Adds what a release's framer delivers of a generated trace to @got, and where to @places. */
typedef void player_fn(const struct trace *trace, unsigned int char_bits, struct frames *got,
		       struct places *places);

player_fn player_play;

#endif /* HOST_PLAYER_H */
