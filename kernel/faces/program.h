/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_PROGRAM_H
#define _RTU_PROGRAM_H

#include <linux/pid.h>
#include <linux/sched.h>
#include <linux/types.h>

#include "../framer/modbus.h"

/**
 * enum rtu_polling - how far a program is with waiting for one reply
 * @RTU_POLL_NOT_YET: it has not called select() or poll()
 * @RTU_POLL_FIRST: it is inside its first such call
 * @RTU_POLL_IN_VAIN: that call has found nothing
 * @RTU_POLL_AGAIN: it has made another
 */
enum rtu_polling { RTU_POLL_NOT_YET, RTU_POLL_FIRST, RTU_POLL_IN_VAIN, RTU_POLL_AGAIN };

/**
 * enum rtu_habit - how a program waits for its replies
 * @RTU_HABIT_UNKNOWN: nothing speaks against a timeout for the first byte
 * @RTU_HABIT_LOOP: it has got a reply by polling again and again
 * @RTU_HABIT_FIRST_BYTE: it has lost a reply for want of a promise
 */
enum rtu_habit { RTU_HABIT_UNKNOWN, RTU_HABIT_LOOP, RTU_HABIT_FIRST_BYTE };

/**
 * struct rtu_program - what a master's calls say of the replies that it wants
 * @asker: the thread that wrote the last request
 * @process: its process
 * @header: that request's address and function
 * @asked_ns: when it was sent
 * @owed: how many more requests it has written than frames it has read
 * @missed: the last time that @asker looked for input, it found none
 * @timed_out: the last look of any thread was a wait that reached its timeout
 * @impatient: it has given up on a reply before
 * @refused: its last look was refused the promise of a reply that was arriving
 * @polling: how far it is with waiting for the last request's reply
 * @habit: how @process waits
 */
struct rtu_program {
	struct pid *asker;
	struct pid *process;
	u8 header[MODBUS_HEADER_SIZE];
	u64 asked_ns;
	unsigned int owed;
	bool missed;
	bool timed_out;
	bool impatient;
	bool refused;
	enum rtu_polling polling;
	enum rtu_habit habit;
};

void rtu_program_forget(struct rtu_program *program);
void rtu_program_asked(struct rtu_program *program, struct pid *thread, struct pid *process,
		       const u8 *request);
void rtu_program_looked(struct rtu_program *program, bool found);
void rtu_program_timed_out(struct rtu_program *program);
void rtu_program_polled(struct rtu_program *program, bool last_look);
bool rtu_program_is_overdue(const struct rtu_program *program);
bool rtu_program_is_loop(const struct rtu_program *program);
void rtu_program_read(struct rtu_program *program);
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

#endif /* _RTU_PROGRAM_H */
