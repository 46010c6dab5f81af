/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_LINE_H
#define _RTU_LINE_H

#include <linux/tty.h>

#include "../bus/bus.h"

struct rtu_link;

/**
 * struct rtu_termios - what the tty is set to
 * @settable: it has a line of its own, as a pty's master has not
 * @home: the port's own termios, which the driver has unless the line is lent
 * @changer: the task that is lending the line or bringing it back, or NULL
 * @baud: the speed that the driver has now
 * @char_bits: and the bits of a character
 */
struct rtu_termios {
	bool settable;
	struct ktermios home;
	struct task_struct *changer;
	u32 baud;
	u32 char_bits;
};

char rtu_parity_letter(tcflag_t cflag);
struct rtu_line rtu_line_of(const struct ktermios *termios);
unsigned int rtu_line_heeded_locked(struct rtu_link *link);
void rtu_line_follow_termios(struct rtu_link *link);
void rtu_line_mark_good_locked(struct rtu_link *link);
void rtu_line_change_locked(struct rtu_link *link);
void rtu_line_restore(struct rtu_link *link);
int rtu_line_recall(struct rtu_link *link);
void rtu_line_release(struct rtu_link *link);

#endif /* _RTU_LINE_H */
