// SPDX-License-Identifier: GPL-2.0
/*
 * Exact decimal arithmetic for scales. In binary, 2301 times 0.1 is not 230.1,
 * and a double loses the last digits of a 64-bit energy counter.
 */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "text/parse.h"
#include "values/decimal.h"

#define EXPONENT_MAX	9999
#define PLAIN_WHOLE_MAX	21	/* digits before the point; beyond, an exponent is shown */
#define PLAIN_ZEROS_MAX	6	/* zeros after the point; likewise */

static void normalize(struct decimal *number)
{
	size_t zeros = strspn(number->digits, "0"), len = strlen(number->digits) - zeros;

	memmove(number->digits, number->digits + zeros, len + 1);
	for (; len && number->digits[len - 1] == '0'; number->exponent++)
		number->digits[--len] = '\0';
	if (!len)
		*number = (struct decimal){ 0 };
}

static bool take_digits(const char **text, struct decimal *number)
{
	bool point = false;
	size_t len = 0;

	for (; isdigit((unsigned char)**text) || (**text == '.' && !point); (*text)++) {
		if (**text == '.') {
			point = true;
			continue;
		}
		if (len == DECIMAL_DIGITS_MAX)
			return false;
		number->digits[len++] = **text;
		number->exponent -= point;
	}
	return len;
}

static bool take_exponent(const char **text, struct decimal *number)
{
	const char *at = *text + 1;
	long exponent;
	char *end;

	if (**text != 'e' && **text != 'E')
		return true;
	if (!isdigit((unsigned char)at[*at == '-' || *at == '+']))
		return false;
	exponent = strtol(at, &end, 10);
	if (exponent < -EXPONENT_MAX || exponent > EXPONENT_MAX)
		return false;
	number->exponent += (int)exponent;
	*text = end;
	return true;
}

bool decimal_parse(const char *text, struct decimal *number)
{
	const char *at;
	uint64_t whole;

	*number = (struct decimal){ .negative = take_word(&text, "-") };
	if (!number->negative)
		take_word(&text, "+");
	text = skip_spaces(text);
	at = text;
	if (take_wide_number(&at, &whole) && !*at)
		sprintf(number->digits, "%llu", (unsigned long long)whole);
	else if (!take_digits(&text, number) || !take_exponent(&text, number) || *skip_spaces(text))
		return false;
	normalize(number);
	return true;
}

void decimal_format(const struct decimal *number, char *text)
{
	static const char zeros[PLAIN_WHOLE_MAX + 1] = "000000000000000000000";
	const char *digits = number->digits;
	int len = (int)strlen(digits), point = len + number->exponent;

	if (number->negative)
		*text++ = '-';
	if (!len)
		sprintf(text, "0");
	else if (point > PLAIN_WHOLE_MAX || point < -PLAIN_ZEROS_MAX)
		sprintf(text, "%c%s%se%+d", digits[0], len > 1 ? "." : "", digits + 1, point - 1);
	else if (point <= 0)
		sprintf(text, "0.%.*s%s", -point, zeros, digits);
	else if (point < len)
		sprintf(text, "%.*s.%s", point, digits, digits + point);
	else
		sprintf(text, "%s%.*s", digits, point - len, zeros);
}

void decimal_multiply(struct decimal *number, const struct decimal *factor)
{
	uint64_t by = strtoull(factor->digits, NULL, 10), carry = 0;
	size_t len = strlen(number->digits);

	memmove(number->digits + FACTOR_DIGITS_MAX, number->digits, len + 1);
	memset(number->digits, '0', FACTOR_DIGITS_MAX);
	for (size_t i = len + FACTOR_DIGITS_MAX; i--; carry /= 10) {
		carry += (number->digits[i] - '0') * by;
		number->digits[i] = (char)('0' + carry % 10);
	}
	number->negative ^= factor->negative;
	number->exponent += factor->exponent;
	normalize(number);
}

enum quotient decimal_divide(const struct decimal *number, const struct decimal *factor,
			     uint64_t *magnitude)
{
	uint64_t by = strtoull(factor->digits, NULL, 10), rest = 0;
	int len = (int)strlen(number->digits), shift = number->exponent - factor->exponent;

	*magnitude = 0;
	if (!len)
		return QUOTIENT_WHOLE;
	for (int i = 0; i < len + shift; i++) {
		rest = 10 * rest + (i < len ? number->digits[i] - '0' : 0);
		if (__builtin_mul_overflow(*magnitude, 10, magnitude) ||
		    __builtin_add_overflow(*magnitude, rest / by, magnitude))
			return QUOTIENT_HUGE;
		rest %= by;
	}
	return rest || shift < 0 ? QUOTIENT_FRACTION : QUOTIENT_WHOLE;
}
