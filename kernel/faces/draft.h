/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_DRAFT_H
#define _RTU_DRAFT_H

#include <linux/rtu.h>
#include <linux/types.h>

/**
 * struct rtu_draft - what has been written to an open of a shared node, and is not sent
 * @kind: whether that is to be requests, or a slave's reply
 * @len: how many bytes
 * @apart: how many of them are padding that came in a write() of its own
 * @byte: the bytes, and room for a further piece
 */
struct rtu_draft {
	enum rtu_kind kind;
	unsigned int len;
	unsigned int apart;
	u8 byte[2 * RTU_LONG_FRAME_MAX];
};

unsigned int rtu_draft_add(struct rtu_draft *draft, const struct rtu_settings *settings,
			   size_t size);
bool rtu_draft_is_whole(const struct rtu_draft *draft, const struct rtu_settings *settings,
			size_t last_piece);
bool rtu_draft_is_padding(const struct rtu_draft *draft);

#endif /* _RTU_DRAFT_H */
