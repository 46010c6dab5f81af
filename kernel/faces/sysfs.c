// SPDX-License-Identifier: GPL-2.0
/*
 * /sys/class/rtu/rtuN: a read-only view of a port, one value a file.
 */
#include <linux/bitmap.h>
#include <linux/device.h>
#include <linux/kdev_t.h>

#include "ioctl.h"
#include "sysfs.h"

struct rtu_attribute {
	struct device_attribute dev;
	ssize_t (*show)(struct rtu_port *port, size_t offset, char *buf);
	size_t offset;
};

/* Every ->show() runs under the port's lock. */
static ssize_t show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct rtu_attribute *attribute = container_of(attr, struct rtu_attribute, dev);
	struct rtu_port *port = dev_get_drvdata(dev);
	ssize_t len;

	spin_lock_bh(&port->link.lock);
	len = attribute->show(port, attribute->offset, buf);
	spin_unlock_bh(&port->link.lock);
	return len;
}

#define ATTRIBUTE(file, function, at)						\
	(&((struct rtu_attribute) {						\
		.dev = { .attr = { .name = (file), .mode = 0444 }, .show = show }, \
		.show = (function),						\
		.offset = (at),							\
	}).dev.attr)

static ssize_t tty_show(struct rtu_port *port, size_t offset, char *buf)
{
	return sysfs_emit(buf, "%s\n", port->link.info.tty);
}

static ssize_t tty_dev_show(struct rtu_port *port, size_t offset, char *buf)
{
	dev_t dev = tty_devnum(port->link.tty);

	return sysfs_emit(buf, "%u:%u\n", MAJOR(dev), MINOR(dev));
}

static ssize_t line_show(struct rtu_port *port, size_t offset, char *buf)
{
	const struct rtu_info *info = &port->link.info;

	return sysfs_emit(buf, "%u %u%c%u\n", info->baud, info->data_bits, info->parity,
			  info->stop_bits);
}

static ssize_t baud_show(struct rtu_port *port, size_t offset, char *buf)
{
	return sysfs_emit(buf, "%u\n", port->link.info.baud);
}

static ssize_t bits_show(struct rtu_port *port, size_t offset, char *buf)
{
	return sysfs_emit(buf, "%u\n", ((u8 *)&port->link.info)[offset]);
}

static ssize_t parity_show(struct rtu_port *port, size_t offset, char *buf)
{
	return sysfs_emit(buf, "%c\n", port->link.info.parity);
}

static struct attribute *port_attrs[] = {
	ATTRIBUTE("tty", tty_show, 0),
	ATTRIBUTE("tty_dev", tty_dev_show, 0),
	ATTRIBUTE("line", line_show, 0),
	ATTRIBUTE("baud", baud_show, 0),
	ATTRIBUTE("data_bits", bits_show, offsetof(struct rtu_info, data_bits)),
	ATTRIBUTE("parity", parity_show, 0),
	ATTRIBUTE("stop_bits", bits_show, offsetof(struct rtu_info, stop_bits)),
	NULL
};

static ssize_t choice_show(struct rtu_port *port, size_t offset, char *buf)
{
	static const char * const names[][3] = {
		[offsetof(struct rtu_settings, mode)] = { "adaptive", "strict" },
		[offsetof(struct rtu_settings, role)] = { "any", "master", "slave" },
		[offsetof(struct rtu_settings, echo)] = { "off", "on" },
		[offsetof(struct rtu_settings, crc_order)] = { "standard", "either" },
	};
	const u8 *settings = (u8 *)&port->link.bus.framer.settings;

	return sysfs_emit(buf, "%s\n", names[offset][settings[offset]]);
}

static ssize_t time_show(struct rtu_port *port, size_t offset, char *buf)
{
	struct rtu_info info;

	rtu_port_info_locked(port, &info);
	return sysfs_emit(buf, "%u\n", *(u32 *)((void *)&info + offset));
}

static ssize_t number_show(struct rtu_port *port, size_t offset, char *buf)
{
	return sysfs_emit(buf, "%u\n", *(u32 *)((void *)&port->link.bus.framer.settings + offset));
}

static ssize_t switch_show(struct rtu_port *port, size_t offset, char *buf)
{
	bool on = *(u32 *)((void *)&port->link.bus.framer.settings + offset);

	return sysfs_emit(buf, "%s\n", on ? "on" : "off");
}

static ssize_t tune_show(struct rtu_port *port, size_t offset, char *buf)
{
	return sysfs_emit(buf, "%s\n", port->link.bus.framer.settings.untuned ? "off" : "on");
}

static ssize_t address_show(struct rtu_port *port, size_t offset, char *buf)
{
	DECLARE_BITMAP(set, 256);
	unsigned int i;

	for (i = 0; i < RTU_ADDRESS_SET_SIZE; i++)
		bitmap_set_value8(set, port->link.bus.framer.settings.address[i], 8 * i);
	return sysfs_emit(buf, "%*pbl\n", 256, set);
}

static ssize_t rules_show(struct rtu_port *port, size_t offset, char *buf)
{
	const struct rtu_rule *rule = port->link.bus.framer.settings.rules;
	int i, len = 0;

	for (i = 0; i < RTU_RULES_MAX && rule->function; i++, rule++)
		len += sysfs_emit_at(buf, len, "%u %s %u %u %u\n", rule->function,
				     rule->kind == RTU_REPLY ? "reply" : "request",
				     rule->base, rule->count_offset, rule->count_size);
	return len;
}

