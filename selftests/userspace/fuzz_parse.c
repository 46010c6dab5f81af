// SPDX-License-Identifier: GPL-2.0
/*
 * Hex, values, keys and the configuration file: whatever is accepted prints as
 * text that reads back the same.
 */
#include "config/config.h"
#include "modbus/target.h"
#include "scan/search.h"
#include "values/value.h"

#include "fuzz.h"

static void check_round_trip(const struct config *config)
{
	for (const struct key *key = keys; key->name; key++) {
		char texts[2][1024];
		struct config copy = *config;
		struct why why;

		if (key->type == KEY_PATH || (key->mask & ~config->settings.mask))
			continue;
		for (int pass = 0; pass < 2; pass++) {
			FILE *file = fmemopen(texts[pass], sizeof(texts[pass]), "w");

			key_print(file, key, &copy);
			fclose(file);
			config_init(&copy);
			assert(!key_parse(key, texts[pass], &copy, &why));
		}
		assert(!strcmp(texts[0], texts[1]));
	}
}

/* The caller frees the text. */
static char *print_sections(const struct config *config)
{
	size_t len;
	char *text;
	FILE *file = open_memstream(&text, &len);

	for (size_t i = 0; sections[i]; i++)
		sections[i]->print(file, config);
	fclose(file);
	return text;
}

static void check_sections(const struct config *config)
{
	char *text = print_sections(config), *again;
	struct config copy;
	struct why why;

	config_init(&copy);
	assert(!config_parse((const uint8_t *)text, strlen(text), &copy, &why));
	again = print_sections(&copy);
	assert(!strcmp(text, again) && copy.node_count == config->node_count);
	for (size_t i = 0; i < config->node_count; i++) {
		const struct rtu_profile *profile = &config->nodes[i].profile;

		/* A key that is at its default is not printed. */
		copy.nodes[i].profile.mask = profile->mask;
		assert(!memcmp(&copy.nodes[i].profile, profile, sizeof(*profile)));
	}
	free(again);
	free(text);
}

static void try_file(const void *bytes, size_t len)
{
	struct config config;
	struct why why;

	config_init(&config);
	if (config_parse(bytes, len, &config, &why)) {
		assert(!strncmp(why.text, "line ", 5));
	} else if (!keys_check(&config, &why)) {
		check_round_trip(&config);
		check_sections(&config);
	}
}

/* The text stands as a heading's operand, and as the value of each of the section's keys. */
static void try_section(const struct section *section, const char *text)
{
	char *file;

	assert(asprintf(&file, "[%s %s]", section->word, text) > 0);
	try_file(file, strlen(file));
	free(file);
	for (const struct section_key *key = section->keys; key->name; key++) {
		assert(asprintf(&file, "[%s 1]\n%s=%s", section->word, key->name, text) > 0);
		try_file(file, strlen(file));
		free(file);
	}
}

static void try_hex(const char *text)
{
	char printed[3 * RTU_FRAME_MAX + 1] = "";
	struct hex hex = { 0 }, again = { 0 };
	struct why why;
	FILE *file;

	if (parse_hex(text, &hex, &why))
		return;
	file = fmemopen(printed, sizeof(printed), "w");
	print_hex(file, hex.bytes, hex.len);
	fclose(file);
	assert(!parse_hex(printed, &again, &why));
	assert(again.len == hex.len && !memcmp(again.bytes, hex.bytes, hex.len));
}

static void check_value(const struct format *format, const uint16_t *registers)
{
	uint16_t again[RTU_WRITE_REGISTERS_MAX];
	struct value value;
	struct why why;

	value_decode(format, registers, format_width(format), &value);
	/* A scale rounds a float, and -0 prints as 0. */
	if (format->type == TYPE_F32 || format->type == TYPE_F64 || format->type == TYPE_STRING)
		return;
	assert(value_encode(format, value.text, again, &why) == (int)format_width(format));
	assert(!memcmp(again, registers, format_width(format) * sizeof(*again)));
}

/* The text is a value, and may have a scale behind a bar. */
static void try_values(char *text)
{
	uint16_t registers[RTU_WRITE_REGISTERS_MAX];
	char *scale = strchr(text, '|');
	struct format format;
	struct why why;

	if (scale)
		*scale++ = '\0';
	for (size_t type = 0; type <= TYPE_STRING; type++)
		if (!format_parse(type_names[type], order_names[strlen(text) % ORDERS], scale,
				  &format, &why) &&
		    value_encode(&format, text, registers, &why) > 0)
			check_value(&format, registers);
}

static void try_operands(const char *text)
{
	struct search search = { 0 };
	struct target target;
	struct why why;

	if (!parse_reference(text, &target, &why))
		assert(target.start < ITEMS && table_name(target.table));
	if (!search_plan(&search, text, &why))
		assert(search.count && search.count < ARRAY_SIZE(search.lines));
}

int fuzz(const uint8_t *data, size_t size)
{
	char *text = strndup((const char *)data, size);
	struct config config;
	struct why why;

	try_hex(text);
	for (const struct key *key = keys; key->name; key++) {
		config_init(&config);
		if (!key_parse(key, text, &config, &why) && key->type >= KEY_ADDRESSES)
			check_round_trip(&config);
	}
	try_file(data, size);
	for (size_t i = 0; sections[i]; i++)
		try_section(sections[i], text);
	try_operands(text);
	try_values(text);
	free(text);
	return 0;
}
