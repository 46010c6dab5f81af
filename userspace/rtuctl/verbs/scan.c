// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl scan: find the devices on a bus, and its line.
 */
#include <errno.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "cli/verb.h"
#include "cli/wait.h"
#include "port/describe.h"
#include "scan/search.h"

#define LISTEN_MS		1200	/* most masters poll every second */
#define SEARCH_LISTEN_MS	3000
#define OVERHEAR_MS		5000
#define LISTEN_MAX_MS		3600000
#define LATE_MS			200
#define LAST_WAIT_MS		1000
#define GARBLED_BYTES		8

struct job {
	struct scan scan;
	struct search search;
	const char *path;
	uint8_t addresses[RTU_ADDRESS_SET_SIZE];
	unsigned int total;
	uint32_t overhear_ms;
	bool searching, tty_open;
	bool overheard;		/* the devices are those that answered another master */
	struct rtu_info line;	/* on which they were found */
};

static unsigned int count_of(const uint8_t *set)
{
	unsigned int count = 0;

	for (unsigned int address = 1; address < ADDRESSES; address++)
		count += rtu_address_has(set, address);
	return count;
}

static int parse(const struct call *call, struct job *job, struct why *why)
{
	struct scan *scan = &job->scan;

	job->path = call->operands[0];
	job->searching = option(call, "search") || option(call, "bauds");
	job->overhear_ms = OVERHEAR_MS;
	scan->listen_ms = job->searching ? SEARCH_LISTEN_MS : LISTEN_MS;
	scan->force = option(call, "force");
	scan->progress.shown = option(call, "progress") || isatty(STDERR_FILENO);
	if (parse_addresses(call->count > 1 ? call->operands[1] : "1-247", job->addresses, why) ||
	    option_number(call, "timeout", 1, RTU_WAIT_MAX_MS, &scan->wait_ms, why) ||
	    option_number(call, "listen", 0, LISTEN_MAX_MS, &scan->listen_ms, why) ||
	    search_plan(&job->search, option(call, "bauds"), why))
		return -1;
	if (option(call, "listen"))
		job->overhear_ms = scan->listen_ms;
	if (scan->force && option(call, "passive"))
		return refuse(why, "give --force or --passive, not both");
	job->total = count_of(job->addresses);
	return job->total ? 0 : refuse(why, "0 is the broadcast address, which never answers");
}

static int open_port(const struct call *call, struct job *job)
{
	struct scan *scan = &job->scan;
	struct rtu_settings settings;

	if (tap_open(&scan->tap, job->path) || rtu_get_settings(scan->tap.port, &settings))
		return -1;
	if (option(call, "passive") || settings.listen_only)
		return 0;
	scan->sender = rtu_open(job->path, O_WRONLY);
	return scan->sender ? 0 : -1;
}

static int explain(struct job *job, struct failure *failure)
{
	if (errno != EINTR)
		return explain_port(failure, job->path);
	return set_failure(failure, STATUS_FAILURE, "stopped after %u of %u addresses",
			   count_of(job->scan.asked), job->total);
}

static bool hears_master(const struct scan *scan)
{
	return scan->survey.remote_requests || scan->survey.local_requests;
}

static int find_line(struct job *job, struct failure *failure)
{
	struct scan *scan = &job->scan;
	struct search *search = &job->search;
	bool listening = !scan->sender || (hears_traffic(scan) && !scan->force);

	search->found = scan->survey.frames && scan->survey.frames >= scan->survey.damages;
	if (search->found)
		return STATUS_OK;
	if (scan->survey.local_requests)
		return set_failure(failure, STATUS_LINE,
				   "another program sends on %s, so its line must stay; stop it",
				   job->path);
	if (serial_open_attached(&search->serial, job->path, &scan->tap.info))
		return explain_tty(failure, job->path);
	job->tty_open = true;
	if (listening ? search_by_listening(scan, search) :
			search_by_asking(scan, search, job->addresses))
		return explain(job, failure);
	if (search->found)
		return STATUS_OK;
	if (listening)
		return set_failure(failure, STATUS_TIMEOUT,
				   "no frame was heard at any baud rate and framing, and nothing was sent; %s%s",
				   "swap wires A and B, or try a longer --listen or other --bauds",
				   scan->sender ? "; if it is only noise, give --force" : "");
	return set_failure(failure, STATUS_TIMEOUT,
			   "no device answered at any baud rate and framing; %s",
			   "check power and wiring, swap wires A and B, or try other --bauds");
}

static int find_devices(struct job *job, struct failure *failure)
{
	struct scan *scan = &job->scan;
	const struct survey *survey = &scan->survey;

	if (scan->sender && !scan->force && !survey->asking && !survey->frames &&
	    !survey->local_requests && survey->damaged_bytes >= GARBLED_BYTES)
		return set_failure(failure, STATUS_LINE,
				   "nothing was sent, as the bus has traffic that makes no frames; %s",
				   "find its line with --search, or give --force");
	progress_begin(&scan->progress, job->total);
	if (!scan_must_yield(scan) && scan_sweep(scan, job->addresses, LAST_WAIT_MS, NULL))
		return explain(job, failure);
	job->overheard = scan_must_yield(scan);
	if (job->overheard) {
		progress_erase(&scan->progress);
		if (scan->sender)
			note("the bus has another master, so the scan only listens; see --force");
		scan->survey.asking = false;
		progress_say(&scan->progress, "listening for %u ms", job->overhear_ms);
		if (scan_listen(scan, job->overhear_ms, NULL))
			return explain(job, failure);
	}
	return STATUS_OK;
}

