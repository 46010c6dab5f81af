// SPDX-License-Identifier: GPL-2.0
/*
 * Frames that a program on the tty must not get: replies that it gave up on, and
 * what came before it opened the port.
 */
#include <pthread.h>
#include <sys/epoll.h>

#include <kselftest_harness.h>

#include "rig.h"

#define GUARD_NS	(250 * MSEC)
#define NO_DELAY_NS	(5 * MSEC)

/* The device at address 1 has been heard. */
static struct rig after_an_exchange(void)
{
	struct rig rig = rig_open(19200, FIFO_PORT);

	MUST(!write_frame(rig.tty, REQUEST));
	hear(&rig, 8);
	say(&rig, REPLY);
	MUST(read_frame(rig.tty, 0).len);
	return rig;
}

/* Asks in vain, and returns how long write() took. */
static uint64_t give_up_on(const struct rig *rig, struct frame request)
{
	uint64_t start_ns = now_ns(), took_ns;

	MUST(!write_frame(rig->tty, request));
	took_ns = now_ns() - start_ns;
	MUST(!read_frame(rig->tty, 50).len && hear(rig, request.len).len);
	return took_ns;
}

static void look_by_poll(int tty)
{
	MUST(!events(tty, POLLIN, 50));
}

static void look_by_read(int tty)
{
	set_blocking(tty, false);
	sleep_ns(50 * MSEC);
	MUST(read_once(tty) == 128 + EAGAIN);
}

static void look_by_vtime(int tty)
{
	set_read_limits(tty, 0, 1);
	MUST(!read_once(tty));
}

static void look_by_fionread(int tty)
{
	sleep_ns(50 * MSEC);
	MUST(!waiting(tty));
}

struct look {
	void (*how)(int tty);
	int tty;
};

static void *take_look(void *argument)
{
	const struct look *look = argument;

	look->how(look->tty);
	return NULL;
}

/* As in Go, where a goroutine may wake up on another thread. */
static void look_in_other_thread(struct look look)
{
	pthread_t thread;

	MUST(!pthread_create(&thread, NULL, take_look, &look) && !pthread_join(thread, NULL));
}

static void other_thread_polls(int tty)
{
	look_in_other_thread((struct look) { look_by_poll, tty });
}

static void other_thread_reads(int tty)
{
	look_in_other_thread((struct look) { look_by_vtime, tty });
}

FIXTURE(given_up) {
	struct rig rig;
};

FIXTURE_VARIANT(given_up) {
	void (*look)(int tty);
};

FIXTURE_VARIANT_ADD(given_up, after_poll) { look_by_poll };
FIXTURE_VARIANT_ADD(given_up, after_read) { look_by_read };
FIXTURE_VARIANT_ADD(given_up, after_vtime) { look_by_vtime };
FIXTURE_VARIANT_ADD(given_up, after_fionread) { look_by_fionread };
FIXTURE_VARIANT_ADD(given_up, after_poll_in_another_thread) { other_thread_polls };
FIXTURE_VARIANT_ADD(given_up, after_vtime_in_another_thread) { other_thread_reads };

FIXTURE_SETUP(given_up)
{
	self->rig = after_an_exchange();
	ASSERT_EQ(0, write_frame(self->rig.tty, REQUEST));
	hear(&self->rig, 8);
}

FIXTURE_TEARDOWN(given_up)
{
}

TEST_F(given_up, a_reply_that_has_come_since_is_dropped)
{
	struct rig *rig = &self->rig;
	uint64_t start_ns;

	variant->look(rig->tty);
	say(rig, REPLY);
	start_ns = now_ns();
	EXPECT_EQ(0, write_frame(rig->tty, OTHER_REQUEST));
	EXPECT_GT(NO_DELAY_NS, now_ns() - start_ns);
	hear(rig, 8);
	say(rig, OTHER_REPLY);
	EXPECT_FRAME(OTHER_REPLY, read_frame(rig->tty, 0));
	EXPECT_EQ(1, counters(rig->tty).stale);
}

static int answer_late(const struct rig *rig)
{
	if (read_frame(rig->peer, 200).len)
		return 1;
	say(rig, REPLY);
	if (read_bytes(rig->peer, 8, 20).len != 8)
		return 2;
	say(rig, OTHER_REPLY);
	return 0;
}

