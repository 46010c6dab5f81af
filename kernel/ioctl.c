// SPDX-License-Identifier: GPL-2.0
/*
 * The ioctls that both faces have. The caller checks access.
 */
#include <linux/math64.h>
#include <linux/uaccess.h>

#include "port.h"

static u32 rounded_us(u64 ns)
{
	return DIV_ROUND_UP_ULL(ns, NSEC_PER_USEC);
}

void rtu_port_info_locked(const struct rtu_port *port, struct rtu_info *info)
{
	const struct rtu_timing *timing = &port->framer.timing;

	*info = port->info;
	info->t15_us = rounded_us(timing->t15_ns);
	info->t35_us = rounded_us(timing->t35_ns);
	info->latency_us = rounded_us(timing->latency_ns);
	info->tx_gap_us = rounded_us(timing->tx_gap_ns);
}

static noinline_for_stack int get(struct rtu_port *port, unsigned int cmd, void __user *arg)
{
	union {
		struct rtu_info info;
		struct rtu_settings settings;
		struct rtu_counters counters;
	} copy;
	size_t size = 0;

	spin_lock_bh(&port->lock);
	if (port->gone) {
		/* Nothing to copy. */
	} else if (cmd == RTU_IOC_GET_INFO) {
		rtu_port_info_locked(port, &copy.info);
		size = sizeof(copy.info);
	} else if (cmd == RTU_IOC_GET_SETTINGS) {
		copy.settings = port->framer.settings;
		size = sizeof(copy.settings);
	} else {
		rtu_inbox_expire_locked(port);
		copy.counters = port->framer.counters;
		size = sizeof(copy.counters);
	}
	spin_unlock_bh(&port->lock);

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

	spin_lock_bh(&port->lock);
	settings = port->framer.settings;
	err = port->gone ? -ENODEV : rtu_settings_change(&settings, &change);
	if (!err)
		rtu_port_configure_locked(port, &settings);
	spin_unlock_bh(&port->lock);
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
