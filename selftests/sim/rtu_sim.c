// SPDX-License-Identifier: GPL-2.0
/*
 * Simulated serial ports on shared buses, for what ptys cannot do: bytes that
 * take time, receive FIFOs, error flags, echo, collisions, breaks, RS-485 mode
 * and stalled drivers.
 */
#include <linux/delay.h>
#include <linux/module.h>
#include <linux/sched/signal.h>
#include <linux/serial.h>
#include <linux/slab.h>
#include <linux/tty.h>
#include <linux/tty_flip.h>
#include <linux/uaccess.h>

#include "rtu_sim.h"

/* How many bytes the hardware holds, which the driver no longer counts. */
#define TX_FIFO		16

/* As in the serial core. */
#define RTS_DELAY_MAX_MS	100U

struct sim_port {
	struct tty_port port;
	struct list_head node;
	struct sim_config config;
	struct sim_stats stats;
	u64 bit_ns, char_ns;
	struct hrtimer tx_timer, rx_timer;
	u64 byte_end_ns, heard_ns;
	struct serial_rs485 rs485;
	bool open, sending, raising_rts, breaking, stopped, shutting_down, low_latency;
	struct sim_batch held;
	wait_queue_head_t sent_wait;
	DECLARE_KFIFO(tx, u8, 4096);
};

static struct tty_driver *driver;
static struct sim_port *ports;
static LIST_HEAD(open_ports);
static DEFINE_SPINLOCK(lock);	/* covers every port */

static struct sim_port *sim_of(struct tty_struct *tty)
{
	return &ports[tty->index];
}

static void push(struct sim_port *sim)
{
	struct sim_batch *held = &sim->held;
	u8 shared = TTY_NORMAL;
	unsigned int i;

	if (!held->len)
		return;
	for (i = 0; sim->config.packet_flags && i < held->len; i++)
		if (held->flags[i] == TTY_FRAME || held->flags[i] == TTY_PARITY)
			shared = held->flags[i];
	for (i = 0; i < held->len; i++)
		tty_insert_flip_char(&sim->port, held->bytes[i], shared ?: held->flags[i]);
	held->len = 0;
	sim->stats.pushed_ns = ktime_get_ns();
	tty_flip_buffer_push(&sim->port);
}

static void hold(struct sim_port *sim, u8 byte, u8 flag)
{
	struct sim_batch *held = &sim->held;

	if (held->len == sizeof(held->bytes))
		push(sim);
	held->bytes[held->len] = byte;
	held->flags[held->len++] = flag;
}

static enum hrtimer_restart rx_timeout(struct hrtimer *timer)
{
	spin_lock_irq(&lock);
	push(container_of(timer, struct sim_port, rx_timer));
	spin_unlock_irq(&lock);
	return HRTIMER_NORESTART;
}

static void receive(struct sim_port *sim, u8 byte, u8 flag, u64 now_ns)
{
	u64 period_ns = (sim->low_latency ? sim->config.low_latency_us : sim->config.period_us) *
			NSEC_PER_USEC;
	u64 due_ns = now_ns + sim->config.idle_bits * sim->bit_ns;

	hold(sim, byte, flag);
	if (sim->held.len >= sim->config.trigger) {
		hrtimer_try_to_cancel(&sim->rx_timer);
		push(sim);
		return;
	}
	if (period_ns)
		due_ns = (div64_u64(now_ns, period_ns) + 1) * period_ns;
	hrtimer_start(&sim->rx_timer, due_ns, HRTIMER_MODE_ABS_SOFT);
}

static bool share_bus(const struct sim_port *a, const struct sim_port *b)
{
	return a != b && a->config.bus && a->config.bus == b->config.bus;
}

static void spread(struct sim_port *sim, u8 byte, u8 flag, u64 now_ns)
{
	struct sim_port *other;

	list_for_each_entry(other, &open_ports, node) {
		if (other != sim && !share_bus(sim, other))
			continue;
		other->heard_ns = now_ns;
		if (other->bit_ns != sim->bit_ns && flag != TTY_BREAK)
			receive(other, byte ^ 0x33, TTY_FRAME, now_ns);
		else if (other != sim || sim->config.echo)
			receive(other, byte, flag, now_ns);
	}
}

static bool collides(const struct sim_port *sim, u64 now_ns)
{
	struct sim_port *other;

	list_for_each_entry(other, &open_ports, node)
		if (share_bus(sim, other) &&
		    (other->breaking || (other->sending && other->stats.start_ns < now_ns)))
			return true;
	return sim->breaking;
}

