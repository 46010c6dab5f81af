/* SPDX-License-Identifier: GPL-2.0 */
#ifndef BENCH_CROWD_H
#define BENCH_CROWD_H

/* The mean time from one request to the next, and the shortest silence before one. */
struct crowd_result {
	double round_ns;
	double silence_ns;
};

struct crowd_result crowd_run(unsigned int baud, unsigned int masters, unsigned int registers);

#endif /* BENCH_CROWD_H */
