// SPDX-License-Identifier: GPL-2.0
#include <linux/serial.h>
#include <stdio.h>
#include <string.h>

#include "rig.h"

void sim_configure(int tty, struct sim_config config)
{
	MUST(!ioctl(tty, SIM_CONFIGURE, &config));
}

int sim_open(unsigned int index, unsigned int baud, struct sim_config config)
{
	char path[32];
	int tty;

	snprintf(path, sizeof(path), "/dev/ttySIM%u", index);
	tty = open_tty(path, baud);
	sim_configure(tty, config);
	return tty;
}

void sim_rs485(int tty, unsigned int delay_ms)
{
	struct serial_rs485 rs485 = {
		.flags = SER_RS485_ENABLED | SER_RS485_RTS_ON_SEND,
		.delay_rts_before_send = delay_ms,
	};

	MUST(!ioctl(tty, TIOCSRS485, &rs485));
}

struct sim_stats sim_stats(int tty)
{
	struct sim_stats stats;

	MUST(!ioctl(tty, SIM_STATS, &stats));
	return stats;
}

/* The port receives these at once; @flags may be NULL. */
void sim_inject(int tty, const uint8_t *bytes, const uint8_t *flags, size_t len)
{
	struct sim_batch batch = {};

	for (size_t done = 0; done < len; done += batch.len) {
		batch.len = len - done < sizeof(batch.bytes) ? len - done : sizeof(batch.bytes);
		memcpy(batch.bytes, bytes + done, batch.len);
		if (flags)
			memcpy(batch.flags, flags + done, batch.len);
		MUST(!ioctl(tty, SIM_INJECT, &batch));
	}
}

/* Each test is a process of its own, whose end closes the ports. */
struct rig rig_open(unsigned int baud, struct sim_config config)
{
	struct rig rig = { .char_ns = char_time(baud) };

	rig.tty = attached(sim_open(0, baud, config));
	rig.peer = sim_open(1, baud, BYTE_PORT);
	rig.rtu = open_rtu(rig.tty, O_RDWR);
	MUST(rig.rtu >= 0);
	return rig;
}

/* The peer sends, and then keeps silent for five characters. */
void say(const struct rig *rig, struct frame frame)
{
	MUST(!write_frame(rig->peer, frame));
	sleep_ns((frame.len + 5) * rig->char_ns);
}

struct frame hear(const struct rig *rig, size_t len)
{
	return read_bytes(rig->peer, len, 3000);
}

/* Returns an errno, WRONG_REPLY, or 0 for @reply. */
int ask_for(const struct rig *rig, struct frame request, uint32_t timeout_ms, struct frame reply)
{
	struct rtu_transaction t;
	int error = transact(rig->rtu, request, timeout_ms, &t);
	struct frame got = frame_of(t.reply);

	return error ?: same(&got, &reply) ? 0 : WRONG_REPLY;
}

/* Starts a caller, and gives it time to join the queue. */
pid_t caller(const struct rig *rig, struct frame request, uint32_t timeout_ms, struct frame reply)
{
	pid_t pid = SPAWN(ask_for(rig, request, timeout_ms, reply));

	sleep_ns(30 * MSEC);
	return pid;
}
