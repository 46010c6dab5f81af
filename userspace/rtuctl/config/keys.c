// SPDX-License-Identifier: GPL-2.0
/*
 * The keys of set, get, attach and the configuration file.
 */
#include <ctype.h>
#include <string.h>

#include "config/keys.h"
#include "config/rules.h"

#define RS485_DELAY_MAX_MS	100	/* the serial core's limit */

static const char * const parities[] = { "none", "even", "odd", NULL };
static const char * const rs485_modes[] = { "keep", "off", "on", NULL };
static const char * const levels[] = { "high", "low", NULL };
static const char * const modes[] = { "adaptive", "strict", NULL };
static const char * const roles[] = { "any", "master", "slave", NULL };
static const char * const switches[] = { "off", "on", NULL };
static const char * const on_first[] = { "on", "off", NULL };
static const char * const crc_orders[] = { "standard", "either", NULL };

static const struct alias parity_aliases[] = {
	{ "n", "none" }, { "no", "none" }, { "e", "even" }, { "o", "odd" }, { NULL, NULL },
};

static const struct alias switch_aliases[] = {
	{ "0", "off" }, { "no", "off" }, { "false", "off" },
	{ "1", "on" }, { "yes", "on" }, { "true", "on" }, { NULL, NULL },
};

#define ON_AND_OFF(words)	.choices = (words), .aliases = switch_aliases
#define LINE(field, kind, bit) \
	.name = #field, .type = (kind), .offset = offsetof(struct config, line.field), .keep = (bit)
#define SETTING(field, kind, bit) \
	.name = #field, .type = (kind), .offset = offsetof(struct config, settings.field), \
	.mask = (bit)
#define IN_FORCE(field) \
	.in_force = offsetof(struct rtu_info, field), .max = RTU_TIME_MAX_US

const struct key keys[KEYS_MAX] = {
	{ .name = "port", .type = KEY_PATH, .offset = offsetof(struct config, port) },
	{ LINE(baud, KEY_NUMBER, KEEP_BAUD), .min = BAUD_MIN, .max = BAUD_MAX },
	{ LINE(parity, KEY_CHOICE, KEEP_PARITY), .choices = parities, .aliases = parity_aliases },
	{ LINE(stop_bits, KEY_NUMBER, KEEP_STOP_BITS), .min = 1, .max = 2 },
	{ LINE(rs485, KEY_CHOICE, 0), ON_AND_OFF(rs485_modes) },
	{ LINE(rs485_rts, KEY_CHOICE, KEEP_RTS), .choices = levels },
	{ LINE(rs485_before_ms, KEY_NUMBER, KEEP_BEFORE), .max = RS485_DELAY_MAX_MS },
	{ LINE(rs485_after_ms, KEY_NUMBER, KEEP_AFTER), .max = RS485_DELAY_MAX_MS },
	{ SETTING(mode, KEY_CHOICE, RTU_SET_MODE), .choices = modes },
	{ SETTING(t15_us, KEY_TIME, RTU_SET_T15), IN_FORCE(t15_us), .min = RTU_SILENCE_MIN_US },
	{ SETTING(t35_us, KEY_TIME, RTU_SET_T35), IN_FORCE(t35_us), .min = RTU_SILENCE_MIN_US },
	{ SETTING(latency_us, KEY_TIME, RTU_SET_LATENCY), IN_FORCE(latency_us) },
	{ SETTING(role, KEY_CHOICE, RTU_SET_ROLE), .choices = roles },
	{ SETTING(address, KEY_ADDRESSES, RTU_SET_ADDRESS) },
	{ SETTING(echo, KEY_CHOICE, RTU_SET_ECHO), ON_AND_OFF(switches) },
	{ SETTING(crc_order, KEY_CHOICE, RTU_SET_CRC_ORDER), .choices = crc_orders },
	{ SETTING(tx_gap_us, KEY_TIME, RTU_SET_TX_GAP), IN_FORCE(tx_gap_us) },
	{ SETTING(max_age_ms, KEY_NUMBER, RTU_SET_MAX_AGE), .max = RTU_AGE_MAX_MS },
	{ SETTING(turnaround_ms, KEY_NUMBER, RTU_SET_TURNAROUND), .max = RTU_WAIT_MAX_MS },
	{ SETTING(guard_ms, KEY_NUMBER, RTU_SET_GUARD), .max = RTU_WAIT_MAX_MS },
	{ SETTING(hold_ms, KEY_NUMBER, RTU_SET_HOLD), .max = RTU_WAIT_MAX_MS },
	{ SETTING(rules, KEY_RULES, RTU_SET_RULES) },
	{ SETTING(listen_only, KEY_SWITCH, RTU_SET_LISTEN_ONLY), ON_AND_OFF(switches) },
	{ .name = "tune", .type = KEY_SWITCH, .offset = offsetof(struct config, settings.untuned),
	  .mask = RTU_SET_UNTUNED, ON_AND_OFF(on_first) },
};

