// SPDX-License-Identifier: GPL-2.0
/*
 * Who may do what, the limits, and that no argument does harm.
 */
#include <kselftest_harness.h>
#include <sched.h>
#include <sys/klog.h>
#include <sys/mman.h>
#include <sys/mount.h>
#include <sys/stat.h>

#include "rig.h"

#define NOBODY		65534
#define PAGE		4096
#define LOG_UNREAD	9

static bool all_zero(const void *start, const void *end)
{
	for (const uint8_t *b = start; b != end; b++)
		if (*b)
			return false;
	return true;
}

static int attach_as_nobody(int tty, int namespaces)
{
	MUST(!setuid(NOBODY) && !unshare(namespaces));
	return set_ldisc(tty, RTU_LDISC);
}

TEST(attaching_needs_the_capability)
{
	int far_end, tty = open_pty(&far_end, 19200);

	EXPECT_EQ(EPERM, outcome(SPAWN(attach_as_nobody(tty, 0))));
	EXPECT_EQ(EPERM, outcome(SPAWN(attach_as_nobody(tty, CLONE_NEWUSER | CLONE_NEWNET))));
	EXPECT_EQ(0, set_ldisc(tty, RTU_LDISC));
}

TEST(a_read_only_open_neither_sends_nor_sets)
{
	struct rtu_settings change = { .mask = RTU_SET_ECHO, .echo = 1 };
	struct rig rig = rig_open(19200, BYTE_PORT);
	int faces[] = { open("/dev/ttySIM0", O_RDONLY | O_NOCTTY), open_rtu(rig.tty, O_RDONLY) };

	close(rig.tty);
	close(rig.rtu);
	for (size_t i = 0; i < ARRAY_SIZE(faces); i++) {
		EXPECT_EQ(EBADF, write_frame(faces[i], REQUEST));
		EXPECT_EQ(EBADF, ERROR_OF(ioctl(faces[i], RTU_IOC_SET_SETTINGS, &change)));
		EXPECT_EQ(0, get_settings(faces[i]).echo);
	}
	EXPECT_EQ(EBADF, transact(faces[1], REQUEST, 100, NULL));
	EXPECT_EQ(0, events(faces[1], POLLOUT, 0));
	EXPECT_EQ(0, sim_stats(faces[0]).writes);
}

TEST(a_write_only_open_has_no_filter)
{
	int rtu = open_rtu(rig_open(19200, BYTE_PORT).tty, O_WRONLY);
	struct rtu_filter filter = {};

	EXPECT_EQ(EBADF, ERROR_OF(ioctl(rtu, RTU_IOC_GET_FILTER, &filter)));
	EXPECT_EQ(EBADF, ERROR_OF(ioctl(rtu, RTU_IOC_SET_FILTER, &filter)));
	EXPECT_EQ(POLLOUT, events(rtu, POLLIN | POLLOUT, 0));
}

/* The debug kernel fills its stack with a pattern, which would show here. */
TEST(what_is_unused_reads_as_zero)
{
	struct rig rig = rig_open(19200, BYTE_PORT);
	struct rtu_settings settings = get_settings(rig.rtu);
	struct rtu_counters count = counters(rig.rtu);
	struct rtu_info info = get_info(rig.rtu);
	struct rtu_transaction t;
	struct rtu_filter filter;
	struct rtu_record record;

	EXPECT_TRUE(all_zero(settings.rules, &settings + 1));
	EXPECT_TRUE(all_zero(count.reserved, &count + 1));
	EXPECT_TRUE(all_zero(info.reserved, &info + 1));
	EXPECT_TRUE(all_zero(info.tty + strlen(info.tty), &info.index));
	memset(&filter, 0xff, sizeof(filter));
	ASSERT_EQ(0, ioctl(rig.rtu, RTU_IOC_GET_FILTER, &filter));
	EXPECT_TRUE(all_zero(filter.reserved, filter.address));

	say(&rig, numbered(1, 250, 1));
	read_record(rig.rtu, 0);
	SPAWN(hear(&rig, 8).len && write_frame(rig.peer, REPLY));
	ASSERT_EQ(0, transact(rig.rtu, REQUEST, 1000, &t));
	memset(&record, 0xff, sizeof(record));
	ASSERT_EQ(sizeof(record), read(rig.rtu, &record, sizeof(record)));
	EXPECT_TRUE(all_zero(record.reserved, record.data));
	EXPECT_TRUE(all_zero(record.data + 9, &record + 1));
	EXPECT_EQ(0, memcmp(&record, &t.reply, sizeof(record)));
}

