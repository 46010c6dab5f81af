/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A simulated bus, with n_rtu on one port and the test at another.
 */
#ifndef TEST_RIG_H
#define TEST_RIG_H

#include "port.h"
#include "sim_ports.h"

#define REQUEST		sealed("01 03 0010 0002")
#define REPLY		sealed("01 03 04 1234 5678")
#define OTHER_REQUEST	sealed("01 03 0020 0002")
#define OTHER_REPLY	sealed("01 03 04 aaaa bbbb")
#define WRITE		sealed("01 06 0001 0003")
#define BROADCAST	sealed("00 06 0001 0002")

#define WRONG_REPLY	200

struct rig {
	int tty;	/* ttySIM0, attached */
	int rtu;	/* its /dev/rtuN */
	int peer;	/* ttySIM1, raw */
	uint64_t char_ns;
};

int sim_open(unsigned int index, unsigned int baud, struct sim_config config);
void sim_configure(int tty, struct sim_config config);
void sim_rs485(int tty, unsigned int delay_ms);
struct sim_stats sim_stats(int tty);
void sim_inject(int tty, const uint8_t *bytes, const uint8_t *flags, size_t len);

struct rig rig_open(unsigned int baud, struct sim_config config);
void say(const struct rig *rig, struct frame frame);
struct frame hear(const struct rig *rig, size_t len);
int ask_for(const struct rig *rig, struct frame request, uint32_t timeout_ms, struct frame reply);
pid_t caller(const struct rig *rig, struct frame request, uint32_t timeout_ms, struct frame reply);

#endif /* TEST_RIG_H */
