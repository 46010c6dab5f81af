/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A Modbus device in user space, with the habits and faults of real ones.
 *
 * Without tables it knows functions 3, 6, 16 and VENDOR_FUNCTION, and refuses the
 * others. As the specification asks, it takes a pause for the end of a request.
 * Several devices share a bus by having a simulated port each.
 */
#ifndef TEST_RESPONDER_H
#define TEST_RESPONDER_H

#include "port.h"
#include "tables.h"

#define VENDOR_FUNCTION		65
#define ADDRESS_ZERO		256
#define EVERY_ADDRESS		257
#define ANY_ADDRESS		250

enum mishap {
	NO_MISHAP,
	MISHAP_SILENT,
	MISHAP_LATE,		/* by late_ms */
	MISHAP_DAMAGED,
	MISHAP_CUT_SHORT,
	MISHAP_GLITCH_BEFORE,	/* a 00 with a framing error */
	MISHAP_GLITCH_AFTER,
	MISHAP_FLAGGED,		/* a framing error on a byte that is right all the same */
	MISHAP_DOUBLED,		/* the copy takes as long again as the reply took */
	MISHAP_STRAY_00_00,	/* a stray byte on either side */
	MISHAP_STRAY_00_FF,
	MISHAP_ONE_TOO_FEW,	/* it is the reply to a read of one item fewer */
};

struct noise {
	uint8_t len, b[3];
};

/**
 * struct plan - what becomes of one reply; all zero is a sound one
 * @mishap: what befalls it
 * @late_ms: how much later than usual it comes, whatever @mishap is
 * @from: if not 0, the address that it bears
 * @before: noise in front of it
 * @behind: noise behind it
 * @behind_ms: how long after it that comes
 */
struct plan {
	enum mishap mishap;
	unsigned int late_ms;
	uint8_t from;
	struct noise before, behind;
	unsigned int behind_ms;
};

/**
 * struct responder - how a device behaves; all zero is a sound one at address 1
 * @address: its own, or %ADDRESS_ZERO; it also answers %ANY_ADDRESS, under its own.
 *	With %EVERY_ADDRESS it stands for a whole bus of devices.
 * @delay_ms: from a request to its reply, on top of t3.5
 * @pause_after: after this many bytes of each reply
 * @pause_ms: it pauses for this long
 * @mishap: what befalls its replies to the third request and every fifth from there
 * @late_ms: how late %MISHAP_LATE is
 * @patience_ms: how long a device that @queues waits for the rest of a request; 100 if 0
 * @short_write_reply: it answers function 6 in the shape of a read
 * @sleeps: it passes over the FF bytes that wake it
 * @queues: it goes by length and CRC, so that requests may follow each other
 * @deaf_when_busy: it misses the requests that come while it prepares a reply
 * @value_of: what a register holds, if not %FIRST_VALUE plus its number
 * @tables: if not NULL, what it holds and which functions it knows
 * @script: plans the reply to each request, in place of @mishap
 * @context: for @script
 * @skipped: if not NULL, counts the bytes that a device that @queues has passed over
 * @last_request: if not NULL, gets each request before that is counted as obeyed
 *
 * A device whose structure is in shared memory can be changed while it runs.
 */
struct responder {
	unsigned int address, delay_ms, pause_after, pause_ms;
	enum mishap mishap;
	unsigned int late_ms, patience_ms;
	bool short_write_reply, sleeps, queues, deaf_when_busy;
	uint16_t (*value_of)(unsigned int address, unsigned int number);
	struct tables *tables;
	struct plan (*script)(void *context, const struct frame *request);
	void *context;
	unsigned int *skipped;
	struct frame *last_request;
};

uint64_t t35_time(unsigned int baud);
struct frame responder_reply(const struct responder *device, struct frame request);
pid_t responder_start(const struct responder *device, int tty, unsigned int baud, int *obeyed);

#endif /* TEST_RESPONDER_H */
