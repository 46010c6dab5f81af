/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/*
 * The user-space interface of n_rtu, the Modbus RTU line discipline.
 */
#ifndef _UAPI_LINUX_RTU_H
#define _UAPI_LINUX_RTU_H

#include <linux/ioctl.h>
#include <linux/types.h>

/**
 * DOC: Conventions
 *
 * Every structure has one layout on 32-bit and 64-bit machines and no hidden
 * padding. Reserved fields and unknown flags must be zero on the way in, or
 * the call fails with EINVAL; they are zero on the way out until a later
 * release gives them a meaning. Programs should pass over record flags and
 * reasons that they do not know. A call that is refused changes nothing.
 *
 * Times that end in ``_ns`` are on CLOCK_MONOTONIC. A set of addresses is a
 * bitmap: address ``a`` is bit ``a % 8`` of byte ``a / 8``. Broadcasts belong
 * to every set, so bit 0 always reads back as 1.
 */

/* The discipline's number, unless the module was loaded with ldisc=. */
#define RTU_LDISC		29

/* Whole frames, CRC included. Only an awaited reply or a predicted length may exceed 256. */
#define RTU_FRAME_MIN		4
#define RTU_FRAME_MAX		261	/* in one record */
#define RTU_LONG_FRAME_MAX	1024	/* on the tty and /dev/ttyRTUN */
#define RTU_CRC_SIZE		2
#define RTU_DATA_SIZE		264
#define RTU_ADDRESS_SET_SIZE	32

/* Limits. */
#define RTU_PORTS_MAX		256	/* attached ports; then ENOSPC */
#define RTU_READERS_MAX		64	/* readers of one /dev/rtuN; then EUSERS */
#define RTU_CLIENTS_MAX		256	/* opens of one port's shared nodes; then EUSERS */
#define RTU_NODES_MAX		256	/* named nodes; then ENOSPC */
#define RTU_NAME_SIZE		64	/* a node's name, with its NUL */
#define RTU_RULES_MAX		16
#define RTU_SILENCE_MIN_US	50
#define RTU_TIME_MAX_US		2000000
#define RTU_WAIT_MAX_MS		60000
#define RTU_AGE_MAX_MS		3600000

/* In place of a time in microseconds: derive it from termios. */
#define RTU_AUTO		0xffffffffU

/**
 * enum rtu_mode - how frames are found
 * @RTU_MODE_ADAPTIVE: by silence, length and CRC; suits every port
 * @RTU_MODE_STRICT: by t1.5 and t3.5 alone; needs a port that hands over each
 *	byte at once
 */
enum rtu_mode {
	RTU_MODE_ADAPTIVE = 0,
	RTU_MODE_STRICT = 1,
};

/**
 * enum rtu_role - which way frames run
 * @RTU_ROLE_ANY: judge by the traffic
 * @RTU_ROLE_MASTER: we send requests; a write to the tty discards what the
 *	tty has not read
 * @RTU_ROLE_SLAVE: we send replies
 */
enum rtu_role {
	RTU_ROLE_ANY = 0,
	RTU_ROLE_MASTER = 1,
	RTU_ROLE_SLAVE = 2,
};

/**
 * enum rtu_crc_order - which CRCs are accepted
 * @RTU_CRC_STANDARD: low byte first
 * @RTU_CRC_EITHER: high byte first too; handed over in the standard order
 */
enum rtu_crc_order {
	RTU_CRC_STANDARD = 0,
	RTU_CRC_EITHER = 1,
};

/**
 * enum rtu_kind - the two kinds of frame
 * @RTU_REQUEST: from the master
 * @RTU_REPLY: from a slave
 */
enum rtu_kind {
	RTU_REQUEST = 0,
	RTU_REPLY = 1,
};

/**
 * struct rtu_rule - the length of one function's requests or replies
 * @function: 1 to 255; 0 marks an unused rule, which must be all zero
 * @kind: an &enum rtu_kind
 * @count_offset: where the count stands, with the address at 0. It must lie
 *	between the function and the CRC of a frame of @base bytes. 0 if
 *	@count_size is 0.
 * @count_size: 0 for a fixed length, 1, or 2 for a count with its high byte
 *	first
 * @base: the length without the counted bytes, CRC included;
 *	%RTU_FRAME_MIN to %RTU_FRAME_MAX
 * @reserved: zero
 *
 * A frame is @base bytes plus its count. A rule replaces the built-in length
 * of its function and kind. No two rules may share both.
 */
struct rtu_rule {
	__u8 function;
	__u8 kind;
	__u8 count_offset;
	__u8 count_size;
	__u16 base;
	__u16 reserved;
};

