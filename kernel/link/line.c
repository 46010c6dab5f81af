// SPDX-License-Identifier: GPL-2.0
/*
 * The tty's speed and framing. They are the port's own, as a program on the tty has set
 * them, or are lent to a client of a named node. No such program sees a loan, as its
 * calls first wait for the port's line to return.
 */
#include "link.h"
#include "tty_core.h"

#define FORMAT_CFLAG	(CSIZE | CSTOPB | PARENB | PARODD | CMSPAR)

/* What a loan changes. */
#define LENT_CFLAG	(FORMAT_CFLAG | CBAUD | CIBAUD | CREAD)
#define LENT_IFLAG	(INPCK | IGNPAR)

char rtu_parity_letter(tcflag_t cflag)
{
	if (!(cflag & PARENB))
		return 'N';
	if (cflag & CMSPAR)
		return cflag & PARODD ? 'M' : 'S';
	return cflag & PARODD ? 'O' : 'E';
}

static bool checks_errors(const struct ktermios *termios)
{
	return (termios->c_iflag & (INPCK | IGNPAR)) == INPCK;
}

struct rtu_line rtu_line_of(const struct ktermios *termios)
{
	tcflag_t format = termios->c_cflag & FORMAT_CFLAG;

	return (struct rtu_line) {
		.baud = termios->c_ospeed,
		.format = format & PARENB ? format : format & ~(PARODD | CMSPAR),
		.checked = checks_errors(termios),
	};
}

/* The errors that N_TTY would act on. If termios names none, it looks at no flag at all. */
unsigned int rtu_line_heeded_locked(struct rtu_link *link)
{
	const struct rtu_exchange *x = &link->bus.exchange;
	const struct ktermios *home = &link->termios.home;

	lockdep_assert_held(&link->lock);
	if (x->held_ns && x->line.baud)
		return x->line.checked ? RTU_ALL_ERRORS : 0;
	if (checks_errors(home))
		return RTU_ALL_ERRORS;
	if (!(home->c_iflag & IGNBRK) && home->c_iflag & (BRKINT | PARMRK))
		return BIT(TTY_BREAK) | BIT(TTY_OVERRUN);
	return 0;
}

/* Makes the timing that of the tty's termios, whose lock the caller holds. */
static void follow_driver_locked(struct rtu_link *link)
{
	struct rtu_framer *framer = &link->bus.framer;
	struct tty_struct *tty = link->tty;

	/* B0 drops DTR and leaves the speed alone; 9600 is what drivers fall back on. */
	link->termios.baud = tty_get_baud_rate(tty) ?: link->info.baud ?: 9600;
	link->termios.char_bits = tty_get_frame_size(tty->termios.c_cflag);
	rtu_link_configure_locked(link, &framer->settings);
	rtu_fifo_configure(&link->fifo, &tty->termios, framer->timing.char_ns);
}

/* The tty's termios, whose lock the caller holds, is the port's own from now on. */
void rtu_line_follow_termios(struct rtu_link *link)
{
	const struct ktermios *termios = &link->tty->termios;
	struct rtu_line line = rtu_line_of(termios);
	struct rtu_info *info = &link->info;

	spin_lock_bh(&link->lock);
	if (link->termios.changer != current) {
		follow_driver_locked(link);
		link->termios.home = *termios;
		link->tx.lag_known = false;
		info->baud = link->termios.baud;
		info->data_bits = tty_get_char_size(termios->c_cflag);
		info->char_bits = link->termios.char_bits;
		info->parity = rtu_parity_letter(termios->c_cflag);
		info->stop_bits = termios->c_cflag & CSTOPB ? 2 : 1;
		line.baud = tty_get_baud_rate(link->tty);
		rtu_bus_set_home_line(&link->bus, &line, ktime_get_ns());
		rtu_link_update_locked(link);
	}
	spin_unlock_bh(&link->lock);
}

