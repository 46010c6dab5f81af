// SPDX-License-Identifier: GPL-2.0
/*
 * Outside the kernel's tree the discipline has no number of its own, and borrows one.
 */
#include <linux/file.h>
#include <linux/module.h>
#include <linux/rtu.h>
#include <linux/slab.h>
#include <linux/string.h>

static int ldisc = RTU_LDISC;
module_param(ldisc, int, 0444);
MODULE_PARM_DESC(ldisc, "The discipline's number (default " __stringify(RTU_LDISC) ")");

/*
 * tty_register_ldisc() replaces whoever has the number, and the tty core tells
 * of its table only through /proc. Each line there ends in a number in use.
 */
static int __init check_free(void)
{
	const size_t size = NR_LDISCS * 32;
	char *table, ending[16];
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

/* The number, or an error. */
int __init compat_borrow_number(void)
{
	int err;

	if (ldisc < 0 || ldisc >= NR_LDISCS) {
		pr_err("n_rtu: ldisc=%d is out of range; use 1 to %d\n", ldisc, NR_LDISCS - 1);
		return -EINVAL;
	}
	err = check_free();
	if (err == -EBUSY)
		pr_err("n_rtu: discipline %d is taken; choose another with ldisc=\n", ldisc);
	return err ?: ldisc;
}
