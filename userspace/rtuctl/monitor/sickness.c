// SPDX-License-Identifier: GPL-2.0
/*
 * Which devices are sick, and in what way.
 */
#include "monitor/sickness.h"
#include "text/parse.h"

#define MISSES_MIN	2
#define REFUSALS_MIN	3	/* a scan causes two */

bool often(uint64_t events, uint64_t chances)
{
	return events && events >= chances / 100 && (events > 1 || chances <= 1);
}

bool would_hear_replies(const struct snapshot *port)
{
	uint64_t requests = port->counters.broadcasts;

	if (port->settings.role == RTU_ROLE_SLAVE)
		return false;
	for (size_t i = 0; i < port->figures.count; i++)
		if (port->figures.devices[i].replies)
			return true;
	if (port->counters.tx_frames || port->figures.count)
		return port->counters.tx_frames;
	/* An upgrade leaves the old module running, which has no figures. */
	for (unsigned int address = 1; address < ADDRESSES; address++)
		requests += port->devices.unanswered[address];
	return port->counters.rx_frames > requests;
}

/* A scan probes by write() on /dev/rtuN, which the kernel does not count as unanswered. */
bool was_only_probed(const struct snapshot *port, const struct rtu_device_info *device)
{
	return !device->replies && !device->damaged && !port->devices.unanswered[device->address];
}

/* NULL for an address whose figures say nothing of its health. */
static const struct rtu_device_info *judged_device(const struct snapshot *port,
						   unsigned int address)
{
	const struct rtu_device_info *device = figures_find(&port->figures, address);

	if (!address || !device || was_only_probed(port, device))
		return NULL;
	return would_hear_replies(port) ? device : NULL;
}

bool device_is_silent(const struct snapshot *port, unsigned int address)
{
	return address && port->devices.unanswered[address] >= MISSES_MIN &&
	       would_hear_replies(port);
}

bool device_is_flaky(const struct snapshot *port, unsigned int address)
{
	const struct rtu_device_info *device = judged_device(port, address);
	uint64_t misses;

	if (!device || !device->replies || device_is_silent(port, address))
		return false;
	/* One miss may count twice, as a timeout and as a late or damaged reply. */
	misses = device->damaged + device->late;
	if (device->timeouts > misses)
		misses = device->timeouts;
	return misses >= MISSES_MIN &&
	       (device->health != RTU_HEALTH_ANSWERING || often(misses, device->requests));
}

bool device_refuses(const struct snapshot *port, unsigned int address)
{
	const struct rtu_device_info *device = judged_device(port, address);

	return device && device->exceptions >= REFUSALS_MIN &&
	       often(device->exceptions, device->replies);
}

bool device_is_sick(const struct snapshot *port, unsigned int address)
{
	const struct rtu_device_info *device = judged_device(port, address);

	if (!device)
		return false;
	if (device->health == RTU_HEALTH_FLAKY || device->health == RTU_HEALTH_ABSENT)
		return true;
	return device_is_silent(port, address) || device_is_flaky(port, address) ||
	       device_refuses(port, address);
}

bool any_device(const struct snapshot *port, sickness_test *has_sickness)
{
	for (unsigned int address = 1; address < ADDRESSES; address++)
		if (has_sickness(port, address))
			return true;
	return false;
}

const char *list_devices(const struct snapshot *port, sickness_test *has_sickness, char *text)
{
	uint8_t set[RTU_ADDRESS_SET_SIZE] = { 0 };

	for (unsigned int address = 1; address < ADDRESSES; address++)
		if (has_sickness(port, address))
			rtu_address_add(set, address);
	format_addresses(set, text);
	return text;
}

/* A scan beside other programs leaves hundreds of these. */
static bool was_never_heard(const struct snapshot *port, unsigned int address)
{
	const struct rtu_device_info *device = judged_device(port, address);

	return device && !device->replies && !device->damaged && device_is_sick(port, address);
}

void print_sick_devices(const struct snapshot *port)
{
	char text[ADDRESSES_TEXT_SIZE];
	size_t rows = 0;

	for (size_t i = 0; i < port->figures.count; i++) {
		const struct rtu_device_info *device = &port->figures.devices[i];

		if (!device_is_sick(port, device->address) ||
		    was_never_heard(port, device->address))
			continue;
		if (!rows++)
			puts("Sick devices:\n  " FIGURES_HEADING);
		fputs("  ", stdout);
		figures_print_row(&port->figures, device);
		putchar('\n');
	}
	if (any_device(port, was_never_heard))
		printf("Asked, but absent since attaching: device %s.\n",
		       list_devices(port, was_never_heard, text));
}
