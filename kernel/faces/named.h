/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_NAMED_H
#define _RTU_NAMED_H

#include <linux/rtu.h>

struct rtu_port;

int rtu_named_register(void);
void rtu_named_unregister(void);
int rtu_named_add(struct rtu_port *port, struct rtu_node __user *arg);

#endif /* _RTU_NAMED_H */