TEST_F(given_up, the_next_request_waits_for_the_reply_and_drops_it)
{
	struct rig *rig = &self->rig;
	pid_t device = SPAWN(answer_late(rig));

	variant->look(rig->tty);
	EXPECT_EQ(0, write_frame(rig->tty, OTHER_REQUEST));
	EXPECT_EQ(0, outcome(device));
	EXPECT_FRAME(OTHER_REPLY, read_frame(rig->tty, 0));
	EXPECT_EQ(1, counters(rig->tty).stale);
}

/* The tty is in an epoll set, which is returned, and has asked @ago_ms before. */
static int ask_from_epoll(const struct rig *rig, int ago_ms)
{
	struct epoll_event event = { .events = EPOLLIN };
	int epoll = epoll_create1(0);

	MUST(!epoll_ctl(epoll, EPOLL_CTL_ADD, rig->tty, &event));
	MUST(!write_frame(rig->tty, REQUEST) && hear(rig, 8).len);
	MUST(!epoll_wait(epoll, &event, 1, ago_ms));
	return epoll;
}

static int read_as_a_loop(int epoll, int tty)
{
	struct frame wanted = OTHER_REPLY, got;
	struct epoll_event event;

	MUST(epoll_wait(epoll, &event, 1, PAUSE_MS) == 1);
	got = read_frame(tty, 0);
	return !same(&wanted, &got);
}

TEST(an_epoll_loop_that_reads_while_its_write_waits_gets_no_late_reply)
{
	struct rig rig = after_an_exchange();
	int epoll = ask_from_epoll(&rig, 250);
	pid_t device = SPAWN(answer_late(&rig));
	pid_t loop = SPAWN(read_as_a_loop(epoll, rig.tty));

	EXPECT_EQ(0, write_frame(rig.tty, OTHER_REQUEST));
	EXPECT_EQ(0, outcome(device));
	EXPECT_EQ(0, outcome(loop));
	EXPECT_EQ(1, counters(rig.tty).stale);
}

TEST(an_epoll_loop_that_soon_asks_again_gets_both_replies)
{
	struct rig rig = after_an_exchange();

	ask_from_epoll(&rig, 100);
	EXPECT_EQ(0, write_frame(rig.tty, OTHER_REQUEST));
	EXPECT_EQ(8, hear(&rig, 8).len);
	say(&rig, REPLY);
	say(&rig, OTHER_REPLY);
	EXPECT_FRAME(REPLY, read_frame(rig.tty, 0));
	EXPECT_FRAME(OTHER_REPLY, read_frame(rig.tty, 0));
}

TEST(the_wait_for_a_late_reply_ends_with_the_guard_time)
{
	struct rig rig = after_an_exchange();

	EXPECT_GT(NO_DELAY_NS, give_up_on(&rig, REQUEST));
	EXPECT_BETWEEN(GUARD_NS - 50 * MSEC, GUARD_NS + NO_DELAY_NS,
		       give_up_on(&rig, read_request(2, 0, 2)));

	configure(rig.tty, "guard_ms=0");
	give_up_on(&rig, REQUEST);
	EXPECT_GT(NO_DELAY_NS, give_up_on(&rig, REQUEST));
}

TEST(a_scan_of_absent_devices_is_not_slowed)
{
	struct rig rig = after_an_exchange();

	for (int address = 2; address < 12; address++)
		EXPECT_GT(NO_DELAY_NS, give_up_on(&rig, read_request(address, 0, 2)));
}

TEST(a_device_that_was_never_heard_is_waited_for_once)
{
	struct rig rig = rig_open(19200, FIFO_PORT);

	give_up_on(&rig, REQUEST);
	EXPECT_BETWEEN(GUARD_NS - 50 * MSEC, GUARD_NS + NO_DELAY_NS, give_up_on(&rig, REQUEST));
	for (int i = 0; i < 5; i++)
		EXPECT_GT(NO_DELAY_NS, give_up_on(&rig, REQUEST));
}

static int came_away_empty(int tty)
{
	return events(tty, POLLIN, 20);
}

