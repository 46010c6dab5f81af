// SPDX-License-Identifier: GPL-2.0
/*
 * Length rules as text: "65:request:8,65:reply:5+u8@2", or "none".
 */
#include <stdio.h>
#include <string.h>

#include "config/rules.h"

#define FIRST_DATA_OFFSET	2

static bool take_kind(const char **text, struct rtu_rule *rule)
{
	if (take_word(text, "reply"))
		rule->kind = RTU_REPLY;
	else if (!take_word(text, "request"))
		return false;
	return true;
}

static bool take_count(const char **text, struct rtu_rule *rule, uint32_t *offset)
{
	if (!take_word(text, "+"))
		return true;
	if (take_word(text, "u8"))
		rule->count_size = 1;
	else if (take_word(text, "u16"))
		rule->count_size = 2;
	return rule->count_size && take_word(text, "@") && take_number(text, offset);
}

static int take_rule(const char **text, struct rtu_rule *rule, struct why *why)
{
	uint32_t function, base, offset = 0;
	const char *start = *text;

	if (!take_number(text, &function) || !take_word(text, ":") || !take_kind(text, rule) ||
	    !take_word(text, ":") || !take_number(text, &base) ||
	    !take_count(text, rule, &offset) || (**text && **text != ','))
		return refuse(why, "a rule is like 65:request:8 or 65:reply:5+u8@2, not '%.40s'",
			      start);
	if (!function || function > UINT8_MAX)
		return refuse(why, "a rule's function must be from 1 to 255, not %u", function);
	if (base < RTU_FRAME_MIN || base > RTU_FRAME_MAX)
		return refuse(why, "a rule's length must be from %d to %d with the CRC, not %u",
			      RTU_FRAME_MIN, RTU_FRAME_MAX, base);
	if (rule->count_size && (offset < FIRST_DATA_OFFSET || offset > UINT8_MAX ||
				 offset + rule->count_size + RTU_CRC_SIZE > base))
		return refuse(why, "a count at %u is not between function and CRC in %u bytes",
			      offset, base);
	rule->function = function;
	rule->base = base;
	rule->count_offset = offset;
	return 0;
}

static const char *kind_name(const struct rtu_rule *rule)
{
	return rule->kind == RTU_REPLY ? "reply" : "request";
}

int parse_rules(const char *text, struct rtu_rule *rules, struct why *why)
{
	const char *at = text;

	memset(rules, 0, RTU_RULES_MAX * sizeof(*rules));
	if (take_word(&at, "none") && !*at)
		return 0;
	for (struct rtu_rule *rule = rules; rule < rules + RTU_RULES_MAX; rule++) {
		if (take_rule(&text, rule, why))
			return -1;
		for (const struct rtu_rule *other = rules; other < rule; other++)
			if (other->function == rule->function && other->kind == rule->kind)
				return refuse(why, "there are two rules for %u:%s",
					      rule->function, kind_name(rule));
		if (!take_word(&text, ","))
			return 0;
	}
	return refuse(why, "a port takes at most %d rules", RTU_RULES_MAX);
}

void format_rules(const struct rtu_rule *rules, char *text)
{
	int len = 0;

	for (const struct rtu_rule *rule = rules; rule < rules + RTU_RULES_MAX; rule++) {
		if (!rule->function)
			continue;
		len += sprintf(text + len, "%s%u:%s:%u", len ? "," : "", rule->function,
			       kind_name(rule), rule->base);
		if (rule->count_size)
			len += sprintf(text + len, "+u%d@%u", 8 * rule->count_size,
				       rule->count_offset);
	}
	if (!len)
		sprintf(text, "none");
}
