// SPDX-License-Identifier: GPL-2.0
/*
 * From records to who is on a bus.
 */
#include <string.h>

#include "modbus/decode.h"
#include "monitor/traffic.h"
#include "scan/survey.h"

/*
 * After a request to another address, a libmodbus device skips one frame as that
 * address's reply, and loses its place if the frame has no reply's length. With
 * 3 where a reply has its byte count, the second probe has one.
 */
#define SECOND_PROBE_START	0x0300

void probe_prepare(struct rtu_transaction *transaction, unsigned int address, enum probe probe)
{
	if (probe == PROBE_FIRST)
		rtu_prepare_read(transaction, address, RTU_HOLDING_REGISTERS, 0, 1);
	else
		rtu_prepare_read(transaction, address, RTU_INPUT_REGISTERS, SECOND_PROBE_START, 1);
}

static enum probe probe_of(const struct record *record)
{
	return record->data[1] % RTU_EXCEPTION_BIT == READ_INPUT ? PROBE_SECOND : PROBE_FIRST;
}

static bool is_probe(const struct survey *survey, const struct record *record)
{
	struct rtu_transaction probe;

	if (!survey->asking || !record->data[0])
		return false;
	probe_prepare(&probe, record->data[0], probe_of(record));
	return record->len == probe.len + RTU_CRC_SIZE &&
	       !memcmp(record->data, probe.request, probe.len);
}

static uint64_t time_since(const struct sighting *sighting, enum probe probe,
			   const struct record *reply)
{
	const struct record request = {
		.start_ns = sighting->asked_start_ns[probe],
		.end_ns = sighting->asked_end_ns[probe],
		.type = sighting->asked_type,
	};

	return request.end_ns ? response_us(&request, reply) : 0;
}

static void add_request(struct survey *survey, const struct record *record)
{
	struct sighting *sighting = &survey->at[record->data[0]];

	sighting->asked_start_ns[probe_of(record)] = record->start_ns;
	sighting->asked_end_ns[probe_of(record)] = record->end_ns;
	sighting->asked_type = record->type;
	sighting->requests++;
	sighting->unanswered++;
	survey->turn = record->data[0];
	survey->last_reply = 0;
}

static void add_reply(struct survey *survey, const struct record *record)
{
	struct sighting *sighting = &survey->at[record->data[0]];

	if (sighting->unanswered)
		sighting->unanswered--;
	else if (survey->last_reply == record->data[0])
		sighting->doubled = true;
	if (!sighting->replies++) {
		sighting->response_us = time_since(sighting, probe_of(record), record);
		sighting->exception = record->data[1] & RTU_EXCEPTION_BIT ? record->data[2] : 0;
	}
	survey->replies++;
	survey->last_reply = record->data[0];
	if (survey->turn == record->data[0])
		survey->turn = 0;
}

static void add_rejection(struct survey *survey, const struct record *record)
{
	struct sighting *sighting = &survey->at[survey->turn];

	survey->rejections++;
	survey->rejected_bytes += record->len;
	if (!is_damage(record->reason, record->flags))
		return;
	survey->damages++;
	survey->damaged_bytes += record->len;
	survey->last_reply = 0;
	if (!survey->turn || record->len < RTU_FRAME_MIN - 1)
		return;
	sighting->damaged++;
	if (!sighting->replies)
		sighting->response_us = time_since(sighting, PROBE_FIRST, record);
	survey->turn = 0;
}

/* The kernel takes a reply that nobody awaits for a request, if it can. */
static bool is_request(const struct record *record)
{
	return record_kind(record) == RTU_REQUEST &&
	       (frame_fits(record->data, record->len, RTU_REQUEST) ||
		!frame_fits(record->data, record->len, RTU_REPLY));
}

/* Of another program's request. */
static bool is_echo(const struct survey *survey, const struct record *record)
{
	return record->type == RTU_RECORD_RX && is_request(record) &&
	       survey->turn == record->data[0] &&
	       survey->at[survey->turn].asked_type == RTU_RECORD_TX;
}

void survey_add(struct survey *survey, const struct record *record)
{
	bool sent = record->type == RTU_RECORD_TX, rejected = record->type == RTU_RECORD_REJECT;

	if (rejected && record->reason == RTU_REASON_ECHO)
		return;
	if (rejected)
		add_rejection(survey, record);
	/* A line without bias makes stray bytes for ever. */
	if (record->end_ns > survey->last_ns && (!rejected || is_damage(record->reason, 0)))
		survey->last_ns = record->end_ns;
	if (!record_is_frame(record))
		return;
	if (is_probe(survey, record)) {
		if (sent)
			add_request(survey, record);
		return;
	}
	if (is_echo(survey, record))
		return;
	survey->frames += !sent;
	if (is_request(record)) {
		survey->local_requests += sent;
		survey->remote_requests += !sent;
		add_request(survey, record);
	} else if (record->data[0]) {
		add_reply(survey, record);
	}
}
