// SPDX-License-Identifier: GPL-2.0
/*
 * Replies that could be taken for another request's: late ones, doubled ones,
 * and those to another master on the wire.
 */
#include "command.h"	/* first, as the harness defines only the macros that are missing */

#include <kselftest_harness.h>

#include "sick_bus.h"

/* Long enough for the next request to pass before a reply that is owed. */
#define DELAY_MS	20

#define CLIENTS		4
#define POLLS		300

FIXTURE(bus) {
	struct sick_bus *bus;
	struct sick_device *device;
};

FIXTURE_SETUP(bus)
{
	self->bus = sick_bus_open(FIFO_PORT);
	self->device = sick_bus_add_device(self->bus, DELAY_MS);
}

FIXTURE_TEARDOWN(bus)
{
	sick_bus_close(self->bus);
}

static void start_clients(struct sick_bus *bus)
{
	for (int i = 0; i < CLIENTS; i++)
		sick_bus_add_poller(bus, (struct poller) { .rounds = POLLS / CLIENTS });
}

static void expect_two_wrong_at_most(struct __test_metadata *_metadata, struct sick_bus *bus)
{
	struct polls polls = sick_bus_finish(bus);

	TH_LOG("%s", polls_text(polls));
	EXPECT_GE(2, polls.wrong);
	EXPECT_LE(POLLS * 9 / 10, polls.right);
}

LONG_TEST(bus, a_reply_after_the_hold_leaves_nobody_one_behind)
{
	start_clients(self->bus);
	sleep_ns(2 * SEC);
	self->device->next.late_ms = 1400 - DELAY_MS;
	expect_two_wrong_at_most(_metadata, self->bus);
	EXPECT_EQ(0, self->device->next.late_ms);
}

LONG_TEST(bus, a_doubled_reply_leaves_nobody_one_behind_and_is_counted)
{
	start_clients(self->bus);
	sleep_ns(2 * SEC);
	EXPECT_EQ(0, counters(self->bus->tty).surplus_replies);
	self->device->next.mishap = MISHAP_DOUBLED;
	expect_two_wrong_at_most(_metadata, self->bus);
	EXPECT_EQ(1, counters(self->bus->tty).surplus_replies);
}

static void owe_a_reply_across_attaching(struct sick_bus *bus, struct sick_device *device)
{
	int node = open(bus->node, O_RDWR | O_NOCTTY);

	MUST(!write_frame(node, read_request(1, 60000, 2)));
	sleep_ns(50 * MSEC);
	MUST(device->obeyed == 1);
	close(node);
	MUST(!set_ldisc(bus->tty, N_TTY));
	attached(bus->tty);
}

LONG_TEST(bus, a_late_reply_across_attaching_leaves_nobody_one_behind)
{
	self->device->next.late_ms = 300;
	owe_a_reply_across_attaching(self->bus, self->device);
	start_clients(self->bus);
	expect_two_wrong_at_most(_metadata, self->bus);
}

LONG_TEST(bus, a_slow_devices_reply_across_attaching_leaves_nobody_one_behind)
{
	self->device->responder.delay_ms = 200;
	owe_a_reply_across_attaching(self->bus, self->device);
	start_clients(self->bus);
	expect_two_wrong_at_most(_metadata, self->bus);
}

/* Runs rtuctl again and again, for as long as a client polls a device that takes 600 ms. */
static void expect_no_harm_from(struct __test_metadata *_metadata, struct sick_bus *bus,
				const char *verb, const char *arguments)
{
	struct poller patient = { .timeout_ms = 1000, .rounds = 20 };
	struct poller *client;
	struct polls polls;

	bus->devices[0].responder.delay_ms = 600;
	client = sick_bus_add_poller(bus, patient);
	while (running(client->pid))
		run(&last, "rtuctl %s %s %s", verb, bus->native, arguments);
	polls = poller_finish(client);
	TH_LOG("%s; rtuctl asked the device %u times", polls_text(polls),
	       bus->devices[0].obeyed - patient.rounds);
	EXPECT_LT(patient.rounds, (unsigned int)bus->devices[0].obeyed);
	EXPECT_EQ(0, polls.wrong);
	EXPECT_LT(patient.rounds / 2, polls.right);
}

LONG_TEST(bus, a_scan_gives_a_slow_devices_client_no_wrong_value)
{
	expect_no_harm_from(_metadata, self->bus, "scan", "1-4");
}

