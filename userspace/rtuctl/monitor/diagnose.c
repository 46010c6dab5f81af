// SPDX-License-Identifier: GPL-2.0
/*
 * From counters to likely causes. Counters run from attaching, so a fault is
 * weighed against the traffic, and one that a setting has cured is left out.
 */
#include "monitor/diagnose.h"

/* One time in a hundred or more; a single time only if nothing speaks against it. */
static bool often(uint64_t events, uint64_t chances)
{
	return events && events >= chances / 100 && (events > 1 || chances <= 1);
}

/* Rejections of what looks like nothing in particular. */
static uint64_t garbled(const struct rtu_counters *counters)
{
	uint64_t all = counters->crc_errors + counters->runts + counters->oversize +
		       counters->parity_errors + counters->framing_errors;

	return all > counters->crc_swapped ? all - counters->crc_swapped : 0;
}

static bool fifo(const struct snapshot *port)
{
	const struct rtu_counters *counters = &port->counters;

	return port->settings.mode == RTU_MODE_STRICT && counters->rx_batches &&
	       often(counters->gap_errors + counters->crc_errors + counters->runts +
		     counters->oversize, counters->rx_frames);
}

static bool gaps(const struct snapshot *port)
{
	return port->settings.mode == RTU_MODE_STRICT && !fifo(port) &&
	       often(port->counters.gap_errors, port->counters.rx_frames);
}

static bool mostly_garbled(const struct snapshot *port)
{
	const struct rtu_counters *counters = &port->counters;

	return garbled(counters) > counters->crc_swapped &&
	       counters->rejected_bytes >= RTU_FRAME_MIN &&
	       counters->rejected_bytes / 3 > counters->frame_bytes;
}

/* At the wrong rate stop bits are missed too; with the wrong parity they are not. */
static bool parity(const struct snapshot *port)
{
	return mostly_garbled(port) &&
	       port->counters.parity_errors > garbled(&port->counters) / 2 &&
	       !often(port->counters.framing_errors, port->counters.parity_errors);
}

static bool baud(const struct snapshot *port)
{
	return mostly_garbled(port) && !parity(port) &&
	       (port->counters.framing_errors || !fifo(port));
}

static bool noise(const struct snapshot *port)
{
	return !mostly_garbled(port) && !fifo(port) && port->counters.rx_frames &&
	       often(garbled(&port->counters), port->counters.rx_frames);
}

static bool bias(const struct snapshot *port)
{
	uint64_t idle_noise = port->counters.strays + port->counters.breaks;

	return often(idle_noise, port->counters.rx_frames) &&
	       (!mostly_garbled(port) || idle_noise > garbled(&port->counters));
}

static bool swapped(const struct snapshot *port)
{
	return port->settings.crc_order == RTU_CRC_STANDARD &&
	       often(port->counters.crc_swapped, port->counters.crc_errors);
}

static bool echo(const struct snapshot *port)
{
	return !port->settings.echo &&
	       often(port->counters.likely_echoes, port->counters.tx_frames);
}

/* Where nothing ever echoes, it is the replies that are counted as collisions. */
static bool no_echo(const struct snapshot *port)
{
	const struct rtu_counters *counters = &port->counters;

	return port->settings.echo &&
	       often(counters->missing_echoes + (counters->echoes ? 0 : counters->collisions),
		     counters->tx_frames);
}

static bool collision(const struct snapshot *port)
{
	return port->settings.echo && port->counters.echoes &&
	       often(port->counters.collisions, port->counters.tx_frames);
}

static bool overrun(const struct snapshot *port)
{
	return often(port->counters.overruns, port->counters.rx_frames);
}

static bool silence(const struct snapshot *port)
{
	return port->counters.tx_frames > 1 && port->counters.rx_bytes == port->counters.echo_bytes;
}

static bool late(const struct snapshot *port)
{
	return often(port->counters.late_replies, port->counters.transactions);
}

static bool busy(const struct snapshot *port)
{
	return often(port->counters.tx_busy, port->counters.tx_frames);
}

static bool stalled(const struct snapshot *port)
{
	return often(port->counters.tx_stalled, port->counters.tx_frames);
}

static const struct fault faults[] = {
	{ "baud", baud, "wrong baud rate or parity: most of what arrives is not a frame",
	  "attach with the devices' baud rate and parity; if those match, swap wires A and B" },
	{ "parity", parity, "wrong parity: most of what arrives has parity errors",
	  "attach with the devices' parity: --parity even, odd or none" },
	{ "fifo", fifo, "a FIFO or USB adapter batches the bytes, which defeats strict mode",
	  "set mode=adaptive, or write 1 to the UART's rx_trig_bytes in sysfs" },
	{ "gaps", gaps, "a device pauses for more than t1.5 inside its frames",
	  "set mode=adaptive, or raise t15_us" },
	{ "echo", echo, "echo: the line returns what is sent", "set echo=on" },
	{ "no_echo", no_echo, "echo is on, but what is sent does not come back", "set echo=off" },
	{ "crc_order", swapped, "swapped CRC: a device sends the high byte first",
	  "set crc_order=either" },
	{ "bias", bias, "missing bias: the idle line makes stray 00 or FF bytes or breaks",
	  "fit or switch on the bias resistors, at one place on the bus" },
	{ "noise", noise, "noise: some frames arrive damaged",
	  "check termination, shield and ground, and that no two devices share an address" },
	{ "collision", collision, "collisions: frames change while they are sent",
	  "look for a second master, or a device that answers late" },
	{ "overrun", overrun, "overruns: the port loses bytes",
	  "lower the baud rate, or the UART's rx_trig_bytes in sysfs" },
	{ "silence", silence, "nothing has ever answered",
	  "check wiring, power, address, baud rate and parity, and whether --rs485 is needed" },
	{ "late", late, "replies come after their timeout", "give the device a longer timeout" },
	{ "busy", busy, "the line does not fall silent, so frames are not sent",
	  "look for a device that sends without pause, or for missing bias" },
	{ "stalled", stalled, "the driver does not take frames", "turn flow control off" },
};

const struct fault *diagnose(const struct snapshot *snapshot, const struct fault *after)
{
	for (size_t i = after ? after - faults + 1 : 0; i < ARRAY_SIZE(faults); i++)
		if (faults[i].shows(snapshot))
			return &faults[i];
	return NULL;
}
