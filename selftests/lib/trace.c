// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>
#include <string.h>

#include "keys.h"
#include "trace.h"

/* After this many missing frames in a row, a delivered one counts as invented. */
#define LOOKAHEAD	64

void trace_add(struct trace *trace, enum step_type type, uint64_t ns, const void *b, size_t len)
{
	size_t index = trace->data.count;

	trace->steps = grow(trace->steps, &trace->step_room, index + 1, sizeof(*trace->steps));
	trace->steps[index] = (struct step) { ns, type };
	frames_add(&trace->data, b, len);
}

/* Turns hex digits into bytes, in place. */
static size_t unhex(char *text)
{
	size_t len = strspn(text, "0123456789abcdefABCDEF");

	if (!len || len % 2 || text[len])
		errx(1, "not hex in a trace: %s", text);
	for (size_t i = 0; i < len; i += 2)
		text[i / 2] = strtoul((char []){ text[i], text[i + 1], 0 }, NULL, 16);
	return len / 2;
}

static void read_setting(struct trace *trace, char *pair)
{
	struct config config;
	struct why why;

	config_init(&config);
	if (keys_parse(&pair, 1, true, &config, &why))
		errx(1, "bad setting in a trace: %s", pair);
	trace_add(trace, STEP_SET, 0, &config.settings, sizeof(config.settings));
}

static void read_row(struct trace *trace, const char *word, char *first, char *second)
{
	if (!strcmp(word, "want") && first) {
		frames_add(&trace->wanted, (uint8_t *)first, unhex(first));
	} else if (!strcmp(word, "set") && first && !second) {
		read_setting(trace, first);
	} else if (!strcmp(word, "line") && second && strlen(second) == 3) {
		trace->baud = strtoul(first, NULL, 10);
		memcpy(trace->format, second, sizeof(trace->format));
	} else if ((!strcmp(word, "rx") || !strcmp(word, "tx")) && second) {
		trace_add(trace, *word == 'r' ? STEP_RX : STEP_TX, strtoull(first, NULL, 10) * USEC,
			  second, unhex(second));
	} else {
		errx(1, "bad row in trace %s: %s", trace->name, word);
	}
}

/* Reads the next case of a file, if there is one. */
bool trace_read(FILE *file, struct trace *trace)
{
	char *line = NULL;
	size_t room = 0;

	*trace = (struct trace) { .baud = 19200, .format = "8N2" };
	for (long start = ftell(file); getline(&line, &room, file) > 0; start = ftell(file)) {
		char *word = strtok(line, " \t\r\n");
		char *first = strtok(NULL, " \t\r\n"), *second = strtok(NULL, " \t\r\n");

		if (second && !strcmp(word, "#") && !strcmp(first, "client"))
			frames_add(&trace->for_client, (uint8_t *)second, unhex(second));
		if (!word || *word == '#')
			continue;
		if (strcmp(word, "case") || !first) {
			read_row(trace, word, first, second);
		} else if (!*trace->name) {
			snprintf(trace->name, sizeof(trace->name), "%s", first);
		} else {
			MUST(!fseek(file, start, SEEK_SET));
			break;
		}
	}
	free(line);
	return *trace->name;
}

unsigned int trace_char_bits(const struct trace *trace)
{
	return 1 + (trace->format[0] - '0') + (trace->format[1] != 'N') + (trace->format[2] - '0');
}

/* Generated faults may hide a frame for good; every other case must give them all. */
bool trace_is_exact(const struct trace *trace)
{
	static const char * const lossy[] = { "vendor/", "nested/", "glitch/", "damage/" };

	for (size_t i = 0; i < ARRAY_SIZE(lossy); i++)
		if (!strncmp(trace->name, lossy[i], strlen(lossy[i])))
			return false;
	return true;
}

static size_t find(const struct frames *list, size_t from, size_t span,
		   const struct frames *got, size_t index)
{
	size_t len;
	const uint8_t *b = frames_get(got, index, &len);

	for (size_t i = from; i < list->count && i - from < span; i++) {
		size_t other_len;
		const uint8_t *other = frames_get(list, i, &other_len);

		if (len == other_len && !memcmp(b, other, len))
			return i;
	}
	return SIZE_MAX;
}

