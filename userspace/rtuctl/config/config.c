// SPDX-License-Identifier: GPL-2.0
/*
 * A port's configuration file: KEY=VALUE lines and sections, however an editor saved them.
 */
#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "config/config.h"
#include "config/encoding.h"
#include "config/rules.h"

#define UTF8_BOM	"\xef\xbb\xbf"
#define DOS_END		0x1a

struct reader {
	struct config *config;
	unsigned int line;
	bool mixed;		/* the text ends where the encoding changes */
	const struct section *section;		/* NULL above the first */
	unsigned int given_on[SECTION_KEYS_MAX];	/* the line of each of its keys, or 0 */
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

/* The name of the key that a text begins with, as KEY=; or NULL. section may be NULL. */
static const char *key_at(const struct section *section, const char *text)
{
	const struct key *port_key;
	struct why why;
	size_t len = 0;
	int key;

	text = skip_spaces(text);
	while (isalnum((unsigned char)text[len]) || text[len] == '_' || text[len] == '-')
		len++;
	if (*skip_spaces(text + len) != '=')
		return NULL;
	key = section ? section_key_find(section, text, len, &why) : -1;
	if (key >= 0)
		return section->keys[key].name;
	port_key = key_find(text, len, false, &why);
	return port_key ? port_key->name : NULL;
}

static int check_alone(const struct section *section, const char *name, const struct field *value,
		       struct why *why)
{
	const char *other = value->remark ? key_at(section, value->remark) : NULL;

	/* The same key again is an old value that was commented out. */
	if (other && !strcmp(other, name))
		other = NULL;
	for (const char *at = value->text; *at && !value->quoted && !other; at++) {
		if (space_at(at))
			other = key_at(section, at);
		else if (*at == ';' || *at == ',')
			other = key_at(section, at + 1);
	}
	if (other)
		return refuse(why, "%s follows %s; give each key a line of its own", other, name);
	return 0;
}

/* A ";" begins a comment, but people also part the members of a list with it. */
static int check_list(const char *name, enum key_type type, char *remark, struct why *why)
{
	struct rtu_settings scratch;

	if (!remark || (type != KEY_ADDRESSES && type != KEY_RULES))
		return 0;
	remark[strcspn(remark, ";#")] = '\0';
	if (type == KEY_RULES ? parse_rules(remark, scratch.rules, why) :
				parse_addresses(remark, scratch.address, why))
		return 0;
	return refuse(why, "is ';%.40s' a part of %s, or a comment? %s", remark, name,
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

static int parse_version(const char *value, struct why *why)
{
	uint32_t version;

	if (parse_number("version", value, CONFIG_VERSION, CONFIG_VERSION, &version, why))
		return refuse(why, "this rtuctl reads version %d, not '%.40s'",
			      CONFIG_VERSION, value);
	return 0;
}

static int parse_port_key(struct reader *reader, const char *name, const struct field *value,
			  struct why *why)
{
	const struct key *key = key_find(name, strlen(name), false, why);
	unsigned int *given_on = reader->config->given_on;
	struct why unknown;

	for (size_t i = 0; !key && sections[i]; i++)
		if (section_key_find(sections[i], name, strlen(name), &unknown) >= 0)
			return refuse(why, "%s is a key of a %s; put it below a line [%s %s]", name,
				      sections[i]->word, sections[i]->word, sections[i]->operand);
	if (!key)
		return -1;
	if (given_on[key - keys])
		return refuse(why, "%s was already given on line %u", key->name,
			      given_on[key - keys]);
	if (check_alone(NULL, key->name, value, why) ||
	    (key->type == KEY_PATH && check_path(value, why)) ||
	    check_list(key->name, key->type, value->remark, why) ||
	    key_parse(key, value->text, reader->config, why))
		return -1;
	given_on[key - keys] = reader->line;
	return 0;
}

static int parse_section_key(struct reader *reader, const char *name, const struct field *value,
			     struct why *why)
{
	const struct section *section = reader->section;
	int key = section_key_find(section, name, strlen(name), why);
	struct why unknown;

	if (key < 0 && key_find(name, strlen(name), false, &unknown))
		return refuse(why, "%s is a key of the port; move it above the first section",
			      name);
	if (key < 0)
		return -1;
	name = section->keys[key].name;
	if (reader->given_on[key])
		return refuse(why, "%s was already given on line %u", name, reader->given_on[key]);
	if (check_alone(section, name, value, why) ||
	    (section->keys[key].is_list && check_list(name, KEY_ADDRESSES, value->remark, why)))
		return -1;
	reader->given_on[key] = reader->line;
	return section->set(reader->config, key, value->text, why);
}

static int refuse_line(char *line, struct why *why)
{
	struct field text;

	take_bare(line, &text);
	why_printf(why, "'%.40s' is not KEY=VALUE", text.text);
	for (size_t i = 0; sections[i]; i++)
		why_printf(why, "%s%s[%s %s]", why->text, sections[i + 1] ? ", " : " or ",
			   sections[i]->word, sections[i]->operand);
	return -1;
}

/* The kind of section that a text begins with, as a word of its own; or NULL. */
static const struct section *section_at(const char *text)
{
	for (size_t i = 0; sections[i]; i++) {
		size_t len = strlen(sections[i]->word);

		if (!strncasecmp(text, sections[i]->word, len) &&
		    (space_at(text + len) || text[len] == ']'))
			return sections[i];
	}
	return NULL;
}

/* Takes a line that begins with "[". */
static int parse_heading(struct reader *reader, char *line, struct why *why)
{
	char *word = line + (skip_spaces(line + 1) - line), *end = strchr(word, ']');
	const struct section *section = section_at(word);
	struct field operand;
	const char *rest;

	if (!section || !end)
		return refuse_line(line, why);
	rest = skip_spaces(end + 1);
	if (!is_comment_or_end(rest) || (*rest == ';' && key_at(section, rest + 1)))
		return refuse(why, "there is text after the ]; give each key a line of its own");
	*end = '\0';
	if (strpbrk(word, "#;"))
		return refuse(why, "there is a # or ; before the ]; %s",
			      "part a list with commas, and put a comment behind the ]");
	if (take_field(word + strlen(section->word), &operand, why))
		return -1;
	reader->section = section;
	memset(reader->given_on, 0, sizeof(reader->given_on));
	return section->begin(reader->config, operand.text, why);
}

static int parse_line(struct reader *reader, char *line, struct why *why)
{
	char *equals = strchr(line, '=');
	struct field name, value;

	/* Files that were joined have a mark in the middle too. */
	while (begins_with(line, UTF8_BOM))
		line += strlen(UTF8_BOM);
	line += skip_spaces(line) - line;
	if (is_comment_or_end(line))
		return 0;
	if (*line == '[')
		return parse_heading(reader, line, why);
	if (!equals)
		return refuse_line(line, why);
	*equals = '\0';
	if (take_field(line, &name, why) || take_field(equals + 1, &value, why))
		return -1;
	if (!strcasecmp(name.text, "version"))
		return parse_version(value.text, why);
	if (reader->section)
		return parse_section_key(reader, name.text, &value, why);
	return parse_port_key(reader, name.text, &value, why);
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
