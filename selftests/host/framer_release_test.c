// SPDX-License-Identifier: GPL-2.0
/*
 * What a release's framer delivered to a master as it was sent, today's delivers
 * too. vm/release.sh builds those framers into $BUILD/releases. SEED picks the
 * traffic, and EXCHANGES how much of each kind each port gets.
 */
#include <dlfcn.h>
#include <glob.h>
#include <stdlib.h>

#include "feed.h"
#include "player.h"
#include "traffic.h"

#include <kselftest_harness.h>

/* These tests only compute, so the limit is there to end a loop, however slow the machine. */
#define TIMEOUT_S	600

/*
 * Where a last 00 may be a frame's own or a stray one, two framers may guess
 * differently. So one frame in this many may be lost.
 */
#define CHANCE		1000

/* The frames that a framer delivered, and the first that has not been looked for. */
struct delivery {
	struct frames frames;
	struct places places;
	size_t next;
};

/* Of the frames that were @sent, a release had @delivered some, and today's has @lost some. */
struct comparison {
	size_t sent, delivered, lost;
};

/* Whether a frame of @len bytes was delivered from the place @at, which must not go back. */
static bool was_delivered(struct delivery *delivery, size_t at, size_t len)
{
	size_t delivered_len;

	while (delivery->next < delivery->frames.count && delivery->places.at[delivery->next] < at)
		delivery->next++;
	if (delivery->next == delivery->frames.count || delivery->places.at[delivery->next] != at)
		return false;
	frames_get(&delivery->frames, delivery->next, &delivered_len);
	return delivered_len == len;
}

/*
 * A read's reply that is a byte short of its count is also one that has lost a
 * last 00, and is refused on purpose. 1.0.0 took it for a request if it had a
 * request's length.
 */
static bool is_cut_read(const uint8_t *b, size_t len)
{
	return b[1] >= 1 && b[1] <= 4 && len == 8 && len + 1 == 5U + b[2];
}

static void compare(const struct trace *trace, player_fn *play, struct comparison *result)
{
	struct delivery release = {}, today;
	struct feed feed;

	play(trace, trace_char_bits(trace), &release.frames, &release.places);
	feed_play(&feed, trace, RTU_MODE_ADAPTIVE);
	today = (struct delivery) { .frames = feed.got, .places = feed.places };

	for (size_t i = 0, len; i < trace->wanted.count; i++) {
		const uint8_t *b = frames_get(&trace->wanted, i, &len);
		size_t at = trace->wanted_places.at[i];

		result->sent++;
		if (!was_delivered(&release, at, len) || is_cut_read(b, len))
			continue;
		result->delivered++;
		if (was_delivered(&today, at, len))
			continue;
		if (result->lost++ < 10)
			printf("# %s: lost %s\n", trace->name, hex_of(b, len));
	}
	feed_free(&feed);
	frames_free(&release.frames);
	free(release.places.at);
}

static struct comparison compare_on_every_port(const char *path, const struct traffic_kind *kind)
{
	uint64_t seed = env_number("SEED", 1), exchanges = env_number("EXCHANGES", 6000);
	void *library = dlopen(path, RTLD_NOW);
	struct comparison result = {};
	struct trace trace;
	player_fn *play;

	play = library ? dlsym(library, "player_play") : NULL;
	if (!play)
		errx(1, "%s", dlerror());
	for (size_t i = 0; i < ARRAY_SIZE(port_models); i++) {
		generate(&trace, kind, &port_models[i], exchanges, seed << 32 | i);
		compare(&trace, play, &result);
		trace_free(&trace);
	}
	dlclose(library);
	printf("# %s: of %zu replies it delivered %zu, and %zu of those are lost\n",
	       strstr(path, "releases/"), result.sent, result.delivered, result.lost);
	return result;
}

FIXTURE(replies) {
	glob_t framers;
};

FIXTURE_VARIANT(replies) {
	unsigned int traits;
};

FIXTURE_VARIANT_ADD(replies, regular) { VENDOR | NESTED };
FIXTURE_VARIANT_ADD(replies, ending_in_00) { ZEROCRC };
FIXTURE_VARIANT_ADD(replies, among_stray_bytes) { GLITCH | VENDOR };
FIXTURE_VARIANT_ADD(replies, among_damage) { DAMAGE | VENDOR };
FIXTURE_VARIANT_ADD(replies, with_pauses) { PAUSES | NESTED };
FIXTURE_VARIANT_ADD(replies, odd) { ODD | VENDOR | NESTED };
FIXTURE_VARIANT_ADD(replies, odd_among_stray_bytes) { ODD | GLITCH };
FIXTURE_VARIANT_ADD(replies, odd_among_damage) { ODD | DAMAGE };
FIXTURE_VARIANT_ADD(replies, odd_with_pauses) { ODD | PAUSES };

FIXTURE_SETUP(replies)
{
	char pattern[4096];

	snprintf(pattern, sizeof(pattern), "%s/releases/*/framer.so", getenv("BUILD") ?: ".");
	if (glob(pattern, 0, NULL, &self->framers))
		SKIP(return, "the releases' commits are not in this checkout");
}

FIXTURE_TEARDOWN(replies)
{
	globfree(&self->framers);
}

TEST_F_TIMEOUT(replies, that_a_release_delivered_are_still_delivered, TIMEOUT_S)
{
	const struct traffic_kind kind = { "master", MASTER | variant->traits };

	for (size_t i = 0; i < self->framers.gl_pathc; i++) {
		const char *path = self->framers.gl_pathv[i];
		struct comparison result = compare_on_every_port(path, &kind);

		/* A release that delivered nothing would pass too. */
		EXPECT_GT(result.delivered * 2, result.sent);
		EXPECT_LE(result.lost * CHANCE, result.delivered);
	}
}

TEST_HARNESS_MAIN
