/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_SECTION_H
#define RTUCTL_SECTION_H

#include "text/out.h"
#include "text/parse.h"

#define SECTION_KEYS_MAX	16

struct config;

struct section_key {
	const char *name;
	bool is_list;		/* of addresses */
};

/*
 * A kind of section in a port's file: a line "[WORD OPERAND]", and the keys
 * below it. The reader deals with quotes, comments and keys that are unknown or
 * given twice, and adds the line's number to each refusal.
 */
struct section {
	const char *word;
	const char *operand;		/* its name in messages */
	const struct section_key *keys;	/* ends with a NULL name */
	/* Adds a section to the config. */
	int (*begin)(struct config *config, const char *operand, struct why *why);
	/* Gives keys[key] its value in the section that was added last. */
	int (*set)(struct config *config, unsigned int key, const char *value, struct why *why);
	/* These show the config's sections of this kind, as a file has them and as JSON. */
	void (*print)(FILE *file, const struct config *config);
	void (*out)(struct out *out, const struct config *config);
};

/* Every kind; ends with NULL. */
extern const struct section * const sections[];

/* Gives the index of the key with this name, or -1. */
int section_key_find(const struct section *section, const char *name, size_t len,
		     struct why *why);
/* Takes a command's KEY=VALUE operands for the section that was added last. */
int section_parse_operands(const struct section *section, char * const *pairs, int count,
			   struct config *config, struct why *why);

#endif /* RTUCTL_SECTION_H */