static int explore(struct job *job, struct failure *failure)
{
	struct scan *scan = &job->scan;

	if (scan->sender || job->searching) {
		progress_say(&scan->progress, "listening for another master");
		if (scan_listen(scan, scan->listen_ms, hears_master))
			return explain(job, failure);
	}
	if (job->searching && find_line(job, failure))
		return failure->status;
	job->line = scan->tap.info;
	return find_devices(job, failure);
}

static void print_device(struct out *out, const struct scan *scan, unsigned int address)
{
	const struct sighting *sighting = &scan->survey.at[address];
	uint32_t late_ms = scan->wait_ms ? scan->wait_ms : LATE_MS;
	const struct {
		bool shows;
		const char *name, *text;
	} troubles[] = {
		{ !sighting->replies || rtu_address_has(scan->damaged, address) ||
		  sighting->damaged > 1, "damaged",
		  "its replies are damaged: bad wiring, or two devices with this address" },
		{ sighting->response_us > 1000ULL * late_ms, "late",
		  "that is late: give it a long timeout" },
		{ sighting->doubled, "doubled",
		  "its replies are doubled: two devices may have this address" },
	};

	if (!out->json) {
		printf("%u: answered", address);
		if (sighting->response_us)
			printf(" in %.1f ms", (double)sighting->response_us / 1000);
		if (sighting->exception)
			printf(" with exception %u, %s", sighting->exception,
			       rtu_exception_name(sighting->exception));
		for (size_t i = 0; i < ARRAY_SIZE(troubles); i++)
			if (troubles[i].shows)
				printf("; %s", troubles[i].text);
		putchar('\n');
		return;
	}
	out_object(out, NULL);
	out_number(out, "address", address);
	out_number(out, "response_us", sighting->response_us);
	if (sighting->exception) {
		out_number(out, "exception", sighting->exception);
		out_string(out, "exception_name", rtu_exception_name(sighting->exception));
	}
	for (size_t i = 0; i < ARRAY_SIZE(troubles); i++)
		if (troubles[i].shows)
			out_bool(out, troubles[i].name, true);
	out_end_object(out);
}

static unsigned int print_devices(struct out *out, const struct job *job)
{
	unsigned int count = 0;

	for (unsigned int address = 1; address < ADDRESSES; address++) {
		/* What other masters ask is beside the question, unlike a reply to a probe. */
		if (!scan_has_found(&job->scan, address) ||
		    (!rtu_address_has(job->addresses, address) &&
		     (job->scan.survey.at[address].requests || job->overheard)))
			continue;
		print_device(out, &job->scan, address);
		count++;
	}
	return count;
}

static void print_line(struct out *out, const struct job *job)
{
	const struct rtu_info *info = &job->line;
	const char *parity = parity_name((char)info->parity);

	if (out->json) {
		out_object(out, "line");
		out_number(out, "baud", info->baud);
		out_string(out, "parity", parity);
		out_number(out, "stop_bits", info->stop_bits);
		out_end_object(out);
		return;
	}
	printf("line: %u 8%c%u; to use it, run: rtuctl set ", info->baud, info->parity,
	       info->stop_bits);
	print_escaped(stdout, job->path);
	printf(" baud=%u parity=%s stop_bits=%u\n", info->baud, parity, info->stop_bits);
}

static int conclude(struct call *call, const struct job *job, struct failure *failure)
{
	struct out *out = &call->out;
	unsigned int found = 0;

	if (out->json) {
		out_object(out, NULL);
		out_list(out, "devices");
	}
	if (!job->searching || job->search.found)
		found = print_devices(out, job);
	if (out->json) {
		out_end_list(out);
		out_number(out, "asked", count_of(job->scan.asked));
		if (job->overheard)
			out_bool(out, "passive", true);
	}
	if (job->search.found)
		print_line(out, job);
	if (!failure->status && !found)
		set_failure(failure, STATUS_TIMEOUT,
			    "no device answered; try %s, or see: rtuctl status %s",
			    job->overheard ? "a longer --listen" : "--search or a longer --timeout",
			    job->path);
	if (failure->status)
		report(call, failure);
	if (out->json)
		out_end_object(out);
	return failure->status;
}

static int run(struct call *call)
{
	struct failure failure = { 0 };
	static struct job job;
	struct why why;
	int status;

	if (parse(call, &job, &why))
		return fail_usage(call, &why);
	if (open_port(call, &job)) {
		status = fail_port(call, job.path);
	} else {
		/* Nothing may end the process between here and restoring the line. */
		catch_stop();
		signal(SIGPIPE, SIG_IGN);
		explore(&job, &failure);
		if (job.tty_open)
			serial_restore_and_close(&job.search.serial);
		progress_erase(&job.scan.progress);
		status = conclude(call, &job, &failure);
	}
	rtu_close(job.scan.sender);
	tap_close(&job.scan.tap);
	return status;
}

const struct verb scan_verb = {
	.name = "scan",
	.operands = "PORT [ADDRESSES]",
	.min_operands = 1,
	.max_operands = 2,
	.summary = "Find the devices on the bus, and its baud rate and framing",
	.details = "It asks each address (1-247, or a list like 1,5,10-20) for a register; an\n"
		   "exception shows a device too, and so does a damaged, late or doubled reply.\n"
		   "If it hears another master, it only listens. The port's line stays as it is.\n",
	.options = {
		{ "search", 0, NULL, "try baud rates and framings too" },
		{ "bauds", 0, "LIST", "search these rates, not 1200 to 115200" },
		{ "timeout", 't', "MS", "wait this long for each reply to begin (50)" },
		{ "listen", 0, "MS", "listen this long for another master" },
		{ "passive", 0, NULL, "send nothing" },
		{ "force", 'f', NULL, "ask in spite of another master" },
		{ "progress", 0, NULL, "draw the progress bar even without a terminal" },
	},
	.run = run,
};
