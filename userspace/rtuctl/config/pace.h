/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_PACE_H
#define RTUCTL_PACE_H

#include "config/section.h"

/* [device ADDRESSES] */
extern const struct section device_section;

#endif /* RTUCTL_PACE_H */
