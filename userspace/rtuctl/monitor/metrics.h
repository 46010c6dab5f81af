/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_METRICS_H
#define RTUCTL_METRICS_H

#include "monitor/snapshot.h"

/* Prints the counters of the port called label, its nodes and its devices for Prometheus. */
void print_metrics(FILE *file, const struct snapshot *port, const char *label);

#endif /* RTUCTL_METRICS_H */
