// SPDX-License-Identifier: GPL-2.0
/*
 * A logger in an event loop: it prints all that passes on the bus. Given an
 * address, it also reads that device's first holding register whenever the
 * bus has been idle for a second, and never blocks in doing so.
 *
 *	cc logger.c $(pkg-config --cflags --libs librtu)
 */
#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>

#include <rtu.h>

#define IDLE_MS	1000
#define BATCH	16

static int log_records(struct rtu_port *port)
{
	struct rtu_record records[BATCH];
	int count = rtu_receive(port, records, BATCH);

	for (int i = 0; i < count; i++) {
		const struct rtu_record *record = &records[i];

		if (record->lost)
			printf("lost %u\n", record->lost);
		printf("%.6f %s", (double)record->end_ns / 1e9,
		       record->type == RTU_RECORD_RX ? "received" :
		       record->type == RTU_RECORD_TX ? "sent" : "rejected");
		for (int at = 0; at < record->len; at++)
			printf(" %02X", record->data[at]);
		putchar('\n');
	}
	return count < 0 && errno != EAGAIN ? -1 : 0;
}

static void log_value(struct rtu_async *async)
{
	struct rtu_transaction transaction;
	uint16_t value;

	if (rtu_async_collect(async, &transaction) || rtu_reply_values(&transaction, &value, 1) < 0)
		perror("register 0");
	else
		printf("register 0 is %u\n", value);
}

static void loop(struct rtu_port *port, struct rtu_async *async, unsigned int address)
{
	struct pollfd fds[] = {
		{ .fd = rtu_fd(port), .events = POLLIN },
		{ .fd = rtu_async_fd(async), .events = POLLIN },
	};
	struct rtu_transaction transaction;
	int ready;

	while ((ready = poll(fds, 2, address ? IDLE_MS : -1)) >= 0) {
		if (fds[0].revents && log_records(port))
			return;
		if (fds[1].revents)
			log_value(async);
		if (!ready && !rtu_prepare_read(&transaction, address, RTU_HOLDING_REGISTERS, 0, 1))
			rtu_async_submit(async, &transaction);
		fflush(stdout);
	}
}

int main(int argc, char **argv)
{
	struct rtu_async *async = NULL;
	struct rtu_filter filter;
	struct rtu_port *port;

	if (argc != 2 && argc != 3) {
		fprintf(stderr, "usage: %s PORT [ADDRESS]\n", argv[0]);
		return 2;
	}
	port = rtu_open(argv[1], (argc == 3 ? O_RDWR : O_RDONLY) | O_NONBLOCK);
	if (port && !rtu_get_filter(port, &filter)) {
		filter.types = RTU_WANT_RX | RTU_WANT_TX | RTU_WANT_REJECT;
		if (!rtu_set_filter(port, &filter))
			async = rtu_async_new(port);
	}
	if (async) {
		fprintf(stderr, "logging %s\n", argv[1]);
		loop(port, async, argc == 3 ? strtoul(argv[2], NULL, 10) : 0);
	}
	perror(argv[1]);
	rtu_async_free(async);
	rtu_close(port);
	return 1;
}
