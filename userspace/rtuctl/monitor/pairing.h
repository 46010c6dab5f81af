/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_PAIRING_H
#define RTUCTL_PAIRING_H

#include "modbus/whole.h"

#define CLAIMS_MAX	8
#define RESPONSES_KEPT	8

/* A request whose reply may still come. */
struct claim {
	struct record request;	/* of length 0 if it was lost or damaged, and may be any */
	bool lapsing;		/* it is old, or a doubtful reply may have been its own */
};

/* The conversation with one device. */
struct dialog {
	size_t claim_count;
	struct claim claims[CLAIMS_MAX];	/* the oldest first */
	struct record asked;			/* the last request */
	struct record answered, reply;		/* the last reply, and its likeliest request */
	bool reply_was_sure;
	uint64_t last_frame_ns;
	bool request_was_last;
	bool paused;				/* a pause came before that request */
	size_t response_count;
	uint64_t responses_us[RESPONSES_KEPT];
	unsigned int spared_claims;		/* those that repeats have left unsettled */
	uint16_t first_repeat;			/* the succession that brought the first */
	uint8_t repeating[0x10000 / 8];		/* the successions that last brought a repeat */
};

/* It starts as zeros. */
struct pairing {
	struct dialog dialogs[ADDRESSES];
};

enum match {
	MATCH_NONE,		/* the record answers no request that was seen */
	MATCH_ECHO,		/* it is our own request, come back */
	MATCH_SURE,		/* it is the reply to the request, or to an identical one */
	MATCH_DOUBTFUL,		/* it fits the request, but may be something else */
	MATCH_REVOKED,		/* it puts the last sure reply, to the request, in doubt */
};

/* Takes every record in turn. The request is valid until the next call. */
enum match pairing_add(struct pairing *pairing, const struct record *record,
		       const struct record **request);

#endif /* RTUCTL_PAIRING_H */
