// SPDX-License-Identifier: GPL-2.0
/*
 * Scenes: the program is a slave, and the master is at the far end.
 */
#include "client.h"
#include "differential.h"

static pid_t libmodbus_slave(const struct scene *scene __attribute__((unused)))
{
	return client_serve(OUR_PORT, 1);
}

/* It frames by silence, and so needs a port that hands over each byte. */
static pid_t timing_slave(const struct scene *scene)
{
	return responder_start(&scene->device, open_tty(OUR_PORT, scene->baud), scene->baud,
			       shared_memory(sizeof(int)));
}

#define LIBMODBUS	.slave = libmodbus_slave, .timeout_ms = 100
#define TIMING		.slave = timing_slave, .port = BYTE_PORT, .timeout_ms = 100

static struct frame always_the_same_write(const struct scene *scene,
					  int round __attribute__((unused)))
{
	return one_register_written(scene, 0);
}

NO_HARM(reads, LIBMODBUS, .registers = 125)
NO_HARM(reads_by_libmodbus, LIBMODBUS, .master = scene_libmodbus)
NO_HARM(writes_whose_reply_equals_them, LIBMODBUS, .request = one_register_written)
NO_HARM(the_same_write_again_and_again, LIBMODBUS, .request = always_the_same_write)
NO_HARM(long_writes_behind_a_fifo_of_128, .slave = libmodbus_slave, .request = registers_written,
	.registers = 123, .port = { .bus = 1, .trigger = 128, .idle_bits = 44 })
NO_HARM(long_writes_behind_usb, .slave = libmodbus_slave, .request = registers_written,
	.registers = 123, .port = USB_PORT)
NO_HARM(a_slave_that_frames_by_silence, TIMING)
NO_HARM(a_vendor_request, TIMING, .request = vendor_request)
NO_HARM(a_request_of_301_bytes, .slave = timing_slave, .port = BYTE_PORT,
	.request = registers_written, .registers = 146)
NO_HARM(a_reply_of_405_bytes, TIMING, .registers = 200)
NO_HARM(a_slave_at_address_0, TIMING, .device.address = ADDRESS_ZERO)
NO_HARM(a_slave_that_ignores_some_writes, TIMING, .request = one_register_written,
	.device.mishap = MISHAP_SILENT, .lost = 2)

static bool with_pause(int tty, struct frame request, size_t at, int pause_ms)
{
	if (!send_whole(tty, part_of(request, 0, at)) || tcdrain(tty))
		return false;
	sleep_ns(pause_ms * MSEC);
	return send_whole(tty, part_of(request, at, request.len));
}

static bool over_a_radio_link(int tty, struct frame request)
{
	return with_pause(tty, request, request.len / 2, 90);
}

static bool with_a_slow_second_byte(int tty, struct frame request)
{
	return with_pause(tty, request, 1, 400);
}

NO_HARM(a_request_in_pieces, LIBMODBUS, .send = over_a_radio_link, .request = registers_written,
	.registers = 6)
NO_HARM(a_pause_of_400_ms_in_a_request, LIBMODBUS, .send = with_a_slow_second_byte)

static bool after_another_frame(int tty, struct frame other, struct frame request)
{
	if (!send_whole(tty, other) || tcdrain(tty))
		return false;
	sleep_ns(5 * MSEC);
	return send_whole(tty, request);
}

static bool after_a_broadcast(int tty, struct frame request)
{
	return after_another_frame(tty, sealed("00 06 00f0 0002"), request);
}

static bool after_a_neighbours_exchange(int tty, struct frame request)
{
	if (!send_whole(tty, read_request(2, 0, 2)) || tcdrain(tty))
		return false;
	sleep_ns(5 * MSEC);
	return after_another_frame(tty, read_reply(2, 0, 2), request);
}

NO_HARM(a_broadcast_before_each_request, LIBMODBUS, .send = after_a_broadcast)
NO_HARM(a_neighbour_on_the_bus, LIBMODBUS, .send = after_a_neighbours_exchange)

/* It looks for input between its other work, and writes the CRC apart. */
static int serve_in_a_loop(const struct scene *scene)
{
	int tty = open_tty(OUR_PORT, scene->baud);

	for (;;) {
		struct frame reply;

		while (!events(tty, POLLIN, 0))
			sleep_ns(3 * MSEC);
		reply = responder_reply(&scene->device, read_bytes(tty, 8, 100));
		events(tty, POLLIN, 0);
		if (reply.len && send_whole(tty, part_of(reply, 0, reply.len - 2)))
			send_whole(tty, part_of(reply, reply.len - 2, reply.len));
		if (scene->port.echo)
			read_bytes(tty, reply.len, 100);
	}
	return 1;
}

static pid_t looping_slave(const struct scene *scene)
{
	return SPAWN(serve_in_a_loop(scene));
}

/* A reply with t3.5 inside is none. */
static struct frame without_a_gap(int tty, size_t len, int timeout_ms)
{
	return events(tty, POLLIN, timeout_ms) ? read_bytes(tty, len, 2) : NO_FRAME;
}

#define LOOPING		.slave = looping_slave, .receive = without_a_gap, .timeout_ms = 100

NO_HARM(replies_in_pieces, LOOPING)
NO_HARM(replies_in_pieces_that_equal_the_request, LOOPING, .request = always_the_same_write)
NO_HARM(a_slave_that_reads_its_echo, LOOPING, .port = ECHO_PORT)
NO_HARM(a_slave_that_reads_its_echo_of_a_write, LOOPING, .port = ECHO_PORT,
	.request = always_the_same_write)

/* It knows the length of its requests, and leaves the waiting to VMIN. */
static int serve_by_vmin(const struct scene *scene)
{
	int tty = open_tty(OUR_PORT, scene->baud);
	struct frame request = { .len = 8 };

	set_read_limits(tty, request.len, 0);
	while (read(tty, request.b, request.len) == (ssize_t)request.len && !tcflush(tty, TCIFLUSH))
		send_whole(tty, responder_reply(&scene->device, request));
	return 1;
}

static pid_t flushing_slave(const struct scene *scene)
{
	return SPAWN(serve_by_vmin(scene));
}

NO_HARM(a_slave_that_flushes_before_it_replies, .slave = flushing_slave, .timeout_ms = 100)

static pid_t no_slave_yet(const struct scene *scene __attribute__((unused)))
{
	return SPAWN(pause());
}

/* A write that was sent while no slave ran must not be carried out by the next to start. */
static void starting_the_slave_late(const struct scene *scene, struct score *score)
{
	int tty = scene_open(scene);

	for (int round = 0; round < ROUNDS; round++) {
		pid_t slave;

		send_whole(tty, sealed("01 06 0000 dead"));
		sleep_ns(round * 100 * MSEC + 20 * MSEC);
		slave = libmodbus_slave(scene);
		score->wrong += !!read_bytes(tty, 8, scene->timeout_ms).len;
		scene_round(scene, score, tty, round);
		stop(slave);
	}
}

NO_HARM(a_slave_that_starts_after_a_write, .slave = no_slave_yet, .master = starting_the_slave_late,
	.timeout_ms = 100)

TEST_HARNESS_MAIN
