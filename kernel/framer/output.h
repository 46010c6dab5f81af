/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_OUTPUT_H
#define _RTU_OUTPUT_H

#include "framer.h"

/* Each takes the first @len bytes out of the window, counts them and emits them. */
void rtu_output_frame(struct rtu_framer *f, unsigned int len, u32 flags);
void rtu_output_echo(struct rtu_framer *f, unsigned int len);
void rtu_output_fault(struct rtu_framer *f, unsigned int len, bool more);
void rtu_output_faults(struct rtu_framer *f, unsigned int len, bool more);

#endif /* _RTU_OUTPUT_H */
