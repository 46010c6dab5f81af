/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A cgroup that has no CPU for 98 ms of every 100. Helpers end the program on failure.
 */
#ifndef TEST_THROTTLE_H
#define TEST_THROTTLE_H

#include <sys/types.h>

pid_t throttle_start(pid_t victim);
long throttle_end(pid_t burner);

#endif /* TEST_THROTTLE_H */
