// SPDX-License-Identifier: GPL-2.0
/*
 * A speed or a break that a program leaves on the tty. The port is a simulated
 * one, as both must have an effect on the wire.
 */
#include <modbus/modbus.h>
#include <sys/ioctl.h>
#include <termios.h>

#include "guest.h"
#include "sim_ports.h"

#define MBPOLL		"mbpoll -1 -q -b 115200 -a 1 -o 0.2 "
#define LINE_CHANGED	"\"diagnosis\": [{\"cause\": \"line_changed\""
#define SETTLE_NS	(100 * MSEC)

static void plug_in(int tty, struct sim_config config)
{
	MUST(!ioctl(tty, SIM_CONFIGURE, &config));
}

static int open_port(void)
{
	int tty = open(bus.port, O_RDWR | O_NOCTTY | O_CLOEXEC);

	MUST(tty >= 0);
	return tty;
}

static void use_hardware(struct sim_config config)
{
	int tty = open_port();

	plug_in(tty, config);
	close(tty);
	sleep_ns(SETTLE_NS);
}

FIXTURE(wire) {
};

FIXTURE_SETUP(wire)
{
	ASSERT_TRUE(bus_open_wired(&bus, "/dev/ttySIM0", "/dev/ttySIM1"));
	plug_in(bus.master, BYTE_PORT);
	ASSERT_TRUE(bus_start(&bus));
	use_hardware(BYTE_PORT);
}

FIXTURE_TEARDOWN(wire)
{
	bus_close(&bus);
}

static bool shared_client_is_served(void)
{
	return !run(&last, MBPOLL "/dev/ttyRTU0");
}

/* Gives the status after two requests have failed, or NULL if one has not. */
static const char *status_after_failures(void)
{
	for (int i = 0; i < 2; i++)
		if (shared_client_is_served())
			return NULL;
	MUST(!run(&last, "rtuctl status $PORT --json"));
	return last.out;
}

TEST_F(wire, left_at_another_speed_is_named_and_cured)
{
	ASSERT_TRUE(shared_client_is_served());
	EXPECT_RUN(0, "stty -F $PORT 9600 cs7");
	ASSERT_NE(NULL, status_after_failures());
	EXPECT_HAS(last.out, LINE_CHANGED);
	EXPECT_EQ(1, occurrences(last.out, "\"cause\""));
	EXPECT_HAS(last.out, "9600 7E1, where the port was set up or last answered at 115200 8E1");

	EXPECT_RUN(0, "rtuctl status $PORT | sed -n 's/.*Cure: run \\(.*\\), and.*/\\1/p' | sh");
	EXPECT_RUN(0, "rtuctl status $PORT");
	EXPECT_HAS(last.out, "(/dev/rtu0), 115200 8E1");
	EXPECT_TRUE(shared_client_is_served());
}

TEST_F(wire, left_at_another_speed_is_named_before_any_reply_and_despite_echo)
{
	use_hardware(ECHO_PORT);
	EXPECT_RUN(0, "stty -F $PORT 9600 && rtuctl set $PORT guard_ms=100");
	EXPECT_RUN(1, MBPOLL "-b 9600 $PORT");
	ASSERT_NE(NULL, status_after_failures());
	EXPECT_HAS(last.out, LINE_CHANGED);
}

TEST_F(wire, set_to_another_speed_on_purpose_is_not_blamed_on_a_program)
{
	EXPECT_RUN(0, "rtuctl set $PORT baud=9600 guard_ms=100");
	ASSERT_NE(NULL, status_after_failures());
	EXPECT_EQ(0, occurrences(last.out, "line_changed"));
	EXPECT_HAS(last.out, "\"cause\": \"silent_device\"");
}

TEST_F(wire, under_ldattach_is_judged_by_the_speed_at_which_devices_answered)
{
	ASSERT_EQ(0, finish_by(&bus.attach, SIGTERM));
	start(&bus.attach, "exec ldattach --debug -s 19200 -8 -e -1 29 $PORT");
	while (rtu_find(bus.port) < 0)
		sleep_ns(SETTLE_NS);
	use_hardware(BYTE_PORT);
	EXPECT_RUN(0, "stty -F $PORT 115200");
	ASSERT_TRUE(shared_client_is_served());
	EXPECT_RUN(0, "stty -F $PORT 19200 && rtuctl status $PORT --json");
	EXPECT_HAS(last.out, "\"diagnosis\": []");
	ASSERT_NE(NULL, status_after_failures());
	EXPECT_HAS(last.out, "rtuctl set /dev/rtu0 baud=115200 parity=even stop_bits=1");
}

/* This open sends nothing, so the holder ends a break behind it. */
static struct sim_stats port_stats(void)
{
	struct sim_stats stats;
	int tty;

	sleep_ns(SETTLE_NS);
	tty = open_port();
	MUST(!ioctl(tty, SIM_STATS, &stats));
	close(tty);
	sleep_ns(SETTLE_NS);
	return stats;
}

/* Gives the tty, still open. */
static int poll_once(void)
{
	modbus_t *modbus = modbus_new_rtu(bus.port, 115200, 'E', 8, 1);
	uint16_t value;

	MUST(modbus && !modbus_set_slave(modbus, 1) && !modbus_connect(modbus));
	MUST(modbus_read_registers(modbus, 0, 1, &value) == 1);
	return modbus_get_socket(modbus);
}

static int die_in_a_break(int tty)
{
	MUST(!ioctl(tty, TIOCSBRK));
	return raise(SIGKILL);
}

TEST_F(wire, gets_no_break_call_for_an_orderly_program)
{
	uint64_t expected = port_stats().break_calls + 1;

	for (int i = 0; i < 5; i++) {
		close(poll_once());
		sleep_ns(SETTLE_NS);
		EXPECT_RUN(0, MBPOLL "$PORT");
		sleep_ns(SETTLE_NS);
	}
	EXPECT_EQ(expected, port_stats().break_calls);
}

TEST_F(wire, has_the_break_of_a_killed_program_ended)
{
	struct sim_stats stats;
	pid_t unreaped;

	outcome(SPAWN(die_in_a_break(open_port())));
	EXPECT_EQ(0U, port_stats().breaking);
	outcome(SPAWN(die_in_a_break(poll_once())));
	EXPECT_EQ(0U, port_stats().breaking);

	unreaped = SPAWN(die_in_a_break(poll_once()));
	sleep_ns(SEC);
	stats = port_stats();
	outcome(unreaped);
	EXPECT_EQ(0U, stats.breaking);
	EXPECT_EQ(3U, stats.breaks);
}

static void close_in_a_break(int tty)
{
	MUST(!ioctl(tty, TIOCSBRK) && !close(tty));
	sleep_ns(SETTLE_NS);
}

TEST_F(wire, has_the_break_of_an_orderly_program_ended_after_a_failure)
{
	close_in_a_break(poll_once());
	EXPECT_RUN(1, MBPOLL "$PORT");
	sleep_ns(SETTLE_NS);
	EXPECT_TRUE(shared_client_is_served());
}

TEST_F(wire, on_a_uart_has_every_break_ended)
{
	use_hardware(FIFO_PORT);
	close_in_a_break(poll_once());
	EXPECT_EQ(0U, port_stats().breaking);
}

TEST_HARNESS_MAIN
