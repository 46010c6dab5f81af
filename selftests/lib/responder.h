/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A Modbus device in user space, with the habits and faults of real ones.
 *
 * It knows functions 3, 6, 16 and VENDOR_FUNCTION, and refuses the others. As
 * the specification asks, it takes a pause for the end of a request.
 */
#ifndef TEST_RESPONDER_H
#define TEST_RESPONDER_H

#include "port.h"

#define VENDOR_FUNCTION		65
#define ADDRESS_ZERO		256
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
};

/**
 * struct responder - how a device behaves; all zero is a sound one at address 1
 * @address: its own, or %ADDRESS_ZERO; it also answers %ANY_ADDRESS, under its own
 * @delay_ms: from a request to its reply, on top of t3.5
 * @pause_after: after this many bytes of each reply
 * @pause_ms: it pauses for this long
 * @mishap: what befalls its replies to the third request and every fifth from there
 * @late_ms: how late %MISHAP_LATE is
 * @short_write_reply: it answers function 6 in the shape of a read
 * @sleeps: it passes over the FF bytes that wake it
 * @queues: it goes by length, so that requests of 8 bytes may follow each other
 */
struct responder {
	unsigned int address, delay_ms, pause_after, pause_ms;
	enum mishap mishap;
	unsigned int late_ms;
	bool short_write_reply, sleeps, queues;
};

struct frame responder_reply(const struct responder *device, struct frame request);
pid_t responder_start(const struct responder *device, int tty, unsigned int baud, int *obeyed);

#endif /* TEST_RESPONDER_H */
