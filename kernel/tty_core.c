// SPDX-License-Identifier: GPL-2.0
/*
 * The longer of the workarounds that tty_core.h describes.
 */
#include <linux/fdtable.h>
#include <linux/file.h>
#include <linux/sched.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "tty_core.h"

/*
 * tty_register_ldisc() replaces whoever has the number, and the tty core tells
 * of its table only through /proc. Each line there ends in a number in use.
 */
int __init rtu_tty_number_free(int number)
{
	const size_t size = NR_LDISCS * 32;
	char *table, ending[16];
	struct file *file;
	loff_t pos = 0;
	int err = 0;

	if (number == N_TTY || number == N_NULL)
		return -EBUSY;

	file = filp_open("/proc/tty/ldiscs", O_RDONLY, 0);
	if (IS_ERR(file))
		return PTR_ERR(file) == -ENOENT ? 0 : PTR_ERR(file);

	snprintf(ending, sizeof(ending), " %d\n", number);
	table = kzalloc(size + 1, GFP_KERNEL);
	if (!table || kernel_read(file, table, size, &pos) < 0)
		err = -ENOMEM;
	else if (strstr(table, ending))
		err = -EBUSY;
	kfree(table);
	fput(file);
	return err;
}

/*
 * The tty core drains output in a loop that spins if a signal is pending while
 * a writer sleeps with the driver's buffer empty, as ours do.
 */
int rtu_tty_wait_for_writer(struct tty_struct *tty)
{
	if (mutex_lock_interruptible(&tty->atomic_write_lock))
		return -ERESTARTSYS;
	mutex_unlock(&tty->atomic_write_lock);
	return 0;
}

static int is_writer_of(const void *data, struct file *file, unsigned int fd)
{
	struct tty_struct *tty = (struct tty_struct *)data;
	struct tty_file_private *open;
	bool found = false;

	if (!(file->f_mode & FMODE_WRITE))
		return false;
	spin_lock(&tty->files_lock);
	list_for_each_entry(open, &tty->tty_files, list)
		found |= open->file == file;
	spin_unlock(&tty->files_lock);
	return found && !tty_hung_up_p(file);
}

/* ->ioctl() is not told its file, so any that the caller can write will do. */
bool rtu_tty_caller_may_write(struct tty_struct *tty)
{
	return iterate_fd(current->files, 0, is_writer_of, tty);
}
