// SPDX-License-Identifier: GPL-2.0
/*
 * The recipes of the manual, as they are printed. Each test begins as a reader does:
 * with an adapter, a device at address 1, and the recipe for a service.
 */
#include "command.h"	/* first, as the harness defines only the macros that are missing */

#include <kselftest_harness.h>

#include "bootloader.h"
#include "sick_bus.h"

#define ADAPTER		"/dev/serial/by-id/usb-FTDI_FT232R_USB_UART_A10K3XYZ-if00-port0"
#define NODE		"/dev/ttyRTU-meters"
#define COLLECTOR	"/var/lib/prometheus/node-exporter"
#define METRICS		COLLECTOR "/meters.prom"
#define SCRIPT		"\"/host$HOST_TOP/selftests/recipes/follow\""

/* The host's programs see it too. */
#define HOME		"/host/run/reader"

#define DEVICE_DELAY_MS	5
#define TIMEOUT_MS	500

#define METER_ADDRESS	2
#define POWER_REGISTER	12
#define FIRMWARE_SIZE	(64 * XMODEM_BLOCK)

FIXTURE(recipe) {
	struct sick_bus *bus;
	struct sick_device *device;
	pid_t groups[4];
	unsigned int group_count;
};

static int become_shell(const char *name)
{
	MUST(!setpgid(0, 0));
	MUST(!unlink("printed") || errno == ENOENT);
	MUST(freopen("printed", "w", stdout) && dup2(STDOUT_FILENO, STDERR_FILENO) >= 0);
	closefrom(STDERR_FILENO + 1);
	return execl("/bin/sh", "sh", "-c", "exec sh " SCRIPT " $0", name, NULL);
}

/*
 * Returns the block's exit status, and puts its output into last.out. What it leaves
 * running ends with the test.
 */
static int follow(FIXTURE_DATA(recipe) * self, const char *name)
{
	pid_t pid = SPAWN(become_shell(name));
	int status;

	MUST(self->group_count < ARRAY_SIZE(self->groups));
	self->groups[self->group_count++] = pid;
	status = outcome(pid);
	MUST(!run(&last, "cat printed"));
	return status;
}

#define EXPECT_BLOCK(status, name)	EXPECT_TRUE(exited(&last, follow(self, name), status))

/* Whether a shell's condition comes true within a minute. */
static bool soon(const char *condition)
{
	return !run(&last, "for _ in $(seq 300); do %s && exit; sleep 0.2; done; exit 1",
		    condition);
}

static modbus_t *open_inverter(const struct sick_bus *bus)
{
	char path[32];
	modbus_t *inverter;
	int port = sick_bus_add_port(bus);

	MUST(!ttyname_r(port, path, sizeof(path)));
	inverter = client_open(path, 1, TIMEOUT_MS);
	close(port);
	return inverter;
}

FIXTURE_SETUP(recipe)
{
	self->bus = sick_bus_open(FIFO_PORT);
	MUST(!set_ldisc(self->bus->tty, N_TTY));
	self->device = sick_bus_add_device(self->bus, DEVICE_DELAY_MS);
	MUST(!run(&last, "mkdir -p /dev/serial/by-id /run " COLLECTOR " " HOME));
	MUST(!symlink(SICK_TTY, ADAPTER) && !chdir(HOME));
	EXPECT_BLOCK(0, "service");
}

FIXTURE_TEARDOWN(recipe)
{
	for (unsigned int i = 0; i < self->group_count; i++)
		kill(-self->groups[i], SIGTERM);
	EXPECT_TRUE(soon("! pidof rtuctl mbpoll meter"));
	sick_bus_close(self->bus);
	EXPECT_RUN(0, "for node in /dev/ttyRTU-*; do rtuctl node remove ${node#*-} || exit; done");
	EXPECT_RUN(0, "cd / && rm -rf /dev/serial /etc/rtu /run/rtu " COLLECTOR " " HOME);
}

LONG_TEST(recipe, for_a_logger_lets_only_the_control_loop_write)
{
	EXPECT_BLOCK(0, "logger-nodes");
	EXPECT_BLOCK(0, "logger-programs");
	for (int setpoint = 500; setpoint <= 700; setpoint += 100)
		EXPECT_EQ(1, self->device->written[setpoint]);

	EXPECT_BLOCK(1, "logger-refused");
	EXPECT_HAS(last.out, "Illegal function");
	EXPECT_EQ(0, self->device->written[0]);
	EXPECT_RUN(0, "rtuctl node list | awk 'NR == 1 || $1 == \"logger\" { print $5 }'");
	EXPECT_STREQ("REFUSED\n1\n", last.out);

	EXPECT_RUN(0, "head -n 200 values.log");
	EXPECT_LE(10, occurrences(last.out, "[0]: \t100\n"));
	EXPECT_LE(10, occurrences(last.out, "[9]: \t109\n"));
}

static bool meter_gives(modbus_t *inverter, float watts)
{
	uint16_t words[2];
	uint32_t bits;

	memcpy(&bits, &watts, sizeof(bits));
	MUST(!modbus_set_slave(inverter, METER_ADDRESS));
	return modbus_read_input_registers(inverter, POWER_REGISTER, 2, words) == 2 &&
	       words[0] == bits >> 16 && words[1] == (uint16_t)bits;
}

