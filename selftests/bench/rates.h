/* SPDX-License-Identifier: GPL-2.0 */
#ifndef BENCH_RATES_H
#define BENCH_RATES_H

/**
 * struct rates - the lowest figures in the table of poll rates
 * @uart: n_rtu's share of the wire's limit on a UART, through any face
 * @uart_zeros: likewise, when every register reads 0, so that all replies are equal
 * @usb: the share on a tuned USB adapter
 * @usb_gain: the tty's rate there at the highest speed, over N_TTY's on an untuned one
 * @n_tty_silence: the shortest silence before a request, in t3.5
 * @n_rtu_silence: likewise
 */
struct rates {
	double uart, uart_zeros, usb, usb_gain;
	double n_tty_silence, n_rtu_silence;
};

struct rates rates_measure(void);

#endif /* BENCH_RATES_H */
