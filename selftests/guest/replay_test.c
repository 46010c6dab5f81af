// SPDX-License-Identifier: GPL-2.0
/*
 * Traces through the loaded module: generated ones, and the files in $TRACES.
 */
#include <kselftest_harness.h>
#include <pthread.h>
#include <stdatomic.h>

#include "rig.h"
#include "traffic.h"

/* Longer than any verdict takes on the slowest line of a trace. */
#define END_NS	(3 * SEC)

struct listener {
	int tty;
	atomic_bool done;
	struct frames got;
};

static void *listen_to(void *arg)
{
	struct listener *listener = arg;

	while (!listener->done) {
		struct frame frame = read_frame(listener->tty, 1000);

		if (frame.len)
			frames_add(&listener->got, frame.b, frame.len);
	}
	return NULL;
}

static void play(const struct trace *trace, int tty)
{
	uint64_t start_ns = now_ns() + 100 * MSEC;

	for (size_t i = 0, len; i < trace->data.count; i++) {
		const uint8_t *bytes = frames_get(&trace->data, i, &len);
		const struct step *step = &trace->steps[i];

		sleep_until(start_ns + step->ns);
		if (step->type == STEP_RX) {
			sim_inject(tty, bytes, NULL, len);
		} else if (step->type == STEP_SET) {
			MUST(!ioctl(tty, RTU_IOC_SET_SETTINGS, bytes));
		} else {
			/* What follows is an answer to this, however long it waits for silence. */
			MUST(write(tty, bytes, len) == (ssize_t)len);
			start_ns = now_ns() - step->ns;
		}
	}
	sleep_ns(END_NS);
}

static void replay(struct trace *trace, struct score *score)
{
	struct listener listener = { .tty = sim_open(0, trace->baud, (struct sim_config) {}) };
	pthread_t thread;

	set_line(listener.tty, trace->baud, trace->format);
	attached(listener.tty);
	MUST(!pthread_create(&thread, NULL, listen_to, &listener));
	play(trace, listener.tty);
	listener.done = true;
	pthread_join(thread, NULL);
	close(listener.tty);

	trace_score(trace, &listener.got, score, true);
	frames_free(&listener.got);
}

FIXTURE(traces) {
	struct score exact, lossy;
};

FIXTURE_SETUP(traces)
{
}

FIXTURE_TEARDOWN(traces)
{
}

LONG_TEST(traces, generated_traffic_gives_every_frame_on_every_port)
{
	for (size_t i = 0; i < ARRAY_SIZE(port_models); i++) {
		struct trace trace;

		generate(&trace, &traffic_kinds[0], &port_models[i], 15, env_number("SEED", 1) + i);
		replay(&trace, &self->exact);
		trace_free(&trace);
	}
	EXPECT_LT(100, self->exact.wanted);
	EXPECT_EQ(0, self->exact.missed);
	EXPECT_EQ(0, self->exact.invented);
}

LONG_TEST(traces, files_give_their_frames_and_no_other)
{
	char *paths = strdupa(getenv("TRACES") ?: "");
	struct trace trace;

	if (!*paths)
		SKIP(return, "TRACES names no file");
	for (char *path; (path = strsep(&paths, " "));) {
		FILE *file = fopen(path, "r");

		ASSERT_NE(NULL, file);
		while (trace_read(file, &trace)) {
			replay(&trace, trace_is_exact(&trace) ? &self->exact : &self->lossy);
			trace_free(&trace);
		}
		fclose(file);
	}
	TH_LOG("missed %zu of %zu frames on sound lines, %zu of %zu among generated faults",
	       self->exact.missed, self->exact.wanted, self->lossy.missed, self->lossy.wanted);
	EXPECT_EQ(0, self->exact.missed);
	EXPECT_GE(self->lossy.wanted / 1000, self->lossy.missed);
	EXPECT_EQ(0, self->exact.invented + self->lossy.invented);
}

TEST_HARNESS_MAIN
