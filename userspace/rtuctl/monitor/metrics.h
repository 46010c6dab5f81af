/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_METRICS_H
#define RTUCTL_METRICS_H

#include "monitor/snapshot.h"

/* Prints the port's, its nodes' and its devices' counters in Prometheus's text format. */
void print_metrics(FILE *file, const struct snapshot *port);

#endif /* RTUCTL_METRICS_H */
