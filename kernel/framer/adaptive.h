/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_ADAPTIVE_H
#define _RTU_ADAPTIVE_H

#include "framer.h"

void rtu_adaptive_run(struct rtu_framer *f, enum rtu_flow flow);
void rtu_adaptive_make_room(struct rtu_framer *f);
bool rtu_adaptive_mid_frame(const struct rtu_framer *f);
bool rtu_adaptive_receiving(const struct rtu_framer *f);

#endif /* _RTU_ADAPTIVE_H */
