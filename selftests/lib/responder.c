// SPDX-License-Identifier: GPL-2.0
#include <rtu.h>

#include "responder.h"
#include "rig.h"

static uint8_t own_address(const struct responder *device)
{
	return device->address ?: 1;
}

static uint16_t word_at(const struct frame *frame, size_t offset)
{
	return frame->b[offset] << 8 | frame->b[offset + 1];
}

/* Empty for a request that gets none. */
struct frame responder_reply(const struct responder *device, struct frame request)
{
	struct frame reply = { 2, { own_address(device), request.b[1] } };

	if (request.b[0] != reply.b[0] && request.b[0] != ANY_ADDRESS)
		return NO_FRAME;
	if (request.b[1] == 3)
		return read_reply(reply.b[0], word_at(&request, 2), word_at(&request, 4));

	if (request.b[1] == 6 && device->short_write_reply) {
		reply = (struct frame) { 5, { reply.b[0], 6, 2, request.b[4], request.b[5] } };
	} else if (request.b[1] == 6 || request.b[1] == 16) {
		reply = part_of(request, 0, 6);
	} else if (request.b[1] == VENDOR_FUNCTION) {
		while (reply.len < 40) {
			reply.b[reply.len] = request.b[2] + 3 * reply.len;
			reply.len++;
		}
	} else {
		reply.b[1] |= 0x80;
		reply.b[reply.len++] = 1;
	}
	seal(&reply);
	return reply;
}

/* Bytes come a character apart, so this ends after three characters of silence. */
static struct frame next_burst(int tty, uint64_t char_ns)
{
	struct timespec pause = { .tv_nsec = 4 * char_ns };
	struct pollfd entry = { .fd = tty, .events = POLLIN };
	struct frame burst = {};

	do {
		ssize_t len = read(tty, burst.b + burst.len, sizeof(burst.b) - burst.len);

		MUST(len > 0);
		burst.len += len;
	} while (ppoll(&entry, 1, &pause, NULL) > 0);
	return burst;
}

static void spoil_next_byte(int tty)
{
	struct sim_config config = BYTE_PORT;

	config.bad_bytes = 1;
	MUST(!tcdrain(tty));
	sim_configure(tty, config);
}

static void answer(const struct responder *device, int tty, struct frame reply, enum mishap mishap)
{
	if (mishap == MISHAP_LATE)
		sleep_ns(device->late_ms * MSEC);
	if (mishap == MISHAP_DAMAGED)
		reply.b[reply.len / 2] ^= 0x10;
	if (mishap == MISHAP_CUT_SHORT)
		reply.len /= 2;
	if (mishap == MISHAP_GLITCH_BEFORE || mishap == MISHAP_FLAGGED)
		spoil_next_byte(tty);
	if (mishap == MISHAP_GLITCH_BEFORE)
		MUST(!write_frame(tty, hex("00")));

	if (device->pause_after) {
		MUST(!write_frame(tty, part_of(reply, 0, device->pause_after)) && !tcdrain(tty));
		sleep_ns(device->pause_ms * MSEC);
	}
	MUST(!write_frame(tty, part_of(reply, device->pause_after, reply.len)));

	if (mishap == MISHAP_GLITCH_AFTER) {
		spoil_next_byte(tty);
		MUST(!write_frame(tty, hex("00")));
	}
}

static int serve(const struct responder *device, int tty, uint64_t char_ns, int *obeyed)
{
	int count = 0;

	for (;;) {
		struct frame request, reply;
		enum mishap mishap;

		request = device->queues ? read_bytes(tty, 8, -1) : next_burst(tty, char_ns);
		while (device->sleeps && request.len && request.b[0] == 0xff)
			request = part_of(request, 1, request.len);
		if (request.len < RTU_FRAME_MIN || rtu_crc(request.b, request.len))
			continue;
		reply = responder_reply(device, request);
		*obeyed += reply.len || !request.b[0];
		if (!reply.len)
			continue;

		mishap = count++ % 5 == 2 ? device->mishap : NO_MISHAP;
		sleep_ns(device->delay_ms * MSEC);
		if (mishap != MISHAP_SILENT)
			answer(device, tty, reply, mishap);
	}
	return 1;
}

/* The device gets @tty, and counts in shared memory the requests that it has @obeyed. */
pid_t responder_start(const struct responder *device, int tty, unsigned int baud, int *obeyed)
{
	pid_t pid = SPAWN(serve(device, tty, char_time(baud), obeyed));

	close(tty);
	return pid;
}
