/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_IMAGE_H
#define RTUCTL_IMAGE_H

#include "modbus/whole.h"

#define IMAGE_CELLS_MAX	65536

/* A bit or register of one device. Device 0 stands for what was broadcast. */
struct cell {
	uint64_t seen_ns;
	uint32_t changes;
	uint16_t item, value;
	uint8_t device, table;
};

/* The devices' data, as far as the traffic has shown it. It starts as zeros. */
struct image {
	struct record request;	/* the last frame, if it was a request; else its len is 0 */
	bool doubtful;		/* the next reply may answer an earlier request */
	bool full;		/* a cell was left out */
	size_t count;
	struct cell cells[IMAGE_CELLS_MAX];	/* by device, table and item */
};

void image_add(struct image *image, const struct record *record);

#endif /* RTUCTL_IMAGE_H */
