/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Real ports, as the simulator plays them.
 */
#ifndef TEST_SIM_PORTS_H
#define TEST_SIM_PORTS_H

#include <linux/serial_core.h>

#include "rtu_sim.h"

#define BYTE_PORT	((struct sim_config) { .bus = 1, .trigger = 1 })
#define FIFO_PORT	((struct sim_config) { .bus = 1, .trigger = 8, .idle_bits = 44, \
					       .type = PORT_16550A })
#define ECHO_PORT	((struct sim_config) { .bus = 1, .trigger = 8, .idle_bits = 44, \
					       .type = PORT_16550A, .echo = 1 })
#define PL011_PORT	((struct sim_config) { .bus = 1, .trigger = 16, .idle_bits = 32, \
					       .type = PORT_AMBA })
#define USB_PORT	((struct sim_config) { .bus = 1, .trigger = 62, .period_us = 16000, \
					       .packet_flags = 1 })
#define FTDI_PORT	((struct sim_config) { .bus = 1, .trigger = 62, .period_us = 16000, \
					       .packet_flags = 1, .low_latency_us = 1000 })

#endif /* TEST_SIM_PORTS_H */
