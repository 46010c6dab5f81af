/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_PROFILE_H
#define _RTU_PROFILE_H

#include <linux/rtu.h>
#include <linux/types.h>

void rtu_profile_init(struct rtu_profile *profile);
int rtu_profile_change(struct rtu_profile *profile, const struct rtu_profile *change);
bool rtu_profiles_permit_alike(const struct rtu_profile *a, const struct rtu_profile *b);
bool rtu_profile_serves(const struct rtu_profile *profile);
bool rtu_profile_lends_line(const struct rtu_profile *profile);
u8 rtu_profile_refusal(const struct rtu_profile *profile, const u8 *bytes, unsigned int len,
		       bool padded_apart);

#endif /* _RTU_PROFILE_H */
