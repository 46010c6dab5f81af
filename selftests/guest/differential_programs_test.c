// SPDX-License-Identifier: GPL-2.0
/*
 * Scenes: masters that open, close, change the line, overlap requests or die.
 */
#include <pthread.h>
#include <sys/stat.h>

#include "differential.h"

#define NOBODY	65534

NO_HARM(reopening_for_each_request, .reopen = true)
NO_HARM(reopening_for_each_slow_reply, .reopen = true, .baud = 4800, .registers = 125)

static void in_a_process(const struct scene *scene, struct score *score, int round)
{
	outcome(SPAWN((scene_round(scene, score, scene_open(scene), round), 0)));
	sleep_ns(scene->pause_ms * MSEC);
}

static void a_process_a_round(const struct scene *scene, struct score *score)
{
	for (int round = 0; round < ROUNDS; round++)
		in_a_process(scene, score, round);
}

NO_HARM(a_process_for_each_request, .master = a_process_a_round)
NO_HARM(a_process_after_one_that_timed_out, .master = a_process_a_round, .timeout_ms = 100,
	.pause_ms = 200, .device.mishap = MISHAP_LATE, .device.late_ms = 150, .lost = 2)
NO_HARM(a_process_after_one_that_got_no_reply, .master = a_process_a_round, .timeout_ms = 50,
	.device.mishap = MISHAP_SILENT, .lost = 2)

static void leaving_replies_unread(const struct scene *scene, struct score *score)
{
	for (int round = 0; round < ROUNDS; round++) {
		outcome(SPAWN(send_whole(scene_open(scene), read_request(1, 50, 2)) &&
			      !usleep(round % 2 ? 50000 : 0)));
		sleep_ns(100 * MSEC);
		in_a_process(scene, score, round);
	}
}

NO_HARM(a_process_after_one_that_did_not_read, .master = leaving_replies_unread)

static void leaving_replies_half_read(const struct scene *scene, struct score *score)
{
	for (int round = 0; round < ROUNDS; round++) {
		int tty = scene_open(scene);

		if (send_whole(tty, read_request(1, 50, 2)))
			read_bytes(tty, 3, scene->timeout_ms);
		close(tty);
		sleep_ns(20 * MSEC);
		in_a_process(scene, score, round);
	}
}

NO_HARM(a_process_after_one_that_read_half, .master = leaving_replies_half_read)

static int read_and_judge(const struct scene *scene, struct score *score, int tty, int round)
{
	struct frame request = scene->request(scene, round);
	size_t len = responder_reply(&scene->device, request).len;

	scene_judge(scene, score, request, read_bytes(tty, len, scene->timeout_ms));
	return 0;
}

/* printf ... >PORT; head -c9 PORT */
static void as_a_shell(const struct scene *scene, struct score *score)
{
	for (int round = 0; round < ROUNDS; round++) {
		outcome(SPAWN(send_whole(scene_open(scene), scene->request(scene, round))));
		outcome(SPAWN(read_and_judge(scene, score, scene_open(scene), round)));
	}
}

/* exec 3<>PORT; printf ... >&3; sleep 0.1; head -c9 <&3 */
static void as_a_shell_with_a_descriptor(const struct scene *scene, struct score *score)
{
	int tty = scene_open(scene);

	for (int round = 0; round < ROUNDS; round++) {
		outcome(SPAWN(send_whole(tty, scene->request(scene, round))));
		sleep_ns(100 * MSEC);
		outcome(SPAWN(read_and_judge(scene, score, tty, round)));
	}
}

NO_HARM(one_process_writes_and_the_next_reads, .master = as_a_shell, .device.delay_ms = 50)
NO_HARM(processes_that_inherit_the_port, .master = as_a_shell_with_a_descriptor)

static void with_two_opens(const struct scene *scene, struct score *score)
{
	int out = scene_open(scene), in = open(OUR_PORT, O_RDONLY | O_NOCTTY);

	for (int round = 0; round < ROUNDS; round++)
		if (send_whole(out, scene->request(scene, round)))
			read_and_judge(scene, score, in, round);
}

NO_HARM(one_open_writes_and_another_reads, .master = with_two_opens, .baud = 4800, .registers = 125)

/* It sends its requests in twos, @pause_ms apart, before it reads. */
static void two_at_a_time(const struct scene *scene, struct score *score)
{
	int tty = scene_open(scene);

	for (int round = 0; round < ROUNDS; round += 2) {
		send_whole(tty, scene->request(scene, round));
		sleep_ns(scene->pause_ms * MSEC);
		send_whole(tty, scene->request(scene, round + 1));
		read_and_judge(scene, score, tty, round);
		read_and_judge(scene, score, tty, round + 1);
	}
}

