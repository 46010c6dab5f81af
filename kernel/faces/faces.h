/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_FACES_H
#define _RTU_FACES_H

#include <linux/fs.h>
#include <linux/tty.h>

#include "users.h"

extern struct tty_ldisc_ops rtu_ldisc_ops;		/* the tty */
extern const struct file_operations rtu_native_fops;	/* /dev/rtuN */
extern const struct file_operations rtu_shared_fops;	/* /dev/ttyRTUN and named nodes */

extern const struct rtu_client_ops rtu_tty_client_ops;
extern const struct rtu_client_ops rtu_native_client_ops;

#endif /* _RTU_FACES_H */
