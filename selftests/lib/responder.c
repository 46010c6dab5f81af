// SPDX-License-Identifier: GPL-2.0
#include <rtu.h>
#include <string.h>

#include "responder.h"
#include "rig.h"

/* The length of a request of functions 1 to 6. */
#define SHORT_REQUEST_LEN	8
#define DEFAULT_PATIENCE_MS	100

static uint8_t own_address(const struct responder *device, uint8_t asked)
{
	if (device->address == EVERY_ADDRESS)
		return asked ?: 1;
	return device->address ?: 1;
}

static bool is_addressed(const struct responder *device, uint8_t asked)
{
	return asked == own_address(device, asked) || asked == ANY_ADDRESS;
}

uint64_t t35_time(unsigned int baud)
{
	return baud > 19200 ? 1750 * USEC : char_time(baud) * 7 / 2;
}

static struct frame registers(const struct responder *device, uint8_t address, uint16_t start,
			      uint16_t count)
{
	struct frame reply = read_reply(address, start, count);

	if (!device->value_of)
		return reply;
	reply.len = 3;
	for (unsigned int i = 0; i < count; i++) {
		uint16_t value = device->value_of(address, start + i);

		reply.b[reply.len++] = value >> 8;
		reply.b[reply.len++] = value;
	}
	seal(&reply);
	return reply;
}

/* Empty for a request that gets none. */
struct frame responder_reply(const struct responder *device, struct frame request)
{
	struct frame reply = { 2, { own_address(device, request.b[0]), request.b[1] } };

	if (device->tables && (!request.b[0] || is_addressed(device, request.b[0])))
		return tables_obey(device->tables, request);
	if (!is_addressed(device, request.b[0]))
		return NO_FRAME;
	if (request.b[1] == 3)
		return registers(device, reply.b[0], word_at(&request, 2), word_at(&request, 4));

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

static size_t request_len(const struct frame *heard)
{
	uint8_t function = heard->b[1];

	if (function == 15 || function == 16) {
		unsigned int count = word_at(heard, 4);
		unsigned int size = function == 15 ? (count + 7) / 8 : 2 * count;

		return heard->len > 6 && heard->b[6] == size ? 9 + size : SHORT_REQUEST_LEN;
	}
	/* Any other is found only if it comes by itself. */
	if (function > 6 && heard->len >= RTU_FRAME_MIN && !rtu_crc(heard->b, heard->len))
		return heard->len;
	return SHORT_REQUEST_LEN;
}

/* Finds the next request in the stream. @heard keeps the bytes that lie behind it. */
static struct frame next_queued(const struct responder *device, int tty, struct frame *heard)
{
	int patience_ms = device->patience_ms ?: DEFAULT_PATIENCE_MS;

	for (;;) {
		size_t len = request_len(heard);
		bool may_be_ours = !heard->len || !heard->b[0] || is_addressed(device, heard->b[0]);

		if (may_be_ours && heard->len >= len && !rtu_crc(heard->b, len)) {
			struct frame request = part_of(*heard, 0, len);

			*heard = part_of(*heard, len, heard->len);
			return request;
		}
		if (may_be_ours && heard->len < len &&
		    events(tty, POLLIN, heard->len ? patience_ms : -1)) {
			ssize_t more = read(tty, heard->b + heard->len, RTU_FRAME_MAX);

			MUST(more > 0);
			heard->len += more;
			continue;
		}
		memmove(heard->b, heard->b + 1, --heard->len);
		if (device->skipped)
			++*device->skipped;
	}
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
	bool has_strays = mishap == MISHAP_STRAY_00_00 || mishap == MISHAP_STRAY_00_FF;

	if (mishap == MISHAP_DAMAGED)
		reply.b[reply.len / 2] ^= 0x10;
	if (mishap == MISHAP_CUT_SHORT)
		reply.len /= 2;
	if (mishap == MISHAP_GLITCH_BEFORE || mishap == MISHAP_FLAGGED)
		spoil_next_byte(tty);
	if (mishap == MISHAP_GLITCH_BEFORE || has_strays)
		MUST(!write_frame(tty, hex("00")));

