// SPDX-License-Identifier: GPL-2.0
/*
 * What one device's exchanges show: whether it is there, how long it takes, and
 * whether it gives the same reply to different requests.
 */
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/string.h>
#include <linux/time64.h>

#include "device.h"

/* The longest response time is taken over this many replies, and up to as many more. */
#define RESPONSE_RUN	8

/* The last request's sender has waited in vain. */
void rtu_device_time_out(struct rtu_device *device)
{
	if (device->last.flags & RTU_CLAIM_WAITING)
		rtu_figures_add_timeout(&device->figures);
	device->last.flags &= ~RTU_CLAIM_WAITING;
}

/* Takes in the claims that have lapsed by @now_ns. Precedes every other use of a device. */
void rtu_device_age(struct rtu_device *device, u64 now_ns)
{
	const struct rtu_claim *last = &device->last;

	if (!rtu_claim_open(last, now_ns))
		rtu_device_time_out(device);
	if (!device->silent_ns || now_ns < device->silent_ns)
		return;

	if (device->silences < U8_MAX)
		device->silences++;
	device->silent_ns = last->count && last->until_ns > device->silent_ns ? last->until_ns : 0;
	/* Whatever takes its place may answer otherwise. */
	if (rtu_device_absent(device))
		device->itself = false;
}

/* A request with this @claim leaves the wire at @end_ns. */
void rtu_device_asked(struct rtu_device *device, const struct rtu_claim *claim, u64 end_ns,
		      u64 now_ns)
{
	rtu_device_time_out(device);
	if (device->last.count && !(device->last.flags & RTU_CLAIM_SPOILT))
		rtu_claim_merge(&device->earlier, &device->last, now_ns);
	/* The tty and other masters keep no pause, which is then still owed. */
	if (now_ns < device->paused_ns)
		device->miscounted = true;
	device->last = *claim;
	device->client = NULL;
	device->asked_before_ns = device->asked_ns;
	device->asked_ns = end_ns;
	device->exchanged_ns = end_ns;
	if (claim->flags & RTU_CLAIM_BROADCAST)
		return;
	device->figures.requests++;
	if (!device->silent_ns)
		device->silent_ns = claim->until_ns;
}

/* The device has sent something, be it damaged or out of turn. */
void rtu_device_alive(struct rtu_device *device)
{
	device->heard = true;
	device->silences = 0;
	device->silent_ns = 0;
}

/* If it is not @sure which request was answered, the true time may be longer. */
void rtu_device_note_response(struct rtu_device *device, u64 response_ns, bool sure)
{
	u32 response_us = div_u64(response_ns, NSEC_PER_USEC);

	if (!sure && device->replies) {
		device->slowest_us[0] = max(device->slowest_us[0], response_us);
		return;
	}
	rtu_figures_add_response(&device->figures, response_us);
	if (device->replies % RESPONSE_RUN == 0) {
		device->slowest_us[1] = device->slowest_us[0];
		device->slowest_us[0] = 0;
	}
	device->slowest_us[0] = max(device->slowest_us[0], response_us);
	device->replies = device->replies == U8_MAX ? 128 : device->replies + 1;
}

/* How long to listen for a further reply: 1.25 times the longest recent response time. */
u64 rtu_device_pause_ns(const struct rtu_device *device)
{
	return (u64)max(device->slowest_us[0], device->slowest_us[1]) * (NSEC_PER_USEC * 5 / 4);
}

/* Whether @reply equals the device's last, although the request differs or there is none. */
bool rtu_device_repeats(const struct rtu_device *device, const struct rtu_frame *reply)
{
	if (!device->replies || rtu_frame_crc(reply) != device->reply_crc)
		return false;
	return !device->last.count || device->last.crc != device->request_crc;
}

/* The last reply has been repeated. Says whether that is new; it is innocent until a surplus. */
bool rtu_device_first_repeat(struct rtu_device *device)
{
	unsigned int i;

	for (i = 0; i < RTU_INNOCENT_REPLIES; i++)
		if (device->innocent[i] == device->reply_crc)
			return false;
	memmove(device->innocent + 1, device->innocent,
		sizeof(device->innocent) - sizeof(*device->innocent));
	device->innocent[0] = device->reply_crc;
	return true;
}

/* Until when the device may yet answer what it was asked, or be found absent. */
u64 rtu_device_owes_until_ns(const struct rtu_device *device)
{
	u64 until_ns = 0;

	if (device->last.count)
		until_ns = device->last.until_ns;
	if (device->earlier.count)
		until_ns = max(until_ns, device->earlier.until_ns);
	return device->silent_ns ? min(until_ns, device->silent_ns) : until_ns;
}