static void put_on_wire(struct sim_port *sim, u8 byte)
{
	u64 now_ns = sim->byte_end_ns;
	u8 flag = TTY_NORMAL;

	if (collides(sim, now_ns)) {
		sim->stats.collisions++;
		byte ^= 0x55;
	}
	if (sim->config.bad_bytes) {
		sim->config.bad_bytes--;
		flag = TTY_FRAME;
	}
	spread(sim, byte, flag, now_ns);
	sim->stats.sent++;
	sim->stats.end_ns = now_ns;
}

static void next_byte(struct sim_port *sim)
{
	sim->byte_end_ns += sim->char_ns;
	hrtimer_start(&sim->tx_timer, sim->byte_end_ns, HRTIMER_MODE_ABS_SOFT);
}

static bool can_send(struct sim_port *sim)
{
	return !sim->config.stuck && !sim->config.jammed && !sim->stopped &&
	       !kfifo_is_empty(&sim->tx);
}

/* Runs at the end of each byte, and at the end of RS-485 mode's delay. */
static enum hrtimer_restart byte_sent(struct hrtimer *timer)
{
	struct sim_port *sim = container_of(timer, struct sim_port, tx_timer);
	bool drained;
	u8 byte;

	spin_lock_irq(&lock);
	if (!sim->raising_rts && kfifo_get(&sim->tx, &byte))
		put_on_wire(sim, byte);
	drained = sim->raising_rts || kfifo_len(&sim->tx) == TX_FIFO;
	sim->raising_rts = false;
	sim->sending = can_send(sim);
	if (sim->sending)
		next_byte(sim);
	else
		wake_up(&sim->sent_wait);
	spin_unlock_irq(&lock);

	if (drained)
		tty_port_tty_wakeup(&sim->port);
	return HRTIMER_NORESTART;
}

static void start_sending(struct sim_port *sim)
{
	u32 rts_ms = sim->rs485.flags & SER_RS485_ENABLED ? sim->rs485.delay_rts_before_send : 0;

	if (sim->sending || !can_send(sim))
		return;
	sim->sending = true;
	sim->raising_rts = rts_ms;
	sim->byte_end_ns = ktime_get_ns() + sim->config.delay_us * NSEC_PER_USEC +
			   rts_ms * NSEC_PER_MSEC;
	sim->stats.start_ns = sim->byte_end_ns;
	sim->stats.silence_ns = sim->byte_end_ns - sim->heard_ns;
	sim->stats.bursts++;
	if (sim->raising_rts)
		hrtimer_start(&sim->tx_timer, sim->byte_end_ns, HRTIMER_MODE_ABS_SOFT);
	else
		next_byte(sim);
}

static unsigned int room(struct sim_port *sim)
{
	unsigned int size = sim->config.room ?: kfifo_size(&sim->tx);

	return sim->config.refuse || !sim->open ? 0 : size - min(size, kfifo_len(&sim->tx));
}

static compat_written_t sim_write(struct tty_struct *tty, const u8 *buf, compat_count_t count)
{
	struct sim_port *sim = sim_of(tty);

	spin_lock_irq(&lock);
	WARN_ON_ONCE(sim->shutting_down);
	count = kfifo_in(&sim->tx, buf, min_t(size_t, count, room(sim)));
	sim->stats.writes += count > 0;
	start_sending(sim);
	spin_unlock_irq(&lock);
	return count;
}

static compat_room_t sim_write_room(struct tty_struct *tty)
{
	unsigned int count;

	spin_lock_irq(&lock);
	count = room(sim_of(tty));
	spin_unlock_irq(&lock);
	return count;
}

static unsigned int unsent(struct sim_port *sim, unsigned int in_hardware)
{
	unsigned int count;

	spin_lock_irq(&lock);
	count = kfifo_len(&sim->tx);
	if ((sim->sending && !sim->raising_rts) || sim->config.jammed)
		count -= min(count, in_hardware);
	spin_unlock_irq(&lock);
	return count;
}

static compat_room_t sim_chars_in_buffer(struct tty_struct *tty)
{
	return unsent(sim_of(tty), TX_FIFO);
}

static void sim_wait_until_sent(struct tty_struct *tty, int timeout)
{
	struct sim_port *sim = sim_of(tty);

	wait_event_interruptible_timeout(sim->sent_wait, !unsent(sim, 0),
					 timeout ?: MAX_SCHEDULE_TIMEOUT);
}

/* The tty core stops and starts a port with interrupts off. */
static void set_stopped(struct sim_port *sim, bool stopped)
{
	unsigned long flags;

	spin_lock_irqsave(&lock, flags);
	sim->stopped = stopped;
	start_sending(sim);
	spin_unlock_irqrestore(&lock, flags);
}

