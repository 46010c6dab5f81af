/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_SERIAL_H
#define _RTU_SERIAL_H

#include <linux/serial.h>

#include "inbox.h"

/**
 * struct rtu_serial - what one open of a shared node has been told to be
 * @termios: its termios; only VMIN, VTIME and on a named node the line have any effect
 * @set: the program has set that
 * @port: the number of the port that it was opened on
 * @rs485: its RS-485 settings
 * @modem: its TIOCM_* lines
 * @exclusive: TIOCEXCL was set
 */
struct rtu_serial {
	struct ktermios termios;
	bool set;
	unsigned int port;
	struct serial_rs485 rs485;
	unsigned int modem;
	bool exclusive;
};

void rtu_serial_init_locked(struct rtu_serial *serial, struct rtu_link *link);
struct rtu_line rtu_serial_line(const struct rtu_serial *serial);
void rtu_serial_describe(const struct rtu_serial *serial, struct rtu_user *user);
int rtu_serial_ioctl(struct rtu_serial *serial, struct rtu_inbox *inbox, unsigned int cmd,
		     void __user *arg);

#endif /* _RTU_SERIAL_H */
