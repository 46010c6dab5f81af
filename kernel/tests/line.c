// SPDX-License-Identifier: GPL-2.0
/*
 * The wire, the port and the timer that drive a framer in the unit tests.
 * Whatever the case, every byte must come back once, in order, and be counted.
 */
#include <linux/crc16.h>
#include <linux/string.h>
#include <linux/time64.h>

#include "line.h"

const struct port line_bytewise = { "byte by byte", 1, 0 };
const struct port line_fifo = { "behind a FIFO", 8, 4 };
const struct port line_packets = { "in packets", 32, 0 };
const struct port line_glued = { "in one batch", LINE_BYTES, 0 };

static const char * const reasons[] = {
	[RTU_REASON_NONE] = "none",
	[RTU_REASON_CRC] = "crc",
	[RTU_REASON_RUNT] = "runt",
	[RTU_REASON_OVERSIZE] = "oversize",
	[RTU_REASON_STRAY] = "stray",
	[RTU_REASON_GAP] = "gap",
	[RTU_REASON_PARITY] = "parity",
	[RTU_REASON_FRAMING] = "framing",
	[RTU_REASON_BREAK] = "break",
	[RTU_REASON_OVERRUN] = "overrun",
	[RTU_REASON_ECHO] = "echo",
};

static const char *word_for(const struct rtu_frame *frame)
{
	if (frame->type == RTU_RECORD_REJECT)
		return reasons[frame->reason];
	switch (frame->flags & (RTU_FLAG_REQUEST | RTU_FLAG_REPLY)) {
	case RTU_FLAG_REQUEST:
		return "request";
	case RTU_FLAG_REPLY:
		return "reply";
	default:
		return "bytes";
	}
}

static void transcribe(struct line *line, const struct rtu_frame *frame)
{
	size_t at = strlen(line->transcript);

	snprintf(line->transcript + at, sizeof(line->transcript) - at, "%s%s%s%s:%u", at ? " " : "",
		 frame->type == RTU_RECORD_TX ? "sent-" : "",
		 frame->flags & RTU_FLAG_CRC_SWAPPED ? "swapped-" : "",
		 word_for(frame), frame->len);
}

static void emit(struct rtu_framer *framer, const struct rtu_frame *frame)
{
	struct line *line = container_of(framer, struct line, framer);
	unsigned int same = frame->len;

	KUNIT_ASSERT_LE(line->test, frame->len,
			frame->reason && frame->reason != RTU_REASON_ECHO ? RTU_FRAME_MAX :
									    RTU_LONG_FRAME_MAX);
	KUNIT_ASSERT_LE(line->test, line->emitted + frame->len, line->received);
	if (frame->flags & RTU_FLAG_CRC_SWAPPED)
		same -= RTU_CRC_SIZE;
	KUNIT_EXPECT_MEMEQ(line->test, frame->data, line->byte + line->emitted, same);
	if (frame->type == RTU_RECORD_RX)
		KUNIT_EXPECT_EQ(line->test, crc16(MODBUS_CRC_INIT, frame->data, frame->len), 0);

	line->emitted += frame->len;
	line->last = *frame;
	transcribe(line, frame);
}

struct line *line_new(struct kunit *test, const struct port *port)
{
	struct line *line = kunit_kzalloc(test, sizeof(*line), GFP_KERNEL);
	static const struct rtu_settings nothing;

	KUNIT_ASSERT_NOT_NULL(test, line);
	line->test = test;
	line->port = port;
	/* Beyond 32 bits. */
	line->now_ns = 100ULL * NSEC_PER_SEC;
	rtu_framer_init(&line->framer, emit);
	line_set(line, &nothing);
	return line;
}

void line_set(struct line *line, const struct rtu_settings *change)
{
	struct rtu_settings settings = line->framer.settings;
	struct rtu_timing timing;

	KUNIT_ASSERT_EQ(line->test, rtu_settings_change(&settings, change), 0);
	rtu_timing_init(&timing, &settings, LINE_BAUD, LINE_CHAR_BITS);
	rtu_framer_configure(&line->framer, &settings, &timing);
}

static void run_timer(struct line *line)
{
	u64 deadline_ns;

	while ((deadline_ns = rtu_framer_deadline(&line->framer)) <= line->now_ns) {
		rtu_framer_expire(&line->framer, deadline_ns);
		KUNIT_ASSERT_GT(line->test, rtu_framer_deadline(&line->framer), deadline_ns);
	}
}

/* The port hands over what it holds. Like the tty core, it gives flags only if it must. */
void line_flush(struct line *line)
{
	unsigned int at = line->received, count = line->len - at;

	run_timer(line);
	line->received = line->len;
	rtu_framer_receive(&line->framer, line->byte + at,
			   memchr_inv(line->flag + at, 0, count) ? line->flag + at : NULL, count,
			   line->now_ns);
}

void line_put(struct line *line, u8 byte, u8 flag)
{
	KUNIT_ASSERT_LT(line->test, line->len, LINE_BYTES);
	line->byte[line->len] = byte;
	line->flag[line->len++] = flag;
	line->now_ns += line->framer.timing.char_ns;
	if (line->len - line->received >= line->port->batch)
		line_flush(line);
}

void line_quiet(struct line *line, u64 ns)
{
	u64 char_ns = line->framer.timing.char_ns, idle_ns = line->port->idle_chars * char_ns;
	u64 end_ns = line->now_ns + ns;

	/* The port sees the next byte only once that is complete. */
	if (idle_ns && idle_ns < ns + char_ns) {
		line->now_ns += idle_ns;
		line_flush(line);
	}
	line->now_ns = end_ns;
	run_timer(line);
}

void line_send(struct line *line, const u8 *bytes, unsigned int len, unsigned int how)
{
	struct rtu_frame frame = {
		.type = RTU_RECORD_TX,
		.start_ns = line->now_ns,
		.end_ns = line->now_ns + len * line->framer.timing.char_ns,
		.data = bytes,
		.len = len,
	};

	line_flush(line);
	rtu_framer_send(&line->framer, &frame, how);
	transcribe(line, &frame);
	line->now_ns = frame.end_ns;
}

/* A long silence, after which nothing may be pending. */
void line_settle(struct line *line)
{
	const struct rtu_counters *c = &line->framer.counters;

	line_flush(line);
	line_quiet(line, NSEC_PER_SEC);
	KUNIT_EXPECT_EQ(line->test, rtu_framer_deadline(&line->framer), RTU_NEVER);
	KUNIT_EXPECT_EQ(line->test, line->emitted, line->len);
	KUNIT_EXPECT_EQ(line->test, c->rx_bytes, line->len);
	KUNIT_EXPECT_EQ(line->test, c->frame_bytes + c->echo_bytes + c->rejected_bytes, line->len);
}
