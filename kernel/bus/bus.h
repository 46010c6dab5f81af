/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The bus: requests, received bytes and a time go in; what to send, who gets a
 * frame and one deadline come out. Like the framer it knows no tty, face, timer,
 * lock or allocator, so it also builds as a host program. The caller serialises
 * all calls. Documentation/design.rst has the state table.
 *
 *  bus.c	the events and the states
 *  turn.c	who sends next, and when
 *  exchange.c	for how long a request holds the bus
 *  reply.c	who gets a frame
 *  line.c	which speed and framing an exchange has
 *  serve.c	what our slaves read, and whether their replies are sent
 *  outgoing.c	the frame that is being sent, piece by piece
 *  claim.c	which request a reply belongs to
 *  device.c	what is learnt of a device
 *  health.c	what is reported of a device
 *  piece.c	where frames begin and end in what is written
 */
#ifndef _RTU_BUS_H
#define _RTU_BUS_H

#include <linux/list.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/time64.h>

#include "device.h"

/**
 * enum rtu_bus_state - what the bus is waiting for
 * @RTU_BUS_FREE: a request that may go, and silence
 * @RTU_BUS_SEND: the driver, which has yet to take or to send a frame
 * @RTU_BUS_OPEN: a further piece of that frame
 * @RTU_BUS_AWAIT: the reply
 * @RTU_BUS_DOUBT: a better reply than the frame that is kept back
 * @RTU_BUS_HOLD: the end of a turnaround, or of the guard against a late reply
 * @RTU_BUS_DOWN: nothing, as the port is gone
 */
enum rtu_bus_state {
	RTU_BUS_FREE,
	RTU_BUS_SEND,
	RTU_BUS_OPEN,
	RTU_BUS_AWAIT,
	RTU_BUS_DOUBT,
	RTU_BUS_HOLD,
	RTU_BUS_DOWN,
};

/**
 * struct rtu_account - one program's use of the bus
 * @id: its number
 * @priority: an &enum rtu_priority
 * @turn_ns: its place in the queue: the least goes first. 0 until its first request.
 * @waiting_ns: when it first asked for a turn since its last, or 0
 * @bus_ns: for how long its requests have held the bus
 * @requests: how many it has sent
 * @timeouts: those that got no reply in time
 */
struct rtu_account {
	u32 id;
	u8 priority;
	u64 turn_ns;
	u64 waiting_ns;
	u64 bus_ns;
	u64 requests;
	u64 timeouts;
};

struct rtu_bus;
struct rtu_client;
struct rtu_request;

/**
 * struct rtu_client_ops - how a client learns of its requests. It may lack any hook
 *	that its requests' policy has no use for.
 * @started: a piece of @frame goes out, and all that came before has been handed over
 * @replied: here is the reply to its private request
 * @echoed: here is a copy of its timed request, which came too early for the reply
 * @timed_out: the bus has stopped waiting for the reply to its timed request
 * @disappointed: the reply that it was watching has stopped arriving
 */
struct rtu_client_ops {
	void (*started)(struct rtu_client *client, const struct rtu_request *request,
			const struct rtu_frame *frame);
	void (*replied)(struct rtu_client *client, const struct rtu_frame *frame);
	void (*echoed)(struct rtu_client *client, const struct rtu_frame *frame);
	void (*timed_out)(struct rtu_client *client);
	void (*disappointed)(struct rtu_client *client);
};

/**
 * struct rtu_client - somebody who sends, and wants the reply to the last request
 * @ops: its hooks
 * @account: who pays; several clients may have the same
 * @address: whom it asked last
 * @queued: how many of its requests are queued
 * @first: the oldest of them, if there is one
 */
struct rtu_client {
	const struct rtu_client_ops *ops;
	struct rtu_account *account;
	u8 address;
	unsigned int queued;
	struct rtu_request *first;
};

/**
 * enum rtu_patience - when a request waits for its own client's unanswered one
 * @RTU_WAIT_ALWAYS: always
 * @RTU_WAIT_IF_LIVE: unless that device is absent, or has never been heard
 * @RTU_WAIT_IF_LIKELY: only if that device has answered the time before, or is new
 *	and is asked again
 * @RTU_WAIT_NEVER: never
 */
enum rtu_patience {
	RTU_WAIT_ALWAYS,
	RTU_WAIT_IF_LIVE,
	RTU_WAIT_IF_LIKELY,
	RTU_WAIT_NEVER,
};

enum rtu_request_state {
	RTU_REQUEST_QUEUED,
	RTU_REQUEST_SENDING,
	RTU_REQUEST_DONE,
};

