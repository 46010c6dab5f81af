/* SPDX-License-Identifier: GPL-2.0 */
#ifndef TEST_TRAFFIC_H
#define TEST_TRAFFIC_H

#include "messages.h"
#include "trace.h"

/* How a kind of port batches what it receives. */
struct port_model {
	const char *name;
	unsigned int baud;
	unsigned int trigger;	/* bytes that make a batch */
	unsigned int idle_bits;	/* or this much silence */
	uint64_t period_ns;	/* or a clock of this period */
	uint64_t late_ns;	/* and the tty's worker runs up to this late */
};

struct traffic_kind {
	const char *name;
	unsigned int traits;
};

extern const struct port_model port_models[7];
extern const struct port_model deep_ports[2];
extern const struct traffic_kind traffic_kinds[6];

void generate(struct trace *trace, const struct traffic_kind *kind, const struct port_model *port,
	      unsigned int exchanges, uint64_t seed);

#endif /* TEST_TRAFFIC_H */
