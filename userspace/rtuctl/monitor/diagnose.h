/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_DIAGNOSE_H
#define RTUCTL_DIAGNOSE_H

#include "util.h"

struct snapshot {
	struct rtu_info info;
	struct rtu_settings settings;
	struct rtu_counters counters;
};

struct fault {
	const char *cause;	/* a word for programs, which never changes */
	bool (*shows)(const struct snapshot *snapshot);
	const char *symptom;
	const char *cure;
};

/* Gives the next likely fault, the first after NULL, and NULL after the last. */
const struct fault *diagnose(const struct snapshot *snapshot, const struct fault *after);

#endif /* RTUCTL_DIAGNOSE_H */
