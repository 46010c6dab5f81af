// SPDX-License-Identifier: GPL-2.0
/*
 * Finding a bus's baud rate and framing.
 */
#include <string.h>

#include "port/describe.h"
#include "scan/search.h"

#define USUAL_BAUDS	"9600,19200,38400,115200,4800,57600,2400,1200"
#define TRAFFIC_BYTES	8
#define SURE_FRAMES	2
#define WRONG_BYTES	32
#define LINE_WAIT_MS	600	/* devices get over the garbage of a wrong line in that time */

static const struct line framings[FRAMINGS] = {
	{ .parity = PARITY_NONE, .stop_bits = 1 },
	{ .parity = PARITY_EVEN, .stop_bits = 1 },
	{ .parity = PARITY_NONE, .stop_bits = 2 },
	{ .parity = PARITY_ODD, .stop_bits = 1 },
};

#define COMMON_FRAMINGS	2

/* Devices leave the factory at 1, or at 247, and are then numbered from 1. */
static const char * const rounds[] = { "1-3,247", "4-32", "33-246,248-255" };

static void add_lines(struct search *search, const uint32_t *bauds, size_t count, size_t first,
		      size_t end)
{
	for (size_t i = 0; i < count; i++) {
		for (size_t framing = first; framing < end; framing++) {
			search->lines[search->count] = framings[framing];
			search->lines[search->count++].baud = bauds[i];
		}
	}
}

int search_plan(struct search *search, const char *list, struct why *why)
{
	const char *at = list ? list : USUAL_BAUDS;
	uint32_t bauds[BAUDS_MAX];
	size_t count = 0;

	do {
		if (count == BAUDS_MAX || !take_number(&at, &bauds[count]) ||
		    bauds[count] < BAUD_MIN || bauds[count] > BAUD_MAX || (*at && *at != ','))
			return refuse(why,
				      "--bauds takes up to %d rates from %d to %d, like %s, not '%.40s'",
				      BAUDS_MAX, BAUD_MIN, BAUD_MAX, "9600,19200", list);
		count++;
	} while (take_word(&at, ","));
	add_lines(search, bauds, count, 0, COMMON_FRAMINGS);
	add_lines(search, bauds, count, COMMON_FRAMINGS, FRAMINGS);
	return 0;
}

/* The port's own line is the likeliest, if its rate is to be tried at all. */
static void put_first(struct search *search, const struct line *own)
{
	size_t at = search->count;
	bool wanted = false;

	for (size_t i = 0; i < search->count; i++) {
		const struct line *line = &search->lines[i];

		wanted |= line->baud == own->baud;
		if (line->baud == own->baud && line->parity == own->parity &&
		    line->stop_bits == own->stop_bits)
			at = i;
	}
	if (!wanted)
		return;
	memmove(search->lines + 1, search->lines, at * sizeof(*own));
	search->lines[0] = *own;
	search->count += at == search->count;
}

/* Leaves out the lines that the driver cannot do. */
static int prepare(struct scan *scan, struct search *search)
{
	struct line own = serial_old_line(&search->serial);
	size_t count = 0;

	put_first(search, &own);
	for (size_t i = 0; i < search->count; i++) {
		struct rtu_info info;

		if (serial_change_line(&search->serial, &search->lines[i]) ||
		    rtu_get_info(scan->tap.port, &info))
			return -1;
		if (line_took(&search->lines[i], &info))
			search->lines[count++] = search->lines[i];
	}
	search->count = count;
	return 0;
}

static int tune(struct scan *scan, struct search *search, const struct line *line)
{
	char text[PORT_TEXT_SIZE];

	snprintf(scan->progress.label, sizeof(scan->progress.label), "%.20s, ",
		 describe_line(line, text));
	return serial_change_line(&search->serial, line) ? -1 : scan_restart(scan);
}

bool hears_traffic(const struct scan *scan)
{
	const struct survey *survey = &scan->survey;

	return survey->frames || survey->rejections > 1 || survey->rejected_bytes >= TRAFFIC_BYTES;
}

static bool is_judged(const struct scan *scan)
{
	const struct survey *survey = &scan->survey;

	if (survey->frames)
		return survey->frames >= SURE_FRAMES;
	/* The first may be a frame that began on the last line. */
	return survey->rejections > SURE_FRAMES ||
	       survey->rejected_bytes > WRONG_BYTES + RTU_FRAME_MAX;
}

int search_by_listening(struct scan *scan, struct search *search)
{
	if (prepare(scan, search))
		return -1;
	for (size_t i = 0; i < search->count && !search->found; i++) {
		const struct survey *survey = &scan->survey;

		if (tune(scan, search, &search->lines[i]))
			return -1;
		progress_say(&scan->progress, "%zu/%zu, %slistening", i, search->count,
			     scan->progress.label);
		if (scan_listen(scan, scan->listen_ms, is_judged))
			return -1;
		search->found = survey->frames && survey->frames >= survey->damages;
	}
	return 0;
}

static bool hears_frames(const struct scan *scan)
{
	return scan->survey.frames;
}

static unsigned int choose(const char *round, const uint8_t *addresses, uint8_t *chosen)
{
	unsigned int count = 0;
	struct why why;

	parse_addresses(round, chosen, &why);
	for (size_t i = 0; i < RTU_ADDRESS_SET_SIZE; i++) {
		chosen[i] &= addresses[i];
		count += __builtin_popcount(chosen[i]);
	}
	return count;
}

int search_by_asking(struct scan *scan, struct search *search, const uint8_t *addresses)
{
	uint8_t chosen[RTU_ADDRESS_SET_SIZE];

	if (prepare(scan, search))
		return -1;
	progress_begin(&scan->progress, search->count * choose("1-255", addresses, chosen));
	for (size_t round = 0; round < ARRAY_SIZE(rounds) && !search->found; round++) {
		if (!choose(rounds[round], addresses, chosen))
			continue;
		for (size_t i = 0; i < search->count && !search->found; i++) {
			if (tune(scan, search, &search->lines[i]) ||
			    scan_sweep(scan, chosen, LINE_WAIT_MS, hears_frames))
				return -1;
			search->found = hears_frames(scan);
		}
	}
	return 0;
}
