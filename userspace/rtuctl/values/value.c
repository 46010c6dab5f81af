// SPDX-License-Identifier: GPL-2.0
/*
 * From registers to the value that a device's manual means, and back.
 */
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "values/value.h"

#define SCALE_EXPONENT_MAX	30
#define WORD_BITS		16

const char * const type_names[] = {
	"u16", "s16", "u32", "s32", "u64", "s64", "f32", "f64", "string", NULL
};

const char * const order_names[] = { "abcd", "cdab", "badc", "dcba", NULL };

static const struct {
	unsigned int width;
	uint64_t below, above;	/* how far an integer goes from 0 */
} types[] = {
	[TYPE_U16] = { 1, 0, UINT16_MAX },
	[TYPE_S16] = { 1, 1ULL << 15, INT16_MAX },
	[TYPE_U32] = { 2, 0, UINT32_MAX },
	[TYPE_S32] = { 2, 1ULL << 31, INT32_MAX },
	[TYPE_U64] = { 4, 0, UINT64_MAX },
	[TYPE_S64] = { 4, 1ULL << 63, INT64_MAX },
	[TYPE_F32] = { .width = 2 },
	[TYPE_F64] = { .width = 4 },
	[TYPE_STRING] = { .width = 1 },
	[TYPE_PLAIN] = { 1, 1ULL << 15, UINT16_MAX },
};

union single {
	float number;
	uint32_t bits;
};

union twice {
	double number;
	uint64_t bits;
};

static const char *comma_advice(const char *text)
{
	return strchr(text, ',') ? "; write a point for decimals, and no commas" : "";
}

static int parse_scale(const char *text, struct decimal *scale, struct why *why)
{
	if (!decimal_parse(text, scale) || !scale->digits[0])
		return refuse(why, "--scale must be a number like 0.1, other than 0, not '%.40s'%s",
			      text, comma_advice(text));
	if (strlen(scale->digits) > FACTOR_DIGITS_MAX || abs(scale->exponent) > SCALE_EXPONENT_MAX)
		return refuse(why, "--scale takes %d digits, within %d places of the point",
			      FACTOR_DIGITS_MAX, SCALE_EXPONENT_MAX);
	return 0;
}

int format_parse(const char *type, const char *order, const char *scale, struct format *format,
		 struct why *why)
{
	uint32_t type_index = TYPE_PLAIN, order_index = ORDER_ABCD;

	if ((type && parse_choice("--type", type, type_names, &type_index, why)) ||
	    (order && parse_choice("--order", order, order_names, &order_index, why)) ||
	    parse_scale(scale ? scale : "1", &format->scale, why))
		return -1;
	if (scale && type_index == TYPE_STRING)
		return refuse(why, "a string has no --scale");
	format->type = type_index;
	format->order = order_index;
	format->given = type || order || scale;
	return 0;
}

unsigned int format_width(const struct format *format)
{
	return types[format->type].width;
}

unsigned int format_step(const struct format *format, unsigned int count)
{
	return format->type == TYPE_STRING ? count : format_width(format);
}

static bool is_float(const struct format *format)
{
	return format->type == TYPE_F32 || format->type == TYPE_F64;
}

/* Its own inverse. */
static uint16_t order_bytes(const struct format *format, uint16_t word)
{
	if (format->order == ORDER_BADC || format->order == ORDER_DCBA)
		return (uint16_t)(word << 8 | word >> 8);
	return word;
}

/* Where a register's bits stand in the value. */
static unsigned int shift_of(const struct format *format, unsigned int index)
{
	bool low_first = format->order == ORDER_CDAB || format->order == ORDER_DCBA;

	return WORD_BITS * (low_first ? index : format_width(format) - 1 - index);
}

static void decode_string(const struct format *format, const uint16_t *registers, size_t count,
			  struct value *value)
{
	value->kind = VALUE_STRING;
	for (size_t i = 0; i < count; i++)
		put_word((uint8_t *)value->text + 2 * i, order_bytes(format, registers[i]));
	for (value->len = 2 * count; value->len && !value->text[value->len - 1];)
		value->len--;
	value->text[value->len] = '\0';
}

/* With the fewest digits that still name the same float. */
static void print_float(const struct format *format, uint64_t bits, struct value *value)
{
	bool single = format->type == TYPE_F32;
	union single narrow = { .bits = bits };
	union twice wide = { .bits = bits };
	double number = single ? narrow.number : wide.number;

	if (!isfinite(number)) {
		value->kind = VALUE_NOT_FINITE;
		sprintf(value->text, "%s", isnan(number) ? "nan" :
			(number < 0) != format->scale.negative ? "-inf" : "inf");
		return;
	}
	for (int places = 0; places < DBL_DECIMAL_DIG; places++) {
		sprintf(value->text, "%.*e", places, number);
		if ((single ? strtof(value->text, NULL) : strtod(value->text, NULL)) == number)
			return;
	}
}

static void print_scaled(const struct format *format, const char *raw, char *text)
{
	struct decimal number;

	decimal_parse(raw, &number);
	decimal_multiply(&number, &format->scale);
	decimal_format(&number, text);
}

