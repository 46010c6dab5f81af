// SPDX-License-Identifier: GPL-2.0
#include "client.h"

modbus_t *client_open_at(const char *path, unsigned int baud, int address, unsigned int timeout_ms)
{
	modbus_t *modbus = modbus_new_rtu(path, baud, 'E', 8, 1);

	MUST(modbus && !modbus_set_slave(modbus, address) && !modbus_connect(modbus));
	MUST(!modbus_set_response_timeout(modbus, timeout_ms / 1000, timeout_ms % 1000 * 1000));
	return modbus;
}

modbus_t *client_open(const char *path, int address, unsigned int timeout_ms)
{
	return client_open_at(path, CLIENT_BAUD, address, timeout_ms);
}

enum answer client_ask(modbus_t *modbus, int start, int count)
{
	uint16_t values[MODBUS_MAX_READ_REGISTERS];

	if (modbus_read_registers(modbus, start, count, values) != count)
		return ANSWER_NONE;
	for (int i = 0; i < count; i++)
		if (values[i] != FIRST_VALUE + start + i)
			return ANSWER_WRONG;
	return ANSWER_RIGHT;
}

/* Serves until the port is gone. @taken, unless NULL, is given each request before its reply. */
int client_serve_map(modbus_t *modbus, modbus_mapping_t *map, void (*taken)(const uint8_t *request))
{
	uint8_t request[MODBUS_RTU_MAX_ADU_LENGTH];

	for (;;) {
		int len = modbus_receive(modbus, request);

		if (len < 0 && errno != ETIMEDOUT && errno < MODBUS_ENOBASE)
			return 1;
		if (len <= 0)
			continue;
		if (taken)
			taken(request);
		modbus_reply(modbus, request, len, map);
	}
}

/* Starts libmodbus as a slave, which is listening when this returns. */
pid_t client_serve_with(const char *path, int address, int recovery)
{
	modbus_mapping_t *map = modbus_mapping_new(REGISTERS, 0, REGISTERS, 0);
	modbus_t *modbus = client_open(path, address, 500);
	pid_t pid;

	MUST(map && !modbus_set_error_recovery(modbus, recovery));
	for (int i = 0; i < REGISTERS; i++)
		map->tab_registers[i] = FIRST_VALUE + i;
	pid = SPAWN(client_serve_map(modbus, map, NULL));
	close(modbus_get_socket(modbus));
	modbus_free(modbus);
	modbus_mapping_free(map);
	return pid;
}

pid_t client_serve(const char *path, int address)
{
	return client_serve_with(path, address, NO_RECOVERY);
}
