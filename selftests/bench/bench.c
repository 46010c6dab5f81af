// SPDX-License-Identifier: GPL-2.0
/*
 * The benchmark, in the guest: runs every trial, prints it, and ends with the
 * targets. Its arguments are the framer's figures, which come from the host.
 */
#include <math.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "crowd.h"
#include "targets.h"

static const struct trial clients[] = {
	{ "libmodbus",	.n_rtu = false },
	{ "libmodbus",	.n_rtu = true },
	{ "librtu",	.n_rtu = true },
	{ "pymodbus",	.n_rtu = false },
	{ "pymodbus",	.n_rtu = true },
	{ "timer",	.n_rtu = false },
};

static const unsigned int bauds[] = { 9600, 19200, 38400, 57600, 115200 };

static bool is(const struct trial *trial, const char *client)
{
	return !strcmp(trial->client, client);
}

static void print_name(const struct trial *trial)
{
	printf("%-10s %-5s", is(trial, "timer") ? "t3.5 timer" : trial->client,
	       trial->n_rtu ? "n_rtu" : "N_TTY");
}

/* Only the timer is excused: it cannot receive a frame that a FIFO has split. */
static struct result run(const struct trial *trial)
{
	struct result result = trial_run(trial);

	if (result.right < 1 && !is(trial, "timer"))
		errx(1, "%s was right in only %.0f%% of the rounds", trial->client,
		     100 * result.right);
	return result;
}

static void print_cost_heading(const char *title)
{
	printf("\n%s\n%-16s %6s %9s %9s %9s %9s %9s %12s\n", title, "", "right", "wake-ups",
	       "syscalls", "program", "workers", "CPU", "whole guest");
}

static struct result print_cost(const struct trial *trial)
{
	struct result r = run(trial);

	print_name(trial);
	printf(" %5.0f%% %9.2f %9.1f %9.0f %9.0f %9.0f %12.0f\n", 100 * r.right, r.usage.wakeups,
	       r.syscalls, r.usage.program_ns, r.usage.worker_ns, cpu_ns(&r.usage),
	       r.usage.guest_ns);
	return r;
}

static void measure_job(struct figures *f, enum job which, __u8 order, const char *title)
{
	print_cost_heading(title);
	for (size_t i = 0; i < ARRAY_SIZE(clients); i++) {
		struct trial trial = clients[i];
		struct result result;

		if (order == ORDER_SERVE && is(&trial, "pymodbus"))
			continue;
		trial.baud = BAUD;
		trial.fifo = true;
		trial.order = order;
		result = print_cost(&trial);
		if (is(&trial, "libmodbus"))
			(trial.n_rtu ? f->n_rtu : f->n_tty)[which] = result;
		else if (is(&trial, "librtu"))
			f->native[which] = result;
	}
}

static void measure_flat_out(void)
{
	print_cost_heading("Reading 10 registers, with no pause between polls");
	for (size_t i = 0; i < ARRAY_SIZE(clients); i++) {
		struct trial trial = clients[i];

		trial.baud = BAUD;
		trial.fifo = true;
		trial.order = 10;
		trial.flat_out = true;
		if (is(&trial, "libmodbus") || is(&trial, "librtu"))
			print_cost(&trial);
	}
}

static void lower(double *least, double value)
{
	if (value < *least)
		*least = value;
}

static void measure_rates(struct figures *f)
{
	printf("\nPolls a second of 10 registers, byte-wise port, and %% of the wire's limit\n");
	printf("%-16s", "");
	for (size_t j = 0; j < ARRAY_SIZE(bauds); j++)
		printf(" %13u", bauds[j]);
	printf("  keeps t3.5\n");

	for (size_t i = 0; i < ARRAY_SIZE(clients); i++) {
		double least_rate = INFINITY, least_silence = INFINITY;
		struct trial trial = clients[i];

		trial.order = 10;
		trial.flat_out = true;
		print_name(&trial);
		for (size_t j = 0; j < ARRAY_SIZE(bauds); j++) {
			struct result result;
			double rate;

			trial.baud = bauds[j];
			result = run(&trial);
			rate = result.right * wire_round_ns(&trial) / result.round_ns;
			printf(" %6.1f %5.1f%%", result.right * SEC / result.round_ns, 100 * rate);
			lower(&least_rate, rate);
			lower(&least_silence, (double)result.silence_ns / t35_ns(trial.baud));
		}
		printf("  %s\n", least_silence >= 1 ? "yes" : "no");
		if (is(&trial, "libmodbus")) {
			*(trial.n_rtu ? &f->n_rtu_rate : &f->n_tty_rate) = least_rate;
			*(trial.n_rtu ? &f->n_rtu_silence : &f->n_tty_silence) = least_silence;
		}
	}
}

/* Goes on with the table of rates. Returns the lowest share of the wire's limit. */
static double measure_crowd(unsigned int masters)
{
	double least_rate = INFINITY, least_silence = INFINITY;

	printf("%2u on ttyRTU0   ", masters);
	for (size_t i = 0; i < ARRAY_SIZE(bauds); i++) {
		struct trial trial = { .baud = bauds[i], .order = 10 };
		struct crowd_result result = crowd_run(trial.baud, masters, trial.order);
		double rate = wire_round_ns(&trial) / result.round_ns;

		printf(" %6.1f %5.1f%%", SEC / result.round_ns, 100 * rate);
		lower(&least_rate, rate);
		lower(&least_silence, result.silence_ns / t35_ns(trial.baud));
	}
	printf("  %s\n", least_silence >= 1 ? "yes" : "no");
	return least_rate;
}

int main(int argc, char **argv)
{
	struct sched_param priority = { .sched_priority = 1 };
	struct figures f = {};

	if (argc != 5)
		errx(2, "usage: bench CLEAN CLEAN_TENFOLD WORST WORST_TENFOLD");
	f.clean = (struct framer_cost) { atof(argv[1]), atof(argv[2]) };
	f.worst = (struct framer_cost) { atof(argv[3]), atof(argv[4]) };
	setlinebuf(stdout);

	/* First, while the allocators have no spare slabs to hide growth in. */
	f.memory = ports_memory();
	f.one_port_ns = ports_frame_ns(1);
	f.many_ports_ns = ports_frame_ns(MANY_PORTS);

	/* The far end must be punctual. The clients get the ordinary policy. */
	MUST(!sched_setscheduler(0, SCHED_FIFO | SCHED_RESET_ON_FORK, &priority));
	printf("\nInstructions for each transaction, at %u 8E1 behind a simulated 16550 FIFO.\n",
	       BAUD);
	puts("CPU is program plus workers. The whole guest adds interrupts and the simulator.");
	measure_job(&f, SHORT_REPLY, 10, "Reading 10 registers");
	measure_job(&f, LONG_REPLY, 125, "Reading 125 registers");
	measure_job(&f, SERVED_REQUEST, ORDER_SERVE, "Serving 10 registers, as one of ten slaves");
	f.bare_worker_ns = bare_worker_ns(BAUD);
	measure_flat_out();
	measure_rates(&f);
	f.crowd_rate = measure_crowd(CROWD);
	measure_crowd(8 * CROWD);
	targets_print(&f);
	return 0;
}
