// SPDX-License-Identifier: GPL-2.0
/*
 * Scenes: the ways in which a master may write its request.
 */
#include <sys/mman.h>
#include <sys/sendfile.h>
#include <sys/uio.h>

#include "differential.h"

NO_HARM(one_write)
NO_HARM(one_write_without_blocking, .prepare = without_blocking)
NO_HARM(a_flush_before_each_request, .send = send_after_flush)
NO_HARM(a_request_of_255_bytes, .request = registers_written, .registers = 123)
NO_HARM(a_request_of_301_bytes, .request = registers_written, .registers = 146)
NO_HARM(a_request_of_1023_bytes, .request = registers_written, .registers = 507, .baud = 115200)
NO_HARM(a_request_beyond_a_small_driver_buffer, .request = registers_written, .registers = 100,
	.port = { .bus = 1, .trigger = 1, .room = 32 })

static bool send_split(int tty, struct frame request, size_t at)
{
	return send_whole(tty, part_of(request, 0, at)) &&
	       send_whole(tty, part_of(request, at, request.len));
}

static bool body_then_crc(int tty, struct frame request)
{
	return send_split(tty, request, request.len - 2);
}

static bool address_then_the_rest(int tty, struct frame request)
{
	return send_split(tty, request, 1);
}

static bool last_byte_apart(int tty, struct frame request)
{
	return send_split(tty, request, request.len - 1);
}

static bool send_pieces(int tty, struct frame request, size_t size, bool drain)
{
	for (size_t at = 0; at < request.len; at += size) {
		size_t end = at + size < request.len ? at + size : request.len;

		if (!send_whole(tty, part_of(request, at, end)) || (drain && tcdrain(tty)))
			return false;
	}
	return true;
}

static bool byte_by_byte(int tty, struct frame request)
{
	return send_pieces(tty, request, 1, false);
}

static bool byte_by_byte_drained(int tty, struct frame request)
{
	return send_pieces(tty, request, 1, true);
}

static bool in_pieces_of_64(int tty, struct frame request)
{
	return send_pieces(tty, request, 64, false);
}

static struct frame write_with_crc_00(const struct scene *scene, int round)
{
	return with_crc_ending_in_00(one_register_written(scene, round), 4);
}

static struct frame vendor_with_crc_00(const struct scene *scene, int round)
{
	return with_crc_ending_in_00(vendor_request(scene, round), 3);
}

NO_HARM(the_body_and_then_the_crc, .send = body_then_crc)
NO_HARM(the_body_and_then_the_crc_at_115200, .send = body_then_crc, .baud = 115200)
NO_HARM(the_address_and_then_the_rest, .send = address_then_the_rest)
NO_HARM(one_byte_at_a_time, .send = byte_by_byte)
NO_HARM(one_byte_at_a_time_without_blocking, .send = byte_by_byte, .prepare = without_blocking)
NO_HARM(one_byte_at_a_time_each_drained, .send = byte_by_byte_drained, .baud = 9600)
NO_HARM(one_byte_at_a_time_of_a_long_request, .send = byte_by_byte, .request = registers_written,
	.registers = 100)
NO_HARM(one_byte_at_a_time_of_a_vendor_request, .send = byte_by_byte, .request = vendor_request)
NO_HARM(one_byte_at_a_time_and_a_slow_reply, .send = byte_by_byte, .baud = 2400, .registers = 40,
	.timeout_ms = 200)
NO_HARM(pieces_of_a_request_of_301_bytes, .send = in_pieces_of_64, .request = registers_written,
	.registers = 146)
NO_HARM(a_crc_that_ends_in_00_byte_by_byte, .send = byte_by_byte, .request = write_with_crc_00)
NO_HARM(a_crc_whose_00_comes_apart, .send = last_byte_apart, .request = write_with_crc_00)
NO_HARM(a_vendor_crc_that_ends_in_00_byte_by_byte, .send = byte_by_byte,
	.request = vendor_with_crc_00)
NO_HARM(a_vendor_crc_whose_00_comes_apart, .send = last_byte_apart, .request = vendor_with_crc_00)

/* Register data that spells a request, written apart from the head and the CRC. */
static struct frame nesting_request(const struct scene *scene __attribute__((unused)), int round)
{
	struct frame request = part_of(write_request(1, round, 4), 0, 15);

	memcpy(request.b + 7, REQUEST.b, 8);
	seal(&request);
	return request;
}

static bool head_data_and_crc(int tty, struct frame request)
{
	return send_whole(tty, part_of(request, 0, 7)) &&
	       body_then_crc(tty, part_of(request, 7, request.len));
}

NO_HARM(a_piece_that_spells_a_frame, .send = head_data_and_crc, .request = nesting_request)

static bool pieces_and_their_echo(int tty, struct frame request)
{
	struct frame echo;

	if (!body_then_crc(tty, request))
		return false;
	echo = read_bytes(tty, request.len, 200);
	return same(&echo, &request);
}

static bool paced_pieces_and_their_echo(int tty, struct frame request)
{
	struct frame echo;

	if (!byte_by_byte_drained(tty, request))
		return false;
	echo = read_bytes(tty, request.len, 200);
	return same(&echo, &request);
}

NO_HARM(pieces_on_a_line_that_echoes, .send = pieces_and_their_echo, .port = ECHO_PORT)
NO_HARM(pieces_whose_echo_comes_between_them, .send = paced_pieces_and_their_echo, .baud = 9600,
	.port = { .bus = 1, .trigger = 1, .echo = 1 })