/* A request's policy. */
#define RTU_PRIVATE		BIT(0)	/* a request by any look; its reply is its client's alone */
#define RTU_WHOLE		BIT(1)	/* one valid frame, with no padding and no further piece */
#define RTU_TIMED		BIT(2)	/* it has its own timeout, and address 0 never answers */
#define RTU_ODD_REPLY		BIT(3)	/* the reply may have another address or function */
#define RTU_UNCOUNTED		BIT(4)	/* it does not add to a device's unanswered requests */
#define RTU_UNSTOPPABLE		BIT(5)	/* it goes in spite of &rtu_bus.stops */
#define RTU_ANSWER		BIT(6)	/* a slave's reply; it ends with ESTALE if it is too late */
#define RTU_BEHIND		BIT(7)	/* that slave has yet to read a later request */

/**
 * struct rtu_line - a speed and a framing
 * @baud: the speed; 0 stands for the port's line
 * @format: data bits, parity and stop bits, in any form that can be compared
 * @checked: a byte with a parity or framing error spoils its frame
 */
struct rtu_line {
	u32 baud;
	u32 format;
	bool checked;
};

/**
 * struct rtu_request - bytes to be sent. The bus lets go of it once it is done.
 * @client: whose they are
 * @data: the bytes, which stay as they are while it is queued
 * @len: how many; once it is done, how many were taken
 * @policy: RTU_PRIVATE and the like
 * @patience: an &enum rtu_patience
 * @timeout_ms: with RTU_TIMED, how long the reply may take
 * @line: the line that its client wants
 * @address: whom it asks. Submitting fills in this, unless the bytes are only padding,
 *	and the rest.
 * @asks: it is known to be a request, and no reply or piece; once it is being sent, it
 *	has begun an exchange
 * @broadcast: it wants no reply
 * @begins: it begins a frame, and does not continue the open one
 * @state: an &enum rtu_request_state
 * @error: once it is done, why it was not sent; or 0
 * @queued_ns: when it was submitted
 * @end_ns: when its last byte leaves the wire; 0 until it is sent
 * @node: in the queue
 */
struct rtu_request {
	struct rtu_client *client;
	const u8 *data;
	size_t len;
	u8 policy;
	u8 patience;
	u32 timeout_ms;
	struct rtu_line line;
	u8 address;
	bool asks;
	bool broadcast;
	bool begins;
	u8 state;
	int error;
	u64 queued_ns;
	u64 end_ns;
	struct list_head node;
};

/**
 * struct rtu_outgoing - a copy of the frame that is being sent, or was sent last
 * @client: whose it is, or NULL if that has left
 * @frame: its bytes so far without their padding, with their times and kind
 * @len: how many bytes have been written
 * @policy: its request's
 * @valid: it is a frame, as far as it is written
 * @asked: it has begun an exchange
 * @expected: how long it should be; 0 if that is unknown
 * @how: the RTU_SEND_* flags that the framer last got for it
 * @unshown: it has yet to be counted and shown
 * @open_ns: until when a further piece may follow, or 0
 * @data: all its bytes
 */
struct rtu_outgoing {
	struct rtu_client *client;
	struct rtu_frame frame;
	unsigned int len;
	u8 policy;
	bool valid;
	bool asked;
	unsigned int expected;
	unsigned int how;
	bool unshown;
	u64 open_ns;
	u8 data[RTU_LONG_FRAME_MAX];
};

/**
 * struct rtu_exchange - our last request, from sending to the end of its hold
 * @client: who sent it, or NULL if that has left
 * @account: who pays for it, or NULL once it is paid
 * @device: whom it asked, or NULL once it has been answered
 * @policy: its request's
 * @timeout_ms: likewise
 * @line: likewise, unless it has the port's
 * @broadcast: it wants no reply
 * @hopeless: its reply has come damaged, or the device missed the request before too
 * @start_ns: when it began
 * @end_ns: when it leaves the wire
 * @await_ns: until when its client waits for the reply, or 0
 * @held_ns: until when it holds the bus, or 0
 * @doubt_ns: until when @kept is kept back, or 0
 * @kept: a frame that is the reply, unless a better one comes
 * @kept_data: its bytes
 */
struct rtu_exchange {
	struct rtu_client *client;
	struct rtu_account *account;
	struct rtu_device *device;
	u8 policy;
	u32 timeout_ms;
	struct rtu_line line;
	bool broadcast;
	bool hopeless;
	u64 start_ns;
	u64 end_ns;
	u64 await_ns;
	u64 held_ns;
	u64 doubt_ns;
	struct rtu_frame kept;
	u8 kept_data[RTU_LONG_FRAME_MAX];
};

#define RTU_PRIORITIES	3