LONG_TEST(recipe, for_a_meter_answers_the_inverter_beside_a_real_device_and_an_absent_one)
{
	modbus_t *inverter = open_inverter(self->bus);
	uint16_t word;

	EXPECT_BLOCK(0, "meter-node");
	EXPECT_BLOCK(0, "meter-program");
	sleep_ns(SEC);
	for (int round = 0; round < 5; round++) {
		EXPECT_TRUE(meter_gives(inverter, -1523.5));
		MUST(!modbus_set_slave(inverter, 1));
		EXPECT_EQ(ANSWER_RIGHT, client_ask(inverter, round, 2));
		MUST(!modbus_set_slave(inverter, FIRST_ABSENT));
		EXPECT_EQ(ANSWER_NONE, client_ask(inverter, round, 2));
	}

	EXPECT_RUN(0, "echo 230.1 >watts");
	EXPECT_TRUE(meter_gives(inverter, 230.1));
	MUST(!unlink("watts"));
	EXPECT_EQ(ETIMEDOUT, ERROR_OF(modbus_read_input_registers(inverter, 0, 1, &word)));
}

LONG_TEST(recipe, for_a_mirror_reads_what_the_inverter_has_read_and_sends_nothing)
{
	modbus_t *inverter = open_inverter(self->bus);
	uint64_t sent = sim_stats(self->bus->tty).sent;

	EXPECT_BLOCK(0, "mirror-port");
	EXPECT_TRUE(soon("grep -q 'the mirror is at' printed"));
	EXPECT_BLOCK(1, "mirror-program");
	EXPECT_HAS(last.out, "Illegal data address");

	EXPECT_EQ(ANSWER_RIGHT, client_ask(inverter, POWER_REGISTER, 2));
	sleep_ns(SEC);
	EXPECT_BLOCK(0, "mirror-program");
	EXPECT_HAS(last.out, "[12]: \t112\n[13]: \t113\n");
	EXPECT_RUN(1, "mbpoll -1 " NODE);
	EXPECT_EQ(sent, sim_stats(self->bus->tty).sent);
}

LONG_TEST(recipe, for_monitoring_shows_an_absent_device_and_who_has_written)
{
	EXPECT_BLOCK(0, "monitoring-writes");
	sleep_ns(SEC);
	EXPECT_RUN(0, "mbpoll -1 -0 -r 7 " NODE);
	EXPECT_RUN(0, "mbpoll -0 -r 20 " NODE " 500");
	EXPECT_TRUE(soon("test -s writes.log"));
	EXPECT_HAS(file_text("writes.log"), "start=20 values=500 outcome=\"confirmed\"");
	EXPECT_HAS(file_text("writes.log"), "program=\"mbpoll\" through=\"ttyRTU-meters\"");

	EXPECT_RUN(1, "mbpoll -1 -o 2 -a %d " NODE, FIRST_ABSENT);
	EXPECT_BLOCK(0, "monitoring-metrics");
	EXPECT_RUN(0, "grep '^rtu_device_state.*state=\"absent\"} 1$' " METRICS);
	EXPECT_EQ(1, occurrences(last.out, "\n"));
	EXPECT_HAS(last.out, "address=\"100\"");
	EXPECT_RUN(0, "grep '^rtu_node_requests_total.*node=\"meters\"} 3$' " METRICS);
	EXPECT_RUN(0, "grep '^rtu_port_rx_bytes_total{port=\"meters\"} ' " METRICS);

	EXPECT_RUN(0, "rtuctl detach " ADAPTER);
	EXPECT_BLOCK(0, "monitoring-metrics");
	EXPECT_STREQ("", file_text(METRICS));
}

/* The device is deaf to Modbus from the command until it has its firmware. */
static int flash_on_command(struct sick_bus *bus, const uint8_t *firmware)
{
	struct sick_device *device = &bus->devices[0];
	uint8_t image[FIRMWARE_SIZE];
	int port = sick_bus_add_port(bus);
	size_t size;

	while (!device->written[1])
		sleep_ns(MSEC);
	sleep_ns(4 * DEVICE_DELAY_MS * MSEC);
	device->silent = true;
	size = bootloader_receive(port, image, sizeof(image));
	device->silent = false;
	return size != FIRMWARE_SIZE || memcmp(image, firmware, size);
}

LONG_TEST(recipe, for_firmware_flashes_it_while_a_program_keeps_its_node)
{
	struct poller *poller = sick_bus_add_poller(self->bus, (struct poller) { .path = NODE });
	FILE *file = fopen("firmware.bin", "w");
	uint8_t firmware[FIRMWARE_SIZE];
	struct polls after;
	uint64_t seed = 1;
	pid_t bootloader;

	for (size_t i = 0; i < sizeof(firmware); i++)
		firmware[i] = below(&seed, 256);
	MUST(file && fwrite(firmware, sizeof(firmware), 1, file) == 1 && !fclose(file));
	bootloader = SPAWN(flash_on_command(self->bus, firmware));

	EXPECT_LT(0U, poller_watch(poller, SEC).right);
	EXPECT_BLOCK(0, "firmware");
	sleep_ns(2 * SEC);
	kill(bootloader, SIGKILL);
	EXPECT_EQ(0, outcome(bootloader))
		TH_LOG("%s", last.out);
	EXPECT_LT(0U, poller->polls.failed);
	EXPECT_EQ(0U, poller->polls.wrong);

	after = poller_watch(poller, SEC);
	EXPECT_LT(0U, after.right);
	EXPECT_EQ(after.right, polls_made(after));
}

TEST_HARNESS_MAIN
