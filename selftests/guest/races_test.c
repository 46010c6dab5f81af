// SPDX-License-Identifier: GPL-2.0
/*
 * One thread attaches a port and ends it in every way, CYCLES times, while the
 * others do all that can be done to it. The kernel's checkers are the judges;
 * this adds that nothing hangs, fails strangely or reads a false frame.
 */
#include <kselftest_harness.h>
#include <linux/serial.h>
#include <pthread.h>
#include <rtu.h>
#include <semaphore.h>
#include <stdatomic.h>

#include "named_node.h"

#define SYSFS		"/sys/class/rtu/rtu0"
#define BAUD		921600
#define RELOAD_EVERY	100

enum role {
	READER, TAP, WRITER, CALLER, SECOND_CALLER, SHARER, SECOND_SHARER, NAMED_SHARER, LODGER,
	BINDER, MEDDLER, ROLES
};

enum driver { SIMULATOR, UART, PTY, DRIVERS };

static atomic_int target, pty_number;
static atomic_uint successes[ROLES], surprises;
static atomic_bool finished;
static sem_t turns[ROLES];

/* The latest open of the shared node, for the meddler, or else /dev/null. */
static int lent, nothing;

static bool is_sharer(enum role role)
{
	return role >= SHARER && role <= LODGER;
}

static void check(enum role role, long result)
{
	static const int usual[] = { EINTR, EAGAIN, EIO, ENODEV, ENOTTY, ETIMEDOUT, EBUSY };

	successes[role] += result >= 0;
	for (size_t i = 0; result < 0 && i < ARRAY_SIZE(usual); i++)
		result = errno == usual[i] ? 0 : result;
	/* Closing the lent copy of a descriptor ends a write() that waits for the bus. */
	if (result < 0 && errno == EBADF && is_sharer(role))
		return;
	/* So does a new profile. */
	if (result < 0 && errno == ECANCELED && (role == NAMED_SHARER || role == LODGER))
		return;
	if (result < 0 && errno == ENOENT && role == BINDER)
		return;
	if (result < 0 && surprises++ < 10)
		printf("# role %d: %m\n", role);
}

static int open_target(int flags)
{
	char path[32];

	if (target == PTY)
		sprintf(path, "/dev/pts/%d", pty_number);
	else
		sprintf(path, "/dev/%s", target == UART ? "ttyS1" : "ttySIM0");
	return open(path, O_RDWR | O_NOCTTY | flags);
}

static long read_tap(int rtu)
{
	struct rtu_record record;
	long result = read(rtu, &record, sizeof(record));

	surprises += result > 0 && rtu_crc(record.data, record.len);
	return result;
}

static long call(int rtu, uint64_t *seed)
{
	struct rtu_transaction t;
	struct frame due = REPLY, got;

	if (!below(seed, 4))
		return write(rtu, REQUEST.b, 6);
	errno = transact(rtu, REQUEST, 1 + below(seed, 20), &t);
	got = frame_of(t.reply);
	surprises += !errno && !same(&due, &got);
	return errno ? -1 : 0;
}

/* Sends a request in pieces or whole, and then reads, flushes or just goes on. */
static long share(int node, uint64_t *seed)
{
	size_t cut = below(seed, 2) ? 0 : below(seed, REQUEST.len);
	uint8_t bytes[RTU_LONG_FRAME_MAX];
	long result;

	if (cut && write(node, REQUEST.b, cut) < 0)
		return -1;
	if (below(seed, 8) && write(node, REQUEST.b + cut, REQUEST.len - cut) < 0)
		return -1;
	switch (below(seed, 4)) {
	case 0:
		return 0;
	case 1:
		return tcflush(node, TCIOFLUSH);
	case 2:
		if (!events(node, POLLIN, 3))
			return 0;
	}
	result = read(node, bytes, sizeof(bytes));
	surprises += result > 0 && rtu_crc(bytes, result);
	return result;
}

static long list_users(int fd)
{
	struct rtu_user user = {};

	while (!ioctl(fd, RTU_IOC_GET_USER, &user))
		user = (struct rtu_user) { .id = user.id + 1 };
	return errno == ENOENT ? 0 : -1;
}

