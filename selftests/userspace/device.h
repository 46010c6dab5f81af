/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SELFTESTS_DEVICE_H
#define SELFTESTS_DEVICE_H

#include <stdint.h>

/*
 * Devices 1 to 8 have DEVICE_ITEMS of each kind, and refuse others with
 * exception 2. At first holding register i is 1000 * address + i, input
 * register i is 40000 + i, coil i is on if 3 divides i, and discrete input i if
 * i is odd. Functions 7, 17 and 65 give fixed replies.
 */
#define DEVICES		8
#define DEVICE_ITEMS	2000
#define DEVICE_WRONG	9	/* answers a read with one register too few */
#define DEVICE_SILENT	10	/* like every higher address */

/* Shared between the test and the devices. */
struct device_log {
	unsigned int requests;
	unsigned int len;
	uint8_t last[264];
};

/* Plays the devices on the far end of a line, until that fails. */
void device_serve(int fd, struct device_log *log);

#endif /* SELFTESTS_DEVICE_H */
