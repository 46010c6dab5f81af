// SPDX-License-Identifier: GPL-2.0
/*
 * Making rtuctl's records.
 */
#include <stdlib.h>
#include <string.h>

#include "records.h"

struct record record_of(struct frame frame, uint32_t flags)
{
	struct record record = { .type = RTU_RECORD_RX, .flags = flags, .len = frame.len };

	MUST(frame.len <= sizeof(record.data));
	memcpy(record.data, frame.b, frame.len);
	return record;
}

struct record frame_record(const char *digits, uint32_t flags)
{
	return record_of(sealed(digits), flags);
}

struct record reject_record(const char *digits, enum rtu_reason reason)
{
	struct record record = record_of(hex(digits), 0);

	record.type = RTU_RECORD_REJECT;
	record.reason = reason;
	return record;
}

struct record scene_step(const char *step, uint64_t *now_ns)
{
	const char *rest = step + 1;
	struct record record = { 0 };

	switch (*step) {
	case '>':
	case '*':
		record = frame_record(rest, RTU_FLAG_REQUEST);
		record.type = *step == '*' ? RTU_RECORD_TX : RTU_RECORD_RX;
		break;
	case '<':
		record = frame_record(rest, RTU_FLAG_REPLY);
		break;
	case '=':
		record = frame_record(rest, RTU_FLAG_REPLY | RTU_FLAG_MAYBE_ECHO);
		break;
	case '!':
		record = reject_record(rest, RTU_REASON_CRC);
		break;
	case '?':
		record.lost = atoi(rest);
		break;
	default:
		MUST(*step == '+');
		*now_ns += atoi(rest) * NS_PER_MS;
	}
	*now_ns += STEP_NS;
	record.start_ns = *now_ns;
	record.end_ns = *now_ns;
	return record;
}
