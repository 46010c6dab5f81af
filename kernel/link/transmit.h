/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_TRANSMIT_H
#define _RTU_TRANSMIT_H

#include "../faces/tap.h"
#include "link.h"

/**
 * struct rtu_transmitter - the frame that is being sent, or was sent last
 * @line: the line
 * @taps: who is shown what we send
 * @frame: its bytes so far, with their times and kind
 * @len: how many bytes have been written; @frame leaves a preamble out
 * @asking: it is a request, whatever it looks like
 * @valid: the CRC of those bytes holds
 * @expected: how many there should be; 0 if that is unknown
 * @how: the RTU_SEND_* flags that the framer last got for it
 * @unreported: the taps have yet to see it
 * @open_ns: until when a further piece may follow; else RTU_NEVER
 * @heard: the address and function of the request that it may answer; else zero
 * @sent_ns: when our last byte leaves the wire
 * @drained: the driver has said that it has left
 * @stall_ns: when a driver that is being waited for counts as stalled, or 0
 * @lag_ns: how much later than reckoned a frame last left
 * @waiter: the task that waits for silence, or NULL
 * @quiet_ns: until when
 * @tty_writers: how many tasks are inside the tty's ->write()
 * @room: the most that the driver has offered to take at once
 * @data: all those bytes
 */
struct rtu_transmitter {
	struct rtu_line *line;
	struct rtu_taps *taps;
	struct rtu_frame frame;
	unsigned int len;
	bool asking;
	bool valid;
	unsigned int expected;
	unsigned int how;
	bool unreported;
	u64 open_ns;
	u8 heard[MODBUS_HEADER_SIZE];
	u64 sent_ns;
	bool drained;
	u64 stall_ns;
	u64 lag_ns;
	struct task_struct *waiter;
	u64 quiet_ns;
	unsigned int tty_writers;
	unsigned int room;
	u8 data[RTU_LONG_FRAME_MAX];
};

void rtu_transmit_init(struct rtu_transmitter *tx, struct rtu_line *line, struct rtu_taps *taps);

/* These run in the task whose turn it is, and drop the lock. */
int rtu_transmit_drain_locked(struct rtu_transmitter *tx, struct file *tty_file);
int rtu_transmit_wait_locked(struct rtu_transmitter *tx, struct file *tty_file, unsigned int len);
int rtu_transmit_write_locked(struct rtu_transmitter *tx, struct file *tty_file, unsigned int len);
bool rtu_transmit_abandon_locked(struct rtu_transmitter *tx);

bool rtu_transmit_continues_locked(struct rtu_transmitter *tx, const u8 *piece, size_t size);
void rtu_transmit_begin_locked(struct rtu_transmitter *tx, u32 flags, unsigned int how);
unsigned int rtu_transmit_add_locked(struct rtu_transmitter *tx, const u8 *piece, size_t size,
				     bool last);
void rtu_transmit_close_locked(struct rtu_transmitter *tx);
void rtu_transmit_hear_locked(struct rtu_transmitter *tx, const struct rtu_frame *frame);
void rtu_transmit_update_locked(struct rtu_transmitter *tx);

static inline bool rtu_transmit_open(const struct rtu_transmitter *tx)
{
	return tx->open_ns != RTU_NEVER;
}

#endif /* _RTU_TRANSMIT_H */
