/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_PORT_H
#define _RTU_PORT_H

#include <linux/hrtimer.h>
#include <linux/kref.h>
#include <linux/list.h>
#include <linux/spinlock.h>
#include <linux/tty.h>
#include <linux/wait.h>

#include "framer/framer.h"
#include "queue.h"

/**
 * DOC: Locking and lifetimes
 *
 * Each port has one spinlock, which covers everything in it that changes: the
 * framer with its settings and counters, the inbox, the bus and every reader.
 * It is taken with bottom halves off, because the timer runs in one. It is
 * never held across a call into the tty driver or a copy to user space. Only
 * the locks of wait queues, fasync and hrtimers nest inside it.
 *
 * Four parties meet at a port:
 *
 * - The tty core, through ldisc.c. It holds a reference on the discipline for
 *   every call, so none of these runs during or after ->close(). To get there
 *   it wakes the tty's two wait queues, so whoever sleeps for the tty sleeps on
 *   one of them and leaves when rtu_tty_leaving() says so.
 * - The timer. It is started only under the lock, by calls from the tty core
 *   or from senders, and ->close() cancels it once both have ended.
 * - Opens of /dev/rtuN. Each holds a reference on the port and on the module,
 *   and may outlive the tty.
 * - sysfs, which ->close() removes and waits for.
 *
 * ->close(), which follows a hang-up too, sets @gone and waits for the bus's
 * list of senders to empty. No sender joins the list once @gone is set. So
 * @tty may be used by a call from the tty core, by the timer, by a sender on
 * the list, and by whoever holds the lock and has seen @gone clear.
 *
 * The last close shuts the driver down before it calls ->close(), and a sender
 * from /dev/rtuN has no open of the tty to prevent that. But the tty core first
 * marks the tty as closing and calls ->flush_buffer(), which then empties the
 * list in the same way. rtu_port_down_locked() keeps it empty.
 */

/**
 * struct rtu_inbox - the frames that wait to be read from the tty
 * @queue: those that nobody has been told of
 * @front: the next one, once it is announced or partly read
 * @taken: how much of @front is read; all of it if there is none
 * @owner: the process that was last told of @front
 * @reading: a read() is between two pieces of @front
 * @doomed: if not NULL, @front was discarded meanwhile, and this counts it
 * @flushed_ns: when the tty was last flushed
 * @data: the bytes of @front
 */
struct rtu_inbox {
	struct rtu_queue queue;
	struct rtu_frame front;
	unsigned int taken;
	struct pid *owner;
	bool reading;
	u64 *doomed;
	u64 flushed_ns;
	u8 data[RTU_FRAME_MAX];
};

/**
 * struct rtu_sender - a task that has something to send
 * @node: in the bus's list
 * @task: the task
 * @tty_file: the tty's file, or NULL if it came through /dev/rtuN
 * @frame: what it sends
 * @quiet_ns: while it waits for silence, until when; else 0
 * @reply: for a transaction, a zeroed record for the reply; else NULL
 * @timeout_ms: for a transaction, how long the reply may take
 */
struct rtu_sender {
	struct list_head node;
	struct task_struct *task;
	struct file *tty_file;
	struct rtu_frame frame;
	u64 quiet_ns;
	struct rtu_record *reply;
	u32 timeout_ms;
};

/**
 * enum rtu_holder - who the next reply belongs to
 * @RTU_HOLDER_NONE: none is expected
 * @RTU_HOLDER_TTY: the program on the tty
 * @RTU_HOLDER_WRITER: whoever uses write() on /dev/rtuN
 * @RTU_HOLDER_CALLER: the first sender, in its transaction
 * @RTU_HOLDER_GUARD: a transaction that has ended
 */
enum rtu_holder {
	RTU_HOLDER_NONE,
	RTU_HOLDER_TTY,
	RTU_HOLDER_WRITER,
	RTU_HOLDER_CALLER,
	RTU_HOLDER_GUARD,
};

/**
 * struct rtu_bus - whose turn it is to send
 * @senders: in order of arrival; only the first goes on
 * @holder: who made the last request
 * @request: its address and function
 * @held_ns: until when it keeps the bus, unless it is answered
 * @guard_ns: until when a reply may come to a request that its writer replaced
 * @sent_ns: when our last byte leaves the wire
 * @unreported: a frame that the driver is being given, until readers see it
 * @room: the most that the driver has offered to take at once
 */
struct rtu_bus {
	struct list_head senders;
	enum rtu_holder holder;
	u8 request[MODBUS_HEADER_SIZE];
	u64 held_ns;
	u64 guard_ns;
	u64 sent_ns;
	const struct rtu_frame *unreported;
	unsigned int room;
};

