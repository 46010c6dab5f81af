// SPDX-License-Identifier: GPL-2.0
/*
 * UTF-16, as editors and shells on Windows save it.
 */
#include <ctype.h>
#include <string.h>

#include "config/encoding.h"

#define KEY_LETTERS_MIN	4

static size_t put_utf8(char *text, uint32_t code)
{
	static const uint8_t leads[] = { 0x00, 0xc0, 0xe0, 0xf0 };
	size_t more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);

	text[0] = (char)(leads[more] | code >> 6 * more);
	for (size_t i = 1; i <= more; i++)
		text[i] = (char)(0x80 | (code >> 6 * (more - i) & 0x3f));
	return more + 1;
}

/* high is the place of a unit's high byte: 0 or 1. */
static size_t from_utf16(const uint8_t *bytes, size_t len, size_t high, char *text)
{
	uint32_t surrogate = 0;
	size_t size = 0;

	for (size_t i = 0; i + 1 < len; i += 2) {
		uint32_t code = bytes[i + high] << 8 | bytes[i + 1 - high];

		if ((code & 0xfc00) == 0xd800) {
			surrogate = code & 0x3ff;
			continue;
		}
		if ((code & 0xfc00) == 0xdc00)
			code = 0x10000 + (surrogate << 10 | (code & 0x3ff));
		size += put_utf8(text + size, code);
	}
	return size;
}

/*
 * Where 8-bit text begins, as "echo baud=9600 >>FILE" appends it; or len. Any
 * two bytes are a character of UTF-16, but a word and "=" are no chance.
 */
static size_t find_narrow_text(const uint8_t *bytes, size_t len)
{
	size_t letters = 0, start = 0;

	for (size_t i = 0; i < len; i++) {
		if (bytes[i] == '=' && letters >= KEY_LETTERS_MIN)
			return start;
		if (!bytes[i] || bytes[i] > '~') {
			letters = 0;
			start = i + 1;
		} else if (isalpha(bytes[i])) {
			letters++;
		}
	}
	return len;
}

/* Without a mark, UTF-16 shows in its first character. */
size_t to_utf8(const uint8_t *bytes, size_t len, char *text, bool *mixed)
{
	bool little = len >= 2 && (get_word(bytes) == 0xfffe || (bytes[0] && !bytes[1]));
	bool big = len >= 2 && (get_word(bytes) == 0xfeff || (!bytes[0] && bytes[1]));
	size_t wide_len;

	*mixed = false;
	if (!little && !big) {
		memcpy(text, bytes, len);
		return len;
	}
	wide_len = find_narrow_text(bytes, len);
	*mixed = wide_len < len || len % 2;
	/* A character that ends in its low byte looks like the start of 8-bit text. */
	if (wide_len < len)
		wide_len += wide_len % 2;
	return from_utf16(bytes, wide_len, little, text);
}
