/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_STRICT_H
#define _RTU_STRICT_H

#include "framer.h"

void rtu_strict_pause(struct rtu_framer *f, u64 silence_ns);
void rtu_strict_end_burst(struct rtu_framer *f);
void rtu_strict_make_room(struct rtu_framer *f);
bool rtu_strict_receiving(const struct rtu_framer *f);

#endif /* _RTU_STRICT_H */
