// SPDX-License-Identifier: GPL-2.0
/*
 * Pairs replies with their requests, and keeps each device's figures.
 *
 * A tap cannot know a master's timeout. So a request has timed out when the
 * next one comes first, or when the kernel says that its reply is late.
 */
#include "modbus/decode.h"
#include "monitor/traffic.h"

#define OVERDUE_NS	(RTU_DEFAULT_TIMEOUT_MS * NS_PER_MS)
#define RESPONSE_MIN_NS	(100 * NS_PER_US)

/*
 * The silence between the two. On a port that is faster than its baud rate the
 * reckoned times overlap, and the measured ones stand in. 0 if even those agree,
 * as for two frames of one batch.
 */
uint64_t response_us(const struct record *request, const struct record *reply)
{
	uint64_t from_ns = request->type == RTU_RECORD_TX ? request->start_ns : request->end_ns;
	uint64_t to_ns = reply->type == RTU_RECORD_TX ? reply->start_ns : reply->end_ns;

	if (reply->start_ns >= request->end_ns + RESPONSE_MIN_NS)
		return (reply->start_ns - request->end_ns) / NS_PER_US;
	return to_ns >= from_ns + RESPONSE_MIN_NS ? (to_ns - from_ns) / NS_PER_US : 0;
}

static void add_loss(struct traffic *traffic, uint32_t lost)
{
	traffic->lost += lost;
	traffic->awaited = NULL;
	for (size_t i = 0; i < ADDRESSES; i++)
		traffic->devices[i].pending = false;
}

static void add_damage(struct traffic *traffic, const struct record *record)
{
	traffic->errors++;
	/* Stray bytes come from the idle line, not from a device. */
	if (traffic->awaited && record->reason != RTU_REASON_STRAY)
		traffic->awaited->figures.damaged++;
}

static void add_request(struct traffic *traffic, const struct record *record)
{
	struct device *device = &traffic->devices[record->data[0]];

	if (traffic->awaited)
		traffic->awaited->figures.timeouts++;
	device->figures.requests++;
	device->request = *record;
	device->pending = record->data[0];
	traffic->awaited = device->pending ? device : NULL;
}

static const struct record *add_reply(struct traffic *traffic, const struct record *record)
{
	struct device *device = &traffic->devices[record->data[0]];
	uint64_t time_us;

	device->figures.replies++;
	device->figures.heard_ns = record->end_ns;
	if (record->data[1] & RTU_EXCEPTION_BIT)
		device->figures.exceptions++;
	if (!device->pending || record->data[1] % RTU_EXCEPTION_BIT != device->request.data[1])
		return NULL;

	device->pending = false;
	if (traffic->awaited == device) {
		traffic->awaited = NULL;
		if (record->flags & RTU_FLAG_LATE)
			device->figures.timeouts++;
	}
	time_us = response_us(&device->request, record);
	if (!device->responses++ || time_us < device->response_min_us)
		device->response_min_us = time_us;
	if (time_us > device->response_max_us)
		device->response_max_us = time_us;
	device->response_sum_us += time_us;
	return &device->request;
}

/* Gives the request that the record answers, or NULL. */
const struct record *traffic_add(struct traffic *traffic, const struct record *record)
{
	if (record->lost)
		add_loss(traffic, record->lost);
	/* An echo was on the wire only once. */
	if (record->type == RTU_RECORD_REJECT && record->reason == RTU_REASON_ECHO)
		return NULL;
	traffic->bytes += record->len;
	if (record->type == RTU_RECORD_REJECT)
		add_damage(traffic, record);
	if (!record_is_frame(record))
		return NULL;

	traffic->frames++;
	if (record_kind(record) == RTU_REPLY)
		return add_reply(traffic, record);
	add_request(traffic, record);
	return NULL;
}

void traffic_figures(const struct traffic *traffic, struct figures *figures)
{
	figures->count = 0;
	for (unsigned int address = 0; address < ADDRESSES; address++) {
		const struct device *device = &traffic->devices[address];
		struct rtu_device_info seen = device->figures;

		seen.address = address;
		if (device->responses)
			seen.usual_us = device->response_sum_us / device->responses;
		seen.worst_us = device->response_max_us;
		/* An overdue last request counts too, for as long as it stays unanswered. */
		if (device == traffic->awaited &&
		    figures->taken_ns > device->request.end_ns + OVERDUE_NS)
			seen.timeouts++;
		if (seen.requests || seen.replies)
			figures->devices[figures->count++] = seen;
	}
}
