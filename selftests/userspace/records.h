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

/* Steps come 10 ms apart, so a device's usual pause is 20 ms. */
#define STEP_NS	(10 * NS_PER_MS)

/*
 * One step of a scene, which moves the clock on. The first character says what the
 * rest is: > another master's request, * our own, < a reply, = a reply that may be an
 * echo, ! damage, ? the number of lost records, and + a silence in milliseconds.
 */
struct record scene_step(const char *step, uint64_t *now_ns);

#define STEPS(...)	((const char * const[]){ __VA_ARGS__, NULL })

#endif /* SELFTESTS_RECORDS_H */
