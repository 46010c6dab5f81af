/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_IOCTL_H
#define _RTU_IOCTL_H

#include "../port.h"

int rtu_port_ioctl(struct rtu_port *port, unsigned int cmd, void __user *arg);
int rtu_port_get_devices(struct rtu_port *port, struct rtu_devices __user *arg);
void rtu_port_info_locked(struct rtu_port *port, struct rtu_info *info);
int rtu_port_get_device(struct rtu_port *port, struct rtu_device_info __user *arg);
int rtu_port_set_pace(struct rtu_port *port, const struct rtu_pace_settings __user *arg);

#endif /* _RTU_IOCTL_H */
