/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Frames for tests to send and to compare. Helpers end the program on failure.
 */
#ifndef TEST_FRAMES_H
#define TEST_FRAMES_H

#include <err.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define USEC	1000ULL
#define MSEC	(1000 * USEC)
#define SEC	(1000 * MSEC)

#ifndef ARRAY_SIZE
#define ARRAY_SIZE(array)	(sizeof(array) / sizeof((array)[0]))
#endif

/* For steps that are not what a test is about. */
#define MUST(condition)								\
	do {									\
		if (!(condition))						\
			err(1, "%s:%d: %s", __FILE__, __LINE__, #condition);	\
	} while (0)

/* Holding register i of a device starts out as this plus i. */
#define FIRST_VALUE	100

struct frame {
	size_t len;
	uint8_t b[1280];
};

/* A list of byte strings, which starts out zeroed. */
struct frames {
	size_t count, room, pool_room;
	size_t *end;
	uint8_t *pool;
};

struct frame hex(const char *digits);
struct frame sealed(const char *digits);
void seal(struct frame *frame);
struct frame numbered(uint8_t address, size_t len, uint32_t number);
struct frame read_request(uint8_t address, uint16_t start, uint16_t count);
struct frame read_reply(uint8_t address, uint16_t start, uint16_t count);
struct frame write_request(uint8_t address, uint16_t start, uint16_t count);
struct frame part_of(struct frame frame, size_t start, size_t end);
struct frame joined(struct frame first, struct frame second);
struct frame with_crc_ending_in_00(struct frame frame, size_t free_byte);
uint16_t word_at(const struct frame *frame, size_t offset);
bool same(const struct frame *a, const struct frame *b);
const char *hex_of(const uint8_t *b, size_t len);

void *grow(void *array, size_t *room, size_t needed, size_t item_size);
void frames_add(struct frames *list, const uint8_t *b, size_t len);
const uint8_t *frames_get(const struct frames *list, size_t index, size_t *len);
void frames_free(struct frames *list);

uint64_t env_number(const char *name, uint64_t otherwise);
uint32_t below(uint64_t *seed, uint32_t limit);

#endif /* TEST_FRAMES_H */
