/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_SEARCH_H
#define RTUCTL_SEARCH_H

#include "port/serial.h"
#include "scan/scan.h"

#define BAUDS_MAX	16
#define FRAMINGS	4

/* The baud rates and framings to try, likeliest first. */
struct search {
	struct serial serial;
	size_t count;
	struct line lines[1 + BAUDS_MAX * FRAMINGS];
	bool found;		/* and the port is set to that line */
};

/* The list has baud rates and commas, or is NULL for the usual ones. */
int search_plan(struct search *search, const char *list, struct why *why);
/* Whether enough has been heard for the bus to have a master, whatever its line. */
bool hears_traffic(const struct scan *scan);
/* These fail as the functions of scan.h do. The tty must be open. */
int search_by_listening(struct scan *scan, struct search *search);
int search_by_asking(struct scan *scan, struct search *search, const uint8_t *addresses);

#endif /* RTUCTL_SEARCH_H */
