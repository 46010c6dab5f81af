/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_SETTINGS_H
#define _RTU_SETTINGS_H

#include <linux/rtu.h>
#include <linux/types.h>

void rtu_settings_init(struct rtu_settings *settings);
int rtu_settings_change(struct rtu_settings *settings, const struct rtu_settings *change);

static inline bool rtu_set_has(const u8 *set, u8 member)
{
	return set[member / 8] >> (member % 8) & 1;
}

static inline void rtu_set_add(u8 *set, u8 member)
{
	set[member / 8] |= 1 << (member % 8);
}

#endif /* _RTU_SETTINGS_H */
