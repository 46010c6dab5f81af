/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the scenes of sick.c and turns.c have in common.
 */
#ifndef BENCH_WATCH_H
#define BENCH_WATCH_H

#include "sick_bus.h"

/* From a request to its reply, on top of t3.5. */
#define DELAY_MS	5
#define WINDOW_NS	PROBE_PERIOD_NS

/* A measured program waits for as long as it takes, so that every wait is seen. */
#define PATIENCE_MS	120000

static const struct poller busy_client = { .registers = 10, .timeout_ms = PATIENCE_MS };

/* The next window's polls. Ends the program unless all of them are right. */
static inline struct polls watch(struct poller *poller)
{
	struct polls polls = poller_watch(poller, WINDOW_NS);

	if (!polls.right || polls.wrong || polls.failed)
		errx(1, "the measured program had %s", polls_text(polls));
	return polls;
}

static inline double rate_of(struct polls polls)
{
	return (double)polls.right * SEC / WINDOW_NS;
}

static inline double mean_ms(struct polls polls)
{
	return (double)polls.total_ns / polls_made(polls) / MSEC;
}

static inline double worst_ms(struct polls polls)
{
	return (double)polls.worst_ns / MSEC;
}

#endif /* BENCH_WATCH_H */
