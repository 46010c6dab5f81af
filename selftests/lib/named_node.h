/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Named nodes, by their ioctls. Helpers end the program on failure, unless they
 * return an errno.
 */
#ifndef TEST_NAMED_NODE_H
#define TEST_NAMED_NODE_H

#include "rig.h"

#define NO_PROFILE	((struct rtu_profile) {})

int named_try_add(int rtu, const char *name, struct rtu_profile profile);
const char *named_add(int tty, const char *name, struct rtu_profile profile);
int named_remove(const char *name);
void named_remove_all(void);
struct rtu_node named_info(const char *name);
struct rtu_profile serving(uint8_t address);

#endif /* TEST_NAMED_NODE_H */
