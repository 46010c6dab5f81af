// SPDX-License-Identifier: GPL-2.0
/*
 * A slave with 100 holding registers, for functions 3 and 6. The kernel wakes
 * it only for its own address and for broadcasts.
 *
 *	cc slave.c $(pkg-config --cflags --libs librtu)
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <rtu.h>

#define REGISTERS	100

enum { READ_HOLDING = 3, WRITE_REGISTER = 6 };
enum { ILLEGAL_FUNCTION = 1, ILLEGAL_ADDRESS = 2, ILLEGAL_VALUE = 3 };

/* High byte first, as on the wire. */
static uint8_t registers[REGISTERS][2];

static size_t refuse(uint8_t *frame, uint8_t code)
{
	frame[1] |= RTU_EXCEPTION_BIT;
	frame[2] = code;
	return 3;
}

/* Turns a request of len bytes into its reply, and gives the reply's length. */
static size_t serve(uint8_t *frame, size_t len)
{
	size_t start = frame[2] << 8 | frame[3];
	size_t count = frame[1] == READ_HOLDING ? frame[4] << 8 | frame[5] : 1;

	if (frame[1] != READ_HOLDING && frame[1] != WRITE_REGISTER)
		return refuse(frame, ILLEGAL_FUNCTION);
	if (len != 6 || count < 1 || count > RTU_READ_REGISTERS_MAX)
		return refuse(frame, ILLEGAL_VALUE);
	if (start + count > REGISTERS)
		return refuse(frame, ILLEGAL_ADDRESS);

	if (frame[1] == WRITE_REGISTER) {
		memcpy(registers + start, frame + 4, 2);
		return len;
	}
	frame[2] = 2 * count;
	memcpy(frame + 3, registers + start, 2 * count);
	return 3 + 2 * count;
}

int main(int argc, char **argv)
{
	struct rtu_filter filter = { .types = RTU_WANT_RX };
	struct rtu_record record;
	struct rtu_port *port;

	if (argc != 3) {
		fprintf(stderr, "usage: %s PORT ADDRESS\n", argv[0]);
		return 2;
	}
	rtu_address_add(filter.address, strtoul(argv[2], NULL, 10));

	port = rtu_open(argv[1], O_RDWR);
	if (port && !rtu_set_filter(port, &filter)) {
		fprintf(stderr, "serving address %s\n", argv[2]);
		while (rtu_receive(port, &record, 1) == 1) {
			size_t len = serve(record.data, record.len - RTU_CRC_SIZE);

			/* A broadcast is obeyed but never answered. */
			if (record.data[0] && rtu_send(port, record.data, len))
				perror("reply");
		}
	}
	perror(argv[1]);
	rtu_close(port);
	return 1;
}
