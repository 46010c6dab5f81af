/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_PCAP_H
#define RTUCTL_PCAP_H

#include <stdio.h>

#include "util.h"

/* Errors stay in the stream, for ferror(). time_ns is since 1970. */
void pcap_begin(FILE *file);
void pcap_add(FILE *file, const struct rtu_record *record, uint64_t time_ns);

#endif /* RTUCTL_PCAP_H */
