// SPDX-License-Identifier: GPL-2.0
/*
 * Our slaves. They are given another master's requests to the served addresses, and
 * its broadcasts.
 *
 * A slave's reply goes before all else, but only while its request is the last thing
 * that was on the line. Later it would pass for the reply to the master's next request.
 */
#include <linux/errno.h>
#include <linux/minmax.h>

#include "parts.h"

/* Whether a frame that looks like a reply is a request, as only we answer for its address. */
bool rtu_serve_is_asked_again(const struct rtu_bus *bus, const struct rtu_frame *frame)
{
	const u8 *b = frame->data;

	if (!rtu_set_has(bus->serving.addresses, b[0]) || frame->copy != RTU_COPY_NONE ||
	    bus->devices[b[0]].client)
		return false;
	return rtu_length(rtu_settings(bus)->rules, RTU_REQUEST, b, frame->len) == frame->len;
}

/* Something else has been on the line since the request that a slave was given. */
void rtu_serve_master_moved_on(struct rtu_bus *bus)
{
	bus->serving.asked = NULL;
	if (bus->serving.answer)
		rtu_request_finish(bus, bus->serving.answer, -ESTALE);
}

/* The framer may keep half a frame for long, and that is something else on the line too. */
void rtu_serve_check_pending(struct rtu_bus *bus)
{
	const struct rtu_window *window = &bus->framer.window;
	unsigned int len = rtu_window_len(window);

	if (bus->serving.asked && len >= RTU_FRAME_MIN &&
	    !rtu_all_strays(rtu_window_bytes(window, 0), len))
		rtu_serve_master_moved_on(bus);
}

/*
 * Until when the echo of a slave's reply may yet come, or 0. Behind our next request it
 * would pass for a reply, and that request's own echo would go unnoticed.
 */
u64 rtu_serve_echo_due_ns(const struct rtu_bus *bus)
{
	const struct rtu_echo *echo = &bus->framer.echo;

	if (!(bus->out.policy & RTU_ANSWER) || echo->copies || echo->passed ||
	    echo->line.state == RTU_STATE_NO_ECHO)
		return 0;
	return bus->sent_ns + bus->framer.timing.latency_ns;
}

/* Is given each request of another master's, once that has left its claim. */
void rtu_serve_hear(struct rtu_bus *bus, const struct rtu_frame *request)
{
	u8 address = request->data[0];
	struct rtu_device *device = &bus->devices[address];

	if (address == MODBUS_BROADCAST && bus->serving.any)
		bus->ops->serve(bus, request);
	if (!rtu_set_has(bus->serving.addresses, address))
		return;
	if (bus->ops->serve(bus, request))
		bus->serving.asked = device;
	else
		device->last.flags |= RTU_CLAIM_SPOILT;
}

/* Whether a slave answers as soon after the last request as if it had ignored earlier ones. */
static bool is_prompt(const struct rtu_bus *bus, const struct rtu_device *device)
{
	return bus->now_ns < max(rtu_after_guard(bus, device->asked_ns),
				 device->asked_ns + rtu_device_pause_ns(device));
}

/* Whether @reply can only be meant for the device's last request. If not, it settles a claim. */
static bool answers_last(struct rtu_bus *bus, struct rtu_device *device,
			 const struct rtu_frame *reply, bool behind)
{
	/* A program may answer at any time, so its claims are taken as if none had lapsed. */
	enum rtu_owner owner = rtu_claims_owner(device, reply, 0);

	if (owner == RTU_OWNER_NONE && !device->earlier.count)
		owner = RTU_OWNER_LAST;
	if (!behind && (owner == RTU_OWNER_LAST || owner == RTU_OWNER_TWINS))
		return true;

	if (device->earlier.count)
		device->earlier.count--;
	/* Or a request that the slave has ignored would keep it one behind for good. */
	if (!behind && owner != RTU_OWNER_EARLIER && is_prompt(bus, device)) {
		device->earlier.count = 0;
		device->last.flags |= RTU_CLAIM_SPOILT;
	}
	return false;
}

/* A slave has written @answer, which is queued. Ends it unless the master is waiting for it. */
void rtu_serve_submit(struct rtu_bus *bus, struct rtu_request *answer)
{
	struct rtu_device *device = rtu_device_at(bus, answer->address);
	struct rtu_serving *serving = &bus->serving;
	struct rtu_frame reply = {};
	struct rtu_span span;

	rtu_find_frame(answer->data, answer->len, RTU_CRC_EITHER, &span);
	reply.data = answer->data + span.start;
	reply.len = span.len;

	rtu_device_alive(device);
	if (answers_last(bus, device, &reply, answer->policy & RTU_BEHIND)) {
		if (serving->asked == device && !serving->answer) {
			serving->answer = answer;
			return;
		}
		device->last.flags |= RTU_CLAIM_SPOILT;
	}
	rtu_request_finish(bus, answer, -ESTALE);
}
