// SPDX-License-Identifier: GPL-2.0
/*
 * n_rtu: a tty line discipline for Modbus RTU.
 */
#include <linux/module.h>
#include <linux/rtu.h>

#include "chrdev.h"
#include "faces/faces.h"
#include "faces/named.h"
#include "faces/sysfs.h"

static int __init rtu_init(void)
{
	int err;

	rtu_ldisc_ops.num = compat_number;
	if (rtu_ldisc_ops.num < 0)
		return rtu_ldisc_ops.num;

	err = rtu_chrdev_register(&rtu_native_fops, &rtu_shared_fops, rtu_port_groups);
	if (err)
		return err;

	err = rtu_named_register();
	if (err)
		goto out_chrdev;
	err = tty_register_ldisc(&rtu_ldisc_ops);
	if (!err)
		return 0;

	rtu_named_unregister();
out_chrdev:
	rtu_chrdev_unregister();
	return err;
}
module_init(rtu_init);

static void __exit rtu_exit(void)
{
	tty_unregister_ldisc(&rtu_ldisc_ops);
	rtu_named_unregister();
	rtu_chrdev_unregister();
}
module_exit(rtu_exit);

MODULE_DESCRIPTION("Modbus RTU line discipline");
MODULE_LICENSE("GPL");
MODULE_VERSION("1.2.0");
MODULE_ALIAS_LDISC(RTU_LDISC);
