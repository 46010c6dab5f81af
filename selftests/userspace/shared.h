/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SELFTESTS_SHARED_H
#define SELFTESTS_SHARED_H

/* The run that guest_shared records and after_shared checks. */
#define READERS		4
#define ROUNDS		20
#define SHARED_FRAMES	(2 * (READERS + 1) * ROUNDS)

#endif /* SELFTESTS_SHARED_H */
