// SPDX-License-Identifier: GPL-2.0
/*
 * The names and meanings of a port's counters.
 */
#include <assert.h>
#include <string.h>

#include "monitor/counters.h"

#define COUNTER(field)	.name = #field, .offset = offsetof(struct rtu_counters, field)

const struct counter port_counters[] = {
	{ COUNTER(rx_bytes), "bytes received" },
	{ COUNTER(frame_bytes), "bytes in valid frames" },
	{ COUNTER(echo_bytes), "bytes removed as echo" },
	{ COUNTER(rejected_bytes), "bytes rejected" },
	{ COUNTER(rx_batches), "times that several bytes came at once" },
	{ COUNTER(rx_frames), "valid frames received" },
	{ COUNTER(recovered), "frames found amid damage" },
	{ COUNTER(broadcasts), "frames to address 0" },
	{ COUNTER(exceptions), "exception replies" },
	{ COUNTER(naks), "exceptions 7, negative acknowledge" },
	{ COUNTER(busy), "exceptions 6, server busy" },
	{ COUNTER(crc_swapped), "frames with the CRC high byte first" },
	{ COUNTER(crc_errors), "rejected: wrong CRC or missing bytes" },
	{ COUNTER(runts), "rejected: too short" },
	{ COUNTER(oversize), "rejected: too long" },
	{ COUNTER(strays), "rejected: stray 00 or FF" },
	{ COUNTER(gap_errors), "rejected: more than t1.5 of silence inside" },
	{ COUNTER(parity_errors), "rejected: parity error" },
	{ COUNTER(framing_errors), "rejected: framing error" },
	{ COUNTER(breaks), "rejected: break" },
	{ COUNTER(overruns), "rejected: the port lost bytes" },
	{ COUNTER(echoes), "echoes removed" },
	{ COUNTER(collisions), "echoes that differed from what was sent" },
	{ COUNTER(missing_echoes), "echoes that did not come" },
	{ COUNTER(likely_echoes), "sent frames that came back" },
	{ COUNTER(tty_frames), "frames queued for the tty" },
	{ COUNTER(filtered), "frames kept from the tty by address" },
	{ COUNTER(queue_full), "unread on the tty: pushed out by newer frames" },
	{ COUNTER(expired), "unread on the tty: older than max_age_ms" },
	{ COUNTER(stale), "unread on the tty: dropped at the next request" },
	{ COUNTER(flushed), "unread on the tty: flushed" },
	{ COUNTER(records_lost), "records lost by slow readers" },
	{ COUNTER(tx_bytes), "bytes sent" },
	{ COUNTER(tx_frames), "frames sent" },
	{ COUNTER(tx_busy), "not sent: the line never fell silent" },
	{ COUNTER(tx_stalled), "not sent: the driver did not take them" },
	{ COUNTER(transactions), "transactions" },
	{ COUNTER(timeouts), "transactions without a reply in time" },
	{ COUNTER(late_replies), "replies after their caller had left" },
	{ COUNTER(unattended), "unread on the tty: no program had it open" },
	{ COUNTER(tx_invalid), "bytes written to /dev/ttyRTUN that made no frame" },
	{ COUNTER(withdrawn), "not sent: their program had gone on or away" },
	{ COUNTER(other_requests), "requests of another master" },
	{ COUNTER(surplus_replies), "replies that no request was waiting for" },
	{ 0 },
};

static_assert((ARRAY_SIZE(port_counters) - 1) * sizeof(uint64_t) ==
	      offsetof(struct rtu_counters, reserved), "a counter has no name");

unsigned long long counter_value(const struct counter *counter, const void *structure)
{
	unsigned long long value;

	memcpy(&value, (const char *)structure + counter->offset, sizeof(value));
	return value;
}
