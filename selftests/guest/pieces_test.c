// SPDX-License-Identifier: GPL-2.0
/*
 * A frame that a program writes to the tty in several pieces.
 */
#include <kselftest_harness.h>

#include "rig.h"

#define BYTE_ECHO_PORT	((struct sim_config) { .bus = 1, .trigger = 1, .echo = 1 })

/* Writes @frame from @start on, a byte at a time. */
static void write_bytes(int tty, struct frame frame, size_t start)
{
	for (size_t i = start; i < frame.len; i++)
		MUST(!write_frame(tty, part_of(frame, i, i + 1)));
}

static void write_pieces(int tty, struct frame frame, size_t first)
{
	MUST(!write_frame(tty, part_of(frame, 0, first)));
	write_bytes(tty, frame, first);
}

static uint64_t t35_ns(int tty)
{
	return (get_info(tty).t35_us - 1) * USEC;
}

FIXTURE(pieces) {
	struct frame request, reply;
};

/* The first piece has @first bytes, and each of the others one. */
FIXTURE_VARIANT(pieces) {
	const char *request, *reply;
	size_t first;
	bool crc_ends_in_00;
};

#define READ		"01 03 0010 0002", "01 03 04 1234 5678"
#define LONG_WRITE	"01 10 0001 0004 08 0103 0010 0002 c5ce", "01 10 0001 0004"
#define VENDOR		"01 41 0000 0304", "01 41 050607"

FIXTURE_VARIANT_ADD(pieces, with_the_crc_apart) { READ, 6, false };
FIXTURE_VARIANT_ADD(pieces, of_one_byte) { READ, 1, false };
FIXTURE_VARIANT_ADD(pieces, whose_data_spells_a_frame) { LONG_WRITE, 7, false };
FIXTURE_VARIANT_ADD(pieces, of_unknown_length) { VENDOR, 1, false };
FIXTURE_VARIANT_ADD(pieces, with_a_last_00_apart) { READ, 7, true };
FIXTURE_VARIANT_ADD(pieces, of_one_byte_that_end_in_00) { READ, 1, true };
FIXTURE_VARIANT_ADD(pieces, of_unknown_length_that_end_in_00) { VENDOR, 1, true };

FIXTURE_SETUP(pieces)
{
	self->request = sealed(variant->request);
	self->reply = sealed(variant->reply);
	if (variant->crc_ends_in_00)
		self->request = with_crc_ending_in_00(self->request, 2);
}

FIXTURE_TEARDOWN(pieces)
{
}

TEST_F(pieces, are_one_burst_and_one_record)
{
	struct rig rig = rig_open(19200, BYTE_PORT);
	uint64_t slack_ns = rig.char_ns / 2;
	struct rtu_record record;
	struct sim_stats wire;

	want_records(rig.rtu, WANT_ALL);
	write_pieces(rig.tty, self->request, variant->first);
	EXPECT_FRAME(self->request, hear(&rig, self->request.len));
	wire = sim_stats(rig.tty);
	EXPECT_EQ(1, wire.bursts);

	record = read_record(rig.rtu, SETTLE_MS);
	EXPECT_FRAME(self->request, frame_of(record));
	EXPECT_EQ(RTU_RECORD_TX, record.type);
	EXPECT_EQ(RTU_FLAG_REQUEST, record.flags);
	EXPECT_BETWEEN(wire.start_ns - slack_ns, wire.start_ns + slack_ns, record.start_ns);
	EXPECT_BETWEEN(wire.end_ns - slack_ns, wire.end_ns + slack_ns, record.end_ns);
	EXPECT_EQ(0, read_record(rig.rtu, SETTLE_MS).len);
	EXPECT_EQ(1, counters(rig.tty).tx_frames);
	EXPECT_EQ(self->request.len, counters(rig.tty).tx_bytes);
}

TEST_F(pieces, have_their_echo_removed)
{
	struct rig rig = rig_open(19200, ECHO_PORT);

	configure(rig.tty, "echo=on");
	write_pieces(rig.tty, self->request, variant->first);
	hear(&rig, self->request.len);
	sleep_ns(5 * rig.char_ns);
	say(&rig, self->reply);
	EXPECT_FRAME(self->reply, read_frame(rig.tty, SETTLE_MS));
	EXPECT_FRAME(NO_FRAME, read_frame(rig.tty, SETTLE_MS));
	EXPECT_EQ(1, counters(rig.tty).echoes);
	EXPECT_EQ(self->request.len, counters(rig.tty).echo_bytes);
}

