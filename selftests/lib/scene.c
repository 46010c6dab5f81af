// SPDX-License-Identifier: GPL-2.0
#include <rtu.h>
#include <stdio.h>

#include "client.h"
#include "scene.h"

/* A master that has not ended by then is stuck, and keeps the score that it has. */
#define PATIENCE_NS	(60 * SEC)

void without_blocking(const struct scene *scene __attribute__((unused)), int tty)
{
	set_blocking(tty, false);
}

static struct frame registers_read(const struct scene *scene, int round)
{
	return read_request(scene->device.address ?: 1, round, scene->registers);
}

struct frame one_register_written(const struct scene *scene __attribute__((unused)), int round)
{
	struct frame request = { 6, { 1, 6, 0, round, 0, FIRST_VALUE + round } };

	seal(&request);
	return request;
}

struct frame registers_written(const struct scene *scene, int round)
{
	return write_request(1, round, scene->registers);
}

struct frame vendor_request(const struct scene *scene __attribute__((unused)), int round)
{
	struct frame request = { 5, { 1, VENDOR_FUNCTION, round, 0x12, 0x34 } };

	seal(&request);
	return request;
}

bool send_whole(int tty, struct frame request)
{
	return write(tty, request.b, request.len) == (ssize_t)request.len;
}

bool send_after_flush(int tty, struct frame request)
{
	return !tcflush(tty, TCIOFLUSH) && send_whole(tty, request);
}

int scene_open(const struct scene *scene)
{
	int tty = open(scene->slave ? FAR_PORT : OUR_PORT, O_RDWR | O_NOCTTY);

	MUST(tty >= 0);
	set_line(tty, scene->baud, scene->format);
	if (scene->prepare)
		scene->prepare(scene, tty);
	return tty;
}

static bool says_no_response(const struct frame *got)
{
	return got->len == 5 && got->b[1] & 0x80 && got->b[2] == 11;
}

/* An answer is wrong if it passes for one, but is not the one to @request. */
void scene_judge(const struct scene *scene, struct score *score, struct frame request,
		 struct frame got)
{
	struct frame due = responder_reply(&scene->device, request);

	if (same(&due, &got))
		score->right++;
	else if (got.len >= RTU_FRAME_MIN && !rtu_crc(got.b, got.len) && !says_no_response(&got))
		score->wrong++;
}

void scene_round(const struct scene *scene, struct score *score, int tty, int round)
{
	struct frame request = scene->request(scene, round);
	size_t len = responder_reply(&scene->device, request).len;

	if (scene->send(tty, request))
		scene_judge(scene, score, request,
			    scene->receive(tty, len ?: 1, scene->timeout_ms));
}

void scene_rounds(const struct scene *scene, struct score *score)
{
	int tty = -1;

	for (int round = 0; round < ROUNDS; round++) {
		if (tty < 0)
			tty = scene_open(scene);
		scene_round(scene, score, tty, round);
		if (scene->reopen) {
			close(tty);
			tty = -1;
		}
		sleep_ns(scene->pause_ms * MSEC);
	}
}

static void libmodbus_rounds(const struct scene *scene, struct score *score, int recovery)
{
	modbus_t *modbus = modbus_new_rtu(scene->slave ? FAR_PORT : OUR_PORT, scene->baud,
					  scene->format[1], 8, scene->format[2] - '0');

	MUST(modbus && !modbus_set_slave(modbus, 1) && !modbus_connect(modbus));
	MUST(!modbus_set_response_timeout(modbus, 0, scene->timeout_ms * 1000));
	MUST(!modbus_set_error_recovery(modbus, recovery));
	for (int round = 0; round < ROUNDS; round++) {
		enum answer answer = client_ask(modbus, round, scene->registers);

		score->right += answer == ANSWER_RIGHT;
		score->wrong += answer == ANSWER_WRONG;
		sleep_ns(scene->pause_ms * MSEC);
	}
}

void scene_libmodbus(const struct scene *scene, struct score *score)
{
	libmodbus_rounds(scene, score, NO_RECOVERY);
}

void scene_libmodbus_recovering(const struct scene *scene, struct score *score)
{
	libmodbus_rounds(scene, score, FULL_RECOVERY);
}

static void fill_in(struct scene *scene)
{
	scene->baud = scene->baud ?: 19200;
	scene->format = scene->format ?: "8E1";
	scene->port = scene->port.bus ? scene->port : FIFO_PORT;
	scene->master = scene->master ?: scene_rounds;
	scene->registers = scene->registers ?: 2;
	scene->timeout_ms = scene->timeout_ms ?: 500;
	scene->pause_ms = scene->pause_ms ?: 10;
	scene->request = scene->request ?: registers_read;
	scene->send = scene->send ?: send_whole;
	scene->receive = scene->receive ?: read_bytes;
}

/* Gives a port hardware that lasts although nobody has it open. */
static int fitted(unsigned int index, const struct scene *scene, struct sim_config config)
{
	int tty;

	config.keep = 1;
	tty = sim_open(index, scene->baud, config);
	set_line(tty, scene->baud, scene->format);
	return tty;
}

static int hold(const struct scene *scene)
{
	if (scene->by_rtuctl) {
		MUST(freopen("/dev/null", "w", stdout));
		return execlp("rtuctl", "rtuctl", "attach", OUR_PORT, NULL);
	}
	attached(fitted(0, scene, scene->port));
	return pause();
}

static pid_t start_holder(const struct scene *scene)
{
	pid_t pid = SPAWN(hold(scene));

	sleep_ns(500 * MSEC);
	MUST(running(pid) && !access("/sys/class/rtu/rtu0", F_OK));
	return pid;
}

static pid_t start_partner(const struct scene *scene, struct score *score)
{
	int far_end = fitted(1, scene, BYTE_PORT);

	if (!scene->slave)
		return responder_start(&scene->device, far_end, scene->baud, &score->obeyed);
	close(far_end);
	return scene->slave(scene);
}

struct score scene_play(struct scene scene, bool on_n_rtu)
{
	struct score *score = shared_memory(sizeof(*score));
	pid_t holder = 0, partner, master;
	uint64_t limit_ns;

	fill_in(&scene);
	close(fitted(0, &scene, scene.port));
	if (on_n_rtu)
		holder = start_holder(&scene);
	partner = start_partner(&scene, score);
	sleep_ns(100 * MSEC);

	limit_ns = now_ns() + PATIENCE_NS;
	master = SPAWN((scene.master(&scene, score), 0));
	while (running(master) && now_ns() < limit_ns)
		sleep_ns(100 * MSEC);
	stop(master);
	stop(partner);
	if (holder)
		stop(holder);
	/* A worker frees a closed tty. */
	sleep_ns(100 * MSEC);
	return *score;
}
