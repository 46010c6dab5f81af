// SPDX-License-Identifier: GPL-2.0
/*
 * Making frames and records.
 */
#include <stdio.h>

#include "frames.h"

size_t from_hex(const char *hex, uint8_t *bytes)
{
	size_t len = 0;
	int used;

	for (; sscanf(hex, "%2hhx%n", &bytes[len], &used) == 1; hex += used)
		len++;
	return len;
}

size_t add_crc(uint8_t *frame, size_t len)
{
	uint16_t crc = rtu_crc(frame, len);

	frame[len] = crc & 0xff;
	frame[len + 1] = crc >> 8;
	return len + RTU_CRC_SIZE;
}

struct record frame_record(const char *hex, uint32_t flags)
{
	struct record record = { .type = RTU_RECORD_RX, .flags = flags };

	record.len = add_crc(record.data, from_hex(hex, record.data));
	return record;
}

struct record reject_record(const char *hex, enum rtu_reason reason)
{
	struct record record = { .type = RTU_RECORD_REJECT, .reason = reason };

	record.len = from_hex(hex, record.data);
	return record;
}
