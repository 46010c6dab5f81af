/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_LIVE_H
#define RTUCTL_LIVE_H

#include "cli/verb.h"
#include "monitor/tap.h"

#define INTERVAL_OPTION	{ "interval", 'i', "MS", "the time between tables (1000)" }
#define TABLES_OPTION	{ "count", 'n', "N", "stop after N tables" }

/* A table that is fed by a tap, and printed at intervals. A verb's state begins with it. */
struct live {
	struct tap tap;
	uint64_t then_ns, now_ns;	/* the last table's time, and this one's */
	/* Or NULL. It runs at the start and before each table, and fails as librtu does. */
	int (*look)(struct live *live);
	void (*add)(struct live *live, const struct record *record);
	void (*print)(struct live *live, struct out *out);
};

int live_run(struct call *call, struct live *live);
/* Clears a terminal. Gives the rows that fit beside that many other lines. */
size_t live_begin_screen(unsigned int other_lines);
void live_end_screen(size_t rows, size_t room);

#endif /* RTUCTL_LIVE_H */