static void sim_stop(struct tty_struct *tty)
{
	set_stopped(sim_of(tty), true);
}

static void sim_start(struct tty_struct *tty)
{
	set_stopped(sim_of(tty), false);
}

/* Receivers see a break as one 00. Whatever is sent meanwhile collides with it. */
static int sim_break_ctl(struct tty_struct *tty, int state)
{
	struct sim_port *sim = sim_of(tty);

	spin_lock_irq(&lock);
	if (state && !sim->breaking && sim->open) {
		sim->stats.breaks++;
		spread(sim, 0, TTY_BREAK, ktime_get_ns());
	}
	sim->breaking = state;
	sim->stats.break_calls++;
	sim->stats.breaking = sim->breaking;
	spin_unlock_irq(&lock);
	return 0;
}

static void sim_flush_buffer(struct tty_struct *tty)
{
	spin_lock_irq(&lock);
	kfifo_reset(&sim_of(tty)->tx);
	spin_unlock_irq(&lock);
	wake_up(&sim_of(tty)->sent_wait);
	tty_wakeup(tty);
}

static void sim_set_termios(struct tty_struct *tty, compat_old_termios_t *old)
{
	struct sim_port *sim = sim_of(tty);
	unsigned int baud = tty_get_baud_rate(tty) ?: 9600;
	unsigned int bits = tty_get_frame_size(tty->termios.c_cflag);

	spin_lock_irq(&lock);
	sim->stats.line_changes++;
	sim->bit_ns = div_u64(NSEC_PER_SEC, baud);
	sim->char_ns = div_u64((u64)bits * NSEC_PER_SEC, baud);
	spin_unlock_irq(&lock);
}

static int sim_get_serial(struct tty_struct *tty, struct serial_struct *serial)
{
	struct sim_port *sim = sim_of(tty);

	spin_lock_irq(&lock);
	serial->type = sim->config.type;
	serial->xmit_fifo_size = sim->config.trigger < 16 ? 16 : 32;
	serial->irq = !!sim->config.type;
	serial->flags = sim->low_latency ? ASYNC_LOW_LATENCY : 0;
	spin_unlock_irq(&lock);
	return 0;
}

static int sim_set_serial(struct tty_struct *tty, struct serial_struct *serial)
{
	struct sim_port *sim = sim_of(tty);

	spin_lock_irq(&lock);
	WARN_ON_ONCE(!sim->open || sim->shutting_down);
	sim->low_latency = sim->config.low_latency_us && serial->flags & ASYNC_LOW_LATENCY;
	spin_unlock_irq(&lock);
	return 0;
}

static int rs485_ioctl(struct sim_port *sim, bool set, void __user *user)
{
	struct serial_rs485 rs485;

	if (set && copy_from_user(&rs485, user, sizeof(rs485)))
		return -EFAULT;
	spin_lock_irq(&lock);
	if (set) {
		sim->rs485 = (struct serial_rs485) {
			.flags = rs485.flags,
			.delay_rts_before_send = min(rs485.delay_rts_before_send, RTS_DELAY_MAX_MS),
		};
	}
	rs485 = sim->rs485;
	spin_unlock_irq(&lock);
	return copy_to_user(user, &rs485, sizeof(rs485)) ? -EFAULT : 0;
}

static int sim_ioctl(struct tty_struct *tty, unsigned int cmd, unsigned long arg)
{
	struct sim_port *sim = sim_of(tty);
	void __user *user = (void __user *)arg;
	union {
		struct sim_config config;
		struct sim_stats stats;
		struct sim_batch batch;
	} u;
	unsigned int i;

	if (cmd == TIOCSRS485 || cmd == TIOCGRS485)
		return rs485_ioctl(sim, cmd == TIOCSRS485, user);
	if (cmd != SIM_CONFIGURE && cmd != SIM_STATS && cmd != SIM_INJECT)
		return -ENOIOCTLCMD;
	if (cmd != SIM_STATS && copy_from_user(&u, user, _IOC_SIZE(cmd)))
		return -EFAULT;

	spin_lock_irq(&lock);
	if (cmd == SIM_CONFIGURE) {
		sim->config = u.config;
		start_sending(sim);
	} else if (cmd == SIM_STATS) {
		u.stats = sim->stats;
	} else {
		for (i = 0; i < min_t(size_t, u.batch.len, sizeof(u.batch.bytes)); i++)
			hold(sim, u.batch.bytes[i], u.batch.flags[i]);
		push(sim);
	}
	spin_unlock_irq(&lock);
	return cmd == SIM_STATS && copy_to_user(user, &u.stats, sizeof(u.stats)) ? -EFAULT : 0;
}

