// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * What needs no port: address sets, the CRC and the version.
 */
#include "internal.h"

#define CRC_POLYNOMIAL	0xa001

void rtu_address_add(uint8_t *set, uint8_t address)
{
	set[address / 8] |= 1U << address % 8;
}

bool rtu_address_has(const uint8_t *set, uint8_t address)
{
	return set[address / 8] >> address % 8 & 1;
}

uint16_t rtu_crc(const void *data, size_t len)
{
	const uint8_t *bytes = data;
	uint16_t crc = 0xffff;

	for (size_t i = 0; i < len; i++) {
		crc ^= bytes[i];
		for (int bit = 0; bit < 8; bit++)
			crc = crc >> 1 ^ (crc & 1 ? CRC_POLYNOMIAL : 0);
	}
	return crc;
}

const char *rtu_version(void)
{
	return LIBRTU_VERSION;
}
