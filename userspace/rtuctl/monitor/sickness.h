/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_SICKNESS_H
#define RTUCTL_SICKNESS_H

#include "monitor/snapshot.h"

/* One time in a hundred or more; a single time only if nothing speaks against it. */
bool often(uint64_t events, uint64_t chances);
/* A slave or a listener on four wires hears only the master, and can judge no device. */
bool would_hear_replies(const struct snapshot *port);

/* Only a scan has asked it, and has found nobody there. That is no fault. */
bool was_only_probed(const struct snapshot *port, const struct rtu_device_info *device);

typedef bool sickness_test(const struct snapshot *port, unsigned int address);

/* Its last requests got no valid reply. */
bool device_is_silent(const struct snapshot *port, unsigned int address);
/* It answers, but has missed requests, or replied late or with damage. */
bool device_is_flaky(const struct snapshot *port, unsigned int address);
/* It often answers with an exception. */
bool device_refuses(const struct snapshot *port, unsigned int address);
/* Any of these, or any state but answering and unknown. */
bool device_is_sick(const struct snapshot *port, unsigned int address);

bool any_device(const struct snapshot *port, sickness_test *has_sickness);
/* Gives their addresses as text, which has room for ADDRESSES_TEXT_SIZE. */
const char *list_devices(const struct snapshot *port, sickness_test *has_sickness, char *text);
/* Prints the sick devices' figures, if there are any. */
void print_sick_devices(const struct snapshot *port);

#endif /* RTUCTL_SICKNESS_H */
