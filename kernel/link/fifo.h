/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_FIFO_H
#define _RTU_FIFO_H

#include <linux/tty.h>

#include "../framer/framer.h"

/**
 * struct rtu_fifo - what is known of a UART's receive FIFO
 * @idle_bits: its idle timeout; 0 if the port has none that we know
 * @trigger_max: the trigger level that its driver gives it
 * @idle_ns: how much of that timeout is surely silence, under the tty's termios
 * @trigger: the level at which it has been seen to hand over; 0 until then
 * @size: of the latest batch in mid-frame
 * @run: how many such batches in a row have had that size
 * @silence_ns: for how long the line had surely been silent when the latest batch came
 */
struct rtu_fifo {
	unsigned int idle_bits;
	unsigned int trigger_max;
	u64 idle_ns;
	unsigned int trigger;
	unsigned int size;
	unsigned int run;
	u64 silence_ns;
};

void rtu_fifo_identify(struct rtu_fifo *fifo, int port_type, int fifo_size);
void rtu_fifo_configure(struct rtu_fifo *fifo, const struct ktermios *termios, u64 char_ns);
void rtu_fifo_note(struct rtu_fifo *fifo, const struct rtu_framer *framer, const u8 *flags,
		   size_t count, u64 interval_ns);

#endif /* _RTU_FIFO_H */
