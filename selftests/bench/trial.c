// SPDX-License-Identifier: GPL-2.0
/*
 * Runs a client on a simulated port, and plays every other device on its bus.
 *
 * The far end must put no load on the receive workers, whose time is the
 * client's. So its port sits on all that it hears until the trial is over, and
 * it learns of the client's frames from the simulator's statistics.
 */
#include <linux/tty.h>
#include <rtu.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

#include "clock.h"
#include "trial.h"

#define NEAR_PORT	"/dev/ttySIM0"
#define FAR_PORT	"/dev/ttySIM1"
#define PYMODBUS_CLIENT	"/bin/client_pymodbus.py"

#define ROUNDS		100
#define FEW_ROUNDS	10
#define PAUSE_NS	(10 * MSEC)
#define PATIENCE_NS	(5 * SEC)

/* It hands nothing over until it is told to. */
#define DEAF_PORT	((struct sim_config) { .trigger = ~0U, .idle_bits = ~0U })

struct bench {
	const struct trial *trial;
	int near, far;
	pid_t client;
	int orders, outcomes;
	__u64 busy_until_ns;
	unsigned int sent, right;
	struct result result;
};

static struct frame request_for(__u8 address, unsigned int count)
{
	struct frame frame = { 6, { address, RTU_HOLDING_REGISTERS, 0, 0, 0, count } };

	seal(&frame);
	return frame;
}

/* Its registers are zero, unless they are @varied. */
static struct frame reply_from(__u8 address, unsigned int count, bool varied)
{
	struct frame frame = { 3 + 2 * count, { address, RTU_HOLDING_REGISTERS, 2 * count } };

	for (size_t i = 3; varied && i < frame.len; i++)
		frame.b[i] = random();
	seal(&frame);
	return frame;
}

static struct frame clients_frame(const struct trial *trial)
{
	if (trial->order == ORDER_SERVE)
		return reply_from(ADDRESS, SERVED_REGISTERS, false);
	return request_for(ADDRESS, trial->order);
}

static int open_port(const char *path, unsigned int baud, struct sim_config config)
{
	int fd = open(path, O_RDWR | O_NOCTTY | O_CLOEXEC);
	struct termios termios;

	MUST(fd >= 0 && !tcgetattr(fd, &termios));
	cfmakeraw(&termios);
	termios.c_cflag |= PARENB;
	MUST(!cfsetspeed(&termios, baud) && !tcsetattr(fd, TCSANOW, &termios));
	config.bus = 1;
	MUST(!ioctl(fd, SIM_CONFIGURE, &config));
	return fd;
}

static void open_ports(struct bench *b)
{
	struct rtu_settings settings = { .mask = RTU_SET_ADDRESS };
	const struct trial *trial = b->trial;

	b->near = open_port(NEAR_PORT, trial->baud, trial->port);
	b->far = open_port(FAR_PORT, trial->baud, DEAF_PORT);
	if (!trial->n_rtu)
		return;

	MUST(!ioctl(b->near, TIOCSETD, &(int){ RTU_LDISC }));
	rtu_address_add(settings.address, ADDRESS);
	if (trial->order == ORDER_SERVE)
		MUST(!ioctl(b->near, RTU_IOC_SET_SETTINGS, &settings));
}

static void start_client(struct bench *b)
{
	const struct trial *trial = b->trial;
	int orders[2], outcomes[2];
	char baud[16];

	MUST(!pipe2(orders, O_CLOEXEC) && !pipe2(outcomes, O_CLOEXEC));
	snprintf(baud, sizeof(baud), "%u", trial->baud);
	b->client = fork();
	MUST(b->client >= 0);
	if (!b->client) {
		MUST(dup2(orders[0], STDIN_FILENO) >= 0 && dup2(outcomes[1], STDOUT_FILENO) >= 0);
		if (!strcmp(trial->client, "pymodbus"))
			execlp("python3", "python3", PYMODBUS_CLIENT, NEAR_PORT, baud, NULL);
		else
			execlp("client", "client", trial->client, NEAR_PORT, baud,
			       trial->order == ORDER_SERVE ? "slave" : "master", NULL);
		err(1, "cannot start %s", trial->client);
	}
	close(orders[0]);
	close(outcomes[1]);
	b->orders = orders[1];
	b->outcomes = outcomes[0];
}

