/* SPDX-License-Identifier: GPL-2.0 */
#ifndef BENCH_TARGETS_H
#define BENCH_TARGETS_H

#include "ports.h"
#include "trial.h"

#define BAUD		19200
#define MANY_PORTS	64
#define CROWD		8

enum job { SHORT_REPLY, LONG_REPLY, SERVED_REQUEST, JOBS };

/* The framer's instructions for each byte, at one length of input and at ten times that. */
struct framer_cost {
	double once, tenfold;
};

/**
 * struct figures - all that the targets are judged by
 * @n_tty: libmodbus on N_TTY
 * @n_rtu: libmodbus on n_rtu
 * @native: librtu
 * @bare_worker_ns: a run of a receive worker, without any discipline's part
 * @n_tty_rate: polls a second as a share of what the wire allows, at its lowest
 * @n_rtu_rate: likewise
 * @n_tty_silence: the shortest silence before a request in those trials, in t3.5
 * @n_rtu_silence: likewise
 * @crowd_rate: the same share, for %CROWD masters together on /dev/ttyRTUN
 * @clean: the framer on clean traffic
 * @worst: the framer on the worst input known
 * @memory: the kernel's memory
 * @one_port_ns: the CPU time for a frame with one port
 * @many_ports_ns: and with %MANY_PORTS
 */
struct figures {
	struct result n_tty[JOBS], n_rtu[JOBS], native[JOBS];
	double bare_worker_ns;
	double n_tty_rate, n_rtu_rate;
	double n_tty_silence, n_rtu_silence;
	double crowd_rate;
	struct framer_cost clean, worst;
	struct memory memory;
	double one_port_ns, many_ports_ns;
};

void targets_print(const struct figures *f);

#endif /* BENCH_TARGETS_H */
