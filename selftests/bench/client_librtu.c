// SPDX-License-Identifier: GPL-2.0
/*
 * A native program, on /dev/rtuN.
 */
#include <rtu.h>

#include "client.h"

static struct rtu_port *port;

static void open_port(const char *path, unsigned int baud, bool slave)
{
	struct rtu_filter filter = { .types = RTU_WANT_RX };

	(void)baud;
	port = rtu_open(path, slave ? O_RDWR : O_WRONLY);
	MUST(port && !rtu_set_timeout(port, TIMEOUT_MS));
	rtu_address_add(filter.address, ADDRESS);
	MUST(!slave || !rtu_set_filter(port, &filter));
}

static bool read_registers(unsigned int count, __u16 *values)
{
	return !rtu_read(port, ADDRESS, RTU_HOLDING_REGISTERS, 0, count, values);
}

static bool serve(void)
{
	__u8 reply[3 + 2 * SERVED_REGISTERS] = {
		ADDRESS, RTU_HOLDING_REGISTERS, 2 * SERVED_REGISTERS
	};
	struct rtu_record request;

	return rtu_receive(port, &request, 1) == 1 && request.data[1] == RTU_HOLDING_REGISTERS &&
	       !rtu_send(port, reply, sizeof(reply));
}

const struct client librtu_client = { "librtu", open_port, read_registers, serve };
