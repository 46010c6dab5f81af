// SPDX-License-Identifier: GPL-2.0
/*
 * What a program feels of absent devices and of its neighbours: through n_rtu,
 * and through the gateway mbusd where that is on the PATH.
 */
#include <linux/tty.h>
#include <rtu.h>
#include <stdio.h>

#include "sick.h"
#include "sick_bus.h"

#define DELAY_MS	5
#define INTERVAL_MS	200
#define WINDOW_NS	PROBE_PERIOD_NS
#define URGENT_NODE	"urgent"

/* The measured program waits for as long as it takes, so that every wait is seen. */
#define PATIENCE_MS	60000

/* No retries, the least pause that keeps t3.5, and the timeout that n_rtu assumes. */
#define MBUSD	"exec mbusd -d -L - -v 0 -p " SICK_TTY " -s 19200 -m 8e1 -A 127.0.0.1 -P %d " \
		"-C 64 -N 0 -R 2 -W 1000"

enum way { SHARED_NODE, HIGH_PRIORITY, GATEWAY, WAYS };

enum scene_id {
	BUSY_ALONE, BUSY_ONE_ABSENT, BUSY_EIGHT_ABSENT,
	LOOP_ALONE, LOOP_LOADED, LOOP_CROWDED, LOOP_LOADED_ONE_ABSENT,
	SCENES
};

static const char * const way_names[WAYS] = { "n_rtu", "n_rtu priority=high", "mbusd" };

static const struct poller busy_client = { .registers = 10, .timeout_ms = PATIENCE_MS };
static const struct poller control_loop = { .pause_ms = 100, .timeout_ms = PATIENCE_MS };

/* Beside the measured @program, @busy clients poll its device, and others @absent ones. */
static const struct scene {
	const char *program_name, *neighbours;
	const struct poller *program;
	unsigned int busy, absent;
} scenes[SCENES] = {
	{ "busy client", "alone", &busy_client, 0, 0 },
	{ "busy client", "1 absent", &busy_client, 0, 1 },
	{ "busy client", "8 absent", &busy_client, 0, 8 },
	{ "control loop", "alone", &control_loop, 0, 0 },
	{ "control loop", "8 busy", &control_loop, 8, 0 },
	{ "control loop", "32 busy", &control_loop, 32, 0 },
	{ "control loop", "8 busy + 1 absent", &control_loop, 8, 1 },
};

static pid_t start_mbusd(const struct sick_bus *bus)
{
	char command[160];
	pid_t pid;

	MUST(!set_ldisc(bus->tty, N_TTY));
	snprintf(command, sizeof(command), MBUSD, GATEWAY_PORT);
	pid = SPAWN(execlp("sh", "sh", "-c", command, NULL));
	sleep_ns(SEC);
	MUST(running(pid));
	return pid;
}

static const char *add_urgent_node(const struct sick_bus *bus)
{
	struct rtu_profile profile = { .mask = RTU_NODE_PRIORITY, .priority = RTU_PRIORITY_HIGH };
	struct rtu_port *port = rtu_open(bus->native, O_WRONLY);

	MUST(port && !rtu_add_node(port, URGENT_NODE, &profile, NULL));
	rtu_close(port);
	return "/dev/ttyRTU-" URGENT_NODE;
}

static void set_interval(const struct sick_bus *bus, unsigned int address)
{
	struct rtu_pace_settings pace = { .mask = RTU_PACE_INTERVAL, .interval_ms = INTERVAL_MS };
	struct rtu_port *port = rtu_open(bus->native, O_WRONLY);

	rtu_address_add(pace.address, address);
	MUST(port && !rtu_set_pace(port, &pace));
	rtu_close(port);
}

static void require_all_right(const char *who, struct polls polls)
{
	if (!polls.right || polls.wrong || polls.failed)
		errx(1, "%s had %s", who, polls_text(polls));
}

static double rate_of(struct polls polls)
{
	return (double)polls.right * SEC / WINDOW_NS;
}

static struct polls play(const struct scene *scene, enum way way)
{
	struct sick_bus *bus = sick_bus_open(FIFO_PORT);
	struct poller program = *scene->program, neighbour = busy_client, *measured;
	struct polls polls;
	pid_t gateway = 0;

	if (way == HIGH_PRIORITY)
		program.path = add_urgent_node(bus);
	if (way == GATEWAY) {
		gateway = start_mbusd(bus);
		program.kind = LIBMODBUS_TCP;
		neighbour.kind = LIBMODBUS_TCP;
	}
	sick_bus_add_device(bus, DELAY_MS);
	measured = sick_bus_add_poller(bus, program);
	for (unsigned int i = 0; i < scene->busy; i++)
		sick_bus_add_poller(bus, neighbour);
	sick_bus_poll_absent(bus, scene->absent, neighbour.kind);

	/* It takes up to two holds to find each device absent. */
	sleep_ns((2 + 3 * scene->absent) * SEC);
	polls = poller_watch(measured, WINDOW_NS);
	require_all_right(scene->program_name, polls);