void config_init(struct config *config)
{
	memset(config, 0, sizeof(*config));
	config->line.keep = KEEP_RS485;
	config->line.baud = 19200;
	config->line.parity = PARITY_EVEN;
	config->line.stop_bits = 1;
}

bool spells_key(const char *text, size_t len, const char *name)
{
	if (strlen(name) != len)
		return false;
	for (size_t i = 0; i < len; i++)
		if (name[i] != (text[i] == '-' ? '_' : tolower((unsigned char)text[i])))
			return false;
	return true;
}

static bool can_change(const struct key *key)
{
	return key->mask || (key->keep & KEEP_LINE);
}

const struct key *key_find(const char *name, size_t len, bool attached, struct why *why)
{
	const char *separator = "";

	for (const struct key *key = keys; key->name; key++) {
		if (!spells_key(name, len, key->name))
			continue;
		if (can_change(key) || !attached)
			return key;
		why_printf(why,
			   "%s is not a setting; run rtuctl detach, and give it to rtuctl attach",
			   key->name);
		return NULL;
	}
	why_printf(why, "unknown key '%.*s'; the keys are ", len < 40 ? (int)len : 40, name);
	for (const struct key *key = keys; key->name; key++) {
		if (can_change(key) || !attached) {
			why_printf(why, "%s%s%s", why->text, separator, key->name);
			separator = ", ";
		}
	}
	return NULL;
}

static int parse_time(const struct key *key, const char *value, uint32_t *time_us, struct why *why)
{
	const char *at = value;

	if (take_word(&at, "auto") && !*at)
		*time_us = RTU_AUTO;
	else if (parse_number(key->name, value, key->min, key->max, time_us, why))
		return refuse(why, "%s must be auto or a number from %u to %u, not '%.40s'",
			      key->name, key->min, key->max, value);
	return 0;
}

static bool is_keep(const char *value)
{
	return take_word(&value, "keep") && !*value;
}

int key_parse(const struct key *key, const char *value, struct config *config, struct why *why)
{
	const char *word = unalias(value, key->aliases);
	void *field = (char *)config + key->offset;
	uint32_t choice;

	config->settings.mask |= key->mask;
	config->given_on[key - keys] = 0;
	config->line_given |= key->keep;
	if (key->keep && is_keep(value)) {
		config->line.keep |= key->keep;
		return 0;
	}
	config->line.keep &= ~key->keep;
	switch (key->type) {
	case KEY_NUMBER:
		return parse_number(key->name, value, key->min, key->max, field, why);
	case KEY_TIME:
		return parse_time(key, value, field, why);
	case KEY_CHOICE:
		if (parse_choice(key->name, word, key->choices, &choice, why))
			return -1;
		*(uint8_t *)field = choice;
		return 0;
	case KEY_SWITCH:
		return parse_choice(key->name, word, key->choices, field, why);
	case KEY_ADDRESSES:
		return parse_addresses(value, field, why);
	case KEY_RULES:
		return parse_rules(value, field, why);
	default:
		if (!*value || strlen(value) >= PATH_MAX)
			return refuse(why, "port must be a path such as /dev/ttyUSB0");
		memcpy(field, value, strlen(value) + 1);
		return 0;
	}
}

