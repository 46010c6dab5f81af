/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_WRITES_H
#define RTUCTL_WRITES_H

#include "monitor/pairing.h"
#include "monitor/sender.h"

#define WRITES_KEPT	64

enum outcome {
	OUTCOME_NO_REPLY,
	OUTCOME_UNKNOWN,	/* what came was damaged, lost, or may not be its reply */
	OUTCOME_LONE_COPY,	/* a confirmation, unless the line turns out to echo */
	OUTCOME_CONFIRMED,
	OUTCOME_REFUSED,
	OUTCOME_BROADCAST,
};

/* What the caller knows of a record, besides its bytes. */
struct circumstances {
	struct sender sender;
	uint64_t time_ns;	/* since 1970 */
	uint64_t patience_ns;	/* how long a reply to it is awaited */
};

/* A request that is no read. */
struct write {
	struct record request;
	struct circumstances circumstances;
	enum outcome outcome;	/* so far */
	uint8_t exception;
	bool printed;
};

/* Prints a line for each write, once it has its outcome. The rest starts as zeros. */
struct writes {
	struct out *out;
	const uint8_t *addresses;	/* the devices whose writes are wanted */
	uint32_t limit;			/* of lines; 0 for none */
	uint32_t line_state;		/* RTU_STATE_*, which the caller keeps fresh */
	uint64_t echo_ns;		/* likewise, how late an echo can be; 0 for no echo */
	uint64_t lines, count;
	uint64_t last_frame_ns;
	struct write kept[WRITES_KEPT];	/* a ring of the latest */
	struct record sent;		/* our last frame, until anything is received */
	struct record pieces;		/* sent bytes that are no frame so far */
	struct pairing pairing;
};

/* Takes every record in turn. */
void writes_add(struct writes *writes, const struct record *given,
		const struct circumstances *circumstances);
/* Prints the writes whose reply is overdue. Gives the time of the next such, or 0. */
uint64_t writes_expire(struct writes *writes, uint64_t now_ns);
/* Prints those that still await their reply. */
void writes_end(struct writes *writes);

#endif /* RTUCTL_WRITES_H */
