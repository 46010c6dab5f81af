// SPDX-License-Identifier: GPL-2.0
/*
 * Frames that are too long for a record.
 */
#include <kselftest_harness.h>

#include "rig.h"

/* The parts of one frame, joined; empty unless they are all as the header describes. */
static struct frame read_parts(int rtu, uint8_t type, uint32_t flags)
{
	struct rtu_record first = read_record(rtu, SETTLE_MS), part = first;
	uint8_t reason = type == RTU_RECORD_REJECT ? RTU_REASON_OVERSIZE : RTU_REASON_NONE;
	struct frame whole = {};

	while (part.type == type && part.reason == reason && part.len <= RTU_FRAME_MAX &&
	       (part.flags & ~RTU_FLAG_MORE) == (flags | RTU_FLAG_PART) &&
	       part.start_ns == first.start_ns && part.end_ns == first.end_ns &&
	       whole.len + part.len <= sizeof(whole.b)) {
		memcpy(whole.b + whole.len, part.data, part.len);
		whole.len += part.len;
		if (!(part.flags & RTU_FLAG_MORE))
			return whole;
		part = read_record(rtu, 0);
	}
	warnx("a part of type %u has flags %#x and %u bytes", part.type, part.flags, part.len);
	return NO_FRAME;
}

static void exchange(const struct rig *rig, struct frame request, struct frame reply)
{
	MUST(!write_frame(rig->tty, request));
	hear(rig, request.len);
	say(rig, reply);
}

FIXTURE(long_frame) {
	struct rig rig;
	struct frame request, reply;
};

FIXTURE_VARIANT(long_frame) {
	int registers;
};

FIXTURE_VARIANT_ADD(long_frame, of_263_bytes) { 129 };
FIXTURE_VARIANT_ADD(long_frame, of_405_bytes) { 200 };
FIXTURE_VARIANT_ADD(long_frame, of_three_full_records) { 389 };
FIXTURE_VARIANT_ADD(long_frame, of_1023_bytes) { 509 };

FIXTURE_SETUP(long_frame)
{
	self->rig = rig_open(115200, FIFO_PORT);
	self->request = read_request(1, 0, variant->registers);
	self->reply = read_reply(1, 0, variant->registers);
}

FIXTURE_TEARDOWN(long_frame)
{
}

TEST_F(long_frame, comes_in_one_read_and_reaches_taps_in_parts)
{
	struct rig *rig = &self->rig;
	int plain_tap = open_rtu(rig->tty, O_RDONLY);
	struct rtu_counters after;

	want_records(rig->rtu, RTU_WANT_RX | RTU_WANT_REJECT);
	exchange(rig, self->request, self->reply);
	EXPECT_FRAME(self->reply, read_frame(rig->tty, SETTLE_MS));
	EXPECT_FRAME(self->reply, read_parts(rig->rtu, RTU_RECORD_REJECT, RTU_FLAG_REPLY));
	EXPECT_EQ(0, read_record(rig->rtu, 0).len);
	EXPECT_EQ(0, read_record(plain_tap, 0).len);

	after = counters(rig->tty);
	EXPECT_EQ(1, after.rx_frames);
	EXPECT_EQ(self->reply.len, after.frame_bytes);
	EXPECT_EQ(0, after.oversize);
}

TEST_F(long_frame, that_is_damaged_has_no_parts)
{
	struct rig *rig = &self->rig;
	struct frame damaged = self->reply;
	struct rtu_record record;
	size_t rejected = 0;

	damaged.b[260] ^= 4;
	want_records(rig->rtu, RTU_WANT_RX | RTU_WANT_REJECT);
	exchange(rig, self->request, damaged);
	EXPECT_FRAME(NO_FRAME, read_frame(rig->tty, PAUSE_MS));
	for (record = read_record(rig->rtu, 0); record.len; record = read_record(rig->rtu, 0)) {
		EXPECT_EQ(RTU_RECORD_REJECT, record.type);
		EXPECT_FALSE(record.flags & (RTU_FLAG_PART | RTU_FLAG_MORE));
		rejected += record.len;
	}
	EXPECT_EQ(damaged.len, rejected);
}

