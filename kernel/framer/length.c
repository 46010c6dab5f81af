// SPDX-License-Identifier: GPL-2.0
/*
 * What a frame's first bytes say of its length, and whether they make sense.
 */
#include <linux/kernel.h>

#include "length.h"
#include "modbus.h"

/* The most registers that one frame can write. */
#define LONG_WRITE_MAX		((RTU_LONG_FRAME_MAX - 9) / 2)

#define FIXED(len)		{ .base = (len) }
#define COUNTED(len, offset)	{ .base = (len), .count_offset = (offset), .count_size = 1 }

static const struct rtu_rule builtin[][2] = {
	/*			    request		reply */
	[FN_READ_COILS]		= { FIXED(8),		COUNTED(5, 2) },
	[FN_READ_DISCRETE]	= { FIXED(8),		COUNTED(5, 2) },
	[FN_READ_HOLDING]	= { FIXED(8),		COUNTED(5, 2) },
	[FN_READ_INPUT]		= { FIXED(8),		COUNTED(5, 2) },
	[FN_WRITE_COIL]		= { FIXED(8),		FIXED(8) },
	[FN_WRITE_REGISTER]	= { FIXED(8),		FIXED(8) },
	[FN_READ_STATUS]	= { FIXED(4),		FIXED(5) },
	[FN_DIAGNOSTICS]	= { FIXED(8),		FIXED(8) },
	[FN_EVENT_COUNTER]	= { FIXED(4),		FIXED(8) },
	[FN_EVENT_LOG]		= { FIXED(4),		COUNTED(5, 2) },
	[FN_WRITE_COILS]	= { COUNTED(9, 6),	FIXED(8) },
	[FN_WRITE_REGISTERS]	= { COUNTED(9, 6),	FIXED(8) },
	[FN_SERVER_ID]		= { FIXED(4),		COUNTED(5, 2) },
	[FN_READ_FILE]		= { COUNTED(5, 2),	COUNTED(5, 2) },
	[FN_WRITE_FILE]		= { COUNTED(5, 2),	COUNTED(5, 2) },
	[FN_MASK_REGISTER]	= { FIXED(10),		FIXED(10) },
	[FN_READ_WRITE]		= { COUNTED(13, 10),	COUNTED(5, 2) },
	[FN_READ_FIFO]		= { FIXED(6), { .base = 6, .count_offset = 2, .count_size = 2 } },
	[FN_GE_SCRATCH_PAD]	= { FIXED(8),		COUNTED(5, 2) },
};

static const struct rtu_rule *user_rule(const struct rtu_rule *rules, enum rtu_kind kind,
					u8 function)
{
	unsigned int i;

	for (i = 0; i < RTU_RULES_MAX && rules[i].function; i++)
		if (rules[i].function == function && rules[i].kind == kind)
			return &rules[i];
	return NULL;
}

static unsigned int at_most_a_frame(unsigned int len)
{
	return len <= RTU_LONG_FRAME_MAX ? len : 0;
}

static unsigned int rule_length(const struct rtu_rule *rule, const u8 *b, unsigned int have)
{
	if (!rule->count_size || have < rule->count_offset + rule->count_size)
		return rule->base;
	b += rule->count_offset;
	return at_most_a_frame(rule->base + (rule->count_size == 1 ? *b : modbus_word(b)));
}

/* b[7] objects follow from b[8], each an id, a length and a value. */
static unsigned int device_id_length(const u8 *b, unsigned int have)
{
	unsigned int at = 8, objects = have > 7 ? b[7] : 0;

	for (; objects && at + 1 < have && at < RTU_LONG_FRAME_MAX; objects--)
		at += 2 + b[at + 1];
	return at_most_a_frame(at + 2 * objects + RTU_CRC_SIZE);
}

static __always_inline unsigned int builtin_length(enum rtu_kind kind, const u8 *b,
						   unsigned int have)
{
	u8 function = b[1];

	if (function & MODBUS_EXCEPTION)
		return kind == RTU_REPLY ? 5 : 0;
	if (function == FN_ENCAPSULATED && b[2] == MEI_DEVICE_ID)
		return kind == RTU_REPLY ? device_id_length(b, have) : 7;
	if (function >= ARRAY_SIZE(builtin))
		return 0;
	/* GE PACSystems sends a count of 0 for 256. */
	if (kind == RTU_REPLY && !b[2] &&
	    (function == FN_READ_COILS || function == FN_READ_DISCRETE))
		return RTU_FRAME_MAX;
	/* A count that has overflowed keeps its low byte. */
	if (kind == RTU_REQUEST && function == FN_WRITE_REGISTERS && have > 6 &&
	    b[6] == (u8)(2 * b[5]))
		return at_most_a_frame(9 + 2 * modbus_word(b + 4));
	return rule_length(&builtin[function][kind], b, have);
}

/* Whether the 16-bit field at @at is in range, or has yet to arrive. */
static bool word_in(const u8 *b, unsigned int have, unsigned int at,
		    unsigned int low, unsigned int high)
{
	return have < at + 2 || modbus_word(b + at) - low <= high - low;
}