	if (device->pause_after) {
		MUST(!write_frame(tty, part_of(reply, 0, device->pause_after)) && !tcdrain(tty));
		sleep_ns(device->pause_ms * MSEC);
	}
	MUST(!write_frame(tty, part_of(reply, device->pause_after, reply.len)));

	if (mishap == MISHAP_GLITCH_AFTER)
		spoil_next_byte(tty);
	if (mishap == MISHAP_GLITCH_AFTER || has_strays)
		MUST(!write_frame(tty, hex(mishap == MISHAP_STRAY_00_FF ? "ff" : "00")));
}

static void make_noise(int tty, const struct noise *noise)
{
	MUST(write(tty, noise->b, noise->len) == noise->len);
}

static void carry_out(const struct responder *device, int tty, unsigned int baud,
		      struct frame reply, const struct plan *plan)
{
	if (plan->before.len)
		make_noise(tty, &plan->before);
	if (plan->mishap != MISHAP_SILENT)
		answer(device, tty, reply, plan->mishap);
	if (plan->mishap == MISHAP_DOUBLED) {
		MUST(!tcdrain(tty));
		sleep_ns(t35_time(baud) + device->delay_ms * MSEC);
		answer(device, tty, reply, NO_MISHAP);
	}
	if (plan->behind.len) {
		sleep_ns(plan->behind_ms * MSEC);
		make_noise(tty, &plan->behind);
	}
	if (device->queues)
		MUST(!tcdrain(tty));
}

/* @count is how many replies came before this one. */
static struct plan plan_for(const struct responder *device, const struct frame *request, int count)
{
	struct plan plan = {};

	if (device->script)
		return device->script(device->context, request);
	if (count % 5 == 2)
		plan.mishap = device->mishap;
	if (plan.mishap == MISHAP_LATE)
		plan.late_ms = device->late_ms;
	return plan;
}

static struct frame readdressed(struct frame reply, uint8_t address)
{
	reply.b[0] = address;
	reply.len -= RTU_CRC_SIZE;
	seal(&reply);
	return reply;
}

static struct frame for_one_fewer(struct frame request)
{
	uint16_t count = word_at(&request, 4) - 1;

	request.b[4] = count >> 8;
	request.b[5] = count;
	return request;
}

static int serve(const struct responder *device, int tty, unsigned int baud, int *obeyed)
{
	/* A device that waits for a pause has kept t3.5 by then. */
	uint64_t silence_ns = device->queues ? t35_time(baud) : 0;
	struct frame heard = {};
	int count = 0;

	for (;;) {
		struct frame request, reply;
		struct plan plan;
		uint64_t heard_ns;

		if (device->queues)
			request = next_queued(device, tty, &heard);
		else
			request = next_burst(tty, char_time(baud));
		heard_ns = now_ns();
		while (device->sleeps && request.len && request.b[0] == 0xff)
			request = part_of(request, 1, request.len);
		if (request.len < RTU_FRAME_MIN || rtu_crc(request.b, request.len))
			continue;
		reply = responder_reply(device, request);
		if (device->last_request)
			*device->last_request = request;
		if (!request.b[0] || is_addressed(device, request.b[0]))
			__atomic_add_fetch(obeyed, 1, __ATOMIC_SEQ_CST);
		if (!reply.len)
			continue;

		plan = plan_for(device, &request, count++);
		if (plan.mishap == MISHAP_ONE_TOO_FEW)
			reply = responder_reply(device, for_one_fewer(request));
		if (plan.from)
			reply = readdressed(reply, plan.from);
		sleep_until(heard_ns + silence_ns + (device->delay_ms + plan.late_ms) * MSEC);
		if (device->deaf_when_busy) {
			MUST(!tcflush(tty, TCIFLUSH));
			heard.len = 0;
		}
		carry_out(device, tty, baud, reply, &plan);
	}
	return 1;
}

/* The device gets @tty, and counts in shared memory the requests that it has @obeyed. */
pid_t responder_start(const struct responder *device, int tty, unsigned int baud, int *obeyed)
{
	pid_t pid = SPAWN(serve(device, tty, baud, obeyed));

	close(tty);
	return pid;
}
