// SPDX-License-Identifier: GPL-2.0
/*
 * A port's configuration file: KEY=VALUE lines, however an editor saved them.
 */
#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "config/config.h"
#include "config/encoding.h"

#define UTF8_BOM	"\xef\xbb\xbf"
#define DOS_END		0x1a

struct reader {
	struct config *config;
	unsigned int line;
	bool mixed;		/* the text ends where the encoding changes */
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

static bool is_comment_or_end(const char *text)
{
	return !*text || *text == '#' || *text == ';';
}

/* A key or a value, without its quotes and spaces. */
struct field {
	char *text;
	bool quoted;
	char *remark;		/* what follows a ";" behind it, or NULL */
};

/* Cuts off a comment that follows a space, and a separator that separates nothing. */
static void take_bare(char *text, struct field *field)
{
	char *end = text, *at = text;

	field->text = text + (skip_spaces(text) - text);
	while (*at) {
		if (!space_at(at)) {
			end = ++at;
			continue;
		}
		at += skip_spaces(at) - at;
		if (is_comment_or_end(at))
			break;
	}
	field->remark = *at == ';' ? at + 1 : NULL;
	while (end > field->text && (end[-1] == ';' || end[-1] == ','))
		end--;
	if (end < field->text)
		field->text = end;
	*end = '\0';
}

static int take_field(char *text, struct field *field, struct why *why)
{
	char *start = text + (skip_spaces(text) - text);

	*field = (struct field){ 0 };
	for (size_t i = 0; i < ARRAY_SIZE(quotes); i++) {
		char *end, *rest;

		if (!begins_with(start, quotes[i][0]))
			continue;
		start += strlen(quotes[i][0]);
		end = strstr(start, quotes[i][1]);
		if (!end)
			return refuse(why, "the closing quote is missing");
		rest = end + (skip_spaces(end + strlen(quotes[i][1])) - end);
		if (!is_comment_or_end(rest))
			return refuse(why, "there is text after the closing quote");
		*field = (struct field){ start, true, *rest == ';' ? rest + 1 : NULL };
		*end = '\0';
		return 0;
	}
	take_bare(text, field);
	return 0;
}

/* The key of a text that begins with KEY=, or NULL. */
static const struct key *key_at(const char *text)
{
	struct why why;
	size_t len = 0;

	text = skip_spaces(text);
	while (isalnum((unsigned char)text[len]) || text[len] == '_' || text[len] == '-')
		len++;
	return *skip_spaces(text + len) == '=' ? key_find(text, len, false, &why) : NULL;
}

static const struct key *second_key(const struct key *key, const struct field *value)
{
	const struct key *other = value->remark ? key_at(value->remark) : NULL;

	/* The same key again is an old value that was commented out. */
	if (other && other != key)
		return other;
	for (const char *at = value->text; *at && !value->quoted; at++) {
		other = space_at(at) || *at == ';' || *at == ',' ?
			key_at(at + (space_at(at) ? 0 : 1)) : NULL;
		if (other)
			return other;
	}
	return NULL;
}

/* A ";" begins a comment, but people also part the members of a list with it. */
static int check_list(const struct key *key, char *remark, struct why *why)
{
	struct config scratch = { 0 };

	if (!remark || (key->type != KEY_ADDRESSES && key->type != KEY_RULES))
		return 0;
	remark[strcspn(remark, ";#")] = '\0';
	if (key_parse(key, remark, &scratch, why))
		return 0;
	return refuse(why, "is ';%.40s' a part of %s, or a comment? %s", remark, key->name,
		      "Part a list with commas, and begin a comment with #");
}

/* What follows a name that the kernel gives, or begins a comment in another language. */
static const char *after_path(const char *path)
{
	const char *at = path;

	if (!begins_with(path, "/dev/tty") && !begins_with(path, "/dev/pts/"))
		return strstr(path, " //");
	while (isalnum((unsigned char)*at) || (*at && strchr("/._-+:@", *at)))
		at++;
	return *at && isdigit((unsigned char)at[-1]) ? at : NULL;
}

/* Any text is a path, so a mistake would show only as a port that never comes. */
static int check_path(const struct field *path, struct why *why)
{
	const char *text = path->text, *rest = path->quoted ? NULL : after_path(text);

	if (*text && *text != '/' && !begins_with(text, "./") && !begins_with(text, "../"))
		return refuse(why,
			      "port must be a path from the root, such as /dev/%.40s, not '%.40s'",
			      begins_with(text, "tty") ? text : "ttyUSB0", text);
	if (rest)
		return refuse(why, "'%.40s' follows the port; %s", rest,
			      "put a space and # before a comment, or quotes around such a path");
	return 0;
}

static int check_value(const struct key *key, const struct field *value, struct why *why)
{
	const struct key *other = second_key(key, value);

	if (other)
		return refuse(why, "%s follows %s; give each key a line of its own", other->name,
			      key->name);
	return key->type == KEY_PATH ? check_path(value, why) : check_list(key, value->remark, why);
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
	struct field name, value;
	const struct key *key;

	/* Files that were joined have a mark in the middle too. */
	while (begins_with(line, UTF8_BOM))
		line += strlen(UTF8_BOM);
	if (is_comment_or_end(skip_spaces(line)))
		return 0;
	if (!equals) {
		take_bare(line, &name);
		return refuse(why, "'%.40s' is not KEY=VALUE", name.text);
	}
	*equals = '\0';
	if (take_field(line, &name, why) || take_field(equals + 1, &value, why))
		return -1;
	if (!strcasecmp(name.text, "version"))
		return parse_version(value.text, why);

	key = key_find(name.text, strlen(name.text), false, why);
	if (!key)
		return -1;
	if (given_on[key - keys])
		return refuse(why, "%s was already given on line %u", key->name,
			      given_on[key - keys]);
	if (check_value(key, &value, why) || key_parse(key, value.text, reader->config, why))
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
		if (!*stop && reader->mixed)
			break;
		*stop = '\0';
		if (parse_line(reader, text, why))
			return -1;
		text = next;
	}
	if (reader->mixed)
		return refuse(why,
			      "the file changes from UTF-16 to 8-bit text; save it all as UTF-8");
	return 0;
}

int config_parse(const uint8_t *bytes, size_t len, struct config *config, struct why *why)
{
	struct reader reader = { .config = config };
	char *text = calloc(2, len + 1);
	int error;

	if (!text)
		return refuse(why, "%s", strerror(errno));
	len = to_utf8(bytes, len, text, &reader.mixed);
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
