/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A bus at 115200 8E1 with its default settings, and scripts that say what happens on it.
 * Nothing here needs KUnit, so selftests/world plays the same scripts on the host.
 *
 * A step is an event, the state that the bus is in 5 ms later, and what it has done by
 * then. A, B and C are opens of a shared node. T makes transactions, with a timeout of
 * 100 ms. Y writes to the tty, and has looked for its last reply in vain. S is a slave.
 * Numbers are addresses. The events are:
 *
 *  A reads 1		one register; "A rereads 1" is the same request again
 *  A writes 1		by function 6, whose reply equals its request
 *  A broadcasts
 *  A begins 1		the first half of a read; "A finishes" is the second
 *  A flushes		also "A closes", and "A dies" for a process that is killed
 *  1 replies		to its oldest unanswered request; "1 replies 7" from address 7
 *  1 repeats		its last reply
 *  1 garbles		its reply comes damaged
 *  master reads 1	another master on the wire; also "writes" and "rereads"
 *  master garbles 1	its request comes damaged
 *  master begins 1	three bytes of its request; "master finishes 1" is the rest
 *  S serves 5		and "S replies 5", to the oldest unanswered request
 *  line echoes		from now on, we hear what we send
 *  driver blocks	it takes no more bytes, until "driver resumes" or "driver stalls"
 *  port goes
 *  wait 100		milliseconds, in place of the 5
 */
#ifndef _RTU_TESTS_STAGE_H
#define _RTU_TESTS_STAGE_H

#include "../bus/bus.h"

#define STAGE_NAMES	"ABCTYS"
#define STAGE_ADDRESSES	8
#define STAGE_BACKLOG	8
#define STAGE_STEPS	24
#define STAGE_TEXT_SIZE	160

/* The length of each request here. */
#define STAGE_REQUEST	8

struct step {
	const char *event;
	const char *state;
	const char *deeds;
};

struct bus_script {
	const char *name;
	struct step steps[STAGE_STEPS];
};

struct stage_client {
	struct stage *stage;
	char name;
	struct rtu_client client;
	struct rtu_account account;
	struct rtu_request request;
	bool busy;
	u8 bytes[STAGE_REQUEST];
};

/* The requests that a device has yet to answer, and its last reply. */
struct stage_device {
	u8 backlog[STAGE_BACKLOG][STAGE_REQUEST];
	unsigned int asked, answered;
	u8 reply[STAGE_REQUEST];
	unsigned int reply_len;
};

/**
 * struct stage - the bus under test and its surroundings
 * @bus: the bus
 * @now_ns: the time
 * @clients: one for each of STAGE_NAMES
 * @devices: by address
 * @begun: the request that the other master has begun
 * @requests: how many have been made up; no two ask for the same register
 * @accounts: how many have been opened
 * @echoes: we hear what we send
 * @blocked: the driver takes no bytes
 * @deeds: what the bus has done in this step
 * @complaint: how a step has differed from its script
 */
struct stage {
	struct rtu_bus bus;
	u64 now_ns;
	struct stage_client clients[sizeof(STAGE_NAMES) - 1];
	struct stage_device devices[STAGE_ADDRESSES];
	u8 begun[STAGE_REQUEST];
	unsigned int requests;
	unsigned int accounts;
	bool echoes;
	bool blocked;
	char deeds[STAGE_TEXT_SIZE];
	char complaint[3 * STAGE_TEXT_SIZE];
};

/* @stage starts out zeroed. Returns how the first step that failed did so, or "". */
const char *stage_play(struct stage *stage, const struct bus_script *script);

#endif /* _RTU_TESTS_STAGE_H */
