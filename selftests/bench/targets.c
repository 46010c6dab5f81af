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
	__u64 short_ns = results[SHORT_REPLY].latency_ns;
	__u64 long_ns = results[LONG_REPLY].latency_ns;

	return (double)(short_ns > long_ns ? short_ns : long_ns) / char_ns(BAUD);
}

static void framer_rows(const char *input, const struct framer_cost *cost, double target)
{
	row(named("framer instructions a byte, %s", input), 1, NAN, cost->once, AT_MOST, target);
	row(named("  %s ten times as long, as a ratio", input), 2, NAN,
	    cost->tenfold / cost->once, AT_MOST, FLAT);
}

static void profile_row(const char *part, int decimals, double n_tty, double n_rtu)
{
	printf("%-50s %7.*f %7.*f\n", part, decimals, n_tty, decimals, n_rtu);
}

static void print_profile(const struct figures *f, enum job which)
{
	const struct result *a = &f->n_tty[which], *b = &f->n_rtu[which];
	double bare_a = a->usage.worker_runs * f->bare_worker_ns;
	double bare_b = b->usage.worker_runs * f->bare_worker_ns;

	printf("\n%-50s %7s %7s\n", named("Profile of %s", job_names[which]), "N_TTY", "n_rtu");
	profile_row("wake-ups", 1, a->usage.wakeups, b->usage.wakeups);
	profile_row("system calls", 1, a->syscalls, b->syscalls);
	profile_row("silence before sending, in characters", 2,
		    (double)a->silence_ns / char_ns(BAUD), (double)b->silence_ns / char_ns(BAUD));
	profile_row("runs of a worker", 1, a->usage.worker_runs, b->usage.worker_runs);
	profile_row("instructions: scheduler, workqueue and tty core", 0, bare_a, bare_b);
	profile_row("instructions: the discipline, in the workers", 0,
		    a->usage.worker_ns - bare_a, b->usage.worker_ns - bare_b);
	profile_row("instructions: the program and its system calls", 0,
		    a->usage.program_ns, b->usage.program_ns);
}

void targets_print(const struct figures *f)
{
	bool met[JOBS];

	printf("\n" ROW, "figure", "N_TTY", "n_rtu", "target", "");
	for (enum job job = 0; job < JOBS; job++)
		met[job] = row(named("wake-ups for %s", job_names[job]), 2,
			       f->n_tty[job].usage.wakeups, f->n_rtu[job].usage.wakeups,
			       AT_MOST, 1);
	for (enum job job = 0; job < JOBS; job++)
		met[job] &= row(named("CPU for %s", job_names[job]), 3, 1,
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
	row("eight masters on the shared node, % of the limit", 1, NAN, 100 * f->crowd_rate,
	    AT_LEAST, 97);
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
