// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * What can be done with an open port.
 */
#include <limits.h>
#include <sys/ioctl.h>

#include "internal.h"

int rtu_fd(const struct rtu_port *port)
{
	return port->fd;
}

int rtu_get_info(struct rtu_port *port, struct rtu_info *info)
{
	return ioctl(port->fd, RTU_IOC_GET_INFO, info);
}

int rtu_get_counters(struct rtu_port *port, struct rtu_counters *counters)
{
	return ioctl(port->fd, RTU_IOC_GET_COUNTERS, counters);
}

int rtu_get_settings(struct rtu_port *port, struct rtu_settings *settings)
{
	return ioctl(port->fd, RTU_IOC_GET_SETTINGS, settings);
}

int rtu_set_settings(struct rtu_port *port, const struct rtu_settings *settings)
{
	return ioctl(port->fd, RTU_IOC_SET_SETTINGS, settings);
}

int rtu_get_devices(struct rtu_port *port, struct rtu_devices *devices)
{
	return ioctl(port->fd, RTU_IOC_GET_DEVICES, devices);
}

/* To librtu's callers, ENOTTY means a path that is no port. */
static int newer_ioctl(struct rtu_port *port, unsigned int command, const void *argument)
{
	if (!ioctl(port->fd, command, argument))
		return 0;
	return fail(errno == ENOTTY ? EOPNOTSUPP : errno);
}

int rtu_get_device(struct rtu_port *port, unsigned int least_address,
		   struct rtu_device_info *device)
{
	*device = (struct rtu_device_info){ .address = least_address };
	return newer_ioctl(port, RTU_IOC_GET_DEVICE, device);
}

int rtu_set_pace(struct rtu_port *port, const struct rtu_pace_settings *pace)
{
	return newer_ioctl(port, RTU_IOC_SET_PACE, pace);
}

int rtu_get_user(struct rtu_port *port, uint64_t least_id, struct rtu_user *user)
{
	*user = (struct rtu_user){ .id = least_id };
	return ioctl(port->fd, RTU_IOC_GET_USER, user);
}

int rtu_get_filter(struct rtu_port *port, struct rtu_filter *filter)
{
	return ioctl(port->fd, RTU_IOC_GET_FILTER, filter);
}

int rtu_set_filter(struct rtu_port *port, const struct rtu_filter *filter)
{
	return ioctl(port->fd, RTU_IOC_SET_FILTER, filter);
}

int rtu_receive(struct rtu_port *port, struct rtu_record *records, size_t max)
{
	ssize_t len;

	if (max > INT_MAX / sizeof(*records))
		max = INT_MAX / sizeof(*records);
	len = read(port->fd, records, max * sizeof(*records));
	return len < 0 ? -1 : (int)((size_t)len / sizeof(*records));
}

int rtu_send(struct rtu_port *port, const void *frame, size_t len)
{
	return write(port->fd, frame, len) < 0 ? -1 : 0;
}

static uint32_t echo_state(struct rtu_port *port)
{
	struct rtu_info info;

	return rtu_get_info(port, &info) ? 0 : info.state & (RTU_STATE_ECHO | RTU_STATE_NO_ECHO);
}

/* No reply to a read equals its request, so a read shows whether the line echoes. */
static int probe_for_echo(struct rtu_port *port, const struct rtu_transaction *doubted)
{
	const uint8_t *request = doubted->request;
	bool wrote = request[1] == WRITE_COIL || request[1] == WRITE_REGISTER;
	struct rtu_transaction probe;

	if (rtu_prepare_read(&probe, request[0],
			     request[1] == WRITE_COIL ? RTU_COILS : RTU_HOLDING_REGISTERS,
			     wrote ? request[2] << 8 | request[3] : 0, 1))
		return -1;
	probe.timeout_ms = doubted->timeout_ms;
	return ioctl(port->fd, RTU_IOC_TRANSACT, &probe) && errno != ETIMEDOUT ? -1 : 0;
}

int rtu_transact(struct rtu_port *port, struct rtu_transaction *transaction)
{
	int result;

	transaction->reply.flags = 0;
	result = ioctl(port->fd, RTU_IOC_TRANSACT, transaction);
	if ((result && errno != ETIMEDOUT) || !(transaction->reply.flags & RTU_FLAG_MAYBE_ECHO))
		return result;

	/* The request has gone, so the probe's own failures would mislead. */
	if (!echo_state(port) && probe_for_echo(port, transaction) &&
	    (errno == EINTR || errno == ENODEV))
		return -1;
	if (echo_state(port) != RTU_STATE_NO_ECHO)
		return fail(ETIMEDOUT);
	transaction->reply.flags &= ~RTU_FLAG_MAYBE_ECHO;
	return 0;
}

unsigned int rtu_get_timeout(const struct rtu_port *port)
{
	return port->timeout_ms;
}

int rtu_set_timeout(struct rtu_port *port, unsigned int timeout_ms)
{
	if (!timeout_ms || timeout_ms > RTU_WAIT_MAX_MS)
		return fail(EINVAL);
	port->timeout_ms = timeout_ms;
	return 0;
}

static int run(struct rtu_port *port, struct rtu_transaction *transaction)
{
	transaction->timeout_ms = port->timeout_ms;
	return rtu_transact(port, transaction);
}

int rtu_read(struct rtu_port *port, unsigned int address, enum rtu_table table,
	     unsigned int start, unsigned int count, uint16_t *values)
{
	struct rtu_transaction transaction;

	if (rtu_prepare_read(&transaction, address, table, start, count) || run(port, &transaction))
		return -1;
	return rtu_reply_values(&transaction, values, count) < 0 ? -1 : 0;
}

int rtu_write(struct rtu_port *port, unsigned int address, enum rtu_table table,
	      unsigned int start, unsigned int count, const uint16_t *values)
{
	struct rtu_transaction transaction;

	if (rtu_prepare_write(&transaction, address, table, start, count, values) ||
	    run(port, &transaction))
		return -1;
	return rtu_check_reply(&transaction);
}

int rtu_write_single(struct rtu_port *port, unsigned int address, enum rtu_table table,
		     unsigned int item, uint16_t value)
{
	struct rtu_transaction transaction;

	if (rtu_prepare_write_single(&transaction, address, table, item, value) ||
	    run(port, &transaction))
		return -1;
	return rtu_check_reply(&transaction);
}
