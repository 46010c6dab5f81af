// SPDX-License-Identifier: GPL-2.0
/*
 * Traces through the loaded module: generated ones, and the files in $TRACES.
 */
#include <kselftest_harness.h>
#include <pthread.h>
#include <stdatomic.h>

#include "shared_node.h"
#include "traffic.h"

/* Longer than any verdict takes on the slowest line of a trace. */
#define END_NS	(3 * SEC)

struct listener {
	int fd;
	atomic_bool done;
	struct frames got;
};

static void *listen_to(void *arg)
{
	struct listener *listener = arg;

	while (!listener->done) {
		struct frame frame = read_frame(listener->fd, 1000);

		if (frame.len)
			frames_add(&listener->got, frame.b, frame.len);
	}
	return NULL;
}

/* The program's bytes are written to @face. */
static void play(const struct trace *trace, int tty, int face)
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
			MUST(write(face, bytes, len) == (ssize_t)len);
			start_ns = now_ns() - step->ns;
		}
	}
	sleep_ns(END_NS);
}

static struct frames play_and_listen(const struct trace *trace, int tty, int face)
{
	struct listener listener = { .fd = face };
	pthread_t thread;

	MUST(!pthread_create(&thread, NULL, listen_to, &listener));
	play(trace, tty, face);
	listener.done = true;
	pthread_join(thread, NULL);
	return listener.got;
}

static int open_port(const struct trace *trace, unsigned int index)
{
	int tty = sim_open(index, trace->baud, BYTE_PORT);

	set_line(tty, trace->baud, trace->format);
	return tty;
}

static void replay(struct trace *trace, struct score *score)
{
	int tty = attached(open_port(trace, 0));
	struct frames got = play_and_listen(trace, tty, tty);

	close(tty);
	trace_score(trace, &got, score, true);
	frames_free(&got);
}

/* Whether the port @peer has heard the trace's STEP_TX, and nothing else. */
static bool heard_every_byte(const struct trace *trace, int peer)
{
	for (size_t i = 0, len; i < trace->data.count; i++) {
		const uint8_t *bytes = frames_get(&trace->data, i, &len);
		struct frame heard;

		if (trace->steps[i].type != STEP_TX)
			continue;
		heard = read_bytes(peer, len, 0);
		if (heard.len != len || memcmp(heard.b, bytes, len))
			return false;
	}
	return !waiting(peer);
}

/* Returns whether every byte that was written has reached the line. */
static bool replay_on_node(const struct trace *trace, struct score *score)
{
	int tty = attached(open_port(trace, 0)), peer = open_port(trace, 1), node = node_open(tty);
	struct frames got = play_and_listen(trace, tty, node);
	bool all_sent = heard_every_byte(trace, peer);
	struct trace for_client = *trace;

	close(node);
	close(peer);
	close(tty);
	for_client.wanted = trace->for_client;
	trace_score(&for_client, &got, score, true);
	frames_free(&got);
	return all_sent;
}

/* In such a file, a case without client rows must give the client nothing. */
static bool has_client_rows(FILE *file)
{
	struct trace trace;
	bool found = false;

	while (!found && trace_read(file, &trace)) {
		found = trace.for_client.count;
		trace_free(&trace);
	}
	rewind(file);
	return found;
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

LONG_TEST(traces, files_with_client_rows_give_those_on_the_shared_node_and_no_other)
{
	char *paths = strdupa(getenv("TRACES") ?: "");
	struct trace trace;

	if (!*paths)
		SKIP(return, "TRACES names no file");
	for (char *path; (path = strsep(&paths, " "));) {
		FILE *file = fopen(path, "r");
		bool is_for_clients;

		ASSERT_NE(NULL, file);
		is_for_clients = has_client_rows(file);
		while (is_for_clients && trace_read(file, &trace)) {
			EXPECT_TRUE(replay_on_node(&trace, &self->exact))
				TH_LOG("%s: the line did not get what was written", trace.name);
			trace_free(&trace);
		}
		fclose(file);
	}
	if (!self->exact.wanted)
		SKIP(return, "TRACES names no file with client rows");
	TH_LOG("missed %zu of %zu frames", self->exact.missed, self->exact.wanted);
	EXPECT_EQ(0, self->exact.missed);
	EXPECT_EQ(0, self->exact.invented);
}

TEST_HARNESS_MAIN
