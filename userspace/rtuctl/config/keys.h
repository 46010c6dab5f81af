/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_KEYS_H
#define RTUCTL_KEYS_H

#include <limits.h>

#include "text/out.h"
#include "text/parse.h"

#define CONFIG_VERSION	1

enum parity { PARITY_NONE, PARITY_EVEN, PARITY_ODD };
enum rs485 { RS485_KEEP, RS485_OFF, RS485_ON };
enum rts { RTS_HIGH, RTS_LOW };

struct line {
	uint32_t baud;
	uint32_t stop_bits;
	uint32_t rs485_before_ms;
	uint32_t rs485_after_ms;
	uint8_t parity;
	uint8_t rs485;
	uint8_t rs485_rts;
};

#define KEYS_MAX	32

/* All that keys can say. The mask of the settings tells which of those were given. */
struct config {
	char port[PATH_MAX];
	struct line line;
	struct rtu_settings settings;
	unsigned int given_on[KEYS_MAX];	/* each key's line in a file, or 0 */
};

enum key_type {
	KEY_NUMBER,
	KEY_TIME,	/* a number, or auto */
	KEY_CHOICE,
	KEY_PATH,
	KEY_ADDRESSES,
	KEY_RULES,
};

struct key {
	const char *name;
	enum key_type type;
	uint32_t mask;		/* RTU_SET_*; 0 for a key that only attach takes */
	size_t offset;		/* in struct config */
	size_t in_force;	/* a time's offset in struct rtu_info */
	uint32_t min, max;
	const char * const *choices;
};

/* Ends with a NULL name. */
extern const struct key keys[];

void config_init(struct config *config);
const struct key *key_find(const char *name, size_t len, bool settings_only, struct why *why);
int key_parse(const struct key *key, const char *value, struct config *config, struct why *why);
int keys_parse(char * const *pairs, int count, bool settings_only, struct config *config,
	       struct why *why);
int keys_check(const struct config *config, struct why *why);
bool key_is_auto(const struct key *key, const struct config *config);
void key_resolve(const struct key *key, struct config *config, const struct rtu_info *info);
void key_print(FILE *file, const struct key *key, const struct config *config);
void key_out(struct out *out, const struct key *key, const struct config *config);

#endif /* RTUCTL_KEYS_H */