static long meddle(int fd, uint64_t *seed)
{
	struct rtu_settings change = {
		.mask = RTU_SET_MODE | RTU_SET_ROLE | RTU_SET_ECHO | RTU_SET_MAX_AGE |
			RTU_SET_UNTUNED,
		.mode = !below(seed, 4),
		.role = below(seed, 3),
		.echo = !below(seed, 4),
		.max_age_ms = below(seed, 3),
		.untuned = below(seed, 2),
	};
	struct termios termios;

	switch (below(seed, 8)) {
	case 0:
		if (tcgetattr(fd, &termios))
			return -1;
		cfsetspeed(&termios, below(seed, 2) ? B115200 : B921600);
		return ioctl(fd, TCSETS, &termios);
	case 1:
		return tcflush(fd, below(seed, 2) ? TCIFLUSH : TCIOFLUSH);
	case 2:
		return ioctl(fd, FIONREAD, &(int) { 0 });
	case 3:
		return ioctl(fd, RTU_IOC_GET_COUNTERS, &(struct rtu_counters) {});
	case 4:
		file_text(SYSFS "/%s", below(seed, 2) ? "tty_dev" : "counters/expired");
		return 0;
	case 5:
		return list_users(fd);
	default:
		/* The tty may have been hung up since it was opened. */
		return ioctl(fd, RTU_IOC_SET_SETTINGS, &change) && errno != EBADF ? -1 : 0;
	}
}

/* Binds the named node with any profile, or now and then removes it. */
static long bind_node(int rtu, uint64_t *seed)
{
	struct rtu_profile profile = {
		.mask = RTU_NODE_ACCESS | RTU_NODE_PRIORITY | RTU_NODE_SERVE | RTU_NODE_WRITE,
		.access = !below(seed, 4),
		.priority = below(seed, 3),
		.write = below(seed, 3),
		.serve = { below(seed, 6) ? 0 : 1 << REQUEST.b[0] },
	};

	errno = below(seed, 40) ? named_try_add(rtu, "race", profile) : named_remove("race");
	usleep(below(seed, 2000));
	return errno ? -1 : 0;
}

/* Stays while ports come and go, at a speed of its own. */
static long lodge(int node, uint64_t *seed)
{
	struct termios termios;

	if (tcgetattr(node, &termios))
		return -1;
	cfsetspeed(&termios, below(seed, 2) ? B57600 : B115200);
	termios.c_cc[VMIN] = 0;
	termios.c_cc[VTIME] = 1;
	if (ioctl(node, TCSETS, &termios))
		return -1;
	if (!below(seed, 4) && write(node, BROADCAST.b, BROADCAST.len) < 0)
		return -1;
	return below(seed, 8) ? share(node, seed) : tcdrain(node);
}

static long act(enum role role, int fd, uint64_t *seed)
{
	uint8_t bytes[RTU_FRAME_MAX];
	long result;

	switch (role) {
	case READER:
		if (below(seed, 2))
			events(fd, POLLIN, 1);
		result = read(fd, bytes, 1 + below(seed, sizeof(bytes)));
		errno = result ? errno : EIO;
		return result ?: -1;
	case TAP:
		return read_tap(fd);
	case WRITER:
		return write(fd, REQUEST.b, REQUEST.len);
	case SHARER:
	case SECOND_SHARER:
	case NAMED_SHARER:
		return share(fd, seed);
	case LODGER:
		return lodge(fd, seed);
	case BINDER:
		return bind_node(fd, seed);
	case MEDDLER:
		return meddle(fd, seed);
	default:
		return call(fd, seed);
	}
}

static int open_face(enum role role, uint64_t *seed)
{
	int flags = below(seed, 4) ? 0 : O_NONBLOCK, node;

	if (role == READER || role == WRITER || (role == MEDDLER && below(seed, 2)))
		return open_target(flags);
	if (role == MEDDLER && below(seed, 2))
		return dup(lent);
	if (!is_sharer(role))
		return open("/dev/rtu0", O_RDWR | flags);

	node = open(role < NAMED_SHARER ? "/dev/ttyRTU0" : "/dev/ttyRTU-race",
		    O_RDWR | O_NOCTTY | flags);
	if (node >= 0)
		dup2(node, lent);
	return node;
}

static void *work(void *arg)
{
	enum role role = (uintptr_t)arg;
	uint64_t seed = env_number("SEED", 1) * ROLES + role;

	while (!finished) {
		int fd;

		/* Some go on unasked, and so run into the attach. */
		if (below(&seed, 4))
			sem_wait(&turns[role]);
		fd = open_face(role, &seed);
		for (int i = below(&seed, role == LODGER ? 64 : 16); fd >= 0 && i >= 0; i--) {
			long result = act(role, fd, &seed);

			check(role, result);
			if (result < 0 && errno != EINTR && errno != ETIMEDOUT)
				break;
		}
		if (is_sharer(role))
			dup2(nothing, lent);
		close(fd);
	}
	return NULL;
}

static void flood(int far_end, uint64_t *seed)
{
	struct frame frame = below(seed, 3) ? REPLY : numbered(2, 6 + below(seed, 250), 1);
	static uint8_t drained[4096];

	if (!below(seed, 5))
		frame.b[below(seed, frame.len)] ^= 1 << below(seed, 8);
	MUST(read(far_end, drained, sizeof(drained)) >= 0 || errno == EAGAIN);
	MUST(write(far_end, frame.b, frame.len) >= 0 || errno == EAGAIN);
}

