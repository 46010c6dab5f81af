/* SPDX-License-Identifier: GPL-2.0 */
#ifndef BENCH_TARGETS_H
#define BENCH_TARGETS_H

#include "ports.h"
#include "rates.h"
#include "sick.h"
#include "trial.h"
#include "turns.h"

#define BAUD		19200
#define MANY_PORTS	64

enum job { SHORT_REPLY, LONG_REPLY, SERVED_REQUEST, JOBS };
enum input { MASTER_INPUT, CLEAN_INPUT, LONG_INPUT, WORST_INPUT, INPUTS };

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
 * @rates: polls a second
 * @sick: polls beside absent devices
 * @turns: polls beside awkward neighbours
 * @framer: the framer on each input
 * @memory: the kernel's memory
 * @one_port_ns: the CPU time for a frame with one port
 * @many_ports_ns: and with %MANY_PORTS
 */
struct figures {
	struct result n_tty[JOBS], n_rtu[JOBS], native[JOBS];
	double bare_worker_ns;
	struct rates rates;
	struct sick_shares sick;
	struct turns turns;
	struct framer_cost framer[INPUTS];
	struct memory memory;
	double one_port_ns, many_ports_ns;
};

void profiles_print(const struct figures *f);
void targets_heading(void);
void targets_of_ports(const struct figures *f);
void targets_of_cpu(const struct figures *f);
void targets_of_rates(const struct figures *f);
void targets_of_sick(const struct figures *f);
void targets_of_turns(const struct figures *f);
void targets_of_framer(const struct figures *f);

#endif /* BENCH_TARGETS_H */
