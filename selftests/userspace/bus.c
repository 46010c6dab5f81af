// SPDX-License-Identifier: GPL-2.0
/*
 * A bus for a test: a pty with n_rtu on one side and devices on the other.
 */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "bus.h"
#include "frames.h"

#define LOOK_AGAIN_US	2000

bool bus_open(struct bus *bus)
{
	memset(bus, 0, sizeof(*bus));
	bus->master = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
	return bus->master >= 0 && !unlockpt(bus->master) &&
	       !ptsname_r(bus->master, bus->port, sizeof(bus->port)) &&
	       !setenv("PORT", bus->port, 1);
}

bool bus_attach(struct bus *bus)
{
	if (!bus_open(bus))
		return false;
	start(&bus->attach, "exec rtuctl attach $PORT --baud 115200");
	return await(&bus->attach, "attached pts");
}

bool bus_with_devices(struct bus *bus)
{
	if (!bus_attach(bus))
		return false;
	bus->log = mmap(NULL, sizeof(*bus->log), PROT_READ | PROT_WRITE,
			MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	if (bus->log == MAP_FAILED)
		return false;
	bus->devices = fork();
	if (!bus->devices) {
		prctl(PR_SET_PDEATHSIG, SIGKILL);
		device_serve(bus->master, bus->log);
		_exit(0);
	}
	return bus->devices > 0;
}

void bus_close(struct bus *bus)
{
	if (bus->devices > 0) {
		kill(bus->devices, SIGKILL);
		waitpid(bus->devices, NULL, 0);
	}
	stop(&bus->attach, SIGTERM);
	close(bus->master);
}

static uint64_t judged(const struct rtu_counters *counters)
{
	return counters->frame_bytes + counters->echo_bytes + counters->rejected_bytes;
}

bool bus_inject(struct bus *bus, const char *hex, bool with_crc)
{
	struct rtu_port *port = rtu_open(bus->port, O_WRONLY);
	uint8_t bytes[RTU_DATA_SIZE];
	size_t len = from_hex(hex, bytes);
	struct rtu_counters before, now;
	bool good;

	if (with_crc)
		len = add_crc(bytes, len);
	good = port && !rtu_get_counters(port, &before) &&
	       write(bus->master, bytes, len) == (ssize_t)len;
	while (good) {
		usleep(LOOK_AGAIN_US);
		good = !rtu_get_counters(port, &now);
		if (good && judged(&now) >= before.rx_bytes + len)
			break;
	}
	rtu_close(port);
	return good;
}

bool bus_saw(struct bus *bus, unsigned int requests, const char *hex)
{
	struct rtu_record want = frame_record(hex, 0);

	while (__atomic_load_n(&bus->log->requests, __ATOMIC_SEQ_CST) < requests)
		usleep(LOOK_AGAIN_US);
	return bus->log->requests == requests && bus->log->len == want.len &&
	       !memcmp(bus->log->last, want.data, want.len);
}

const char *json(const char *text)
{
	FILE *file = fopen("/out/rtuctl.jsonl", "ae");

	if (!file || fputs(text, file) < 0 || fclose(file))
		abort();
	return text;
}
