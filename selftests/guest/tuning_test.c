// SPDX-License-Identifier: GPL-2.0
/*
 * Tuning: it gains time, is put back, and never cuts t3.5 short on the wire.
 */
#include <kselftest_harness.h>
#include <linux/serial.h>

#include "rig.h"

#define BAUD		4800
#define ROUNDS		120
#define T35_NS		(char_time(BAUD) * 7 / 2)

/* How a round differs from a quick device on an idle machine. */
#define PAUSES		1	/* the device pauses inside its reply */
#define BUSY		2	/* the tty's worker is kept waiting */

static bool low_latency(int tty)
{
	struct serial_struct serial;

	MUST(!ioctl(tty, TIOCGSERIAL, &serial));
	return serial.flags & ASYNC_LOW_LATENCY;
}

static void spin_until(uint64_t ns)
{
	while (now_ns() < ns)
		;
}

/* Sends @reply with pauses of up to six characters near its end, where they could deceive. */
static void send_haltingly(const struct rig *rig, struct frame reply, uint64_t *seed)
{
	for (size_t at = 0, end; at < reply.len; at = end) {
		end = at + 1 + below(seed, reply.len - at);
		MUST(!write_frame(rig->peer, part_of(reply, at, end)));
		if (end < reply.len)
			sleep_ns((end - at) * rig->char_ns + below(seed, 6 * rig->char_ns));
	}
}

/* Reads from a device, ever again, and fails at a wrong answer. */
static int master(const struct rig *rig, unsigned int fixed_count)
{
	for (unsigned int round = 0;; round++) {
		unsigned int count = fixed_count ?: 1 + round * 7 % 23;

		if (write_frame(rig->tty, read_request(1, 0, count)) ||
		    read_frame(rig->tty, 3000).len != 5 + 2 * count)
			return 1;
	}
}

struct silences {
	uint64_t least_ns, last_ns;
};

/* Plays the device, and gives the silences in front of the master's requests. */
static struct silences play(const struct rig *rig, unsigned int rounds, unsigned int fixed_count,
			    unsigned int habits)
{
	struct silences silences = { .least_ns = UINT64_MAX };
	pid_t pid = SPAWN(master(rig, fixed_count));
	uint64_t seed = env_number("SEED", 1);

	go_realtime(1);
	while (rounds--) {
		struct frame request = hear(rig, 8), reply = read_reply(1, 0, request.b[5]);

		MUST(request.len == 8);
		silences.last_ns = sim_stats(rig->tty).silence_ns;
		if (silences.last_ns < silences.least_ns)
			silences.least_ns = silences.last_ns;
		sleep_ns(T35_NS);
		if (habits & PAUSES)
			send_haltingly(rig, reply, &seed);
		else
			MUST(!write_frame(rig->peer, reply));
		if (habits & BUSY && rounds % 4 == 0) {
			sleep_ns(below(&seed, reply.len * rig->char_ns));
			spin_until(now_ns() + below(&seed, 10 * rig->char_ns));
		}
	}
	stop(pid);
	return silences;
}

FIXTURE(port) {
	struct rig rig;
};

FIXTURE_VARIANT(port) {
	unsigned int type, trigger, idle_bits, period_us;
};

FIXTURE_VARIANT_ADD(port, ns16550) { PORT_16550A, 8, 44 };
FIXTURE_VARIANT_ADD(port, ns16550_set_to_1) { PORT_16550A, 1, 44 };
FIXTURE_VARIANT_ADD(port, ns16550_set_to_4) { PORT_16550A, 4, 44 };
FIXTURE_VARIANT_ADD(port, ns16550_set_to_14) { PORT_16550A, 14, 44 };
FIXTURE_VARIANT_ADD(port, pl011) { PORT_AMBA, 16, 32 };
FIXTURE_VARIANT_ADD(port, old_pl011) { PORT_AMBA, 8, 32 };
FIXTURE_VARIANT_ADD(port, unknown_with_a_short_timeout) { PORT_UNKNOWN, 8, 12 };
FIXTURE_VARIANT_ADD(port, usb) { PORT_UNKNOWN, 62, 0, 16000 };

FIXTURE_SETUP(port)
{
	self->rig = rig_open(BAUD, (struct sim_config) {
		.bus = 1, .type = variant->type, .trigger = variant->trigger,
		.idle_bits = variant->idle_bits, .period_us = variant->period_us,
	});
}

FIXTURE_TEARDOWN(port)
{
}

LONG_TEST(port, keeps_t35_behind_a_device_that_pauses)
{
	EXPECT_LE(T35_NS, play(&self->rig, ROUNDS, 0, PAUSES).least_ns);
}

