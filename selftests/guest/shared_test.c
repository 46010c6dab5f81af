// SPDX-License-Identifier: GPL-2.0
/*
 * What an open of /dev/ttyRTUN sends and reads. The test plays the devices.
 */
#include <kselftest_harness.h>
#include <rtu.h>
#include <sys/epoll.h>
#include <sys/resource.h>

#include "poller.h"
#include "responder.h"
#include "shared_node.h"

/* When a part of a frame is dropped, if nothing follows it. */
#define PIECE_MS	500

FIXTURE(node) {
	struct rig rig;
	int mine, other;
};

FIXTURE_SETUP(node)
{
	self->rig = rig_open(SHARED_BAUD, BYTE_PORT);
	self->mine = node_open(self->rig.tty);
	self->other = node_open(self->rig.tty);
}

FIXTURE_TEARDOWN(node)
{
}

static void reply_after_t35(const struct rig *rig, struct frame reply)
{
	sleep_ns(4 * rig->char_ns);
	say(rig, reply);
}

/* The request reaches the device, which replies. */
static bool answered(const struct rig *rig, struct frame request, struct frame reply)
{
	struct frame heard = hear(rig, request.len);

	reply_after_t35(rig, reply);
	return same(&request, &heard);
}

/* What an open reads of a whole exchange. */
static struct frame exchange(const struct rig *rig, int node, struct frame request,
			     struct frame reply)
{
	node_send(node, request);
	return answered(rig, request, reply) ? read_frame(node, SETTLE_MS) : NO_FRAME;
}

static void write_bytewise(int node, struct frame frame)
{
	for (size_t i = 0; i < frame.len; i++) {
		MUST(write(node, frame.b + i, 1) == 1);
		if (i + 1 < frame.len)
			sleep_ns(10 * MSEC);
	}
}

static int unread(int node)
{
	int count = -1;

	MUST(!ioctl(node, FIONREAD, &count));
	return count;
}

static void make_echo(int tty)
{
	struct sim_config config = BYTE_PORT;

	config.echo = 1;
	sim_configure(tty, config);
}

TEST_F(node, gives_a_reply_to_its_sender_alone)
{
	EXPECT_FRAME(REPLY, exchange(&self->rig, self->mine, REQUEST, REPLY));
	EXPECT_FRAME(NO_FRAME, read_frame(self->other, SETTLE_MS));
	EXPECT_FRAME(NO_FRAME, read_frame(self->rig.tty, 0));
	EXPECT_FRAME(OTHER_REPLY, exchange(&self->rig, self->other, OTHER_REQUEST, OTHER_REPLY));
	EXPECT_FRAME(NO_FRAME, read_frame(self->mine, SETTLE_MS));
}

TEST_F(node, shows_both_frames_to_a_tap)
{
	struct rtu_record sent, received;

	want_records(self->rig.rtu, RTU_WANT_RX | RTU_WANT_TX);
	write_bytewise(self->mine, REQUEST);
	EXPECT_TRUE(answered(&self->rig, REQUEST, REPLY));
	sent = read_record(self->rig.rtu, SETTLE_MS);
	received = read_record(self->rig.rtu, SETTLE_MS);
	EXPECT_EQ(RTU_RECORD_TX, sent.type);
	EXPECT_FRAME(REQUEST, frame_of(sent));
	EXPECT_EQ(RTU_RECORD_RX, received.type);
	EXPECT_FRAME(REPLY, frame_of(received));
}

TEST_F(node, sends_pieces_as_one_frame)
{
	struct sim_stats stats;

	write_bytewise(self->mine, REQUEST);
	EXPECT_TRUE(answered(&self->rig, REQUEST, REPLY));
	stats = sim_stats(self->rig.tty);
	EXPECT_EQ(REQUEST.len, (stats.end_ns - stats.start_ns + USEC) / self->rig.char_ns);
	EXPECT_FRAME(REPLY, read_frame(self->mine, SETTLE_MS));
}

