/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_PROGRAM_H
#define _RTU_PROGRAM_H

#include <linux/pid.h>
#include <linux/types.h>

/**
 * struct rtu_program - what a master's calls say of the replies that it wants
 * @asker: the thread that wrote the last request
 * @process: its process
 * @owed: how many more requests it has written than frames it has read
 * @missed: the last time that @asker looked for input, it found none
 * @impatient: it has given up on a reply before
 */
struct rtu_program {
	struct pid *asker;
	struct pid *process;
	unsigned int owed;
	bool missed;
	bool impatient;
};

void rtu_program_forget(struct rtu_program *program);
void rtu_program_asked(struct rtu_program *program);
void rtu_program_looked(struct rtu_program *program, bool found);
bool rtu_program_moved_on(struct rtu_program *program, bool closed);

static inline bool rtu_process_lives(struct pid *process)
{
	return process && pid_has_task(process, PIDTYPE_TGID);
}

/* Makes *@held a reference to @pid, and says whether that is a change. */
static inline bool rtu_hold_pid(struct pid **held, struct pid *pid)
{
	if (*held == pid)
		return false;
	put_pid(*held);
	*held = get_pid(pid);
	return true;
}

static inline void rtu_program_read(struct rtu_program *program)
{
	if (program->owed)
		program->owed--;
}

#endif /* _RTU_PROGRAM_H */
