/* SPDX-License-Identifier: GPL-2.0 */
/*
 * libmodbus at 8E1, used as its manual shows.
 */
#ifndef TEST_CLIENT_H
#define TEST_CLIENT_H

#include <modbus/modbus.h>

#include "port.h"

#define CLIENT_BAUD	19200
#define REGISTERS	300

#define NO_RECOVERY	MODBUS_ERROR_RECOVERY_NONE
#define FULL_RECOVERY	(MODBUS_ERROR_RECOVERY_LINK | MODBUS_ERROR_RECOVERY_PROTOCOL)

enum answer { ANSWER_RIGHT, ANSWER_WRONG, ANSWER_NONE };

modbus_t *client_open_at(const char *path, unsigned int baud, int address, unsigned int timeout_ms);
modbus_t *client_open(const char *path, int address, unsigned int timeout_ms);
enum answer client_ask(modbus_t *modbus, int start, int count);
int client_serve_map(modbus_t *modbus, modbus_mapping_t *map,
		     void (*taken)(const uint8_t *request));
pid_t client_serve_with(const char *path, int address, int recovery);
pid_t client_serve(const char *path, int address);

#endif /* TEST_CLIENT_H */
