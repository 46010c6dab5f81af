// SPDX-License-Identifier: GPL-2.0
/*
 * Random requests with their replies, for every public function.
 */
#include <string.h>

#include "messages.h"

static void put(struct frame *f, unsigned int byte)
{
	f->b[f->len++] = byte;
}

static void put_word(struct frame *f, unsigned int word)
{
	put(f, word >> 8);
	put(f, word);
}

/* Plant data is mostly small numbers and zeros, which look more like headers than noise does. */
static void put_data(uint64_t *seed, struct frame *f, unsigned int count)
{
	unsigned int style = below(seed, 4);

	for (unsigned int i = 0; i < count; i++) {
		if (style == 0)
			put(f, i % 2 ? below(seed, 256) : below(seed, 5));
		else if (style == 1)
			put(f, below(seed, 3) ? 0 : below(seed, 20));
		else
			put(f, below(seed, 256));
	}
}

static void put_counted(uint64_t *seed, struct frame *f, unsigned int count)
{
	put(f, count);
	put_data(seed, f, count);
}

/* Puts a start and a quantity, and returns the quantity. */
static unsigned int put_range(uint64_t *seed, struct frame *f, unsigned int max)
{
	unsigned int quantity = 1 + below(seed, below(seed, 12) ? max / 10 : max);

	put_word(f, below(seed, below(seed, 2) ? 1300 : 63000));
	put_word(f, quantity);
	return quantity;
}

static void put_file_records(uint64_t *seed, struct frame *request, struct frame *reply)
{
	unsigned int words = 1 + below(seed, 8);
	bool write = request->b[1] == 21;

	put(request, write ? 7 + 2 * words : 7);
	put(request, 6);
	put_word(request, 1 + below(seed, 9));
	put_word(request, below(seed, 10000));
	put_word(request, words);
	if (write) {
		put_data(seed, request, 2 * words);
		*reply = *request;
		return;
	}
	put(reply, 2 + 2 * words);
	put(reply, 1 + 2 * words);
	put(reply, 6);
	put_data(seed, reply, 2 * words);
}

static void put_device_id(uint64_t *seed, struct frame *request, struct frame *reply)
{
	unsigned int objects = 1 + below(seed, 4);

	put_word(request, 0x0e01);
	put(request, 0);
	put_word(reply, 0x0e01);
	put_word(reply, 0x0100);
	put_word(reply, objects);
	for (unsigned int i = 0; i < objects; i++) {
		put(reply, i);
		put_counted(seed, reply, 1 + below(seed, 16));
	}
}

static void put_bodies(uint64_t *seed, struct frame *request, struct frame *reply)
{
	unsigned int function = request->b[1], n;

	switch (function) {
	case 1 ... 2:
		put_counted(seed, reply, (put_range(seed, request, 2000) + 7) / 8);
		break;
	case 3 ... 4:
	case 23:
		put_counted(seed, reply, 2 * put_range(seed, request, 125));
		if (function == 23)
			put_counted(seed, request, 2 * put_range(seed, request, 121));
		break;
	case 5 ... 6:
	case 8:
	case 22:
		put_word(request, function == 8 ? 0 : below(seed, 65536));
		if (function == 5)
			put_word(request, below(seed, 2) * 0xff00);
		else
			put_data(seed, request, function == 22 ? 4 : 2);
		*reply = *request;
		break;
	case 7:
		put_data(seed, reply, 1);
		break;
	case 11:
		put_word(reply, 0);
		put_data(seed, reply, 2);
		break;
	case 12:
	case 17:
		put_counted(seed, reply, 6 + below(seed, 24));
		break;
	case 15 ... 16:
		n = put_range(seed, request, function == 15 ? 1968 : 123);
		*reply = *request;
		put_counted(seed, request, function == 15 ? (n + 7) / 8 : 2 * n);
		break;
	case 20 ... 21:
		put_file_records(seed, request, reply);
		break;
	case 24:
		n = below(seed, 32);
		put_data(seed, request, 2);
		put_word(reply, 2 + 2 * n);
		put_word(reply, n);
		put_data(seed, reply, 2 * n);
		break;
	case 43:
		put_device_id(seed, request, reply);
		break;
	case 67:
		put_counted(seed, reply, put_range(seed, request, 251));
		break;
	default:
		put_data(seed, request, below(seed, 12));
		put_data(seed, reply, below(seed, below(seed, 12) ? 40 : 250));
	}
}

static unsigned int pick_function(uint64_t *seed, unsigned int traits)
{
	static const uint8_t common[] = { 1, 2, 3, 3, 3, 3, 4, 4, 5, 6, 15, 16 };
	static const uint8_t rare[] = { 7, 8, 11, 12, 17, 20, 21, 22, 23, 24, 43, 67 };
	static const uint8_t vendor[] = { 65, 66, 100, 110, 90, 42 };

	if (traits & VENDOR && !below(seed, 3))
		return vendor[below(seed, sizeof(vendor))];
	if (below(seed, 4))
		return common[below(seed, sizeof(common))];
	return rare[below(seed, sizeof(rare))];
}

