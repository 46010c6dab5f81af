/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A client is a Modbus program under measurement, in a process of its own. It
 * takes one-byte orders on standard input and answers each with an outcome on
 * standard output. client_pymodbus.py speaks the same protocol.
 */
#ifndef BENCH_CLIENT_H
#define BENCH_CLIENT_H

#include <linux/types.h>

#include "frames.h"

/* Any other order is a number of holding registers to read. */
#define ORDER_NOTHING		0
#define ORDER_SERVE		255

/* The device that a master polls, and the address that a slave has. */
#define ADDRESS			10
#define SERVED_REGISTERS	10
#define TIMEOUT_MS		300

/* Every line is 8E1. */
#define CHAR_BITS		11

/**
 * struct outcome - how an order went
 * @done_ns: when the client's call returned
 * @ok: whether it reported success
 * @first: the first register that it read
 * @last: the last
 */
struct outcome {
	__u64 done_ns;
	__u32 ok;
	__u16 first;
	__u16 last;
};

/**
 * struct client - one way to speak Modbus
 * @name: for the command line
 * @open: opens the port, or ends the program
 * @read: reads holding registers from 0
 * @serve: waits for a request to %ADDRESS, and answers it with zeros
 */
struct client {
	const char *name;
	void (*open)(const char *path, unsigned int baud, bool slave);
	bool (*read)(unsigned int count, __u16 *values);
	bool (*serve)(void);
};

extern const struct client libmodbus_client, librtu_client, timer_client;

static inline __u64 char_ns(unsigned int baud)
{
	return CHAR_BITS * SEC / baud;
}

static inline __u64 t35_ns(unsigned int baud)
{
	return baud > 19200 ? 1750 * USEC : char_ns(baud) * 7 / 2;
}

#endif /* BENCH_CLIENT_H */