/**
 * struct rtu_port - a tty with the discipline attached
 * @kref: one for the tty, and one for each open of /dev/rtuN
 * @lock: see above
 * @gone: the tty has been hung up or detached
 * @gone_wait: woken when @gone is set, and as each sender leaves a port that is down
 * @tty: the tty
 * @dev: the class device
 * @info: the names and the line; the times in it are left zero
 * @timer: fires at the framer's deadline, or before
 * @timer_ns: when it will, or RTU_NEVER
 * @readers: the opens of /dev/rtuN that have a queue
 * @reader_count: how many
 * @bus: the sending side
 * @inbox: the tty's receiving side
 * @framer: the receiver, which also keeps the settings and the counters
 */
struct rtu_port {
	struct kref kref;
	spinlock_t lock;	/* see "Locking and lifetimes" */
	bool gone;
	wait_queue_head_t gone_wait;
	struct tty_struct *tty;
	struct device *dev;
	struct rtu_info info;
	struct hrtimer timer;
	u64 timer_ns;
	struct list_head readers;
	unsigned int reader_count;
	struct rtu_bus bus;
	struct rtu_inbox inbox;
	struct rtu_framer framer;
};

/* Whether a sleeper must let go of the discipline. */
static inline bool rtu_tty_leaving(struct tty_struct *tty, struct file *file)
{
	return tty_hung_up_p(file) || test_bit(TTY_HUPPING, &tty->flags) ||
	       test_bit(TTY_LDISC_CHANGING, &tty->flags);
}

/* Whether the driver must not be called any more. */
static inline bool rtu_port_down_locked(struct rtu_port *port)
{
	/* A flush, which takes our lock, follows its setting and precedes its clearing. */
	return port->gone || data_race(port->tty->closing) || tty_io_error(port->tty);
}

/* Whether the driver has received bytes that have yet to reach us. */
static inline bool rtu_input_pending(const struct rtu_port *port)
{
	return work_pending(&port->tty->port->buf.work);
}

/* Functions whose names end in _locked need the port's lock. */

/* ldisc.c */
extern struct tty_ldisc_ops rtu_ldisc_ops;

/* port.c */
struct rtu_port *rtu_port_attach(struct tty_struct *tty);
void rtu_port_detach(struct rtu_port *port);
struct rtu_port *rtu_port_get(unsigned int index);
void rtu_port_put(struct rtu_port *port);
void rtu_port_set_line(struct rtu_port *port);
void rtu_port_configure_locked(struct rtu_port *port, const struct rtu_settings *settings);

/* receive.c */
void rtu_receive_init(struct rtu_port *port);
void rtu_receive(struct rtu_port *port, const u8 *bytes, const u8 *flags, size_t count);
void rtu_receive_update_locked(struct rtu_port *port);

/* inbox.c */
void rtu_inbox_free(struct rtu_inbox *inbox);
void rtu_inbox_add_locked(struct rtu_port *port, const struct rtu_frame *frame);
void rtu_inbox_expire_locked(struct rtu_port *port);
void rtu_inbox_discard_locked(struct rtu_port *port, u64 *counter);
void rtu_inbox_flush(struct rtu_port *port);
unsigned int rtu_inbox_announce(struct rtu_port *port);
ssize_t rtu_inbox_read(struct rtu_port *port, u8 *buf, size_t size, void **cookie);

/* bus.c */
int rtu_bus_send(struct rtu_port *port, struct rtu_sender *sender);
bool rtu_bus_claim_locked(struct rtu_port *port, struct rtu_frame *frame);
void rtu_bus_vacate(struct rtu_port *port);

/* transmit.c */
int rtu_sender_sleep_locked(struct rtu_port *port, struct rtu_sender *sender, u64 until_ns);
int rtu_transmit_prepare_locked(struct rtu_port *port, struct rtu_sender *sender);
int rtu_transmit_locked(struct rtu_port *port, struct rtu_sender *sender);
void rtu_transmit_report_locked(struct rtu_port *port);
void rtu_transmit_update_locked(struct rtu_port *port);
bool rtu_transmit_abandon_locked(struct rtu_port *port);

/* chardev.c */
extern const struct file_operations rtu_chardev_fops;
extern int rtu_major;

/* reader.c */
struct rtu_reader;
struct rtu_reader *rtu_reader_new(struct rtu_port *port);
void rtu_reader_free(struct rtu_reader *reader);
void rtu_readers_add_locked(struct rtu_port *port, const struct rtu_frame *frame);
void rtu_readers_wake_locked(struct rtu_port *port);
ssize_t rtu_reader_read(struct rtu_reader *reader, char __user *buf, size_t size, bool nonblock);
__poll_t rtu_reader_poll(struct rtu_reader *reader, struct file *file,
			 struct poll_table_struct *wait);
int rtu_reader_get_filter(struct rtu_reader *reader, struct rtu_filter __user *arg);
int rtu_reader_set_filter(struct rtu_reader *reader, const struct rtu_filter __user *arg);

/* ioctl.c */
int rtu_port_ioctl(struct rtu_port *port, unsigned int cmd, void __user *arg);
void rtu_port_info_locked(const struct rtu_port *port, struct rtu_info *info);

/* sysfs.c */
extern struct class rtu_class;

#endif /* _RTU_PORT_H */