static void miss(const struct trace *trace, size_t from, size_t to, struct score *score,
		 bool explain)
{
	score->missed += to - from;
	for (size_t len; explain && from < to; from++) {
		const uint8_t *b = frames_get(&trace->wanted, from, &len);

		printf("# %s: missed %s\n", trace->name, hex_of(b, len));
	}
}

static bool is_write_request(const uint8_t *b, size_t len)
{
	switch (b[1]) {
	case 5 ... 6:
		return len == 8;
	case 15 ... 16:
		return len > 9 && len == 9U + b[6];
	case 21:
		return len == 5U + b[2];
	case 22:
		return len == 10;
	case 23:
		return len > 13 && len == 13U + b[10];
	default:
		return false;
	}
}

static void invent(const struct trace *trace, const struct frames *got, size_t index,
		   struct score *score, bool explain)
{
	size_t len;
	const uint8_t *b = frames_get(got, index, &len);

	score->invented++;
	score->writes += is_write_request(b, len);
	if (explain)
		printf("# %s: invented %s\n", trace->name, hex_of(b, len));
}

static void finish(const struct trace *trace, size_t next, struct score *score, bool explain)
{
	miss(trace, next, trace->wanted.count, score, explain);
	score->wanted += trace->wanted.count;
	score->damaged += trace->damaged.count;
}

/* Adds to @score. A frame that is doubled or out of order counts as invented. */
void trace_score(const struct trace *trace, const struct frames *got, struct score *score,
		 bool explain)
{
	size_t next = 0;

	for (size_t i = 0; i < got->count; i++) {
		size_t at = find(&trace->wanted, next, LOOKAHEAD, got, i);

		/* Short frames recur: a leap is wrong if it passes over the frame that follows. */
		if (at != SIZE_MAX && at > next && i + 1 < got->count &&
		    find(&trace->wanted, next, at - next, got, i + 1) != SIZE_MAX &&
		    find(&trace->wanted, at + 1, 2, got, i + 1) == SIZE_MAX)
			at = SIZE_MAX;

		if (at != SIZE_MAX) {
			miss(trace, next, at, score, explain);
			next = at + 1;
		} else if (find(&trace->damaged, 0, SIZE_MAX, got, i) != SIZE_MAX) {
			score->restored++;
		} else {
			invent(trace, got, i, score, explain);
		}
	}
	finish(trace, next, score, explain);
}

void place_frame(struct frames *list, struct places *places, const uint8_t *b, size_t len,
		 size_t at)
{
	places->at = grow(places->at, &places->room, list->count + 1, sizeof(*places->at));
	places->at[list->count] = at;
	frames_add(list, b, len);
}

/*
 * Whether the frame @index of @got is one of @list, from @next on, that was sent
 * at its place @at or up to @reach bytes later. If so @next is left at it.
 */
static bool sent_near(const struct frames *list, const struct places *places, size_t *next,
		      const struct frames *got, size_t index, size_t at, size_t reach)
{
	while (*next < list->count && places->at[*next] < at)
		++*next;
	for (size_t i = *next; i < list->count && places->at[i] <= at + reach; i++) {
		if (find(list, i, 1, got, index) != SIZE_MAX) {
			*next = i;
			return true;
		}
	}
	return false;
}

/*
 * As trace_score(), for a generated trace and frames whose @places are known.
 * This needs no guess: a frame is right if those very bytes were sent there.
 */
void trace_score_placed(const struct trace *trace, const struct frames *got,
			const struct places *places, struct score *score, bool explain)
{
	size_t next = 0, wanted = 0, damaged = 0;

	for (size_t i = 0; i < got->count; i++) {
		size_t at = places->at[i];

		if (sent_near(&trace->wanted, &trace->wanted_places, &wanted, got, i, at, 0)) {
			miss(trace, next, wanted, score, explain);
			next = wanted + 1;
		} else if (sent_near(&trace->damaged, &trace->damaged_places, &damaged, got, i,
				     at, 1)) {
			score->restored++;
		} else {
			invent(trace, got, i, score, explain);
		}
	}
	finish(trace, next, score, explain);
}

void trace_free(struct trace *trace)
{
	free(trace->steps);
	free(trace->wanted_places.at);
	free(trace->damaged_places.at);
	frames_free(&trace->data);
	frames_free(&trace->wanted);
	frames_free(&trace->damaged);
	frames_free(&trace->for_client);
}
