// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>

#include "driver.h"

/* Far longer than any request takes, with its wait for the bus. */
#define HUNG_MS		60000
#define FOR_EVER	-1

#define HOSTED		"exec chroot /host "
#define PYTHON(library)	HOSTED "/usr/bin/python3 \"$HOST_TOP/selftests/guest/shared_masters.py\" " \
			library
#define NEW_PYMODBUS	"export PYTHONPATH=\"$HOST_BIN/clients/pymodbus\"; "
#define QUIET_QT	"export QT_LOGGING_RULES=qt.modbus=false; "

/* The guest's clock leaps while a page comes from the host, so a large file is read first. */
#define PRELOAD(file)	"cat \"/host" file "\" >/dev/null; "

const struct client clients[CLIENT_COUNT] = {
	{ "libmodbus", .in_debian = true },
	{ "mbpoll", "exec sh \"/host$HOST_TOP/selftests/clients/mbpoll_master.sh\"",
	  .in_debian = true },
	{ "pyserial", PYTHON("pyserial"), .in_debian = true },
	{ "pymodbus", PYTHON("pymodbus"), .in_debian = true },
	{ "pymodbus asyncio", PYTHON("asyncio"), .in_debian = true, .times_its_turn = true },
	{ "pymodbus 3.12", NEW_PYMODBUS PYTHON("pymodbus"), .needs = "pymodbus" },
	{ "pymodbus 3.12 asyncio", NEW_PYMODBUS PYTHON("asyncio"), .needs = "pymodbus",
	  .times_its_turn = true },
	{ "Qt SerialBus", QUIET_QT HOSTED "\"$HOST_BIN/clients/qt_master\"", .in_debian = true },
	{ "modbus-serial",
	  PRELOAD("$NODE") "export NODE_PATH=\"$HOST_BIN/clients/node_modules\"; "
	  HOSTED "\"$NODE\" \"$HOST_TOP/selftests/guest/nodejs_master.js\"",
	  .needs = "node_modules", .times_its_turn = true },
	{ "goburrow/modbus",
	  PRELOAD("$HOST_BIN/clients/go_master") HOSTED "\"$HOST_BIN/clients/go_master\"",
	  .needs = "go_master", .in_debian = true },
};

/* Links among the host's files lead right only from its own root. */
bool client_is_installed(const struct client *client)
{
	char command[128];

	if (!client->needs)
		return true;
	snprintf(command, sizeof(command), HOSTED "test -e \"$HOST_BIN/clients/%s\"",
		 client->needs);
	return !system(command);
}

uint16_t register_value(unsigned int address, unsigned int number)
{
	return 10000 * address + number;
}

static int obey_with_libmodbus(void)
{
	uint16_t values[MODBUS_MAX_READ_REGISTERS];
	int address, start, count, timeout_ms;
	char order[128], path[64];
	modbus_t *modbus = NULL;

	while (fgets(order, sizeof(order), stdin)) {
		int result = 0;

		if (sscanf(order, "open %63s %d", path, &timeout_ms) == 2) {
			modbus = client_open(path, 1, timeout_ms);
		} else if (sscanf(order, "read %d %d %d", &address, &start, &count) == 3) {
			MUST(!modbus_set_slave(modbus, address));
			result = modbus_read_registers(modbus, start, count, values);
		} else {
			modbus_close(modbus);
			modbus_free(modbus);
		}
		printf("%s", result < 0 ? "failed" : "ok");
		for (int i = 0; i < result; i++)
			printf(" %u", values[i]);
		printf("\n");
		fflush(stdout);
	}
	return 0;
}

static int become_driver(const struct client *client, int socket)
{
	MUST(dup2(socket, STDIN_FILENO) >= 0 && dup2(socket, STDOUT_FILENO) >= 0);
	/* A copy of the test's ports would keep them open. */
	closefrom(STDERR_FILENO + 1);
	if (!client->command)
		return obey_with_libmodbus();
	return execl("/bin/sh", "sh", "-c", client->command, NULL);
}

/* Returns whether the answer is "ok". */
static bool exchange(struct driver *driver, const char *order, int patience_ms)
{
	size_t len = 0;

	if (send(driver->socket, order, strlen(order), MSG_NOSIGNAL) < 0)
		driver->hung = true;
	while (!driver->hung && (!len || driver->answer[len - 1] != '\n')) {
		ssize_t more = 0;

		if (events(driver->socket, POLLIN, patience_ms))
			more = read(driver->socket, driver->answer + len,
				    sizeof(driver->answer) - 1 - len);
		if (more > 0)
			len += more;
		else
			driver->hung = true;
	}
	driver->answer[len ? len - 1 : 0] = '\0';
	return !driver->hung && !strncmp(driver->answer, "ok", 2);
}

void driver_start(struct driver *driver, const struct client *client)
{
	int sockets[2];
	pid_t pid;

	MUST(!socketpair(AF_UNIX, SOCK_STREAM, 0, sockets));
	pid = SPAWN(become_driver(client, sockets[1]));
	close(sockets[1]);
	*driver = (struct driver) { .client = client, .pid = pid, .socket = sockets[0] };
}

void driver_stop(struct driver *driver)
{
	stop(driver->pid);
	close(driver->socket);
}

/* A driver loads its library now, for which the leaping clock allows no limit. */
bool driver_open(struct driver *driver, const char *path, unsigned int timeout_ms)
{
	char order[128];

	snprintf(order, sizeof(order), "open %s %u\n", path, timeout_ms);
	return exchange(driver, order, FOR_EVER);
}

enum answer driver_read(struct driver *driver, unsigned int address, unsigned int start,
			unsigned int count)
{
	char order[64], right[sizeof(driver->answer)] = "ok";

	snprintf(order, sizeof(order), "read %u %u %u\n", address, start, count);
	if (!exchange(driver, order, HUNG_MS))
		return ANSWER_NONE;
	for (unsigned int i = 0; i < count; i++)
		sprintf(right + strlen(right), " %u", register_value(address, start + i));
	return strcmp(driver->answer, right) ? ANSWER_WRONG : ANSWER_RIGHT;
}

void driver_close(struct driver *driver)
{
	exchange(driver, "close\n", HUNG_MS);
}
