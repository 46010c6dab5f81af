/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The /dev/ttyRTUN of a rig's port. Helpers end the program on failure.
 */
#ifndef TEST_SHARED_NODE_H
#define TEST_SHARED_NODE_H

#include "rig.h"

#define SHARED_BAUD	19200

const char *node_path(int tty);
int node_open(int tty);
void node_send(int node, struct frame frame);
bool says_gone(int error);
struct rtu_user user_of(int rtu, enum rtu_face face, unsigned int nth);

#endif /* TEST_SHARED_NODE_H */
