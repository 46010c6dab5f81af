// SPDX-License-Identifier: GPL-2.0
/*
 * demo_device PORT [FIRST]: a plain libmodbus device with address 1, at 19200 8E1.
 * Holding register i is FIRST + i, by default 100 + i.
 */
#include <err.h>
#include <errno.h>
#include <modbus/modbus.h>
#include <stdlib.h>
#include <unistd.h>

#define REGISTERS	200

/* QEMU's wire takes no time, so a reply at once would come before its request had ended. */
#define THINK_US	30000

/*
 * After a request to another address, libmodbus discards the next frame as the reply,
 * even if that device is absent. A context that is used only once never does.
 */
static int receive(const char *path, int tty, uint8_t *request)
{
	modbus_t *listener = modbus_new_rtu(path, 19200, 'E', 8, 1);
	int len;

	if (!listener || modbus_set_slave(listener, 1) || modbus_set_socket(listener, tty))
		err(1, "%s", path);
	len = modbus_receive(listener, request);
	modbus_free(listener);
	return len;
}

int main(int argc, char **argv)
{
	modbus_mapping_t *map = modbus_mapping_new(0, 0, REGISTERS, 0);
	uint8_t request[MODBUS_RTU_MAX_ADU_LENGTH];
	modbus_t *modbus;

	if (argc != 2 && argc != 3)
		errx(2, "usage: demo_device PORT [FIRST]");
	modbus = modbus_new_rtu(argv[1], 19200, 'E', 8, 1);
	if (!map || !modbus || modbus_set_slave(modbus, 1) || modbus_connect(modbus))
		err(1, "%s", argv[1]);
	for (int i = 0; i < REGISTERS; i++)
		map->tab_registers[i] = (argc == 3 ? atoi(argv[2]) : 100) + i;

	for (;;) {
		int len = receive(argv[1], modbus_get_socket(modbus), request);

		if (len > 0) {
			usleep(THINK_US);
			modbus_reply(modbus, request, len, map);
		} else if (len < 0 && errno != ETIMEDOUT && errno < MODBUS_ENOBASE) {
			err(1, "%s", argv[1]);
		}
	}
}