TEST_F(node, lets_others_send_between_two_pieces)
{
	ASSERT_EQ(6, write(self->mine, REQUEST.b, 6));
	EXPECT_FRAME(OTHER_REPLY, exchange(&self->rig, self->other, OTHER_REQUEST, OTHER_REPLY));
	ASSERT_EQ(2, write(self->mine, REQUEST.b + 6, 2));
	EXPECT_TRUE(answered(&self->rig, REQUEST, REPLY));
	EXPECT_FRAME(REPLY, read_frame(self->mine, SETTLE_MS));
}

/* Such a frame passes the CRC one byte early. */
TEST_F(node, waits_for_the_last_byte_of_a_crc_that_ends_in_00)
{
	struct frame request = REQUEST;

	for (unsigned int start = 0; request.b[7]; start++) {
		request.b[2] = start >> 8;
		request.b[3] = start;
		request.len = 6;
		seal(&request);
	}
	ASSERT_EQ(7, write(self->mine, request.b, 7));
	EXPECT_FRAME(NO_FRAME, read_frame(self->rig.peer, 50));
	ASSERT_EQ(1, write(self->mine, request.b + 7, 1));
	EXPECT_TRUE(answered(&self->rig, request, REPLY));
	EXPECT_FRAME(REPLY, read_frame(self->mine, SETTLE_MS));
	EXPECT_EQ(0, counters(self->rig.rtu).tx_invalid);
}

TEST_F(node, gives_nothing_that_was_not_asked_for)
{
	say(&self->rig, REPLY);
	say(&self->rig, hex("00 ff 55"));
	EXPECT_FRAME(NO_FRAME, read_frame(self->mine, SETTLE_MS));

	/* Nor the second copy of a reply. */
	EXPECT_FRAME(REPLY, exchange(&self->rig, self->mine, REQUEST, REPLY));
	say(&self->rig, REPLY);
	EXPECT_FRAME(NO_FRAME, read_frame(self->mine, SETTLE_MS));
}

TEST_F(node, removes_noise_around_a_reply)
{
	node_send(self->mine, REQUEST);
	EXPECT_TRUE(answered(&self->rig, REQUEST, hex("00")));
	node_send(self->rig.peer, REPLY);
	say(&self->rig, hex("ff"));
	EXPECT_FRAME(REPLY, read_bytes(self->mine, 100, SETTLE_MS));
}

TEST_F(node, gives_nothing_of_a_damaged_reply)
{
	struct frame damaged = REPLY;

	damaged.b[4] ^= 1;
	EXPECT_FRAME(NO_FRAME, exchange(&self->rig, self->mine, REQUEST, damaged));
	EXPECT_FRAME(OTHER_REPLY, exchange(&self->rig, self->mine, OTHER_REQUEST, OTHER_REPLY));
}

TEST_F(node, removes_echo_without_a_setting)
{
	make_echo(self->rig.tty);
	EXPECT_FRAME(REPLY, exchange(&self->rig, self->mine, REQUEST, REPLY));
	EXPECT_FRAME(WRITE, exchange(&self->rig, self->mine, WRITE, WRITE));
	EXPECT_FRAME(NO_FRAME, read_frame(self->mine, SETTLE_MS));
}

TEST_F(node, does_not_take_the_echo_of_a_write_for_its_reply)
{
	make_echo(self->rig.tty);
	node_send(self->mine, WRITE);
	EXPECT_FRAME(NO_FRAME, read_frame(self->mine, 500));
}

TEST_F(node, gives_the_reply_to_a_first_write_on_a_line_without_echo)
{
	EXPECT_FRAME(WRITE, exchange(&self->rig, self->mine, WRITE, WRITE));
}

TEST_F(node, drops_an_unread_reply_with_the_next_request)
{
	node_send(self->mine, REQUEST);
	EXPECT_TRUE(answered(&self->rig, REQUEST, REPLY));
	EXPECT_FRAME(OTHER_REPLY, exchange(&self->rig, self->mine, OTHER_REQUEST, OTHER_REPLY));
	EXPECT_EQ(1, counters(self->rig.rtu).stale);
}