/* Takes the KEY=VALUE operands of a command. */
int keys_parse(char * const *pairs, int count, bool attached, struct config *config,
	       struct why *why)
{
	bool given[KEYS_MAX] = { false };

	for (int i = 0; i < count; i++) {
		const char *equals = strchr(pairs[i], '=');
		const struct key *key;

		if (!equals)
			return refuse(why, "'%.40s' is not KEY=VALUE", pairs[i]);
		key = key_find(pairs[i], equals - pairs[i], attached, why);
		if (!key || key_parse(key, equals + 1, config, why))
			return -1;
		if (given[key - keys])
			return refuse(why, "%s is given twice", key->name);
		given[key - keys] = true;
	}
	return 0;
}

/* Adds the line that gave the key, if a file did. */
static int blame(const struct config *config, const char *name, struct why *why)
{
	unsigned int line = config->given_on[key_find(name, strlen(name), false, why) - keys];

	return line ? refuse(why, "line %u: %s", line, why->text) : -1;
}

static const char *first_rs485_detail(const struct line *line)
{
	if (line->rs485_rts != RTS_HIGH)
		return "rs485_rts";
	if (line->rs485_before_ms)
		return "rs485_before_ms";
	return line->rs485_after_ms ? "rs485_after_ms" : NULL;
}

/* Refuses keys that contradict each other. */
int keys_check(const struct config *config, struct why *why)
{
	const struct rtu_settings *settings = &config->settings;
	const char *detail = first_rs485_detail(&config->line);

	if ((settings->mask & RTU_SET_T15) && (settings->mask & RTU_SET_T35) &&
	    settings->t15_us != RTU_AUTO && settings->t15_us > settings->t35_us) {
		why_printf(why, "t15_us (%u) must not exceed t35_us (%u)",
			   settings->t15_us, settings->t35_us);
		return blame(config, "t15_us", why);
	}
	if (detail && config->line.rs485 != RS485_ON) {
		why_printf(why, "%s needs rs485=on", detail);
		return blame(config, detail, why);
	}
	return 0;
}

static const void *field_of(const struct key *key, const struct config *config)
{
	return (const char *)config + key->offset;
}

static uint32_t number_of(const struct key *key, const struct config *config)
{
	const uint32_t *number = field_of(key, config);

	return *number;
}

bool key_is_auto(const struct key *key, const struct config *config)
{
	return key->type == KEY_TIME && number_of(key, config) == RTU_AUTO;
}

/* Replaces a time, automatic or not, with the one in force. */
void key_resolve(const struct key *key, struct config *config, const struct rtu_info *info)
{
	if (key->type == KEY_TIME)
		memcpy((char *)config + key->offset, (const char *)info + key->in_force,
		       sizeof(uint32_t));
}

#define TEXT_SIZE	(ADDRESSES_TEXT_SIZE + RULES_TEXT_SIZE)

/* NULL for a number. */
static const char *text_of(const struct key *key, const struct config *config, char *buffer)
{
	const void *field = field_of(key, config);

	switch (key->type) {
	case KEY_CHOICE:
		return choice_name(key->choices, *(const uint8_t *)field);
	case KEY_SWITCH:
		return choice_name(key->choices, number_of(key, config));
	case KEY_PATH:
		return field;
	case KEY_ADDRESSES:
		format_addresses(field, buffer);
		return buffer;
	case KEY_RULES:
		format_rules(field, buffer);
		return buffer;
	default:
		return key_is_auto(key, config) ? "auto" : NULL;
	}
}

/* Prints the value alone, as key_parse() takes it. */
void key_print(FILE *file, const struct key *key, const struct config *config)
{
	char buffer[TEXT_SIZE];
	const char *text = text_of(key, config, buffer);

	if (key->keep & config->line.keep)
		fputs("keep", file);
	else if (text)
		print_escaped(file, text);
	else
		fprintf(file, "%u", number_of(key, config));
}

void key_out(struct out *out, const struct key *key, const struct config *config)
{
	char buffer[TEXT_SIZE];
	const char *text = text_of(key, config, buffer);

	if (text)
		out_string(out, key->name, text);
	else
		out_number(out, key->name, number_of(key, config));
}
