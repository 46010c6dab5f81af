/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_IOCTL_H
#define _RTU_IOCTL_H

#include "../port.h"

int rtu_port_ioctl(struct rtu_port *port, unsigned int cmd, void __user *arg);
int rtu_port_get_devices(struct rtu_port *port, struct rtu_devices __user *arg);
void rtu_port_info_locked(struct rtu_port *port, struct rtu_info *info);

#endif /* _RTU_IOCTL_H */
