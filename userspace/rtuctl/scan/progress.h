/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_PROGRESS_H
#define RTUCTL_PROGRESS_H

#include "util.h"

/* A line on standard error that is drawn over and over. */
struct progress {
	bool shown;
	unsigned int done, total;
	uint64_t start_ns;
	char label[32];
};

void progress_begin(struct progress *progress, unsigned int total);
void progress_draw(const struct progress *progress, unsigned int address, unsigned int found);
__printf(2, 3) void progress_say(const struct progress *progress, const char *format, ...);
void progress_erase(const struct progress *progress);

#endif /* RTUCTL_PROGRESS_H */
