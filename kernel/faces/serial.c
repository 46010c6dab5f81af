// SPDX-License-Identifier: GPL-2.0
/*
 * What lets a shared node pass for a serial port: settings that read back as they
 * were set, and are the open's own.
 */
#include <linux/compat.h>
#include <linux/termios.h>
#include <linux/uaccess.h>

#include "serial.h"

/* The far end is always there. */
#define MODEM_INPUTS	(TIOCM_CTS | TIOCM_DSR | TIOCM_CAR)
#define MODEM_OUTPUTS	(TIOCM_DTR | TIOCM_RTS)

/* What divides into every usual speed. */
#define BAUD_BASE	24000000

/* The kernel's own conversions of termios are not for modules. */
#define COPY_TERMIOS(_to, _from) do {						\
	typeof(_to) to = (_to);							\
	typeof(_from) from = (_from);						\
										\
	to->c_iflag = from->c_iflag;						\
	to->c_oflag = from->c_oflag;						\
	to->c_cflag = from->c_cflag;						\
	to->c_lflag = from->c_lflag;						\
	memcpy(to->c_cc, from->c_cc, min(sizeof(to->c_cc), sizeof(from->c_cc)));	\
} while (0)

/* Every structure that an ioctl below passes. */
union argument {
	struct termios termios;
#ifdef TCGETS2
	struct termios2 termios2;
#endif
	struct serial_rs485 rs485;
	struct serial_struct serial;
	struct serial_icounter_struct icount;
	struct winsize winsize;
	unsigned int number;
};

/* It starts out raw, with the port's speed and framing. */
void rtu_serial_init_locked(struct rtu_serial *serial, struct rtu_link *link)
{
	lockdep_assert_held(&link->lock);
	serial->port = link->info.index;
	serial->modem = MODEM_OUTPUTS;
	serial->termios.c_cflag = link->termios.home.c_cflag | CREAD | CLOCAL;
	serial->termios.c_cc[VMIN] = 1;
	serial->termios.c_ispeed = link->info.baud;
	serial->termios.c_ospeed = link->info.baud;
}

/* The line that the program has set, with the 8 bits that RTU needs. Without one, no speed. */
struct rtu_line rtu_serial_line(const struct rtu_serial *serial)
{
	struct rtu_line line = rtu_line_of(&serial->termios);

	line.format |= CS8;
	if (!serial->set)
		line.baud = 0;
	return line;
}

void rtu_serial_describe(const struct rtu_serial *serial, struct rtu_user *user)
{
	tcflag_t cflag = serial->termios.c_cflag;

	user->baud = serial->termios.c_ospeed;
	user->data_bits = tty_get_char_size(cflag);
	user->parity = rtu_parity_letter(cflag);
	user->stop_bits = cflag & CSTOPB ? 2 : 1;
}

/* How many bytes @cmd reads from the caller. */
static size_t size_in(unsigned int cmd)
{
	switch (cmd) {
	case TCSETS:
	case TCSETSW:
	case TCSETSF:
		return sizeof(struct termios);
#ifdef TCGETS2
	case TCSETS2:
	case TCSETSW2:
	case TCSETSF2:
		return sizeof(struct termios2);
#endif
	case TIOCSRS485:
		return sizeof(struct serial_rs485);
	case TIOCMSET:
	case TIOCMBIS:
	case TIOCMBIC:
		return sizeof(unsigned int);
	default:
		return 0;
	}
}

static int termios_ioctl(struct rtu_serial *serial, unsigned int cmd, union argument *a)
{
	struct ktermios *termios = &serial->termios;

	switch (cmd) {
	case TCGETS:
		COPY_TERMIOS(&a->termios, termios);
		return sizeof(a->termios);
	case TCSETS:
	case TCSETSW:
	case TCSETSF:
		COPY_TERMIOS(termios, &a->termios);
		break;
#ifdef TCGETS2
	case TCGETS2:
		COPY_TERMIOS(&a->termios2, termios);
		a->termios2.c_ispeed = termios->c_ispeed;
		a->termios2.c_ospeed = termios->c_ospeed;
		return sizeof(a->termios2);
	case TCSETS2:
	case TCSETSW2:
	case TCSETSF2:
		COPY_TERMIOS(termios, &a->termios2);
		termios->c_ospeed = a->termios2.c_ospeed;
		break;
#endif
	default:
		return -ENOTTY;
	}
	termios->c_ospeed = tty_termios_baud_rate(termios);
	termios->c_ispeed = termios->c_ospeed;
	serial->set = true;
	return 0;
}

/* Returns how many bytes of @a go back to the caller, or an error. */
static int apply(struct rtu_serial *serial, unsigned int cmd, union argument *a)
{
	switch (cmd) {
	case TIOCMSET:
		serial->modem = 0;
		fallthrough;
	case TIOCMBIS:
		serial->modem |= a->number & MODEM_OUTPUTS;
		return 0;
	case TIOCMBIC:
		serial->modem &= ~a->number;
		return 0;
	case TIOCMGET:
		a->number = serial->modem | MODEM_INPUTS;
		return sizeof(a->number);
	case TIOCEXCL:
	case TIOCNXCL:
		serial->exclusive = cmd == TIOCEXCL;
		return 0;
	case TIOCGEXCL:
		a->number = serial->exclusive;
		return sizeof(a->number);
	case TIOCGETD:
		a->number = N_TTY;
		return sizeof(a->number);
	case TIOCSRS485:
		serial->rs485 = a->rs485;
		fallthrough;
	case TIOCGRS485:
		a->rs485 = serial->rs485;
		return sizeof(a->rs485);
	case TIOCGSERIAL:
		a->serial.type = PORT_16550A;
		a->serial.line = serial->port;
		a->serial.baud_base = BAUD_BASE;
		/* The layouts differ from the first pointer on, and all is zero by then. */
		return in_compat_syscall() ? offsetofend(struct serial_struct, closing_wait2) +
					     4 * sizeof(u32) : sizeof(a->serial);
	case TIOCGICOUNT:
		return sizeof(a->icount);
	case TIOCGWINSZ:
		return sizeof(a->winsize);
	case TIOCSSERIAL:
	case TIOCSWINSZ:
	case TIOCSBRK:
	case TIOCCBRK:
	case TCXONC:
		return 0;
	default:
		return termios_ioctl(serial, cmd, a);
	}
}

/* The lock of the open's @inbox covers @serial. */
int rtu_serial_ioctl(struct rtu_serial *serial, struct rtu_inbox *inbox, unsigned int cmd,
		     void __user *arg)
{
	union argument a;
	int size;

	memset(&a, 0, sizeof(a));
	if (copy_from_user(&a, arg, size_in(cmd)))
		return -EFAULT;

	rtu_inbox_lock(inbox);
	size = apply(serial, cmd, &a);
	rtu_inbox_unlock(inbox);

	if (size <= 0)
		return size;
	return copy_to_user(arg, &a, min_t(size_t, size, sizeof(a))) ? -EFAULT : 0;
}
