// SPDX-License-Identifier: GPL-2.0
/*
 * A master: write a holding register, then read it back with its neighbours.
 *
 *	cc master.c $(pkg-config --cflags --libs librtu)
 */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include <rtu.h>

#define COUNT	4

int main(int argc, char **argv)
{
	uint16_t value, values[COUNT];
	struct rtu_port *port;
	unsigned int address;

	if (argc != 4) {
		fprintf(stderr, "usage: %s PORT ADDRESS VALUE\n", argv[0]);
		return 2;
	}
	address = strtoul(argv[2], NULL, 10);
	value = strtoul(argv[3], NULL, 10);

	port = rtu_open(argv[1], O_WRONLY);
	if (!port) {
		fprintf(stderr, "%s: %s\n", argv[1], rtu_strerror(errno));
		return 1;
	}
	if (rtu_write_single(port, address, RTU_HOLDING_REGISTERS, 0, value) ||
	    rtu_read(port, address, RTU_HOLDING_REGISTERS, 0, COUNT, values)) {
		fprintf(stderr, "device %u: %s\n", address, rtu_strerror(errno));
		rtu_close(port);
		return 1;
	}
	for (int i = 0; i < COUNT; i++)
		printf("register %d is %u\n", i, values[i]);
	rtu_close(port);
	return 0;
}
