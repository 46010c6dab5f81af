/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The protocol's numbers. A frame is an address, a function, data and a CRC;
 * throughout the framer, b[] holds one from its address on.
 */
#ifndef _RTU_MODBUS_H
#define _RTU_MODBUS_H

#include <linux/types.h>

#define MODBUS_HEADER_SIZE	2
#define MODBUS_EXCEPTION_SIZE	5
#define MODBUS_FRAME_MAX	256
#define MODBUS_CRC_INIT		0xffff
#define MODBUS_BROADCAST	0
#define MODBUS_ADDRESS_MAX	247
#define MODBUS_EXCEPTION	0x80

enum modbus_function {
	FN_READ_COILS		= 1,
	FN_READ_DISCRETE	= 2,
	FN_READ_HOLDING		= 3,
	FN_READ_INPUT		= 4,
	FN_WRITE_COIL		= 5,
	FN_WRITE_REGISTER	= 6,
	FN_READ_STATUS		= 7,
	FN_DIAGNOSTICS		= 8,
	FN_EVENT_COUNTER	= 11,
	FN_EVENT_LOG		= 12,
	FN_WRITE_COILS		= 15,
	FN_WRITE_REGISTERS	= 16,
	FN_SERVER_ID		= 17,
	FN_READ_FILE		= 20,
	FN_WRITE_FILE		= 21,
	FN_MASK_REGISTER	= 22,
	FN_READ_WRITE		= 23,
	FN_READ_FIFO		= 24,
	FN_ENCAPSULATED		= 43,
	FN_GE_SCRATCH_PAD	= 67,
};

#define MEI_DEVICE_ID		14

enum modbus_exception {
	EXCEPTION_FUNCTION	= 1,
	EXCEPTION_BUSY		= 6,
	EXCEPTION_NAK		= 7,
	EXCEPTION_NO_PATH	= 10,
	EXCEPTION_NO_RESPONSE	= 11,
	EXCEPTION_LAST		= 11,
};

static inline unsigned int modbus_word(const u8 *b)
{
	return b[0] << 8 | b[1];
}

static inline bool modbus_user_defined(u8 function)
{
	return (function >= 65 && function <= 72) || (function >= 100 && function <= 110);
}

static inline bool modbus_exception_code(u8 code)
{
	return code && code <= EXCEPTION_LAST;
}

/* Whether a request of this function changes something, and so may be broadcast. */
static inline bool modbus_writes(u8 function)
{
	switch (function) {
	case FN_WRITE_COIL:
	case FN_WRITE_REGISTER:
	case FN_DIAGNOSTICS:
	case FN_WRITE_COILS:
	case FN_WRITE_REGISTERS:
	case FN_WRITE_FILE:
	case FN_MASK_REGISTER:
		return true;
	default:
		return false;
	}
}

/* Whether a request of this function is one of the standard's that change nothing. */
static inline bool modbus_reads(u8 function)
{
	switch (function) {
	case FN_READ_COILS ... FN_READ_INPUT:
	case FN_READ_STATUS:
	case FN_EVENT_COUNTER:
	case FN_EVENT_LOG:
	case FN_SERVER_ID:
	case FN_READ_FIFO:
		return true;
	default:
		return false;
	}
}

/* Functions that only read cannot be broadcast, so some devices answer them at address 0. */
static inline bool modbus_is_broadcast(const u8 *request)
{
	return request[0] == MODBUS_BROADCAST && request[1] > FN_READ_INPUT;
}

/* Whether @b has the address and function of a reply to @request. */
static inline bool modbus_answers(const u8 *b, const u8 *request)
{
	return b[0] == request[0] && (b[1] & ~MODBUS_EXCEPTION) == request[1];
}

/* What a receiver makes of a bus that nobody drives. */
static inline bool modbus_stray(u8 byte)
{
	return byte == 0x00 || byte == 0xff;
}

#endif /* _RTU_MODBUS_H */
