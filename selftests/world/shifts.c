// SPDX-License-Identifier: GPL-2.0
/*
 * Which wrong replies are excused. An upset is a reply that comes twice, or after the
 * hold. It may shift the device's replies by one, until the bus next pauses that device.
 */
#include "world.h"

#define EXCUSES_PER_UPSET	2

static uint64_t pause_end_ns(const struct device *device)
{
	return world.bus.devices[device->address].paused_ns;
}

void shift_begin(struct device *device)
{
	struct shift *shift = &device->shift;

	world.outcome.upsets++;
	shift->possible = true;
	shift->excuses += EXCUSES_PER_UPSET;
	shift->requests = 0;
	shift->old_pause_end_ns = pause_end_ns(device);
}

/*
 * A pause is as long as the device has seemed to take. A new port, or one that is often at
 * another speed, may have timed it only while it was behind, and so seemed faster.
 */
static bool pace_is_mistaken(const struct device *device)
{
	uint64_t pause_ns = rtu_device_pause_ns(&world.bus.devices[device->address]);

	if (!world.outcome.line_changes && !world.plan->unplug_s)
		return false;
	return device->jobs && pause_ns < device->habit.delay_ms * MSEC;
}

/* We send a request to @device. */
void shift_note_request(struct device *device)
{
	struct shift *shift = &device->shift;
	uint64_t end_ns = pause_end_ns(device);

	shift->requests++;
	if (end_ns == shift->old_pause_end_ns || end_ns > world.now_ns)
		return;
	if (shift->possible && pace_is_mistaken(device))
		shift->old_pause_end_ns = end_ns;
	else
		*shift = (struct shift) {};
}

/* A client has been given a wrong reply of @device's. */
void shift_note_wrong(struct device *device)
{
	struct outcome *outcome = &world.outcome;
	struct shift *shift = &device->shift;

	if (!shift->possible) {
		tell("no upset since the last pause explains that");
		outcome->unexplained++;
		return;
	}
	outcome->longest_shift = max(outcome->longest_shift, shift->requests);
	if (shift->excuses)
		shift->excuses--;
	else
		outcome->excessive++;
}
