// SPDX-License-Identifier: GPL-2.0
/*
 * Making rtuctl's records.
 */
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
