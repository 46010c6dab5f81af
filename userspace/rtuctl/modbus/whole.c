// SPDX-License-Identifier: GPL-2.0
/*
 * Records as whole frames.
 */
#include <string.h>

#include "modbus/whole.h"

#define PARTS	(RTU_FLAG_PART | RTU_FLAG_MORE)

void record_take(struct record *record, const struct rtu_record *from)
{
	*record = (struct record){
		.start_ns = from->start_ns, .end_ns = from->end_ns, .lost = from->lost,
		.flags = from->flags, .len = from->len, .type = from->type, .reason = from->reason,
		.pid = from->pid, .node = from->node, .face = from->face,
	};
	memcpy(record->data, from->data, from->len);
}

bool record_is_open(const struct record *record)
{
	return (record->flags & PARTS) == PARTS;
}

bool record_join(struct record *record, const struct rtu_record *part)
{
	if (!(part->flags & RTU_FLAG_PART) || part->lost || part->type != record->type ||
	    part->start_ns != record->start_ns || part->len > sizeof(record->data) - record->len)
		return false;
	memcpy(record->data + record->len, part->data, part->len);
	record->len += part->len;
	record->flags = part->flags;
	/* The CRC shows whether the first parts were lost. */
	if (record_is_open(record) || rtu_crc(record->data, record->len))
		return true;
	record->flags &= ~PARTS;
	record->reason = RTU_REASON_NONE;
	if (record->type == RTU_RECORD_REJECT)
		record->type = RTU_RECORD_RX;
	return true;
}

bool records_as_transaction(const struct record *request, const struct record *reply,
			    struct rtu_transaction *transaction)
{
	if (rtu_prepare(transaction, request->data, request->len - RTU_CRC_SIZE) ||
	    (reply && reply->len > RTU_FRAME_MAX))
		return false;
	if (reply) {
		transaction->reply.flags = reply->flags;
		transaction->reply.len = reply->len;
		memcpy(transaction->reply.data, reply->data, reply->len);
	}
	return true;
}
