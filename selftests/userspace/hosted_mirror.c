// SPDX-License-Identifier: GPL-2.0
/*
 * Debian's mbpoll and pymodbus read a libmodbus meter's floats through the mirror,
 * while the meter's own master polls it on the wire.
 */
#include <modbus/modbus.h>

#include "guest.h"

/* The host's Python sees our /dev, but not what is mounted below it. */
#define LINK		"/dev/ttyMIRROR"
#define SCRIPT		TOP "/selftests/userspace/pymodbus_floats.py "
#define PYMODBUS	"mount --bind /dev/pts /host/dev/pts && chroot /host /usr/bin/python3 " \
			SCRIPT LINK "; status=$?; umount /host/dev/pts; exit $status"
#define MBPOLL		"mbpoll -m rtu -b 9600 -P none -a 1 -0 -1 -q -o 10 -t 4:float -B "
#define FIRST_FLOAT	10
#define BLOCK		4
#define PAUSE_US	100000

/* 230.5, 49.75, -1.5 and 1234.25, in two blocks. */
static const uint16_t floats[2 * BLOCK] = { 0x4366, 0x8000, 0x4247, 0, 0xbfc0, 0, 0x449a, 0x4800 };

static struct {
	unsigned int right, failed;
} *polls;

static int poll_as_own_master(void)
{
	modbus_t *modbus = modbus_new_rtu(getenv("FAR"), 115200, 'N', 8, 1);

	MUST(modbus && !modbus_set_slave(modbus, 1) && !modbus_connect(modbus));
	MUST(!modbus_set_response_timeout(modbus, PATIENT_MS / 1000, 0));
	MUST(modbus_write_registers(modbus, FIRST_FLOAT, ARRAY_SIZE(floats), floats) > 0);
	for (unsigned int at = 0;; at = BLOCK - at) {
		uint16_t values[BLOCK];

		usleep(PAUSE_US);
		if (modbus_read_registers(modbus, FIRST_FLOAT + at, BLOCK, values) == BLOCK &&
		    !memcmp(values, floats + at, sizeof(values)))
			polls->right++;
		else
			polls->failed++;
	}
	return 1;
}

static void await_polls(unsigned int count)
{
	for (count += polls->right; polls->right < count && !polls->failed;)
		usleep(PAUSE_US);
}

TEST_F_TIMEOUT(meters, are_read_through_the_mirror_while_their_master_loses_nothing, 600)
{
	static struct command mirror;
	pid_t master;

	polls = shared_memory(sizeof(*polls));
	start(&mirror, "exec rtuctl mirror $PORT " LINK);
	ASSERT_TRUE(await(&mirror, "the mirror is at"));
	master = SPAWN(poll_as_own_master());
	await_polls(4);

	EXPECT_RUN(0, MBPOLL "-r 10 -c 4 " LINK);
	EXPECT_HAS(last.out, "[10]: \t230.5\n[12]: \t49.75\n[14]: \t-1.5\n[16]: \t1234.25\n");
	EXPECT_RUN(0, MBPOLL "-r 12 " LINK);
	EXPECT_HAS(last.out, "[12]: \t49.75\n");
	EXPECT_RUN(1, MBPOLL "-r 12 " LINK " 5");
	EXPECT_HAS(last.err, "Illegal function");
	EXPECT_RUN(0, PYMODBUS);
	EXPECT_EQ(3, occurrences(last.out, "230.5 49.75 -1.5 1234.25 unseen 2 write 1\n"));

	await_polls(2);
	stop(master);
	TH_LOG("the meter's master had %u right answers", polls->right);
	EXPECT_EQ(0U, polls->failed);
	EXPECT_EQ(0U, wire_log->bytes);
	EXPECT_EQ(1U, wire_log->writes);
	EXPECT_EQ(0, finish_by(&mirror, SIGTERM));
}

TEST_HARNESS_MAIN