void value_decode(const struct format *format, const uint16_t *registers, unsigned int count,
		  struct value *value)
{
	unsigned long long bits = 0;

	if (format->type == TYPE_STRING) {
		decode_string(format, registers, count, value);
		return;
	}
	for (unsigned int i = 0; i < format_width(format); i++)
		bits |= (uint64_t)order_bytes(format, registers[i]) << shift_of(format, i);
	value->kind = VALUE_NUMBER;
	if (is_float(format))
		print_float(format, bits, value);
	else if (bits > types[format->type].above)
		sprintf(value->text, "-%llu", 2 * types[format->type].below - bits);
	else
		sprintf(value->text, "%llu", bits);
	if (value->kind == VALUE_NUMBER)
		print_scaled(format, value->text, value->text);
	value->len = strlen(value->text);
}

static int encode_string(const struct format *format, const char *text, uint16_t *registers,
			 struct why *why)
{
	size_t len = strlen(text), count = (len + 1) / 2;

	if (!len || count > RTU_WRITE_REGISTERS_MAX)
		return refuse(why, "a string has 1 to %d bytes, not %zu",
			      2 * RTU_WRITE_REGISTERS_MAX, len);
	for (size_t i = 0; i < count; i++)
		registers[i] = order_bytes(format, get_word((const uint8_t *)text + 2 * i));
	return (int)count;
}

static int encode_float(const struct format *format, const char *text,
			const struct decimal *number, uint64_t *bits, struct why *why)
{
	char digits[DECIMAL_TEXT_SIZE], divisor[DECIMAL_TEXT_SIZE];
	struct decimal shifted = *number, factor = format->scale;
	double raw;

	/* A power of ten then costs no rounding of its own. */
	shifted.exponent -= factor.exponent;
	factor.exponent = 0;
	decimal_format(&shifted, digits);
	decimal_format(&factor, divisor);
	raw = strtod(digits, NULL) / strtod(divisor, NULL);
	if (format->type == TYPE_F32) {
		union single single = { .number = (float)raw };

		raw = single.number;
		*bits = single.bits;
	} else {
		union twice twice = { .number = raw };

		*bits = twice.bits;
	}
	if (!isfinite(raw) || (raw == 0 && number->digits[0]))
		return refuse(why, "'%.40s' does not fit: it is too %s for %s", text,
			      raw == 0 ? "small" : "large", type_names[format->type]);
	return 0;
}

static int refuse_range(const struct format *format, const char *text, struct why *why)
{
	char ends[2][DECIMAL_TEXT_SIZE];
	bool flipped = format->scale.negative;

	sprintf(ends[0], "-%llu", (unsigned long long)types[format->type].below);
	sprintf(ends[1], "%llu", (unsigned long long)types[format->type].above);
	print_scaled(format, ends[0], ends[0]);
	print_scaled(format, ends[1], ends[1]);
	return refuse(why, "%s holds %s to %s, not '%.40s'%s",
		      format->type == TYPE_PLAIN ? "a register" : type_names[format->type],
		      ends[flipped], ends[!flipped], text, comma_advice(text));
}

static int encode_integer(const struct format *format, const char *text,
			  const struct decimal *number, uint64_t *bits, struct why *why)
{
	enum quotient quotient = decimal_divide(number, &format->scale, bits);
	bool negative = number->negative != format->scale.negative;
	char step[DECIMAL_TEXT_SIZE];

	if (quotient == QUOTIENT_HUGE ||
	    *bits > (negative ? types[format->type].below : types[format->type].above))
		return refuse_range(format, text, why);
	if (quotient == QUOTIENT_FRACTION) {
		decimal_format(&format->scale, step);
		return refuse(why, "'%.40s' does not fit: it is no multiple of %s; %s", text, step,
			      "round it, or see --type and --scale");
	}
	if (negative)
		*bits = -*bits;
	return 0;
}

int value_encode(const struct format *format, const char *text, uint16_t *registers,
		 struct why *why)
{
	struct decimal number;
	uint64_t bits;

	if (format->type == TYPE_STRING)
		return encode_string(format, text, registers, why);
	if (!decimal_parse(text, &number)) {
		if (!is_float(format))
			return refuse_range(format, text, why);
		return refuse(why, "%s holds a number like -1.5, not '%.40s'%s",
			      type_names[format->type], text, comma_advice(text));
	}
	if ((is_float(format) ? encode_float : encode_integer)(format, text, &number, &bits, why))
		return -1;
	for (unsigned int i = 0; i < format_width(format); i++)
		registers[i] = order_bytes(format, bits >> shift_of(format, i) & UINT16_MAX);
	return (int)format_width(format);
}

/* JSON has no number for what is not finite. */
void out_value(struct out *out, const char *key, const struct value *value)
{
	if (value->kind == VALUE_STRING)
		out_text(out, key, (const uint8_t *)value->text, value->len);
	else
		out_literal(out, key, "%s",
			    out->json && value->kind == VALUE_NOT_FINITE ? "null" : value->text);
}
