// SPDX-License-Identifier: GPL-2.0
/*
 * Passes writes through the kernel's draft and profile, as kernel/faces/submit.c does.
 * What passes is shown to two kinds of device: one finds a frame's end by silence, the
 * other by its length. They know the standard, and nothing of the kernel's tables.
 */
#include <stdio.h>
#include <stdlib.h>

#include "../../kernel/bus/piece.h"
#include "../../kernel/framer/modbus.h"
#include "../../kernel/framer/settings.h"
#include "filter.h"
#include "frames.h"
#include "input.h"

#define PIECE_MAX	300

/* The length of a standard read that begins so, or 0 if it is none. */
static size_t read_length(const u8 *b)
{
	static const u8 lengths[256] = {
		[1 ... 4] = 8, [7] = 4, [11] = 4, [12] = 4, [17] = 4, [24] = 6,
	};

	return b[1] == 43 && b[2] == 14 ? 7 : lengths[b[1]];
}

/* The length of the standard request that begins with these @len bytes, or 0. */
static size_t request_length(const u8 *b, size_t len)
{
	switch (len < RTU_FRAME_MIN ? 0 : b[1]) {
	case 0:
		return 0;
	case 5 ... 6:
	case 8:
		return 8;
	case 15 ... 16:
		return len > 6 ? 9 + b[6] : 0;
	case 20 ... 21:
		return 5 + b[2];
	case 22:
		return 10;
	case 23:
		return len > 10 ? 13 + b[10] : 0;
	default:
		return read_length(b);
	}
}

static void check(struct filter *filter, bool holds, const char *promise)
{
	if (!holds && !filter->broken)
		filter->broken = promise;
}

/* A device takes these @len bytes for a frame. Says whether they are one. */
static bool take_frame(struct filter *filter, const u8 *b, size_t len)
{
	if (len < RTU_FRAME_MIN || crc16(MODBUS_CRC_INIT, b, len))
		return false;
	check(filter, rtu_set_has(filter->profile.address, b[0]),
	      "no device outside the list is asked");
	return true;
}

/* A device may overlook any number of the 00 and FF in front. */
static void show_to_devices(struct filter *filter, const u8 *b, size_t len)
{
	for (size_t start = 0; start < len && (!start || modbus_stray(b[start - 1])); start++) {
		size_t at = start, found;

		if (!modbus_stray(b[start]) || (start + 1 < len && !modbus_stray(b[start + 1])))
			take_frame(filter, b + start, len - start);
		while ((found = request_length(b + at, len - at)) && at + found <= len &&
		       take_frame(filter, b + at, found))
			at += found;
	}
}

/* The @len bytes are about to be sent without a gap. */
static void check_passed(struct filter *filter, const u8 *b, size_t len)
{
	filter->passed++;
	if (filter->profile.access == RTU_ACCESS_READ)
		check(filter, len >= RTU_FRAME_MIN && len == read_length(b),
		      "with access=read, nothing but one standard read is sent at a time");
	show_to_devices(filter, b, len);
	if (filter->broken)
		printf("# this has passed: %s\n", hex_of(b, len));
}

/* The profile gets a copy of the exact size, so that the sanitizer sees a read beyond it. */
static u8 refusal(const struct filter *filter, const u8 *bytes, size_t len, bool padded_apart)
{
	u8 *copy = memcpy(malloc(len), bytes, len);
	u8 exception = rtu_profile_refusal(&filter->profile, copy, len, padded_apart);

	free(copy);
	return exception;
}

static void pass_draft(struct filter *filter)
{
	struct rtu_draft *draft = &filter->draft;

	check(filter, draft->len >= RTU_FRAME_MIN, "a whole draft is long enough for a frame");
	for (size_t at = draft->apart, size; at < draft->len; at += size) {
		size_t padding = at == draft->apart ? draft->apart : 0, rest = draft->len - at;
		u8 exception;

		size = rtu_first_request(&filter->settings, draft->byte + at, rest) ?: rest;
		exception = refusal(filter, draft->byte + at, size, padding);
		if (exception) {
			filter->exception = exception;
			filter->refused++;
		} else {
			check_passed(filter, draft->byte + at - padding, padding + size);
		}
	}
	draft->len = 0;
}

void filter_write(struct filter *filter, const u8 *bytes, size_t size)
{
	struct rtu_draft *draft = &filter->draft;

	if (!size)
		return;
	memcpy(draft->byte + draft->len, bytes, size);
	rtu_draft_add(draft, &filter->settings, size);
	if (rtu_draft_is_whole(draft, &filter->settings, size))
		pass_draft(filter);
}