TEST_F(pieces, have_their_echo_removed_as_it_comes)
{
	struct rig rig = rig_open(9600, BYTE_ECHO_PORT);

	configure(rig.tty, "echo=on");
	want_records(rig.rtu, RTU_WANT_TX);
	for (size_t at = 0, end = variant->first; at < self->request.len; at = end++) {
		EXPECT_EQ(0, write_frame(rig.tty, part_of(self->request, at, end)));
		EXPECT_FRAME(part_of(self->request, at, end), hear(&rig, end - at));
		EXPECT_TRUE(!at || sim_stats(rig.tty).silence_ns < rig.char_ns);
	}
	EXPECT_FRAME(NO_FRAME, read_frame(rig.tty, SETTLE_MS));
	EXPECT_FRAME(self->request, frame_of(read_record(rig.rtu, 0)));
	EXPECT_EQ(1, counters(rig.tty).echoes);
	EXPECT_EQ(0, counters(rig.tty).rejected_bytes);
}

TEST_F(pieces, keep_a_caller_out_until_their_reply)
{
	struct rig rig = rig_open(9600, BYTE_PORT);
	struct frame request = read_request(2, 0, 2), reply = read_reply(2, 0, 2);
	pid_t pid;

	EXPECT_EQ(0, write_frame(rig.tty, part_of(self->request, 0, variant->first)));
	pid = SPAWN(ask_for(&rig, request, 1000, reply));
	sleep_ns((variant->first + 8) * rig.char_ns);
	write_bytes(rig.tty, self->request, variant->first);
	EXPECT_FRAME(self->request, read_bytes(rig.peer, 100, 300));
	say(&rig, self->reply);
	EXPECT_FRAME(self->reply, read_frame(rig.tty, SETTLE_MS));

	EXPECT_FRAME(request, read_bytes(rig.peer, request.len, SETTLE_MS));
	say(&rig, reply);
	EXPECT_EQ(0, outcome(pid));
}

TEST_F(pieces, are_followed_by_t35_before_a_whole_frame)
{
	struct rig rig = rig_open(19200, BYTE_PORT);

	write_pieces(rig.tty, self->request, variant->first);
	EXPECT_EQ(0, write_frame(rig.tty, BROADCAST));
	EXPECT_EQ(2, sim_stats(rig.tty).bursts);
	EXPECT_BETWEEN(t35_ns(rig.tty), 2 * t35_ns(rig.tty), sim_stats(rig.tty).silence_ns);
}

TEST_F(pieces, are_followed_by_t35_before_more_pieces)
{
	struct rig rig = rig_open(19200, BYTE_PORT);

	want_records(rig.rtu, RTU_WANT_TX);
	write_pieces(rig.tty, self->request, variant->first);
	write_bytes(rig.tty, OTHER_REQUEST, 0);
	EXPECT_EQ(2, sim_stats(rig.tty).bursts);
	EXPECT_BETWEEN(t35_ns(rig.tty), 2 * t35_ns(rig.tty), sim_stats(rig.tty).silence_ns);
	EXPECT_FRAME(self->request, frame_of(read_record(rig.rtu, 0)));
	EXPECT_FRAME(OTHER_REQUEST, frame_of(read_record(rig.rtu, SETTLE_MS)));
}

/* A frame and a 00 pass the CRC too, so only the length tells where this one ends. */
TEST(the_00_of_a_broadcast_does_not_join_the_frame_before)
{
	struct rig rig = rig_open(19200, BYTE_PORT);

	write_bytes(rig.tty, REQUEST, 0);
	write_bytes(rig.tty, BROADCAST, 0);
	EXPECT_EQ(2, sim_stats(rig.tty).bursts);
	EXPECT_LE(t35_ns(rig.tty), sim_stats(rig.tty).silence_ns);
	EXPECT_EQ(0, tcdrain(rig.tty));
	EXPECT_EQ(8 * rig.char_ns, sim_stats(rig.tty).end_ns - sim_stats(rig.tty).start_ns);
}