TEST(readers_have_a_limit)
{
	struct rig rig = rig_open(19200, BYTE_PORT);

	for (int i = 1; i < RTU_READERS_MAX; i++)
		ASSERT_LE(0, open_rtu(rig.tty, O_RDONLY));
	EXPECT_EQ(EUSERS, ERROR_OF(open_rtu(rig.tty, O_RDONLY)));
	EXPECT_LE(0, open_rtu(rig.tty, O_WRONLY));
	close(rig.rtu);
	EXPECT_LE(0, open_rtu(rig.tty, O_RDONLY));
}

TEST(ports_have_a_limit)
{
	int far_end, tty = -1, spare = open_pty(&far_end, 19200);

	for (int i = 0; i < RTU_PORTS_MAX; i++)
		tty = attached(open_pty(&far_end, 19200));
	EXPECT_EQ(ENOSPC, set_ldisc(spare, RTU_LDISC));
	ASSERT_EQ(0, set_ldisc(tty, N_TTY));
	EXPECT_EQ(0, set_ldisc(spare, RTU_LDISC));
}

TEST(a_node_without_a_port_does_not_open)
{
	struct rig rig = rig_open(19200, BYTE_PORT);
	struct stat status;

	ASSERT_EQ(0, fstat(rig.rtu, &status));
	ASSERT_EQ(0, mknod("/dev/spare", S_IFCHR | 0600, status.st_rdev + 1));
	EXPECT_EQ(ENODEV, ERROR_OF(open("/dev/spare", O_RDWR)));
	unlink("/dev/spare");
}

TEST(a_reader_is_charged_to_its_cgroup)
{
	const char *usage = "/sys/fs/cgroup/readers/memory.current";
	struct rig rig = rig_open(19200, BYTE_PORT);
	long before;

	ASSERT_EQ(0, mount("none", "/sys/fs/cgroup", "cgroup2", 0, NULL));
	ASSERT_EQ(0, file_put("/sys/fs/cgroup/cgroup.subtree_control", "+memory"));
	ASSERT_EQ(0, mkdir("/sys/fs/cgroup/readers", 0755));
	ASSERT_EQ(0, file_put("/sys/fs/cgroup/readers/cgroup.procs", "0"));
	before = file_field(usage, "");
	for (int i = 0; i < 60; i++)
		ASSERT_LE(0, open_rtu(rig.tty, O_RDONLY));
	/* Their queues, less the 256 KiB that the kernel charges ahead. */
	EXPECT_LE(60 * 16384 - 262144, file_field(usage, "") - before);
}

/* Of the first CPU, on a PC or on ARM. */
static long timer_interrupts(void)
{
	FILE *table = fopen("/proc/interrupts", "re");
	char line[256];

	MUST(table);
	do {
		MUST(fgets(line, sizeof(line), table));
	} while (!strstr(line, "LOC:") && !strstr(line, "arch_timer"));
	fclose(table);
	return strtol(strchr(line, ':') + 1, NULL, 10);
}

