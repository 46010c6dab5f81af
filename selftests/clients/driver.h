/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A driver is a small program around a real Modbus client, at 19200 8E1. It takes
 * one order a line on its standard input, and answers each with one line:
 *
 *	open PATH TIMEOUT_MS		ok
 *	read ADDRESS START COUNT	ok VALUE...
 *	close				ok
 *
 * The answer to an order that fails is "failed", and perhaps a reason. A driver
 * neither retries nor reopens, unless its library does that unasked.
 */
#ifndef TEST_DRIVER_H
#define TEST_DRIVER_H

#include "client.h"

/**
 * struct client - a real client
 * @name: for the tables
 * @command: starts its driver; NULL for libmodbus, which is called directly
 * @needs: if not NULL, a file in $HOST_BIN/clients without which it is skipped
 * @in_debian: it is a package of Debian's, and so "make test" runs it too
 * @times_its_turn: its timeout starts before write(), and so covers the wait for the bus
 */
struct client {
	const char *name, *command, *needs;
	bool in_debian, times_its_turn;
};

/* @hung is set once an order has got no answer. Later orders then fail at once. */
struct driver {
	const struct client *client;
	pid_t pid;
	int socket;
	bool hung;
	char answer[1024];
};

#define CLIENT_COUNT	10

extern const struct client clients[CLIENT_COUNT];

bool client_is_installed(const struct client *client);

void driver_start(struct driver *driver, const struct client *client);
void driver_stop(struct driver *driver);
bool driver_open(struct driver *driver, const char *path, unsigned int timeout_ms);
enum answer driver_read(struct driver *driver, unsigned int address, unsigned int start,
			unsigned int count);
void driver_close(struct driver *driver);

/* What a device's register holds; no two devices agree. */
uint16_t register_value(unsigned int address, unsigned int number);

#endif /* TEST_DRIVER_H */
