// SPDX-License-Identifier: GPL-2.0
/*
 * Unmodified libmodbus on bad lines, at 19200 baud behind a 16550's FIFO. Each
 * fault is first shown to be one on N_TTY, and libmodbus at its best, with its
 * error recovery on, does no better there than n_rtu.
 */
#include <kselftest_harness.h>

#include "client.h"
#include "responder.h"
#include "rig.h"

#define ROUNDS		100
#define COUNT		2
#define TIMEOUT_MS	100
#define ON_N_TTY	NULL
#define PAUSE_NS	(100 * MSEC)

enum fault_kind { ZERO_BEFORE, STRAY_AFTER, NOISE_BETWEEN, ECHO_OF_REQUEST, LATE_REPLY, NEIGHBOUR };

struct result {
	int answers[ANSWER_NONE + 1];
};

/* The device's script. Each round reads from the register of its number. */
static struct plan plan_reply(void *fault, const struct frame *request)
{
	uint8_t round = word_at(request, 2);

	if (round % 5 != 2)
		return (struct plan) {};
	switch (*(enum fault_kind *)fault) {
	case ZERO_BEFORE:
		return (struct plan) { .before = { 1, { 0 } } };
	case STRAY_AFTER:
		return (struct plan) { .behind = { 1, { round * 37 } } };
	case NOISE_BETWEEN:
		return (struct plan) { .behind = { 3, { round, round * 3, 0xfe } },
				       .behind_ms = PAUSE_NS / MSEC * 9 / 10 };
	case LATE_REPLY:
		return (struct plan) { .late_ms = TIMEOUT_MS + 20 };
	default:
		return (struct plan) {};
	}
}

static struct result as_master(const struct rig *rig, enum fault_kind fault, int recovery)
{
	struct responder script = { .delay_ms = 1, .queues = true, .script = plan_reply,
				    .context = &fault };
	modbus_t *modbus = client_open("/dev/ttySIM0", 1, TIMEOUT_MS);
	pid_t device = responder_start(&script, dup(rig->peer), 19200, shared_memory(sizeof(int)));
	struct result result = {};

	MUST(!modbus_set_error_recovery(modbus, recovery));
	for (int round = 0; round < ROUNDS; round++) {
		result.answers[client_ask(modbus, round, COUNT)]++;
		sleep_ns(PAUSE_NS);
	}
	stop(device);
	modbus_close(modbus);
	return result;
}

static struct result as_slave(const struct rig *rig, int recovery)
{
	pid_t slave = client_serve_with("/dev/ttySIM0", 1, recovery);
	struct result result = {};

	for (int round = 0; round < ROUNDS; round++) {
		struct frame due = read_reply(1, round, COUNT), got;

		say(rig, read_request(2, round, COUNT));
		if (round % 2)
			say(rig, read_reply(2, round, COUNT));
		else
			sleep_ns(TIMEOUT_MS * MSEC);
		say(rig, read_request(1, round, COUNT));
		got = read_bytes(rig->peer, due.len, TIMEOUT_MS);
		result.answers[same(&due, &got) ? ANSWER_RIGHT :
			       got.len ? ANSWER_WRONG : ANSWER_NONE]++;
		sleep_ns(5 * rig->char_ns);
	}
	stop(slave);
	return result;
}

static struct result run(enum fault_kind fault, const char *settings, int recovery)
{
	struct sim_config config = FIFO_PORT;
	struct result result;
	struct rig rig;

	config.echo = fault == ECHO_OF_REQUEST;
	rig = rig_open(19200, config);
	if (settings)
		configure(rig.tty, settings);
	else
		MUST(!set_ldisc(rig.tty, N_TTY));
	result = fault == NEIGHBOUR ? as_slave(&rig, recovery) : as_master(&rig, fault, recovery);
	close(rig.rtu);
	close(rig.tty);
	close(rig.peer);
	return result;
}

FIXTURE(line) {
};

FIXTURE_VARIANT(line) {
	enum fault_kind fault;
	const char *settings;
	int right;
};

FIXTURE_VARIANT_ADD(line, with_00_before_replies) { ZERO_BEFORE, "", ROUNDS };
FIXTURE_VARIANT_ADD(line, with_a_stray_byte_after_replies) { STRAY_AFTER, "", ROUNDS };
FIXTURE_VARIANT_ADD(line, with_noise_while_idle) { NOISE_BETWEEN, "", ROUNDS };
FIXTURE_VARIANT_ADD(line, with_echo) { ECHO_OF_REQUEST, "echo=on", ROUNDS };
FIXTURE_VARIANT_ADD(line, with_late_replies) { LATE_REPLY, "", ROUNDS * 4 / 5 };
FIXTURE_VARIANT_ADD(line, with_a_silent_neighbour) { NEIGHBOUR, "address=1", ROUNDS };

FIXTURE_SETUP(line)
{
}

FIXTURE_TEARDOWN(line)
{
}

LONG_TEST(line, libmodbus_gets_every_answer_right)
{
	for (int recovering = 0; recovering < 2; recovering++) {
		int recovery = recovering ? FULL_RECOVERY : NO_RECOVERY;
		struct result before = run(variant->fault, ON_N_TTY, recovery);
		struct result after = run(variant->fault, variant->settings, recovery);

		TH_LOG("error recovery %s; N_TTY: %d right, %d wrong; n_rtu: %d right, %d wrong",
		       recovering ? "on" : "off",
		       before.answers[ANSWER_RIGHT], before.answers[ANSWER_WRONG],
		       after.answers[ANSWER_RIGHT], after.answers[ANSWER_WRONG]);
		EXPECT_GE(variant->right - !recovering, before.answers[ANSWER_RIGHT]);
		EXPECT_EQ(variant->right, after.answers[ANSWER_RIGHT]);
		EXPECT_EQ(0, after.answers[ANSWER_WRONG]);
	}
}

TEST_HARNESS_MAIN
