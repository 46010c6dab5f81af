// SPDX-License-Identifier: GPL-2.0
/*
 * Seeded properties of the framer, and how much it delivers. In every test,
 * feed.c checks that each byte comes out once, in order and counted, and that
 * each frame has a valid CRC. SEED picks the traffic; TRACES names trace files,
 * or directories of them.
 */
#include <glob.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "script.h"
#include "traffic.h"

#include <kselftest_harness.h>

/* These tests only compute, so the limit is there to end a loop, however slow the machine. */
#define TIMEOUT_S	600

FIXTURE(framer) {
	uint64_t seed;
};

FIXTURE_SETUP(framer)
{
	self->seed = env_number("SEED", 1);
}

FIXTURE_TEARDOWN(framer)
{
}

static uint64_t next_seed(uint64_t *seed)
{
	uint64_t high = below(seed, UINT32_MAX);

	return high << 32 | below(seed, UINT32_MAX);
}

static void add_score(struct score *sum, const struct score *score)
{
	sum->wanted += score->wanted;
	sum->missed += score->missed;
	sum->invented += score->invented;
	sum->damaged += score->damaged;
	sum->restored += score->restored;
}

static void print_score(const char *name, const struct score *score)
{
	printf("# %s: %zu of %zu frames (%.3f%% missed), %zu false, %zu restored\n", name,
	       score->wanted - score->missed, score->wanted,
	       100.0 * score->missed / (score->wanted ?: 1), score->invented, score->restored);
}

/* Small numbers make headers, counts and addresses that mean something. */
static void random_script(uint64_t *seed, u8 *text, size_t len)
{
	for (size_t i = 0; i < len; i++)
		text[i] = below(seed, below(seed, 3) ? 8 : 256);
}

TEST_F_TIMEOUT(framer, random_input_settings_and_sends_lose_no_byte, TIMEOUT_S)
{
	u64 seen[offsetof(struct rtu_counters, tty_frames) / sizeof(u64)] = {};
	u8 text[1000];

	for (unsigned int run = 0; run < 10000; run++) {
		struct rtu_counters counters;
		u64 counts[ARRAY_SIZE(seen)];

		random_script(&self->seed, text, sizeof(text));
		counters = script_run(text, sizeof(text), run % 2, false);
		memcpy(counts, &counters, sizeof(counts));
		for (size_t i = 0; i < ARRAY_SIZE(seen); i++)
			seen[i] += counts[i];
	}
	/* The scripts are worth something only if they reach every verdict. */
	for (size_t i = 0; i < ARRAY_SIZE(seen); i++) {
		EXPECT_NE(0, seen[i])
			TH_LOG("counter %zu never moved", i);
	}
}

/* Hands over a trace's bytes in batches of 1 to @longest, with no gap to show a frame's end. */
static void feed_split(struct feed *feed, const struct trace *trace, uint64_t *seed, size_t longest)
{
	size_t total = trace->data.end[trace->data.count - 1], count;
	u64 now_ns = SEC;

	for (size_t at = 0; at < total; at += count) {
		count = 1 + below(seed, longest);
		count = min(count, total - at);
		if (!below(seed, 2))
			now_ns += min_t(size_t, count, 32) * feed->framer.timing.char_ns;
		feed_rx(feed, now_ns, trace->data.pool + at, NULL, count);
	}
	feed_end(feed);
}

TEST_F_TIMEOUT(framer, any_split_of_clean_traffic_gives_the_same_frames, TIMEOUT_S)
{
	static const size_t longest[] = { 1, 2, 3, 8, 20, 64, 300, 2000 };
	struct score score = {};
	struct trace trace;
	struct feed feed;

	for (unsigned int run = 0; run < 20; run++) {
		generate(&trace, &traffic_kinds[0], &port_models[0], 200, next_seed(&self->seed));
		for (size_t i = 0; i < ARRAY_SIZE(longest); i++) {
			feed_init(&feed, trace.baud, trace_char_bits(&trace));
			feed_split(&feed, &trace, &self->seed, longest[i]);
			trace_score_placed(&trace, &feed.got, &feed.places, &score, true);
			feed_free(&feed);
		}
		trace_free(&trace);
	}
	EXPECT_EQ(0, score.missed);
	EXPECT_EQ(0, score.invented);
}

