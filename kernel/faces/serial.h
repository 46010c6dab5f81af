/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_SERIAL_H
#define _RTU_SERIAL_H

#include <linux/serial.h>

#include "../link/link.h"

/**
 * struct rtu_serial - what one open of /dev/ttyRTUN has been told to be
 * @link: the link, whose lock covers the rest
 * @termios: its termios; only VMIN and VTIME have any effect
 * @rs485: its RS-485 settings
 * @modem: its TIOCM_* lines
 * @exclusive: TIOCEXCL was set
 */
struct rtu_serial {
	struct rtu_link *link;
	struct ktermios termios;
	struct serial_rs485 rs485;
	unsigned int modem;
	bool exclusive;
};

void rtu_serial_init_locked(struct rtu_serial *serial, struct rtu_link *link);
void rtu_serial_describe_locked(const struct rtu_serial *serial, struct rtu_user *user);
int rtu_serial_ioctl(struct rtu_serial *serial, unsigned int cmd, void __user *arg);

#endif /* _RTU_SERIAL_H */
