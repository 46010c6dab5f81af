/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_IMAGE_H
#define RTUCTL_IMAGE_H

#include "monitor/pairing.h"
#include "values/value.h"

#define IMAGE_CELLS_MAX		65536
#define IMAGE_BLOCKS_MAX	4096

/* Consecutive bits or registers of one device. Device 0 stands for what was broadcast. */
struct range {
	uint8_t device, table;
	unsigned int start, count;
};

/* The values that one frame carried. */
struct block {
	struct range range;
	uint64_t seen_ns;
	bool written;
	uint8_t packed[UINT8_MAX];
};

/* The latest news of one bit or register. */
struct cell {
	uint64_t seen_ns;
	uint32_t changes;	/* of the value that begins here */
	uint16_t item, value;
	uint8_t device, table;
	uint8_t width;		/* of the value that begins here; 0 if none does */
	bool written;		/* the news is a write */
	bool revoked;		/* the news has turned out to be doubtful */
	bool tied;		/* it has been read in one piece with the item before it */
};

/* The devices' data, as far as the traffic has shown it. It starts as zeros. */
struct image {
	struct format format;	/* how wide a value is; the first begins with its block */
	bool full;		/* a cell was left out */
	size_t count, block_count;
	struct pairing pairing;
	struct cell cells[IMAGE_CELLS_MAX];	/* by device, table and item */
	struct block blocks[IMAGE_BLOCKS_MAX];	/* the last of each range */
};

void image_add(struct image *image, const struct record *record);

/* These give NULL for what has not been seen. */
const struct cell *image_cell(const struct image *image, const struct range *range,
			      unsigned int item);
/* The newest block that has the whole range. */
const struct block *image_block(const struct image *image, const struct range *range,
				bool only_reads);

bool block_covers(const struct block *block, const struct range *range);
uint16_t block_value(const struct block *block, unsigned int item);

#endif /* RTUCTL_IMAGE_H */
