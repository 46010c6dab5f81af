/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_CHRDEV_H
#define _RTU_CHRDEV_H

#include <linux/completion.h>
#include <linux/device.h>
#include <linux/fs.h>
#include <linux/rtu.h>

/**
 * struct rtu_chrdevs - a port's two devices
 * @parent: the tty's device, or NULL if it has none
 * @native: /dev/rtuN
 * @shared: /dev/ttyRTUN
 * @removed: completed once both are gone
 */
struct rtu_chrdevs {
	struct device *parent;
	struct device *native;
	struct device *shared;
	struct completion removed;
};

int rtu_chrdev_register(const struct file_operations *native, const struct file_operations *shared,
			const struct attribute_group **groups);
void rtu_chrdev_unregister(void);
int rtu_chrdev_add(struct rtu_chrdevs *devices, struct device *parent, unsigned int index,
		   void *data);
void rtu_chrdev_remove(struct rtu_chrdevs *devices);
struct device *rtu_chrdev_add_named(unsigned int number, const char *name);

/* Named nodes count from 1, and follow the ports' /dev/ttyRTUN. */
static inline unsigned int rtu_chrdev_named_minor(unsigned int number)
{
	return RTU_PORTS_MAX + number - 1;
}

#endif /* _RTU_CHRDEV_H */
