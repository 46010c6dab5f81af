/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_TUNING_H
#define RTUCTL_TUNING_H

#include "monitor/snapshot.h"
#include "text/out.h"

/* Reads of ten registers a second, from a device that answers at once. */
struct rates {
	double wire;	/* what the specification allows */
	double now;
	double untuned;
	double tuned;
};

struct rates tuning_rates(const struct snapshot *snapshot);
void tuning_print(FILE *file, const struct snapshot *snapshot);
void tuning_out(struct out *out, const struct snapshot *snapshot);

#endif /* RTUCTL_TUNING_H */
