/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_DESCRIBE_H
#define RTUCTL_DESCRIBE_H

#include "text/out.h"

#define PORT_TEXT_SIZE	128

/* Gives text such as "ttyS1 (/dev/rtu0), 19200 8E1". */
const char *describe_port(const struct rtu_info *info, char *text);
void out_port(struct out *out, const struct rtu_info *info);

#endif /* RTUCTL_DESCRIBE_H */
