/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SELFTESTS_RECORDS_H
#define SELFTESTS_RECORDS_H

#include "modbus/whole.h"
#include "util.h"

#include "frames.h"

/* A received frame of the kind in flags. The second adds the CRC. */
struct record record_of(struct frame frame, uint32_t flags);
struct record frame_record(const char *digits, uint32_t flags);
struct record reject_record(const char *digits, enum rtu_reason reason);

#endif /* SELFTESTS_RECORDS_H */
