// SPDX-License-Identifier: GPL-2.0
/*
 * An ordinary libmodbus program, which does not know what discipline it is on.
 */
#include <modbus/modbus.h>

#include "client.h"

static modbus_t *context;
static modbus_mapping_t *mapping;

static void open_port(const char *path, unsigned int baud, bool slave)
{
	context = modbus_new_rtu(path, baud, 'E', 8, 1);
	MUST(context && !modbus_set_slave(context, ADDRESS));
	MUST(!modbus_set_response_timeout(context, 0, TIMEOUT_MS * 1000));
	MUST(!modbus_connect(context));
	if (slave) {
		mapping = modbus_mapping_new(0, 0, SERVED_REGISTERS, 0);
		MUST(mapping);
	}
}

static bool read_registers(unsigned int count, __u16 *values)
{
	return modbus_read_registers(context, 0, count, values) == (int)count;
}

static bool serve(void)
{
	__u8 request[MODBUS_RTU_MAX_ADU_LENGTH];
	int len;

	do {
		len = modbus_receive(context, request);
	} while (!len);
	return len > 0 && modbus_reply(context, request, len, mapping) > 0;
}

const struct client libmodbus_client = { "libmodbus", open_port, read_registers, serve };
