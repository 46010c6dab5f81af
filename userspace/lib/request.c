// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Building requests.
 */
#include <string.h>

#include "internal.h"

#define ITEMS		0x10000U
#define COIL_ON		0xff00U

int rtu_prepare(struct rtu_transaction *transaction, const void *request, size_t len)
{
	struct rtu_transaction fresh = { .timeout_ms = RTU_DEFAULT_TIMEOUT_MS };

	if (len < RTU_FRAME_MIN - RTU_CRC_SIZE || len > RTU_FRAME_MAX - RTU_CRC_SIZE)
		return fail(EMSGSIZE);
	/* By way of a copy, since the request may lie in the transaction itself. */
	memcpy(fresh.request, request, len);
	fresh.len = len;
	if (!fresh.request[1] || (fresh.request[1] & RTU_EXCEPTION_BIT))
		return fail(EINVAL);
	*transaction = fresh;
	return 0;
}

static int prepare_head(struct rtu_transaction *transaction, unsigned int address,
			unsigned int function, unsigned int first, unsigned int second)
{
	const uint8_t head[HEAD_SIZE] = {
		address, function, first >> 8, first & 0xff, second >> 8, second & 0xff,
	};

	if (address > UINT8_MAX)
		return fail(EINVAL);
	return rtu_prepare(transaction, head, sizeof(head));
}

static bool span_fits(unsigned int start, unsigned int count, unsigned int max)
{
	return count >= 1 && count <= max && start <= ITEMS - count;
}

static bool is_writable(enum rtu_table table)
{
	return table == RTU_COILS || table == RTU_HOLDING_REGISTERS;
}

int rtu_prepare_read(struct rtu_transaction *transaction, unsigned int address,
		     enum rtu_table table, unsigned int start, unsigned int count)
{
	unsigned int max = holds_bits(table) ? RTU_READ_BITS_MAX : RTU_READ_REGISTERS_MAX;

	if (!address || !is_table(table) || !span_fits(start, count, max))
		return fail(EINVAL);
	return prepare_head(transaction, address, table, start, count);
}

int rtu_prepare_write(struct rtu_transaction *transaction, unsigned int address,
		      enum rtu_table table, unsigned int start, unsigned int count,
		      const uint16_t *values)
{
	uint8_t *data = transaction->request + HEAD_SIZE + 1;
	bool bits = holds_bits(table);

	if (!is_writable(table) ||
	    !span_fits(start, count, bits ? RTU_WRITE_BITS_MAX : RTU_WRITE_REGISTERS_MAX))
		return fail(EINVAL);
	if (prepare_head(transaction, address, bits ? WRITE_COILS : WRITE_REGISTERS, start, count))
		return -1;

	transaction->request[HEAD_SIZE] = packed_size(table, count);
	transaction->len += 1 + packed_size(table, count);
	for (size_t i = 0; i < count; i++) {
		if (!bits) {
			data[2 * i] = values[i] >> 8;
			data[2 * i + 1] = values[i] & 0xff;
		} else if (values[i]) {
			data[i / 8] |= 1U << i % 8;
		}
	}
	return 0;
}

int rtu_prepare_write_single(struct rtu_transaction *transaction, unsigned int address,
			     enum rtu_table table, unsigned int item, uint16_t value)
{
	if (!is_writable(table) || item >= ITEMS)
		return fail(EINVAL);
	if (table == RTU_COILS)
		return prepare_head(transaction, address, WRITE_COIL, item, value ? COIL_ON : 0);
	return prepare_head(transaction, address, WRITE_REGISTER, item, value);
}
