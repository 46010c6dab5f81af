// SPDX-License-Identifier: GPL-2.0
/*
 * Impossible requests, and why they are.
 */
#include "modbus/check.h"
#include "modbus/decode.h"

static const struct {
	const char *items;
	unsigned int max;
} limits[] = {
	[READ_COILS] = { "coils", RTU_READ_BITS_MAX },
	[READ_DISCRETE] = { "inputs", RTU_READ_BITS_MAX },
	[READ_HOLDING] = { "registers", RTU_READ_REGISTERS_MAX },
	[READ_INPUT] = { "registers", RTU_READ_REGISTERS_MAX },
	[WRITE_COIL] = { "coils", 1 },
	[WRITE_REGISTER] = { "registers", 1 },
	[WRITE_COILS] = { "coils", RTU_WRITE_BITS_MAX },
	[WRITE_REGISTERS] = { "registers", RTU_WRITE_REGISTERS_MAX },
};

int check_span(unsigned int address, unsigned int function, uint32_t start, uint32_t count,
	       struct why *why)
{
	bool read = function <= READ_INPUT;

	if (read && !address)
		return refuse(why, "a read cannot be broadcast; give a device's address, not 0");
	if (!count || count > limits[function].max)
		return refuse(why, "one %s takes 1 to %u %s, not %u", read ? "read" : "write",
			      limits[function].max, limits[function].items, count);
	if (start > ITEMS - count)
		return refuse(why, "%u %s from %u run past the last one, 65535", count,
			      limits[function].items, start);
	return 0;
}

/* The reads and writes. Vendors bend the other functions, so those are not judged. */
bool check_knows(unsigned int function)
{
	return function < ARRAY_SIZE(limits) && limits[function].max;
}

int check_request(const uint8_t *frame, size_t len, struct why *why)
{
	unsigned int function = frame[1], count;

	if (!check_knows(function))
		return 0;
	if (!frame_fits(frame, len, RTU_REQUEST))
		return refuse(why, "these bytes do not have the form of function %u, %s",
			      function, function_name(function));
	count = limits[function].max == 1 ? 1 : get_word(frame + 4);
	if (check_span(frame[0], function, get_word(frame + 2), count, why))
		return -1;
	if (function >= WRITE_COILS &&
	    frame[6] != (function == WRITE_COILS ? (count + 7) / 8 : 2 * count))
		return refuse(why, "%u %s do not take %u bytes", count, limits[function].items,
			      frame[6]);
	return 0;
}
