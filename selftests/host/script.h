/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Reads any string of bytes as a life of the framer: input with or without
 * error flags, pauses, sends and changes of settings. Chance never finds a CRC,
 * so the script can ask for one. The fuzzer and the seeded tests share this.
 */
#ifndef HOST_SCRIPT_H
#define HOST_SCRIPT_H

#include <assert.h>

#include "feed.h"

/* Each step is a byte that picks one of these, followed by its arguments. */
enum script_step {
	SCRIPT_BYTES,	/* a count and that many bytes go onto the wire */
	SCRIPT_FILL,	/* a count and one byte, which is repeated */
	SCRIPT_FRAME,	/* as SCRIPT_BYTES, with their CRC */
	SCRIPT_SEAL,	/* the CRC of so many of the last bytes on the wire */
	SCRIPT_FLAG,	/* one of those bytes gets an error flag */
	SCRIPT_PASS,	/* the port hands the wire's bytes over, in batches of a size */
	SCRIPT_PAUSE,
	SCRIPT_SEND,	/* the bytes on the wire are sent, in any way, and may come back */
	SCRIPT_SET,
	SCRIPT_RULE,
	SCRIPT_STEPS
};

struct script {
	struct feed feed;
	const u8 *next, *end;
	u64 now_ns;
	size_t len;
	u8 wire[2048], flags[2048];
};

static u8 script_byte(struct script *s)
{
	return s->next < s->end ? *s->next++ : 0;
}

static void script_put(struct script *s, u8 byte)
{
	if (s->len < sizeof(s->wire)) {
		s->flags[s->len] = TTY_NORMAL;
		s->wire[s->len++] = byte;
	}
}

static void script_seal(struct script *s, size_t count, bool swapped)
{
	u16 crc = crc16(MODBUS_CRC_INIT, s->wire + s->len - min(count, s->len), min(count, s->len));

	script_put(s, swapped ? crc >> 8 : crc);
	script_put(s, swapped ? crc : crc >> 8);
}

/* Batches of @size, or one of everything. A port in a @hurry outruns its baud rate. */
static void script_pass(struct script *s, size_t size, bool hurry)
{
	struct rtu_framer *f = &s->feed.framer;

	for (size_t at = 0, count; at < s->len; at += count) {
		count = min(size ?: s->len, s->len - at);
		s->now_ns += hurry ? 0 : count * f->timing.char_ns;
		feed_rx(&s->feed, s->now_ns, s->wire + at, at % 2 ? NULL : s->flags + at, count);
		assert(rtu_framer_quiet_ns(f, 0) >= s->now_ns + f->timing.t35_ns);
		assert(!rtu_framer_receiving(f) || rtu_framer_deadline(f) != RTU_NEVER);
	}
	s->len = 0;
}

/* With @keep_mode, a change of mode becomes one of role. */
static void script_set(struct script *s, bool keep_mode)
{
	static const unsigned int bauds[] = { 0, 300, 9600, 19200, 115200, 4000000 };
	u8 choice = script_byte(s), value = script_byte(s);
	struct rtu_settings change = {
		.mask = 1U << choice % 8,
		.mode = value % 2,
		.role = value % 3,
		.echo = value % 2,
		.crc_order = value % 2,
		.t15_us = value * value,
		.t35_us = value * value,
		.latency_us = value * value,
		.tx_gap_us = value * value,
	};

	if (keep_mode && change.mask == RTU_SET_MODE)
		change.mask = RTU_SET_ROLE;
	if (choice >= 0xf0)
		s->feed.baud = bauds[value % ARRAY_SIZE(bauds)];
	if (choice >= 0xe0)
		rtu_framer_heed(&s->feed.framer, value);
	feed_set(&s->feed, &change);
}

static void script_rule(struct script *s)
{
	struct rtu_settings change = s->feed.framer.settings;
	u8 form = script_byte(s);
	struct rtu_rule *rule = &change.rules[form % RTU_RULES_MAX];

	change.mask = RTU_SET_RULES;
	rule->function = script_byte(s);
	rule->kind = form >> 4 & 1;
	rule->count_size = form >> 6;
	rule->count_offset = rule->count_size ? script_byte(s) : 0;
	rule->base = script_byte(s) + (form & 0x20 ? 6 : 0);
	feed_set(&s->feed, &change);
}

static void script_step(struct script *s, bool keep_mode)
{
	u8 choice = script_byte(s), byte;
	enum script_step step = choice % SCRIPT_STEPS;
	size_t count = step < SCRIPT_SET ? script_byte(s) : 0;
	bool variant = choice >= 0xc0;

	switch (step) {
	case SCRIPT_BYTES:
	case SCRIPT_FRAME:
		count = variant ? count : count % 16;
		for (size_t i = 0; i < count; i++)
			script_put(s, script_byte(s));
		if (step == SCRIPT_FRAME)
			script_seal(s, count, false);
		break;
	case SCRIPT_FILL:
		for (byte = script_byte(s); count; count--)
			script_put(s, byte);
		break;
	case SCRIPT_SEAL:
		script_seal(s, choice / SCRIPT_STEPS % 4 ? count + 4 : 4 * count + 2, variant);
		break;
	case SCRIPT_FLAG:
		if (count < s->len)
			s->flags[s->len - 1 - count] = 1 + choice / SCRIPT_STEPS % 5;
		break;
	case SCRIPT_PASS:
		script_pass(s, count, variant);
		break;
	case SCRIPT_PAUSE:
		s->now_ns += variant ? count * 60 * SEC : count * s->feed.framer.timing.char_ns / 2;
		break;
	case SCRIPT_SEND:
		if (s->len)
			feed_tx(&s->feed, s->now_ns, s->wire,
				min_t(size_t, s->len, RTU_LONG_FRAME_MAX), count / 2 % 16);
		s->len = count % 2 ? s->len : 0;
		break;
	case SCRIPT_SET:
		script_set(s, keep_mode);
		break;
	default:
		script_rule(s);
	}
}

/* Starts in @mode, and returns the counters. feed.c aborts if a promise is broken. */
static struct rtu_counters script_run(const u8 *text, size_t len, enum rtu_mode mode,
				      bool keep_mode)
{
	struct script s = { .next = text, .end = text + len, .now_ns = SEC };

	feed_init(&s.feed, 19200, 11);
	feed_set(&s.feed, &(struct rtu_settings) { .mask = RTU_SET_MODE, .mode = mode });
	while (s.next < s.end)
		script_step(&s, keep_mode);
	script_pass(&s, 0, false);
	feed_end(&s.feed);
	feed_free(&s.feed);
	return s.feed.framer.counters;
}

#endif /* HOST_SCRIPT_H */
