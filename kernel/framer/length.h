/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_LENGTH_H
#define _RTU_LENGTH_H

#include <linux/rtu.h>
#include <linux/types.h>

/* In each of these, b[] has @have bytes so far, and at least RTU_FRAME_MIN. */
unsigned int rtu_length(const struct rtu_rule *rules, enum rtu_kind kind,
			const u8 *b, unsigned int have);
unsigned int rtu_sane_length(const struct rtu_rule *rules, enum rtu_kind kind,
			     const u8 *b, unsigned int have);
bool rtu_open_ended(const struct rtu_rule *rules, const u8 *b);

bool rtu_has_rule(const struct rtu_rule *rules, enum rtu_kind kind, u8 function);
unsigned int rtu_reply_length(const u8 *request, unsigned int len);

#endif /* _RTU_LENGTH_H */