/**
 * struct rtu_turns - the queue for the bus
 * @queue: the requests, in order of arrival
 * @count: how many
 * @next: the one that goes as soon as the line is silent, or NULL
 * @next_since_ns: since when it has been that
 * @recheck_ns: when one that has to wait may become that
 * @busy_ns: when @next fails for want of silence
 * @previous: whose exchange ended last, or NULL
 * @free_ns: when it did
 * @newcomer_ns: the place of an account's first request
 * @ready: a bit for each priority that has a request which may go
 * @passed: for each priority, the turns that it has been ready for in vain since its last
 */
struct rtu_turns {
	struct list_head queue;
	unsigned int count;
	struct rtu_request *next;
	u64 next_since_ns;
	u64 recheck_ns;
	u64 busy_ns;
	struct rtu_account *previous;
	u64 free_ns;
	u64 newcomer_ns;
	u8 ready;
	u8 passed[RTU_PRIORITIES];
};

/**
 * struct rtu_lines - the port's line, and the one that it is lent to
 * @home: the port's
 * @lent: a client's, while the driver has that; else zero
 * @recalls: how many callers are waiting for the port's, or keeping it
 * @paused_ns: when the last pause of any device ends
 */
struct rtu_lines {
	struct rtu_line home;
	struct rtu_line lent;
	unsigned int recalls;
	u64 paused_ns;
};

/**
 * struct rtu_serving - what our slaves answer for
 * @addresses: a set of addresses
 * @any: it is not empty
 * @asked: the one whose request is the last thing that was on the line, or NULL
 * @answer: the reply to that request while it is queued, or NULL
 */
struct rtu_serving {
	u8 addresses[RTU_ADDRESS_SET_SIZE];
	bool any;
	struct rtu_device *asked;
	struct rtu_request *answer;
};

/**
 * struct rtu_other_master - what has been heard of another master
 * @request: the address and function of its request, while that is the last frame heard
 * @held_ns: until when its request holds the bus
 * @heard_ns: when it was last heard, or 0
 * @cut: the device that a frame began with which our last one has cut short, or NULL
 * @cut_crc: the CRC of that frame so far
 */
struct rtu_other_master {
	u8 request[MODBUS_HEADER_SIZE];
	u64 held_ns;
	u64 heard_ns;
	struct rtu_device *cut;
	u16 cut_crc;
};

/**
 * struct rtu_bus_ops - what the bus tells its owner
 * @emit: is given what the framer emits, and passes it to rtu_bus_hear()
 * @show: this frame has been sent
 * @done: this request is done
 * @serve: here is a request for a served address, or a broadcast. Says whether it has a reader.
 */
struct rtu_bus_ops {
	rtu_emit_fn *emit;
	void (*show)(struct rtu_bus *bus, const struct rtu_frame *frame);
	void (*done)(struct rtu_request *request);
	bool (*serve)(struct rtu_bus *bus, const struct rtu_frame *request);
};

/**
 * struct rtu_bus - one line, and all who share it
 * @ops: its owner's hooks
 * @index: its number, for tracing
 * @state: what it is waiting for
 * @deadline_ns: when that wait ends, or RTU_NEVER
 * @now_ns: the time of the event that it is handling, or handled last
 * @heard: that event has brought a frame, or damage
 * @stops: how many callers are keeping requests back
 * @turnaround_set: turnaround_ms has been set, and is no mere default
 * @sending: the request in the driver's hands, or NULL
 * @watcher: a client that counts on the reply that is arriving, or NULL
 * @asked: the device that the last request on the line was for, or NULL
 * @born_ns: when it began
 * @sent_ns: when our last byte leaves the wire
 * @damage_ns: when damage was last heard
 * @usual_ns: the usual response time of all its devices, or 0
 * @other: another master
 * @serving: our slaves
 * @lines: the line
 * @turns: the queue
 * @out: our last frame
 * @exchange: our last request
 * @framer: the receiver, which also keeps the settings and the counters
 * @devices: by address
 */
struct rtu_bus {
	const struct rtu_bus_ops *ops;
	unsigned int index;
	enum rtu_bus_state state;
	u64 deadline_ns;
	u64 now_ns;
	bool heard;
	unsigned int stops;
	bool turnaround_set;
	struct rtu_request *sending;
	struct rtu_client *watcher;
	struct rtu_device *asked;
	u64 born_ns;
	u64 sent_ns;
	u64 damage_ns;
	u64 usual_ns;
	struct rtu_other_master other;
	struct rtu_serving serving;
	struct rtu_lines lines;
	struct rtu_turns turns;
	struct rtu_outgoing out;
	struct rtu_exchange exchange;
	struct rtu_framer framer;
	struct rtu_device devices[256];
};

