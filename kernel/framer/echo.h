/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_ECHO_H
#define _RTU_ECHO_H

#include "window.h"

struct rtu_frame;
struct rtu_framer;

/**
 * enum rtu_copy - what a received frame is to the frame that we sent last
 * @RTU_COPY_NONE: another frame
 * @RTU_COPY_ECHO: its echo
 * @RTU_COPY_REPLY: a reply that equals it
 * @RTU_COPY_EITHER: one of the two; see rtu_echo_settle()
 */
enum rtu_copy {
	RTU_COPY_NONE,
	RTU_COPY_ECHO,
	RTU_COPY_REPLY,
	RTU_COPY_EITHER,
};

/**
 * struct rtu_loopback - what has been learnt of the line
 * @state: RTU_STATE_ECHO, RTU_STATE_NO_ECHO, or 0 while the question is open
 * @lone_copies: copies in a row that came late enough for a reply, and had no second
 * @accept_lone_copy: such a copy has been taken for the reply, for want of a better one
 * @slow_echo: an echo has come late enough for a reply
 * @unpaced: for how many more frames their times prove nothing, as bytes have come
 *	faster than the baud rate allows
 * @wireless: it is a pty, which has no pace and no latency of its own
 */
struct rtu_loopback {
	u32 state;
	u8 lone_copies;
	bool accept_lone_copy;
	bool slow_echo;
	u8 unpaced;
	bool wireless;
};

/**
 * struct rtu_echo - the frame that we sent last
 * @line: what its forerunners have shown
 * @end_ns: when it leaves the wire
 * @until_ns: when the wait for its echo ends
 * @rx_bytes: the counter of that name when it was sent
 * @len: the bytes in @byte, or 0 once they are of no more interest
 * @kind: their &enum rtu_kind
 * @private: its echo is not for the tty
 * @removing: its echo is to be removed
 * @due: and has not come yet
 * @open: more of it may be sent
 * @mirrored: the next frame on the line may equal it, and be no echo
 * @passed: another frame has come since
 * @copies: how many copies of it have come
 * @first_early: the first of them came too early for a reply
 * @byte: the bytes
 */
struct rtu_echo {
	struct rtu_loopback line;
	u64 end_ns;
	u64 until_ns;
	u64 rx_bytes;
	u16 len;
	u8 kind;
	bool private;
	bool removing;
	bool due;
	bool open;
	bool mirrored;
	bool passed;
	u8 copies;
	bool first_early;
	u8 byte[RTU_LONG_FRAME_MAX];
};

/* For the framer. */
void rtu_echo_expect(struct rtu_framer *f, const struct rtu_frame *sent, unsigned int how);
bool rtu_echo_arriving(const struct rtu_echo *echo, const u8 *b, unsigned int have);
bool rtu_echo_stands(const struct rtu_echo *echo, const struct rtu_window *w, unsigned int at);
bool rtu_echo_give_up(struct rtu_echo *echo);
enum rtu_copy rtu_echo_judge(struct rtu_framer *f, const struct rtu_frame *frame);

/* For its caller. */
u32 rtu_echo_state(struct rtu_framer *f, u64 now_ns);
void rtu_echo_postpone(struct rtu_framer *f, u64 end_ns);
void rtu_echo_unsent(struct rtu_framer *f);
bool rtu_echo_accepts_at_once(const struct rtu_framer *f, const struct rtu_frame *copy);
bool rtu_echo_settle(struct rtu_framer *f, struct rtu_frame *copy);
u64 rtu_echo_stagger(const struct rtu_framer *f, u64 ns, unsigned int len);

#endif /* _RTU_ECHO_H */