TEST_F_TIMEOUT(framer, a_flagged_byte_costs_its_frame_and_no_other, TIMEOUT_S)
{
	for (unsigned int run = 0; run < 4000; run++) {
		struct frame frames[3];
		u64 now_ns = SEC;
		struct feed feed;

		feed_init(&feed, 19200, 11);
		feed_set(&feed, &(struct rtu_settings) { .mask = RTU_SET_MODE, .mode = run % 2 });
		for (size_t i = 0; i < ARRAY_SIZE(frames); i++) {
			u8 flags[RTU_FRAME_MAX] = {};

			frames[i] = numbered(1 + i, 6 + below(&self->seed, 250), run);
			if (i == 1)
				flags[2 + below(&self->seed, frames[i].len - 2)] = 1 + run / 2 % 4;
			now_ns += 4 * feed.framer.timing.char_ns;
			for (size_t at = 0; at < frames[i].len; at++) {
				now_ns += feed.framer.timing.char_ns;
				feed_rx(&feed, now_ns, frames[i].b + at, flags + at, 1);
			}
		}
		feed_end(&feed);
		ASSERT_EQ(2, feed.got.count);
		ASSERT_EQ(frames[1].len, feed.framer.counters.rejected_bytes);
		ASSERT_EQ(frames[0].len + frames[1].len, feed.places.at[1]);
		feed_free(&feed);
	}
}

static struct score score_generated(uint64_t *seed, const struct traffic_kind *kind,
				    const struct port_model *port, enum rtu_mode mode)
{
	unsigned int exchanges = env_number("EXCHANGES", 2000);
	struct score score = {};
	struct trace trace;

	generate(&trace, kind, port, exchanges, next_seed(seed));
	feed_trace(&trace, mode, &score, trace_is_exact(&trace) && !(kind->traits & ODD));
	trace_free(&trace);
	return score;
}

TEST_F_TIMEOUT(framer, generated_traffic_is_delivered_on_every_port, TIMEOUT_S)
{
	struct score ports[ARRAY_SIZE(port_models)] = {}, all = {};

	for (size_t k = 0; k < ARRAY_SIZE(traffic_kinds); k++) {
		const struct traffic_kind *kind = &traffic_kinds[k];
		struct score sum = {};

		for (size_t p = 0; p < ARRAY_SIZE(port_models); p++) {
			struct score score = score_generated(&self->seed, kind, &port_models[p],
							     RTU_MODE_ADAPTIVE);

			add_score(&sum, &score);
			add_score(&ports[p], &score);
		}
		print_score(kind->name, &sum);
		add_score(&all, &sum);
		if (kind->traits & (VENDOR | GLITCH | DAMAGE))
			continue;
		EXPECT_EQ(0, sum.missed);
		EXPECT_EQ(0, sum.invented);
	}
	for (size_t p = 0; p < ARRAY_SIZE(port_models); p++) {
		char name[40];

		snprintf(name, sizeof(name), "%s at %u", port_models[p].name, port_models[p].baud);
		print_score(name, &ports[p]);
		EXPECT_LE(ports[p].missed * 1000, ports[p].wanted);
	}
	print_score("all", &all);
	EXPECT_LE(all.invented * 20000, all.wanted);
}

static struct score score_ports(uint64_t *seed, const struct traffic_kind *kind,
				const struct port_model *ports, size_t count)
{
	struct score sum = {};

	for (size_t p = 0; p < count; p++) {
		struct score score = score_generated(seed, kind, &ports[p], RTU_MODE_ADAPTIVE);

		add_score(&sum, &score);
	}
	print_score(kind->name, &sum);
	return sum;
}

TEST_F_TIMEOUT(framer, pauses_and_deep_fifos_cost_no_frame, TIMEOUT_S)
{
	static const struct traffic_kind ours = { "master/paused", MASTER | PAUSES | NESTED };
	static const struct traffic_kind seen = { "vendor/paused", PAUSES | VENDOR };
	static const struct traffic_kind deep = { "vendor/deep", VENDOR };
	struct score score;

	score = score_ports(&self->seed, &ours, port_models, ARRAY_SIZE(port_models));
	EXPECT_EQ(0, score.missed + score.invented);
	score = score_ports(&self->seed, &seen, port_models, ARRAY_SIZE(port_models));
	EXPECT_LE(score.missed * 1000, score.wanted);
	EXPECT_LE(score.invented * 5000, score.wanted);
	score = score_ports(&self->seed, &deep, deep_ports, ARRAY_SIZE(deep_ports));
	EXPECT_LE(score.missed * 1000, score.wanted);
	EXPECT_LE(score.invented * 2000, score.wanted);
}

/* Nearly all that are lost lack only a 00 to be regular; see Documentation/framing.rst. */
TEST_F_TIMEOUT(framer, a_master_gets_odd_replies, TIMEOUT_S)
{
	static const struct traffic_kind odd = { "master/odd", MASTER | ODD };
	struct score score;

	score = score_ports(&self->seed, &odd, port_models, ARRAY_SIZE(port_models));
	EXPECT_LE(score.missed * 75, score.wanted);
	EXPECT_LE(score.invented * 1000, score.wanted);
}

