/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_NODES_H
#define _RTU_NODES_H

#include <linux/completion.h>
#include <linux/device.h>
#include <linux/fs.h>

/**
 * struct rtu_nodes - a port's two devices
 * @parent: the tty's device, or NULL if it has none
 * @native: /dev/rtuN
 * @shared: /dev/ttyRTUN
 * @removed: completed once both are gone
 */
struct rtu_nodes {
	struct device *parent;
	struct device *native;
	struct device *shared;
	struct completion removed;
};

int rtu_nodes_register(const struct file_operations *native, const struct file_operations *shared,
		       const struct attribute_group **groups);
void rtu_nodes_unregister(void);
int rtu_nodes_add(struct rtu_nodes *nodes, struct device *parent, unsigned int index, void *data);
void rtu_nodes_remove(struct rtu_nodes *nodes);

#endif /* _RTU_NODES_H */
