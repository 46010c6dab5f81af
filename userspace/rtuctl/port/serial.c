// SPDX-License-Identifier: GPL-2.0
/*
 * Setting up a tty, and putting it back as it was.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "port/nodes.h"
#include "port/serial.h"

#define PARITY_FLAGS	(PARENB | PARODD | CMSPAR)
#define RTS_FLAGS	(SER_RS485_RTS_ON_SEND | SER_RS485_RTS_AFTER_SEND)

int serial_open(struct serial *serial, const char *path)
{
	int error;

	memset(serial, 0, sizeof(*serial));
	/* O_NONBLOCK, or the open would wait for a carrier. */
	serial->fd = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
	if (serial->fd < 0)
		return -1;
	if (!ioctl(serial->fd, TIOCGETD, &serial->old_ldisc) &&
	    !ioctl(serial->fd, TCGETS2, &serial->old_termios))
		return 0;
	error = errno;
	close(serial->fd);
	errno = error;
	return -1;
}

int serial_open_attached(struct serial *serial, const char *path, const struct rtu_info *info)
{
	char tty[PATH_MAX];

	return tty_path(path, info, tty) ? -1 : serial_open(serial, tty);
}

/* Programs that use plain termios can read back only these. */
static tcflag_t baud_flag(uint32_t baud)
{
	static const tcflag_t rates[][2] = {
		{ 300, B300 }, { 600, B600 }, { 1200, B1200 }, { 2400, B2400 }, { 4800, B4800 },
		{ 9600, B9600 }, { 19200, B19200 }, { 38400, B38400 }, { 57600, B57600 },
		{ 115200, B115200 }, { 230400, B230400 }, { 460800, B460800 }, { 921600, B921600 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(rates); i++)
		if (rates[i][0] == baud)
			return rates[i][1];
	return BOTHER;
}

static void put_line(struct termios2 *termios, const struct line *line)
{
	if (!(line->keep & KEEP_BAUD)) {
		termios->c_cflag &= ~(CBAUD | CIBAUD);
		termios->c_cflag |= baud_flag(line->baud);
		termios->c_ispeed = line->baud;
		termios->c_ospeed = line->baud;
	}
	if (!(line->keep & KEEP_PARITY)) {
		termios->c_cflag &= ~PARITY_FLAGS;
		termios->c_cflag |= (line->parity != PARITY_NONE ? PARENB : 0) |
				    (line->parity == PARITY_ODD ? PARODD : 0);
	}
	if (!(line->keep & KEEP_STOP_BITS))
		termios->c_cflag = (termios->c_cflag & ~CSTOPB) |
				   (line->stop_bits == 2 ? CSTOPB : 0);
	termios->c_cflag = (termios->c_cflag & ~CSIZE) | CS8;
	/* INPCK makes the driver flag damaged bytes. */
	termios->c_iflag = (termios->c_iflag & ~IGNPAR) | INPCK;
}

int serial_change_line(struct serial *serial, const struct line *line)
{
	struct termios2 termios = serial->old_termios;

	put_line(&termios, line);
	return ioctl(serial->fd, TCSETS2, &termios);
}

int serial_set_line(struct serial *serial, const struct line *line)
{
	struct termios2 termios = serial->old_termios;

	termios.c_iflag = 0;
	termios.c_oflag = 0;
	termios.c_lflag = 0;
	termios.c_cflag &= HUPCL | CBAUD | PARITY_FLAGS | CSTOPB;
	termios.c_cflag |= CREAD | CLOCAL;
	termios.c_cc[VMIN] = 1;
	termios.c_cc[VTIME] = 0;
	put_line(&termios, line);
	return ioctl(serial->fd, TCSETS2, &termios);
}

struct line serial_old_line(const struct serial *serial)
{
	tcflag_t flags = serial->old_termios.c_cflag;

	return (struct line){
		.baud = serial->old_termios.c_ospeed,
		.parity = !(flags & PARENB) ? PARITY_NONE :
			  flags & PARODD ? PARITY_ODD : PARITY_EVEN,
		.stop_bits = flags & CSTOPB ? 2 : 1,
	};
}

/* Termination and the like are the board's business, and so is whatever was not given. */
static struct serial_rs485 rs485_on(struct serial_rs485 rs485, const struct line *line)
{
	rs485.flags |= SER_RS485_ENABLED;
	if (!(line->keep & KEEP_RTS) || !(rs485.flags & RTS_FLAGS) ||
	    (rs485.flags & RTS_FLAGS) == RTS_FLAGS) {
		rs485.flags &= ~RTS_FLAGS;
		rs485.flags |= line->rs485_rts == RTS_HIGH ? SER_RS485_RTS_ON_SEND :
							     SER_RS485_RTS_AFTER_SEND;
	}
	if (!(line->keep & KEEP_BEFORE))
		rs485.delay_rts_before_send = line->rs485_before_ms;
	if (!(line->keep & KEEP_AFTER))
		rs485.delay_rts_after_send = line->rs485_after_ms;
	return rs485;
}

#define NO_RS485	"lacks this RS-485 mode; most USB adapters need none"

/* A driver drops what it cannot do, and says so only in what it hands back. */
static int check_rs485(const struct serial_rs485 *wanted, const struct serial_rs485 *got,
		       struct why *why)
{
	const char *level = got->flags & SER_RS485_RTS_ON_SEND ? "high" : "low";

	if (!(got->flags & SER_RS485_ENABLED))
		return refuse(why, NO_RS485);
	if ((wanted->flags ^ got->flags) & SER_RS485_RTS_ON_SEND)
		return refuse(why,
			      "can only send with RTS %s; give rs485_rts=%s, if the transceiver is wired for that",
			      level, level);
	if (wanted->delay_rts_before_send != got->delay_rts_before_send)
		return refuse(why, "lacks this delay before sending; give rs485_before_ms=%u",
			      got->delay_rts_before_send);
	if (wanted->delay_rts_after_send != got->delay_rts_after_send)
		return refuse(why, "lacks this delay after sending; give rs485_after_ms=%u",
			      got->delay_rts_after_send);
	return 0;
}

int serial_set_rs485(struct serial *serial, const struct line *line, struct why *why)
{
	struct serial_rs485 wanted = { 0 }, got;
	bool on = line->rs485 == RS485_ON;

	if (line->rs485 == RS485_KEEP)
		return 0;
	if (ioctl(serial->fd, TIOCGRS485, &serial->old_rs485))
		return on ? refuse(why, NO_RS485) : 0;
	if (!on && !(serial->old_rs485.flags & SER_RS485_ENABLED))
		return 0;
	if (on)
		wanted = rs485_on(serial->old_rs485, line);
	got = wanted;
	if (ioctl(serial->fd, TIOCSRS485, &got)) {
		/* sc16is7xx refuses this delay, where other drivers drop it. */
		if (errno == EINVAL && wanted.delay_rts_after_send)
			return refuse(why, "refuses this RS-485 mode; try rs485_after_ms=0");
		return refuse(why, NO_RS485);
	}
	serial->rs485_changed = true;
	return on ? check_rs485(&wanted, &got, why) : 0;
}

static int ldisc_number(void)
{
	FILE *file = fopen("/proc/tty/ldiscs", "re");
	int number = RTU_LDISC;
	char line[80];

	if (!file)
		return number;
	while (fgets(line, sizeof(line), file))
		if (!strncmp(line, "n_rtu ", 6))
			number = (int)strtol(line + 6, NULL, 10);
	fclose(file);
	return number;
}

int serial_attach(struct serial *serial)
{
	int number = ldisc_number();

	if (ioctl(serial->fd, TIOCSETD, &number)) {
		if (errno != EINVAL)
			return -1;
		/* That try may have loaded the module, with another number as its option. */
		number = ldisc_number();
		if (ioctl(serial->fd, TIOCSETD, &number))
			return -1;
	}
	serial->attached = true;
	return 0;
}

/* After a hang-up each of these fails, and there is nothing left to restore. */
void serial_restore_and_close(struct serial *serial)
{
	/* N_TTY would send back what arrives before the close. */
	if (serial->listen_only)
		serial->old_termios.c_lflag &= ~(ECHO | ECHONL);
	if (serial->attached)
		ioctl(serial->fd, TIOCSETD, &serial->old_ldisc);
	if (serial->rs485_changed)
		ioctl(serial->fd, TIOCSRS485, &serial->old_rs485);
	ioctl(serial->fd, TCSETS2, &serial->old_termios);
	close(serial->fd);
}