TEST_F(node, keeps_a_late_reply_from_the_next_request)
{
	pid_t next;

	node_send(self->mine, REQUEST);
	EXPECT_FRAME(REQUEST, hear(&self->rig, 8));
	EXPECT_FRAME(NO_FRAME, read_frame(self->mine, 500));
	next = SPAWN(write_frame(self->mine, OTHER_REQUEST));
	sleep_ns(100 * MSEC);
	say(&self->rig, REPLY);
	EXPECT_TRUE(answered(&self->rig, OTHER_REQUEST, OTHER_REPLY));
	EXPECT_EQ(0, outcome(next));
	EXPECT_FRAME(OTHER_REPLY, read_bytes(self->mine, 100, SETTLE_MS));
	EXPECT_EQ(1, counters(self->rig.rtu).late_replies);
}

/* That is how some programs get rid of their echo. */
TEST_F(node, gives_the_reply_after_a_flush_that_follows_the_request_at_once)
{
	node_send(self->mine, REQUEST);
	ASSERT_EQ(0, tcdrain(self->mine));
	ASSERT_EQ(0, tcflush(self->mine, TCIFLUSH));
	EXPECT_TRUE(answered(&self->rig, REQUEST, REPLY));
	EXPECT_FRAME(REPLY, read_frame(self->mine, SETTLE_MS));
}

TEST_F(node, gives_exceptions_and_the_replies_to_vendor_functions)
{
	struct frame exception = sealed("01 83 02"), reply = sealed("01 41 01 02 03 04 05 06 07");

	EXPECT_FRAME(exception, exchange(&self->rig, self->mine, REQUEST, exception));
	EXPECT_FRAME(reply, exchange(&self->rig, self->mine, sealed("01 41 aa bb cc"), reply));
}

TEST_F(node, gives_the_reply_of_a_device_that_answers_from_another_address)
{
	static const char * const requests[] = {
		"ff 03 0010 0002", "f8 03 0010 0002", "00 03 0010 0002", "07 03 0010 0002",
	};

	for (size_t i = 0; i < ARRAY_SIZE(requests); i++)
		EXPECT_FRAME(REPLY, exchange(&self->rig, self->mine, sealed(requests[i]), REPLY));
}

TEST_F(node, holds_the_bus_after_a_broadcast_for_the_turnaround_alone)
{
	uint64_t turnaround_ns = get_settings(self->rig.rtu).turnaround_ms * MSEC;
	struct frame broadcast = sealed("00 06 0010 1234");

	node_send(self->mine, broadcast);
	EXPECT_FRAME(broadcast, hear(&self->rig, 8));
	EXPECT_FRAME(REPLY, exchange(&self->rig, self->other, REQUEST, REPLY));
	EXPECT_BETWEEN(turnaround_ns, turnaround_ns + 10 * MSEC,
		       sim_stats(self->rig.tty).silence_ns);
	EXPECT_FRAME(NO_FRAME, read_frame(self->mine, 0));
}

TEST_F(node, leaves_the_rest_after_a_short_read)
{
	EXPECT_EQ(0, unread(self->mine));
	node_send(self->mine, REQUEST);
	EXPECT_TRUE(answered(&self->rig, REQUEST, REPLY));
	EXPECT_EQ(9, unread(self->mine));
	EXPECT_EQ(0, unread(self->other));
	EXPECT_FRAME(hex("01 03"), read_bytes(self->mine, 2, 0));
	EXPECT_EQ(7, unread(self->mine));

	/* Whatever the others do meanwhile. */
	EXPECT_FRAME(OTHER_REPLY, exchange(&self->rig, self->other, OTHER_REQUEST, OTHER_REPLY));
	EXPECT_FRAME(hex("04 1234 5678"), read_bytes(self->mine, 5, 0));
	EXPECT_EQ(2, read_frame(self->mine, 0).len);
	EXPECT_EQ(POLLOUT, events(self->mine, POLLIN | POLLOUT, 0));
}

