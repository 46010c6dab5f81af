// SPDX-License-Identifier: GPL-2.0
/*
 * Habits of lone programs that work on N_TTY, and so must on the tty and the shared node.
 */
#include <kselftest_harness.h>

#include "sick_bus.h"

#define ROUNDS		10
#define DELAY_MS	20
#define TIMEOUT_MS	200

enum place { ON_N_TTY, ON_TTY, ON_NODE };

FIXTURE(habit) {
	struct sick_bus *bus;
	struct sick_device *device;
	int fd;
	unsigned int asked;
};

FIXTURE_VARIANT(habit) {
	enum place place;
};

FIXTURE_VARIANT_ADD(habit, on_n_tty) { ON_N_TTY };
FIXTURE_VARIANT_ADD(habit, on_the_tty) { ON_TTY };
FIXTURE_VARIANT_ADD(habit, on_the_shared_node) { ON_NODE };

FIXTURE_SETUP(habit)
{
	self->bus = sick_bus_open(FIFO_PORT);
	self->device = sick_bus_add_device(self->bus, DELAY_MS);
	if (variant->place == ON_N_TTY)
		MUST(!set_ldisc(self->bus->tty, N_TTY));
	self->fd = open_tty(variant->place == ON_NODE ? self->bus->node : SICK_TTY, SICK_BAUD);
}

FIXTURE_TEARDOWN(habit)
{
	close(self->fd);
	sick_bus_close(self->bus);
}

/* The bytes around a request; with @apart, those in front have a write() of their own. */
struct padding {
	const char *before, *behind;
	bool apart;
};

static const struct padding bare = { "", "", false };

static const struct padding paddings[] = {
	{ "ffff", "", false }, { "ffff", "", true },
	{ "0000", "", false }, { "0000", "", true },
	{ "", "ff", false },
};

static void append(struct frame *frame, struct frame more)
{
	memcpy(frame->b + frame->len, more.b, more.len);
	frame->len += more.len;
}

/* Asks for registers that were not asked for before. Returns how many bytes it wrote. */
static size_t ask(FIXTURE_DATA(habit) * self, uint8_t address, const struct padding *padding)
{
	struct frame bytes = hex(padding->before);
	size_t first_len = padding->apart ? bytes.len : 0;

	append(&bytes, read_request(address, ++self->asked, 2));
	append(&bytes, hex(padding->behind));
	if (first_len) {
		MUST(!write_frame(self->fd, part_of(bytes, 0, first_len)));
		sleep_ns(10 * MSEC);
	}
	MUST(!write_frame(self->fd, part_of(bytes, first_len, bytes.len)));
	return bytes.len;
}

static enum answer answer_from(FIXTURE_DATA(habit) * self, uint8_t address)
{
	struct frame wanted = read_reply(address, self->asked, 2);
	struct frame got = read_bytes(self->fd, wanted.len, TIMEOUT_MS);

	if (!got.len)
		return ANSWER_NONE;
	return same(&wanted, &got) ? ANSWER_RIGHT : ANSWER_WRONG;
}

LONG_TEST(habit, bytes_around_a_request_reach_the_line_and_the_reply_is_read)
{
	size_t written = 0;

	for (const struct padding *p = paddings; p < paddings + ARRAY_SIZE(paddings); p++) {
		unsigned int right = 0;

		for (int round = 0; round < ROUNDS; round++) {
			written += ask(self, 1, p);
			right += answer_from(self, 1) == ANSWER_RIGHT;
		}
		TH_LOG("[%s]%s request [%s]: %u of %u right", p->before, p->apart ? ", apart," : "",
		       p->behind, right, ROUNDS);
		EXPECT_EQ(ROUNDS, right);
		EXPECT_EQ(written, sim_stats(self->bus->tty).sent);
	}
}

