// SPDX-License-Identifier: GPL-2.0
/*
 * Numbers, words, hex and address lists, as people type and paste them.
 */
#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "text/parse.h"

#define NO_BREAK_SPACE	"\xc2\xa0"
#define HEX_SEPARATORS	",:;-[]<>{}()"

void why_printf(struct why *why, const char *format, ...)
{
	struct why fresh;	/* an argument may be the old text */
	va_list args;

	va_start(args, format);
	vsnprintf(fresh.text, sizeof(fresh.text), format, args);
	va_end(args);
	*why = fresh;
}

/* The size of the space that text begins with, or 0. Web pages paste no-break spaces. */
size_t space_at(const char *text)
{
	if (!strncmp(text, NO_BREAK_SPACE, 2))
		return 2;
	return isspace((unsigned char)*text) ? 1 : 0;
}

const char *skip_spaces(const char *text)
{
	while (space_at(text))
		text += space_at(text);
	return text;
}

/* This and take_number() move past their match and the spaces around it, or not at all. */
bool take_word(const char **text, const char *word)
{
	const char *at = skip_spaces(*text);

	if (strncasecmp(at, word, strlen(word)) != 0)
		return false;
	*text = skip_spaces(at + strlen(word));
	return true;
}

/* 16 for what is no digit. */
static unsigned int digit_value(char digit)
{
	if (!isxdigit((unsigned char)digit))
		return 16;
	return digit <= '9' ? digit - '0' : tolower(digit) - 'a' + 10;
}

static bool has_hex_suffix(const char *text)
{
	while (isxdigit((unsigned char)*text))
		text++;
	return tolower((unsigned char)text[0]) == 'h' && !isalnum((unsigned char)text[1]);
}

/* Decimal, or hex as 0x10 or 10H. Manuals pad with zeros, so those do not mean octal. */
bool take_wide_number(const char **text, uint64_t *number)
{
	const char *at = skip_spaces(*text);
	bool prefix = !strncasecmp(at, "0x", 2), suffix = has_hex_suffix(at);
	unsigned int base = prefix || suffix ? 16 : 10;
	uint64_t value = 0;

	if (prefix)
		at += 2;
	if (digit_value(*at) >= base)
		return false;
	for (; digit_value(*at) < base; at++)
		if (__builtin_mul_overflow(value, base, &value) ||
		    __builtin_add_overflow(value, digit_value(*at), &value))
			return false;
	*number = value;
	*text = skip_spaces(at + suffix);
	return true;
}

bool take_number(const char **text, uint32_t *number)
{
	const char *at = *text;
	uint64_t value;

	if (!take_wide_number(&at, &value) || value > UINT32_MAX)
		return false;
	*number = value;
	*text = at;
	return true;
}

const char *unalias(const char *text, const struct alias *aliases)
{
	for (; aliases && aliases->word; aliases++) {
		const char *at = text;

		if (take_word(&at, aliases->word) && !*at)
			return aliases->choice;
	}
	return text;
}

int parse_number(const char *name, const char *text, uint32_t min, uint32_t max,
		 uint32_t *number, struct why *why)
{
	const char *at = text;
	uint32_t value;

	if (!take_number(&at, &value) || *at || value < min || value > max)
		return refuse(why, "%s must be a number from %u to %u, not '%.40s'",
			      name, min, max, text);
	*number = value;
	return 0;
}

int parse_choice(const char *name, const char *text, const char * const *choices,
		 uint32_t *index, struct why *why)
{
	for (uint32_t i = 0; choices[i]; i++) {
		const char *at = text;

		if (take_word(&at, choices[i]) && !*at) {
			*index = i;
			return 0;
		}
	}
	why_printf(why, "%s must be %s", name, choices[0]);
	for (size_t i = 1; choices[i]; i++)
		why_printf(why, "%s%s%s", why->text, choices[i + 1] ? ", " : " or ", choices[i]);
	return refuse(why, "%s, not '%.40s'", why->text, text);
}

