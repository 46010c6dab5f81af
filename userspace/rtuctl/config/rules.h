/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_RULES_H
#define RTUCTL_RULES_H

#include "text/parse.h"

/* The longest text of format_rules(), with its NUL. */
#define RULES_TEXT_SIZE	(32 * RTU_RULES_MAX)

/* Both take all RTU_RULES_MAX rules of a port. */
int parse_rules(const char *text, struct rtu_rule *rules, struct why *why);
void format_rules(const struct rtu_rule *rules, char *text);

#endif /* RTUCTL_RULES_H */
