/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_RECORD_H
#define RTUCTL_RECORD_H

#include "modbus/whole.h"
#include "monitor/sender.h"

/*
 * Prints one line. time_ns is since 1970, and request is what the record answers.
 * That and the sender may be NULL.
 */
void print_record(struct out *out, const struct record *record, uint64_t time_ns,
		  const struct record *request, const struct sender *sender);

/* Prints what follows the time and direction on such a line, into an open object. */
void print_content(struct out *out, const struct record *record,
		   const struct record *request);

#endif /* RTUCTL_RECORD_H */
