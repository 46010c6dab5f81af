// SPDX-License-Identifier: GPL-2.0
/*
 * The pace of devices as text: their addresses, and the keys.
 */
#include "config/keys.h"
#include "config/pace.h"

/* A key's number is that of its bit among RTU_PACE_*. */
enum pace_key { INTERVAL, GAP, HOLD, KEY_COUNT };

static const struct section_key pace_keys[KEY_COUNT + 1] = {
	[INTERVAL] = { "interval_ms", false },
	[GAP] = { "gap_ms", false },
	[HOLD] = { "hold_ms", false },
};

static int begin_devices(struct config *config, const char *addresses, struct why *why)
{
	struct rtu_pace_settings pace = { 0 };
	const char *word = addresses;

	if (parse_addresses(addresses, pace.address, why))
		return -1;
	if (config->pace_count == ARRAY_SIZE(config->paces))
		return refuse(why, "a port's file has at most %zu device sections; join some",
			      ARRAY_SIZE(config->paces));
	/* Broadcasts are no device, and have a pace only if 0 is named. */
	if (take_word(&word, "all"))
		pace.address[0] &= ~1U;
	config->paces[config->pace_count++] = pace;
	return 0;
}

/* With the key twice for one device, the order of the sections would decide in silence. */
static int check_once(const struct config *config, enum pace_key key, struct why *why)
{
	const struct rtu_pace_settings *pace = &config->paces[config->pace_count - 1];

	for (const struct rtu_pace_settings *other = config->paces; other < pace; other++) {
		if (!(other->mask & 1U << key))
			continue;
		for (unsigned int address = 0; address < ADDRESSES; address++)
			if (rtu_address_has(other->address, address) &&
			    rtu_address_has(pace->address, address))
				return refuse(why,
					      "device %u has its %s from an earlier section; give it once",
					      address, pace_keys[key].name);
	}
	return 0;
}

static int set_time(struct config *config, unsigned int key, const char *value, struct why *why)
{
	struct rtu_pace_settings *pace = &config->paces[config->pace_count - 1];
	uint32_t *times_ms[] = { &pace->interval_ms, &pace->gap_ms, &pace->hold_ms };

	pace->mask |= 1U << key;
	if (check_once(config, key, why))
		return -1;
	return parse_number(pace_keys[key].name, value, 0, RTU_WAIT_MAX_MS, times_ms[key], why);
}

static uint32_t time_ms(const struct rtu_pace_settings *pace, enum pace_key key)
{
	const uint32_t times_ms[] = { pace->interval_ms, pace->gap_ms, pace->hold_ms };

	return times_ms[key];
}

static const char *addresses_of(const struct rtu_pace_settings *pace, char *text)
{
	format_exact_addresses(pace->address, text);
	/* Here "all" leaves out 0. */
	return text[0] == 'a' ? "0-255" : text;
}

static void print_devices(FILE *file, const struct config *config)
{
	char text[ADDRESSES_TEXT_SIZE];

	for (size_t i = 0; i < config->pace_count; i++) {
		const struct rtu_pace_settings *pace = &config->paces[i];

		fprintf(file, "\n[device %s]\n", addresses_of(pace, text));
		for (enum pace_key key = 0; key < KEY_COUNT; key++)
			if (pace->mask & 1U << key)
				fprintf(file, "%s=%u\n", pace_keys[key].name, time_ms(pace, key));
	}
}

static void pace_out(struct out *out, const struct rtu_pace_settings *pace)
{
	char text[ADDRESSES_TEXT_SIZE];

	out_string(out, "addresses", addresses_of(pace, text));
	for (enum pace_key key = 0; key < KEY_COUNT; key++)
		if (pace->mask & 1U << key)
			out_number(out, pace_keys[key].name, time_ms(pace, key));
}

static void out_devices(struct out *out, const struct config *config)
{
	if (!config->pace_count)
		return;
	out_list(out, "devices");
	for (size_t i = 0; i < config->pace_count; i++) {
		out_object(out, NULL);
		pace_out(out, &config->paces[i]);
		out_end_object(out);
	}
	out_end_list(out);
}

const struct section device_section = {
	.word = "device",
	.operand = "ADDRESSES",
	.keys = pace_keys,
	.begin = begin_devices,
	.set = set_time,
	.print = print_devices,
	.out = out_devices,
};
