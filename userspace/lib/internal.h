/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * What the library's files share. Nothing here makes a symbol, so the static
 * library exports no more than the shared one.
 */
#ifndef LIBRTU_INTERNAL_H
#define LIBRTU_INTERNAL_H

#include <errno.h>
#include <unistd.h>

#include "rtu.h"

enum {
	WRITE_COIL = 5,
	WRITE_REGISTER = 6,
	WRITE_COILS = 15,
	WRITE_REGISTERS = 16,
};

/* Address, function and two 16-bit fields: how every standard request begins. */
#define HEAD_SIZE	6

struct rtu_port {
	int fd;
	unsigned int timeout_ms;
};

static inline int fail(int error)
{
	errno = error;
	return -1;
}

static inline void close_keeping_errno(int fd)
{
	int error = errno;

	close(fd);
	errno = error;
}

static inline bool holds_bits(unsigned int table)
{
	return table == RTU_COILS || table == RTU_DISCRETE_INPUTS;
}

static inline bool is_table(unsigned int table)
{
	return table >= RTU_COILS && table <= RTU_INPUT_REGISTERS;
}

static inline unsigned int packed_size(unsigned int table, unsigned int count)
{
	return holds_bits(table) ? (count + 7) / 8 : count * 2;
}

#endif /* LIBRTU_INTERNAL_H */
