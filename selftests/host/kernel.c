// SPDX-License-Identifier: GPL-2.0
#include "kernel.h"

static u16 crc_table[256];

static void __attribute__((constructor)) fill_crc_table(void)
{
	for (unsigned int i = 0; i < 256; i++) {
		u16 crc = i;

		for (unsigned int bit = 0; bit < 8; bit++)
			crc = crc >> 1 ^ (crc & 1 ? 0xa001 : 0);
		crc_table[i] = crc;
	}
}

/* By table, a byte at a time, so that it costs what the kernel's does. */
u16 crc16(u16 crc, const u8 *bytes, size_t len)
{
	for (size_t i = 0; i < len; i++)
		crc = crc >> 8 ^ crc_table[(u8)(crc ^ bytes[i])];
	return crc;
}

const void *memchr_inv(const void *start, int value, size_t len)
{
	for (const u8 *b = start; len--; b++)
		if (*b != value)
			return b;
	return NULL;
}

void memcpy_and_pad(void *to, size_t size, const void *from, size_t len, int pad)
{
	memset(to, pad, size);
	memcpy(to, from, min(size, len));
}