#define RTU_SET_MODE		(1U << 0)
#define RTU_SET_ROLE		(1U << 1)
#define RTU_SET_ECHO		(1U << 2)
#define RTU_SET_CRC_ORDER	(1U << 3)
#define RTU_SET_T15		(1U << 4)
#define RTU_SET_T35		(1U << 5)
#define RTU_SET_LATENCY		(1U << 6)
#define RTU_SET_TX_GAP		(1U << 7)
#define RTU_SET_MAX_AGE		(1U << 8)
#define RTU_SET_TURNAROUND	(1U << 9)
#define RTU_SET_GUARD		(1U << 10)
#define RTU_SET_HOLD		(1U << 11)
#define RTU_SET_ADDRESS		(1U << 12)
#define RTU_SET_RULES		(1U << 13)
#define RTU_SET_LISTEN_ONLY	(1U << 14)
#define RTU_SET_UNTUNED		(1U << 15)

/**
 * struct rtu_settings - a port's settings
 * @mask: ``RTU_SET_*``. Setting changes the named fields, all at once, and
 *	ignores the others. Getting names every field that the module knows.
 * @mode: an &enum rtu_mode
 * @role: an &enum rtu_role
 * @echo: 1 if the line returns what we send, which is then removed; else 0
 * @crc_order: an &enum rtu_crc_order
 * @t15_us: the longest silence inside a frame: %RTU_AUTO, or from
 *	%RTU_SILENCE_MIN_US to @t35_us. An automatic t3.5 that is shorter caps it.
 * @t35_us: the silence between frames: %RTU_AUTO, or from
 *	%RTU_SILENCE_MIN_US to %RTU_TIME_MAX_US
 * @latency_us: how long the port may sit on received bytes, in adaptive mode:
 *	%RTU_AUTO, or up to %RTU_TIME_MAX_US
 * @tx_gap_us: the silence before sending, where that is more than t3.5:
 *	%RTU_AUTO, or up to %RTU_TIME_MAX_US
 * @max_age_ms: a frame unread on the tty for this long is dropped; 0 keeps
 *	it. Up to %RTU_AGE_MAX_MS.
 * @turnaround_ms: how long a broadcast holds the bus. Up to %RTU_WAIT_MAX_MS.
 * @guard_ms: how long the bus stays held for a reply that has missed its
 *	timeout. Up to %RTU_WAIT_MAX_MS.
 * @hold_ms: the timeout assumed for a request sent by write(), which holds the
 *	bus against all but the next write() to the same face. Up to
 *	%RTU_WAIT_MAX_MS.
 * @address: the addresses whose frames the tty gets
 * @rules: lengths of vendor functions; the unused ones read back last
 * @listen_only: 1 if nothing may be sent, through any face (EROFS); else 0
 * @untuned: 1 if the driver is to be left as it was, and no FIFO's idle timeout
 *	counted as silence; else 0
 * @reserved: zero
 *
 * %RTU_AUTO reads back as itself; &struct rtu_info has the times in force.
 */
struct rtu_settings {
	__u32 mask;
	__u8 mode;
	__u8 role;
	__u8 echo;
	__u8 crc_order;
	__u32 t15_us;
	__u32 t35_us;
	__u32 latency_us;
	__u32 tx_gap_us;
	__u32 max_age_ms;
	__u32 turnaround_ms;
	__u32 guard_ms;
	__u32 hold_ms;
	__u8 address[RTU_ADDRESS_SET_SIZE];
	struct rtu_rule rules[RTU_RULES_MAX];
	__u32 listen_only;
	__u32 untuned;
	__u32 reserved[12];
};

#define RTU_STATE_EXCLUSIVE	(1U << 0)
#define RTU_STATE_STOPPED	(1U << 1)
#define RTU_STATE_ECHO		(1U << 2)
#define RTU_STATE_NO_ECHO	(1U << 3)
#define RTU_STATE_LOW_LATENCY	(1U << 4)

