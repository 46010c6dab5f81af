/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_LINK_H
#define _RTU_LINK_H

#include <linux/hrtimer.h>
#include <linux/lockdep.h>
#include <linux/spinlock.h>
#include <linux/tty.h>
#include <linux/wait.h>

#include "../bus/bus.h"
#include "fifo.h"
#include "line.h"
#include "transmit.h"

/**
 * struct rtu_link - a bus on a tty
 * @lock: the port's only spinlock; functions that end in _locked need it
 * @gone: the tty has been hung up or detached
 * @gone_wait: woken when @gone is set, and when a step ends on a link that is down
 * @tty: the tty
 * @info: the names, and the port's own framing; the rest is left zero
 * @termios: what the tty is set to
 * @timer: fires at the next deadline, or before
 * @timer_ns: when it will, or RTU_NEVER
 * @tty_writers: how many tasks are inside the tty's ->write()
 * @fifo: what the port's batches say of silence
 * @tx: what the driver is doing for us
 * @bus: the bus
 */
struct rtu_link {
	spinlock_t lock;	/* see "Locking and lifetimes" in port.h */
	bool gone;
	wait_queue_head_t gone_wait;
	struct tty_struct *tty;
	struct rtu_info info;
	struct rtu_termios termios;
	struct hrtimer timer;
	u64 timer_ns;
	unsigned int tty_writers;
	struct rtu_fifo fifo;
	struct rtu_transmitter tx;
	struct rtu_bus bus;
};

/**
 * struct rtu_sender - a request, and who is told when it is done
 * @request: the request
 * @task: the task that waits until then, or NULL if it was only queued
 * @done: for one that was only queued; it may free all this
 * @thread: the pid of the task that wrote it
 * @process: that of its process
 * @tty_file: the tty's file, or NULL if the task came through another face
 */
struct rtu_sender {
	struct rtu_request request;
	struct task_struct *task;
	void (*done)(struct rtu_sender *sender);
	struct pid *thread;
	struct pid *process;
	struct file *tty_file;
};

/* link.c */
void rtu_link_init(struct rtu_link *link, struct tty_struct *tty, const struct rtu_bus_ops *ops);
void rtu_link_configure_locked(struct rtu_link *link, const struct rtu_settings *settings);
void rtu_link_receive(struct rtu_link *link, const u8 *bytes, const u8 *flags, size_t count);
void rtu_link_update_locked(struct rtu_link *link);
bool rtu_link_gone(struct rtu_link *link);
bool rtu_link_down_locked(struct rtu_link *link);
void rtu_link_vacate(struct rtu_link *link);

/* sender.c */
int rtu_link_sleep_locked(struct rtu_link *link, struct file *tty_file, unsigned int state);
int rtu_link_send_locked(struct rtu_link *link, struct rtu_sender *sender);
int rtu_link_queue_locked(struct rtu_link *link, struct rtu_sender *sender);
int rtu_link_write_locked(struct rtu_link *link, struct rtu_sender *sender, struct file *file);
void rtu_sender_done(struct rtu_request *request);
int rtu_link_stop(struct rtu_link *link);
void rtu_link_resume(struct rtu_link *link);

static inline struct rtu_sender *rtu_sender_of(const struct rtu_request *request)
{
	return container_of(request, struct rtu_sender, request);
}

static inline struct rtu_counters *rtu_link_counters(struct rtu_link *link)
{
	lockdep_assert_held(&link->lock);
	return &link->bus.framer.counters;
}

static inline const struct rtu_settings *rtu_link_settings(struct rtu_link *link)
{
	lockdep_assert_held(&link->lock);
	return &link->bus.framer.settings;
}

#endif /* _RTU_LINK_H */