TEST(a_program_that_writes_twice_without_looking_gets_both_replies)
{
	struct rig rig = after_an_exchange();

	EXPECT_EQ(0, write_frame(rig.tty, REQUEST));
	/* Neither of these is the writer looking for its reply. */
	EXPECT_EQ(0, outcome(SPAWN(came_away_empty(rig.tty))));
	EXPECT_EQ(POLLOUT, events(rig.tty, POLLOUT, 0));
	say(&rig, REPLY);
	EXPECT_EQ(0, write_frame(rig.tty, OTHER_REQUEST));
	hear(&rig, 16);
	say(&rig, OTHER_REPLY);
	EXPECT_FRAME(REPLY, read_frame(rig.tty, 0));
	EXPECT_FRAME(OTHER_REPLY, read_frame(rig.tty, 0));
	EXPECT_EQ(0, counters(rig.tty).stale);
}

TEST(a_late_reply_that_is_still_wanted_is_delivered)
{
	struct rig rig = after_an_exchange();

	give_up_on(&rig, REQUEST);
	sleep_ns(3 * SEC);
	say(&rig, REPLY);
	EXPECT_FRAME(REPLY, read_frame(rig.tty, 0));
}

TEST(a_slave_keeps_the_request_that_came_before_its_reply)
{
	struct rig rig = rig_open(19200, FIFO_PORT);

	for (int i = 0; i < 2; i++) {
		say(&rig, REQUEST);
		EXPECT_FRAME(REQUEST, read_frame(rig.tty, 0));
		EXPECT_FRAME(NO_FRAME, read_frame(rig.tty, 20));
		say(&rig, OTHER_REQUEST);
		EXPECT_EQ(0, write_frame(rig.tty, REPLY));
		EXPECT_FRAME(OTHER_REQUEST, read_frame(rig.tty, 0));
		hear(&rig, 9);
	}
	EXPECT_EQ(0, counters(rig.tty).stale);
}

/* Below, the rig's own open of the tty is the holder's. */
static int open_again(void)
{
	int tty = open("/dev/ttySIM0", O_RDWR | O_NOCTTY | O_NONBLOCK);

	MUST(tty >= 0);
	return tty;
}

static int look_by_polling(int tty)
{
	return events(tty, POLLIN, 0);
}

static int look_by_reading(int tty)
{
	return read_once(tty) != 128 + EAGAIN;
}

TEST(a_new_opener_inherits_nothing_however_it_looks)
{
	int (*const looks[])(int tty) = { look_by_polling, look_by_reading, waiting };
	struct rig rig = rig_open(19200, FIFO_PORT);

	for (size_t i = 0; i < ARRAY_SIZE(looks); i++) {
		int tty;

		say(&rig, WRITE);
		tty = open_again();
		EXPECT_EQ(0, looks[i](tty));
		EXPECT_EQ(i + 1, counters(tty).unattended);
		EXPECT_FRAME(WRITE, frame_of(read_record(rig.rtu, 0)));
		close(tty);
	}
}

TEST(a_new_opener_gets_what_came_after_its_open)
{
	struct rig rig = rig_open(19200, FIFO_PORT);
	int tty;

	say(&rig, WRITE);
	tty = open_again();
	say(&rig, REQUEST);
	close(open_again());
	EXPECT_FRAME(REQUEST, read_frame(tty, 0));
	EXPECT_EQ(1, counters(tty).unattended);
}

static int write_and_leave(struct frame request)
{
	return write_frame(open_again(), request);
}

static int open_and_read(struct frame reply)
{
	struct frame got = read_frame(open_again(), SETTLE_MS);

	return !same(&got, &reply);
}

/* printf ... >PORT; head -c9 PORT */
TEST(the_reply_to_a_writer_that_left_goes_to_the_next_reader)
{
	struct rig rig = rig_open(19200, FIFO_PORT);

	say(&rig, OTHER_REPLY);
	EXPECT_EQ(0, outcome(SPAWN(write_and_leave(REQUEST))));
	hear(&rig, 8);
	say(&rig, REPLY);
	EXPECT_EQ(0, outcome(SPAWN(open_and_read(REPLY))));
}

TEST(the_reply_to_a_writer_that_left_is_not_the_next_masters)
{
	struct rig rig = rig_open(19200, FIFO_PORT);
	int tty;

	EXPECT_EQ(0, outcome(SPAWN(write_and_leave(REQUEST))));
	hear(&rig, 8);
	say(&rig, REPLY);
	tty = open_again();
	EXPECT_EQ(0, write_frame(tty, OTHER_REQUEST));
	hear(&rig, 8);
	say(&rig, OTHER_REPLY);
	EXPECT_FRAME(OTHER_REPLY, read_frame(tty, 0));
}

TEST_HARNESS_MAIN
