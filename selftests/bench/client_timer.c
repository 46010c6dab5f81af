// SPDX-License-Identifier: GPL-2.0
/*
 * The textbook receiver, in user space on N_TTY: t3.5 without input ends a
 * frame, and the CRC decides whether it counts.
 */
#include <poll.h>
#include <rtu.h>
#include <unistd.h>

#include "client.h"
#include "clock.h"

static struct pollfd port = { .events = POLLIN };
static struct timespec t35;

/* The line is already raw and at its speed. */
static void open_port(const char *path, unsigned int baud, bool slave)
{
	(void)slave;
	port.fd = open(path, O_RDWR | O_NOCTTY);
	MUST(port.fd >= 0);
	t35 = timespec_of(t35_ns(baud));
}

/* Waits for a valid frame with our address. */
static bool receive(struct frame *frame)
{
	while (poll(&port, 1, TIMEOUT_MS) > 0) {
		frame->len = 0;
		do {
			ssize_t len = read(port.fd, frame->b + frame->len,
					   sizeof(frame->b) - frame->len);

			MUST(len > 0);
			frame->len += len;
		} while (frame->len < sizeof(frame->b) && ppoll(&port, 1, &t35, NULL) > 0);

		if (frame->len >= RTU_FRAME_MIN && frame->b[0] == ADDRESS &&
		    !rtu_crc(frame->b, frame->len))
			return true;
	}
	return false;
}

static bool send_frame(struct frame *frame)
{
	seal(frame);
	return write(port.fd, frame->b, frame->len) == (ssize_t)frame->len;
}

static bool read_registers(unsigned int count, __u16 *values)
{
	struct frame frame = { 6, { ADDRESS, RTU_HOLDING_REGISTERS, 0, 0, 0, count } };

	if (!send_frame(&frame) || !receive(&frame) || frame.len != 5 + 2 * count)
		return false;
	for (unsigned int i = 0; i < count; i++)
		values[i] = frame.b[3 + 2 * i] << 8 | frame.b[4 + 2 * i];
	return true;
}

static bool serve(void)
{
	struct frame request, reply = {
		3 + 2 * SERVED_REGISTERS, { ADDRESS, RTU_HOLDING_REGISTERS, 2 * SERVED_REGISTERS }
	};

	return receive(&request) && request.b[1] == RTU_HOLDING_REGISTERS && send_frame(&reply);
}

const struct client timer_client = { "timer", open_port, read_registers, serve };