NO_HARM(two_requests_and_then_both_replies, .master = two_at_a_time, .pause_ms = 50)
NO_HARM(two_requests_before_the_first_reply, .master = two_at_a_time, .pause_ms = 1,
	.device = { .queues = true, .delay_ms = 30 })
NO_HARM(two_writes_and_then_both_replies, .master = two_at_a_time, .pause_ms = 50,
	.request = one_register_written)

static void two_in_one_write(const struct scene *scene, struct score *score)
{
	int tty = scene_open(scene);

	for (int round = 0; round < ROUNDS; round += 2) {
		struct frame first = scene->request(scene, round);
		struct frame second = scene->request(scene, round + 1);

		send_whole(tty, joined(first, second));
		read_and_judge(scene, score, tty, round);
		read_and_judge(scene, score, tty, round + 1);
	}
}

NO_HARM(two_requests_in_one_write, .master = two_in_one_write,
	.device = { .queues = true, .delay_ms = 30 })

/* It empties its input by reading, as programs do that have no tcflush(). */
static bool after_reading_what_is_there(int tty, struct frame request)
{
	while (read_frame(tty, 0).len)
		;
	return send_whole(tty, request);
}

NO_HARM(reading_what_is_there_before_each_request, .send = after_reading_what_is_there)

/* It reads each reply only after it has sent the next request. */
static void one_request_ahead(const struct scene *scene, struct score *score)
{
	int tty = scene_open(scene);

	send_whole(tty, scene->request(scene, 0));
	for (int round = 0; round < ROUNDS; round++) {
		sleep_ns(scene->pause_ms * MSEC);
		send_whole(tty, scene->request(scene, round + 1));
		read_and_judge(scene, score, tty, round);
	}
}

NO_HARM(always_one_request_ahead, .master = one_request_ahead, .pause_ms = 50)

static void twice_after_looking(const struct scene *scene, struct score *score)
{
	int tty = scene_open(scene);

	for (int round = 0; round < ROUNDS; round += 2) {
		after_reading_what_is_there(tty, scene->request(scene, round));
		sleep_ns(50 * MSEC);
		events(tty, POLLOUT, 100);
		send_whole(tty, scene->request(scene, round + 1));
		read_and_judge(scene, score, tty, round);
		read_and_judge(scene, score, tty, round + 1);
	}
}

NO_HARM(two_requests_with_a_poll_for_writing_between, .master = twice_after_looking)

struct thread {
	const struct scene *scene;
	struct score *score;
	int tty, next;
	pthread_mutex_t turn;
};

static void *read_all(void *arg)
{
	struct thread *thread = arg;

	for (int round = 0; round < ROUNDS; round++) {
		/* Its short waits often come away empty. */
		while (!events(thread->tty, POLLIN, 3))
			;
		read_and_judge(thread->scene, thread->score, thread->tty, round);
	}
	return NULL;
}

static void with_a_reading_thread(const struct scene *scene, struct score *score)
{
	struct thread thread = { .scene = scene, .score = score, .tty = scene_open(scene) };
	pthread_t reader;

	MUST(!pthread_create(&reader, NULL, read_all, &thread));
	for (int round = 0; round < ROUNDS; round++) {
		send_whole(thread.tty, scene->request(scene, round));
		sleep_ns((round % 2 ? 200 : scene->pause_ms) * MSEC);
	}
}

NO_HARM(a_thread_that_reads_and_one_that_writes, .master = with_a_reading_thread, .pause_ms = 50)
NO_HARM(a_thread_that_reads_and_overlapping_requests, .master = with_a_reading_thread,
	.device = { .queues = true, .delay_ms = 30 })

static void *take_turns(void *arg)
{
	struct thread *thread = arg;

	for (int i = 0; i < ROUNDS / 2; i++) {
		pthread_mutex_lock(&thread->turn);
		scene_round(thread->scene, thread->score, thread->tty, thread->next++);
		sleep_ns(thread->scene->pause_ms * MSEC);
		pthread_mutex_unlock(&thread->turn);
		sleep_ns(MSEC);
	}
	return NULL;
}

static void with_two_threads(const struct scene *scene, struct score *score)
{
	struct thread thread = { scene, score, scene_open(scene), 0, PTHREAD_MUTEX_INITIALIZER };
	pthread_t other;

	MUST(!pthread_create(&other, NULL, take_turns, &thread));
	take_turns(&thread);
	pthread_join(other, NULL);
}