/* The port's speed and framing are as intended. A report can name a later change as a fault. */
void rtu_line_mark_good_locked(struct rtu_link *link)
{
	struct rtu_info *info = &link->info;

	lockdep_assert_held(&link->lock);
	info->good_baud = info->baud;
	info->good_data_bits = info->data_bits;
	info->good_parity = info->parity;
	info->good_stop_bits = info->stop_bits;
}

/* Gives @termios this @line, or that of @home if it has no speed. */
static void put_line(struct ktermios *termios, const struct rtu_line *line,
		     const struct ktermios *home)
{
	termios->c_cflag &= ~LENT_CFLAG;
	termios->c_iflag &= ~LENT_IFLAG;
	if (line->baud) {
		termios->c_cflag |= line->format | CREAD;
		termios->c_iflag |= line->checked ? INPCK : 0;
		tty_termios_encode_baud_rate(termios, line->baud, line->baud);
	} else {
		termios->c_cflag |= home->c_cflag & LENT_CFLAG;
		termios->c_iflag |= home->c_iflag & LENT_IFLAG;
		termios->c_ispeed = home->c_ispeed;
		termios->c_ospeed = home->c_ospeed;
	}
}

/* Gives the driver the line that the bus wants. The caller is in a step, or the link is down. */
static void change(struct rtu_link *link, struct rtu_line line, bool tell_driver)
	__must_hold(&link->lock)
{
	struct ktermios home = link->termios.home, termios;
	struct tty_struct *tty = link->tty;

	link->termios.changer = current;
	spin_unlock_bh(&link->lock);

	down_write(&tty->termios_rwsem);
	termios = tty->termios;
	put_line(tell_driver ? &termios : &tty->termios, &line, &home);
	up_write(&tty->termios_rwsem);
	if (tell_driver)
		tty_set_termios(tty, &termios);

	down_read(&tty->termios_rwsem);
	spin_lock_bh(&link->lock);
	follow_driver_locked(link);
	spin_unlock_bh(&link->lock);
	up_read(&tty->termios_rwsem);

	spin_lock_bh(&link->lock);
	link->termios.changer = NULL;
	rtu_bus_line_changed(&link->bus, &line, ktime_get_ns());
}

/* For a step, once our last frame has left the wire. */
void rtu_line_change_locked(struct rtu_link *link)
{
	lockdep_assert_held(&link->lock);
	change(link, rtu_bus_wanted_line(&link->bus), true);
}

/* Brings back the port's line on a link that is down and vacated. */
void rtu_line_restore(struct rtu_link *link)
{
	/* After a hang-up the adapter may be gone, but its termios is kept for the next open. */
	bool driver_is_up = !rtu_tty_hanging_up(link->tty, NULL) && !tty_io_error(link->tty);

	spin_lock_bh(&link->lock);
	if (rtu_bus_is_lent(&link->bus))
		change(link, (struct rtu_line) {}, driver_is_up);
	spin_unlock_bh(&link->lock);
}

static void add_recalls(struct rtu_link *link, int count)
{
	spin_lock_bh(&link->lock);
	rtu_bus_recall_line(&link->bus, count, ktime_get_ns());
	rtu_link_update_locked(link);
	spin_unlock_bh(&link->lock);
}

static bool is_home(struct rtu_link *link)
{
	bool home;

	spin_lock_bh(&link->lock);
	home = !rtu_bus_is_lent(&link->bus) && !link->termios.changer;
	spin_unlock_bh(&link->lock);
	return home;
}

/* For a call on the tty that gets or sets termios: waits for the port's line, and keeps it. */
int rtu_line_recall(struct rtu_link *link)
{
	struct tty_struct *tty = link->tty;

	add_recalls(link, 1);
	wait_event_interruptible(tty->write_wait, is_home(link) || rtu_tty_leaving(tty, NULL) ||
				 tty_io_error(tty));
	if (is_home(link))
		return 0;
	rtu_line_release(link);
	/* On N_TTY these calls never wait, so no program expects EINTR of them. */
	return signal_pending(current) ? -ERESTARTNOINTR : -EIO;
}

void rtu_line_release(struct rtu_link *link)
{
	add_recalls(link, -1);
}
