// SPDX-License-Identifier: GPL-2.0
/*
 * Many libmodbus masters on /dev/ttyRTUN, with their default timeouts and with no
 * settings. They ask few devices for as many registers each, so that only the
 * values can tell whose reply is whose.
 */
#include <kselftest_harness.h>

#include "sick_bus.h"

#define DEVICES		3
#define MASTERS_MAX	66

/* Later than libmodbus's default timeout of 500 ms. */
#define LATE_MS		600

/**
 * struct script - what the devices do and have seen, in shared memory
 * @tty: the port
 * @rough: every fifth reply has a stray byte on either side, and every 23rd is late
 * @replies: how many they have sent
 * @least_silence_ns: the shortest silence before a request
 * @timely: for each master, the replies that were sent in time
 * @late: and the others
 */
struct script {
	int tty;
	bool rough;
	unsigned int replies;
	uint64_t least_silence_ns;
	unsigned int timely[MASTERS_MAX], late[MASTERS_MAX];
};

static struct plan plan_reply(void *context, const struct frame *request)
{
	unsigned int master = word_at(request, 2) / POLLER_RANGE;
	struct script *script = context;
	uint64_t silence_ns = sim_stats(script->tty).silence_ns;
	struct plan plan = {};

	if (silence_ns < script->least_silence_ns)
		script->least_silence_ns = silence_ns;
	if (request->b[0] >= FIRST_ABSENT)
		return (struct plan) { .mishap = MISHAP_SILENT };

	script->replies++;
	if (script->rough && script->replies % 5 == 0)
		plan.mishap = script->replies % 2 ? MISHAP_STRAY_00_00 : MISHAP_STRAY_00_FF;
	if (script->rough && script->replies % 23 == 0) {
		plan.late_ms = LATE_MS;
		script->late[master]++;
	} else {
		script->timely[master]++;
	}
	return plan;
}

FIXTURE(crowd) {
	struct sick_bus *bus;
	struct sick_device *devices;
	struct script *script;
};

FIXTURE_VARIANT(crowd) {
	unsigned int masters, rounds;
	bool fifo;
};

FIXTURE_VARIANT_ADD(crowd, of_8) { 8, 50, false };
FIXTURE_VARIANT_ADD(crowd, of_64_behind_a_fifo) { 64, 8, true };

FIXTURE_SETUP(crowd)
{
	self->bus = sick_bus_open(variant->fifo ? FIFO_PORT : BYTE_PORT);
	self->script = shared_memory(sizeof(*self->script));
	*self->script = (struct script) { .tty = self->bus->tty, .least_silence_ns = UINT64_MAX };
	self->devices = sick_bus_add_device(self->bus, 0);
	self->devices->responder.address = EVERY_ADDRESS;
	self->devices->responder.script = plan_reply;
	self->devices->responder.context = self->script;
}

FIXTURE_TEARDOWN(crowd)
{
	EXPECT_EQ(0, self->devices->skipped);
	sick_bus_close(self->bus);
}

/* With 0 @rounds, it has no end. */
static struct poller *start(struct sick_bus *bus, unsigned int address, unsigned int rounds)
{
	struct poller poller = { .address = address, .registers = 10, .rounds = rounds };

	return sick_bus_add_poller(bus, poller);
}

LONG_TEST(crowd, gets_every_answer_on_a_clean_line)
{
	unsigned int polls = variant->masters * variant->rounds;

	for (unsigned int id = 0; id < variant->masters; id++)
		start(self->bus, 1 + id % DEVICES, variant->rounds);
	EXPECT_EQ(polls, sick_bus_finish(self->bus).right);
	EXPECT_EQ(polls, self->script->replies);
	EXPECT_LE(t35_time(SICK_BAUD), self->script->least_silence_ns);
}

/* Stray bytes, echo, late replies, one program that polls in vain and one that is killed. */
LONG_TEST(crowd, gets_every_timely_answer_and_no_wrong_one_on_a_rough_line)
{
	struct sim_config port = variant->fifo ? FIFO_PORT : BYTE_PORT;
	unsigned int count = variant->masters, right = 0, timely = 0, late = 0;
	struct script *script = self->script;
	struct sick_bus *bus = self->bus;
	struct poller *hopeless, *doomed;

	port.echo = 1;
	sim_configure(bus->tty, port);
	script->rough = true;
	doomed = start(bus, 1, 0);
	hopeless = start(bus, FIRST_ABSENT, 0);
	for (unsigned int id = 0; id < count; id++)
		start(bus, 1 + id % DEVICES, variant->rounds);

	/* Between its request and the reply. */
	while (script->timely[doomed - bus->pollers] < 3 && running(doomed->pid))
		sleep_ns(2 * MSEC);
	poller_finish(doomed);

	for (unsigned int id = bus->poller_count - count; id < bus->poller_count; id++) {
		struct polls polls = poller_finish(&bus->pollers[id]);

		EXPECT_EQ(variant->rounds, script->timely[id] + script->late[id]);
		EXPECT_EQ(script->timely[id], polls.right);
		right += polls.right;
		timely += script->timely[id];
		late += script->late[id];
	}
	TH_LOG("%u right of %u timely replies; %u late", right, timely, late);
	EXPECT_EQ(0, sick_bus_finish(bus).wrong);
	EXPECT_LT(0, late);
	EXPECT_LT(0, hopeless->polls.failed);
	EXPECT_EQ(0, hopeless->polls.right);
}

TEST_HARNESS_MAIN