/**
 * struct rtu_info - what a port is, and the timing in force
 * @tty: the kernel's name for the tty, such as "ttyUSB0"; NUL-terminated
 * @index: the N of /dev/rtuN
 * @baud: bits a second
 * @data_bits: 5 to 8
 * @parity: 'N', 'E', 'O', 'M' (mark) or 'S' (space)
 * @stop_bits: 1 or 2
 * @char_bits: the width of a character, start bit included
 * @t15_us: t1.5, rounded up like the next three
 * @t35_us: t3.5
 * @latency_us: the allowance for a port that sits on bytes
 * @tx_gap_us: the silence before sending
 * @opens: how many opens the tty has, the one that holds it attached included
 * @state: %RTU_STATE_EXCLUSIVE, TIOCEXCL is in force on the tty;
 *	%RTU_STATE_STOPPED, TCOOFF is;
 *	%RTU_STATE_ECHO or %RTU_STATE_NO_ECHO, the line has shown that it does or
 *	does not return what we send;
 *	%RTU_STATE_LOW_LATENCY, attaching has set the driver's ASYNC_LOW_LATENCY
 * @fifo_idle_us: the silence that the UART's idle timeout proves; 0 if that
 *	is unknown, or termios lets the driver cut a batch short
 * @fifo_trigger: a batch of fewer bytes than this comes after that timeout; 0
 *	until the traffic has shown it
 * @good_baud: @baud as it was at the latest of these: attaching, a valid frame
 *	other than an echo, and %RTU_IOC_SET_SETTINGS with an empty mask
 * @good_data_bits: @data_bits at that time
 * @good_parity: @parity at that time
 * @good_stop_bits: @stop_bits at that time
 * @padding: zero
 * @reserved: zero
 */
struct rtu_info {
	char tty[64];
	__u32 index;
	__u32 baud;
	__u8 data_bits;
	__u8 parity;
	__u8 stop_bits;
	__u8 char_bits;
	__u32 t15_us;
	__u32 t35_us;
	__u32 latency_us;
	__u32 tx_gap_us;
	__u32 opens;
	__u32 state;
	__u32 fifo_idle_us;
	__u32 fifo_trigger;
	__u32 good_baud;
	__u8 good_data_bits;
	__u8 good_parity;
	__u8 good_stop_bits;
	__u8 padding;
	__u32 reserved[3];
};

/**
 * struct rtu_counters - what has happened since the port was attached
 * @rx_bytes: bytes from the driver. On a silent line this is the sum of the
 *	next three.
 * @frame_bytes: bytes in valid frames
 * @echo_bytes: bytes removed as echo
 * @rejected_bytes: all other bytes
 * @rx_batches: times that the driver handed over several bytes at once
 * @rx_frames: valid frames
 * @recovered: valid frames found by searching through damage
 * @broadcasts: valid frames to address 0
 * @exceptions: valid exception replies
 * @naks: those with code 7, negative acknowledge
 * @busy: those with code 6, server busy
 * @crc_swapped: frames with their CRC high byte first, accepted or not
 * @crc_errors: rejections for %RTU_REASON_CRC
 * @runts: rejections for %RTU_REASON_RUNT
 * @oversize: bursts rejected for %RTU_REASON_OVERSIZE
 * @strays: rejections for %RTU_REASON_STRAY
 * @gap_errors: rejections for %RTU_REASON_GAP
 * @parity_errors: rejections for %RTU_REASON_PARITY
 * @framing_errors: rejections for %RTU_REASON_FRAMING
 * @breaks: rejections for %RTU_REASON_BREAK
 * @overruns: rejections for %RTU_REASON_OVERRUN
 * @echoes: echoes removed
 * @collisions: with echo on, frames that came back changed
 * @missing_echoes: with echo on, frames that did not come back
 * @likely_echoes: with echo off, frames that came back
 * @tty_frames: frames queued for the tty
 * @filtered: frames kept from the tty by its address set
 * @queue_full: frames that the tty lost to newer ones
 * @expired: frames that the tty lost to @rtu_settings.max_age_ms
 * @stale: frames that the tty or /dev/ttyRTUN lost to a master's next request
 * @flushed: frames that the tty lost to tcflush()
 * @records_lost: records lost by slow readers of /dev/rtuN
 * @tx_bytes: bytes that the driver took
 * @tx_frames: frames that the driver took whole
 * @tx_busy: frames not sent because the line never fell silent
 * @tx_stalled: frames not sent, or cut short, by the driver
 * @transactions: requests sent by %RTU_IOC_TRANSACT
 * @timeouts: those that got no reply in time
 * @late_replies: replies that came after their caller had left
 * @unattended: frames that the tty lost as no program had it open
 * @tx_invalid: bytes written to /dev/ttyRTUN that made no frame, and were dropped
 * @withdrawn: requests that were never sent, as their program had gone on or away
 * @other_requests: requests that another master sent
 * @surplus_replies: replies of a device that had been asked, and owed none
 * @reserved: zero
 */
