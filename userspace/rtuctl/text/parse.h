/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_PARSE_H
#define RTUCTL_PARSE_H

#include "util.h"

/* Why input was refused. Whatever takes one returns 0, or fills it and returns -1. */
struct why {
	char text[400];
};

__printf(2, 3) void why_printf(struct why *why, const char *format, ...);
#define refuse(why, ...)	(why_printf(why, __VA_ARGS__), -1)

struct hex {
	size_t len;
	uint8_t bytes[RTU_FRAME_MAX];
};

/* The longest text of format_addresses(), with its NUL. */
#define ADDRESSES_TEXT_SIZE	(4 * ADDRESSES)

size_t space_at(const char *text);
const char *skip_spaces(const char *text);
bool take_word(const char **text, const char *word);
bool take_wide_number(const char **text, uint64_t *number);
bool take_number(const char **text, uint32_t *number);

/* Another word for a choice. A list of them ends with NULLs. */
struct alias {
	const char *word, *choice;
};

/* Gives the choice that text stands for, or else text. */
const char *unalias(const char *text, const struct alias *aliases);

int parse_number(const char *name, const char *text, uint32_t min, uint32_t max,
		 uint32_t *number, struct why *why);
int parse_choice(const char *name, const char *text, const char * const *choices,
		 uint32_t *index, struct why *why);
const char *choice_name(const char * const *choices, unsigned int choice);
int parse_hex(const char *text, struct hex *hex, struct why *why);
int parse_addresses(const char *text, uint8_t *set, struct why *why);
void format_addresses(const uint8_t *set, char *text);
/* For a set in which 0 counts only if it is there. Gives "all", "none" or text. */
const char *format_exact_addresses(const uint8_t *set, char *text);

#endif /* RTUCTL_PARSE_H */