static void nest(uint64_t *seed, struct frame *reply)
{
	struct frame inner[2], *one = &inner[below(seed, 2)];

	random_exchange(seed, 0, &inner[0], &inner[1]);
	if (one->len && one->len <= reply->b[2])
		memcpy(reply->b + 3 + below(seed, reply->b[2] - one->len + 1), one->b, one->len);
}

/* Replaces @old bytes from @at with @count bytes from @with. */
static void replace(struct frame *f, size_t at, size_t old, const uint8_t *with, size_t count)
{
	memmove(f->b + at + count, f->b + at + old, f->len - at - old);
	memcpy(f->b + at, with, count);
	f->len += count - old;
}

enum oddity {
	FROM_ADDRESS_0,
	FROM_ANOTHER_ADDRESS,
	EXCEPTION_WITHOUT_CODE,
	EXCEPTION_WITH_LONG_CODE,
	PADDED,
	SHORTENED,
	/* A reply without a count has the oddities above alone. */
	COUNT_MISSING,
	COUNT_IN_REGISTERS,
	COUNT_OF_TWO_BYTES,
	FEWER_ITEMS,
	START_REPEATED,
	ODDITIES
};

static bool has_count(unsigned int function)
{
	static const uint8_t counted[] = { 1, 2, 3, 4, 12, 17, 20, 23, 67 };

	return memchr(counted, function, sizeof(counted));
}

/* Bends a @reply that has no CRC yet, as real devices do. */
static void bend(uint64_t *seed, const struct frame *request, struct frame *reply)
{
	static const uint8_t zero;
	enum oddity oddity = below(seed, has_count(reply->b[1]) ? ODDITIES : COUNT_MISSING);

	switch (oddity) {
	case FROM_ADDRESS_0:
		reply->b[0] = 0;
		break;
	case FROM_ANOTHER_ADDRESS:
		reply->b[0] = 1 + below(seed, 255);
		break;
	case EXCEPTION_WITHOUT_CODE:
	case EXCEPTION_WITH_LONG_CODE:
		reply->b[1] |= 0x80;
		reply->len = 2;
		if (oddity == EXCEPTION_WITH_LONG_CODE)
			put_word(reply, 1 + below(seed, 6));
		break;
	case PADDED:
		put_data(seed, reply, 1 + below(seed, 2));
		break;
	case SHORTENED:
		reply->len -= below(seed, reply->len - 2);
		break;
	case COUNT_MISSING:
		replace(reply, 2, 1, &zero, 0);
		break;
	case COUNT_IN_REGISTERS:
		reply->b[2] /= 2;
		break;
	case COUNT_OF_TWO_BYTES:
		replace(reply, 2, 0, &zero, 1);
		break;
	case FEWER_ITEMS:
		reply->b[2] = below(seed, reply->b[2]);
		reply->len = 3 + reply->b[2];
		break;
	default:
		replace(reply, 2, 0, request->b + 2, request->len >= 4 ? 2 : 0);
	}
}

static void build(uint64_t *seed, unsigned int traits, struct frame *request, struct frame *reply)
{
	static const uint8_t addresses[] = { 1, 1, 2, 3, 4, 17 };
	unsigned int function = pick_function(seed, traits), fate = below(seed, 100);
	bool writes = function == 5 || function == 6 || function == 15 || function == 16;

	request->len = 0;
	if (writes && fate < 15)
		put(request, 0);
	else
		put(request, below(seed, 6) ? addresses[below(seed, 6)] : 1 + below(seed, 247));
	put(request, function);
	*reply = *request;
	put_bodies(seed, request, reply);

	if (traits & NESTED && (function == 3 || function == 4))
		nest(seed, reply);
	if (fate >= 92) {
		reply->b[1] |= 0x80;
		reply->len = 2;
		put(reply, 1 + below(seed, 6));
	}
	if (traits & ODD && below(seed, 2))
		bend(seed, request, reply);
	seal(request);
	seal(reply);
	if (fate < 8 || !request->b[0])
		reply->len = 0;
}

/* The reply is empty after a broadcast, and when the slave stays silent. */
void random_exchange(uint64_t *seed, unsigned int traits, struct frame *request,
		     struct frame *reply)
{
	struct frame *zeroed = NULL;

	if (traits & ZEROCRC && below(seed, 3))
		zeroed = below(seed, 2) ? request : reply;
	do
		build(seed, traits, request, reply);
	while (zeroed && (!zeroed->len || zeroed->b[zeroed->len - 1]));
}
