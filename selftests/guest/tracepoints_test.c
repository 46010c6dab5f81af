// SPDX-License-Identifier: GPL-2.0
/*
 * The tracepoints for a request's queueing, sending and end.
 */
#include "command.h"	/* first, as the harness defines only the macros that are missing */

#include <kselftest_harness.h>

#include "shared_node.h"
#include "sick_bus.h"

#define TRACING	"/sys/kernel/debug/tracing/"

FIXTURE(tracing) {
	struct sick_bus *bus;
	int rtu, first, second;
};

FIXTURE_SETUP(tracing)
{
	self->bus = sick_bus_open(FIFO_PORT);
	sick_bus_add_device(self->bus, 5);
	self->rtu = open_rtu(self->bus->tty, O_RDWR);
	self->first = node_open(self->bus->tty);
	self->second = node_open(self->bus->tty);
	close(open(TRACING "trace", O_WRONLY | O_TRUNC));
	MUST(!file_put(TRACING "events/n_rtu/enable", "1"));
}

FIXTURE_TEARDOWN(tracing)
{
	MUST(!file_put(TRACING "events/n_rtu/enable", "0"));
	sick_bus_close(self->bus);
}

/* What follows an event of the @nth open in the trace, which must have it once; or NULL. */
static const char *event(int rtu, const char *name, unsigned int nth, unsigned int address)
{
	const char *trace = file_text(TRACING "trace");
	char start[80];

	sprintf(start, "%s: rtu%u user=%llu address=%u ", name, get_info(rtu).index,
		user_of(rtu, RTU_FACE_SHARED, nth).id, address);
	if (occurrences(trace, start) != 1)
		errx(1, "\"%s\" is not once in:\n%s", start, trace);
	return strstr(trace, start) + strlen(start);
}

static long long number_after(const char *text, const char *name)
{
	return strtoll(strstr(text, name) + strlen(name), NULL, 10);
}

TEST_F(tracing, an_answered_request_is_queued_sent_and_ended_in_that_order)
{
	const char *queued, *sent, *ended;

	node_send(self->first, read_request(1, 0, 2));
	EXPECT_FRAME(read_reply(1, 0, 2), read_frame(self->first, SETTLE_MS));
	queued = event(self->rtu, "rtu_queue", 0, 1);
	sent = event(self->rtu, "rtu_send", 0, 1);
	ended = event(self->rtu, "rtu_end", 0, 1);
	EXPECT_TRUE(queued < sent && sent < ended);
	EXPECT_EQ(8, number_after(queued, "len="));
	EXPECT_EQ(8, number_after(sent, "len="));
	EXPECT_EQ(0, number_after(ended, "error="));
}

TEST_F(tracing, a_timeout_and_the_wait_behind_it_are_shown)
{
	uint64_t start_ns, waited_ns;

	node_send(self->first, read_request(FIRST_ABSENT, 0, 2));
	start_ns = now_ns();
	node_send(self->second, read_request(1, 0, 2));
	waited_ns = now_ns() - start_ns;
	sleep_ns(2 * SEC);
	EXPECT_EQ(-ETIMEDOUT, number_after(event(self->rtu, "rtu_end", 0, FIRST_ABSENT), "error="));
	EXPECT_LT(500 * MSEC, waited_ns);
	EXPECT_BETWEEN(waited_ns - MSEC, waited_ns,
		       number_after(event(self->rtu, "rtu_send", 1, 1), "waited_ns="));
}

TEST_HARNESS_MAIN
