// SPDX-License-Identifier: GPL-2.0
/*
 * Which line an exchange has.
 *
 * The port is lent to a request's line unless the present one will do. The line changes
 * only while nothing is awaited, and the port's own returns once the bus has been idle.
 */
#include <linux/minmax.h>

#include "parts.h"

/* A change can take several USB transfers, which a client that polls should pay but once. */
#define LINGER_MS	100

/* Errors that are flagged can be overlooked, so a checked line does for an unchecked one. */
static bool does_for(const struct rtu_line *have, const struct rtu_line *want)
{
	return have->baud == want->baud && have->format == want->format &&
	       (have->checked || !want->checked);
}

/* Whether @request has a line of its own. Our slaves' master could not follow a change. */
bool rtu_line_is_own(const struct rtu_bus *bus, const struct rtu_request *request)
{
	return request->line.baud && !bus->serving.any && !(request->policy & RTU_ANSWER);
}

/* Whether @request cannot go at the port's line. */
bool rtu_line_needs_loan(const struct rtu_bus *bus, const struct rtu_request *request)
{
	return rtu_line_is_own(bus, request) && !does_for(&bus->lines.home, &request->line);
}

/* Whether @request can go at the present line. */
bool rtu_bus_line_suits(const struct rtu_bus *bus, const struct rtu_request *request)
{
	if (!rtu_bus_is_lent(bus))
		return !rtu_line_needs_loan(bus, request);
	if (bus->lines.recalls)
		return false;
	return rtu_line_is_own(bus, request) && does_for(&bus->lines.lent, &request->line);
}

/* From when the line may change: not during a hold, ours or another master's, or a pause. */
u64 rtu_line_idle_ns(const struct rtu_bus *bus)
{
	if (bus->state != RTU_BUS_FREE)
		return RTU_NEVER;
	return max(bus->lines.paused_ns, bus->other.held_ns);
}

/* When the port's line is to return if no request is next, or RTU_NEVER. */
u64 rtu_bus_return_ns(const struct rtu_bus *bus)
{
	const struct rtu_device *device = bus->exchange.device;
	u64 ns;

	if (!rtu_bus_is_lent(bus))
		return RTU_NEVER;
	ns = max(rtu_line_idle_ns(bus), bus->sent_ns + bus->framer.timing.latency_ns);
	if (bus->lines.recalls)
		return ns;
	/* A late reply may still be wanted, and its device would seem absent if it went unheard. */
	if (device)
		ns = max(ns, device->last.until_ns);
	return max(ns, rtu_after_ms(bus->turns.free_ns, LINGER_MS));
}

/* The line to change to now. It has no speed if it is the port's. */
struct rtu_line rtu_bus_wanted_line(const struct rtu_bus *bus)
{
	const struct rtu_request *next = bus->turns.next;

	if (next && rtu_line_needs_loan(bus, next))
		return next->line;
	return (struct rtu_line) {};
}