LONG_TEST(port, keeps_t35_when_the_worker_is_late_too)
{
	EXPECT_LE(T35_NS, play(&self->rig, ROUNDS, 0, PAUSES | BUSY).least_ns);
	EXPECT_EQ(0, sim_stats(self->rig.tty).collisions);
}

TEST(a_16550_sends_as_its_idle_timeout_ends)
{
	struct rig rig = rig_open(BAUD, FIFO_PORT);

	EXPECT_BETWEEN(4 * rig.char_ns - USEC, 5 * rig.char_ns, play(&rig, 5, 10, 0).last_ns);
	EXPECT_EQ(8, get_info(rig.tty).fifo_trigger);
	EXPECT_BETWEEN(8749, 8750, get_info(rig.tty).fifo_idle_us);
}

TEST(a_pl011_sends_as_t35_ends)
{
	struct rig rig = rig_open(BAUD, PL011_PORT);

	EXPECT_BETWEEN(T35_NS, T35_NS + rig.char_ns, play(&rig, 5, 10, 0).last_ns);
}

TEST(a_longer_gap_is_kept_whole_behind_a_fifo)
{
	struct rig rig = rig_open(BAUD, FIFO_PORT);

	configure(rig.tty, "tx_gap_us=40000");
	EXPECT_BETWEEN(40 * MSEC, 40 * MSEC + rig.char_ns, play(&rig, 5, 10, 0).last_ns);
}

TEST(untuned_the_idle_timeout_does_not_count)
{
	struct rig rig = rig_open(BAUD, FIFO_PORT);

	configure(rig.tty, "tune=off");
	EXPECT_LE(4 * rig.char_ns + T35_NS - USEC, play(&rig, 5, 10, 0).last_ns);
}

TEST(an_adapter_has_low_latency_while_it_is_attached)
{
	struct rig rig = rig_open(BAUD, FTDI_PORT);

	EXPECT_TRUE(low_latency(rig.tty));
	EXPECT_EQ(RTU_STATE_LOW_LATENCY, get_info(rig.tty).state);
	ASSERT_EQ(0, set_ldisc(rig.tty, N_TTY));
	EXPECT_FALSE(low_latency(rig.tty));
}

TEST(the_last_close_puts_the_adapter_back)
{
	struct sim_config config = FTDI_PORT;
	struct rig rig;

	config.keep = 1;
	rig = rig_open(BAUD, config);
	close(rig.tty);
	rig.tty = open_tty("/dev/ttySIM0", BAUD);
	EXPECT_FALSE(low_latency(rig.tty));
	sim_configure(rig.tty, BYTE_PORT);
}

TEST(tuning_can_be_switched_off_and_on)
{
	struct rig rig = rig_open(BAUD, FTDI_PORT);

	configure(rig.rtu, "tune=off");
	EXPECT_FALSE(low_latency(rig.tty));
	EXPECT_EQ(0, get_info(rig.tty).state);
	EXPECT_STREQ("off", file_text("/sys/class/rtu/rtu0/settings/tune"));
	configure(rig.tty, "tune=on");
	EXPECT_TRUE(low_latency(rig.tty));
	EXPECT_STREQ("on", file_text("/sys/class/rtu/rtu0/settings/tune"));
}

TEST(low_latency_that_the_user_has_set_stays)
{
	struct serial_struct serial = { .flags = ASYNC_LOW_LATENCY };
	int tty = sim_open(0, BAUD, FTDI_PORT);

	ASSERT_EQ(0, ioctl(tty, TIOCSSERIAL, &serial));
	EXPECT_EQ(0, get_info(attached(tty)).state);
	ASSERT_EQ(0, set_ldisc(tty, N_TTY));
	EXPECT_TRUE(low_latency(tty));
}

TEST(an_adapter_that_ignores_the_flag_is_not_called_tuned)
{
	EXPECT_EQ(0, get_info(rig_open(BAUD, USB_PORT).tty).state);
}

/* The simulator warns if it is tuned while it shuts down. */
TEST(a_port_that_is_closing_is_not_tuned_again)
{
	struct rtu_settings tune = { .mask = RTU_SET_UNTUNED };
	struct sim_config config = FTDI_PORT;
	struct rig rig;
	pid_t closer;

	config.shutdown_ms = 500;
	rig = rig_open(BAUD, config);
	closer = SPAWN((sleep_ns(100 * MSEC), close(rig.tty)));
	close(rig.tty);
	while (!ioctl(rig.rtu, RTU_IOC_SET_SETTINGS, &tune))
		sleep_ns(20 * MSEC);
	EXPECT_EQ(ENODEV, errno);
	EXPECT_EQ(0, outcome(closer));
}

TEST_HARNESS_MAIN
