// SPDX-License-Identifier: GPL-2.0
/*
 * Gathers the pieces of a request. Half a request must keep no other client
 * waiting, so nothing is sent until all that has been written makes whole requests.
 */
#include <linux/string.h>

#include "../bus/piece.h"
#include "../framer/modbus.h"
#include "draft.h"

bool rtu_draft_is_padding(const struct rtu_draft *draft)
{
	return rtu_all_strays(draft->byte, draft->len);
}

static unsigned int expected_length(const struct rtu_draft *draft,
				    const struct rtu_settings *settings)
{
	return rtu_expected_length(settings->rules, draft->kind, draft->byte, draft->len);
}

/* Adds the @size bytes that stand behind the draft. Returns how many older ones they replace. */
unsigned int rtu_draft_add(struct rtu_draft *draft, const struct rtu_settings *settings,
			   size_t size)
{
	unsigned int old = draft->len;
	u8 *piece = draft->byte + old;
	bool afresh;

	if (!old || old + size > RTU_LONG_FRAME_MAX) {
		afresh = true;
	} else if (rtu_draft_is_padding(draft)) {
		afresh = false;
		draft->apart = rtu_first_request(settings, piece, size) ? old : 0;
	} else {
		afresh = rtu_piece_starts_frame(settings->rules, old,
						expected_length(draft, settings), piece, size,
						settings->crc_order);
	}
	if (!afresh) {
		draft->len += size;
		return 0;
	}
	memmove(draft->byte, piece, size);
	draft->len = size;
	draft->apart = 0;
	return old;
}

/* Whether the draft, whose @last_piece has so many bytes, is nothing but whole requests. */
bool rtu_draft_is_whole(const struct rtu_draft *draft, const struct rtu_settings *settings,
			size_t last_piece)
{
	unsigned int at = draft->apart, len = draft->len - at, found;
	unsigned int expected = rtu_expected_length(settings->rules, draft->kind, draft->byte + at,
						    len);

	/* A prefix can pass the CRC by chance, and always does before a last 00. */
	if (!modbus_stray(draft->byte[at + 1]) &&
	    (expected == len + 1 || (len > last_piece && expected > len)))
		return false;
	for (; at < draft->len; at += found) {
		found = rtu_first_request(settings, draft->byte + at, draft->len - at);
		if (!found)
			return false;
	}
	return true;
}
