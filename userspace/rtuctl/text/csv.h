/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_CSV_H
#define RTUCTL_CSV_H

#include <stdio.h>

#include "util.h"

#define TIME_TEXT_SIZE	48

/* Prints a quoted field. The text may have any bytes, and a NUL behind them. */
void csv_text(FILE *file, const char *text, size_t len);

/* Gives local time such as 2026-03-01T09:41:07.120+01:00. time_ns is since 1970. */
const char *format_time(uint64_t time_ns, char *text);

#endif /* RTUCTL_CSV_H */
