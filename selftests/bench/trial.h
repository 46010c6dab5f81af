/* SPDX-License-Identifier: GPL-2.0 */
#ifndef BENCH_TRIAL_H
#define BENCH_TRIAL_H

#include "client.h"
#include "meter.h"

#define SLAVES	10

/**
 * struct trial - one client on one line
 * @client: the name of a &struct client, or "pymodbus"
 * @n_rtu: the port has n_rtu attached, and not N_TTY
 * @baud: the line's speed
 * @fifo: the port has a 16550's FIFO, and does not hand over each byte at once
 * @order: what the client does in each round
 * @flat_out: there is no pause between rounds
 */
struct trial {
	const char *client;
	bool n_rtu;
	unsigned int baud;
	bool fifo;
	__u8 order;
	bool flat_out;
};

/**
 * struct result - what a round of a trial took, on average
 * @usage: its cost
 * @syscalls: the client's system calls
 * @round_ns: its length
 * @right: the share of rounds in which the client sent and got the right thing
 * @latency_ns: the longest time from the port's last batch to a master's return
 * @silence_ns: the shortest silence that the client left before sending
 */
struct result {
	struct usage usage;
	double syscalls;
	double round_ns;
	double right;
	__u64 latency_ns;
	__u64 silence_ns;
};

struct result trial_run(const struct trial *trial);
double bare_worker_ns(unsigned int baud);
double wire_round_ns(const struct trial *trial);

#endif /* BENCH_TRIAL_H */
