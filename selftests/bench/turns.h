/* SPDX-License-Identifier: GPL-2.0 */
#ifndef BENCH_TURNS_H
#define BENCH_TURNS_H

/* A client's figures with a disturbance, over those without. */
struct change {
	double rate, worst_wait;
};

/**
 * struct turns - how a client on /dev/ttyRTUN fares among awkward neighbours
 * @steady_share: its polls beside two that reopen for each request, over a third of all
 * @steady_worst_ms: its longest wait there
 * @lost_worst_ms: its longest wait after it has lost a reply, beside 64 busy clients
 * @hold_and_round_ms: the port's hold, and its longest wait before that loss
 * @throttled: the effect of throttling its neighbour
 * @signalled: the effect of frequent signals on a client of the tty
 * @lone: its answers alone with one of three devices absent, over those on N_TTY
 * @beside_paced: its polls beside two clients of a device with an interval, over those alone
 */
struct turns {
	double steady_share, steady_worst_ms;
	double lost_worst_ms, hold_and_round_ms;
	struct change throttled, signalled;
	double lone, beside_paced;
};

struct turns turns_measure(void);

#endif /* BENCH_TURNS_H */