NO_HARM(two_threads_that_take_turns, .master = with_two_threads)
NO_HARM(two_threads_and_late_replies, .master = with_two_threads, .timeout_ms = 100,
	.pause_ms = 100, .device.mishap = MISHAP_LATE, .device.late_ms = 120, .lost = 2,
	.cured = true)

static bool with_termios(int tty, struct frame request, int when)
{
	struct termios termios;

	return !tcgetattr(tty, &termios) && !tcsetattr(tty, when, &termios) &&
	       send_whole(tty, request);
}

static bool after_tcsaflush(int tty, struct frame request)
{
	return with_termios(tty, request, TCSAFLUSH);
}

NO_HARM(termios_set_before_each_request, .send = after_tcsaflush)

/* Odd rounds go to a second device, at 4800 baud. */
static void at_two_speeds(const struct scene *scene, struct score *score)
{
	static const struct responder second;
	int tty = scene_open(scene);

	responder_start(&second, sim_open(2, 4800, BYTE_PORT), 4800, &score->obeyed);
	for (int round = 0; round < ROUNDS; round++) {
		struct termios termios;

		MUST(!tcgetattr(tty, &termios));
		cfsetspeed(&termios, round % 2 ? 4800 : scene->baud);
		MUST(!tcsetattr(tty, TCSADRAIN, &termios));
		sleep_ns(scene->pause_ms * MSEC);
		scene_round(scene, score, tty, round);
	}
}

NO_HARM(changing_speed_between_requests, .master = at_two_speeds, .baud = 115200, .registers = 20,
	.timeout_ms = 80, .pause_ms = 15)

/* Its time runs from before write(). */
static void round_against_a_deadline(const struct scene *scene, struct score *score, int tty,
				     int round)
{
	uint64_t start_ns = now_ns();
	struct score own = {};

	MUST(!tcflush(tty, TCIFLUSH));
	scene_round(scene, &own, tty, round);
	score->right += own.right && now_ns() - start_ns < scene->timeout_ms * MSEC;
	score->wrong += own.wrong;
}

static void asking_an_absent_device_between(const struct scene *scene, struct score *score)
{
	int tty = scene_open(scene);

	for (int round = 0; round < ROUNDS; round++) {
		send_whole(tty, read_request(9, round, 2));
		read_frame(tty, scene->timeout_ms);
		round_against_a_deadline(scene, score, tty, round);
	}
}

NO_HARM(a_deadline_after_an_absent_device, .master = asking_an_absent_device_between,
	.timeout_ms = 50)

/* It asks up to three times, and takes any reply. */
static void with_retries(const struct scene *scene, struct score *score)
{
	int tty = scene_open(scene);

	for (int round = 0; round < ROUNDS; round++) {
		struct frame request = scene->request(scene, round), got = {};

		for (int tries = 0; tries < 3 && !got.len && send_whole(tty, request); tries++)
			got = read_bytes(tty, 9, scene->timeout_ms);
		scene_judge(scene, score, request, got);
		sleep_ns(scene->pause_ms * MSEC);
	}
}

NO_HARM(asking_again_after_no_reply, .master = with_retries, .timeout_ms = 50,
	.device.mishap = MISHAP_SILENT)

static int die_after(const struct scene *scene, void (*deed)(int tty))
{
	deed(scene_open(scene));
	return raise(SIGKILL);
}

static void after_a_death(const struct scene *scene, struct score *score, void (*deed)(int tty))
{
	MUST(!chmod(OUR_PORT, 0666) && !setuid(NOBODY));
	for (int round = 0; round < ROUNDS; round++) {
		outcome(SPAWN(die_after(scene, deed)));
		sleep_ns(100 * MSEC);
		in_a_process(scene, score, round);
	}
}

static void lock_others_out(int tty)
{
	MUST(!ioctl(tty, TIOCEXCL));
}

static void stop_output(int tty)
{
	MUST(!tcflow(tty, TCOOFF));
}

static void write_half(int tty)
{
	send_whole(tty, part_of(REQUEST, 0, 4));
}

static void after_tiocexcl(const struct scene *scene, struct score *score)
{
	after_a_death(scene, score, lock_others_out);
}

static void after_tcooff(const struct scene *scene, struct score *score)
{
	after_a_death(scene, score, stop_output);
}

static void after_half_a_request(const struct scene *scene, struct score *score)
{
	after_a_death(scene, score, write_half);
}

NO_HARM(a_program_killed_in_exclusive_mode, .master = after_tiocexcl, .by_rtuctl = true)
NO_HARM(a_program_killed_with_output_stopped, .master = after_tcooff, .by_rtuctl = true)
NO_HARM(a_program_killed_inside_a_request, .master = after_half_a_request)

TEST_HARNESS_MAIN
