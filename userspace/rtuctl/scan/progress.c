// SPDX-License-Identifier: GPL-2.0
/*
 * How far a scan has come.
 */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "cli/wait.h"
#include "scan/progress.h"

#define BAR_WIDTH	30
#define ERASE_LINE	"\r\033[K"

void progress_begin(struct progress *progress, unsigned int total)
{
	*progress = (struct progress){
		.shown = progress->shown, .total = total, .start_ns = clock_ns(CLOCK_MONOTONIC),
	};
}

void progress_say(const struct progress *progress, const char *format, ...)
{
	va_list args;

	if (!progress->shown)
		return;
	fputs(ERASE_LINE, stderr);
	va_start(args, format);
	vfprintf(stderr, format, args);
	va_end(args);
	fflush(stderr);
}

void progress_erase(const struct progress *progress)
{
	progress_say(progress, "%s", "");
}

void progress_draw(const struct progress *progress, unsigned int address, unsigned int found)
{
	uint64_t spent_ns = clock_ns(CLOCK_MONOTONIC) - progress->start_ns;
	unsigned int done = progress->done, total = progress->total;
	int width = progress->label[0] ? BAR_WIDTH / 3 : BAR_WIDTH;
	char bar[BAR_WIDTH + 1] = "", left[32] = "";

	memset(bar, '#', width * done / total);
	if (done)
		snprintf(left, sizeof(left), ", %llu s left",
			 spent_ns / done * (total - done) / NS_PER_S);
	progress_say(progress, "[%-*s] %u/%u, %saddress %u, %u found%s", width, bar, done, total,
		     progress->label, address, found, left);
}