void filter_init(struct filter *filter)
{
	*filter = (struct filter) { .draft.kind = RTU_REQUEST };
	rtu_profile_init(&filter->profile);
	rtu_settings_init(&filter->settings);
}

/* The rest reads an input as a profile and writes. Chance finds no CRC, so it can ask for one. */

struct text {
	size_t len;
	u8 b[PIECE_MAX + RTU_CRC_SIZE];
};

static void put(struct text *text, u8 byte)
{
	if (text->len < PIECE_MAX)
		text->b[text->len++] = byte;
}

/* Adds the CRC of the last @count bytes. */
static void put_crc(struct text *text, size_t count)
{
	size_t start = text->len - min(count, text->len);
	u16 crc = crc16(MODBUS_CRC_INIT, text->b + start, text->len - start);

	put(text, crc);
	put(text, crc >> 8);
}

/* Small numbers are addresses, functions and counts alike. */
static u8 likely_byte(struct input *input)
{
	static const u8 likely[] = { 0, 0, 1, 2, 3, 4, 5, 6, 7, 14, 15, 16, 17, 22, 24, 43, 0xff };

	if (!input_choose(input, 8))
		return input_choose(input, 256);
	return likely[input_choose(input, ARRAY_SIZE(likely))];
}

static void put_request(struct text *text, struct input *input)
{
	u8 b[PIECE_MAX];
	size_t len;

	for (size_t i = 0; i < sizeof(b); i++)
		b[i] = i < 11 ? likely_byte(input) : 0;
	len = request_length(b, sizeof(b)) ?: RTU_FRAME_MIN + input_choose(input, 8);
	for (size_t i = 0; i < len - RTU_CRC_SIZE; i++)
		put(text, b[i]);
	put_crc(text, len - RTU_CRC_SIZE);
}

static void write_in_pieces(struct filter *filter, struct text *text, struct input *input)
{
	size_t first = input_choose(input, 3) ? 0 : input_choose(input, text->len % 256 + 1);

	filter_write(filter, text->b, first);
	filter_write(filter, text->b + first, text->len - first);
	text->len = 0;
	/* The program pauses, and half a request is dropped. */
	if (input_choose(input, 2) && !rtu_draft_is_padding(&filter->draft))
		filter->draft.len = 0;
}

static void choose_setup(struct filter *filter, struct input *input)
{
	struct rtu_profile change = { .mask = RTU_NODE_ACCESS, .access = input_choose(input, 2) };
	struct rtu_settings settings = {
		.mask = RTU_SET_CRC_ORDER,
		.crc_order = input_choose(input, 2) ? RTU_CRC_EITHER : RTU_CRC_STANDARD,
		.rules[0] = {
			.function = likely_byte(input),
			.kind = RTU_REQUEST,
			.base = RTU_FRAME_MIN + input_choose(input, 16),
		},
	};
	struct rtu_settings changed = filter->settings;

	for (unsigned int count = input_choose(input, 8); count; count--) {
		change.mask |= RTU_NODE_ADDRESS;
		rtu_set_add(change.address, likely_byte(input));
	}
	check(filter, !rtu_profile_change(&filter->profile, &change), "the profile is accepted");
	if (!input_choose(input, 4))
		settings.mask |= RTU_SET_RULES;
	if (!rtu_settings_change(&changed, &settings))
		filter->settings = changed;
}

const char *filter_run(const uint8_t *data, size_t size)
{
	struct input input = { data, data + size };
	static struct filter filter;
	struct text text = {};

	filter_init(&filter);
	choose_setup(&filter, &input);
	while (input.next < input.end && !filter.broken) {
		switch (input_choose(&input, 10)) {
		case 0 ... 2:
			put_request(&text, &input);
			break;
		case 3:
			put(&text, likely_byte(&input));
			break;
		case 4:
			put(&text, input_choose(&input, 2) ? 0xff : 0);
			break;
		case 5:
			put_crc(&text, text.len - min(text.len, input_choose(&input, 3)));
			break;
		case 6:
			text.len -= min(text.len, input_choose(&input, 8));
			break;
		default:
			write_in_pieces(&filter, &text, &input);
		}
	}
	reach.passed += filter.passed;
	reach.refused += filter.refused;
	return filter.broken;
}
