// SPDX-License-Identifier: GPL-2.0
/*
 * client NAME PORT BAUD master|slave: carry out orders until the input ends.
 */
#include <rtu.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "client.h"
#include "clock.h"

static const struct client *find_client(const char *name)
{
	static const struct client * const clients[] = {
		&libmodbus_client, &librtu_client, &timer_client,
	};

	for (size_t i = 0; i < ARRAY_SIZE(clients); i++)
		if (!strcmp(name, clients[i]->name))
			return clients[i];
	errx(2, "no client is called %s", name);
}

int main(int argc, char **argv)
{
	__u16 values[RTU_READ_REGISTERS_MAX] = {};
	const struct client *client;
	__u8 order;

	if (argc != 5)
		errx(2, "usage: client NAME PORT BAUD master|slave");
	client = find_client(argv[1]);
	client->open(argv[2], atoi(argv[3]), !strcmp(argv[4], "slave"));

	while (read(STDIN_FILENO, &order, 1) == 1) {
		struct outcome outcome = {};

		if (order == ORDER_SERVE) {
			outcome.ok = client->serve();
		} else if (order != ORDER_NOTHING) {
			MUST(order <= ARRAY_SIZE(values));
			outcome.ok = client->read(order, values);
			outcome.first = values[0];
			outcome.last = values[order - 1];
		}
		outcome.done_ns = now_ns();
		MUST(write(STDOUT_FILENO, &outcome, sizeof(outcome)) == sizeof(outcome));
	}
	return 0;
}
