/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A program that reads registers over and over, and checks every value. No two
 * of its latest requests are the same, so a reply to another one shows.
 */
#ifndef TEST_POLLER_H
#define TEST_POLLER_H

#include "client.h"

/* Each poller reads from a range of its own, of this many registers. */
#define POLLER_RANGE	512

enum poller_kind {
	LIBMODBUS_RTU,
	LIBMODBUS_TCP,		/* to GATEWAY_PORT on the guest's loopback */
	TRANSACTIONS,		/* RTU_IOC_TRANSACT */
};

#define GATEWAY_PORT	1502

/**
 * struct polls - how a poller has fared
 * @right: polls that gave the registers' values
 * @wrong: polls that gave other values, and no error
 * @failed: polls that gave an error
 * @worst_ns: the longest that a poll has taken
 * @total_ns: how long all have taken
 */
struct polls {
	unsigned int right, wrong, failed;
	uint64_t worst_ns, total_ns;
};

/**
 * struct poller - how it polls; a field that is 0 has the default in brackets
 * @kind: through what
 * @path: what it opens, at 8E1
 * @baud: its speed (%CLIENT_BAUD)
 * @address: the device (1)
 * @devices: it takes turns among so many, from @address up (1)
 * @registers: how many it reads (2)
 * @timeout_ms: for a reply (libmodbus's 500)
 * @pause_ms: between polls
 * @rounds: it ends after so many polls (never)
 * @reopens: it opens the port for each poll
 * @flushes: it discards its input before each poll
 * @zeros: every register reads 0; only for libmodbus
 * @signal_ms: it gets a signal this often, whose handler has SA_RESTART (never)
 * @first_register: where its range begins
 * @pid: its process
 * @polls: its results so far
 */
struct poller {
	enum poller_kind kind;
	const char *path;
	unsigned int baud, address, devices, registers, timeout_ms, pause_ms, rounds;
	bool reopens, flushes, zeros;
	unsigned int signal_ms;
	unsigned int first_register;
	pid_t pid;
	struct polls polls;
};

void poller_start(struct poller *poller);
struct polls poller_finish(struct poller *poller);
struct polls poller_watch(struct poller *poller, uint64_t ns);
unsigned int polls_made(struct polls polls);
const char *polls_text(struct polls polls);

#endif /* TEST_POLLER_H */
