// SPDX-License-Identifier: GPL-2.0
/*
 * A node's profile: its defaults and ranges, and which requests it keeps off the wire.
 * This needs no lock or tty, and so also builds as a host program.
 */
#include <linux/crc16.h>
#include <linux/errno.h>
#include <linux/string.h>

#include "../bus/piece.h"
#include "../framer/length.h"
#include "../framer/modbus.h"
#include "../framer/settings.h"
#include "profile.h"

#define ALL_FIELDS	(RTU_NODE_MODE * 2 - 1)
#define MODE_MAX	0777
#define DEVICE_ID_SIZE	7
#define WRITE_COUNT_OFFSET	6

/* The standard's lengths alone, whatever the port has been told. */
static const struct rtu_rule no_rules[RTU_RULES_MAX];

void rtu_profile_init(struct rtu_profile *profile)
{
	*profile = (struct rtu_profile) {
		.mask = ALL_FIELDS,
		.owner = RTU_AUTO,
		.group = RTU_AUTO,
		.mode = RTU_AUTO,
	};
	memset(profile->address, 0xff, sizeof(profile->address));
}

static bool is_valid(const struct rtu_profile *profile)
{
	if (profile->access > RTU_ACCESS_READ || profile->priority > RTU_PRIORITY_LOW ||
	    profile->line > RTU_LINE_PORT || profile->write > RTU_WRITE_QUEUE)
		return false;
	if (profile->mode > MODE_MAX && profile->mode != RTU_AUTO)
		return false;
	return !rtu_set_has(profile->serve, MODBUS_BROADCAST);
}

/* Takes in the fields that @change names. After an error, @profile is of no use. */
int rtu_profile_change(struct rtu_profile *profile, const struct rtu_profile *change)
{
	if (change->mask & ~ALL_FIELDS || memchr_inv(change->reserved, 0, sizeof(change->reserved)))
		return -EINVAL;
	if (change->mask & RTU_NODE_ACCESS)
		profile->access = change->access;
	if (change->mask & RTU_NODE_ADDRESS)
		memcpy(profile->address, change->address, sizeof(profile->address));
	if (change->mask & RTU_NODE_PRIORITY)
		profile->priority = change->priority;
	if (change->mask & RTU_NODE_SERVE)
		memcpy(profile->serve, change->serve, sizeof(profile->serve));
	if (change->mask & RTU_NODE_LINE)
		profile->line = change->line;
	if (change->mask & RTU_NODE_WRITE)
		profile->write = change->write;
	if (change->mask & RTU_NODE_OWNER)
		profile->owner = change->owner;
	if (change->mask & RTU_NODE_GROUP)
		profile->group = change->group;
	if (change->mask & RTU_NODE_MODE)
		profile->mode = change->mode;
	return is_valid(profile) ? 0 : -EINVAL;
}

/* Whether two profiles let the same frames through. */
bool rtu_profiles_permit_alike(const struct rtu_profile *a, const struct rtu_profile *b)
{
	return a->access == b->access && !memcmp(a->address, b->address, sizeof(a->address)) &&
	       !memcmp(a->serve, b->serve, sizeof(a->serve));
}

/* Whether the node's clients are slaves. */
bool rtu_profile_serves(const struct rtu_profile *profile)
{
	return memchr_inv(profile->serve, 0, sizeof(profile->serve));
}

/* Whether the node's clients have lines of their own. */
bool rtu_profile_lends_line(const struct rtu_profile *profile)
{
	if (profile->line == RTU_LINE_AUTO)
		return profile->access == RTU_ACCESS_ALL;
	return profile->line == RTU_LINE_CLIENT;
}

static bool is_standard_read(const u8 *b, unsigned int len)
{
	if (b[1] == FN_ENCAPSULATED)
		return b[2] == MEI_DEVICE_ID && len == DEVICE_ID_SIZE;
	return modbus_reads(b[1]) && len == rtu_length(no_rules, RTU_REQUEST, b, len);
}

/* Whether a device that goes by length finds room for another request behind this one. */
static bool hides_request(const u8 *b, unsigned int len)
{
	unsigned int first = rtu_length(no_rules, RTU_REQUEST, b, len);

	/* The framer allows for a count that has overflowed, which a device need not. */
	if (b[1] == FN_WRITE_REGISTERS && len > WRITE_COUNT_OFFSET)
		first = WRITE_COUNT_OFFSET + 1 + b[WRITE_COUNT_OFFSET] + RTU_CRC_SIZE;
	return first && first + RTU_FRAME_MIN <= len;
}

/* Whether such a device finds a frame in @address and the first of the @len bytes behind it. */
static bool begins_frame(u8 address, const u8 *b, unsigned int len)
{
	u16 crc = crc16(MODBUS_CRC_INIT, &address, 1);

	while (crc && len--)
		crc = crc16(crc, b++, 1);
	return !crc;
}

/* A device may take the last byte of padding for the address, or the address for padding. */
static bool may_be_misread(const u8 *b, unsigned int len, bool padded)
{
	if (modbus_stray(b[0]) && begins_frame(b[1], b + 2, len - 2))
		return true;
	return padded && (begins_frame(0, b, len) || begins_frame(0xff, b, len));
}

/* @b has a frame of @len bytes, and @trailer bytes of padding behind it. */
static bool may_ask(const struct rtu_profile *profile, const u8 *b, unsigned int len,
		    unsigned int trailer, bool padded)
{
	if (!memchr_inv(profile->address, 0xff, sizeof(profile->address)))
		return true;
	if (may_be_misread(b, len + trailer, padded))
		return false;
	return rtu_set_has(profile->address, b[0]) && !hides_request(b, len);
}

/*
 * The exception that one request of @len @bytes gets, padding included; 0 if it may be
 * sent. With a 00 in front, a read can be a broadcast write to a device that goes by length.
 */
u8 rtu_profile_refusal(const struct rtu_profile *profile, const u8 *bytes, unsigned int len,
		       bool padded_apart)
{
	struct rtu_span frame;
	const u8 *b;

	if (!rtu_find_frame(bytes, len, RTU_CRC_EITHER, &frame))
		return EXCEPTION_FUNCTION;
	b = bytes + frame.start;
	if (profile->access == RTU_ACCESS_READ &&
	    (padded_apart || frame.len != len || !is_standard_read(b, frame.len)))
		return EXCEPTION_FUNCTION;
	if (!may_ask(profile, b, frame.len, len - frame.start - frame.len,
		     padded_apart || frame.start))
		return EXCEPTION_NO_PATH;
	return 0;
}
