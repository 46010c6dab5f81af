/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_FIGURES_H
#define RTUCTL_FIGURES_H

#include "text/out.h"

#define FIGURES_HEADING \
	"ADDRESS STATE      REQUESTS   REPLIES TIMEOUTS EXCEPT DAMAGED   LATE USUAL_MS WORST_MS HEARD_S"

/* What the kernel knows of the devices on a port. */
struct figures {
	uint64_t taken_ns;
	size_t count;
	struct rtu_device_info devices[ADDRESSES];	/* by rising address */
};

/* Fails as librtu does, and then has no devices. */
int figures_take(struct figures *figures, struct rtu_port *port);
void figures_keep(struct figures *figures, const uint8_t *addresses);
/* NULL for an address that is not listed. */
const struct rtu_device_info *figures_find(const struct figures *figures, unsigned int address);

const char *health_name(unsigned int health);
/* The time since the device's last reply, which it must have given. */
uint64_t unheard_ms(const struct figures *figures, const struct rtu_device_info *device);

/* Prints the columns of FIGURES_HEADING, and leaves the line open. */
void figures_print_row(const struct figures *figures, const struct rtu_device_info *device);
void figures_out_device(struct out *out, const char *key, const struct figures *figures,
			const struct rtu_device_info *device);
/* Adds the list "devices" to the object that is open. */
void figures_out(struct out *out, const struct figures *figures);

#endif /* RTUCTL_FIGURES_H */
