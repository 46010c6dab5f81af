/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SELFTESTS_FRAMES_H
#define SELFTESTS_FRAMES_H

#include "modbus/whole.h"

/* Hex is pairs of digits, with spaces or without. Both give the new length. */
size_t from_hex(const char *hex, uint8_t *bytes);
size_t add_crc(uint8_t *frame, size_t len);

/* A received frame of the kind in flags; the CRC is added. */
struct record frame_record(const char *hex, uint32_t flags);
struct record reject_record(const char *hex, enum rtu_reason reason);

#endif /* SELFTESTS_FRAMES_H */
