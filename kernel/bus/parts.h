/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the files of the bus call in each other. All of it acts at &rtu_bus.now_ns.
 */
#ifndef _RTU_PARTS_H
#define _RTU_PARTS_H

#include "bus.h"
#include "piece.h"

/* For how long after another master was heard an unexplained frame may be one of its. */
#define RTU_OTHER_MASTER_MEMORY_MS	10000

/* bus.c */
void rtu_request_finish(struct rtu_bus *bus, struct rtu_request *request, int error);

/* turn.c */
void rtu_turn_queue(struct rtu_bus *bus, struct rtu_request *request);
void rtu_turn_unqueue(struct rtu_bus *bus, struct rtu_request *request);
void rtu_turn_pick(struct rtu_bus *bus);
void rtu_turn_take(struct rtu_bus *bus, struct rtu_request *request);
u64 rtu_turn_quiet_ns(const struct rtu_bus *bus, u64 past_silence_ns);
void rtu_turn_charge(struct rtu_bus *bus, struct rtu_account *account, u64 start_ns, u64 end_ns);

/* exchange.c */
void rtu_exchange_begin(struct rtu_bus *bus, const struct rtu_request *request);
void rtu_exchange_postpone(struct rtu_bus *bus, u64 end_ns);
void rtu_exchange_shorten(struct rtu_bus *bus, u64 ns);
void rtu_exchange_stop_waiting(struct rtu_bus *bus, bool answered);
void rtu_exchange_time_out(struct rtu_bus *bus);
void rtu_exchange_disown(struct rtu_bus *bus, struct rtu_client *client);
void rtu_exchange_end(struct rtu_bus *bus);
void rtu_exchange_hear_other(struct rtu_bus *bus, const struct rtu_frame *request);

/* reply.c */
void rtu_reply_settle_kept(struct rtu_bus *bus);
void rtu_reply_drop_kept(struct rtu_bus *bus);
void rtu_reply_sent(struct rtu_bus *bus, const struct rtu_frame *reply);

/* line.c */
bool rtu_line_is_own(const struct rtu_bus *bus, const struct rtu_request *request);
bool rtu_line_needs_loan(const struct rtu_bus *bus, const struct rtu_request *request);
u64 rtu_line_idle_ns(const struct rtu_bus *bus);

/* serve.c */
bool rtu_serve_is_asked_again(const struct rtu_bus *bus, const struct rtu_frame *frame);
void rtu_serve_master_moved_on(struct rtu_bus *bus);
void rtu_serve_check_pending(struct rtu_bus *bus);
u64 rtu_serve_echo_due_ns(const struct rtu_bus *bus);
void rtu_serve_hear(struct rtu_bus *bus, const struct rtu_frame *request);
void rtu_serve_submit(struct rtu_bus *bus, struct rtu_request *answer);

/* outgoing.c */
void rtu_outgoing_begin(struct rtu_bus *bus, const struct rtu_request *request);
unsigned int rtu_outgoing_add(struct rtu_bus *bus, const u8 *piece, size_t size);
void rtu_outgoing_taken(struct rtu_bus *bus);
void rtu_outgoing_close(struct rtu_bus *bus);
void rtu_outgoing_hear(struct rtu_bus *bus, const struct rtu_frame *frame);

static inline const struct rtu_settings *rtu_settings(const struct rtu_bus *bus)
{
	return &bus->framer.settings;
}

static inline u64 rtu_after_guard(const struct rtu_bus *bus, u64 ns)
{
	return rtu_after_ms(ns, rtu_settings(bus)->guard_ms);
}

/* How long @device may take to answer. */
static inline u64 rtu_hold_ns(const struct rtu_bus *bus, const struct rtu_device *device)
{
	return rtu_after_ms(0, device->hold_ms ?: rtu_settings(bus)->hold_ms);
}

/* When the claim of a request lapses that @device has had since @ns. */
static inline u64 rtu_claim_end_ns(const struct rtu_bus *bus, const struct rtu_device *device,
				   u64 ns)
{
	return rtu_after_guard(bus, ns + rtu_hold_ns(bus, device));
}

static inline bool rtu_other_master_about(const struct rtu_bus *bus)
{
	return bus->other.heard_ns &&
	       bus->now_ns < rtu_after_ms(bus->other.heard_ns, RTU_OTHER_MASTER_MEMORY_MS);
}

/* The device at @address, as it is now. */
static inline struct rtu_device *rtu_device_at(struct rtu_bus *bus, u8 address)
{
	rtu_device_age(&bus->devices[address], bus->now_ns);
	return &bus->devices[address];
}

#endif /* _RTU_PARTS_H */