struct rtu_counters {
	__u64 rx_bytes;
	__u64 frame_bytes;
	__u64 echo_bytes;
	__u64 rejected_bytes;
	__u64 rx_batches;
	__u64 rx_frames;
	__u64 recovered;
	__u64 broadcasts;
	__u64 exceptions;
	__u64 naks;
	__u64 busy;
	__u64 crc_swapped;
	__u64 crc_errors;
	__u64 runts;
	__u64 oversize;
	__u64 strays;
	__u64 gap_errors;
	__u64 parity_errors;
	__u64 framing_errors;
	__u64 breaks;
	__u64 overruns;
	__u64 echoes;
	__u64 collisions;
	__u64 missing_echoes;
	__u64 likely_echoes;
	__u64 tty_frames;
	__u64 filtered;
	__u64 queue_full;
	__u64 expired;
	__u64 stale;
	__u64 flushed;
	__u64 records_lost;
	__u64 tx_bytes;
	__u64 tx_frames;
	__u64 tx_busy;
	__u64 tx_stalled;
	__u64 transactions;
	__u64 timeouts;
	__u64 late_replies;
	__u64 unattended;
	__u64 tx_invalid;
	__u64 withdrawn;
	__u64 other_requests;
	__u64 surplus_replies;
	__u64 reserved[20];
};

/**
 * enum rtu_record_type - what a record holds
 * @RTU_RECORD_RX: a valid frame that was received
 * @RTU_RECORD_TX: bytes that were sent, through any face
 * @RTU_RECORD_REJECT: received bytes that were refused
 */
enum rtu_record_type {
	RTU_RECORD_RX = 0,
	RTU_RECORD_TX = 1,
	RTU_RECORD_REJECT = 2,
};

/**
 * enum rtu_reason - why bytes were refused
 * @RTU_REASON_NONE: they were not
 * @RTU_REASON_CRC: no valid frame: the CRC is wrong, or bytes are missing
 * @RTU_REASON_RUNT: fewer than %RTU_FRAME_MIN bytes
 * @RTU_REASON_OVERSIZE: a burst longer than a record; it comes in pieces. With
 *	%RTU_FLAG_PART it is a valid frame all the same.
 * @RTU_REASON_STRAY: only 00 and FF, as a bus without bias makes them
 * @RTU_REASON_GAP: in strict mode, more than t1.5 of silence inside
 * @RTU_REASON_PARITY: a byte had a parity error
 * @RTU_REASON_FRAMING: a byte had a framing error
 * @RTU_REASON_BREAK: a break
 * @RTU_REASON_OVERRUN: the port lost bytes
 * @RTU_REASON_ECHO: our own frame, come back
 */
enum rtu_reason {
	RTU_REASON_NONE = 0,
	RTU_REASON_CRC = 1,
	RTU_REASON_RUNT = 2,
	RTU_REASON_OVERSIZE = 3,
	RTU_REASON_STRAY = 4,
	RTU_REASON_GAP = 5,
	RTU_REASON_PARITY = 6,
	RTU_REASON_FRAMING = 7,
	RTU_REASON_BREAK = 8,
	RTU_REASON_OVERRUN = 9,
	RTU_REASON_ECHO = 10,
};

#define RTU_FLAG_REQUEST	(1U << 0)
#define RTU_FLAG_REPLY		(1U << 1)
#define RTU_FLAG_CRC_SWAPPED	(1U << 2)
#define RTU_FLAG_RECOVERED	(1U << 3)
#define RTU_FLAG_TRANSACTION	(1U << 4)
#define RTU_FLAG_LATE		(1U << 5)
#define RTU_FLAG_PART		(1U << 6)
#define RTU_FLAG_MORE		(1U << 7)
#define RTU_FLAG_MAYBE_ECHO	(1U << 8)

