/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_SURVEY_H
#define RTUCTL_SURVEY_H

#include "modbus/whole.h"

/* The two requests that a scan sends to an address. */
enum probe { PROBE_FIRST, PROBE_SECOND, PROBES };

/* What is known of one address. */
struct sighting {
	uint64_t asked_start_ns[PROBES], asked_end_ns[PROBES];
	uint8_t asked_type;		/* of the last request's record */
	unsigned int requests, unanswered, replies;
	unsigned int damaged;		/* times that damage came in its turn */
	uint64_t response_us;		/* of the first reply, or else of damage */
	unsigned int exception;		/* of the first reply, or 0 */
	bool doubled;
};

/* What the records of one baud rate and framing have shown. It starts as zeros. */
struct survey {
	struct sighting at[ADDRESSES];
	unsigned int turn;		/* whom the last request went to */
	unsigned int last_reply;	/* who sent the last frame, if that was a reply */
	bool asking;			/* a copy of a probe is then an echo */
	uint64_t last_ns;		/* when anything was last on the line */
	unsigned int frames, replies;	/* received */
	unsigned int remote_requests;	/* from another master on the bus */
	unsigned int local_requests;	/* from another program on this port */
	unsigned int rejections, rejected_bytes, damages, damaged_bytes;
};

void probe_prepare(struct rtu_transaction *transaction, unsigned int address, enum probe probe);
void survey_add(struct survey *survey, const struct record *record);

#endif /* RTUCTL_SURVEY_H */
