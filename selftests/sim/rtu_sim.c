// SPDX-License-Identifier: GPL-2.0
/*
 * Simulated serial ports on shared buses, for what ptys cannot do: bytes that
 * take time, receive FIFOs, error flags, echo, collisions and stalled drivers.
 */
#include <linux/delay.h>
#include <linux/module.h>
#include <linux/sched/signal.h>
#include <linux/slab.h>
#include <linux/tty.h>
#include <linux/tty_flip.h>
#include <linux/uaccess.h>

#include "compat.h"
#include "rtu_sim.h"

/* How many bytes the hardware holds, which the driver no longer counts. */
#define TX_FIFO		16

struct sim_port {
	struct tty_port port;
	struct list_head node;
	struct sim_config config;
	struct sim_stats stats;
	u64 bit_ns, char_ns;
	struct hrtimer tx_timer, rx_timer;
	u64 byte_end_ns, heard_ns;
	bool sending, shutting_down;
	unsigned int held;
	DECLARE_KFIFO(tx, u8, 1024);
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
	if (!sim->held)
		return;
	sim->held = 0;
	sim->stats.pushed_ns = ktime_get_ns();
	tty_flip_buffer_push(&sim->port);
}

static enum hrtimer_restart rx_timeout(struct hrtimer *timer)
{
	spin_lock_bh(&lock);
	push(container_of(timer, struct sim_port, rx_timer));
	spin_unlock_bh(&lock);
	return HRTIMER_NORESTART;
}

