/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A trace is what a port hands to the discipline and when, with the frames that
 * must come out. Documentation/testing.rst has the format of its files.
 */
#ifndef TEST_TRACE_H
#define TEST_TRACE_H

#include <linux/rtu.h>
#include <stdio.h>

#include "frames.h"

enum step_type { STEP_RX, STEP_TX, STEP_SET };

struct step {
	uint64_t ns;
	enum step_type type;
};

/* For each of a list of frames, how many bytes were received before it. */
struct places {
	size_t *at, room;
};

/*
 * Step i has the bytes of data[i]; for STEP_SET they are a struct rtu_settings.
 * Only a generated trace knows the places of its frames.
 */
struct trace {
	char name[80];
	unsigned int baud;
	char format[4];
	struct step *steps;
	size_t step_room;
	struct frames data;
	struct frames wanted;
	struct frames damaged;	/* as they were before the damage */
	struct places wanted_places, damaged_places;
	struct frames for_client;	/* wanted from a shared node that gets the STEP_TX */
};

/*
 * A frame is restored if it lost its first or last byte and its neighbour on the
 * wire had the same byte there: it is delivered exactly as it was sent. Of the
 * invented frames, @writes are those that a slave would take for an order to write.
 */
struct score {
	size_t wanted, missed, invented, writes, damaged, restored;
};

void trace_add(struct trace *trace, enum step_type type, uint64_t ns, const void *b, size_t len);
bool trace_read(FILE *file, struct trace *trace);
unsigned int trace_char_bits(const struct trace *trace);
bool trace_is_exact(const struct trace *trace);
void trace_score(const struct trace *trace, const struct frames *got, struct score *score,
		 bool explain);
void trace_score_placed(const struct trace *trace, const struct frames *got,
			const struct places *places, struct score *score, bool explain);
void place_frame(struct frames *list, struct places *places, const uint8_t *b, size_t len,
		 size_t at);
void trace_free(struct trace *trace);

#endif /* TEST_TRACE_H */
