// SPDX-License-Identifier: GPL-2.0
/*
 * The kernel's figures for each device, as device, status and top show them.
 */
#include <errno.h>

#include "cli/wait.h"
#include "monitor/figures.h"
#include "text/parse.h"

int figures_take(struct figures *figures, struct rtu_port *port)
{
	struct rtu_device_info device;
	unsigned int least = 0;
	int error = 0;

	figures->count = 0;
	while (!error && least < ADDRESSES) {
		error = rtu_get_device(port, least, &device) ? errno : 0;
		if (!error)
			figures->devices[figures->count++] = device;
		least = device.address + 1;
	}
	figures->taken_ns = clock_ns(CLOCK_MONOTONIC);
	if (!error || error == ENOENT)
		return 0;
	figures->count = 0;
	return -1;
}

void figures_keep(struct figures *figures, const uint8_t *addresses)
{
	size_t kept = 0;

	for (size_t i = 0; i < figures->count; i++)
		if (rtu_address_has(addresses, figures->devices[i].address))
			figures->devices[kept++] = figures->devices[i];
	figures->count = kept;
}

const struct rtu_device_info *figures_find(const struct figures *figures, unsigned int address)
{
	for (size_t i = 0; i < figures->count; i++)
		if (figures->devices[i].address == address)
			return &figures->devices[i];
	return NULL;
}

const char *health_name(unsigned int health)
{
	static const char * const names[] = { "unknown", "answering", "flaky", "absent", NULL };

	return choice_name(names, health);
}

uint64_t unheard_ms(const struct figures *figures, const struct rtu_device_info *device)
{
	if (device->heard_ns > figures->taken_ns)
		return 0;
	return (figures->taken_ns - device->heard_ns) / NS_PER_MS;
}

void figures_print_row(const struct figures *figures, const struct rtu_device_info *device)
{
	printf("%7u %-9s %9llu %9llu %8llu %6llu %7llu %6llu", device->address,
	       health_name(device->health), (unsigned long long)device->requests,
	       (unsigned long long)device->replies, (unsigned long long)device->timeouts,
	       (unsigned long long)device->exceptions, (unsigned long long)device->damaged,
	       (unsigned long long)device->late);
	if (device->heard_ns)
		printf(" %8.1f %8.1f %7.1f", (double)device->usual_us / 1000,
		       (double)device->worst_us / 1000, (double)unheard_ms(figures, device) / 1000);
	else
		printf(" %8s %8s %7s", "-", "-", "-");
}

void figures_out_device(struct out *out, const char *key, const struct figures *figures,
			const struct rtu_device_info *device)
{
	out_object(out, key);
	out_number(out, "address", device->address);
	out_number(out, "requests", device->requests);
	out_number(out, "timeouts", device->timeouts);
	out_number(out, "exceptions", device->exceptions);
	out_number(out, "replies", device->replies);
	out_number(out, "damaged", device->damaged);
	out_number(out, "late", device->late);
	out_string(out, "state", health_name(device->health));
	if (device->heard_ns) {
		out_number(out, "usual_us", device->usual_us);
		out_number(out, "worst_us", device->worst_us);
		out_number(out, "heard_ms_ago", unheard_ms(figures, device));
	}
	out_number(out, "interval_ms", device->interval_ms);
	out_number(out, "gap_ms", device->gap_ms);
	out_number(out, "hold_ms", device->hold_ms);
	out_end_object(out);
}

void figures_out(struct out *out, const struct figures *figures)
{
	out_list(out, "devices");
	for (size_t i = 0; i < figures->count; i++)
		figures_out_device(out, NULL, figures, &figures->devices[i]);
	out_end_list(out);
}