static void set_timeout(int node, int vmin, int vtime)
{
	struct termios termios;

	MUST(!tcgetattr(node, &termios));
	cfmakeraw(&termios);
	termios.c_cc[VMIN] = vmin;
	termios.c_cc[VTIME] = vtime;
	MUST(!tcsetattr(node, TCSANOW, &termios));
}

TEST_F(node, ends_an_empty_read_as_its_flags_and_termios_say)
{
	uint64_t start_ns = now_ns();
	uint8_t byte;

	set_timeout(self->mine, 0, 3);
	set_timeout(self->other, 0, 0);
	EXPECT_EQ(0, read(self->other, &byte, 1));
	EXPECT_EQ(0, read(self->mine, &byte, 1));
	/* The kernel's timer wheel may add an eighth, and a tick. */
	EXPECT_BETWEEN(290 * MSEC, 350 * MSEC, now_ns() - start_ns);

	set_timeout(self->mine, 1, 0);
	set_blocking(self->mine, false);
	EXPECT_EQ(EAGAIN, ERROR_OF(read(self->mine, &byte, 1)));
}

TEST_F(node, wakes_a_blocked_reader_once)
{
	pid_t device = SPAWN(!answered(&self->rig, REQUEST, numbered(1, 255, 1)));
	struct rusage before, after;
	uint8_t bytes[300];

	set_timeout(self->mine, 1, 0);
	node_send(self->mine, REQUEST);
	getrusage(RUSAGE_SELF, &before);
	EXPECT_EQ(255, read(self->mine, bytes, sizeof(bytes)));
	getrusage(RUSAGE_SELF, &after);
	EXPECT_EQ(1, after.ru_nvcsw - before.ru_nvcsw);
	EXPECT_EQ(0, outcome(device));
}

/* As Java and Go programs do, from a thread of its own. */
TEST_F(node, sends_while_a_read_of_the_same_open_is_blocked)
{
	uint8_t bytes[64];
	pid_t reader;

	set_timeout(self->mine, 1, 0);
	reader = SPAWN(read(self->mine, bytes, sizeof(bytes)));
	sleep_ns(100 * MSEC);
	node_send(self->mine, REQUEST);
	EXPECT_EQ(0, tcdrain(self->mine));
	EXPECT_TRUE(answered(&self->rig, REQUEST, REPLY));
	EXPECT_EQ((int)REPLY.len, outcome(reader));
}

TEST_F(node, tells_epoll_of_each_reply_once_it_is_whole)
{
	struct epoll_event event = { .events = EPOLLIN | EPOLLET };
	int epoll = epoll_create1(0);

	set_blocking(self->mine, false);
	ASSERT_EQ(0, epoll_ctl(epoll, EPOLL_CTL_ADD, self->mine, &event));
	for (int round = 0; round < 3; round++) {
		pid_t device = SPAWN(!answered(&self->rig, REQUEST, REPLY));

		node_send(self->mine, REQUEST);
		EXPECT_EQ(1, epoll_wait(epoll, &event, 1, 1000));
		EXPECT_EQ(9, unread(self->mine));
		EXPECT_FRAME(REPLY, read_frame(self->mine, 0));
		EXPECT_EQ(0, outcome(device));
	}
	EXPECT_EQ(0, epoll_wait(epoll, &event, 1, SETTLE_MS));
}

TEST_F(node, gives_a_reply_of_405_bytes)
{
	uint8_t reply[405] = { 1, 3, 400 & 0xff }, got[RTU_LONG_FRAME_MAX];
	uint16_t crc;

	for (size_t i = 3; i < sizeof(reply); i++)
		reply[i] = i;
	crc = rtu_crc(reply, sizeof(reply) - RTU_CRC_SIZE);
	reply[403] = crc;
	reply[404] = crc >> 8;

	node_send(self->mine, sealed("01 03 0000 00c8"));
	EXPECT_EQ(8, hear(&self->rig, 8).len);
	sleep_ns(4 * self->rig.char_ns);
	ASSERT_EQ(405, write(self->rig.peer, reply, sizeof(reply)));
	ASSERT_EQ(POLLIN, events(self->mine, POLLIN, 2000));
	EXPECT_EQ(405, read(self->mine, got, sizeof(got)));
	EXPECT_EQ(0, memcmp(reply, got, sizeof(reply)));
}