/**
 * struct rtu_record - what read() on /dev/rtuN gives
 * @start_ns: when the first byte began, reckoned from the baud rate
 * @end_ns: when the last byte reached the discipline; for sent bytes, when it
 *	should leave the wire
 * @lost: how many records this reader lost just before this one
 * @flags: %RTU_FLAG_REQUEST or %RTU_FLAG_REPLY, the kind of a frame as judged
 *	from its length and the traffic before it;
 *	%RTU_FLAG_CRC_SWAPPED, the CRC came high byte first;
 *	%RTU_FLAG_RECOVERED, found by searching through damage;
 *	%RTU_FLAG_TRANSACTION, the request or reply of an %RTU_IOC_TRANSACT;
 *	%RTU_FLAG_LATE, a reply whose caller had left;
 *	%RTU_FLAG_PART, a part of a frame that is too long for one record;
 *	%RTU_FLAG_MORE, such a part that is not the last;
 *	%RTU_FLAG_MAYBE_ECHO, a copy of our request on a line that may echo
 * @len: the bytes in @data, CRC included; at most %RTU_FRAME_MAX
 * @type: an &enum rtu_record_type
 * @reason: an &enum rtu_reason
 * @pid: for sent bytes, the process that wrote them, as the namespace in which this
 *	reader was opened sees it; 0 if it does not
 * @node: for sent bytes, the &rtu_node.number that they came through, or 0
 * @face: for sent bytes, an &enum rtu_face
 * @reserved: zero
 * @data: the bytes, then zeros
 *
 * The parts of a long frame follow each other, each with the times and flags of
 * the whole. So that none is taken for a frame, received parts have the type
 * %RTU_RECORD_REJECT and the reason %RTU_REASON_OVERSIZE.
 */
struct rtu_record {
	__u64 start_ns;
	__u64 end_ns;
	__u32 lost;
	__u32 flags;
	__u16 len;
	__u8 type;
	__u8 reason;
	__s32 pid;
	__u16 node;
	__u8 face;
	__u8 reserved[5];
	__u8 data[RTU_DATA_SIZE];
};

#define RTU_WANT_RX		(1U << RTU_RECORD_RX)
#define RTU_WANT_TX		(1U << RTU_RECORD_TX)
#define RTU_WANT_REJECT		(1U << RTU_RECORD_REJECT)

/**
 * struct rtu_filter - which records one open of /dev/rtuN gets from now on
 * @types: ``RTU_WANT_*``; at first %RTU_WANT_RX
 * @reserved: zero
 * @address: the addresses of received and sent frames; at first all. Rejected
 *	bytes have no address and always pass.
 */
struct rtu_filter {
	__u32 types;
	__u32 reserved[7];
	__u8 address[RTU_ADDRESS_SET_SIZE];
};

/**
 * struct rtu_transaction - a request and its reply
 * @flags: zero
 * @timeout_ms: how long the whole reply may take, from the end of sending;
 *	1 to %RTU_WAIT_MAX_MS, or 0 too for a broadcast
 * @len: the bytes in @request
 * @reserved: zero
 * @sent_ns: out: when the request had left the wire. A valid request that fails
 *	sets it too, to 0 if nothing was sent.
 * @request: address, function (1 to 127) and data; the kernel adds the CRC
 * @reply: out: the reply, which may be an exception; all zero for a broadcast
 *
 * The reply to some functions equals the request, and so does an echo. Until the
 * line has shown whether it echoes (&rtu_info.state), a lone copy that comes
 * within the port's latency is given with %RTU_FLAG_MAYBE_ECHO. If it came too
 * early for a reply, the call fails with ETIMEDOUT; otherwise it succeeds. Any
 * read request settles the question.
 */
struct rtu_transaction {
	__u32 flags;
	__u32 timeout_ms;
	__u32 len;
	__u32 reserved[5];
	__u64 sent_ns;
	__u8 request[RTU_DATA_SIZE];
	struct rtu_record reply;
};

/**
 * enum rtu_face - a way to use a port
 * @RTU_FACE_TTY: the tty itself
 * @RTU_FACE_NATIVE: /dev/rtuN
 * @RTU_FACE_SHARED: /dev/ttyRTUN, or a named node
 */
enum rtu_face {
	RTU_FACE_TTY = 0,
	RTU_FACE_NATIVE = 1,
	RTU_FACE_SHARED = 2,
};

/**
 * struct rtu_user - one open of a shared node, or all who send through another face
 * @id: in: the least to look for; out: its own, which no later user gets
 * @age_ns: for how long it has existed
 * @bus_ns: for how long its requests have held the bus
 * @requests: how many it has sent
 * @timeouts: those that got no reply in time
 * @pid: the process that last sent, or else opened it; 0 if there is none, or
 *	the caller cannot see it
 * @baud: the speed that it asked for, if that is not the port's; else 0
 * @face: an &enum rtu_face
 * @data_bits: what it asked for, if the framing is not the port's; else 0
 * @parity: likewise, as in &struct rtu_info
 * @stop_bits: likewise
 * @node: the &rtu_node.number of its named node, or 0
 * @reserved: zero
 */
struct rtu_user {
	__u64 id;
	__u64 age_ns;
	__u64 bus_ns;
	__u64 requests;
	__u64 timeouts;
	__s32 pid;
	__u32 baud;
	__u8 face;
	__u8 data_bits;
	__u8 parity;
	__u8 stop_bits;
	__u32 node;
	__u32 reserved[6];
};

