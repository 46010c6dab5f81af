/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_ECHO_H
#define _RTU_ECHO_H

#include "window.h"

/**
 * struct rtu_echo - the last thing that we sent
 * @until_ns: when it should have come back, if it does
 * @len: the bytes in @byte, or 0 once they are of no more interest
 * @kind: their &enum rtu_kind
 * @due: echo is on, and they have not come back
 * @seen: echo is off, and one copy has come that may be the reply
 * @open: more of them may be sent
 * @doubt: a first copy may be the echo as well as the reply
 * @byte: the bytes
 */
struct rtu_echo {
	u64 until_ns;
	u16 len;
	u8 kind;
	bool due;
	bool seen;
	bool open;
	bool doubt;
	u8 byte[RTU_LONG_FRAME_MAX];
};

/**
 * enum rtu_likeness - what a frame is to the one that we sent, with echo off
 * @RTU_LIKE_NOTHING: another frame, or a reply that may equal its request
 * @RTU_LIKE_EITHER: such a reply, on a line that may echo
 * @RTU_LIKE_SECOND: a second such copy, so the first was an echo
 * @RTU_LIKE_ECHO: a copy that can be no reply
 */
enum rtu_likeness { RTU_LIKE_NOTHING, RTU_LIKE_EITHER, RTU_LIKE_SECOND, RTU_LIKE_ECHO };

bool rtu_echo_arriving(const struct rtu_echo *echo, const u8 *b, unsigned int have);
bool rtu_echo_stands(const struct rtu_echo *echo, const struct rtu_window *w, unsigned int at);
bool rtu_echo_give_up(struct rtu_echo *echo);
enum rtu_likeness rtu_echo_compare(struct rtu_echo *echo, const u8 *b, unsigned int len,
				   u64 end_ns);

#endif /* _RTU_ECHO_H */
