// SPDX-License-Identifier: GPL-2.0
/*
 * What a client of the shared node feels of awkward neighbours, and of its own mishaps.
 */
#include <linux/tty.h>
#include <rtu.h>
#include <stdio.h>

#include "throttle.h"
#include "turns.h"
#include "watch.h"

#define CROWD		64
#define INTERVAL_MS	200

static struct sick_bus *open_with_devices(unsigned int count)
{
	struct sick_bus *bus = sick_bus_open(FIFO_PORT);

	while (count--)
		sick_bus_add_device(bus, DELAY_MS);
	return bus;
}

static struct polls shown(const char *scene, struct polls polls)
{
	printf("%-53s %8.2f %8.0f %8.0f\n", scene, rate_of(polls), mean_ms(polls), worst_ms(polls));
	return polls;
}

static struct change change_from(struct polls before, struct polls after)
{
	return (struct change) {
		.rate = rate_of(after) / rate_of(before),
		.worst_wait = worst_ms(after) / worst_ms(before),
	};
}

static void measure_reopeners(struct turns *turns)
{
	struct sick_bus *bus = open_with_devices(1);
	struct poller *steady = sick_bus_add_poller(bus, busy_client), reopener = busy_client;
	struct polls own;

	reopener.reopens = true;
	sick_bus_add_poller(bus, reopener);
	sick_bus_add_poller(bus, reopener);
	own = shown("beside two that reopen for each request", watch(steady));
	turns->steady_share = 3.0 * own.right / sick_bus_finish(bus).right;
	turns->steady_worst_ms = worst_ms(own);
	sick_bus_close(bus);
}

/* The wait for the lost reply itself is the client's own timeout, and is left out. */
static void measure_lost_reply(struct turns *turns)
{
	struct sick_bus *bus = open_with_devices(2);
	struct poller *loser, client = busy_client;
	struct polls before, after;

	client.address = 2;
	client.timeout_ms = 500;
	loser = sick_bus_add_poller(bus, client);
	for (int i = 0; i < CROWD; i++)
		sick_bus_add_poller(bus, busy_client);
	sleep_ns(5 * SEC);
	before = shown("beside 64 busy clients", watch(loser));
	bus->devices[1].next.mishap = MISHAP_SILENT;
	while (!loser->polls.failed)
		sleep_ns(10 * MSEC);
	after = shown("  after it has lost a reply", watch(loser));
	turns->lost_worst_ms = worst_ms(after);
	turns->hold_and_round_ms = get_settings(bus->tty).hold_ms + worst_ms(before);
	sick_bus_close(bus);
}

static void measure_throttled(struct turns *turns)
{
	struct sick_bus *bus = open_with_devices(1);
	struct poller *client = sick_bus_add_poller(bus, busy_client);
	struct poller *neighbour = sick_bus_add_poller(bus, busy_client);
	struct polls before, after;
	pid_t burner;

	before = shown("beside a busy client", watch(client));
	burner = throttle_start(neighbour->pid);
	after = shown("  which its cgroup throttles", watch(client));
	sick_bus_close(bus);
	MUST(throttle_end(burner) > 0);
	turns->throttled = change_from(before, after);
}

/* A newcomer's first turn is left out, as it depends on the moment of its arrival. */
static struct polls watch_newcomer(struct sick_bus *bus, struct poller poller)
{
	struct poller *started = sick_bus_add_poller(bus, poller);
	struct polls polls;

	sleep_ns(2 * SEC);
	polls = watch(started);
	poller_finish(started);
	return polls;
}

static void measure_signalled(struct turns *turns)
{
	struct sick_bus *bus = open_with_devices(2);
	struct poller writer = busy_client;
	struct polls calm, signalled;

	for (int i = 0; i < 3; i++)
		sick_bus_add_poller(bus, busy_client);
	writer.path = SICK_TTY;
	writer.address = 2;
	calm = shown("on the tty, beside three busy clients", watch_newcomer(bus, writer));
	writer.signal_ms = 10;
	signalled = shown("  with a signal every 10 ms", watch_newcomer(bus, writer));
	turns->signalled = change_from(calm, signalled);
	sick_bus_close(bus);
}

/* A lone program asks three devices in turn, of which two exist. */
static struct polls poll_three_devices(bool on_n_tty)
{
	struct poller poller = { .devices = 3, .registers = 10, .timeout_ms = 200 };
	struct sick_bus *bus = open_with_devices(2);
	struct polls polls;

	if (on_n_tty) {
		MUST(!set_ldisc(bus->tty, N_TTY));
		poller.path = SICK_TTY;
	}
	polls = poller_watch(sick_bus_add_poller(bus, poller), WINDOW_NS);
	if (!polls.right || polls.wrong)
		errx(1, "the lone program had %s", polls_text(polls));
	sick_bus_close(bus);
	return polls;
}

static void measure_lone(struct turns *turns)
{
	struct polls n_rtu, n_tty;

	n_rtu = shown("alone, 1 of 3 devices absent, timeout 200 ms", poll_three_devices(false));
	n_tty = shown("  on N_TTY", poll_three_devices(true));
	turns->lone = rate_of(n_rtu) / rate_of(n_tty);
}

static void set_interval(const struct sick_bus *bus, unsigned int address)
{
	struct rtu_pace_settings pace = { .mask = RTU_PACE_INTERVAL, .interval_ms = INTERVAL_MS };
	struct rtu_port *port = rtu_open(bus->native, O_WRONLY);

	rtu_address_add(pace.address, address);
	MUST(port && !rtu_set_pace(port, &pace));
	rtu_close(port);
}

/* The two clients of the paced device have libmodbus's own timeout, and must lose nothing. */
static void measure_paced(struct turns *turns)
{
	struct poller paced = { .address = 2, .registers = 10 };
	struct sick_bus *bus = open_with_devices(2);
	struct poller *client = sick_bus_add_poller(bus, busy_client);
	struct poller *neighbours[2];
	struct polls alone, beside;

	alone = shown("alone", watch(client));
	set_interval(bus, paced.address);
	for (size_t i = 0; i < ARRAY_SIZE(neighbours); i++)
		neighbours[i] = sick_bus_add_poller(bus, paced);
	beside = shown("  beside two that poll a device with interval_ms=200", watch(client));
	for (size_t i = 0; i < ARRAY_SIZE(neighbours); i++) {
		struct polls polls = shown("  one of those two", poller_finish(neighbours[i]));

		if (!polls.right || polls.wrong || polls.failed)
			errx(1, "a client of the paced device had %s", polls_text(polls));
	}
	turns->beside_paced = rate_of(beside) / rate_of(alone);
	sick_bus_close(bus);
}

struct turns turns_measure(void)
{
	struct turns turns;

	printf("\n%-53s %8s %8s %8s\n", "A busy client", "polls/s", "mean ms", "worst ms");
	measure_reopeners(&turns);
	measure_lost_reply(&turns);
	measure_throttled(&turns);
	measure_signalled(&turns);
	measure_lone(&turns);
	measure_paced(&turns);
	return turns;
}
