// SPDX-License-Identifier: GPL-2.0
/*
 * Tells a master that has given up on a reply from one that sends twice and
 * then reads both replies. Neither says so, but the first has looked for its
 * reply in vain before it writes again. The caller does the locking.
 */
#include <linux/sched/signal.h>

#include "program.h"

void rtu_program_forget(struct rtu_program *program)
{
	put_pid(program->asker);
	put_pid(program->process);
	*program = (struct rtu_program) {};
}

/* The caller has written a request that wants a reply. */
void rtu_program_asked(struct rtu_program *program)
{
	rtu_hold_pid(&program->asker, task_pid(current));
	if (rtu_hold_pid(&program->process, task_tgid(current)))
		program->impatient = false;
	program->owed++;
	program->missed = false;
}

/* A thread that only reads is always looking, so its bad luck means nothing. */
void rtu_program_looked(struct rtu_program *program, bool found)
{
	if (found || program->asker == task_pid(current))
		program->missed = !found;
}

/*
 * The caller begins a frame; does it want none of the replies to earlier ones?
 * @closed says that the tty was closed since the last request.
 *
 * A reply that comes very late is read in place of the next one, and would keep
 * the program one behind for good. So once it has given up, it gets no more
 * frames than it has asked for.
 */
bool rtu_program_moved_on(struct rtu_program *program, bool closed)
{
	if (program->owed &&
	    (program->missed || closed || !rtu_process_lives(program->process))) {
		program->owed = 0;
		program->impatient = true;
	}
	return program->impatient && !program->owed;
}
