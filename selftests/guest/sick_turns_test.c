// SPDX-License-Identifier: GPL-2.0
/*
 * How long lost replies and awkward programs keep a client waiting. What absent
 * devices cost in polls is measured by ../bench/sick.c.
 */
#include <kselftest_harness.h>

#include "sick_bus.h"
#include "throttle.h"

#define DELAY_MS	5

/* A wait counts as unchanged if it grows by no more than the scheduler's slice. */
#define SLICE_NS	(10 * MSEC)

static const struct poller busy = { .registers = 10 };

FIXTURE(turns) {
	struct sick_bus *bus;
	struct sick_device *device;
};

FIXTURE_SETUP(turns)
{
	self->bus = sick_bus_open(FIFO_PORT);
	self->device = sick_bus_add_device(self->bus, DELAY_MS);
}

FIXTURE_TEARDOWN(turns)
{
	sick_bus_close(self->bus);
}

LONG_TEST(turns, a_steady_client_gets_its_share_beside_two_that_reopen)
{
	struct poller *steady = sick_bus_add_poller(self->bus, busy);
	struct poller reopening = busy;
	struct polls own, all;

	reopening.reopens = true;
	sick_bus_add_poller(self->bus, reopening);
	sick_bus_add_poller(self->bus, reopening);
	sleep_ns(10 * SEC);
	all = sick_bus_finish(self->bus);
	own = steady->polls;
	TH_LOG("of %u polls it had %s", all.right, polls_text(own));
	EXPECT_EQ(0, all.wrong + all.failed);
	EXPECT_LE(all.right / 3 * 95 / 100, own.right);
	EXPECT_LT(0, own.right);
	EXPECT_GE(SEC, all.worst_ns);
}

LONG_TEST(turns, a_lost_reply_costs_a_hold_and_a_round_beside_64_busy_clients)
{
	struct sick_device *lossy = sick_bus_add_device(self->bus, DELAY_MS);
	uint64_t hold_ns = get_settings(self->bus->tty).hold_ms * MSEC, round_ns;
	struct poller *loser = sick_bus_add_poller(self->bus, (struct poller) { .address = 2 });
	struct polls after;

	for (int i = 0; i < 64; i++)
		sick_bus_add_poller(self->bus, (struct poller) {});
	sleep_ns(3 * SEC);
	round_ns = poller_watch(loser, 5 * SEC).worst_ns;
	lossy->next.mishap = MISHAP_SILENT;
	while (!loser->polls.failed)
		sleep_ns(10 * MSEC);
	after = poller_watch(loser, 10 * SEC);
	TH_LOG("a round is %llu ms; after the loss: %s", round_ns / MSEC, polls_text(after));
	EXPECT_LE(3, after.right);
	EXPECT_EQ(0, after.wrong + after.failed);
	EXPECT_GE(hold_ns + round_ns, after.worst_ns);
}

LONG_TEST(turns, a_throttled_neighbour_delays_only_itself)
{
	struct poller *client = sick_bus_add_poller(self->bus, busy);
	struct poller *neighbour = sick_bus_add_poller(self->bus, busy);
	struct polls before, after;
	pid_t burner;

	sleep_ns(SEC);
	before = poller_watch(client, 10 * SEC);
	burner = throttle_start(neighbour->pid);
	neighbour->polls = (struct polls) {};
	after = poller_watch(client, 10 * SEC);
	poller_finish(neighbour);

	TH_LOG("before: %s; beside it: %s", polls_text(before), polls_text(after));
	TH_LOG("the neighbour: %s", polls_text(neighbour->polls));
	EXPECT_LT(50, throttle_end(burner));
	EXPECT_LT(0, neighbour->polls.right);
	EXPECT_EQ(0, after.wrong + after.failed + neighbour->polls.wrong);
	EXPECT_LE(before.right, after.right);
	EXPECT_GE(before.worst_ns + SLICE_NS, after.worst_ns);
}

LONG_TEST(turns, signals_cost_a_writer_on_the_tty_no_turn)
{
	struct sick_device *own = sick_bus_add_device(self->bus, DELAY_MS);
	struct poller writer = { .path = SICK_TTY, .address = 2, .registers = 10, .rounds = 50 };
	struct polls calm, signalled;

	for (int i = 0; i < 3; i++)
		sick_bus_add_poller(self->bus, busy);
	calm = poller_finish(sick_bus_add_poller(self->bus, writer));
	writer.signal_ms = 10;
	signalled = poller_finish(sick_bus_add_poller(self->bus, writer));

	TH_LOG("calm: %s; with signals: %s", polls_text(calm), polls_text(signalled));
	EXPECT_EQ(writer.rounds, signalled.right);
	EXPECT_EQ(2 * writer.rounds, (unsigned int)own->obeyed);
	EXPECT_GE(calm.worst_ns + SLICE_NS, signalled.worst_ns);
	EXPECT_GE(calm.total_ns * 105 / 100, signalled.total_ns);
}

LONG_TEST(turns, a_slow_device_that_wakes_on_a_busy_bus_is_served_within_a_minute)
{
	struct sick_device *slow = sick_bus_add_device(self->bus, 300);
	struct poller patient = { .address = 2, .timeout_ms = 1000, .pause_ms = 500 };
	struct polls later;
	struct poller *client;
	uint64_t woken_ns;

	slow->silent = true;
	sick_bus_add_poller(self->bus, busy);
	client = sick_bus_add_poller(self->bus, patient);
	sleep_ns(10 * SEC);
	slow->silent = false;
	woken_ns = now_ns();
	while (!client->polls.right && now_ns() - woken_ns < 60 * SEC)
		sleep_ns(100 * MSEC);
	TH_LOG("served after %llu ms", (now_ns() - woken_ns) / MSEC);
	EXPECT_LT(0, client->polls.right);
	EXPECT_EQ(0, client->polls.wrong);

	later = poller_watch(client, 10 * SEC);
	TH_LOG("from then on: %s", polls_text(later));
	EXPECT_LT(5, later.right);
	EXPECT_EQ(0, later.failed);
	EXPECT_EQ(0, sick_bus_finish(self->bus).wrong);
}

TEST_HARNESS_MAIN
