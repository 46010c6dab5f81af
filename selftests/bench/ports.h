/* SPDX-License-Identifier: GPL-2.0 */
#ifndef BENCH_PORTS_H
#define BENCH_PORTS_H

struct memory {
	double port_bytes;
	double reader_bytes;
};

struct memory ports_memory(void);
double ports_frame_ns(unsigned int count);

#endif /* BENCH_PORTS_H */