/* N_TTY has no guard, which shows that the reply is late enough to do harm. */
LONG_TEST(habit, bytes_around_a_request_leave_the_guard_against_late_replies_as_it_is)
{
	enum answer expected = variant->place == ON_N_TTY ? ANSWER_WRONG : ANSWER_RIGHT;

	for (const struct padding *p = paddings; p < paddings + ARRAY_SIZE(paddings); p++) {
		ask(self, 1, p);
		EXPECT_EQ(ANSWER_RIGHT, answer_from(self, 1));
		self->device->next.late_ms = TIMEOUT_MS + 100;
		ask(self, 1, p);
		EXPECT_EQ(ANSWER_NONE, answer_from(self, 1));
		ask(self, 1, p);
		EXPECT_EQ(expected, answer_from(self, 1))
			TH_LOG("with [%s]%s request [%s]", p->before, p->apart ? ", apart," : "",
			       p->behind);
		sleep_ns(2 * SEC);
		MUST(!tcflush(self->fd, TCIFLUSH));
	}
}

LONG_TEST(habit, a_flush_between_request_and_reply_keeps_the_reply)
{
	unsigned int right = 0;

	for (int round = 0; round < ROUNDS; round++) {
		ask(self, 1, &bare);
		MUST(!tcdrain(self->fd) && !tcflush(self->fd, round % 2 ? TCIFLUSH : TCIOFLUSH));
		right += answer_from(self, 1) == ANSWER_RIGHT;
	}
	TH_LOG("%u of %u right", right, ROUNDS);
	EXPECT_EQ(ROUNDS, right);
}

LONG_TEST(habit, broadcasts_every_20_ms_keep_their_pace)
{
	uint64_t start_ns = now_ns(), period_ns = 20 * MSEC;
	const int count = 50;

	for (int i = 1; i <= count; i++) {
		MUST(!write_frame(self->fd, write_request(0, i, 1)));
		sleep_until(start_ns + i * period_ns);
	}
	TH_LOG("%d of %d obeyed in %llu ms", self->device->obeyed, count,
	       (now_ns() - start_ns) / MSEC);
	EXPECT_EQ(count, self->device->obeyed);
	EXPECT_GT((count + 1) * period_ns, now_ns() - start_ns);
}

/* The deadline is shorter than the default turnaround, and than the guard. */
static void expect_replies_in_time_after(struct __test_metadata *_metadata,
					 FIXTURE_DATA(habit) * self, uint8_t address,
					 unsigned int wait_ms)
{
	uint64_t worst_ns = 0;

	/* A device that answers within a hold of attaching costs one pause. */
	sleep_ns(2 * SEC);
	for (int round = 0; round < ROUNDS; round++) {
		uint64_t start_ns, taken_ns;

		MUST(!write_frame(self->fd, address ? read_request(address, round, 2) : BROADCAST));
		sleep_ns(wait_ms * MSEC);
		start_ns = now_ns();
		ask(self, 1, &bare);
		EXPECT_EQ(ANSWER_RIGHT, answer_from(self, 1));
		taken_ns = now_ns() - start_ns;
		if (taken_ns > worst_ns)
			worst_ns = taken_ns;
	}
	TH_LOG("the longest took %llu ms", worst_ns / MSEC);
	EXPECT_GT(80 * MSEC, worst_ns);
}

LONG_TEST(habit, a_deadline_from_before_write_is_met_after_an_absent_address)
{
	expect_replies_in_time_after(_metadata, self, FIRST_ABSENT, 80);
}

LONG_TEST(habit, a_deadline_from_before_write_is_met_after_a_broadcast)
{
	expect_replies_in_time_after(_metadata, self, 0, 10);
}

LONG_TEST(habit, a_change_of_address_is_answered_from_the_new_one)
{
	ask(self, 1, &bare);
	EXPECT_EQ(ANSWER_RIGHT, answer_from(self, 1));

	self->device->next.from = 0x17;
	MUST(!write_frame(self->fd, sealed("01 06 4003 0017")));
	EXPECT_FRAME(sealed("17 06 4003 0017"), read_bytes(self->fd, 8, TIMEOUT_MS));

	self->device->responder.address = 0x17;
	ask(self, 0x17, &bare);
	EXPECT_EQ(ANSWER_RIGHT, answer_from(self, 0x17));
}

TEST_HARNESS_MAIN
