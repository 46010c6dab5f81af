// SPDX-License-Identifier: GPL-2.0
/*
 * What a master wants, which no master says. The caller does the locking.
 *
 * A master that has given up on a reply has looked for it in vain before it writes
 * again. A master that sends twice and then reads both replies has not.
 *
 * An event loop polls again after a poll() that found nothing. A master whose
 * timeout covers the reply's first byte does not.
 */
#include <linux/ktime.h>
#include <linux/sched/signal.h>

#include "program.h"

/* Requests that are meant to overlap follow each other sooner than this. */
#define OVERDUE_NS	(200 * NSEC_PER_MSEC)

void rtu_program_forget(struct rtu_program *program)
{
	put_pid(program->asker);
	put_pid(program->process);
	*program = (struct rtu_program) {};
}

/* @thread of @process has written a request that wants a reply. */
void rtu_program_asked(struct rtu_program *program, struct pid *thread, struct pid *process,
		       const u8 *request)
{
	if (program->refused)
		program->habit = RTU_HABIT_FIRST_BYTE;
	rtu_hold_pid(&program->asker, thread);
	if (rtu_hold_pid(&program->process, process)) {
		program->impatient = false;
		program->habit = RTU_HABIT_UNKNOWN;
	}
	memcpy(program->header, request, sizeof(program->header));
	program->asked_ns = ktime_get_ns();
	program->owed++;
	program->missed = false;
	program->timed_out = false;
	program->refused = false;
	program->polling = RTU_POLL_NOT_YET;
}

/* A thread that only reads is always looking, so its bad luck means nothing. */
void rtu_program_looked(struct rtu_program *program, bool found)
{
	if (found || program->asker == task_pid(current))
		program->missed = !found;
	program->timed_out = false;
	program->refused = false;
}

/*
 * A wait for input has reached its timeout. That counts in any thread of the process, as
 * Go moves a goroutine between threads. A thread that only reads looks again at once.
 */
void rtu_program_timed_out(struct rtu_program *program)
{
	if (program->process == task_tgid(current))
		program->timed_out = true;
}

/* select() or poll() has found nothing, before its sleep or at its @last_look. */
void rtu_program_polled(struct rtu_program *program, bool last_look)
{
	if (program->polling == RTU_POLL_AGAIN)
		return;
	if (program->polling == RTU_POLL_FIRST && last_look && !signal_pending(current))
		rtu_program_timed_out(program);
	if (signal_pending(current) && program->polling != RTU_POLL_IN_VAIN)
		program->polling = RTU_POLL_NOT_YET;	/* the same wait will be taken up again */
	else if (program->polling == RTU_POLL_NOT_YET)
		program->polling = last_look ? RTU_POLL_IN_VAIN : RTU_POLL_FIRST;
	else if (program->polling == RTU_POLL_FIRST && last_look)
		program->polling = RTU_POLL_IN_VAIN;
	else
		program->polling = RTU_POLL_AGAIN;
}

/* Whether the calling process has long been owed a reply. */
bool rtu_program_is_overdue(const struct rtu_program *program)
{
	return program->owed && program->process == task_tgid(current) &&
	       ktime_get_ns() - program->asked_ns > OVERDUE_NS;
}

bool rtu_program_is_loop(const struct rtu_program *program)
{
	if (program->habit == RTU_HABIT_UNKNOWN)
		return program->polling == RTU_POLL_AGAIN;
	return program->habit == RTU_HABIT_LOOP;
}

/* The program begins to read a frame. */
void rtu_program_read(struct rtu_program *program)
{
	if (!program->owed)
		return;
	program->owed--;
	if (rtu_program_is_loop(program))
		program->habit = RTU_HABIT_LOOP;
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
	bool looked_in_vain = program->missed || program->timed_out;

	if (program->owed && (looked_in_vain || closed || !rtu_process_lives(program->process))) {
		program->owed = 0;
		program->impatient = true;
	}
	return program->impatient && !program->owed;
}
