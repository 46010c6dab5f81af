// SPDX-License-Identifier: GPL-2.0
/*
 * The ioctls that ask about a port or change its settings. The caller checks access.
 */
#include <linux/math64.h>
#include <linux/uaccess.h>

#include "../link/tty_core.h"
#include "ioctl.h"

static u32 rounded_us(u64 ns)
{
	return DIV_ROUND_UP_ULL(ns, NSEC_PER_USEC);
}

void rtu_port_info_locked(struct rtu_port *port, struct rtu_info *info)
{
	const struct rtu_timing *timing = &port->line.framer.timing;
	struct tty_struct *tty = port->line.tty;

	*info = port->line.info;
	info->t15_us = rounded_us(timing->t15_ns);
	info->t35_us = rounded_us(timing->t35_ns);
	info->latency_us = rounded_us(timing->latency_ns);
	info->tx_gap_us = rounded_us(timing->tx_gap_ns);
	info->opens = rtu_tty_opens(tty);
	info->fifo_idle_us = div_u64(port->line.fifo.idle_ns, NSEC_PER_USEC);
	info->fifo_trigger = port->line.fifo.trigger;
	info->state = rtu_tty_state(tty) | (port->tuning.low_latency ? RTU_STATE_LOW_LATENCY : 0) |
		      rtu_loopback_state(&port->bus.loopback, &port->line.framer, ktime_get_ns());
}

static noinline_for_stack int get(struct rtu_port *port, unsigned int cmd, void __user *arg)
{
	union {
		struct rtu_info info;
		struct rtu_settings settings;
		struct rtu_counters counters;
	} copy;
	size_t size = 0;

	spin_lock_bh(&port->line.lock);
	if (port->line.gone) {
		/* Nothing to copy. */
	} else if (cmd == RTU_IOC_GET_INFO) {
		/* A holder that watches the tty tells us of each close by asking this. */
		rtu_inbox_note_opens_locked(&port->inbox);
		rtu_port_info_locked(port, &copy.info);
		size = sizeof(copy.info);
	} else if (cmd == RTU_IOC_GET_SETTINGS) {
		copy.settings = port->line.framer.settings;
		size = sizeof(copy.settings);
	} else {
		rtu_inbox_expire_locked(&port->inbox);
		copy.counters = port->line.framer.counters;
		size = sizeof(copy.counters);
	}
	spin_unlock_bh(&port->line.lock);

	if (!size)
		return -ENODEV;
	return copy_to_user(arg, &copy, size) ? -EFAULT : 0;
}

static noinline_for_stack int set_settings(struct rtu_port *port, const void __user *arg)
{
	struct rtu_settings change, settings;
	int err;

	if (copy_from_user(&change, arg, sizeof(change)))
		return -EFAULT;

	spin_lock_bh(&port->line.lock);
	settings = port->line.framer.settings;
	err = port->line.gone ? -ENODEV : rtu_settings_change(&settings, &change);
	if (!err) {
		rtu_line_configure_locked(&port->line, &settings);
		rtu_bus_update_locked(&port->bus);
		if (!change.mask)
			rtu_line_mark_good_locked(&port->line);
	}
	spin_unlock_bh(&port->line.lock);
	if (!err && change.mask & RTU_SET_UNTUNED)
		rtu_tuning_update(&port->tuning);
	return err;
}

int rtu_port_ioctl(struct rtu_port *port, unsigned int cmd, void __user *arg)
{
	switch (cmd) {
	case RTU_IOC_GET_INFO:
	case RTU_IOC_GET_SETTINGS:
	case RTU_IOC_GET_COUNTERS:
		return get(port, cmd, arg);
	case RTU_IOC_SET_SETTINGS:
		return set_settings(port, arg);
	default:
		return -ENOTTY;
	}
}

/* Only what differs from the port's is told. */
static void compare_line(struct rtu_user *user, const struct rtu_info *info)
{
	if (user->baud == info->baud)
		user->baud = 0;
	if (user->data_bits == info->data_bits && user->parity == info->parity &&
	    user->stop_bits == info->stop_bits) {
		user->data_bits = 0;
		user->parity = 0;
		user->stop_bits = 0;
	}
}

static void describe(struct rtu_port *port, struct rtu_party *party, struct rtu_user *user)
{
	const struct rtu_exchange *x = &port->bus.exchange;
	u64 now_ns = ktime_get_ns();

	*user = party->user;
	user->age_ns = now_ns - party->born_ns;
	user->pid = rtu_process_lives(party->pid) ? pid_vnr(party->pid) : 0;
	/* A hold is paid for in advance, and a timeout counted when its party goes on. */
	if (x->party == party && x->held_ns > now_ns)
		user->bus_ns -= min(user->bus_ns, x->held_ns - now_ns);
	else
		user->timeouts += party->waiting;
	compare_line(user, &port->line.info);
}

int rtu_port_get_user(struct rtu_port *port, struct rtu_user __user *arg)
{
	struct rtu_party *party;
	struct rtu_user user;

	if (copy_from_user(&user, arg, sizeof(user)))
		return -EFAULT;
	if (memchr_inv(user.reserved, 0, sizeof(user.reserved)))
		return -EINVAL;

	spin_lock_bh(&port->line.lock);
	party = rtu_party_find_locked(&port->bus.parties, user.id);
	if (party)
		describe(port, party, &user);
	spin_unlock_bh(&port->line.lock);

	if (!party)
		return -ENOENT;
	return copy_to_user(arg, &user, sizeof(user)) ? -EFAULT : 0;
}

int rtu_port_get_devices(struct rtu_port *port, struct rtu_devices __user *arg)
{
	struct rtu_devices devices;
	unsigned int i;

	spin_lock_bh(&port->line.lock);
	for (i = 0; i < ARRAY_SIZE(devices.unanswered); i++)
		devices.unanswered[i] = port->bus.exchange.devices[i].unanswered;
	spin_unlock_bh(&port->line.lock);
	return copy_to_user(arg, &devices, sizeof(devices)) ? -EFAULT : 0;
}
