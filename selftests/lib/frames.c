// SPDX-License-Identifier: GPL-2.0
#include <rtu.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "frames.h"

/* Pairs of hex digits, with any spaces between them. */
struct frame hex(const char *digits)
{
	struct frame frame = {};
	int used;

	while (sscanf(digits, " %2hhx%n", &frame.b[frame.len], &used) == 1) {
		MUST(++frame.len < sizeof(frame.b));
		digits += used;
	}
	return frame;
}

/* Appends the CRC. It is librtu's, so the kernel's is checked against another. */
void seal(struct frame *frame)
{
	uint16_t crc = rtu_crc(frame->b, frame->len);

	frame->b[frame->len++] = crc & 0xff;
	frame->b[frame->len++] = crc >> 8;
}

struct frame sealed(const char *digits)
{
	struct frame frame = hex(digits);

	seal(&frame);
	return frame;
}

/* A frame of function 17 with @len bytes, from 4 up but not 5, that carries @number if it can. */
struct frame numbered(uint8_t address, size_t len, uint32_t number)
{
	struct frame frame = { len - RTU_CRC_SIZE, { address, 17, len - 5 } };

	for (size_t i = 3; i < frame.len; i++)
		frame.b[i] = i < 7 ? number >> 8 * (i - 3) : i * 7 + number;
	seal(&frame);
	return frame;
}

uint16_t word_at(const struct frame *frame, size_t offset)
{
	return frame->b[offset] << 8 | frame->b[offset + 1];
}

static void add_word(struct frame *frame, uint16_t word)
{
	MUST(frame->len + 2 + RTU_CRC_SIZE <= sizeof(frame->b));
	frame->b[frame->len++] = word >> 8;
	frame->b[frame->len++] = word;
}

/* Past 127 registers, devices let the byte count wrap. */
static void add_registers(struct frame *frame, uint16_t start, uint16_t count)
{
	frame->b[frame->len++] = 2 * count;
	for (int i = 0; i < count; i++)
		add_word(frame, FIRST_VALUE + start + i);
}

struct frame read_request(uint8_t address, uint16_t start, uint16_t count)
{
	struct frame frame = { 2, { address, 3 } };

	add_word(&frame, start);
	add_word(&frame, count);
	seal(&frame);
	return frame;
}

struct frame read_reply(uint8_t address, uint16_t start, uint16_t count)
{
	struct frame frame = { 2, { address, 3 } };

	add_registers(&frame, start, count);
	seal(&frame);
	return frame;
}

/* Function 16, with the values that the registers have already. */
struct frame write_request(uint8_t address, uint16_t start, uint16_t count)
{
	struct frame frame = { 2, { address, 16 } };

	add_word(&frame, start);
	add_word(&frame, count);
	add_registers(&frame, start, count);
	seal(&frame);
	return frame;
}

struct frame part_of(struct frame frame, size_t start, size_t end)
{
	struct frame part = { .len = end - start };

	MUST(start <= end && end <= frame.len);
	memcpy(part.b, frame.b + start, part.len);
	return part;
}

struct frame joined(struct frame first, struct frame second)
{
	MUST(first.len + second.len <= sizeof(first.b));
	memcpy(first.b + first.len, second.b, second.len);
	first.len += second.len;
	return first;
}

/* Changes two bytes from @free_byte. Such a frame passes the CRC without its last byte too. */
struct frame with_crc_ending_in_00(struct frame frame, size_t free_byte)
{
	for (int value = 0; value < 0x10000; value++) {
		struct frame tried = part_of(frame, 0, frame.len - 2);

		tried.b[free_byte] = value >> 8;
		tried.b[free_byte + 1] = value;
		seal(&tried);
		if (!tried.b[tried.len - 1])
			return tried;
	}
	errx(1, "no CRC ends in 00");
}

bool same(const struct frame *a, const struct frame *b)
{
	return a->len == b->len && !memcmp(a->b, b->b, a->len);
}

/* The text is good for four calls. */
const char *hex_of(const uint8_t *b, size_t len)
{
	static char texts[4][2 * sizeof(struct frame)];
	static unsigned int next;
	char *text = texts[next++ % 4];

	*text = '\0';
	for (size_t i = 0; i < len && 2 * i + 2 < sizeof(texts[0]); i++)
		sprintf(text + 2 * i, "%02x", b[i]);
	return text;
}

void *grow(void *array, size_t *room, size_t needed, size_t item_size)
{
	if (needed <= *room)
		return array;
	*room = 2 * needed;
	array = reallocarray(array, *room, item_size);
	MUST(array);
	return array;
}

void frames_add(struct frames *list, const uint8_t *b, size_t len)
{
	size_t start = list->count ? list->end[list->count - 1] : 0;

	list->end = grow(list->end, &list->room, list->count + 1, sizeof(*list->end));
	list->pool = grow(list->pool, &list->pool_room, start + len + 1, 1);
	memcpy(list->pool + start, b, len);
	list->end[list->count++] = start + len;
}

const uint8_t *frames_get(const struct frames *list, size_t index, size_t *len)
{
	size_t start = index ? list->end[index - 1] : 0;

	*len = list->end[index] - start;
	return list->pool + start;
}

void frames_free(struct frames *list)
{
	free(list->end);
	free(list->pool);
	*list = (struct frames) {};
}

uint64_t env_number(const char *name, uint64_t otherwise)
{
	const char *text = getenv(name);

	return text && *text ? strtoull(text, NULL, 0) : otherwise;
}

/* A random number under @limit, by SplitMix64: the same on every machine. */
uint32_t below(uint64_t *seed, uint32_t limit)
{
	uint64_t z = *seed += 0x9e3779b97f4a7c15ULL;

	z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9ULL;
	z = (z ^ z >> 27) * 0x94d049bb133111ebULL;
	return ((z ^ z >> 31) >> 32) * limit >> 32;
}
