/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_ADAPTER_H
#define RTUCTL_ADAPTER_H

#include "util.h"

#define SYSFS_TTYS		"/sys/class/tty"
#define ADAPTER_FIELD_SIZE	128
#define ADAPTER_TEXT_SIZE	512

/* What tells one port's hardware from another's, whichever tty it has at present. */
struct adapter {
	/* Vendor, product, interface and port; without USB, the tty's name. */
	char model[ADAPTER_FIELD_SIZE];
	char serial[ADAPTER_FIELD_SIZE];	/* empty if it has none */
	char usb_path[ADAPTER_FIELD_SIZE];	/* such as 1-2.3; empty without USB */
	bool unique;				/* no other is known to have its serial number */
};

/* In these, ttys is SYSFS_TTYS, and tty a name in it. */
void adapter_identify(const char *ttys, const char *tty, struct adapter *adapter);
/* Gives the tty that the adapter has now, in NAME_MAX + 1 bytes; false while it is away. */
bool adapter_find(const char *ttys, const struct adapter *adapter, char *tty);

bool adapter_is_usb(const struct adapter *adapter);
bool adapters_match(const struct adapter *one, const struct adapter *other);
/* Gives text such as "ttyS1", or "the adapter ... with serial number A5XK3RJT at USB path 1-2". */
const char *describe_adapter(const struct adapter *adapter, char *text);

#endif /* RTUCTL_ADAPTER_H */
