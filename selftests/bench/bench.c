// SPDX-License-Identifier: GPL-2.0
/*
 * bench PART...: the benchmark, in the guest. It measures and prints each of
 * these parts, and ends with their targets.
 */
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "targets.h"

static const struct trial clients[] = {
	{ "libmodbus",	.n_rtu = false },
	{ "libmodbus",	.n_rtu = true },
	{ "librtu",	.n_rtu = true },
	{ "pymodbus",	.n_rtu = false },
	{ "pymodbus",	.n_rtu = true },
	{ "timer",	.n_rtu = false },
};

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
	       "syscalls", "program", "workers", "CPU", "interrupts");
}

static struct result print_cost(const struct trial *trial)
{
	struct result r = run(trial);

	printf(" %5.0f%% %9.2f %9.1f %9.0f %9.0f %9.0f %12.0f\n", 100 * r.right, r.usage.wakeups,
	       r.syscalls, r.usage.program_ns, r.usage.worker_ns, cpu_ns(&r.usage),
	       r.interrupts_ns);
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
		trial.port = FIFO_PORT;
		trial.order = order;
		print_name(&trial);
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
		trial.port = FIFO_PORT;
		trial.order = 10;
		trial.flat_out = true;
		if (!is(&trial, "libmodbus") && !is(&trial, "librtu"))
			continue;
		print_name(&trial);
		print_cost(&trial);
	}
}

/* What each way of shortening a port's delay costs. */
static void measure_tuning(void)
{
	const struct {
		const char *name;
		struct sim_config port;
	} ports[] = {
		{ "16550 at 8", FIFO_PORT }, { "16550 at 1", BYTE_PORT },
		{ "USB, 16 ms", USB_PORT }, { "USB, 1 ms", FTDI_PORT },
	};

	print_cost_heading("Reading 10 registers with libmodbus on n_rtu, by the port's tuning");
	for (size_t i = 0; i < ARRAY_SIZE(ports); i++) {
		struct trial trial = { "libmodbus", true, BAUD, ports[i].port, .order = 10 };

		printf("%-16s", ports[i].name);
		print_cost(&trial);
	}
}

static void measure_ports(struct figures *f)
{
	f->memory = ports_memory();
	f->one_port_ns = ports_frame_ns(1);
	f->many_ports_ns = ports_frame_ns(MANY_PORTS);
	printf("\nInstructions for a frame on a pty: %.0f with one port, %.0f with %u\n",
	       f->one_port_ns, f->many_ports_ns, MANY_PORTS);
}

/* The far end must be punctual. The clients get the ordinary policy. */
static void become_punctual(void)
{
	struct sched_param priority = { .sched_priority = 1 };

	MUST(!sched_setscheduler(0, SCHED_FIFO | SCHED_RESET_ON_FORK, &priority));
}

static void measure_cpu(struct figures *f)
{
	become_punctual();
	printf("\nInstructions for each transaction, at %u 8E1 behind a simulated 16550 FIFO.\n",
	       BAUD);
	puts("CPU is program plus workers. Interrupts and timers come on top of that.");
	measure_job(f, SHORT_REPLY, 10, "Reading 10 registers");
	measure_job(f, LONG_REPLY, 125, "Reading 125 registers");
	measure_job(f, SERVED_REQUEST, ORDER_SERVE, "Serving 10 registers, as one of ten slaves");
	f->bare_worker_ns = bare_worker_ns(BAUD);
	profiles_print(f);
	measure_flat_out();
	measure_tuning();
}

static void measure_rates(struct figures *f)
{
	become_punctual();
	f->rates = rates_measure();
}

static void measure_sick(struct figures *f)
{
	become_punctual();
	f->sick = sick_measure("/out/sick.csv");
}

static void measure_turns(struct figures *f)
{
	become_punctual();
	f->turns = turns_measure();
}

/* The host has counted the framer's instructions. */
static void read_framer_costs(struct figures *f)
{
	FILE *file = fopen("/bin/framer.costs", "r");

	MUST(file);
	for (struct framer_cost *cost = f->framer; cost < f->framer + INPUTS; cost++)
		MUST(fscanf(file, "%lf %lf", &cost->once, &cost->tenfold) == 2);
	fclose(file);
}

/* The ports come first, while the allocators have no spare slabs to hide growth in. */
static const struct part {
	const char *name;
	void (*measure)(struct figures *f);
	void (*print_targets)(const struct figures *f);
} parts[] = {
	{ "ports", measure_ports, targets_of_ports },
	{ "cpu", measure_cpu, targets_of_cpu },
	{ "rates", measure_rates, targets_of_rates },
	{ "sick", measure_sick, targets_of_sick },
	{ "turns", measure_turns, targets_of_turns },
	{ "framer", read_framer_costs, targets_of_framer },
};

static bool is_wanted(const struct part *part, char **names)
{
	for (; *names; names++)
		if (!strcmp(*names, part->name))
			return true;
	return false;
}

int main(int argc, char **argv)
{
	struct figures f = {};

	if (argc < 2)
		errx(2, "usage: bench PART...");
	setlinebuf(stdout);
	for (size_t i = 0; i < ARRAY_SIZE(parts); i++)
		if (is_wanted(&parts[i], argv + 1))
			parts[i].measure(&f);
	targets_heading();
	for (size_t i = 0; i < ARRAY_SIZE(parts); i++)
		if (is_wanted(&parts[i], argv + 1))
			parts[i].print_targets(&f);
	return 0;
}
