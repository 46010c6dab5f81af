/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_DECODE_H
#define RTUCTL_DECODE_H

#include "modbus/whole.h"
#include "text/out.h"

enum function {
	READ_COILS = 1,
	READ_DISCRETE = 2,
	READ_HOLDING = 3,
	READ_INPUT = 4,
	WRITE_COIL = 5,
	WRITE_REGISTER = 6,
	WRITE_COILS = 15,
	WRITE_REGISTERS = 16,
	READ_WRITE_REGISTERS = 23,
	ENCAPSULATED = 43,
};

/* Frames are passed with their CRC, so they have at least RTU_FRAME_MIN bytes. */
const char *function_name(unsigned int function);
bool frame_fits(const uint8_t *frame, size_t len, enum rtu_kind kind);
/* Gives the length of the request that the bytes end in, with its CRC; or 0. */
size_t request_at_end(const uint8_t *bytes, size_t len);

bool record_is_frame(const struct record *record);
enum rtu_kind record_kind(const struct record *record);
const char *reason_name(unsigned int reason);
bool is_damage(unsigned int reason, uint32_t flags);

/* request is what a reply answers, or NULL. */
void decode_frame(struct out *out, const uint8_t *frame, size_t len, enum rtu_kind kind,
		  const struct record *request);

#endif /* RTUCTL_DECODE_H */
