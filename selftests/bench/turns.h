/* SPDX-License-Identifier: GPL-2.0 */
#ifndef BENCH_TURNS_H
#define BENCH_TURNS_H

/**
 * struct turns - how a client on /dev/ttyRTUN fares among awkward neighbours
 * @steady_share: its polls beside two that reopen for each request, over a third of all
 * @steady_worst_ms: its longest wait there
 * @lost_worst_ms: its longest wait after it has lost a reply, beside 64 busy clients
 * @hold_and_round_ms: the port's hold, and its longest wait before that loss
 * @throttled_rate: its polls beside a throttled neighbour, over those beside a free one
 * @throttled_worst: likewise, its longest wait
 * @lone: its answers alone with one of three devices absent, over those on N_TTY
 * @beside_paced: its polls beside two clients of a device with an interval, over those alone
 */
struct turns {
	double steady_share, steady_worst_ms;
	double lost_worst_ms, hold_and_round_ms;
	double throttled_rate, throttled_worst;
	double lone, beside_paced;
};

struct turns turns_measure(void);

#endif /* BENCH_TURNS_H */
