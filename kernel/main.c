// SPDX-License-Identifier: GPL-2.0
/*
 * n_rtu: a tty line discipline for Modbus RTU.
 */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/module.h>
#include <linux/rtu.h>

#include "faces.h"
#include "nodes.h"
#include "sysfs.h"
#include "tty_core.h"

static int ldisc = RTU_LDISC;
module_param(ldisc, int, 0444);
MODULE_PARM_DESC(ldisc, "The discipline's number (default " __stringify(RTU_LDISC) ")");

static int __init rtu_init(void)
{
	int err;

	if (ldisc < 0 || ldisc >= NR_LDISCS) {
		pr_err("ldisc=%d is out of range; use 1 to %d\n", ldisc, NR_LDISCS - 1);
		return -EINVAL;
	}
	err = rtu_tty_number_free(ldisc);
	if (err == -EBUSY)
		pr_err("discipline %d is taken; choose another with ldisc=\n", ldisc);
	if (err)
		return err;

	err = rtu_nodes_register(&rtu_native_fops, &rtu_shared_fops, rtu_port_groups);
	if (err)
		return err;

	rtu_ldisc_ops.num = ldisc;
	err = tty_register_ldisc(&rtu_ldisc_ops);
	if (err)
		rtu_nodes_unregister();
	return err;
}
module_init(rtu_init);

static void __exit rtu_exit(void)
{
	tty_unregister_ldisc(&rtu_ldisc_ops);
	rtu_nodes_unregister();
}
module_exit(rtu_exit);

MODULE_DESCRIPTION("Modbus RTU line discipline");
MODULE_LICENSE("GPL");
MODULE_VERSION("1.0.0");
MODULE_ALIAS_LDISC(RTU_LDISC);
