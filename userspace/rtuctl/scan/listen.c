// SPDX-License-Identifier: GPL-2.0
/*
 * A scan's ears.
 */
#include <errno.h>
#include <string.h>

#include "cli/wait.h"
#include "scan/scan.h"

#define JUDGE_MAX_MS	3000	/* the longest latency, and a frame */
#define JUDGE_STEP_MS	5
#define SETTLE_MAX_MS	3000

static int take_records(struct scan *scan, uint64_t deadline_ns)
{
	int count = tap_read(&scan->tap, deadline_ns);

	for (int i = 0; i < count; i++)
		survey_add(&scan->survey, &scan->tap.records[i]);
	if (count >= 0 && stop_asked())
		errno = EINTR;
	return count < 0 || stop_asked() ? -1 : 0;
}

/* Bytes that have come but make no record yet would be blamed on the next request. */
static int await_verdict(struct scan *scan)
{
	uint64_t deadline_ns = after_ms(JUDGE_MAX_MS), came = UINT64_MAX;
	struct rtu_counters now;

	for (;;) {
		if (rtu_get_counters(scan->tap.port, &now))
			return -1;
		if (came == UINT64_MAX)
			came = now.rx_bytes;
		if (now.frame_bytes + now.echo_bytes + now.rejected_bytes >= came ||
		    has_passed(deadline_ns))
			return take_records(scan, after_ms(0));
		if (take_records(scan, after_ms(JUDGE_STEP_MS)))
			return -1;
	}
}

/* Listens for that long, or until it has heard enough. enough may be NULL. */
int scan_listen(struct scan *scan, uint32_t ms, bool (*enough)(const struct scan *scan))
{
	uint64_t deadline_ns = after_ms(ms);

	do {
		if (take_records(scan, deadline_ns))
			return -1;
	} while (!has_passed(deadline_ns) && !(enough && enough(scan)));
	return await_verdict(scan);
}

/* Listens until the line has been silent for that long, if it ever is. */
int scan_settle(struct scan *scan, uint32_t silence_ms)
{
	uint64_t deadline_ns = after_ms(silence_ms + SETTLE_MAX_MS);

	do {
		if (take_records(scan, scan->survey.last_ns + silence_ms * NS_PER_MS + 1) ||
		    await_verdict(scan))
			return -1;
	} while (!has_passed(scan->survey.last_ns + silence_ms * NS_PER_MS) &&
		 !has_passed(deadline_ns));
	return 0;
}

/* Forgets all that was heard, for the line has changed. */
int scan_restart(struct scan *scan)
{
	if (await_verdict(scan))
		return -1;
	memset(&scan->survey, 0, sizeof(scan->survey));
	memset(scan->asked, 0, sizeof(scan->asked));
	memset(scan->damaged, 0, sizeof(scan->damaged));
	return rtu_get_info(scan->tap.port, &scan->tap.info);
}

/* Two masters on one bus spoil each other's frames. */
bool scan_must_yield(const struct scan *scan)
{
	return !scan->sender || (scan->survey.remote_requests && !scan->force);
}

/* A device that is not asked shows its damage by repeating it. */
bool scan_has_found(const struct scan *scan, unsigned int address)
{
	const struct sighting *sighting = &scan->survey.at[address];

	return sighting->replies || rtu_address_has(scan->damaged, address) ||
	       (!scan->survey.asking && sighting->damaged > 1);
}

unsigned int scan_count_found(const struct scan *scan)
{
	unsigned int count = 0;

	for (unsigned int address = 1; address < ADDRESSES; address++)
		count += scan_has_found(scan, address);
	return count;
}