/* As rtuctl takes it, or an empty line. */
static ssize_t rule_show(struct rtu_port *port, size_t index, char *buf)
{
	const struct rtu_rule *rule = &port->link.bus.framer.settings.rules[index];
	int len = 0;

	if (rule->function)
		len = sysfs_emit(buf, "%u:%s:%u", rule->function,
				 rule->kind == RTU_REPLY ? "reply" : "request", rule->base);
	if (rule->count_size)
		len += sysfs_emit_at(buf, len, "+u%u@%u", 8 * rule->count_size, rule->count_offset);
	return len + sysfs_emit_at(buf, len, "\n");
}

#define RULE(index) ATTRIBUTE(#index, rule_show, index)

static struct attribute *rules_attrs[RTU_RULES_MAX + 1] = {
	RULE(0), RULE(1), RULE(2), RULE(3), RULE(4), RULE(5), RULE(6), RULE(7),
	RULE(8), RULE(9), RULE(10), RULE(11), RULE(12), RULE(13), RULE(14), RULE(15),
};

#define SETTING(field, function) ATTRIBUTE(#field, function, offsetof(struct rtu_settings, field))
#define TIME(field) ATTRIBUTE(#field, time_show, offsetof(struct rtu_info, field))

static struct attribute *settings_attrs[] = {
	SETTING(mode, choice_show),
	SETTING(role, choice_show),
	SETTING(echo, choice_show),
	SETTING(crc_order, choice_show),
	TIME(t15_us),
	TIME(t35_us),
	TIME(latency_us),
	TIME(tx_gap_us),
	SETTING(max_age_ms, number_show),
	SETTING(turnaround_ms, number_show),
	SETTING(guard_ms, number_show),
	SETTING(hold_ms, number_show),
	SETTING(listen_only, switch_show),
	ATTRIBUTE("tune", tune_show, 0),
	SETTING(address, address_show),
	SETTING(rules, rules_show),
	NULL
};

static ssize_t counter_show(struct rtu_port *port, size_t offset, char *buf)
{
	rtu_inbox_expire_locked(&port->inbox);
	return sysfs_emit(buf, "%llu\n",
			  *(u64 *)((void *)&port->link.bus.framer.counters + offset));
}

#define COUNTER_AS(file, field) ATTRIBUTE(file, counter_show, offsetof(struct rtu_counters, field))
#define COUNTER(field) COUNTER_AS(#field, field)

static struct attribute *counters_attrs[] = {
	COUNTER(rx_bytes), COUNTER(frame_bytes), COUNTER(echo_bytes), COUNTER(rejected_bytes),
	COUNTER(rx_batches), COUNTER(rx_frames), COUNTER(recovered), COUNTER(broadcasts),
	COUNTER(exceptions), COUNTER(naks), COUNTER(busy), COUNTER(crc_swapped),
	COUNTER(crc_errors), COUNTER(runts), COUNTER(oversize), COUNTER(strays),
	COUNTER(gap_errors), COUNTER(parity_errors), COUNTER(framing_errors), COUNTER(breaks),
	COUNTER(overruns), COUNTER(echoes), COUNTER(collisions), COUNTER(missing_echoes),
	COUNTER(likely_echoes), COUNTER(tty_frames), COUNTER(filtered), COUNTER(queue_full),
	COUNTER(expired), COUNTER(stale), COUNTER(flushed), COUNTER(records_lost),
	COUNTER(tx_bytes), COUNTER(tx_frames), COUNTER(tx_busy), COUNTER(tx_stalled),
	COUNTER(transactions), COUNTER(timeouts), COUNTER(late_replies),
	COUNTER(unattended), COUNTER(tx_invalid), COUNTER(withdrawn), COUNTER(other_requests),
	COUNTER(surplus_replies),
	NULL
};

static ssize_t bus_errors_show(struct rtu_port *port, size_t offset, char *buf)
{
	const struct rtu_counters *c = &port->link.bus.framer.counters;

	return sysfs_emit(buf, "%llu\n", c->crc_errors + c->runts + c->oversize + c->gap_errors +
			  c->parity_errors + c->framing_errors + c->overruns);
}

/* The counters of function 8, as far as the received frames tell them. */
static struct attribute *diagnostics_attrs[] = {
	COUNTER_AS("bus_messages", rx_frames),
	ATTRIBUTE("bus_communication_errors", bus_errors_show, 0),
	COUNTER_AS("bus_exception_errors", exceptions),
	COUNTER_AS("server_messages", tty_frames),
	COUNTER_AS("server_naks", naks),
	COUNTER_AS("server_busy", busy),
	COUNTER_AS("bus_character_overruns", overruns),
	NULL
};

const struct attribute_group *rtu_port_groups[] = {
	&(const struct attribute_group) { .attrs = port_attrs },
	&(const struct attribute_group) { .name = "settings", .attrs = settings_attrs },
	&(const struct attribute_group) { .name = "rules", .attrs = rules_attrs },
	&(const struct attribute_group) { .name = "counters", .attrs = counters_attrs },
	&(const struct attribute_group) { .name = "diagnostics", .attrs = diagnostics_attrs },
	NULL
};
