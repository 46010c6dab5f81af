/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The ioctls of /dev/ttySIM*, simulated serial ports for the tests.
 *
 * They also take TIOCSRS485, whose delay_rts_before_send passes with the bytes
 * still in the driver, as on an 8250. A port that listens at another speed than
 * the sender's gets wrong bytes with framing errors.
 */
#ifndef RTU_SIM_H
#define RTU_SIM_H

#include <linux/ioctl.h>
#include <linux/types.h>

#define SIM_PORTS	16

/**
 * struct sim_config - a port's hardware; all zero when it is first opened, unless kept
 * @bus: ports with the same number hear each other; 0 is no bus
 * @trigger: received bytes are handed over when there are this many
 * @idle_bits: or when the line has been idle for this many bit times
 * @period_us: or on a clock with this period, as by a USB adapter
 * @delay_us: how long the hardware takes to start sending, unknown to the driver
 * @room: if not 0, the size of the transmit buffer
 * @echo: the port hears itself
 * @refuse: the driver takes no bytes
 * @stuck: the driver takes bytes and sends none
 * @shutdown_ms: the last close takes this long, and a write meanwhile is a warning
 * @jammed: the hardware takes a FIFO of bytes and sends none, as without CTS
 * @packet_flags: one byte's parity or framing error is put on its whole batch, as
 *	by ftdi_sio and pl2303
 * @bad_bytes: this many of the next bytes that it sends have a framing error
 * @type: the PORT_* that it reports; a port with one has an interrupt too
 * @low_latency_us: if not 0, it keeps ASYNC_LOW_LATENCY, and has this period with it
 * @keep: all this outlasts the last close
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
	__u32 jammed;
	__u32 packet_flags;
	__u32 bad_bytes;
	__u32 type;
	__u32 low_latency_us;
	__u32 keep;
};

/**
 * struct sim_stats - what a port has done
 * @start_ns: when its latest burst began on the wire
 * @silence_ns: how long its bus had been silent by then
 * @end_ns: when its latest byte ended on the wire
 * @pushed_ns: when it last handed over received bytes
 * @writes: calls of the driver's ->write() that took something
 * @sent: bytes put on the wire
 * @collisions: those sent while another port was sending, or during a break
 * @bursts: times that it began to send after a pause, however short
 * @breaks: breaks that it began
 * @break_calls: calls of the driver's ->break_ctl(), to begin or to end a break
 * @breaking: 1 while a break is on
 * @line_changes: calls of the driver's ->set_termios()
 */
struct sim_stats {
	__u64 start_ns;
	__u64 silence_ns;
	__u64 end_ns;
	__u64 pushed_ns;
	__u64 writes;
	__u64 sent;
	__u64 collisions;
	__u64 bursts;
	__u64 breaks;
	__u64 break_calls;
	__u64 breaking;
	__u64 line_changes;
};

/* One batch for the port to hand over at once, with a TTY_* flag for each byte. */
struct sim_batch {
	__u32 len;
	__u8 bytes[256];
	__u8 flags[256];
};

#define SIM_CONFIGURE	_IOW('s', 0xe0, struct sim_config)
#define SIM_STATS	_IOR('s', 0xe1, struct sim_stats)
#define SIM_INJECT	_IOW('s', 0xe2, struct sim_batch)

#endif /* RTU_SIM_H */
