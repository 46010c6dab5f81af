// SPDX-License-Identifier: GPL-2.0
/*
 * Hex, keys and the configuration file: whatever is accepted prints as text
 * that reads back the same.
 */
#include "config/config.h"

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
	config_init(&config);
	if (config_parse(data, size, &config, &why))
		assert(!strncmp(why.text, "line ", 5));
	else if (!keys_check(&config, &why))
		check_round_trip(&config);
	free(text);
	return 0;
}
