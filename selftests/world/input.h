/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Any string of bytes, read as a series of choices. The fuzzer and the seeded tests
 * share the two readers of such strings. Each returns the promise that broke, or NULL.
 */
#ifndef WORLD_INPUT_H
#define WORLD_INPUT_H

#include <stddef.h>
#include <stdint.h>

struct input {
	const uint8_t *next, *end;
};

/* A number below @count, which is 256 at most; 0 once the input has run out. */
static inline unsigned int input_choose(struct input *input, unsigned int count)
{
	return input->next < input->end ? *input->next++ % count : 0;
}

/* How far the inputs so far have got, so that a test can tell that it is not idle. */
struct reach {
	uint64_t sent, replies, answers, stale_answers, line_changes, moves;
	uint64_t passed, refused;
};

extern struct reach reach;

/* events.c: the life of a bus and its nodes. */
const char *events_run(const uint8_t *data, size_t size);

/* filter.c: a profile, and what is written to its node. */
const char *filter_run(const uint8_t *data, size_t size);

#endif /* WORLD_INPUT_H */