static int sim_activate(struct tty_port *port, struct tty_struct *tty)
{
	struct sim_port *sim = sim_of(tty);

	sim_set_termios(tty, NULL);
	spin_lock_irq(&lock);
	if (!sim->config.keep) {
		sim->config = (struct sim_config) {};
		sim->low_latency = false;
	}
	sim->stats = (struct sim_stats) {};
	sim->rs485 = (struct serial_rs485) {};
	sim->sending = false;
	sim->breaking = false;
	sim->stopped = false;
	sim->open = true;
	kfifo_reset(&sim->tx);
	list_add(&sim->node, &open_ports);
	spin_unlock_irq(&lock);
	return 0;
}

static void sim_shutdown(struct tty_port *port)
{
	struct sim_port *sim = container_of(port, struct sim_port, port);
	unsigned int delay_ms;

	spin_lock_irq(&lock);
	delay_ms = sim->config.shutdown_ms;
	sim->shutting_down = delay_ms;
	spin_unlock_irq(&lock);
	if (delay_ms)
		msleep(delay_ms);

	spin_lock_irq(&lock);
	sim->shutting_down = false;
	list_del(&sim->node);
	sim->open = false;
	kfifo_reset(&sim->tx);
	wake_up(&sim->sent_wait);
	push(sim);
	spin_unlock_irq(&lock);
	hrtimer_cancel(&sim->tx_timer);
	hrtimer_cancel(&sim->rx_timer);
}

static int sim_open(struct tty_struct *tty, struct file *file)
{
	return tty_port_open(tty->port, tty, file);
}

static void sim_close(struct tty_struct *tty, struct file *file)
{
	tty_port_close(tty->port, tty, file);
}

static void sim_hangup(struct tty_struct *tty)
{
	tty_port_hangup(tty->port);
}

static const struct tty_port_operations port_ops = {
	.activate	= sim_activate,
	.shutdown	= sim_shutdown,
};

static const struct tty_operations tty_ops = {
	.open		= sim_open,
	.close		= sim_close,
	.hangup		= sim_hangup,
	.write		= sim_write,
	.write_room	= sim_write_room,
	.chars_in_buffer = sim_chars_in_buffer,
	.wait_until_sent = sim_wait_until_sent,
	.flush_buffer	= sim_flush_buffer,
	.set_termios	= sim_set_termios,
	.stop		= sim_stop,
	.start		= sim_start,
	.break_ctl	= sim_break_ctl,
	.get_serial	= sim_get_serial,
	.set_serial	= sim_set_serial,
	.ioctl		= sim_ioctl,
};

static void free_ports(void)
{
	unsigned int i;

	for (i = 0; i < SIM_PORTS; i++)
		tty_port_destroy(&ports[i].port);
	tty_driver_kref_put(driver);
	kvfree(ports);
}

static int __init sim_init(void)
{
	unsigned int i;
	int err;

	ports = kvcalloc(SIM_PORTS, sizeof(*ports), GFP_KERNEL);
	if (!ports)
		return -ENOMEM;
	driver = tty_alloc_driver(SIM_PORTS, TTY_DRIVER_REAL_RAW | TTY_DRIVER_RESET_TERMIOS);
	if (IS_ERR(driver)) {
		kvfree(ports);
		return PTR_ERR(driver);
	}
	driver->name = "ttySIM";
	driver->type = TTY_DRIVER_TYPE_SERIAL;
	driver->init_termios = tty_std_termios;
	driver->init_termios.c_cflag |= CLOCAL;
	tty_set_operations(driver, &tty_ops);

	for (i = 0; i < SIM_PORTS; i++) {
		struct sim_port *sim = &ports[i];

		tty_port_init(&sim->port);
		sim->port.ops = &port_ops;
		INIT_KFIFO(sim->tx);
		init_waitqueue_head(&sim->sent_wait);
		hrtimer_setup(&sim->tx_timer, byte_sent, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_SOFT);
		hrtimer_setup(&sim->rx_timer, rx_timeout, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_SOFT);
		tty_port_link_device(&sim->port, driver, i);
	}
	err = tty_register_driver(driver);
	if (err)
		free_ports();
	return err;
}
module_init(sim_init);

static void __exit sim_exit(void)
{
	tty_unregister_driver(driver);
	free_ports();
}
module_exit(sim_exit);

MODULE_DESCRIPTION("Simulated serial ports for the tests of n_rtu");
MODULE_LICENSE("GPL");
