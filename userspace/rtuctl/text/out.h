/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_OUT_H
#define RTUCTL_OUT_H

#include <stdio.h>

#include "util.h"

/*
 * Writes named values as JSON, or as text of the form " key=1,2,3". Members of
 * a list, and the outermost object, have a NULL key.
 */
struct out {
	FILE *file;
	bool json;
	bool follows;		/* the open object or list has a member already */
	unsigned int depth;
};

void out_object(struct out *out, const char *key);
void out_end_object(struct out *out);
void out_list(struct out *out, const char *key);
void out_end_list(struct out *out);

/* For numbers, true, false and null: what needs no quotes. */
__printf(3, 4) void out_literal(struct out *out, const char *key, const char *format, ...);
void out_number(struct out *out, const char *key, unsigned long long number);
/* In seconds, from nanoseconds. */
void out_time(struct out *out, const char *key, uint64_t time_ns);
void out_bool(struct out *out, const char *key, bool value);
void out_string(struct out *out, const char *key, const char *string);
void out_text(struct out *out, const char *key, const uint8_t *bytes, size_t len);
void out_hex(struct out *out, const char *key, const uint8_t *bytes, size_t len);

void print_escaped(FILE *file, const char *string);
void print_hex(FILE *file, const uint8_t *bytes, size_t len);

#endif /* RTUCTL_OUT_H */
