/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_SYSFS_H
#define _RTU_SYSFS_H

#include <linux/sysfs.h>

/* For a device whose driver data is a port. */
extern const struct attribute_group *rtu_port_groups[];

#endif /* _RTU_SYSFS_H */
