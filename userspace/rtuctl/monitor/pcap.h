/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_PCAP_H
#define RTUCTL_PCAP_H

#include <stdio.h>

#include "modbus/whole.h"

/* Errors stay in the stream, for ferror(). */
struct pcap {
	FILE *file;
	uint16_t last_number;
	uint16_t numbers[ADDRESSES];	/* of each device's last request */
};

void pcap_begin(struct pcap *pcap);

/* time_ns is since 1970; answers says that the record replies to its device's last request. */
void pcap_add(struct pcap *pcap, const struct record *record, uint64_t time_ns, bool answers);

#endif /* RTUCTL_PCAP_H */
