/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A framer on a make-believe line at 9600 8E1, with a clock of its own.
 *
 * What happens on the line is written as a script of words:
 *
 *  0b03, 55*40	bytes in hex; a byte 40 times
 *  |		a frame starts here, as it does after any CRC or quiet time
 *  crc		the CRC of the frame so far; also "swapped" and "wrong"
 *  parity	the next byte has this error; also "framing", "break", "overrun"
 *  pause	the line is quiet for 3.5 characters
 *  quiet=150	for 1.50 characters
 *  stall	for 400 ms, which is silence but does not end a frame
 *  silence	for so long that nothing can be continued
 *  < ... >	we send these bytes; among them "more", "open" and "private"
 *		give RTU_SEND_*
 *
 * What the framer makes of it is a transcript, with a word and a length for
 * each thing that it hands over or is told of: "sent-request:8 stray:1 reply:7".
 */
#ifndef _RTU_TESTS_LINE_H
#define _RTU_TESTS_LINE_H

#include <kunit/test.h>

#include "../framer/framer.h"

#define LINE_BAUD	9600
#define LINE_CHAR_BITS	11
#define LINE_BYTES	8192

/* Four registers from device 11, and a write, whose reply equals its request. */
#define READ_REQUEST	" | 0b 03 002a 0004 crc "
#define READ_REPLY	" | 0b 03 08 0102 0304 0506 0708 crc "
#define WRITE_FRAME	" | 0b 06 0001 0203 crc "
#define SEND(frame)	" < " frame " > "

/**
 * struct port - how a driver batches what it receives
 * @name: for messages
 * @batch: it hands over this many bytes at once
 * @idle_chars: or fewer, after this much quiet; 0 if only silence will do
 */
struct port {
	const char *name;
	unsigned int batch;
	unsigned int idle_chars;
};

extern const struct port line_bytewise, line_fifo, line_packets, line_glued;

/**
 * struct line - the framer under test and its surroundings
 * @framer: the framer
 * @test: the case that is running
 * @port: the port
 * @now_ns: the time on the wire
 * @byte: all that has been on the wire towards us
 * @flag: a TTY_* flag for each of those bytes
 * @sent: what a script is about to send
 * @len: how many bytes have been on the wire
 * @received: how many of them the port has handed to the framer
 * @emitted: how many of them the framer has handed back
 * @last: what it handed back last; its data is gone
 * @transcript: all that it handed back
 */
struct line {
	struct rtu_framer framer;
	struct kunit *test;
	const struct port *port;
	u64 now_ns;
	u8 byte[LINE_BYTES];
	u8 flag[LINE_BYTES];
	u8 sent[RTU_LONG_FRAME_MAX];
	unsigned int len;
	unsigned int received;
	unsigned int emitted;
	struct rtu_frame last;
	char transcript[1024];
};

struct line *line_new(struct kunit *test, const struct port *port);
void line_set(struct line *line, const struct rtu_settings *change);
void line_put(struct line *line, u8 byte, u8 flag);
void line_quiet(struct line *line, u64 ns);
void line_send(struct line *line, const u8 *bytes, unsigned int len, unsigned int how);
void line_flush(struct line *line);
void line_settle(struct line *line);

/* script.c */
void line_play(struct line *line, const char *script);

#endif /* _RTU_TESTS_LINE_H */
