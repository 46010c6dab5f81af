/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_SCAN_H
#define RTUCTL_SCAN_H

#include "config/keys.h"
#include "monitor/tap.h"
#include "scan/progress.h"
#include "scan/survey.h"

/* The functions here return 0, or -1 with librtu's errno, or EINTR when asked to stop. */
struct scan {
	struct tap tap;
	struct rtu_port *sender;	/* NULL if the scan only listens */
	struct survey survey;
	struct progress progress;
	uint32_t listen_ms;		/* before anything is sent */
	uint32_t wait_ms;		/* for each reply, or 0 to keep the scan's own pace */
	bool force;			/* send in spite of another master */
	uint8_t asked[RTU_ADDRESS_SET_SIZE];
	uint8_t damaged[RTU_ADDRESS_SET_SIZE];	/* shown to be, by asking them alone */
};

/* listen.c */
int scan_listen(struct scan *scan, uint32_t ms, bool (*enough)(const struct scan *scan));
int scan_settle(struct scan *scan, uint32_t silence_ms);
int scan_restart(struct scan *scan);
bool scan_must_yield(const struct scan *scan);
bool scan_has_found(const struct scan *scan, unsigned int address);
unsigned int scan_count_found(const struct scan *scan);

/* sweep.c */
int scan_sweep(struct scan *scan, const uint8_t *addresses, uint32_t last_wait_ms,
	       bool (*enough)(const struct scan *scan));

#endif /* RTUCTL_SCAN_H */
