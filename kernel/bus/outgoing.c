// SPDX-License-Identifier: GPL-2.0
/*
 * The frame that is being sent. A frame that comes in pieces stays open between
 * them, and each further piece follows without a gap.
 */
#include <linux/minmax.h>
#include <linux/string.h>

#include "parts.h"

/* Whether more is to come for certain. If the length is unknown, a 00 yet may. */
static bool unfinished(const struct rtu_outgoing *out)
{
	return !out->valid || out->expected > out->frame.len;
}

/* Whether @piece belongs to a frame that @client has begun to send. */
bool rtu_bus_continues(const struct rtu_bus *bus, const struct rtu_client *client, const u8 *piece,
		       size_t size)
{
	const struct rtu_outgoing *out = &bus->out;

	if (!out->open_ns || out->client != client)
		return false;
	if (rtu_piece_starts_frame(rtu_settings(bus)->rules, out->frame.len, out->expected, piece,
				   size, RTU_CRC_EITHER))
		return false;
	/* A CRC that ends in 00 holds without that byte too. */
	return unfinished(out) || (size == 1 && !piece[0]);
}

/* Our frame is shown once the driver has all of it, but before any answer to it. */
static void show(struct rtu_bus *bus)
{
	struct rtu_outgoing *out = &bus->out;
	struct rtu_frame padded = out->frame;

	out->open_ns = 0;
	if (!out->unshown)
		return;
	out->unshown = false;
	padded.data = out->data;
	padded.len = out->len;
	bus->framer.counters.tx_frames++;
	bus->ops->show(bus, &padded);
}

/* No further piece will come. */
void rtu_outgoing_close(struct rtu_bus *bus)
{
	struct rtu_outgoing *out = &bus->out;

	if (!out->open_ns)
		return;
	show(bus);
	out->how = (out->how | RTU_SEND_MORE) & ~RTU_SEND_OPEN;
	rtu_framer_send(&bus->framer, &out->frame, out->how);
}

/* Is given whatever the framer emits. A frame or an echo ends ours; noise does not. */
void rtu_outgoing_hear(struct rtu_bus *bus, const struct rtu_frame *frame)
{
	bool noise = frame->type != RTU_RECORD_RX && frame->reason != RTU_REASON_ECHO;

	if (!noise || !(bus->out.how & RTU_SEND_OPEN))
		show(bus);
}

/* Starts an empty frame. Unless its policy tells, the framer will give it its kind. */
void rtu_outgoing_begin(struct rtu_bus *bus, const struct rtu_request *request)
{
	struct rtu_outgoing *out = &bus->out;

	rtu_outgoing_close(bus);
	bus->other.cut = NULL;
	out->client = request->client;
	out->policy = request->policy;
	out->frame = (struct rtu_frame) {
		.start_ns = max(bus->now_ns, bus->sent_ns),
		.type = RTU_RECORD_TX,
		.data = out->data,
	};
	out->len = 0;
	out->valid = false;
	out->asked = false;
	out->how = request->policy & (RTU_PRIVATE | RTU_ANSWER) ? RTU_SEND_PRIVATE : 0;
}

/* Finds the frame in its padding, and how long it should be. */
static void measure(struct rtu_bus *bus)
{
	struct rtu_outgoing *out = &bus->out;
	struct rtu_span span = { 0, out->len };
	struct rtu_frame *frame = &out->frame;
	enum rtu_kind kind = RTU_REQUEST;

	out->valid = out->policy & RTU_WHOLE ||
		     rtu_find_frame(out->data, out->len, RTU_CRC_EITHER, &span);
	frame->data = out->data + span.start;
	frame->len = span.len;
	frame->flags = 0;
	if (out->policy & RTU_PRIVATE && frame->len >= RTU_FRAME_MIN) {
		frame->flags = RTU_FLAG_REQUEST;
	} else if (out->policy & RTU_ANSWER && frame->len >= RTU_FRAME_MIN) {
		frame->flags = RTU_FLAG_REPLY;
		kind = RTU_REPLY;
	} else if (frame->len >= MODBUS_HEADER_SIZE &&
		   modbus_answers(frame->data, bus->other.request)) {
		kind = RTU_REPLY;
	}
	if (out->policy & RTU_TIMED)
		frame->flags |= RTU_FLAG_TRANSACTION;

	if (out->policy & RTU_WHOLE)
		out->expected = frame->len;
	else
		out->expected = rtu_expected_length(rtu_settings(bus)->rules, kind, frame->data,
						    frame->len);
}

/* Adds as much of @piece to the frame as fits, tells the framer, and says how much that was. */
unsigned int rtu_outgoing_add(struct rtu_bus *bus, const u8 *piece, size_t size)
{
	struct rtu_outgoing *out = &bus->out;
	struct rtu_frame *frame = &out->frame;

	if (out->len)
		out->how |= RTU_SEND_MORE;
	size = min(size, sizeof(out->data) - out->len);
	memcpy(out->data + out->len, piece, size);
	out->len += size;
	frame->end_ns = max3(frame->start_ns, frame->end_ns, bus->now_ns) +
			size * bus->framer.timing.char_ns;
	measure(bus);

	out->open_ns = 0;
	out->how &= ~RTU_SEND_OPEN;
	if (unfinished(out) || !out->expected)
		out->how |= RTU_SEND_OPEN;

	/* What the framer emits now came before this piece. */
	out->unshown = false;
	rtu_framer_send(&bus->framer, frame, out->how);
	out->unshown = true;
	return size;
}

/* The driver has taken the last piece. */
void rtu_outgoing_taken(struct rtu_bus *bus)
{
	const struct rtu_timing *timing = &bus->framer.timing;
	struct rtu_outgoing *out = &bus->out;

	if (!out->unshown || !(out->how & RTU_SEND_OPEN)) {
		show(bus);
		return;
	}
	/* A device takes t3.5 as the end. One that goes by length is as patient as we are. */
	out->open_ns = bus->sent_ns + timing->t35_ns;
	if (unfinished(out))
		out->open_ns += timing->latency_ns;
}
