// SPDX-License-Identifier: GPL-2.0
/*
 * Silence that has passed before we hear of it.
 *
 * A UART hands over its FIFO at a trigger level, or when the line has been idle
 * for a fixed time. So a batch below that level proves so much silence, however
 * late the tty's worker is. No driver tells the level, and users change it, so it
 * is learnt. The caller does the locking.
 */
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/serial_core.h>
#include <linux/string.h>

#include "fifo.h"

/* No timeout is longer than this, however short the characters are. */
#define IDLE_CHARS_MAX	4

/* A UART takes a byte in the middle of its first stop bit, and counts from there. */
#define MARGIN_BITS	2

/* The tty core splits a batch now and then, and a late worker joins two. */
#define RUN_MIN		3U

/* @port_type is a PORT_* of a UART that interrupts. Both of these do so when half full. */
void rtu_fifo_identify(struct rtu_fifo *fifo, int port_type, int fifo_size)
{
	if (port_type == PORT_16550A)
		fifo->idle_bits = 44;
	else if (port_type == PORT_AMBA)
		fifo->idle_bits = 32;
	fifo->trigger_max = fifo_size == 32 ? 16 : 8;
}

/* Whether a batch can be short for another reason: a dropped byte, or a modem interrupt. */
static bool cut_short(const struct ktermios *termios)
{
	return termios->c_iflag & IGNBRK ||
	       (termios->c_iflag & INPCK && termios->c_iflag & IGNPAR) ||
	       termios->c_cflag & CRTSCTS || !(termios->c_cflag & CLOCAL);
}

void rtu_fifo_configure(struct rtu_fifo *fifo, const struct ktermios *termios, u64 char_ns)
{
	unsigned int char_bits = tty_get_frame_size(termios->c_cflag);
	unsigned int bits = min(fifo->idle_bits, IDLE_CHARS_MAX * char_bits);
	u64 idle_ns = 0;

	if (bits && !cut_short(termios))
		idle_ns = div_u64((bits - MARGIN_BITS) * char_ns, char_bits);

	/* What came at the wrong speed has taught us nothing. */
	if (idle_ns != fifo->idle_ns)
		*fifo = (struct rtu_fifo) {
			.idle_bits = fifo->idle_bits,
			.trigger_max = fifo->trigger_max,
			.idle_ns = idle_ns,
		};
}

/* The level only ever falls: one that is too low costs time, but one too high costs t3.5. */
static void learn(struct rtu_fifo *fifo, unsigned int size)
{
	fifo->run = size == fifo->size ? min(fifo->run + 1, RUN_MIN) : 1;
	fifo->size = size;
	if (fifo->run == RUN_MIN)
		fifo->trigger = min(size, fifo->trigger ?: fifo->trigger_max);
}

/* @framer has just taken a batch of @count bytes, @interval_ns after the one before. */
void rtu_fifo_note(struct rtu_fifo *fifo, const struct rtu_framer *framer, const u8 *flags,
		   size_t count, u64 interval_ns)
{
	unsigned int pending = rtu_window_len(&framer->window);
	u64 wire_ns = count * framer->timing.char_ns;

	fifo->silence_ns = 0;
	if (!fifo->idle_ns)
		return;
	if (pending >= RTU_FRAME_MIN)
		learn(fifo, count);

	/* An error interrupts at once, and the second half of a split batch has no interval. */
	if (!pending && count < fifo->trigger && interval_ns > wire_ns &&
	    !(flags && memchr_inv(flags, 0, count)))
		fifo->silence_ns = min(fifo->idle_ns, interval_ns - wire_ns);
}
