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
	struct tty_struct *tty = port->link.tty;
	struct rtu_timing timing;

	lockdep_assert_held(&port->link.lock);
	*info = port->link.info;
	rtu_timing_init(&timing, rtu_link_settings(&port->link), info->baud, info->char_bits);
	info->t15_us = rounded_us(timing.t15_ns);
	info->t35_us = rounded_us(timing.t35_ns);
	info->latency_us = rounded_us(timing.latency_ns);
	info->tx_gap_us = rounded_us(timing.tx_gap_ns);
	info->opens = rtu_tty_opens(tty);
	info->fifo_idle_us = div_u64(port->link.fifo.idle_ns, NSEC_PER_USEC);
	info->fifo_trigger = port->link.fifo.trigger;
	info->state = rtu_tty_state(tty) | (port->tuning.low_latency ? RTU_STATE_LOW_LATENCY : 0) |
		      rtu_echo_state(&port->link.bus.framer, ktime_get_ns());
}

static noinline_for_stack int get(struct rtu_port *port, unsigned int cmd, void __user *arg)
{
	union {
		struct rtu_info info;
		struct rtu_settings settings;
		struct rtu_counters counters;
	} copy;
	size_t size = 0;

	spin_lock_bh(&port->link.lock);
	if (port->link.gone) {
		/* Nothing to copy. */
	} else if (cmd == RTU_IOC_GET_INFO) {
		/* A holder that watches the tty tells us of each close by asking this. */
		rtu_inbox_note_opens_locked(&port->inbox);
		rtu_port_info_locked(port, &copy.info);
		size = sizeof(copy.info);
	} else if (cmd == RTU_IOC_GET_SETTINGS) {
		copy.settings = port->link.bus.framer.settings;
		size = sizeof(copy.settings);
	} else {
		rtu_inbox_expire_locked(&port->inbox);
		copy.counters = port->link.bus.framer.counters;
		size = sizeof(copy.counters);
	}
	spin_unlock_bh(&port->link.lock);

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

	spin_lock_bh(&port->link.lock);
	settings = port->link.bus.framer.settings;
	err = port->link.gone ? -ENODEV : rtu_settings_change(&settings, &change);
	if (!err) {
		rtu_link_configure_locked(&port->link, &settings);
		port->link.bus.turnaround_set |= change.mask & RTU_SET_TURNAROUND;
		if (!change.mask)
			rtu_line_mark_good_locked(&port->link);
	}
	spin_unlock_bh(&port->link.lock);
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

int rtu_port_get_devices(struct rtu_port *port, struct rtu_devices __user *arg)
{
	struct rtu_devices devices;
	unsigned int i;

	spin_lock_bh(&port->link.lock);
	for (i = 0; i < ARRAY_SIZE(devices.unanswered); i++)
		devices.unanswered[i] = port->link.bus.devices[i].unanswered;
	spin_unlock_bh(&port->link.lock);
	return copy_to_user(arg, &devices, sizeof(devices)) ? -EFAULT : 0;
}

static int find_device_locked(struct rtu_bus *bus, u32 address, struct rtu_device_info *info)
{
	u64 now_ns = ktime_get_ns();

	for (; address < ARRAY_SIZE(bus->devices); address++) {
		rtu_device_age(&bus->devices[address], now_ns);
		if (rtu_device_describe(&bus->devices[address], info)) {
			info->address = address;
			return 0;
		}
	}
	return -ENOENT;
}

int rtu_port_get_device(struct rtu_port *port, struct rtu_device_info __user *arg)
{
	struct rtu_device_info info;
	int err;

	if (copy_from_user(&info, arg, sizeof(info)))
		return -EFAULT;
	if (memchr_inv(info.reserved, 0, sizeof(info.reserved)))
		return -EINVAL;

	spin_lock_bh(&port->link.lock);
	err = find_device_locked(&port->link.bus, info.address, &info);
	spin_unlock_bh(&port->link.lock);
	if (err)
		return err;
	return copy_to_user(arg, &info, sizeof(info)) ? -EFAULT : 0;
}

int rtu_port_set_pace(struct rtu_port *port, const struct rtu_pace_settings __user *arg)
{
	struct rtu_pace_settings pace;
	int err;

	if (copy_from_user(&pace, arg, sizeof(pace)))
		return -EFAULT;

	spin_lock_bh(&port->link.lock);
	err = rtu_bus_set_pace(&port->link.bus, &pace, ktime_get_ns());
	rtu_link_update_locked(&port->link);
	spin_unlock_bh(&port->link.lock);
	return err;
}
