/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_EXCHANGE_H
#define _RTU_EXCHANGE_H

#include "../faces/users.h"
#include "loopback.h"

/**
 * struct rtu_device - what is known of one address
 * @asker: who waits for its reply, or NULL
 * @due_ns: until when that reply is to be reckoned with, even if nobody waits
 * @debt_ns: the account of a party that left without that reply
 * @function: what it was asked; 0 once it has answered
 * @unanswered: how many requests it has had since its last reply
 * @private: the reply is not for the tty
 * @transaction: it was asked by RTU_IOC_TRANSACT
 * @heard: it has answered under its own address at some time
 * @missed: it did not answer the request before
 * @twice: it still might, so two replies may come
 * @odd: it answers with another address or function
 */
struct rtu_device {
	struct rtu_party *asker;
	u64 due_ns;
	u64 debt_ns;
	u8 function;
	u8 unanswered;
	bool private;
	bool transaction;
	bool heard;
	bool missed;
	bool twice;
	bool odd;
};

/**
 * struct rtu_call - what a transaction waits for
 * @timeout_ms: how long the reply may take
 * @done: it has come
 * @reply: zeroed at first; its length stays 0 if the reply does not fit
 */
struct rtu_call {
	u32 timeout_ms;
	bool done;
	struct rtu_record *reply;
};

/**
 * struct rtu_exchange - the last request, and who gets which reply
 * @line: the line
 * @party: who made it, while it is unanswered and the party is there
 * @device: whom it asked, while it is unanswered
 * @call: its transaction, while the caller waits
 * @private: its echo and its reply are not for the tty
 * @broadcast: it wants no reply
 * @end_ns: when it should have left the wire
 * @lag_ns: how much later it may have
 * @held_ns: until when it keeps the bus, unless it is answered
 * @guard_ns: until when a reply may come to a request that its writer replaced
 * @spoilt: what looks like its reply has come, damaged
 * @changed: something has happened that a sender may be waiting for
 * @trusting: a copy has been given as a reply before, for want of anything better
 * @doubt_ns: when @doubtful is given as the reply; RTU_NEVER if there is none
 * @doubtful: a frame that is the reply, unless a better one comes
 * @doubtful_data: its bytes
 * @devices: by address
 */
struct rtu_exchange {
	struct rtu_line *line;
	struct rtu_party *party;
	struct rtu_device *device;
	struct rtu_call *call;
	bool private;
	bool broadcast;
	u64 end_ns;
	u64 lag_ns;
	u64 held_ns;
	u64 guard_ns;
	bool spoilt;
	bool changed;
	bool trusting;
	u64 doubt_ns;
	struct rtu_frame doubtful;
	u8 doubtful_data[RTU_LONG_FRAME_MAX];
	struct rtu_device devices[256];
};

void rtu_exchange_init(struct rtu_exchange *x, struct rtu_line *line);
void rtu_exchange_begin_locked(struct rtu_exchange *x, struct rtu_party *party,
			       struct rtu_call *call, const struct rtu_frame *request, u64 lag_ns);
void rtu_exchange_delay_locked(struct rtu_exchange *x, u64 end_ns, u64 lag_ns);
void rtu_exchange_cut_locked(struct rtu_exchange *x, struct rtu_party *party);
void rtu_exchange_give_up_locked(struct rtu_exchange *x, struct rtu_party *party);
void rtu_exchange_end_locked(struct rtu_exchange *x);
void rtu_exchange_leave_locked(struct rtu_exchange *x, struct rtu_party *party);
bool rtu_exchange_late_likely_locked(const struct rtu_exchange *x, u8 next_address);
bool rtu_exchange_claim_locked(struct rtu_exchange *x, struct rtu_frame *frame,
			       enum rtu_copy copy);
void rtu_exchange_settle_locked(struct rtu_exchange *x);

#endif /* _RTU_EXCHANGE_H */