static void stop_client(struct bench *b)
{
	int status;

	close(b->orders);
	close(b->outcomes);
	MUST(waitpid(b->client, &status, 0) == b->client && !status);
}

static struct sim_stats stats_of(int fd)
{
	struct sim_stats stats;

	MUST(!ioctl(fd, SIM_STATS, &stats));
	return stats;
}

static void far_send(struct bench *b, struct frame frame)
{
	unsigned int baud = b->trial->baud;

	sleep_until(b->busy_until_ns + t35_ns(baud));
	MUST(write(b->far, frame.b, frame.len) == (ssize_t)frame.len);
	b->busy_until_ns = stats_of(b->far).start_ns + frame.len * char_ns(baud);
}

/* Returns while the frame that the client began after @since_ns is on the wire. */
static void far_hear(struct bench *b, __u64 since_ns)
{
	__u64 length_ns = clients_frame(b->trial).len * char_ns(b->trial->baud);
	struct sim_stats stats;

	do {
		if (now_ns() > since_ns + PATIENCE_NS)
			errx(1, "%s has sent nothing", b->trial->client);
		sleep_for(length_ns);
		stats = stats_of(b->near);
	} while (stats.start_ns < since_ns);

	b->sent++;
	b->busy_until_ns = stats.start_ns + length_ns;
	if (stats.silence_ns < b->result.silence_ns)
		b->result.silence_ns = stats.silence_ns;
}

static __u64 give_order(struct bench *b, __u8 order)
{
	__u64 given_ns = now_ns();

	MUST(write(b->orders, &order, 1) == 1);
	return given_ns;
}

static struct outcome await_outcome(struct bench *b)
{
	struct outcome outcome;

	if (read(b->outcomes, &outcome, sizeof(outcome)) != sizeof(outcome))
		errx(1, "%s has died", b->trial->client);
	return outcome;
}

static __u16 register_in(const struct frame *reply, unsigned int index)
{
	return reply->b[3 + 2 * index] << 8 | reply->b[4 + 2 * index];
}

static void play_device(struct bench *b)
{
	unsigned int count = b->trial->order;
	struct frame reply = reply_from(ADDRESS, count, true);
	struct outcome outcome;
	__u64 latency_ns;

	far_hear(b, give_order(b, count));
	far_send(b, reply);
	outcome = await_outcome(b);
	if (!outcome.ok || outcome.first != register_in(&reply, 0) ||
	    outcome.last != register_in(&reply, count - 1))
		return;

	b->right++;
	latency_ns = outcome.done_ns - stats_of(b->near).pushed_ns;
	if (latency_ns > b->result.latency_ns)
		b->result.latency_ns = latency_ns;
}

/* Polls each slave in turn, the client last, and answers for the others. */
static void play_bus(struct bench *b)
{
	__u64 given_ns = give_order(b, ORDER_SERVE);

	for (__u8 address = ADDRESS + 1; address < ADDRESS + SLAVES; address++) {
		far_send(b, request_for(address, SERVED_REGISTERS));
		far_send(b, reply_from(address, SERVED_REGISTERS, true));
		/* The master has a FIFO too, and must see the reply before it goes on. */
		b->busy_until_ns += FIFO_PORT.idle_bits * SEC / b->trial->baud;
	}
	far_send(b, request_for(ADDRESS, SERVED_REGISTERS));
	far_hear(b, given_ns);
	b->right += await_outcome(b).ok;
	sleep_until(b->busy_until_ns);
}

/* Leaves the client asleep. */
static void play(struct bench *b, __u8 order, unsigned int rounds)
{
	for (unsigned int i = 0; i < rounds; i++) {
		if (order == ORDER_SERVE) {
			play_bus(b);
		} else if (order != ORDER_NOTHING) {
			play_device(b);
		} else {
			give_order(b, order);
			await_outcome(b);
		}
		if (!b->trial->flat_out)
			sleep_for(PAUSE_NS);
	}
	sleep_for(PAUSE_NS);
}