TEST_F(node, sends_a_request_of_300_bytes)
{
	struct frame request = { 298, { 1, 0x41 } }, reply = sealed("01 41 00");

	memset(request.b + 2, 0x5a, request.len - 2);
	seal(&request);
	EXPECT_FRAME(reply, exchange(&self->rig, self->mine, request, reply));
}

/* The reply takes over two seconds, and libmodbus waits half a second for its first byte. */
TEST(a_timeout_need_cover_only_the_first_byte)
{
	struct poller *pollers = shared_memory(2 * sizeof(*pollers));
	struct rig rig = rig_open(1200, BYTE_PORT);
	struct responder device = { .queues = true };

	responder_start(&device, rig.peer, 1200, shared_memory(sizeof(int)));
	for (int i = 0; i < 2; i++) {
		pollers[i] = (struct poller) { .path = node_path(rig.tty), .registers = 125,
					       .rounds = 2, .first_register = i * POLLER_RANGE };
		poller_start(&pollers[i]);
	}
	for (int i = 0; i < 2; i++)
		EXPECT_EQ(2, poller_finish(&pollers[i]).right);
}

TEST_F(node, drops_what_is_no_frame_when_a_frame_follows)
{
	node_send(self->mine, hex("01 03 0010 0002 ffff"));
	EXPECT_FRAME(REPLY, exchange(&self->rig, self->mine, REQUEST, REPLY));
	EXPECT_EQ(8, counters(self->rig.rtu).tx_invalid);
}

TEST_F(node, drops_a_piece_that_nothing_follows)
{
	node_send(self->mine, hex("01 03 00"));
	sleep_ns((PIECE_MS + 100) * MSEC);
	write_bytewise(self->mine, REQUEST);
	EXPECT_TRUE(answered(&self->rig, REQUEST, REPLY));
	EXPECT_EQ(3, counters(self->rig.rtu).tx_invalid);
}

TEST_F(node, drops_a_piece_on_a_flush_and_on_a_close)
{
	node_send(self->mine, hex("01 03 00"));
	ASSERT_EQ(0, tcflush(self->mine, TCOFLUSH));
	EXPECT_EQ(3, counters(self->rig.rtu).tx_invalid);
	node_send(self->other, hex("01 03"));
	close(self->other);
	EXPECT_EQ(5, counters(self->rig.rtu).tx_invalid);
	EXPECT_EQ(0, sim_stats(self->rig.tty).sent);
}

TEST_F(node, drops_endless_text_and_blocks_nobody)
{
	static const char line[] = "AT+CGMI\r\n";
	const unsigned int lines = 500, len = strlen(line);

	for (unsigned int i = 0; i < lines; i++)
		ASSERT_EQ(len, write(self->other, line, len));
	EXPECT_BETWEEN(lines * len - RTU_LONG_FRAME_MAX, lines * len,
		       counters(self->rig.rtu).tx_invalid);
	EXPECT_FRAME(REPLY, exchange(&self->rig, self->mine, REQUEST, REPLY));
	EXPECT_EQ(REQUEST.len, sim_stats(self->rig.tty).sent);
}

TEST_F(node, sends_nothing_on_a_port_that_only_listens)
{
	struct rtu_settings settings = { .mask = RTU_SET_LISTEN_ONLY, .listen_only = 1 };

	ASSERT_EQ(0, ioctl(self->rig.rtu, RTU_IOC_SET_SETTINGS, &settings));
	EXPECT_EQ(EROFS, write_frame(self->mine, REQUEST));
	EXPECT_FRAME(NO_FRAME, read_frame(self->rig.peer, SETTLE_MS));
}

TEST_HARNESS_MAIN