static void receive(struct sim_port *sim, u8 byte, u64 now_ns)
{
	u64 period_ns = sim->config.period_us * NSEC_PER_USEC;
	u64 due_ns = now_ns + sim->config.idle_bits * sim->bit_ns;

	tty_insert_flip_char(&sim->port, byte, TTY_NORMAL);
	if (++sim->held >= sim->config.trigger) {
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

static void put_on_wire(struct sim_port *sim, u8 byte)
{
	u64 now_ns = sim->byte_end_ns;
	struct sim_port *other;

	list_for_each_entry(other, &open_ports, node) {
		if (share_bus(sim, other) && other->sending && other->stats.start_ns < now_ns) {
			sim->stats.collisions++;
			byte ^= 0x55;
			break;
		}
	}
	list_for_each_entry(other, &open_ports, node) {
		if (other == sim || share_bus(sim, other))
			other->heard_ns = now_ns;
		if (other == sim ? sim->config.echo : share_bus(sim, other))
			receive(other, byte, now_ns);
	}
	sim->stats.sent++;
	sim->stats.end_ns = now_ns;
}

static void next_byte(struct sim_port *sim)
{
	sim->byte_end_ns += sim->char_ns;
	hrtimer_start(&sim->tx_timer, sim->byte_end_ns, HRTIMER_MODE_ABS_SOFT);
}

static enum hrtimer_restart byte_sent(struct hrtimer *timer)
{
	struct sim_port *sim = container_of(timer, struct sim_port, tx_timer);
	bool drained;
	u8 byte;

	spin_lock_bh(&lock);
	if (kfifo_get(&sim->tx, &byte))
		put_on_wire(sim, byte);
	sim->sending = !kfifo_is_empty(&sim->tx);
	if (sim->sending)
		next_byte(sim);
	drained = kfifo_len(&sim->tx) == TX_FIFO;
	spin_unlock_bh(&lock);

	if (drained)
		tty_port_tty_wakeup(&sim->port);
	return HRTIMER_NORESTART;
}

static void start_sending(struct sim_port *sim)
{
	if (sim->sending || sim->config.stuck || kfifo_is_empty(&sim->tx))
		return;
	sim->sending = true;
	sim->byte_end_ns = ktime_get_ns() + sim->config.delay_us * NSEC_PER_USEC;
	sim->stats.start_ns = sim->byte_end_ns;
	sim->stats.silence_ns = sim->byte_end_ns - sim->heard_ns;
	next_byte(sim);
}

static unsigned int room(struct sim_port *sim)
{
	unsigned int size = sim->config.room ?: kfifo_size(&sim->tx);

	return sim->config.refuse ? 0 : size - min(size, kfifo_len(&sim->tx));
}

static tty_written_t sim_write(struct tty_struct *tty, const u8 *buf, tty_count_t count)
{
	struct sim_port *sim = sim_of(tty);

	spin_lock_bh(&lock);
	WARN_ON_ONCE(sim->shutting_down);
	count = kfifo_in(&sim->tx, buf, min_t(size_t, count, room(sim)));
	sim->stats.writes += count > 0;
	start_sending(sim);
	spin_unlock_bh(&lock);
	return count;
}

static unsigned int sim_write_room(struct tty_struct *tty)
{
	unsigned int count;

	spin_lock_bh(&lock);
	count = room(sim_of(tty));
	spin_unlock_bh(&lock);
	return count;
}

static unsigned int unsent(struct sim_port *sim, unsigned int in_hardware)
{
	unsigned int count;

	spin_lock_bh(&lock);
	count = kfifo_len(&sim->tx);
	if (sim->sending)
		count -= min(count, in_hardware);
	spin_unlock_bh(&lock);
	return count;
}

static unsigned int sim_chars_in_buffer(struct tty_struct *tty)
{
	return unsent(sim_of(tty), TX_FIFO);
}

static void sim_wait_until_sent(struct tty_struct *tty, int timeout)
{
	struct sim_port *sim = sim_of(tty);

	while (unsent(sim, 0) && !sim_chars_in_buffer(tty) && !signal_pending(current))
		usleep_range(50, 50 + 1);
}

static void sim_flush_buffer(struct tty_struct *tty)
{
	spin_lock_bh(&lock);
	kfifo_reset(&sim_of(tty)->tx);
	spin_unlock_bh(&lock);
	tty_wakeup(tty);
}

static void sim_set_termios(struct tty_struct *tty, const struct ktermios *old)
{
	struct sim_port *sim = sim_of(tty);
	unsigned int baud = tty_get_baud_rate(tty) ?: 9600;
	unsigned int bits = tty_get_frame_size(tty->termios.c_cflag);

	spin_lock_bh(&lock);
	sim->bit_ns = div_u64(NSEC_PER_SEC, baud);
	sim->char_ns = div_u64((u64)bits * NSEC_PER_SEC, baud);
	spin_unlock_bh(&lock);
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

	if (cmd != SIM_CONFIGURE && cmd != SIM_STATS && cmd != SIM_INJECT)
		return -ENOIOCTLCMD;
	if (cmd != SIM_STATS && copy_from_user(&u, user, _IOC_SIZE(cmd)))
		return -EFAULT;

	spin_lock_bh(&lock);
	if (cmd == SIM_CONFIGURE) {
		sim->config = u.config;
		start_sending(sim);
	} else if (cmd == SIM_STATS) {
		u.stats = sim->stats;
	} else {
		for (i = 0; i < min_t(size_t, u.batch.len, sizeof(u.batch.bytes)); i++)
			sim->held += tty_insert_flip_char(&sim->port, u.batch.bytes[i],
							  u.batch.flags[i]);
		push(sim);
	}
	spin_unlock_bh(&lock);
	return cmd == SIM_STATS && copy_to_user(user, &u.stats, sizeof(u.stats)) ? -EFAULT : 0;
}

static int sim_activate(struct tty_port *port, struct tty_struct *tty)
{
	struct sim_port *sim = sim_of(tty);

	sim_set_termios(tty, NULL);
	spin_lock_bh(&lock);
	sim->config = (struct sim_config) {};
	sim->stats = (struct sim_stats) {};
	sim->sending = false;
	kfifo_reset(&sim->tx);
	list_add(&sim->node, &open_ports);
	spin_unlock_bh(&lock);
	return 0;
}

static void sim_shutdown(struct tty_port *port)
{
	struct sim_port *sim = container_of(port, struct sim_port, port);
	unsigned int delay_ms;

	spin_lock_bh(&lock);
	delay_ms = sim->config.shutdown_ms;
	sim->shutting_down = delay_ms;
	spin_unlock_bh(&lock);
	if (delay_ms)
		msleep(delay_ms);

	spin_lock_bh(&lock);
	sim->shutting_down = false;
	list_del(&sim->node);
	sim->config = (struct sim_config) { .refuse = 1 };
	kfifo_reset(&sim->tx);
	push(sim);
	spin_unlock_bh(&lock);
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