/**
 * struct rtu_devices - which addresses do not answer
 * @unanswered: for each, the requests to it since its last reply, up to 255.
 *	Other masters' count too; broadcasts and write() on /dev/rtuN do not.
 */
struct rtu_devices {
	__u8 unanswered[256];
};

/**
 * enum rtu_health - how a device has been doing lately
 * @RTU_HEALTH_UNKNOWN: none of its requests has had an outcome yet
 * @RTU_HEALTH_ANSWERING: it has answered its last 16 requests whole and in time
 * @RTU_HEALTH_FLAKY: it has not, and is not absent
 * @RTU_HEALTH_ABSENT: it has been silent for two holds in a row, or for one if it
 *	has never been heard
 */
enum rtu_health {
	RTU_HEALTH_UNKNOWN = 0,
	RTU_HEALTH_ANSWERING = 1,
	RTU_HEALTH_FLAKY = 2,
	RTU_HEALTH_ABSENT = 3,
};

/**
 * struct rtu_device_info - one address on the bus, since the port was attached
 * @address: in: the least to look for; out: its own
 * @health: an &enum rtu_health
 * @requests: requests to it, through any face or from another master
 * @replies: its valid replies, late ones and exceptions included
 * @timeouts: requests that had no valid reply when their sender went on, or their
 *	hold ran out. Broadcasts do not count.
 * @exceptions: replies that were exceptions
 * @damaged: requests whose reply came damaged
 * @late: replies that came when no request was waiting for them
 * @heard_ns: when its last reply came, or 0
 * @usual_us: the time from the end of a request to the first bytes of the reply, as a
 *	moving average; 0 until it has answered
 * @worst_us: the longest such time
 * @interval_ms: its pace, as in &struct rtu_pace_settings
 * @gap_ms: likewise
 * @hold_ms: likewise
 * @reserved: zero
 */
struct rtu_device_info {
	__u32 address;
	__u32 health;
	__u64 requests;
	__u64 replies;
	__u64 timeouts;
	__u64 exceptions;
	__u64 damaged;
	__u64 late;
	__u64 heard_ns;
	__u32 usual_us;
	__u32 worst_us;
	__u32 interval_ms;
	__u32 gap_ms;
	__u32 hold_ms;
	__u32 reserved[11];
};

#define RTU_PACE_INTERVAL	(1U << 0)
#define RTU_PACE_GAP		(1U << 1)
#define RTU_PACE_HOLD		(1U << 2)

/**
 * struct rtu_pace_settings - what some devices need, whichever face asks them
 * @mask: ``RTU_PACE_*``, the fields to change. Each is up to %RTU_WAIT_MAX_MS, and is 0
 *	at first.
 * @interval_ms: the least time from a device's last exchange to its next request. Other
 *	devices are asked meanwhile.
 * @gap_ms: the silence on the line before a request to it, where that is more than the
 *	port's
 * @hold_ms: in place of &rtu_settings.hold_ms, also while it is absent; 0 for the port's
 * @address: the devices; here bit 0 counts only if it is set
 * @reserved: zero
 */
struct rtu_pace_settings {
	__u32 mask;
	__u32 interval_ms;
	__u32 gap_ms;
	__u32 hold_ms;
	__u8 address[RTU_ADDRESS_SET_SIZE];
	__u32 reserved[8];
};

/**
 * enum rtu_access - what a node may send
 * @RTU_ACCESS_ALL: any request
 * @RTU_ACCESS_READ: functions 1 to 4, 7, 11, 12, 17, 24 and 43/14, at their exact
 *	length and with no byte beside them. Anything else gets exception 1.
 */
enum rtu_access {
	RTU_ACCESS_ALL = 0,
	RTU_ACCESS_READ = 1,
};

/**
 * enum rtu_priority - whose requests go first
 * @RTU_PRIORITY_NORMAL: as those of the other faces
 * @RTU_PRIORITY_HIGH: before those
 * @RTU_PRIORITY_LOW: after those
 *
 * Each lower priority still gets one turn in eight.
 */
enum rtu_priority {
	RTU_PRIORITY_NORMAL = 0,
	RTU_PRIORITY_HIGH = 1,
	RTU_PRIORITY_LOW = 2,
};

/**
 * enum rtu_line_owner - whose speed, parity, stop bits and INPCK an exchange has
 * @RTU_LINE_AUTO: the port's with %RTU_ACCESS_READ, and else the client's
 * @RTU_LINE_CLIENT: the client's, once it has set its termios
 * @RTU_LINE_PORT: the port's
 *
 * While any node serves addresses on a port, all its clients have the port's line.
 */