void rtu_bus_init(struct rtu_bus *bus, const struct rtu_bus_ops *ops, u64 now_ns);
void rtu_bus_configure(struct rtu_bus *bus, const struct rtu_settings *settings,
		       const struct rtu_timing *timing, u64 now_ns);
int rtu_bus_set_pace(struct rtu_bus *bus, const struct rtu_pace_settings *pace, u64 now_ns);
void rtu_bus_set_served(struct rtu_bus *bus, const u8 *addresses, u64 now_ns);
void rtu_bus_set_home_line(struct rtu_bus *bus, const struct rtu_line *line, u64 now_ns);
void rtu_bus_recall_line(struct rtu_bus *bus, int change, u64 now_ns);
void rtu_bus_stop(struct rtu_bus *bus, int change, u64 now_ns);
void rtu_bus_shut_down(struct rtu_bus *bus, u64 now_ns);

/* The clients' events. */
bool rtu_bus_continues(const struct rtu_bus *bus, const struct rtu_client *client, const u8 *piece,
		       size_t size);
void rtu_bus_submit(struct rtu_bus *bus, struct rtu_request *request, u64 now_ns);
void rtu_bus_withdraw(struct rtu_bus *bus, struct rtu_request *request, int error, u64 now_ns);
void rtu_bus_release(struct rtu_bus *bus, struct rtu_client *client, u64 now_ns);
void rtu_bus_disown(struct rtu_bus *bus, struct rtu_client *client, u64 now_ns);
void rtu_bus_leave(struct rtu_bus *bus, struct rtu_client *client, u64 now_ns);
void rtu_bus_close_account(struct rtu_bus *bus, struct rtu_account *account);

/* The line's events. */
void rtu_bus_receive(struct rtu_bus *bus, const u8 *bytes, const u8 *flags, size_t count,
		     u64 now_ns);
bool rtu_bus_hear(struct rtu_bus *bus, struct rtu_frame *frame);
void rtu_bus_expire(struct rtu_bus *bus, u64 now_ns);
void rtu_bus_line_changed(struct rtu_bus *bus, const struct rtu_line *line, u64 now_ns);
const u8 *rtu_bus_start(struct rtu_bus *bus, u64 now_ns);
void rtu_bus_held_up(struct rtu_bus *bus, u64 now_ns);
void rtu_bus_sent(struct rtu_bus *bus, u64 lag_ns, u64 now_ns);
void rtu_bus_stalled(struct rtu_bus *bus, u64 now_ns);
void rtu_bus_fail_all(struct rtu_bus *bus, int error, u64 now_ns);

/* Questions. */
u64 rtu_bus_deadline(const struct rtu_bus *bus);
u64 rtu_bus_due_ns(const struct rtu_bus *bus, u64 past_silence_ns);
u64 rtu_bus_give_up_ns(const struct rtu_bus *bus, u64 now_ns);
bool rtu_bus_arriving(const struct rtu_bus *bus, const struct rtu_client *client);
bool rtu_bus_line_suits(const struct rtu_bus *bus, const struct rtu_request *request);
struct rtu_line rtu_bus_wanted_line(const struct rtu_bus *bus);
u64 rtu_bus_return_ns(const struct rtu_bus *bus);

static inline bool rtu_bus_is_lent(const struct rtu_bus *bus)
{
	return bus->lines.lent.baud;
}

static inline u64 rtu_after_ms(u64 ns, u32 ms)
{
	return ns + (u64)ms * NSEC_PER_MSEC;
}

/* Whether the last request on the bus is @client's, and it still wants the reply. */
static inline bool rtu_bus_unanswered(const struct rtu_bus *bus, const struct rtu_client *client)
{
	return bus->exchange.device && bus->exchange.device->client == client;
}

/* Whether the bus is being held for @client's reply, within its timeout. */
static inline bool rtu_bus_awaits(const struct rtu_bus *bus, const struct rtu_client *client)
{
	return bus->exchange.client == client && bus->exchange.await_ns;
}

/* Whether a private request is being sent, or holds the bus. */
static inline bool rtu_bus_in_private_use(const struct rtu_bus *bus)
{
	return bus->exchange.held_ns && bus->exchange.policy & RTU_PRIVATE;
}

/* A UART starts on its next bit clock, so the reckoning may be that much early. */
static inline u64 rtu_bus_surely_sent_ns(const struct rtu_bus *bus)
{
	return bus->sent_ns + div_u64(bus->framer.timing.char_ns, 10);
}

/* Our bytes, or a break, keep the line until @ns. */
static inline void rtu_bus_occupy(struct rtu_bus *bus, u64 ns)
{
	bus->sent_ns = max(bus->sent_ns, ns);
}

#endif /* _RTU_BUS_H */
