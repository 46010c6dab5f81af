// SPDX-License-Identifier: GPL-2.0
/*
 * Claims. A reply does not say which request it answers, so every request on the
 * wire leaves a claim on its address. A reply settles the oldest claim that it fits.
 *
 * An address keeps its last claim whole, and the earlier ones merged into one that
 * fits whatever any of them would. So no claim is ever dropped for want of room.
 */
#include <linux/minmax.h>

#include "device.h"

static u32 function_bit(u8 function)
{
	return 1U << function % 32;
}

static u32 range_of(const struct rtu_frame *frame)
{
	const u8 *b = frame->data;

	if (frame->len < MODBUS_HEADER_SIZE + sizeof(u32))
		return 0;
	return modbus_word(b + 2) << 16 | modbus_word(b + 4);
}

struct rtu_claim rtu_claim_of(const struct rtu_rule *rules, const struct rtu_frame *request,
			      u64 until_ns, u8 flags)
{
	struct rtu_claim claim = {
		.until_ns = until_ns,
		.functions = function_bit(request->data[1]),
		.range = range_of(request),
		.crc = rtu_frame_crc(request),
		.function = request->data[1],
		.count = 1,
		.flags = flags,
	};

	if (!(flags & RTU_CLAIM_BROADCAST))
		claim.flags |= RTU_CLAIM_WAITING;
	if (!rtu_has_rule(rules, RTU_REPLY, claim.function))
		claim.reply_len = rtu_reply_length(request->data, request->len);
	return claim;
}

bool rtu_claims_identical(const struct rtu_claim *a, const struct rtu_claim *b)
{
	if ((a->flags | b->flags) & RTU_CLAIM_MIXED)
		return false;
	return a->function == b->function && a->range == b->range && a->crc == b->crc;
}

/* Whether the reply to this function repeats the four bytes behind it. */
static bool repeats_range(u8 function)
{
	return modbus_writes(function) && function != FN_DIAGNOSTICS;
}

/* Whether @reply has the function and the shape that @claim asks for. */
bool rtu_claim_fits(const struct rtu_claim *claim, const struct rtu_frame *reply)
{
	u8 function = reply->data[1] & ~MODBUS_EXCEPTION;
	bool mixed = claim->flags & RTU_CLAIM_MIXED;

	if (!claim->count)
		return false;
	if (mixed ? !(claim->functions & function_bit(function)) : function != claim->function)
		return false;
	if (reply->data[1] & MODBUS_EXCEPTION)
		return true;
	if (claim->reply_len && claim->reply_len != reply->len)
		return false;
	return mixed || !repeats_range(function) || claim->range == range_of(reply);
}

/* Adds @claim to the earlier claims in @into, which are forgotten if they have lapsed. */
void rtu_claim_merge(struct rtu_claim *into, const struct rtu_claim *claim, u64 now_ns)
{
	if (!rtu_claim_open(into, now_ns)) {
		*into = *claim;
		return;
	}
	if (!rtu_claims_identical(into, claim))
		into->flags |= RTU_CLAIM_MIXED;
	if (into->reply_len != claim->reply_len)
		into->reply_len = 0;
	into->flags |= claim->flags;
	into->functions |= claim->functions;
	into->until_ns = max(into->until_ns, claim->until_ns);
	if (into->count < U8_MAX)
		into->count++;
}

/* The last claim keeps its reply after it has lapsed. A lapsed earlier one only takes a misfit. */
enum rtu_owner rtu_claims_owner(const struct rtu_device *device, const struct rtu_frame *reply,
				u64 now_ns)
{
	bool fits_earlier = rtu_claim_fits(&device->earlier, reply);

	if (!rtu_claim_fits(&device->last, reply))
		return fits_earlier ? RTU_OWNER_EARLIER : RTU_OWNER_NONE;
	if (!fits_earlier || !rtu_claim_open(&device->earlier, now_ns))
		return RTU_OWNER_LAST;
	if (rtu_claims_identical(&device->earlier, &device->last))
		return RTU_OWNER_TWINS;
	return RTU_OWNER_EITHER;
}