enum rtu_line_owner {
	RTU_LINE_AUTO = 0,
	RTU_LINE_CLIENT = 1,
	RTU_LINE_PORT = 2,
};

/**
 * enum rtu_write - when write() on a named node returns
 * @RTU_WRITE_AUTO: at once for an O_NONBLOCK file that is in an epoll set; else as
 *	%RTU_WRITE_WAIT
 * @RTU_WRITE_WAIT: as sending starts
 * @RTU_WRITE_QUEUE: at once
 */
enum rtu_write {
	RTU_WRITE_AUTO = 0,
	RTU_WRITE_WAIT = 1,
	RTU_WRITE_QUEUE = 2,
};

#define RTU_NODE_ACCESS		(1U << 0)
#define RTU_NODE_ADDRESS	(1U << 1)
#define RTU_NODE_PRIORITY	(1U << 2)
#define RTU_NODE_SERVE		(1U << 3)
#define RTU_NODE_LINE		(1U << 4)
#define RTU_NODE_WRITE		(1U << 5)
#define RTU_NODE_OWNER		(1U << 6)
#define RTU_NODE_GROUP		(1U << 7)
#define RTU_NODE_MODE		(1U << 8)

/**
 * struct rtu_profile - what the clients of a named node may do
 * @mask: ``RTU_NODE_*``. Adding changes the named fields and ignores the others, which
 *	keep their value, or on a new node their default. Getting names every field that
 *	the module knows.
 * @access: an &enum rtu_access
 * @priority: an &enum rtu_priority
 * @line: an &enum rtu_line_owner
 * @write: an &enum rtu_write
 * @owner: the node's user, or by default %RTU_AUTO for the tty's. The kernel only keeps
 *	this and the next two, for user space to apply.
 * @group: its group, likewise
 * @mode: its permissions up to 0777, likewise
 * @address: the devices that it may ask, by default all; others get exception 10. A
 *	broadcast reaches every device, so here bit 0 counts only if it is set.
 * @serve: the addresses that it answers for, by default none; bit 0 must be clear. With
 *	any, its clients are slaves: they read the wire's requests to these addresses, and
 *	broadcasts, and write their replies.
 * @reserved: zero
 */
struct rtu_profile {
	__u32 mask;
	__u8 access;
	__u8 priority;
	__u8 line;
	__u8 write;
	__u32 owner;
	__u32 group;
	__u32 mode;
	__u8 address[RTU_ADDRESS_SET_SIZE];
	__u8 serve[RTU_ADDRESS_SET_SIZE];
	__u32 reserved[11];
};

/**
 * struct rtu_node - a named node, /dev/ttyRTU-NAME
 * @name: NAME: letters, digits, '.', '_' and '-', and a NUL
 * @number: 1 to %RTU_NODES_MAX, for as long as it exists
 * @port: the N of the /dev/rtuN that it is bound to, or %RTU_AUTO while its port is away
 * @clients: how many opens it has
 * @padding: zero
 * @requests: frames that its clients have had sent, since it was made
 * @refused: requests that its profile kept off the wire
 * @withdrawn: requests that were never sent, as their program had gone on or away; and
 *	replies that were not, as the master had gone on
 * @portless: frames that were written while its port was away, and dropped
 * @profile: its profile
 * @reserved: zero
 */
struct rtu_node {
	char name[RTU_NAME_SIZE];
	__u32 number;
	__u32 port;
	__u32 clients;
	__u32 padding;
	__u64 requests;
	__u64 refused;
	__u64 withdrawn;
	__u64 portless;
	struct rtu_profile profile;
	__u64 reserved[10];
};

