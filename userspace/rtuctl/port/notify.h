/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_NOTIFY_H
#define RTUCTL_NOTIFY_H

/* Tells the service manager, if there is one. Returns 0, or -1 with errno. */
int notify_ready(void);

#endif /* RTUCTL_NOTIFY_H */
