/* SPDX-License-Identifier: GPL-2.0 */
#ifndef BENCH_SICK_H
#define BENCH_SICK_H

/**
 * struct sick_shares - what a client on /dev/ttyRTUN keeps of its rate
 * @beside_one: a busy client, beside a program that polls an absent device
 * @beside_eight: likewise, beside eight such programs
 */
struct sick_shares {
	double beside_one, beside_eight;
};

struct sick_shares sick_measure(const char *csv_path);

#endif /* BENCH_SICK_H */
