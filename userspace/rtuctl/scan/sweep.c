// SPDX-License-Identifier: GPL-2.0
/*
 * Asking address after address.
 *
 * A reply names its device, so the sweep need not wait out a timeout: it moves
 * on when a usual device would have begun, and its tap still hears a slow one.
 * A slow reply may then collide with a request. So after any damage the line is
 * left to fall silent, and each address in doubt is asked again, alone.
 */
#include <errno.h>

#include "cli/wait.h"
#include "scan/scan.h"

#define FIRST_WAIT_MS	50
#define SECOND_WAIT_MS	20	/* a USB adapter holds bytes for 16 ms */
#define PROBE_CHARS	16	/* a probe, and what a FIFO holds back of its reply */
#define SHARED_WAIT_MS	200
#define DOUBT_MS	1000	/* how far back damage may have its cause */
#define DOUBT_SPARE_MS	100

/* libmodbus waits 500 ms for the rest of a frame, or for another device's reply. */
#define RESYNC_MS	600
#define NEARLY_RESYNC_MS 400

static bool turn_is_over(const struct scan *scan)
{
	return !scan->survey.turn || scan_must_yield(scan);
}

static uint32_t wire_ms(const struct scan *scan)
{
	const struct rtu_info *info = &scan->tap.info;

	return info->baud ? 1000 * PROBE_CHARS * info->char_bits / info->baud + 1 : 0;
}

static int send_probe(struct scan *scan, unsigned int address, enum probe probe, uint32_t wait_ms)
{
	struct rtu_transaction transaction;

	probe_prepare(&transaction, address, probe);
	if (rtu_send(scan->sender, transaction.request, transaction.len))
		return -1;
	/* The tap has the request by now, and with it whose turn it is. */
	return scan_listen(scan, wait_ms + wire_ms(scan), turn_is_over);
}

/* A plain write would hold up the other programs for as long as hold_ms. */
static int ask_in_turn(struct scan *scan, unsigned int address, uint32_t wait_ms)
{
	struct rtu_transaction transaction;

	probe_prepare(&transaction, address, PROBE_FIRST);
	transaction.timeout_ms = wait_ms > SHARED_WAIT_MS ? wait_ms : SHARED_WAIT_MS;
	if (rtu_transact(scan->sender, &transaction) && errno != ETIMEDOUT)
		return -1;
	return scan_listen(scan, 0, NULL);
}

static int ask(struct scan *scan, unsigned int address, uint32_t wait_ms)
{
	if (scan_must_yield(scan))
		return 0;
	rtu_address_add(scan->asked, address);
	if (scan->survey.local_requests)
		return ask_in_turn(scan, address, wait_ms);
	if (wait_ms > NEARLY_RESYNC_MS && wait_ms < RESYNC_MS)
		wait_ms = RESYNC_MS;
	if (send_probe(scan, address, PROBE_FIRST, wait_ms))
		return -1;
	/* A second reply may follow. */
	if (turn_is_over(scan))
		return scan_listen(scan, FIRST_WAIT_MS + wire_ms(scan), NULL);
	return wait_ms < RESYNC_MS ? send_probe(scan, address, PROBE_SECOND, SECOND_WAIT_MS) : 0;
}

/* Noise may strike once; a device whose replies are damaged does so twice. */
static int ask_alone(struct scan *scan, unsigned int address, uint32_t wait_ms)
{
	const struct sighting *sighting = &scan->survey.at[address];
	unsigned int before = sighting->damaged;

	for (unsigned int times = 1; times <= 2; times++) {
		if (ask(scan, address, wait_ms))
			return -1;
		if (sighting->damaged < before + times)
			return 0;
		if (scan_settle(scan, RESYNC_MS))
			return -1;
	}
	rtu_address_add(scan->damaged, address);
	return 0;
}

/* The damage came after the probe of last, and nothing before since_ns is in doubt. */
static int clear_up(struct scan *scan, unsigned int last, uint64_t since_ns)
{
	uint64_t damage_ns = clock_ns(CLOCK_MONOTONIC);
	unsigned int found = scan_count_found(scan);

	if (scan_settle(scan, RESYNC_MS))
		return -1;
	for (unsigned int address = last; address; address--) {
		uint64_t asked_ns = scan->survey.at[address].asked_start_ns[PROBE_FIRST];
		uint64_t age_ms = asked_ns < damage_ns ? (damage_ns - asked_ns) / NS_PER_MS : 0;

		if (asked_ns < since_ns || (address != last && age_ms > DOUBT_MS) ||
		    !rtu_address_has(scan->asked, address) || scan_has_found(scan, address))
			continue;
		if (age_ms > RTU_WAIT_MAX_MS - DOUBT_SPARE_MS)
			age_ms = RTU_WAIT_MAX_MS - DOUBT_SPARE_MS;
		if (ask_alone(scan, address, age_ms + DOUBT_SPARE_MS))
			return -1;
		if (address == last && rtu_address_has(scan->damaged, last) &&
		    scan_count_found(scan) == found + 1)
			break;
	}
	return 0;
}

/* since_ns is when the line was last known to be in order. */
static int step(struct scan *scan, unsigned int address, uint32_t wait_ms, uint64_t *since_ns)
{
	const struct survey *survey = &scan->survey;
	const struct sighting *sighting = &survey->at[address];
	unsigned int damages = survey->damages, others = survey->replies - sighting->replies;
	int error = ask(scan, address, wait_ms);

	if (error || survey->local_requests || scan_must_yield(scan))
		return error;
	if (survey->damages != damages) {
		error = clear_up(scan, address, *since_ns);
		*since_ns = clock_ns(CLOCK_MONOTONIC);
	} else if (survey->replies - sighting->replies != others || sighting->doubled) {
		/* A frame out of turn may have made a device miss its request. */
		error = scan_settle(scan, RESYNC_MS);
		if (!error && !sighting->replies)
			error = ask(scan, address, wait_ms);
	}
	return error;
}

/* The last addresses may yet answer, late or damaged. */
static int finish(struct scan *scan, unsigned int last, uint32_t last_wait_ms, uint64_t since_ns)
{
	unsigned int damages = scan->survey.damages;
	uint64_t due_ns = 0;

	for (unsigned int address = 1; address <= last; address++) {
		uint64_t asked_ns = scan->survey.at[address].asked_end_ns[PROBE_FIRST];

		if (asked_ns && !scan_has_found(scan, address))
			due_ns = asked_ns + last_wait_ms * NS_PER_MS;
	}
	while (!has_passed(due_ns))
		if (scan_listen(scan, SECOND_WAIT_MS, NULL))
			return -1;
	if (scan->survey.damages == damages || scan->survey.local_requests)
		return 0;
	return clear_up(scan, last, since_ns);
}

/* Stops early if another master speaks, or if enough, which may be NULL, says so. */
int scan_sweep(struct scan *scan, const uint8_t *addresses, uint32_t last_wait_ms,
	       bool (*enough)(const struct scan *scan))
{
	uint64_t since_ns = clock_ns(CLOCK_MONOTONIC);
	unsigned int last = 0;

	scan->survey.asking = true;
	for (unsigned int address = 1; address < ADDRESSES; address++) {
		if (!rtu_address_has(addresses, address))
			continue;
		if (scan_must_yield(scan) || (enough && enough(scan)))
			break;
		progress_draw(&scan->progress, address, scan_count_found(scan));
		if (step(scan, address, scan->wait_ms ? scan->wait_ms : FIRST_WAIT_MS, &since_ns))
			return -1;
		scan->progress.done++;
		last = address;
	}
	return finish(scan, last, last_wait_ms, since_ns);
}
