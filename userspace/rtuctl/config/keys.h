/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_KEYS_H
#define RTUCTL_KEYS_H

#include <limits.h>

#include "config/profile.h"
#include "text/out.h"
#include "text/parse.h"

#define CONFIG_VERSION	1
#define BAUD_MIN	50
#define BAUD_MAX	12000000

enum parity { PARITY_NONE, PARITY_EVEN, PARITY_ODD };
enum rs485 { RS485_KEEP, RS485_OFF, RS485_ON };
enum rts { RTS_HIGH, RTS_LOW };

/* What is to stay as the port has it. */
enum keep {
	KEEP_BAUD = 1 << 0,
	KEEP_PARITY = 1 << 1,
	KEEP_STOP_BITS = 1 << 2,
	KEEP_RTS = 1 << 3,
	KEEP_BEFORE = 1 << 4,
	KEEP_AFTER = 1 << 5,
	KEEP_LINE = KEEP_BAUD | KEEP_PARITY | KEEP_STOP_BITS,
	KEEP_RS485 = KEEP_RTS | KEEP_BEFORE | KEEP_AFTER,
};

struct line {
	unsigned int keep;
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
	unsigned int line_given;		/* KEEP_* of the keys that were given */
	struct rtu_settings settings;
	unsigned int given_on[KEYS_MAX];	/* each key's line in a file, or 0 */
	size_t pace_count;
	struct rtu_pace_settings paces[ADDRESSES];
	size_t node_count;
	struct node_config nodes[FILE_NODES_MAX];
};

enum key_type {
	KEY_NUMBER,
	KEY_TIME,	/* a number, or auto */
	KEY_CHOICE,
	KEY_SWITCH,	/* a choice that is kept in 32 bits */
	KEY_PATH,
	KEY_ADDRESSES,
	KEY_RULES,
};

struct key {
	const char *name;
	enum key_type type;
	uint32_t mask;		/* RTU_SET_*; 0 for a key that is no setting */
	unsigned int keep;	/* KEEP_*, if the key takes "keep" */
	size_t offset;		/* in struct config */
	size_t in_force;	/* a time's offset in struct rtu_info */
	uint32_t min, max;
	const char * const *choices;
	const struct alias *aliases;
};

/* Ends with a NULL name. */
extern const struct key keys[];

void config_init(struct config *config);
/* Letter case does not matter, and "-" stands for "_". */
bool spells_key(const char *text, size_t len, const char *name);
/* With attached, it takes only the keys that an attached port can change. */
const struct key *key_find(const char *name, size_t len, bool attached, struct why *why);
int key_parse(const struct key *key, const char *value, struct config *config, struct why *why);
int keys_parse(char * const *pairs, int count, bool attached, struct config *config,
	       struct why *why);
int keys_check(const struct config *config, struct why *why);
bool key_is_auto(const struct key *key, const struct config *config);
void key_resolve(const struct key *key, struct config *config, const struct rtu_info *info);
void key_print(FILE *file, const struct key *key, const struct config *config);
void key_out(struct out *out, const struct key *key, const struct config *config);

#endif /* RTUCTL_KEYS_H */