static int open_ends(enum driver driver, int *far_end)
{
	struct sim_config tunable = { .bus = 1, .trigger = 8, .idle_bits = 44,
				      .low_latency_us = 50 };
	int tty, number;

	if (driver == PTY) {
		tty = open_pty(far_end, BAUD);
		MUST(!ioctl(*far_end, TIOCGPTN, &number));
		pty_number = number;
	} else if (driver == UART) {
		*far_end = open_tty("/dev/ttyS2", 115200);
		tty = open_tty("/dev/ttyS1", 115200);
	} else {
		*far_end = sim_open(1, BAUD, FIFO_PORT);
		tty = sim_open(0, BAUD, tunable);
	}
	set_blocking(*far_end, false);
	target = driver;
	return tty;
}

static void run_cycle(const pthread_t *threads, uint64_t *seed)
{
	int far_end, tty = attached(open_ends(below(seed, DRIVERS), &far_end));

	configure(tty, "t35_us=100 t15_us=100 latency_us=500 guard_ms=2 hold_ms=2");
	for (int role = 0; role < ROLES; role++) {
		sem_trywait(&turns[role]);
		sem_post(&turns[role]);
	}
	for (int i = below(seed, 12); i > 0; i--) {
		flood(far_end, seed);
		if (!below(seed, 3))
			pthread_kill(threads[below(seed, ROLES)], SIGUSR1);
		usleep(below(seed, 3000));
	}

	/* Otherwise the last close ends it, whichever thread makes that. */
	if (below(seed, 3))
		MUST(below(seed, 2) ? !ioctl(tty, TIOCVHANGUP) : !set_ldisc(tty, N_TTY));
	close(tty);
	close(far_end);
	while (!access(SYSFS, F_OK)) {
		pthread_kill(threads[READER], SIGUSR1);
		usleep(5000);
	}
}

/* Unloads at the first moment that the kernel allows it. */
static int reload(void)
{
	int error;

	while ((error = unload_module()) == EAGAIN) {
		/* A read of a node without a port would wait for good. */
		named_remove("race");
		usleep(500);
	}
	return error ?: load_module("");
}

/* QEMU's wire stops once one end is closed, and the other would wait half a minute for it. */
static void close_without_draining(const char *path)
{
	int tty = open_tty(path, 115200);
	struct serial_struct serial;

	MUST(!ioctl(tty, TIOCGSERIAL, &serial));
	serial.closing_wait = ASYNC_CLOSING_WAIT_NONE;
	MUST(!ioctl(tty, TIOCSSERIAL, &serial));
	close(tty);
}

FIXTURE(races) {
	pthread_t threads[ROLES];
};

FIXTURE_SETUP(races)
{
	/* This holds the interrupt it shares with ttyS1. x86 logs one that is freed in flight. */
	open_tty("/dev/ttyS3", 115200);
	close_without_draining("/dev/ttyS1");
	close_without_draining("/dev/ttyS2");
	catch_signal(SIGUSR1, 0);
	nothing = open("/dev/null", O_RDONLY);
	lent = dup(nothing);
	ASSERT_LE(0, lent);
	for (uintptr_t role = 0; role < ROLES; role++) {
		ASSERT_EQ(0, sem_init(&turns[role], 0, 0));
		ASSERT_EQ(0, pthread_create(&self->threads[role], NULL, work, (void *)role));
	}
}

FIXTURE_TEARDOWN(races)
{
	finished = true;
	for (int role = 0; role < ROLES; role++) {
		while (pthread_tryjoin_np(self->threads[role], NULL)) {
			pthread_kill(self->threads[role], SIGUSR1);
			usleep(10000);
		}
	}
	named_remove_all();
}

LONG_TEST(races, everything_against_everything)
{
	uint64_t seed = env_number("SEED", 1), cycles = env_number("CYCLES", 100);
	uint64_t start_ns = now_ns();

	for (uint64_t cycle = 1; cycle <= cycles; cycle++) {
		run_cycle(self->threads, &seed);
		if (cycle % RELOAD_EVERY == 0)
			ASSERT_EQ(0, reload());
		if (cycle % (cycles / 10 + 1) == 0)
			TH_LOG("%lu cycles in %llu s", cycle, (now_ns() - start_ns) / SEC);
	}
	TH_LOG("%lu cycles: %u reads, %u records, %u writes, %u calls, %u shared, %u changes",
	       cycles, successes[READER], successes[TAP], successes[WRITER],
	       successes[CALLER] + successes[SECOND_CALLER],
	       successes[SHARER] + successes[SECOND_SHARER], successes[MEDDLER]);
	TH_LOG("named nodes: %u bindings and removals, %u uses", successes[BINDER],
	       successes[NAMED_SHARER] + successes[LODGER]);
	EXPECT_EQ(0, surprises);
	for (int role = 0; role < ROLES; role++)
		EXPECT_LT(0, successes[role]);
}

TEST_HARNESS_MAIN
