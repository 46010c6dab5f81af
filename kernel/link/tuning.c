// SPDX-License-Identifier: GPL-2.0
/*
 * Asks the driver for low latency while we are attached, as setserial would.
 * ftdi_sio then lowers its latency timer to 1 ms, and remembers the old value.
 */
#include <linux/serial.h>

#include "tty_core.h"
#include "tuning.h"

static bool get_serial(struct tty_struct *tty, struct serial_struct *serial)
{
	/* amiserial takes the tty's lock for this, which our callers hold. */
	if (IS_ENABLED(CONFIG_AMIGA_BUILTIN_SERIAL))
		return false;
	memset(serial, 0, sizeof(*serial));
	return tty->ops->get_serial && !tty_io_error(tty) && !tty->ops->get_serial(tty, serial);
}

/* Says whether it has changed the flag. UARTs keep it to no effect, and are left alone. */
static bool set_low_latency(struct tty_struct *tty, bool on)
{
	int wanted = on ? ASYNC_LOW_LATENCY : 0;
	struct serial_struct serial;

	if (!tty->ops->set_serial || !get_serial(tty, &serial) || serial.type != PORT_UNKNOWN ||
	    (serial.flags & ASYNC_LOW_LATENCY) == wanted)
		return false;
	serial.flags ^= ASYNC_LOW_LATENCY;
	/* Most drivers take any flag and keep none. */
	return !tty->ops->set_serial(tty, &serial) && get_serial(tty, &serial) &&
	       (serial.flags & ASYNC_LOW_LATENCY) == wanted;
}

/* Nobody else knows of @link yet. */
void rtu_tuning_init(struct rtu_tuning *tuning, struct rtu_link *link)
{
	struct serial_struct serial;

	tuning->link = link;
	mutex_init(&tuning->mutex);
	/* A UART that is polled has no timeout, nor has a USB adapter that only names one. */
	if (get_serial(link->tty, &serial) && serial.irq)
		rtu_fifo_identify(&link->fifo, serial.type, serial.xmit_fifo_size);
}

/* Tunes the driver or puts it back, as the settings say. A line that is down is put back. */
void rtu_tuning_update(struct rtu_tuning *tuning)
{
	struct rtu_link *link = tuning->link;
	bool on;

	mutex_lock(&tuning->mutex);
	spin_lock_bh(&link->lock);
	on = !rtu_link_down_locked(link) && !link->bus.framer.settings.untuned;
	spin_unlock_bh(&link->lock);

	if (on != tuning->low_latency) {
		/* After a hang-up the adapter may be gone, and its driver would complain. */
		bool changed = !rtu_tty_hanging_up(link->tty, NULL) &&
			       set_low_latency(link->tty, on);

		spin_lock_bh(&link->lock);
		tuning->low_latency = on && changed;
		spin_unlock_bh(&link->lock);
	}
	mutex_unlock(&tuning->mutex);
}
