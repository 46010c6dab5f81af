/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_FACES_H
#define _RTU_FACES_H

#include <linux/fs.h>
#include <linux/tty.h>

extern struct tty_ldisc_ops rtu_ldisc_ops;		/* the tty */
extern const struct file_operations rtu_native_fops;	/* /dev/rtuN */
extern const struct file_operations rtu_shared_fops;	/* /dev/ttyRTUN */

#endif /* _RTU_FACES_H */
