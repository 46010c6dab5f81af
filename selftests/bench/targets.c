// SPDX-License-Identifier: GPL-2.0
/*
 * The targets, and the table that holds the figures against them.
 */
#include <math.h>
#include <stdio.h>

#include "targets.h"

/* A figure is flat, or the same, if it grows by no more than this factor. */
#define FLAT	1.05

#define ROW	"%-50s %7s %7s %8s  %s\n"

static const char * const job_names[JOBS] = {
	"a 10-register reply", "a 125-register reply", "a request served among ten slaves",
};

static const double cpu_targets[JOBS] = { 0.7, 0.4, 0.33 };

enum bound { AT_MOST, UNDER, AT_LEAST };

/* @n_tty is NAN where N_TTY has no such figure. */
static bool row(const char *figure, int decimals, double n_tty, double n_rtu, enum bound bound,
		double target)
{
	static const char * const signs[] = { "<=", "<", ">=" };
	bool met = bound == AT_LEAST ? n_rtu >= target :
		   bound == AT_MOST ? n_rtu <= target : n_rtu < target;
	char cells[3][16] = {};

	if (!isnan(n_tty))
		snprintf(cells[0], sizeof(cells[0]), "%.*f", decimals, n_tty);
	snprintf(cells[1], sizeof(cells[1]), "%.*f", decimals, n_rtu);
	snprintf(cells[2], sizeof(cells[2]), "%s %g", signs[bound], target);
	printf(ROW, figure, cells[0], cells[1], cells[2], met ? "met" : "MISSED");
	return met;
}

static const char *named(const char *format, const char *name)
{
	static char text[80];

	snprintf(text, sizeof(text), format, name);
	return text;
}

static double latency_chars(const struct result results[JOBS])
{
	uint64_t short_ns = results[SHORT_REPLY].latency_ns;
	uint64_t long_ns = results[LONG_REPLY].latency_ns;

	return (double)(short_ns > long_ns ? short_ns : long_ns) / char_ns(BAUD);
}

static void framer_rows(const char *input, const struct framer_cost *cost, double target)
{
	row(named("framer instructions a byte, %s", input), 1, NAN, cost->once, AT_MOST, target);
	row("  at ten times the length, as a ratio", 2, NAN, cost->tenfold / cost->once, AT_MOST,
	    FLAT);
}

/* The discipline's share of the workers' time is all that it could save there. */
static void print_profile(const struct figures *f, enum job job)
{
	const struct result *results[] = { &f->n_tty[job], &f->n_rtu[job] };

	printf("\nProfile of %s\n", job_names[job]);
	for (size_t i = 0; i < ARRAY_SIZE(results); i++) {
		const struct usage *usage = &results[i]->usage;

		printf("  %s: program %.0f instructions in %.1f wake-ups and %.1f system calls;\n",
		       i ? "n_rtu" : "N_TTY", usage->program_ns, usage->wakeups,
		       results[i]->syscalls);
		printf("         workers %.0f in %.1f runs of %.0f; sends after %.2f characters\n",
		       usage->worker_ns, usage->worker_runs, usage->worker_ns / usage->worker_runs,
		       (double)results[i]->silence_ns / char_ns(BAUD));
	}
}

void targets_print(const struct figures *f)
{
	bool met[JOBS];

	printf("\n" ROW, "figure", "N_TTY", "n_rtu", "target", "");
	for (enum job job = 0; job < JOBS; job++)
		met[job] = row(named("wake-ups for %s", job_names[job]), 2,
			       f->n_tty[job].usage.wakeups, f->n_rtu[job].usage.wakeups, AT_MOST, 1);
	for (enum job job = 0; job < JOBS; job++)
		met[job] &= row(named("CPU for %s", job_names[job]), 2, 1,
				cpu_ns(&f->n_rtu[job].usage) / cpu_ns(&f->n_tty[job].usage),
				AT_MOST, cpu_targets[job]);
	row("system calls for a native transaction", 2, NAN, f->native[SHORT_REPLY].syscalls,
	    AT_MOST, 1);
	row("last byte to the reader, in characters", 3, latency_chars(f->n_tty),
	    latency_chars(f->n_rtu), UNDER, 0.1);
	row("polls a second, % of the wire's limit *", 1, 100 * f->n_tty_rate, 100 * f->n_rtu_rate,
	    AT_LEAST, 98);
	row("  shortest silence before a request, in t3.5", 2, f->n_tty_silence, f->n_rtu_silence,
	    AT_LEAST, 1);
	framer_rows("clean traffic", &f->clean, 25);
	framer_rows("worst input", &f->worst, 1000);
	row("KiB a port", 1, NAN, f->memory.port_bytes / 1024, AT_MOST, 32);
	row("KiB a reader", 1, NAN, f->memory.reader_bytes / 1024, AT_MOST, 32);
	row("CPU a frame with 64 ports, as a ratio to one port", 2, NAN,
	    f->many_ports_ns / f->one_port_ns, AT_MOST, FLAT);
	puts("* libmodbus does not keep t3.5, so on N_TTY it polls faster than is allowed.");

	for (enum job job = 0; job < JOBS; job++)
		if (!met[job])
			print_profile(f, job);
}
