// SPDX-License-Identifier: GPL-2.0
/*
 * A bus for a test: a line with n_rtu on one side and devices on the other.
 */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#include "bus.h"
#include "responder.h"

#define BAUD		115200
#define LOOK_AGAIN_US	2000

bool bus_open(struct bus *bus)
{
	memset(bus, 0, sizeof(*bus));
	bus->master = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
	return bus->master >= 0 && !unlockpt(bus->master) &&
	       !ptsname_r(bus->master, bus->port, sizeof(bus->port)) &&
	       !setenv("PORT", bus->port, 1);
}

bool bus_open_wired(struct bus *bus, const char *port, const char *far_end)
{
	struct termios termios = { .c_cflag = CS8 | PARENB | CREAD | CLOCAL, .c_cc[VMIN] = 1 };

	memset(bus, 0, sizeof(*bus));
	snprintf(bus->port, sizeof(bus->port), "%s", port);
	/* A USB adapter may not have been found yet. */
	while (access(port, F_OK))
		usleep(LOOK_AGAIN_US);
	bus->master = open(far_end, O_RDWR | O_NOCTTY | O_CLOEXEC);
	return bus->master >= 0 && !cfsetspeed(&termios, B115200) &&
	       !tcsetattr(bus->master, TCSAFLUSH, &termios) && !setenv("PORT", port, 1);
}

static bool start_attach(struct bus *bus)
{
	start(&bus->attach, "exec rtuctl attach $PORT --baud 115200");
	return await(&bus->attach, " (/dev/rtu");
}

bool bus_attach(struct bus *bus)
{
	return bus_open(bus) && start_attach(bus);
}

bool bus_with_devices(struct bus *bus)
{
	return bus_open(bus) && bus_start(bus);
}

/* A pty takes no time, so a reply waits as if its request had been sent at %BAUD. */
static struct plan plan_reply(void *context __attribute__((unused)), const struct frame *request)
{
	return (struct plan) {
		.mishap = request->b[0] == DEVICE_WRONG ? MISHAP_ONE_TOO_FEW : NO_MISHAP,
		.late_ms = request->len * char_time(BAUD) / MSEC,
	};
}

bool bus_start(struct bus *bus)
{
	struct responder devices = {
		.address = EVERY_ADDRESS,
		.delay_ms = 2,
		.patience_ms = PATIENT_MS,
		.queues = true,
		.tables = tables_new(),
		.script = plan_reply,
	};

	if (!start_attach(bus))
		return false;
	bus->log = shared_memory(sizeof(*bus->log));
	devices.last_request = &bus->log->last;
	bus->devices = responder_start(&devices, dup(bus->master), BAUD, &bus->log->requests);
	return true;
}

void bus_close(struct bus *bus)
{
	if (bus->devices)
		stop(bus->devices);
	finish_by(&bus->attach, SIGTERM);
	close(bus->master);
}

static uint64_t judged(const struct rtu_counters *counters)
{
	return counters->frame_bytes + counters->echo_bytes + counters->rejected_bytes;
}

bool bus_inject(struct bus *bus, const char *digits, bool with_crc)
{
	struct rtu_port *port = rtu_open(bus->port, O_WRONLY);
	struct frame frame = with_crc ? sealed(digits) : hex(digits);
	struct rtu_counters before, now;
	bool good;

	good = port && !rtu_get_counters(port, &before) &&
	       write(bus->master, frame.b, frame.len) == (ssize_t)frame.len;
	while (good) {
		usleep(LOOK_AGAIN_US);
		good = !rtu_get_counters(port, &now);
		if (good && judged(&now) >= before.rx_bytes + frame.len)
			break;
	}
	rtu_close(port);
	return good;
}

bool bus_saw(struct bus *bus, int requests, const char *digits)
{
	struct frame want = sealed(digits);

	while (__atomic_load_n(&bus->log->requests, __ATOMIC_SEQ_CST) < requests)
		usleep(LOOK_AGAIN_US);
	return bus->log->requests == requests && same(&bus->log->last, &want);
}

const char *json(const char *text)
{
	FILE *file = fopen("/out/rtuctl.jsonl", "ae");

	if (!file || fputs(text, file) < 0 || fclose(file))
		abort();
	return text;
}