TEST(a_whole_frame_does_not_join_an_unfinished_one)
{
	struct rig rig = rig_open(19200, BYTE_PORT);

	want_records(rig.rtu, RTU_WANT_TX);
	EXPECT_EQ(0, write_frame(rig.tty, part_of(REQUEST, 0, 3)));
	EXPECT_EQ(0, write_frame(rig.tty, OTHER_REQUEST));
	EXPECT_BETWEEN(t35_ns(rig.tty), 2 * t35_ns(rig.tty), sim_stats(rig.tty).silence_ns);
	EXPECT_FRAME(part_of(REQUEST, 0, 3), frame_of(read_record(rig.rtu, 0)));
	EXPECT_FRAME(OTHER_REQUEST, frame_of(read_record(rig.rtu, 0)));
}

TEST(an_unfinished_frame_keeps_callers_out_for_the_latency_and_t35)
{
	struct rig rig = rig_open(19200, BYTE_PORT);

	configure(rig.tty, "latency_us=70000");
	want_records(rig.rtu, RTU_WANT_TX);
	EXPECT_EQ(0, write_frame(rig.tty, hex("ff")));
	EXPECT_EQ(ETIMEDOUT, transact(rig.rtu, REQUEST, 20, NULL));
	EXPECT_BETWEEN(70 * MSEC, 70 * MSEC + 3 * t35_ns(rig.tty), sim_stats(rig.tty).silence_ns);
	EXPECT_FRAME(hex("ff"), frame_of(read_record(rig.rtu, 0)));
	EXPECT_FRAME(REQUEST, frame_of(read_record(rig.rtu, 0)));
}

TEST(an_unfinished_frame_reaches_taps_by_itself)
{
	struct rig rig = rig_open(19200, BYTE_PORT);

	want_records(rig.rtu, RTU_WANT_TX);
	write_bytes(rig.tty, part_of(REQUEST, 0, 5), 0);
	EXPECT_FRAME(part_of(REQUEST, 0, 5), frame_of(read_record(rig.rtu, SETTLE_MS)));
}

TEST(an_answer_ends_an_unfinished_frame)
{
	struct rig rig = rig_open(19200, BYTE_PORT);
	struct frame bad_crc = hex("01 03 0010 0002 0000");

	configure(rig.tty, "latency_us=500000");
	want_records(rig.rtu, RTU_WANT_RX | RTU_WANT_TX);
	write_pieces(rig.tty, bad_crc, 6);
	hear(&rig, bad_crc.len);
	say(&rig, REPLY);
	EXPECT_FRAME(bad_crc, frame_of(read_record(rig.rtu, 0)));
	EXPECT_FRAME(REPLY, frame_of(read_record(rig.rtu, 0)));
	write_bytes(rig.tty, REQUEST, 0);
	EXPECT_FRAME(REQUEST, frame_of(read_record(rig.rtu, SETTLE_MS)));
}

TEST(a_reply_in_pieces_holds_nobody_up)
{
	struct rig rig = rig_open(19200, BYTE_PORT);

	want_records(rig.rtu, RTU_WANT_TX);
	say(&rig, REQUEST);
	write_bytes(rig.tty, REPLY, 0);
	EXPECT_EQ(ETIMEDOUT, transact(rig.rtu, OTHER_REQUEST, 20, NULL));
	EXPECT_BETWEEN(t35_ns(rig.tty), 2 * t35_ns(rig.tty), sim_stats(rig.tty).silence_ns);
	EXPECT_EQ(RTU_FLAG_REPLY, read_record(rig.rtu, 0).flags);
}

TEST(detaching_inside_a_frame_frees_a_waiting_caller)
{
	struct rig rig = rig_open(19200, BYTE_PORT);
	pid_t pid;

	configure(rig.tty, "latency_us=2000000");
	EXPECT_EQ(0, write_frame(rig.tty, part_of(REQUEST, 0, 4)));
	pid = caller(&rig, OTHER_REQUEST, 1000, OTHER_REPLY);
	ASSERT_EQ(0, set_ldisc(rig.tty, N_TTY));
	EXPECT_EQ(ENODEV, outcome(pid));
	EXPECT_FRAME(part_of(REQUEST, 0, 4), read_bytes(rig.peer, 100, 3000));
}

TEST_HARNESS_MAIN
