/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_TAP_H
#define _RTU_TAP_H

#include <linux/list.h>
#include <linux/poll.h>

#include "../link/link.h"

/**
 * struct rtu_taps - the opens of /dev/rtuN for reading
 * @link: the link
 * @list: the taps
 * @count: how many
 */
struct rtu_taps {
	struct rtu_link *link;
	struct list_head list;
	unsigned int count;
};

/**
 * struct rtu_origin - who has sent a frame
 * @process: the writer
 * @node: the number of the named node that it wrote to, or 0
 * @face: an &enum rtu_face
 */
struct rtu_origin {
	struct pid *process;
	u16 node;
	u8 face;
};

struct rtu_tap;

void rtu_taps_init(struct rtu_taps *taps, struct rtu_link *link);
void rtu_taps_add_locked(struct rtu_taps *taps, const struct rtu_frame *frame,
			 const struct rtu_origin *origin);
void rtu_taps_wake_locked(struct rtu_taps *taps);

struct rtu_tap *rtu_tap_new(struct rtu_taps *taps);
void rtu_tap_free(struct rtu_tap *tap);
ssize_t rtu_tap_read(struct rtu_tap *tap, char __user *buf, size_t size, bool nonblock);
__poll_t rtu_tap_poll(struct rtu_tap *tap, struct file *file, poll_table *wait);
int rtu_tap_get_filter(struct rtu_tap *tap, struct rtu_filter __user *arg);
int rtu_tap_set_filter(struct rtu_tap *tap, const struct rtu_filter __user *arg);

#endif /* _RTU_TAP_H */
