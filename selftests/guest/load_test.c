// SPDX-License-Identifier: GPL-2.0
/*
 * Many ports, many frames and many callers.
 */
#include <kselftest_harness.h>
#include <stdatomic.h>

#include "responder.h"
#include "rig.h"

#define PORTS		64
#define FRAMES		1000000
#define BURST		100
#define CALLERS		16
#define TRANSACTIONS	10000
#define TIMEOUT_MS	10

FIXTURE(load) {
};

FIXTURE_SETUP(load)
{
}

FIXTURE_TEARDOWN(load)
{
}

static void send_burst(int far_end, uint8_t address, uint32_t first, size_t count)
{
	uint8_t bytes[BURST * 9];

	for (size_t i = 0; i < count; i++)
		memcpy(bytes + 9 * i, numbered(address, 9, first + i).b, 9);
	MUST(write(far_end, bytes, 9 * count) == (ssize_t)(9 * count));
}

/* Returns how many frames were not the ones due. */
static int run_port(int tty, int far_end, uint8_t address)
{
	int wrong = 0;

	for (uint32_t next = 0; next < 200; next++) {
		struct frame due = numbered(address, 9, next), got;

		if (next % 10 == 0)
			send_burst(far_end, address, next, 10);
		got = read_frame(tty, 5000);
		wrong += !same(&due, &got);
	}
	return wrong + !!read_frame(tty, SETTLE_MS).len;
}

LONG_TEST(load, sixty_four_ports_at_once)
{
	int ttys[PORTS], far_ends[PORTS];
	pid_t pids[PORTS];

	for (int i = 0; i < PORTS; i++)
		ttys[i] = attached(open_pty(&far_ends[i], 115200));
	for (int i = 0; i < PORTS; i++)
		pids[i] = SPAWN(run_port(ttys[i], far_ends[i], i + 1));
	for (int i = 0; i < PORTS; i++) {
		EXPECT_EQ(0, outcome(pids[i]));
		EXPECT_EQ(200, counters(ttys[i]).rx_frames);
	}
}

LONG_TEST(load, a_million_frames_in_order_and_in_flat_memory)
{
	int far_end, tty = attached(open_pty(&far_end, 115200)), rtu = open_rtu(tty, O_RDONLY);
	struct rtu_record records[BURST];
	long free_kib = 0;

	for (uint32_t next = 0; next < FRAMES;) {
		ssize_t len;

		if (next == 10 * BURST)
			free_kib = file_field("/proc/meminfo", "MemFree:");
		if (next % BURST == 0)
			send_burst(far_end, 1, next, BURST);
		ASSERT_EQ(POLLIN, events(rtu, POLLIN, 5000));
		len = read(rtu, records, sizeof(records));
		for (size_t i = 0; i < len / sizeof(*records); i++) {
			ASSERT_EQ(9, records[i].len);
			ASSERT_EQ(0, memcmp(records[i].data + 3, &next, sizeof(next)));
			next++;
		}
	}
	free_kib -= file_field("/proc/meminfo", "MemFree:");
	TH_LOG("free memory fell by %ld KiB", free_kib);
	EXPECT_GT(1024, free_kib);
	EXPECT_EQ(FRAMES, counters(tty).rx_frames);
	EXPECT_EQ(0, counters(tty).rejected_bytes + counters(tty).records_lost);
}

struct tally {
	atomic_uint begun, right, wrong, timeouts;
};

/* The device's script: one reply in 50 is late. */
static struct plan plan_reply(void *seed, const struct frame *request __attribute__((unused)))
{
	return (struct plan) { .late_ms = below(seed, 50) ? 0 : TIMEOUT_MS + below(seed, 200) };
}

static int call(const struct rig *rig, struct tally *tally)
{
	while (tally->right < TRANSACTIONS) {
		uint16_t number = tally->begun++;
		int error = ask_for(rig, read_request(1, number, 2), TIMEOUT_MS,
				    read_reply(1, number, 2));

		if (error == ETIMEDOUT)
			tally->timeouts++;
		else if (!error)
			tally->right++;
		else
			tally->wrong++;
	}
	return 0;
}

LONG_TEST(load, sixteen_callers_never_get_each_others_replies)
{
	struct rig rig = rig_open(115200, FIFO_PORT);
	struct tally *tally = shared_memory(sizeof(*tally));
	uint64_t seed = env_number("SEED", 1);
	struct responder script = { .queues = true, .script = plan_reply, .context = &seed };
	pid_t callers[CALLERS], device;
	unsigned int killed;

	sim_configure(rig.peer, FIFO_PORT);
	device = responder_start(&script, rig.peer, 115200, shared_memory(sizeof(int)));
	for (int i = 0; i < CALLERS; i++)
		callers[i] = SPAWN(call(&rig, tally));
	for (killed = 0; tally->right < TRANSACTIONS && !tally->wrong; killed++) {
		pid_t *victim = &callers[below(&seed, CALLERS)];

		sleep_ns(below(&seed, 400000) * USEC);
		stop(*victim);
		*victim = SPAWN(call(&rig, tally));
	}
	for (int i = 0; i < CALLERS; i++)
		stop(callers[i]);
	stop(device);

	TH_LOG("%u right, %u wrong, %u timeouts, %u callers killed, %llu late replies",
	       tally->right, tally->wrong, tally->timeouts, killed, counters(rig.tty).late_replies);
	EXPECT_EQ(0, tally->wrong);
	EXPECT_LT(50, tally->timeouts);
	/* The rest are those whose caller was killed while it waited. */
	EXPECT_LT(tally->timeouts, counters(rig.tty).late_replies);
	EXPECT_EQ(0, sim_stats(rig.tty).collisions + counters(rig.tty).tty_frames);
}

TEST_HARNESS_MAIN