/**
 * DOC: Ioctls
 *
 * On the tty and on /dev/rtuN:
 *
 * RTU_IOC_GET_INFO, RTU_IOC_GET_SETTINGS, RTU_IOC_GET_COUNTERS
 *	Fill in their structure from one instant.
 * RTU_IOC_SET_SETTINGS
 *	Needs an open for writing (EBADF); on the tty, any that the caller has
 *	of it. A value out of range is EINVAL. An empty mask changes no setting,
 *	and declares the tty's speed and framing good; see &struct rtu_info.
 *
 * On /dev/rtuN alone:
 *
 * RTU_IOC_GET_FILTER, RTU_IOC_SET_FILTER
 *	The filter of this open, which must be for reading (EBADF).
 * RTU_IOC_GET_DEVICES
 *	Fills in its structure.
 * RTU_IOC_GET_USER
 *	The user with the least id that is not below the given one, or ENOENT.
 * RTU_IOC_GET_DEVICE
 *	The device with the least address that is not below the given one, and
 *	that has been asked, heard or given a pace; or ENOENT.
 * RTU_IOC_SET_PACE
 *	Needs an open for writing (EBADF). A value out of range is EINVAL.
 * RTU_IOC_ADD_NODE
 *	Needs an open for writing (EBADF) and CAP_NET_ADMIN (EPERM). Takes a name
 *	and a profile, makes that node unless it exists, binds it to this port and
 *	fills in the rest. It fails with EINVAL for a bad name or profile, EBUSY if
 *	the node is bound to another port, EADDRINUSE if another node of this port
 *	serves one of its addresses, and ENOSPC if there are too many.
 * RTU_IOC_TRANSACT
 *	Needs an open for writing (EBADF). Waits for its turn, sends the request
 *	and waits for the first reply with the same address and function, or an
 *	exception to it. It blocks in spite of O_NONBLOCK. It fails as write()
 *	does, with ETIMEDOUT if no reply came, with EOVERFLOW if the reply is too
 *	long for a record, or with EINTR for a signal.
 *	SA_RESTART applies only until the request is sent, so that none is ever
 *	sent twice.
 *
 * On /dev/rtu-control, which anybody may open for reading:
 *
 * RTU_IOC_GET_NODE
 *	The named node with the least number that is not below the given one, or
 *	ENOENT.
 * RTU_IOC_REMOVE_NODE
 *	Needs an open for writing (EBADF) and CAP_NET_ADMIN (EPERM). Takes a name,
 *	or fails with ENOENT. The node's opens are hung up.
 *
 * A bad pointer is EFAULT and an unknown ioctl ENOTTY.
 */

/**
 * DOC: Reading and writing /dev/rtuN
 *
 * read() gives as many whole &struct rtu_record as are queued and fit; a
 * buffer too small for one is EINVAL. A full queue drops its oldest records.
 * An open for writing only has no queue.
 *
 * write() takes one frame without its CRC (EMSGSIZE if that would be shorter
 * than %RTU_FRAME_MIN or longer than %RTU_FRAME_MAX) and returns once the driver
 * has it. It waits for its turn and for silence in spite of O_NONBLOCK, and
 * fails with EBUSY if the line does not fall silent, or with EIO if the driver
 * does not take the frame. A USB adapter may yet send such a frame later.
 *
 * Once the port is hung up or detached, poll() gives EPOLLHUP, read() gives
 * what is still queued, and everything else fails with ENODEV.
 */

#define RTU_IOC_TYPE		0xBD

#define RTU_IOC_GET_INFO	_IOR(RTU_IOC_TYPE, 0x00, struct rtu_info)
#define RTU_IOC_GET_SETTINGS	_IOR(RTU_IOC_TYPE, 0x01, struct rtu_settings)
#define RTU_IOC_SET_SETTINGS	_IOW(RTU_IOC_TYPE, 0x02, struct rtu_settings)
#define RTU_IOC_GET_COUNTERS	_IOR(RTU_IOC_TYPE, 0x03, struct rtu_counters)
#define RTU_IOC_GET_FILTER	_IOR(RTU_IOC_TYPE, 0x04, struct rtu_filter)
#define RTU_IOC_SET_FILTER	_IOW(RTU_IOC_TYPE, 0x05, struct rtu_filter)
#define RTU_IOC_TRANSACT	_IOWR(RTU_IOC_TYPE, 0x06, struct rtu_transaction)
#define RTU_IOC_GET_USER	_IOWR(RTU_IOC_TYPE, 0x07, struct rtu_user)
#define RTU_IOC_GET_DEVICES	_IOR(RTU_IOC_TYPE, 0x08, struct rtu_devices)
#define RTU_IOC_ADD_NODE	_IOWR(RTU_IOC_TYPE, 0x09, struct rtu_node)
#define RTU_IOC_REMOVE_NODE	_IOW(RTU_IOC_TYPE, 0x0a, struct rtu_node)
#define RTU_IOC_GET_NODE	_IOWR(RTU_IOC_TYPE, 0x0b, struct rtu_node)
#define RTU_IOC_GET_DEVICE	_IOWR(RTU_IOC_TYPE, 0x0c, struct rtu_device_info)
#define RTU_IOC_SET_PACE	_IOW(RTU_IOC_TYPE, 0x0d, struct rtu_pace_settings)

#endif /* _UAPI_LINUX_RTU_H */
