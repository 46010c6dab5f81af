/* SPDX-License-Identifier: GPL-2.0 */
/*
 * libmodbus at 19200 8E1, used as its manual shows. Holding register i of a
 * device starts out as FIRST_VALUE + i.
 */
#ifndef TEST_CLIENT_H
#define TEST_CLIENT_H

#include <modbus/modbus.h>

#include "port.h"

#define FIRST_VALUE	100
#define REGISTERS	300

enum answer { ANSWER_RIGHT, ANSWER_WRONG, ANSWER_NONE };

modbus_t *client_open(const char *path, int address, unsigned int timeout_ms);
enum answer client_ask(modbus_t *modbus, int start, int count);
pid_t client_serve(const char *path, int address);

#endif /* TEST_CLIENT_H */