/* A newer module may have choices that have no name here. */
const char *choice_name(const char * const *choices, unsigned int choice)
{
	for (unsigned int i = 0; choices[i]; i++)
		if (i == choice)
			return choices[i];
	return "unknown";
}

static bool is_hex_prefix(const char *text)
{
	return !strncasecmp(text, "0x", 2) || !strncasecmp(text, "\\x", 2);
}

/*
 * Appends to hex. A lone digit is a byte only after 0x: bare, it is more likely
 * to be what is left of a byte.
 */
int parse_hex(const char *text, struct hex *hex, struct why *why)
{
	while (*(text = skip_spaces(text))) {
		const char *digits = is_hex_prefix(text) ? text + 2 : text;
		size_t count = 0;

		if (strchr(HEX_SEPARATORS, *text)) {
			text++;
			continue;
		}
		while (isxdigit((unsigned char)digits[count]) && !is_hex_prefix(digits + count))
			count++;
		if (!count || (isalpha((unsigned char)digits[count]) &&
			       tolower(digits[count]) != 'h'))
			return refuse(why, "'%.20s' is not hex; write bytes like 01 03 00 2A",
				      text);
		if (count % 2 && (count > 1 || digits == text))
			return refuse(why, "'%.*s' has an odd number of hex digits; a byte has two",
				      count < 60 ? (int)count : 60, digits);
		if ((count + 1) / 2 > sizeof(hex->bytes) - hex->len)
			return refuse(why, "too many bytes; the longest frame has %d with its CRC",
				      RTU_FRAME_MAX);

		if (count == 1)
			hex->bytes[hex->len++] = digit_value(digits[0]);
		for (size_t i = 1; i < count; i += 2)
			hex->bytes[hex->len++] = digit_value(digits[i - 1]) << 4 |
						 digit_value(digits[i]);
		text = digits + count;
		if (*text == 'h' || *text == 'H')
			text++;
	}
	return 0;
}

static bool take_range(const char **text, uint8_t *set)
{
	uint32_t first, last;

	if (!take_number(text, &first))
		return false;
	last = first;
	if (take_word(text, "-") && !take_number(text, &last))
		return false;
	if (first > last || last >= ADDRESSES)
		return false;
	while (first <= last)
		rtu_address_add(set, first++);
	return true;
}

int parse_addresses(const char *text, uint8_t *set, struct why *why)
{
	const char *at = text;

	if (take_word(&at, "all") && !*at) {
		memset(set, 0xff, RTU_ADDRESS_SET_SIZE);
		return 0;
	}
	memset(set, 0, RTU_ADDRESS_SET_SIZE);
	for (at = text; take_range(&at, set); take_word(&at, ","))
		if (!*at)
			return 0;
	return refuse(why, "address must be all or like 1,5,10-20, up to 255, not '%.40s'",
		      text);
}

/* Writes the members from lowest on as ranges, or as "all"; false if there are none. */
static bool format_ranges(const uint8_t *set, unsigned int lowest, char *text)
{
	int len = 0;

	for (unsigned int first = lowest; first < ADDRESSES; first++) {
		unsigned int last = first;

		if (!rtu_address_has(set, first))
			continue;
		while (last + 1 < ADDRESSES && rtu_address_has(set, last + 1))
			last++;
		if (first == lowest && last == ADDRESSES - 1) {
			sprintf(text, "all");
			return true;
		}
		len += sprintf(text + len, "%s%u", len ? "," : "", first);
		if (last > first)
			len += sprintf(text + len, "-%u", last);
		first = last;
	}
	return len;
}

/* Broadcasts belong to every set, so 0 is shown only where it is alone. */
void format_addresses(const uint8_t *set, char *text)
{
	if (!format_ranges(set, 1, text))
		sprintf(text, "0");
}

const char *format_exact_addresses(const uint8_t *set, char *text)
{
	return format_ranges(set, 0, text) ? text : "none";
}
