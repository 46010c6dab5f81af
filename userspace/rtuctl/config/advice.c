// SPDX-License-Identifier: GPL-2.0
/*
 * Warnings about keys that are valid, but are probably mistakes.
 */
#include "cli/verb.h"
#include "config/advice.h"

/* A time below this was probably meant as seconds. */
#define LIKELY_MIN_MS		10

/* t3.5 and the reply to a read of one register: 10.5 characters of 11 bits. */
#define SHORT_REPLY_BITS	116

static bool is_usual_baud(uint32_t baud)
{
	static const uint32_t rates[] = {
		50, 75, 110, 150, 200, 300, 600, 1200, 1800, 2400, 4800, 7200, 9600, 14400, 19200,
		28800, 38400, 56000, 57600, 76800, 115200, 128000, 153600, 187500, 230400, 250000,
		256000, 460800, 500000, 576000, 921600, 1000000, 1152000, 1500000, 2000000,
		2500000, 3000000, 3500000, 4000000, 6000000, 12000000,
	};

	for (size_t i = 0; i < ARRAY_SIZE(rates); i++)
		if (rates[i] == baud)
			return true;
	return false;
}

static void check_baud(const struct line *line)
{
	if ((line->keep & KEEP_BAUD) || is_usual_baud(line->baud))
		return;
	note("warning: baud=%u is an unusual rate; most devices use 9600, 19200, 38400 or 115200",
	     line->baud);
}

static void check_hold(const struct config *config)
{
	uint32_t least_ms = LIKELY_MIN_MS;

	if (!(config->line.keep & KEEP_BAUD))
		least_ms += SHORT_REPLY_BITS * 1000 / config->line.baud;
	if (!(config->settings.mask & RTU_SET_HOLD) || config->settings.hold_ms >= least_ms)
		return;
	note("warning: hold_ms=%u is too short for a reply; give the masters' timeout, like 1000",
	     config->settings.hold_ms);
}

static void check_max_age(const struct rtu_settings *settings)
{
	if (!(settings->mask & RTU_SET_MAX_AGE) || !settings->max_age_ms ||
	    settings->max_age_ms >= LIKELY_MIN_MS)
		return;
	note("warning: max_age_ms=%u may drop frames unread; give milliseconds, such as 2000",
	     settings->max_age_ms);
}

static bool has_every_address(const uint8_t *set)
{
	for (unsigned int address = 1; address < ADDRESSES; address++)
		if (!rtu_address_has(set, address))
			return false;
	return true;
}

static void check_filter(const struct rtu_settings *settings)
{
	if (!(settings->mask & RTU_SET_ADDRESS) || !(settings->mask & RTU_SET_ROLE) ||
	    settings->role != RTU_ROLE_MASTER || has_every_address(settings->address))
		return;
	note("warning: with role=master, address hides other devices' replies; set address=all");
}

void note_unlikely_keys(const struct config *config)
{
	check_baud(&config->line);
	check_hold(config);
	check_max_age(&config->settings);
	check_filter(&config->settings);
}
