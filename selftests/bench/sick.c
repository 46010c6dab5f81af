// SPDX-License-Identifier: GPL-2.0
/*
 * What a program feels of absent devices and of its neighbours: through n_rtu,
 * and through the gateway mbusd where that is on the PATH.
 */
#include <linux/tty.h>
#include <rtu.h>
#include <stdio.h>

#include "sick.h"
#include "watch.h"

#define URGENT_NODE	"urgent"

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

/* They start one by one, because mbusd lets only a few connections wait. */
static void add_neighbours(struct sick_bus *bus, const struct scene *scene, enum poller_kind kind)
{
	for (unsigned int i = 0; i < scene->busy + scene->absent; i++) {
		struct poller of_absent = { .address = FIRST_ABSENT + i, .timeout_ms = 1000 };
		struct poller neighbour = i < scene->busy ? busy_client : of_absent;

		neighbour.kind = kind;
		sick_bus_add_poller(bus, neighbour);
		sleep_ns(10 * MSEC);
	}
}

static struct polls play(const struct scene *scene, enum way way)
{
	struct sick_bus *bus = sick_bus_open(FIFO_PORT);
	struct poller program = *scene->program, *measured;
	struct polls polls;
	pid_t gateway = 0;

	if (way == HIGH_PRIORITY)
		program.path = add_urgent_node(bus);
	if (way == GATEWAY) {
		gateway = start_mbusd(bus);
		program.kind = LIBMODBUS_TCP;
	}
	sick_bus_add_device(bus, DELAY_MS);
	measured = sick_bus_add_poller(bus, program);
	add_neighbours(bus, scene, program.kind);

	/* It takes up to two holds to find each device absent. */
	sleep_ns((2 + 3 * scene->absent) * SEC);
	polls = watch(measured);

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

		rates[id] = rate_of(polls);
		printf("%-20s %-13s %-18s %8.2f %8.0f %8.0f\n", way_names[way], scene->program_name,
		       scene->neighbours, rates[id], mean_ms(polls), worst_ms(polls));
		fprintf(csv, "%s,%s,%s,%.2f,%.0f,%.0f\n", way_names[way], scene->program_name,
			scene->neighbours, rates[id], mean_ms(polls), worst_ms(polls));
	}
}

/* Prints the table, and writes it for chart.py too. */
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
	return shares;
}
