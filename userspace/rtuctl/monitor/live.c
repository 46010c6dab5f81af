// SPDX-License-Identifier: GPL-2.0
/*
 * What the live tables share: the beat and the screen.
 */
#include <sys/ioctl.h>
#include <unistd.h>

#include "cli/wait.h"
#include "monitor/live.h"
#include "port/describe.h"

#define INTERVAL_MIN_MS	100
#define INTERVAL_MAX_MS	3600000
#define CLEAR_SCREEN	"\033[H\033[J"

size_t live_begin_screen(unsigned int other_lines)
{
	struct winsize screen;

	if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &screen))
		return SIZE_MAX;
	fputs(CLEAR_SCREEN, stdout);
	return screen.ws_row > other_lines ? screen.ws_row - other_lines : SIZE_MAX;
}

void live_end_screen(size_t rows, size_t room)
{
	if (rows > room)
		printf("and %zu more; pipe the output to see all\n", rows - room);
	putchar('\n');
}

/* Takes in records until the deadline, or those that came before a signal. */
static int gather(struct live *live, uint64_t deadline_ns)
{
	do {
		int count = tap_read(&live->tap, deadline_ns);

		if (count < 0)
			return -1;
		for (int i = 0; i < count; i++)
			live->add(live, &live->tap.records[i]);
		live->now_ns = clock_ns(CLOCK_MONOTONIC);
	} while (!live->tap.stopped && live->now_ns < deadline_ns);
	if (live->look && live->look(live))
		return -1;
	/* Any program on the tty may have changed the baud rate. */
	return rtu_get_info(live->tap.port, &live->tap.info);
}

int live_run(struct call *call, struct live *live)
{
	uint32_t interval_ms = 1000, limit = 0, tables = 0;
	const char *path = call->operands[0];
	char text[PORT_TEXT_SIZE];
	int status = STATUS_OK;
	struct why why;

	if (option_number(call, "interval", INTERVAL_MIN_MS, INTERVAL_MAX_MS, &interval_ms, &why) ||
	    option_number(call, "count", 1, UINT32_MAX, &limit, &why))
		return fail_usage(call, &why);
	if (tap_open(&live->tap, path))
		return fail_port(call, path);
	if (live->look && live->look(live)) {
		status = fail_port(call, path);
		tap_close(&live->tap);
		return status;
	}
	catch_stop();
	note("listening on %s", describe_port(&live->tap.info, text));

	live->now_ns = clock_ns(CLOCK_MONOTONIC);
	while (!status && !live->tap.stopped && (!limit || tables++ < limit)) {
		live->then_ns = live->now_ns;
		if (gather(live, live->now_ns + interval_ms * NS_PER_MS)) {
			status = fail_port(call, path);
			break;
		}
		live->print(live, &call->out);
		status = flush_output(call, stdout, "standard output");
	}
	tap_close(&live->tap);
	return status;
}
