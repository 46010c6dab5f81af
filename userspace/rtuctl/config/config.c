// SPDX-License-Identifier: GPL-2.0
/*
 * A port's configuration file: KEY=VALUE lines, however an editor saved them.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "config/config.h"

#define UTF8_BOM	"\xef\xbb\xbf"
#define DOS_END		0x1a

struct reader {
	struct config *config;
	unsigned int line;
};

/* Plain quotes, and those that word processors put in their place. */
static const char * const quotes[][2] = {
	{ "\"", "\"" },
	{ "'", "'" },
	{ "\xe2\x80\x9c", "\xe2\x80\x9d" },
	{ "\xe2\x80\x98", "\xe2\x80\x99" },
};

static bool begins_with(const char *text, const char *start)
{
	return !strncmp(text, start, strlen(start));
}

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

/* text has room for twice len. Without a mark, UTF-16 shows in its first character. */
static size_t to_utf8(const uint8_t *bytes, size_t len, char *text)
{
	if (len >= 2 && len % 2 == 0) {
		if (get_word(bytes) == 0xfffe || (bytes[0] && !bytes[1]))
			return from_utf16(bytes, len, 1, text);
		if (get_word(bytes) == 0xfeff || (!bytes[0] && bytes[1]))
			return from_utf16(bytes, len, 0, text);
	}
	memcpy(text, bytes, len);
	return len;
}

static bool is_comment_or_end(const char *text)
{
	return !*text || *text == '#' || *text == ';';
}

/* Cuts the spaces off both ends, and a comment that follows a space. */
static char *trim(char *text)
{
	char *end, *at;

	text += skip_spaces(text) - text;
	for (end = text, at = text; *at;) {
		if (!space_at(at)) {
			end = ++at;
			continue;
		}
		at += skip_spaces(at) - at;
		if (is_comment_or_end(at))
			break;
	}
	*end = '\0';
	return text;
}

/* Gives what text says without its quotes, spaces and comment. */
static char *unquote(char *text, struct why *why)
{
	text += skip_spaces(text) - text;
	for (size_t i = 0; i < ARRAY_SIZE(quotes); i++) {
		char *end;

		if (!begins_with(text, quotes[i][0]))
			continue;
		text += strlen(quotes[i][0]);
		end = strstr(text, quotes[i][1]);
		if (!end || !is_comment_or_end(skip_spaces(end + strlen(quotes[i][1])))) {
			why_printf(why, end ? "there is text after the closing quote" :
					      "the closing quote is missing");
			return NULL;
		}
		*end = '\0';
		return text;
	}
	return trim(text);
}

static int parse_version(const char *value, struct why *why)
{
	uint32_t version;

	if (parse_number("version", value, CONFIG_VERSION, CONFIG_VERSION, &version, why))
		return refuse(why, "this rtuctl reads version %d, not '%.40s'",
			      CONFIG_VERSION, value);
	return 0;
}

static int parse_line(struct reader *reader, char *line, struct why *why)
{
	char *equals = strchr(line, '=');
	unsigned int *given_on = reader->config->given_on;
	const char *name, *value;
	const struct key *key;

	/* Files that were joined have a mark in the middle too. */
	while (begins_with(line, UTF8_BOM))
		line += strlen(UTF8_BOM);
	if (is_comment_or_end(skip_spaces(line)))
		return 0;
	if (!equals)
		return refuse(why, "'%.40s' is not KEY=VALUE", trim(line));
	*equals = '\0';
	name = unquote(line, why);
	value = name ? unquote(equals + 1, why) : NULL;
	if (!value)
		return -1;
	if (!strcasecmp(name, "version"))
		return parse_version(value, why);

	key = key_find(name, strlen(name), false, why);
	if (!key)
		return -1;
	if (given_on[key - keys])
		return refuse(why, "%s was already given on line %u", key->name,
			      given_on[key - keys]);
	if (key_parse(key, value, reader->config, why))
		return -1;
	given_on[key - keys] = reader->line;
	return 0;
}

static int parse_lines(struct reader *reader, char *text, const char *end, struct why *why)
{
	for (reader->line = 1; text < end; reader->line++) {
		char *stop = text + strcspn(text, "\r\n");
		char *next = stop + (begins_with(stop, "\r\n") ? 2 : 1);

		if (!*stop && stop < end)
			return refuse(why, "this is not text; save the file as UTF-8");
		*stop = '\0';
		if (parse_line(reader, text, why))
			return -1;
		text = next;
	}
	return 0;
}

int config_parse(const uint8_t *bytes, size_t len, struct config *config, struct why *why)
{
	struct reader reader = { .config = config };
	char *text = calloc(2, len + 1);
	int error;

	if (!text)
		return refuse(why, "%s", strerror(errno));
	len = to_utf8(bytes, len, text);
	if (len && text[len - 1] == DOS_END)
		text[--len] = '\0';
	error = parse_lines(&reader, text, text + len, why);
	free(text);
	return error ? refuse(why, "line %u: %s", reader.line, why->text) : 0;
}

int config_read(const char *path, struct config *config, struct why *why)
{
	static uint8_t bytes[CONFIG_SIZE_MAX + 1];
	FILE *file = fopen(path, "re");
	size_t len;
	int error;

	if (!file)
		return refuse(why, "%s", strerror(errno));
	len = fread(bytes, 1, sizeof(bytes), file);
	error = ferror(file) ? errno : 0;
	fclose(file);
	if (error)
		return refuse(why, "%s", strerror(error));
	if (len > CONFIG_SIZE_MAX)
		return refuse(why, "a port's file has at most %d bytes", CONFIG_SIZE_MAX);
	return config_parse(bytes, len, config, why);
}
