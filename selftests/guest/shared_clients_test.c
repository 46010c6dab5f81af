// SPDX-License-Identifier: GPL-2.0
/*
 * Debian's libmodbus, mbpoll, pymodbus and pyserial poll one device at the same
 * time, through /dev/ttyRTUN on the real 8250 driver. All read four registers, so
 * only the values can tell whose reply is whose. Python runs from the host's files.
 */
#include <kselftest_harness.h>

#include "client.h"
#include "shared_node.h"

/* This is the real clock, and the host may stop the wire at any time. */
#define PATIENCE_MS	60000
#define ROUNDS		25
#define COUNT		4

#define PYTHON(args)	"exec chroot /host /usr/bin/python3 - " args " </bin/shared_masters.py"
#define MBPOLL		"exec mbpoll -q -0 -r 120 -c 4 -l 20 -o 10 $NODE >/tmp/mbpoll 2>&1"

/* Each but mbpoll ends at the first answer that is wrong or missing. */
static const struct {
	const char *name, *command;
} masters[] = {
	{ "mbpoll", MBPOLL },
	{ "libmodbus", NULL },
	{ "pymodbus", PYTHON("pymodbus $NODE 30") },
	{ "pymodbus with asyncio", PYTHON("asyncio $NODE 60") },
	{ "pyserial", PYTHON("pyserial $NODE 90") },
};

FIXTURE(real) {
	int tty, rtu;
	pid_t device, pids[ARRAY_SIZE(masters)];
};

static int poll_with_libmodbus(void)
{
	modbus_t *modbus = client_open(getenv("NODE"), 1, PATIENCE_MS);

	/* The pause leaves Python some of the CPU to start with. */
	for (int round = 0; client_ask(modbus, round % 20, COUNT) == ANSWER_RIGHT; round++)
		sleep_ns(20 * MSEC);
	return 1;
}

FIXTURE_SETUP(real)
{
	self->device = client_serve("/dev/ttyS2", 1);
	self->tty = attached(open_tty("/dev/ttyS1", 19200));
	self->rtu = open_rtu(self->tty, O_WRONLY);
	configure(self->tty, "latency_us=2000000 hold_ms=60000");
	setenv("NODE", node_path(self->tty), 1);
	for (size_t i = 0; i < ARRAY_SIZE(masters); i++)
		self->pids[i] = SPAWN(masters[i].command ?
				      execl("/bin/sh", "sh", "-c", masters[i].command, NULL) :
				      poll_with_libmodbus());
}

FIXTURE_TEARDOWN(real)
{
	for (size_t i = 0; i < ARRAY_SIZE(masters); i++)
		stop(self->pids[i]);
	stop(self->device);
}

/* Waits until @pid has sent @more requests, or has ended. */
static struct rtu_user after_requests(int rtu, pid_t pid, unsigned int more)
{
	uint64_t due = 0;

	while (running(pid)) {
		for (size_t nth = 0; nth < ARRAY_SIZE(masters); nth++) {
			struct rtu_user user = user_of(rtu, RTU_FACE_SHARED, nth);

			if (user.pid != pid)
				continue;
			due = due ?: user.requests + more;
			if (user.requests >= due)
				return user;
		}
		sleep_ns(200 * MSEC);
	}
	return (struct rtu_user) {};
}

/* How many values mbpoll has printed, or -1 if one was wrong or missing. */
static int values_from_mbpoll(void)
{
	FILE *file = fopen("/tmp/mbpoll", "r");
	int number, value, count = 0;
	char line[128];

	MUST(file);
	while (count >= 0 && fgets(line, sizeof(line), file)) {
		if (sscanf(line, "[%d]: %d", &number, &value) == 2)
			count = value == FIRST_VALUE + number ? count + 1 : -1;
		else if (strstr(line, "failed"))
			count = -1;
	}
	fclose(file);
	return count;
}

TEST_F_TIMEOUT(real, programs_share_the_bus, 900)
{
	for (size_t i = 0; i < ARRAY_SIZE(masters); i++)
		after_requests(self->rtu, self->pids[i], 1);

	for (size_t i = 0; i < ARRAY_SIZE(masters); i++) {
		struct rtu_user user = after_requests(self->rtu, self->pids[i], ROUNDS);

		TH_LOG("%s: %llu requests", masters[i].name, user.requests);
		EXPECT_LT(ROUNDS, user.requests);
		EXPECT_EQ(0, user.timeouts);
	}
	for (size_t i = 0; i < ARRAY_SIZE(masters); i++)
		EXPECT_TRUE(running(self->pids[i]));

	/* This makes mbpoll write out what it has. */
	kill(self->pids[0], SIGINT);
	while (running(self->pids[0]))
		sleep_ns(100 * MSEC);
	EXPECT_LE(ROUNDS * COUNT, values_from_mbpoll());
	EXPECT_EQ(0, counters(self->rtu).tx_invalid);
}

TEST_HARNESS_MAIN
