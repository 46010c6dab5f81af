// SPDX-License-Identifier: GPL-2.0
/*
 * The kinds of section in a port's file, and finding their keys.
 */
#include <string.h>

#include "config/keys.h"
#include "config/pace.h"
#include "config/section.h"

const struct section * const sections[] = { &node_section, &device_section, NULL };

int section_key_find(const struct section *section, const char *name, size_t len, struct why *why)
{
	for (int key = 0; section->keys[key].name; key++)
		if (spells_key(name, len, section->keys[key].name))
			return key;
	why_printf(why, "unknown key '%.*s'; the keys of a %s are ", len < 40 ? (int)len : 40, name,
		   section->word);
	for (int key = 0; section->keys[key].name; key++)
		why_printf(why, "%s%s%s", why->text, key ? ", " : "", section->keys[key].name);
	return -1;
}

int section_parse_operands(const struct section *section, char * const *pairs, int count,
			   struct config *config, struct why *why)
{
	bool given[SECTION_KEYS_MAX] = { false };

	for (int i = 0; i < count; i++) {
		const char *equals = strchr(pairs[i], '=');
		int key;

		if (!equals)
			return refuse(why, "'%.40s' is not KEY=VALUE", pairs[i]);
		key = section_key_find(section, pairs[i], equals - pairs[i], why);
		if (key < 0)
			return -1;
		if (given[key])
			return refuse(why, "%s is given twice", section->keys[key].name);
		given[key] = true;
		if (section->set(config, key, equals + 1, why))
			return -1;
	}
	return 0;
}
