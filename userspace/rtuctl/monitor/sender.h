/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_SENDER_H
#define RTUCTL_SENDER_H

#include "modbus/whole.h"
#include "monitor/snapshot.h"

#define WAY_TEXT_SIZE	(sizeof("ttyRTU-") + RTU_NAME_SIZE)

/* Who sent a frame. It is all zeros for what was received, or where the module does not say. */
struct sender {
	struct program program;
	char through[WAY_TEXT_SIZE];	/* the name in /dev that it wrote to */
};

/* The name in /dev of a face, or of a named node unless that is NULL. */
void name_way(const struct rtu_info *info, unsigned int face, const struct rtu_node *node,
	      char *text);

/* Call it soon, as only a living process has a name. */
void sender_find(struct sender *sender, const struct record *record, const struct rtu_info *info);
/* Adds to the object that is open. */
void sender_out(struct out *out, const struct sender *sender);

#endif /* RTUCTL_SENDER_H */