LONG_TEST(bus, a_hasty_read_gives_a_slow_devices_client_no_wrong_value)
{
	expect_no_harm_from(_metadata, self->bus, "read", "1 holding 60000 2 --timeout 200");
}

/* It reads as many registers as we do, every 100 to 300 ms, and does not listen first. */
static int play_other_master(int port)
{
	uint64_t seed = env_number("SEED", 1);

	for (unsigned int round = 0;; round++) {
		sleep_ns(100 * MSEC + below(&seed, 200 * MSEC));
		MUST(!write_frame(port, read_request(1, 60000 + round % 256, 2)));
	}
	return 1;
}

LONG_TEST(bus, status_blames_another_master_for_the_collisions_and_not_noise)
{
	pid_t other = SPAWN(play_other_master(sick_bus_add_port(self->bus)));

	sick_bus_add_poller(self->bus, (struct poller) { .pause_ms = 50 });
	sleep_ns(20 * SEC);
	stop(other);
	EXPECT_LT(counters(self->bus->tty).rx_frames / 100, counters(self->bus->tty).crc_errors);
	run(&last, "rtuctl status %s", self->bus->native);
	EXPECT_HAS(last.out, "another master sends on the bus");
	EXPECT_HAS(last.out, "leave the bus to one master");
	EXPECT_EQ(0, occurrences(last.out, "noise"));
}

FIXTURE(other_master) {
};

FIXTURE_VARIANT(other_master) {
	bool deaf_when_busy;
};

FIXTURE_VARIANT_ADD(other_master, device_takes_requests_in_turn) { false };
FIXTURE_VARIANT_ADD(other_master, device_is_deaf_when_busy) { true };

FIXTURE_SETUP(other_master)
{
}

FIXTURE_TEARDOWN(other_master)
{
}

struct contest {
	struct polls polls;
	uint64_t other_sent, other_counted;
};

static struct contest contest(bool deaf_when_busy, int discipline, struct poller poller)
{
	struct sick_bus *bus = sick_bus_open(FIFO_PORT);
	int port = sick_bus_add_port(bus);
	struct contest result = {};
	pid_t other;

	sick_bus_add_device(bus, DELAY_MS)->responder.deaf_when_busy = deaf_when_busy;
	MUST(!set_ldisc(bus->tty, discipline));
	other = SPAWN(play_other_master(port));
	poller.rounds = POLLS;
	poller.pause_ms = 50;
	result.polls = poller_finish(sick_bus_add_poller(bus, poller));
	stop(other);
	result.other_sent = sim_stats(port).bursts;
	if (discipline == RTU_LDISC)
		result.other_counted = counters(bus->tty).other_requests;
	close(port);
	sick_bus_close(bus);
	return result;
}

static void expect_none_wrong(struct __test_metadata *_metadata, struct contest result)
{
	TH_LOG("%s; %lu of the other master's %lu requests were counted", polls_text(result.polls),
	       result.other_counted, result.other_sent);
	EXPECT_EQ(0, result.polls.wrong);
	EXPECT_LT(POLLS / 2, result.polls.right);
	/* A request that collides cannot be counted. */
	EXPECT_BETWEEN(result.other_sent / 2, result.other_sent, result.other_counted);
}

LONG_TEST(other_master, gives_the_shared_node_no_wrong_value)
{
	struct poller poller = { .kind = LIBMODBUS_RTU };

	expect_none_wrong(_metadata, contest(variant->deaf_when_busy, RTU_LDISC, poller));
}

LONG_TEST(other_master, gives_transactions_no_wrong_value)
{
	struct poller poller = { .kind = TRANSACTIONS };

	expect_none_wrong(_metadata, contest(variant->deaf_when_busy, RTU_LDISC, poller));
}

LONG_TEST(other_master, gives_the_tty_no_more_wrong_values_than_n_tty)
{
	struct poller poller = { .path = SICK_TTY, .flushes = true };
	struct polls n_tty = contest(variant->deaf_when_busy, N_TTY, poller).polls;
	struct polls tty = contest(variant->deaf_when_busy, RTU_LDISC, poller).polls;

	TH_LOG("N_TTY: %s; the tty: %s", polls_text(n_tty), polls_text(tty));
	EXPECT_GE(n_tty.wrong, tty.wrong);
	EXPECT_LT(POLLS / 2, tty.right);
}

TEST_HARNESS_MAIN
