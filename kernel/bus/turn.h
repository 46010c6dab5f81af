/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_TURN_H
#define _RTU_TURN_H

#include "../link/transmit.h"
#include "exchange.h"

/**
 * struct rtu_turn - a task's place in the queue for the bus
 * @party: for whom it sends
 * @tty_file: the tty's file, or NULL if it came through another face
 * @address: to whom
 * @private: the reply is to be its alone
 * @guarded: it waits for a late reply to its party's last request
 * @node: in the queue
 * @task: the task
 */
struct rtu_turn {
	struct rtu_party *party;
	struct file *tty_file;
	u8 address;
	bool private;
	bool guarded;
	struct list_head node;
	struct task_struct *task;
};

/**
 * struct rtu_turns - the queue for the bus
 * @line: the line
 * @tx: says whether a frame is open
 * @exchange: says for how long the bus is held
 * @queue: the senders, in order of arrival
 * @active: the one whose turn it is, or NULL
 * @next: the one that was last woken to follow it, or NULL
 * @last: the party that had the last turn, or NULL if it has left
 * @clock_ns: its account when that turn began; no sender's lags behind this
 * @pauses: how many calls on the tty are keeping the other faces out
 */
struct rtu_turns {
	struct rtu_line *line;
	const struct rtu_transmitter *tx;
	const struct rtu_exchange *exchange;
	struct list_head queue;
	struct rtu_turn *active;
	struct rtu_turn *next;
	struct rtu_party *last;
	u64 clock_ns;
	unsigned int pauses;
};

void rtu_turns_init(struct rtu_turns *turns, const struct rtu_transmitter *tx,
		    const struct rtu_exchange *exchange);
void rtu_turn_queue_locked(struct rtu_turns *turns, struct rtu_turn *turn);
int rtu_turn_wait_locked(struct rtu_turns *turns, struct rtu_turn *turn);
void rtu_turn_end_locked(struct rtu_turns *turns, struct rtu_turn *turn);
void rtu_turns_wake_locked(struct rtu_turns *turns);
int rtu_turns_pause(struct rtu_turns *turns);
void rtu_turns_resume(struct rtu_turns *turns);
void rtu_turns_vacate(struct rtu_turns *turns);

#endif /* _RTU_TURN_H */
