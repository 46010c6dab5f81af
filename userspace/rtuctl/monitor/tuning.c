// SPDX-License-Identifier: GPL-2.0
/*
 * What attaching has done to a port, and what that is worth in polls a second.
 */
#include "monitor/tuning.h"

/* A request for ten registers, and its reply. */
#define POLL_CHARS		(8 + 25)

/* An FTDI's latency timer as it comes, and with ASYNC_LOW_LATENCY. */
#define TIMER_USUAL_MS		16
#define TIMER_LOW_MS		1

static bool lowered(const struct snapshot *snapshot)
{
	return snapshot->info.state & RTU_STATE_LOW_LATENCY;
}

static double rate(const struct rtu_info *info, double silence_us)
{
	return 1e6 / (1e6 * POLL_CHARS * info->char_bits / info->baud + info->t35_us + silence_us);
}

/* A reply waits for half of the latency timer, on average, and for all of an idle timeout. */
static double port_rate(const struct rtu_info *info, unsigned int timer_ms, bool idle_counts)
{
	double idle_us = info->fifo_idle_us, gap_us = info->tx_gap_us;

	if (idle_counts)
		gap_us = gap_us > idle_us ? gap_us - idle_us : 0;
	return rate(info, 500.0 * timer_ms + idle_us + gap_us);
}

struct rates tuning_rates(const struct snapshot *snapshot)
{
	const struct rtu_info *info = &snapshot->info;
	unsigned int timer_ms = snapshot->latency_timer_ms;
	unsigned int before_ms = timer_ms && lowered(snapshot) ? TIMER_USUAL_MS : timer_ms;

	return (struct rates){
		.wire = rate(info, info->t35_us),
		.now = port_rate(info, timer_ms, !snapshot->settings.untuned),
		.untuned = port_rate(info, before_ms, false),
		.tuned = port_rate(info, timer_ms ? TIMER_LOW_MS : 0, true),
	};
}

static void print_done(FILE *file, const struct snapshot *snapshot)
{
	unsigned int timer_ms = snapshot->latency_timer_ms;

	fputs(snapshot->settings.untuned ? "Tuning is off: " : "Tuning: ", file);
	if (timer_ms)
		fprintf(file, "the adapter's latency timer is %sat %u ms.\n",
			lowered(snapshot) ? "held " : "", timer_ms);
	else if (lowered(snapshot))
		fputs("the driver is set to low latency.\n", file);
	else if (snapshot->info.fifo_idle_us)
		fprintf(file, "the FIFO's idle timeout of %u us %s towards t3.5.\n",
			snapshot->info.fifo_idle_us,
			snapshot->settings.untuned ? "does not count" : "counts");
	else
		fputs("this port offers nothing to tune.\n", file);
}

void tuning_print(FILE *file, const struct snapshot *snapshot)
{
	struct rates rates = tuning_rates(snapshot);

	print_done(file, snapshot);
	fprintf(file, "  Polls of 10 registers: up to %.1f a second, %.0f%% of the wire's limit",
		rates.now, 100 * rates.now / rates.wire);
	if (rates.untuned < rates.now)
		fprintf(file, "; %.1f untuned", rates.untuned);
	else if (rates.tuned > rates.now)
		fprintf(file, "; %.1f with tune=on", rates.tuned);
	fputs(".\n", file);
}

void tuning_out(struct out *out, const struct snapshot *snapshot)
{
	struct rates rates = tuning_rates(snapshot);

	out_object(out, "tuning");
	out_bool(out, "tune", !snapshot->settings.untuned);
	out_bool(out, "low_latency", lowered(snapshot));
	if (snapshot->latency_timer_ms)
		out_number(out, "latency_timer_ms", snapshot->latency_timer_ms);
	if (snapshot->info.fifo_idle_us)
		out_number(out, "fifo_idle_us", snapshot->info.fifo_idle_us);
	out_object(out, "polls_per_second");
	out_literal(out, "now", "%.1f", rates.now);
	out_literal(out, "untuned", "%.1f", rates.untuned);
	out_literal(out, "tuned", "%.1f", rates.tuned);
	out_literal(out, "wire", "%.1f", rates.wire);
	out_end_object(out);
	out_end_object(out);
}
