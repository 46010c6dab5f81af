/* SPDX-License-Identifier: GPL-2.0 */
#ifndef BENCH_TRIAL_H
#define BENCH_TRIAL_H

#include "client.h"
#include "meter.h"
#include "sim_ports.h"

#define SLAVES	10

/**
 * struct trial - one client on one line
 * @client: the name of a &struct client, or "pymodbus"
 * @n_rtu: the port has n_rtu attached, and not N_TTY
 * @baud: the line's speed
 * @port: the client's port
 * @order: what the client does in each round
 * @flat_out: there is no pause between rounds
 */
struct trial {
	const char *client;
	bool n_rtu;
	unsigned int baud;
	struct sim_config port;
	__u8 order;
	bool flat_out;
};

/**
 * struct result - what a round of a trial took, on average
 * @usage: its cost
 * @interrupts_ns: its interrupts and timers, without those that move the wire
 * @syscalls: the client's system calls
 * @right: the share of rounds in which the client sent and got the right thing
 * @latency_ns: the longest time from the port's last batch to a master's return
 * @silence_ns: the shortest silence that the client left before sending
 */
struct result {
	struct usage usage;
	double interrupts_ns;
	double syscalls;
	double right;
	__u64 latency_ns;
	__u64 silence_ns;
};

struct result trial_run(const struct trial *trial);
double bare_worker_ns(unsigned int baud);

#endif /* BENCH_TRIAL_H */