TEST_F(long_frame, overflows_a_transaction_and_frees_the_bus)
{
	struct rig *rig = &self->rig;
	pid_t first = caller(rig, self->request, 1000, NO_FRAME);
	pid_t second = caller(rig, REQUEST, 1000, REPLY);

	want_records(rig->rtu, RTU_WANT_REJECT);
	hear(rig, 8);
	say(rig, self->reply);
	EXPECT_EQ(EOVERFLOW, outcome(first));
	EXPECT_FRAME(REQUEST, read_bytes(rig->peer, 8, 50));
	say(rig, REPLY);
	EXPECT_EQ(0, outcome(second));
	EXPECT_FRAME(self->reply, read_parts(rig->rtu, RTU_RECORD_REJECT,
					     RTU_FLAG_REPLY | RTU_FLAG_TRANSACTION));
	EXPECT_FRAME(NO_FRAME, read_frame(rig->tty, 0));
}

TEST_F(long_frame, is_sent_in_one_burst_and_loses_its_echo)
{
	struct frame request = write_request(1, 0, variant->registers - 2);
	struct rig *rig = &self->rig;

	sim_configure(rig->tty, ECHO_PORT);
	configure(rig->tty, "echo=on");
	want_records(rig->rtu, RTU_WANT_TX);
	EXPECT_EQ(0, write_frame(rig->tty, request));
	EXPECT_FRAME(request, hear(rig, request.len));
	EXPECT_EQ(1, sim_stats(rig->tty).bursts);
	EXPECT_FRAME(NO_FRAME, read_frame(rig->tty, SETTLE_MS));
	EXPECT_FRAME(request, read_parts(rig->rtu, RTU_RECORD_TX, RTU_FLAG_REQUEST));
	EXPECT_EQ(request.len, counters(rig->tty).echo_bytes);
	EXPECT_EQ(1, counters(rig->tty).tx_frames);
}

TEST(a_reply_past_the_limit_is_rejected_and_the_next_arrives)
{
	struct rig rig = rig_open(115200, FIFO_PORT);
	int registers = RTU_LONG_FRAME_MAX / 2;

	exchange(&rig, read_request(1, 0, registers), read_reply(1, 0, registers));
	EXPECT_FRAME(NO_FRAME, read_frame(rig.tty, PAUSE_MS));
	EXPECT_EQ(1, counters(rig.tty).oversize);
	exchange(&rig, REQUEST, REPLY);
	EXPECT_FRAME(REPLY, read_frame(rig.tty, SETTLE_MS));
}

TEST(a_full_queue_drops_long_frames_whole)
{
	struct rig rig = rig_open(115200, FIFO_PORT);
	uint32_t sent = 30, next;

	configure(rig.tty, "max_age_ms=0");
	for (next = 0; next < sent; next++)
		exchange(&rig, read_request(1, next, 500), read_reply(1, next, 500));
	next = counters(rig.tty).queue_full;
	EXPECT_BETWEEN(1, sent - 4, next);
	while (next < sent)
		EXPECT_FRAME(read_reply(1, next++, 500), read_frame(rig.tty, 0));
	EXPECT_FRAME(NO_FRAME, read_frame(rig.tty, 0));
}

static int hear_all(const struct rig *rig, const uint8_t *bytes, size_t len)
{
	for (size_t at = 0; at < len; at += 1000)
		if (memcmp(bytes + at, hear(rig, 1000).b, 1000))
			return 1;
	return 0;
}

/* The tty core passes these on 2,048 at a time, and the driver holds 4,096. */
TEST(a_write_of_any_size_goes_out_without_a_gap)
{
	struct rig rig = rig_open(115200, BYTE_PORT);
	uint64_t seed = env_number("SEED", 1);
	uint8_t bytes[10000];
	pid_t listener;

	for (size_t i = 0; i < sizeof(bytes); i++)
		bytes[i] = below(&seed, 256);
	listener = SPAWN(hear_all(&rig, bytes, sizeof(bytes)));
	EXPECT_EQ(sizeof(bytes), write(rig.tty, bytes, sizeof(bytes)));
	EXPECT_EQ(0, outcome(listener));
	EXPECT_EQ(1, sim_stats(rig.tty).bursts);
	EXPECT_EQ(sizeof(bytes), counters(rig.tty).tx_bytes);
}

TEST_HARNESS_MAIN