static struct usage usage_of(struct bench *b, __u8 order)
{
	struct usage before = meter_read(b->client);

	play(b, order, ROUNDS);
	return usage_less(meter_read(b->client), before, 1);
}

static double syscalls_of(struct bench *b, int counter, __u8 order)
{
	__u64 before = syscall_counter_read(counter);

	play(b, order, FEW_ROUNDS);
	return (double)(syscall_counter_read(counter) - before) / FEW_ROUNDS;
}

/* Ends the program unless the far end has heard just what the client had to send. */
static void check_heard(struct bench *b)
{
	struct frame wanted = clients_frame(b->trial), got;

	MUST(stats_of(b->near).sent == b->sent * wanted.len);
	MUST(!ioctl(b->far, SIM_INJECT, &(struct sim_batch){}));
	for (unsigned int i = 0; i < b->sent; i++) {
		for (got.len = 0; got.len < wanted.len; got.len++)
			MUST(read(b->far, &got.b[got.len], 1) == 1);
		if (!same(&got, &wanted))
			errx(1, "%s sent %s", b->trial->client, hex_of(got.b, got.len));
	}
}

/* What the kernel spends while long frames reach a @port whose discipline does nothing. */
static struct usage bare_usage(unsigned int baud, struct sim_config port, size_t *bytes)
{
	struct bench b = { .trial = &(struct trial){ .baud = baud, .port = port } };
	struct usage before, usage;

	open_ports(&b);
	MUST(!ioctl(b.near, TIOCSETD, &(int){ N_NULL }));
	before = meter_read(1);
	for (unsigned int i = 0; i < FEW_ROUNDS; i++)
		far_send(&b, reply_from(ADDRESS, RTU_READ_REGISTERS_MAX, true));
	sleep_until(b.busy_until_ns + PAUSE_NS);
	usage = usage_less(meter_read(1), before, 1);
	*bytes = stats_of(b.far).sent;
	close(b.near);
	close(b.far);
	return usage;
}

/* What one run of a receive worker takes, without any discipline's part. */
double bare_worker_ns(unsigned int baud)
{
	size_t bytes;
	struct usage usage = bare_usage(baud, FIFO_PORT, &bytes);

	return usage.worker_ns / usage.worker_runs;
}

/* What the simulator takes to move one byte, which on a real wire is free. */
static double wire_byte_ns(unsigned int baud)
{
	size_t bytes;
	struct usage usage = bare_usage(baud, DEAF_PORT, &bytes);

	return taskless_ns(&usage) / bytes;
}

static __u64 wire_bytes(const struct bench *b)
{
	return stats_of(b->near).sent + stats_of(b->far).sent;
}

/* Rounds in which the client does nothing show what the orders cost; that is taken off. */
struct result trial_run(const struct trial *trial)
{
	double byte_ns = wire_byte_ns(trial->baud);
	struct bench b = { .trial = trial };
	struct result result;
	struct usage overhead;
	__u64 bytes;
	int counter;

	srandom(1);
	open_ports(&b);
	start_client(&b);
	play(&b, ORDER_NOTHING, FEW_ROUNDS);
	play(&b, trial->order, FEW_ROUNDS);

	b.result = (struct result) { .silence_ns = UINT64_MAX };
	overhead = usage_of(&b, ORDER_NOTHING);
	bytes = wire_bytes(&b);
	b.result.usage = usage_less(usage_of(&b, trial->order), overhead, ROUNDS);
	result = b.result;
	result.interrupts_ns = taskless_ns(&result.usage) -
			       byte_ns * (wire_bytes(&b) - bytes) / ROUNDS;

	counter = syscall_counter_open(b.client);
	play(&b, ORDER_NOTHING, FEW_ROUNDS);
	result.syscalls = syscalls_of(&b, counter, trial->order);
	result.syscalls -= syscalls_of(&b, counter, ORDER_NOTHING);
	close(counter);

	stop_client(&b);
	check_heard(&b);
	result.right = (double)b.right / b.sent;
	close(b.near);
	close(b.far);
	return result;
}
