/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The ioctls of /dev/ttySIM*, simulated serial ports for the tests.
 */
#ifndef RTU_SIM_H
#define RTU_SIM_H

#include <linux/ioctl.h>
#include <linux/types.h>

#define SIM_PORTS	16

/**
 * struct sim_config - a port's hardware; all zero when it is first opened
 * @bus: ports with the same number hear each other; 0 is no bus
 * @trigger: received bytes are handed over when there are this many
 * @idle_bits: or when the line has been idle for this many bit times
 * @period_us: or on a clock with this period, as by a USB adapter
 * @delay_us: how long sending takes to start, as with an RS-485 delay
 * @room: if not 0, the size of the transmit buffer
 * @echo: the port hears itself
 * @refuse: the driver takes no bytes
 * @stuck: the driver takes bytes and sends none
 * @shutdown_ms: the last close takes this long, and a write meanwhile is a warning
 */
struct sim_config {
	__u32 bus;
	__u32 trigger;
	__u32 idle_bits;
	__u32 period_us;
	__u32 delay_us;
	__u32 room;
	__u32 echo;
	__u32 refuse;
	__u32 stuck;
	__u32 shutdown_ms;
};

/**
 * struct sim_stats - what a port has done
 * @start_ns: when its latest burst began on the wire
 * @silence_ns: how long its bus had been silent by then
 * @end_ns: when its latest byte ended on the wire
 * @pushed_ns: when it last handed over received bytes
 * @writes: calls of the driver's ->write() that took something
 * @sent: bytes put on the wire
 * @collisions: those sent while another port was sending
 */
struct sim_stats {
	__u64 start_ns;
	__u64 silence_ns;
	__u64 end_ns;
	__u64 pushed_ns;
	__u64 writes;
	__u64 sent;
	__u64 collisions;
};

/* One batch for the port to hand over at once, with a TTY_* flag for each byte. */
struct sim_batch {
	__u32 len;
	__u8 bytes[64];
	__u8 flags[64];
};

#define SIM_CONFIGURE	_IOW('s', 0xe0, struct sim_config)
#define SIM_STATS	_IOR('s', 0xe1, struct sim_stats)
#define SIM_INJECT	_IOW('s', 0xe2, struct sim_batch)

#endif /* RTU_SIM_H */
