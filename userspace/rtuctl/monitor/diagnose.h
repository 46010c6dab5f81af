/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_DIAGNOSE_H
#define RTUCTL_DIAGNOSE_H

#include <stdio.h>

#include "monitor/snapshot.h"
#include "text/parse.h"

#define FAULT_TEXT_SIZE	(2 * (size_t)ADDRESSES_TEXT_SIZE)

struct fault {
	const char *cause;	/* a word for programs, which never changes */
	bool (*shows)(const struct snapshot *snapshot);
	const char *symptom;
	const char *cure;
	/* Adds who or how much to the symptom; or NULL. */
	void (*detail)(FILE *file, const struct snapshot *snapshot);
};

/* Gives the next likely fault, the first after NULL, and NULL after the last. */
const struct fault *diagnose(const struct snapshot *snapshot, const struct fault *after);
/* Gives the symptom with its details. text has room for FAULT_TEXT_SIZE. */
const char *fault_symptom(const struct fault *fault, const struct snapshot *snapshot, char *text);
/* Likewise the cure. */
const char *fault_cure(const struct fault *fault, const struct snapshot *snapshot, char *text);
/* For a port that shows no fault. */
const char *verdict(const struct snapshot *snapshot);

#endif /* RTUCTL_DIAGNOSE_H */