/* Documentation/framing.rst explains each of these. The bounds are for 1,000 intact frames. */
TEST_F_TIMEOUT(framer, two_faults_at_once_stay_within_their_limits, TIMEOUT_S)
{
	static const struct {
		struct traffic_kind kind;
		size_t missed, invented;
	} limits[] = {
		{ { "glitch/vendor", GLITCH | VENDOR }, 3, 3 },
		{ { "damage/vendor", DAMAGE | VENDOR }, 20, 1 },
		{ { "damage/nested", DAMAGE | NESTED }, 2, 2 },
		{ { "nested/paused", NESTED | PAUSES }, 3, 3 },
	};

	for (size_t k = 0; k < ARRAY_SIZE(limits); k++) {
		struct score sum = {};

		for (size_t run = 0; run < 4 * ARRAY_SIZE(port_models); run++) {
			struct score score = score_generated(&self->seed, &limits[k].kind,
							     &port_models[run / 4],
							     RTU_MODE_ADAPTIVE);

			add_score(&sum, &score);
		}
		print_score(limits[k].kind.name, &sum);
		EXPECT_LE(sum.missed * 1000, limits[k].missed * sum.wanted);
		EXPECT_LE(sum.invented * 1000, limits[k].invented * sum.wanted);
	}
}

/* How many frames come out of a request, if any, and a reply, each followed by silence. */
static size_t delivered(const char *request, const char *reply)
{
	const char * const digits[] = { request, reply };
	struct feed feed;
	size_t count;

	feed_init(&feed, 19200, 11);
	for (size_t i = !request; i < ARRAY_SIZE(digits); i++) {
		struct frame frame = sealed(digits[i]);

		feed_rx(&feed, (1 + i) * SEC, frame.b, NULL, frame.len);
	}
	feed_end(&feed);
	count = feed.got.count;
	feed_free(&feed);
	return count;
}

/* It cannot be told from a frame that has lost the 00 at its end. */
TEST(a_count_too_big_by_one_needs_a_request_for_that_length)
{
	EXPECT_EQ(0, delivered(NULL, "010106aabbccddee"));
	EXPECT_EQ(1, delivered(NULL, "010107aabbccddee"));
	EXPECT_EQ(1, delivered("010100000030", "010106aabbccddee"));
	EXPECT_EQ(2, delivered("010100000028", "010106aabbccddee"));
}

TEST_F_TIMEOUT(framer, strict_mode_delivers_every_intact_frame_on_a_byte_wise_port, TIMEOUT_S)
{
	for (size_t k = 0; k < ARRAY_SIZE(traffic_kinds); k++) {
		struct score score;

		/* By the specification, a stray byte is part of the frame that it touches. */
		if (traffic_kinds[k].traits & GLITCH)
			continue;
		score = score_generated(&self->seed, &traffic_kinds[k], &port_models[0],
					RTU_MODE_STRICT);
		EXPECT_EQ(0, score.missed)
			TH_LOG("in %s", traffic_kinds[k].name);
	}
}

static glob_t trace_files(void)
{
	char *paths = getenv("TRACES"), *path, pattern[4096];
	glob_t files = {};

	while ((path = strsep(&paths, " "))) {
		struct stat st;
		bool directory = !stat(path, &st) && S_ISDIR(st.st_mode);

		snprintf(pattern, sizeof(pattern), "%s%s", path, directory ? "/*.trace" : "");
		if (*path)
			MUST(!glob(pattern, GLOB_NOCHECK | (files.gl_pathc ? GLOB_APPEND : 0), NULL,
				   &files));
	}
	return files;
}

TEST_F_TIMEOUT(framer, trace_files_give_their_frames_and_no_other, TIMEOUT_S)
{
	glob_t files = trace_files();

	if (!files.gl_pathc)
		SKIP(return, "TRACES names no file");
	for (size_t i = 0; i < files.gl_pathc; i++) {
		const char *path = files.gl_pathv[i];
		struct score sum = {};
		struct trace trace;
		FILE *file;

		file = fopen(path, "r");
		ASSERT_NE(NULL, file)
			TH_LOG("%s: %m", path);
		for (; trace_read(file, &trace); trace_free(&trace)) {
			struct score score = {};

			feed_trace(&trace, RTU_MODE_ADAPTIVE, &score, true);
			if (trace_is_exact(&trace))
				EXPECT_EQ(0, score.missed);
			add_score(&sum, &score);
		}
		trace_free(&trace);
		fclose(file);
		print_score(basename(path), &sum);
		EXPECT_NE(0, sum.wanted);
		EXPECT_LE(sum.missed * 1000, sum.wanted);
		EXPECT_EQ(0, sum.invented);
	}
	globfree(&files);
}

TEST_HARNESS_MAIN
