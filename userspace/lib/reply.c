// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Checking and unpacking replies.
 */
#include <string.h>

#include "internal.h"

/* Address, function, and a byte count or an exception code. */
#define REPLY_HEAD_SIZE	3

#define LAST_EXCEPTION	11

static __thread unsigned int last_exception;

static unsigned int get_word(const uint8_t *bytes)
{
	return (unsigned int)bytes[0] << 8 | bytes[1];
}

static bool is_read(const struct rtu_transaction *transaction)
{
	return transaction->len == HEAD_SIZE && is_table(transaction->request[1]);
}

static bool fits_request(const struct rtu_transaction *transaction)
{
	const struct rtu_record *reply = &transaction->reply;
	const uint8_t *request = transaction->request;

	if (is_read(transaction)) {
		unsigned int size = packed_size(request[1], get_word(request + 4));

		/* GE's controllers send a byte count of 0 for 256. */
		return reply->len == REPLY_HEAD_SIZE + size + RTU_CRC_SIZE &&
		       reply->data[2] == (size & 0xff);
	}
	switch (request[1]) {
	case WRITE_COIL:
	case WRITE_REGISTER:
	case WRITE_COILS:
	case WRITE_REGISTERS:
		return reply->len == HEAD_SIZE + RTU_CRC_SIZE &&
		       !memcmp(reply->data, request, HEAD_SIZE);
	default:
		return true;
	}
}

int rtu_check_reply(const struct rtu_transaction *transaction)
{
	const struct rtu_record *reply = &transaction->reply;
	const uint8_t *request = transaction->request;

	if (!request[0])
		return 0;
	if (reply->flags & RTU_FLAG_MAYBE_ECHO)
		return fail(ETIMEDOUT);
	if (reply->len < RTU_FRAME_MIN || reply->len > RTU_FRAME_MAX ||
	    reply->data[0] != request[0])
		return fail(EBADMSG);
	if (reply->data[1] == (request[1] | RTU_EXCEPTION_BIT) &&
	    reply->len >= REPLY_HEAD_SIZE + RTU_CRC_SIZE) {
		last_exception = reply->data[2];
		return fail(EREMOTEIO);
	}
	return reply->data[1] == request[1] && fits_request(transaction) ? 0 : fail(EBADMSG);
}

int rtu_reply_values(const struct rtu_transaction *transaction, uint16_t *values, size_t max)
{
	const uint8_t *data = transaction->reply.data + REPLY_HEAD_SIZE;
	size_t count = get_word(transaction->request + 4);
	bool bits = holds_bits(transaction->request[1]);

	if (!is_read(transaction) || !transaction->request[0])
		return fail(EINVAL);
	if (rtu_check_reply(transaction))
		return -1;
	if (count > max)
		return fail(ENOBUFS);
	for (size_t i = 0; i < count; i++)
		values[i] = bits ? data[i / 8] >> i % 8 & 1 : get_word(data + 2 * i);
	return (int)count;
}

unsigned int rtu_exception(void)
{
	return last_exception;
}

const char *rtu_exception_name(unsigned int code)
{
	static const char * const names[LAST_EXCEPTION + 1] = {
		[1] = "illegal function",
		[2] = "illegal data address",
		[3] = "illegal data value",
		[4] = "server device failure",
		[5] = "acknowledge",
		[6] = "server device busy",
		[7] = "negative acknowledge",
		[8] = "memory parity error",
		[10] = "gateway path unavailable",
		[11] = "gateway target device failed to respond",
	};

	return code <= LAST_EXCEPTION && names[code] ? names[code] : "unknown";
}
