// SPDX-License-Identifier: GPL-2.0
/*
 * n_rtu: a tty line discipline for Modbus RTU.
 */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/device.h>
#include <linux/file.h>
#include <linux/fs.h>
#include <linux/module.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "port.h"

static int ldisc = RTU_LDISC;
module_param(ldisc, int, 0444);
MODULE_PARM_DESC(ldisc, "The discipline's number (default " __stringify(RTU_LDISC) ")");

int rtu_major;

/*
 * tty_register_ldisc() replaces whoever has the number, and the tty core tells
 * of its table only through /proc. Each line there ends in a number in use.
 */
static int __init check_number_free(void)
{
	const size_t size = NR_LDISCS * 32;
	char *table, ending[8];
	struct file *file;
	loff_t pos = 0;
	int err = 0;

	if (ldisc == N_TTY || ldisc == N_NULL)
		return -EBUSY;

	file = filp_open("/proc/tty/ldiscs", O_RDONLY, 0);
	if (IS_ERR(file))
		return PTR_ERR(file) == -ENOENT ? 0 : PTR_ERR(file);

	snprintf(ending, sizeof(ending), " %d\n", ldisc);
	table = kzalloc(size + 1, GFP_KERNEL);
	if (!table || kernel_read(file, table, size, &pos) < 0)
		err = -ENOMEM;
	else if (strstr(table, ending))
		err = -EBUSY;
	kfree(table);
	fput(file);
	return err;
}

static int __init rtu_init(void)
{
	int err;

	if (ldisc < 0 || ldisc >= NR_LDISCS) {
		pr_err("ldisc=%d is out of range; use 1 to %d\n", ldisc, NR_LDISCS - 1);
		return -EINVAL;
	}
	err = check_number_free();
	if (err == -EBUSY)
		pr_err("discipline %d is taken; choose another with ldisc=\n", ldisc);
	if (err)
		return err;

	err = class_register(&rtu_class);
	if (err)
		return err;

	rtu_major = __register_chrdev(0, 0, RTU_PORTS_MAX, "rtu", &rtu_chardev_fops);
	if (rtu_major < 0) {
		err = rtu_major;
		goto out_class;
	}

	rtu_ldisc_ops.num = ldisc;
	err = tty_register_ldisc(&rtu_ldisc_ops);
	if (err)
		goto out_chrdev;
	return 0;

out_chrdev:
	__unregister_chrdev(rtu_major, 0, RTU_PORTS_MAX, "rtu");
out_class:
	class_unregister(&rtu_class);
	return err;
}
module_init(rtu_init);

static void __exit rtu_exit(void)
{
	tty_unregister_ldisc(&rtu_ldisc_ops);
	__unregister_chrdev(rtu_major, 0, RTU_PORTS_MAX, "rtu");
	class_unregister(&rtu_class);
}
module_exit(rtu_exit);

MODULE_DESCRIPTION("Modbus RTU line discipline");
MODULE_LICENSE("GPL");
MODULE_VERSION("1.0.0");
MODULE_ALIAS_LDISC(RTU_LDISC);
