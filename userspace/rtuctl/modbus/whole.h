/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_WHOLE_H
#define RTUCTL_WHOLE_H

#include "util.h"

/* A struct rtu_record with room for a long frame, which the kernel gives in parts. */
struct record {
	uint64_t start_ns, end_ns;
	uint32_t lost, flags;
	uint16_t len;
	uint8_t type, reason;
	int32_t pid;
	uint16_t node;
	uint8_t face;
	uint8_t data[RTU_LONG_FRAME_MAX];
};

void record_take(struct record *record, const struct rtu_record *from);

/* Whether the record lacks parts that may still come. */
bool record_is_open(const struct record *record);
/* Adds to an open record. False if this is not its next part. */
bool record_join(struct record *record, const struct rtu_record *part);

/* Fills in a transaction that librtu can judge. reply may be NULL. */
bool records_as_transaction(const struct record *request, const struct record *reply,
			    struct rtu_transaction *transaction);

#endif /* RTUCTL_WHOLE_H */
