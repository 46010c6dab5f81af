/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_UTIL_H
#define RTUCTL_UTIL_H

#include <stddef.h>
#include <stdint.h>

#include <rtu.h>

#define ARRAY_SIZE(array)	(sizeof(array) / sizeof(*(array)))
#define __printf(string, first)	__attribute__((__format__(__printf__, string, first)))

#define NS_PER_US	1000ULL
#define NS_PER_MS	1000000ULL
#define NS_PER_S	1000000000ULL

#define ADDRESSES	256
#define ITEMS		0x10000U

static inline unsigned int get_word(const uint8_t *bytes)
{
	return (unsigned int)bytes[0] << 8 | bytes[1];
}

static inline void put_word(uint8_t *bytes, unsigned int word)
{
	bytes[0] = word >> 8;
	bytes[1] = word & 0xff;
}

#endif /* RTUCTL_UTIL_H */
