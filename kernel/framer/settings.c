// SPDX-License-Identifier: GPL-2.0
/*
 * The defaults and limits of a port's settings.
 */
#include <linux/errno.h>
#include <linux/string.h>

#include "modbus.h"
#include "settings.h"

#define SET_ALL		(RTU_SET_UNTUNED * 2 - 1)

void rtu_settings_init(struct rtu_settings *settings)
{
	*settings = (struct rtu_settings) {
		.mask = SET_ALL,
		.t15_us = RTU_AUTO,
		.t35_us = RTU_AUTO,
		.latency_us = RTU_AUTO,
		.tx_gap_us = RTU_AUTO,
		.max_age_ms = 2000,
		.turnaround_ms = 100,
		.guard_ms = 250,
		.hold_ms = 1000,
	};
	memset(settings->address, 0xff, sizeof(settings->address));
}

static bool time_valid(u32 us, u32 min_us)
{
	return us == RTU_AUTO || (us >= min_us && us <= RTU_TIME_MAX_US);
}

static bool numbers_valid(const struct rtu_settings *s)
{
	return s->mode <= RTU_MODE_STRICT && s->role <= RTU_ROLE_SLAVE &&
	       s->echo <= 1 && s->listen_only <= 1 && s->untuned <= 1 &&
	       s->crc_order <= RTU_CRC_EITHER &&
	       time_valid(s->t15_us, RTU_SILENCE_MIN_US) &&
	       time_valid(s->t35_us, RTU_SILENCE_MIN_US) &&
	       (s->t15_us == RTU_AUTO || s->t15_us <= s->t35_us) &&
	       time_valid(s->latency_us, 0) && time_valid(s->tx_gap_us, 0) &&
	       s->max_age_ms <= RTU_AGE_MAX_MS && s->turnaround_ms <= RTU_WAIT_MAX_MS &&
	       s->guard_ms <= RTU_WAIT_MAX_MS && s->hold_ms <= RTU_WAIT_MAX_MS;
}

static bool rule_valid(const struct rtu_rule *rule)
{
	if (!rule->function || rule->kind > RTU_REPLY || rule->reserved ||
	    rule->base < RTU_FRAME_MIN || rule->base > RTU_FRAME_MAX)
		return false;
	if (!rule->count_size)
		return !rule->count_offset;
	return rule->count_size <= 2 && rule->count_offset >= MODBUS_HEADER_SIZE &&
	       rule->count_offset + rule->count_size + RTU_CRC_SIZE <= rule->base;
}

/* Rules in use are packed to the front, so a lookup ends at the first free one. */
static bool take_rules(struct rtu_rule *to, const struct rtu_rule *from)
{
	unsigned int i, j, used = 0;

	memset(to, 0, RTU_RULES_MAX * sizeof(*to));
	for (i = 0; i < RTU_RULES_MAX; i++) {
		if (!memchr_inv(&from[i], 0, sizeof(from[i])))
			continue;
		if (!rule_valid(&from[i]))
			return false;
		for (j = 0; j < used; j++)
			if (to[j].function == from[i].function && to[j].kind == from[i].kind)
				return false;
		to[used++] = from[i];
	}
	return true;
}

/* Applies what @change's mask names. After an error @settings is to be discarded. */
int rtu_settings_change(struct rtu_settings *settings, const struct rtu_settings *change)
{
	u32 mask = change->mask;

	if (mask & ~SET_ALL || memchr_inv(change->reserved, 0, sizeof(change->reserved)))
		return -EINVAL;

	if (mask & RTU_SET_MODE)
		settings->mode = change->mode;
	if (mask & RTU_SET_ROLE)
		settings->role = change->role;
	if (mask & RTU_SET_ECHO)
		settings->echo = change->echo;
	if (mask & RTU_SET_CRC_ORDER)
		settings->crc_order = change->crc_order;
	if (mask & RTU_SET_T15)
		settings->t15_us = change->t15_us;
	if (mask & RTU_SET_T35)
		settings->t35_us = change->t35_us;
	if (mask & RTU_SET_LATENCY)
		settings->latency_us = change->latency_us;
	if (mask & RTU_SET_TX_GAP)
		settings->tx_gap_us = change->tx_gap_us;
	if (mask & RTU_SET_MAX_AGE)
		settings->max_age_ms = change->max_age_ms;
	if (mask & RTU_SET_TURNAROUND)
		settings->turnaround_ms = change->turnaround_ms;
	if (mask & RTU_SET_GUARD)
		settings->guard_ms = change->guard_ms;
	if (mask & RTU_SET_HOLD)
		settings->hold_ms = change->hold_ms;
	if (mask & RTU_SET_LISTEN_ONLY)
		settings->listen_only = change->listen_only;
	if (mask & RTU_SET_UNTUNED)
		settings->untuned = change->untuned;
	if (mask & RTU_SET_ADDRESS) {
		memcpy(settings->address, change->address, sizeof(settings->address));
		rtu_set_add(settings->address, MODBUS_BROADCAST);
	}
	if (mask & RTU_SET_RULES && !take_rules(settings->rules, change->rules))
		return -EINVAL;

	return numbers_valid(settings) ? 0 : -EINVAL;
}