TEST(the_shortest_times_cause_no_timer_storm_and_noise_no_log)
{
	struct rig rig = rig_open(19200, BYTE_PORT);
	long interrupts, logged = klogctl(LOG_UNREAD, NULL, 0);
	uint64_t seed = env_number("SEED", 1);

	configure(rig.tty, "t15_us=50 t35_us=50 latency_us=0 echo=on max_age_ms=1");
	set_line(rig.tty, 4000000, "8N1");
	interrupts = timer_interrupts();
	for (int i = 0; i < 100; i++) {
		sim_inject(rig.tty, &(uint8_t) { below(&seed, 256) },
			   &(uint8_t) { below(&seed, 5) }, 1);
		sleep_ns(10 * MSEC);
	}
	sleep_ns(5 * SEC);
	/* A byte costs our sleep, the port's timer and a few ticks. */
	EXPECT_BETWEEN(100, 1000, timer_interrupts() - interrupts);
	EXPECT_EQ(100, counters(rig.tty).rejected_bytes);
	EXPECT_EQ(logged, klogctl(LOG_UNREAD, NULL, 0));
}

static int random_call(const struct rig *rig, uint8_t *page, uint64_t *seed)
{
	static const unsigned int known[] = {
		RTU_IOC_GET_INFO, RTU_IOC_GET_SETTINGS, RTU_IOC_SET_SETTINGS, RTU_IOC_SET_SETTINGS,
		RTU_IOC_GET_COUNTERS, RTU_IOC_GET_FILTER, RTU_IOC_SET_FILTER, RTU_IOC_TRANSACT,
		RTU_IOC_GET_USER, RTU_IOC_GET_DEVICES, FIONREAD, TIOCOUTQ,
	};
	uint8_t *pointers[] = { page, page, page, page + PAGE - below(seed, 700), NULL,
				(uint8_t *)-PAGE };
	uint8_t *arg = pointers[below(seed, ARRAY_SIZE(pointers))];
	int fd = below(seed, 2) ? rig->tty : rig->rtu;
	size_t size = below(seed, 700);

	/* Mostly zeros and small numbers, to get past the first checks. */
	memset(page, 0, PAGE);
	for (int i = below(seed, 12); i > 0; i--)
		page[below(seed, below(seed, 4) ? 44 : 256)] = below(seed, 1 << below(seed, 9));

	switch (below(seed, 8)) {
	case 0:
		return ERROR_OF(read(fd, arg, size));
	case 1:
		return ERROR_OF(write(fd, arg, size));
	case 2:
		return ERROR_OF(ioctl(fd, _IOC(below(seed, 4), RTU_IOC_TYPE, below(seed, 10), size),
				      arg));
	case 3:
		sim_inject(rig->tty, page, NULL, size % 64);
		sim_inject(rig->tty, REPLY.b, NULL, REPLY.len);
		return 0;
	default:
		return ERROR_OF(ioctl(fd, known[below(seed, ARRAY_SIZE(known))], arg));
	}
}

FIXTURE(random) {
	struct rig rig;
};

FIXTURE_SETUP(random)
{
	self->rig = rig_open(921600, (struct sim_config) {});
}

FIXTURE_TEARDOWN(random)
{
}

LONG_TEST(random, calls_sizes_and_pointers_get_a_known_error)
{
	static const int known[] = {
		0, EINVAL, EFAULT, ENOTTY, EMSGSIZE, EAGAIN, ETIMEDOUT, ENOENT, EROFS,
	};
	uint8_t *page = shared_memory(2 * PAGE);
	uint64_t seed = env_number("SEED", 1);
	struct rig *rig = &self->rig;
	int seen[256] = {}, total = 0;

	ASSERT_EQ(0, mprotect(page + PAGE, PAGE, PROT_NONE));
	set_blocking(rig->tty, false);
	set_blocking(rig->rtu, false);
	for (int i = 0; i < 5000; i++)
		seen[random_call(rig, page, &seed)]++;
	for (size_t i = 0; i < ARRAY_SIZE(known); i++)
		total += seen[known[i]];
	EXPECT_EQ(5000, total);
	EXPECT_LT(1000, seen[0]);
	EXPECT_LT(100, seen[EFAULT]);
	EXPECT_LT(100, seen[EINVAL]);
}

TEST_HARNESS_MAIN
