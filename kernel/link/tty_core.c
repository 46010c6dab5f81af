// SPDX-License-Identifier: GPL-2.0
/*
 * The longer of the workarounds that tty_core.h describes.
 */
#include <linux/fdtable.h>
#include <linux/sched.h>

#include "tty_core.h"

/* Whether the caller of ->poll() has slept on @head in select() or poll(), for no other file. */
bool rtu_polls_file_alone(struct file *file, struct wait_queue_head *head,
			  struct poll_table_struct *wait)
{
	struct poll_wqueues *call = container_of(wait, struct poll_wqueues, pt);
	struct wait_queue_entry *sleeper;
	bool slept = false;
	int i;

	/* Only an entry that points to @call shows that there is such a structure. */
	spin_lock_irq(&head->lock);
	list_for_each_entry(sleeper, &head->head, entry)
		slept |= wait && sleeper->private == call;
	spin_unlock_irq(&head->lock);
	if (!slept)
		return false;

	for (i = 0; i < call->inline_index; i++)
		if (call->inline_entries[i].filp != file)
			return false;
	return true;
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
