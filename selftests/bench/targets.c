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

/* Version 1.1.0's figures, which must stay flat: CPU as a ratio to N_TTY's, and instructions. */
static const double released_cpu[JOBS] = { 0.662, 0.409, 0.348 };
static const double released_framer_cost[INPUTS] = { 69, 85, 29, 944 };

/* A slave's second wake-up ends its wait for t3.5. */
static const double wakeup_targets[JOBS] = { 1, 1, 2 };

enum bound { AT_MOST, UNDER, AT_LEAST };

/* @n_tty is NAN where N_TTY has no such figure. */
static void row(const char *figure, int decimals, double n_tty, double n_rtu, enum bound bound,
		double target)
{
	static const char * const signs[] = { "<=", "<", ">=" };
	bool met = bound == AT_LEAST ? n_rtu >= target :
		   bound == AT_MOST ? n_rtu <= target : n_rtu < target;
	char cells[3][16] = {};

	if (!isnan(n_tty))
		snprintf(cells[0], sizeof(cells[0]), "%.*f", decimals, n_tty);
	snprintf(cells[1], sizeof(cells[1]), "%.*f", decimals, n_rtu);
	snprintf(cells[2], sizeof(cells[2]), "%s %.4g", signs[bound], target);
	printf(ROW, figure, cells[0], cells[1], cells[2], met ? "met" : "MISSED");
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

static void framer_row(const char *name, const struct figures *f, enum input which)
{
	row(named("framer instructions a byte, %s", name), 1, NAN, f->framer[which].once, AT_MOST,
	    FLAT * released_framer_cost[which]);
}

static double worst_growth(const struct figures *f)
{
	double growth = 0;

	for (enum input which = 0; which < INPUTS; which++)
		if (f->framer[which].tenfold / f->framer[which].once > growth)
			growth = f->framer[which].tenfold / f->framer[which].once;
	return growth;
}

static double all_cpu_ns(const struct result *result)
{
	return cpu_ns(&result->usage) + result->interrupts_ns;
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
	profile_row("instructions: interrupts and timers", 0, a->interrupts_ns, b->interrupts_ns);
}

/* Where the CPU time of libmodbus goes. */
void profiles_print(const struct figures *f)
{
	for (enum job job = 0; job < JOBS; job++)
		print_profile(f, job);
}

void targets_heading(void)
{
	printf("\n" ROW, "figure", "N_TTY", "n_rtu", "target", "");
}

void targets_of_ports(const struct figures *f)
{
	row("KiB a port", 1, NAN, f->memory.port_bytes / 1024, AT_MOST, 96);
	row("KiB a reader", 1, NAN, f->memory.reader_bytes / 1024, AT_MOST, 32);
	row("CPU a frame with 64 ports, as a ratio to one port", 2, NAN,
	    f->many_ports_ns / f->one_port_ns, AT_MOST, FLAT);
}

void targets_of_cpu(const struct figures *f)
{
	for (enum job job = 0; job < JOBS; job++)
		row(named("wake-ups for %s", job_names[job]), 2, f->n_tty[job].usage.wakeups,
		    f->n_rtu[job].usage.wakeups, AT_MOST, wakeup_targets[job]);
	for (enum job job = 0; job < JOBS; job++)
		row(named("CPU for %s", job_names[job]), 3, 1,
		    cpu_ns(&f->n_rtu[job].usage) / cpu_ns(&f->n_tty[job].usage), AT_MOST,
		    FLAT * released_cpu[job]);
	for (enum job job = 0; job < JOBS; job++)
		row(named("with interrupts, %s", job_names[job]), 3, 1,
		    all_cpu_ns(&f->n_rtu[job]) / all_cpu_ns(&f->n_tty[job]), UNDER, 1);
	row("system calls for a native transaction", 2, NAN, f->native[SHORT_REPLY].syscalls,
	    AT_MOST, 1);
	row("last byte to the reader, in characters", 3, latency_chars(f->n_tty),
	    latency_chars(f->n_rtu), UNDER, 0.1);
}

static void percent_row(const char *figure, double share, double least_percent)
{
	row(figure, 1, NAN, 100 * share, AT_LEAST, least_percent);
}

void targets_of_rates(const struct figures *f)
{
	percent_row("polls on UARTs, % of the wire's limit", f->rates.uart, 98);
	percent_row("  when every register reads 0", f->rates.uart_zeros, 98);
	percent_row("polls on USB, % of the wire's limit", f->rates.usb, 90);
	row("polls on USB at 115200, as a ratio to untuned", 2, 1, f->rates.usb_gain, AT_LEAST, 2);
	row("shortest silence before a request, in t3.5", 2, f->rates.n_tty_silence,
	    f->rates.n_rtu_silence, AT_LEAST, 1);
}

void targets_of_sick(const struct figures *f)
{
	percent_row("polls beside 1 absent device, % of those alone", f->sick.beside_one, 90);
	percent_row("polls beside 8 absent devices, % of those alone", f->sick.beside_eight, 60);
}

static void no_effect_rows(const char *figure, struct change change)
{
	percent_row(figure, change.rate, 99);
	row("  longest wait, as a ratio", 2, NAN, change.worst_wait, AT_MOST, FLAT);
}

void targets_of_turns(const struct figures *f)
{
	const struct turns *turns = &f->turns;

	percent_row("polls beside two that reopen, % of a fair share", turns->steady_share, 95);
	row("  longest wait, ms", 0, NAN, turns->steady_worst_ms, AT_MOST, 1000);
	row("wait after a lost reply beside 64 clients, ms", 0, NAN, turns->lost_worst_ms, AT_MOST,
	    turns->hold_and_round_ms);
	no_effect_rows("polls once a neighbour is throttled, % of before", turns->throttled);
	no_effect_rows("polls of a signalled tty writer, % of a calm one's", turns->signalled);
	percent_row("alone with 1 of 3 devices absent, % of N_TTY's", turns->lone, 90);
	percent_row("polls beside a paced device, % of those alone", turns->beside_paced, 70);
}

void targets_of_framer(const struct figures *f)
{
	framer_row("a master's replies", f, MASTER_INPUT);
	framer_row("a bystander", f, CLEAN_INPUT);
	framer_row("long frames", f, LONG_INPUT);
	framer_row("worst input", f, WORST_INPUT);
	row("  on ten times the input, as a ratio", 2, NAN, worst_growth(f), AT_MOST, FLAT);
}