static bool by_writev(int tty, struct frame request)
{
	size_t body = request.len - RTU_CRC_SIZE;
	struct iovec parts[] = { { request.b, body }, { request.b + body, RTU_CRC_SIZE } };

	return writev(tty, parts, 2) == (ssize_t)request.len;
}

NO_HARM(writev, .send = by_writev)

static bool by_stdio(int tty, struct frame request)
{
	FILE *file = fdopen(dup(tty), "w");

	/* A stream on a tty is flushed at each byte that is a newline. */
	for (size_t i = 0; i < request.len; i++)
		fputc(request.b[i], file);
	return !fclose(file);
}

NO_HARM(stdio, .send = by_stdio, .registers = '\n')

/* As cat does in BusyBox. */
static bool by_sendfile(int tty, struct frame request)
{
	int file = memfd_create("request", 0);
	bool sent;

	MUST(send_whole(file, request));
	sent = sendfile(tty, file, &(off_t) { 0 }, 4096) == (ssize_t)request.len;
	close(file);
	return sent;
}

NO_HARM(sendfile, .send = by_sendfile)

static bool as_far_as_there_is_room(int tty, struct frame request)
{
	size_t done = 0;

	while (done < request.len && events(tty, POLLOUT, 500) == POLLOUT) {
		ssize_t more = write(tty, request.b + done, request.len - done);

		if (more < 0 && errno != EAGAIN)
			break;
		done += more > 0 ? more : 0;
	}
	return done == request.len;
}

NO_HARM(short_writes_without_blocking, .send = as_far_as_there_is_room, .prepare = without_blocking,
	.request = registers_written, .registers = 100,
	.port = { .bus = 1, .trigger = 1, .room = 32 })

static bool when_writable(int tty, struct frame request)
{
	return events(tty, POLLOUT, 100) == POLLOUT && send_whole(tty, request);
}

NO_HARM(poll_before_writing, .send = when_writable, .prepare = without_blocking)

static bool and_drain(int tty, struct frame request)
{
	return send_whole(tty, request) && !tcdrain(tty);
}

NO_HARM(a_timeout_from_the_end_of_tcdrain, .send = and_drain, .request = registers_written,
	.registers = 100, .timeout_ms = 20)

static bool and_watch_the_queue(int tty, struct frame request)
{
	int queued = 1;

	if (!send_whole(tty, request))
		return false;
	while (queued && !ioctl(tty, TIOCOUTQ, &queued))
		sleep_ns(MSEC);
	return !queued;
}

NO_HARM(a_timeout_from_an_empty_queue, .send = and_watch_the_queue, .request = registers_written,
	.registers = 100, .timeout_ms = 30)

/* Battery meters sleep until they have heard something. */
static bool after_waking_bytes(int tty, struct frame request)
{
	if (!and_drain(tty, hex("ffff")))
		return false;
	sleep_ns(10 * MSEC);
	return send_whole(tty, request);
}

static bool after_waking_bytes_in_pieces(int tty, struct frame request)
{
	if (!and_drain(tty, hex("00")))
		return false;
	sleep_ns(10 * MSEC);
	return body_then_crc(tty, request);
}

static bool with_waking_bytes(int tty, struct frame request)
{
	return send_whole(tty, joined(hex("ffff"), request));
}

NO_HARM(waking_bytes_in_the_same_write_and_a_slow_reply, .send = with_waking_bytes,
	.device.sleeps = true, .baud = 9600, .registers = 125, .timeout_ms = 100)
NO_HARM(waking_bytes_before_each_request, .send = after_waking_bytes)
NO_HARM(a_waking_byte_before_pieces_and_a_slow_reply, .send = after_waking_bytes_in_pieces,
	.baud = 9600, .registers = 125, .timeout_ms = 100)

static bool after_a_break(int tty, struct frame request)
{
	if (tcsendbreak(tty, 0))
		return false;
	sleep_ns(5 * MSEC);
	return send_whole(tty, request);
}

static bool after_a_timed_break(int tty, struct frame request)
{
	if (ioctl(tty, TIOCSBRK))
		return false;
	sleep_ns(10 * MSEC);
	return !ioctl(tty, TIOCCBRK) && send_whole(tty, request);
}

NO_HARM(a_break_before_each_request, .send = after_a_break)
NO_HARM(a_timed_break_before_each_request, .send = after_a_timed_break)

static bool while_output_is_stopped(int tty, struct frame request)
{
	if (tcflow(tty, TCOOFF) || !send_whole(tty, request))
		return false;
	sleep_ns(100 * MSEC);
	return !tcflow(tty, TCOON);
}

NO_HARM(output_stopped_for_a_while, .send = while_output_is_stopped)

static bool after_a_broadcast(int tty, struct frame request)
{
	if (!and_drain(tty, sealed("00 06 0001 0002")))
		return false;
	sleep_ns(5 * MSEC);
	return send_whole(tty, request);
}

NO_HARM(a_broadcast_before_each_request, .send = after_a_broadcast, .timeout_ms = 30)

/* A blocking write with room in the driver does not sleep on N_TTY, so it cannot be interrupted. */
static bool just_before_a_signal(int tty, struct frame request)
{
	bool sent;

	catch_signal(SIGALRM, 0);
	ualarm(2000, 0);
	sent = send_whole(tty, request);
	ualarm(0, 0);
	return sent;
}

NO_HARM(a_signal_soon_after_writing, .send = just_before_a_signal, .port = BYTE_PORT, .baud = 4800,
	.pause_ms = 1)

TEST_HARNESS_MAIN