	sick_bus_finish(bus);
	if (way == GATEWAY)
		stop(gateway);
	if (way == HIGH_PRIORITY)
		MUST(!rtu_remove_node(URGENT_NODE));
	sick_bus_close(bus);
	return polls;
}

/* Prints a row for each scene, and leaves the rates in @rates. */
static void measure_way(enum way way, FILE *csv, double rates[SCENES])
{
	for (enum scene_id id = way == HIGH_PRIORITY ? LOOP_ALONE : 0; id < SCENES; id++) {
		const struct scene *scene = &scenes[id];
		struct polls polls = play(scene, way);
		double mean_ms = (double)polls.total_ns / polls.right / MSEC;
		double worst_ms = (double)polls.worst_ns / MSEC;

		rates[id] = rate_of(polls);
		printf("%-20s %-13s %-18s %8.2f %8.0f %8.0f\n", way_names[way], scene->program_name,
		       scene->neighbours, rates[id], mean_ms, worst_ms);
		fprintf(csv, "%s,%s,%s,%.2f,%.0f,%.0f\n", way_names[way], scene->program_name,
			scene->neighbours, rates[id], mean_ms, worst_ms);
	}
}

/* Answers a second for a lone program that asks three devices in turn, of which two exist. */
static double lone_rate(bool on_n_tty)
{
	struct poller poller = { .devices = 3, .timeout_ms = 200 };
	struct sick_bus *bus = sick_bus_open(FIFO_PORT);
	struct polls polls;

	if (on_n_tty) {
		MUST(!set_ldisc(bus->tty, N_TTY));
		poller.path = SICK_TTY;
	}
	sick_bus_add_device(bus, DELAY_MS);
	sick_bus_add_device(bus, DELAY_MS);
	polls = poller_watch(sick_bus_add_poller(bus, poller), WINDOW_NS);
	if (!polls.right || polls.wrong)
		errx(1, "the lone client had %s", polls_text(polls));
	sick_bus_close(bus);
	return rate_of(polls);
}

static double measure_lone(void)
{
	double n_tty = lone_rate(true), n_rtu = lone_rate(false);

	puts("\nAnswers a second alone, with one of three devices absent and a timeout of 200 ms");
	printf("N_TTY %.2f, n_rtu %.2f\n", n_tty, n_rtu);
	return n_rtu / n_tty;
}

/* A busy client's polls a second, while two more ask another device that has an interval. */
static double measure_beside_paced(void)
{
	struct sick_bus *bus = sick_bus_open(FIFO_PORT);
	struct poller neighbour = { .address = 2, .registers = 10 }, *measured, *paced[2];
	struct polls polls;

	sick_bus_add_device(bus, DELAY_MS);
	sick_bus_add_device(bus, DELAY_MS);
	set_interval(bus, neighbour.address);
	measured = sick_bus_add_poller(bus, busy_client);
	for (size_t i = 0; i < ARRAY_SIZE(paced); i++)
		paced[i] = sick_bus_add_poller(bus, neighbour);
	polls = poller_watch(measured, WINDOW_NS);
	sick_bus_finish(bus);
	require_all_right("the busy client", polls);
	for (size_t i = 0; i < ARRAY_SIZE(paced); i++)
		require_all_right("a client of the paced device", paced[i]->polls);

	printf("\nPolls a second, where two programs share a device with interval_ms=%u\n",
	       INTERVAL_MS);
	printf("those two %.2f and %.2f, a busy client of another device %.2f\n",
	       rate_of(paced[0]->polls), rate_of(paced[1]->polls), rate_of(polls));
	sick_bus_close(bus);
	return rate_of(polls);
}

/* Prints the tables, and writes the first one for chart.py too. */
struct sick_shares sick_measure(const char *csv_path)
{
	FILE *csv = fopen(csv_path, "w");
	double rates[WAYS][SCENES], *shared = rates[SHARED_NODE];
	struct sick_shares shares;

	MUST(csv);
	fputs("through,program,neighbours,rate,mean_ms,worst_ms\n", csv);
	printf("\nOn a sick bus\n%-20s %-13s %-18s %8s %8s %8s\n", "through", "program",
	       "neighbours", "polls/s", "mean ms", "worst ms");
	measure_way(SHARED_NODE, csv, shared);
	measure_way(HIGH_PRIORITY, csv, rates[HIGH_PRIORITY]);
	if (!system("command -v mbusd >/dev/null"))
		measure_way(GATEWAY, csv, rates[GATEWAY]);
	else
		puts("mbusd is not on the PATH, and is left out.");
	MUST(!fclose(csv));

	shares.beside_one = shared[BUSY_ONE_ABSENT] / shared[BUSY_ALONE];
	shares.beside_eight = shared[BUSY_EIGHT_ABSENT] / shared[BUSY_ALONE];
	shares.lone = measure_lone();
	shares.beside_paced = measure_beside_paced() / shared[BUSY_ALONE];
	return shares;
}