/* Whether the count after the quantity at @at suits items of @bits each. */
static bool count_agrees(const u8 *b, unsigned int have, unsigned int at, unsigned int bits)
{
	return have < at + 3 || b[at + 2] == (u8)DIV_ROUND_UP(modbus_word(b + at) * bits, 8);
}

static bool whole_registers(unsigned int count)
{
	return count && count % 2 == 0;
}

static bool fields_in_range(enum rtu_kind kind, const u8 *b, unsigned int have)
{
	bool reply = kind == RTU_REPLY;

	switch (b[1]) {
	case FN_READ_COILS:
	case FN_READ_DISCRETE:
		return reply || word_in(b, have, 4, 1, 2048);
	case FN_READ_HOLDING:
	case FN_READ_INPUT:
		return reply ? whole_registers(b[2]) : word_in(b, have, 4, 1, 125);
	case FN_WRITE_COIL:
		return word_in(b, have, 4, 0, 0) || word_in(b, have, 4, 0xff00, 0xff00);
	case FN_DIAGNOSTICS:
		return word_in(b, have, 2, 0, 21);
	case FN_EVENT_COUNTER:
		return !reply || (b[2] == b[3] && (b[2] == 0 || b[2] == 0xff));
	case FN_EVENT_LOG:
		return !reply || (b[2] >= 6 && b[2] <= 70);
	case FN_WRITE_COILS:
		return word_in(b, have, 4, 1, 2040) && (reply || count_agrees(b, have, 4, 1));
	case FN_WRITE_REGISTERS:
		return word_in(b, have, 4, 1, LONG_WRITE_MAX) &&
		       (reply || count_agrees(b, have, 4, 16));
	case FN_SERVER_ID:
		return !reply || b[2];
	case FN_READ_FILE:
		return b[2] >= 2;
	case FN_WRITE_FILE:
		return b[2] >= 7;
	case FN_READ_WRITE:
		return reply ? whole_registers(b[2]) :
		       word_in(b, have, 4, 1, 125) && count_agrees(b, have, 8, 16);
	case FN_READ_FIFO:
		return !reply || (!b[2] && whole_registers(b[3]));
	case FN_GE_SCRATCH_PAD:
		return reply ? b[2] : word_in(b, have, 4, 1, 256);
	case MODBUS_EXCEPTION ... 0xff:
		return modbus_exception_code(b[2]);
	default:
		return true;
	}
}

/*
 * The length of the frame if it is of this @kind, or 0 if there is no telling.
 * A result above @have may still grow: ask again when that many have arrived.
 */
unsigned int rtu_length(const struct rtu_rule *rules, enum rtu_kind kind,
			const u8 *b, unsigned int have)
{
	const struct rtu_rule *rule = user_rule(rules, kind, b[1]);

	return rule ? rule_length(rule, b, have) : builtin_length(kind, b, have);
}

/* Likewise, but also 0 if a field is out of the range that devices use. */
unsigned int rtu_sane_length(const struct rtu_rule *rules, enum rtu_kind kind,
			     const u8 *b, unsigned int have)
{
	const struct rtu_rule *rule = user_rule(rules, kind, b[1]);

	if (b[0] == MODBUS_BROADCAST && (kind == RTU_REPLY || !(rule || modbus_writes(b[1]))))
		return 0;
	if (rule)
		return rule_length(rule, b, have);
	return fields_in_range(kind, b, have) ? builtin_length(kind, b, have) : 0;
}

bool rtu_has_rule(const struct rtu_rule *rules, enum rtu_kind kind, u8 function)
{
	return user_rule(rules, kind, function);
}

/* Whether a frame that starts so may end anywhere. */
bool rtu_open_ended(const struct rtu_rule *rules, const u8 *b)
{
	u8 function = b[1];

	if (!function || function & MODBUS_EXCEPTION ||
	    (user_rule(rules, RTU_REQUEST, function) && user_rule(rules, RTU_REPLY, function)))
		return false;
	/* Sub-function 0 returns whatever data it is given. */
	if (function == FN_DIAGNOSTICS)
		return !modbus_word(b + 2);
	return !builtin_length(RTU_REQUEST, b, RTU_FRAME_MIN);
}

/* The length of the reply that a request of @len bytes asks for, or 0 if that is open. */
unsigned int rtu_reply_length(const u8 *request, unsigned int len)
{
	unsigned int quantity = len >= 6 ? modbus_word(request + 4) : 0, count;

	switch (request[1]) {
	case FN_READ_COILS:
	case FN_READ_DISCRETE:
		count = DIV_ROUND_UP(quantity, 8);
		break;
	case FN_READ_HOLDING:
	case FN_READ_INPUT:
	case FN_READ_WRITE:
		count = 2 * quantity;
		break;
	case FN_GE_SCRATCH_PAD:
		count = quantity;
		break;
	case FN_WRITE_COIL:
	case FN_WRITE_REGISTER:
	case FN_DIAGNOSTICS:
	case FN_WRITE_FILE:
	case FN_MASK_REGISTER:
		return len;
	case FN_READ_STATUS:
	case FN_EVENT_COUNTER:
	case FN_WRITE_COILS:
	case FN_WRITE_REGISTERS:
		return builtin[request[1]][RTU_REPLY].base;
	default:
		return 0;
	}
	return at_most_a_frame(5 + count);
}
