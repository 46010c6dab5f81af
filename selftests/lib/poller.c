// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <sys/time.h>

#include "poller.h"

/* A poller's open port: a libmodbus context, or else /dev/rtuN. */
struct connection {
	modbus_t *modbus;
	int rtu;
};

static struct connection connect_to(const struct poller *poller)
{
	unsigned int ms = poller->timeout_ms;
	struct connection connection = {};

	switch (poller->kind) {
	case LIBMODBUS_RTU:
		connection.modbus = client_open_at(poller->path, poller->baud, poller->address, ms);
		break;
	case LIBMODBUS_TCP:
		connection.modbus = modbus_new_tcp("127.0.0.1", GATEWAY_PORT);
		MUST(connection.modbus && !modbus_connect(connection.modbus));
		MUST(!modbus_set_response_timeout(connection.modbus, ms / 1000, ms % 1000 * 1000));
		break;
	case TRANSACTIONS:
		connection.rtu = open(poller->path, O_WRONLY);
		MUST(connection.rtu >= 0);
		break;
	}
	return connection;
}

static void disconnect(struct connection connection)
{
	if (connection.modbus) {
		modbus_close(connection.modbus);
		modbus_free(connection.modbus);
	} else {
		close(connection.rtu);
	}
}

static enum answer ask_for_zeros(modbus_t *modbus, int start, int count)
{
	uint16_t values[MODBUS_MAX_READ_REGISTERS];

	if (modbus_read_registers(modbus, start, count, values) != count)
		return ANSWER_NONE;
	for (int i = 0; i < count; i++)
		if (values[i])
			return ANSWER_WRONG;
	return ANSWER_RIGHT;
}

static enum answer ask(const struct poller *poller, struct connection connection,
		       unsigned int round)
{
	unsigned int address = poller->address + round % poller->devices;
	unsigned int start = poller->first_register + round % (POLLER_RANGE / 2);
	struct rtu_transaction transaction;
	struct frame wanted, got;

	if (connection.modbus) {
		MUST(!modbus_set_slave(connection.modbus, address));
		if (poller->flushes)
			modbus_flush(connection.modbus);
		if (poller->zeros)
			return ask_for_zeros(connection.modbus, start, poller->registers);
		return client_ask(connection.modbus, start, poller->registers);
	}
	if (transact(connection.rtu, read_request(address, start, poller->registers),
		     poller->timeout_ms, &transaction))
		return ANSWER_NONE;
	wanted = read_reply(address, start, poller->registers);
	got = frame_of(transaction.reply);
	return same(&wanted, &got) ? ANSWER_RIGHT : ANSWER_WRONG;
}

static void record(struct polls *polls, enum answer answer, uint64_t taken_ns)
{
	polls->right += answer == ANSWER_RIGHT;
	polls->wrong += answer == ANSWER_WRONG;
	polls->failed += answer == ANSWER_NONE;
	polls->total_ns += taken_ns;
	if (taken_ns > polls->worst_ns)
		polls->worst_ns = taken_ns;
}

static void signal_every(unsigned int ms)
{
	struct timeval period = { ms / 1000, ms % 1000 * 1000 };

	catch_signal(SIGALRM, SA_RESTART);
	MUST(!setitimer(ITIMER_REAL, &(struct itimerval) { period, period }, NULL));
}

static int poll_on(struct poller *poller)
{
	struct connection connection = connect_to(poller);

	if (poller->signal_ms)
		signal_every(poller->signal_ms);
	for (unsigned int round = 0; !poller->rounds || round < poller->rounds; round++) {
		uint64_t start_ns = now_ns();
		enum answer answer = ask(poller, connection, round);

		record(&poller->polls, answer, now_ns() - start_ns);
		if (poller->pause_ms)
			sleep_ns(poller->pause_ms * MSEC);
		if (poller->reopens) {
			disconnect(connection);
			connection = connect_to(poller);
		}
	}
	disconnect(connection);
	return 0;
}

/* @poller must be in shared memory. */
void poller_start(struct poller *poller)
{
	pid_t pid;

	poller->baud = poller->baud ?: CLIENT_BAUD;
	poller->address = poller->address ?: 1;
	poller->devices = poller->devices ?: 1;
	poller->registers = poller->registers ?: 2;
	poller->timeout_ms = poller->timeout_ms ?: 500;
	pid = SPAWN(poll_on(poller));
	poller->pid = pid;
}

/* Waits for the last of its rounds, or stops a poller that has no end. */
struct polls poller_finish(struct poller *poller)
{
	if (!poller->pid)
		return poller->polls;
	if (poller->rounds) {
		MUST(!outcome(poller->pid));
	} else {
		MUST(running(poller->pid));
		stop(poller->pid);
	}
	poller->pid = 0;
	return poller->polls;
}

/* Forgets the results so far, and gives those of the next @ns. */
struct polls poller_watch(struct poller *poller, uint64_t ns)
{
	poller->polls = (struct polls) {};
	sleep_ns(ns);
	return poller->polls;
}

unsigned int polls_made(struct polls polls)
{
	return polls.right + polls.wrong + polls.failed;
}

/* Good for two calls. */
const char *polls_text(struct polls polls)
{
	static char texts[2][80];
	static unsigned int next;
	char *text = texts[next++ % 2];

	snprintf(text, sizeof(texts[0]), "%u right, %u wrong, %u failed, the longest in %llu ms",
		 polls.right, polls.wrong, polls.failed, polls.worst_ns / MSEC);
	return text;
}
