/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_BUS_H
#define _RTU_BUS_H

#include "turn.h"

/**
 * struct rtu_sender - what a task wants to send
 * @turn: its party and file; the bus fills in the rest
 * @data: the bytes
 * @len: how many; afterwards, how many were sent
 * @rest: they are only to be sent as the rest of an open frame
 * @call: for a transaction, what it waits for; else NULL
 * @end_ns: afterwards, when the last of them leaves the wire; 0 if none was sent
 */
struct rtu_sender {
	struct rtu_turn turn;
	const u8 *data;
	size_t len;
	bool rest;
	struct rtu_call *call;
	u64 end_ns;
};

/**
 * struct rtu_bus - the sending side of a port
 * @line: the line
 * @parties: who may send
 * @asked: the frame in @tx has begun an exchange
 * @lag_known: the lag of @tx has been measured, and nothing has failed since
 * @turns: whose turn it is
 * @loopback: whether the line echoes
 * @tx: what is being sent
 * @exchange: who gets which reply
 */
struct rtu_bus {
	struct rtu_line *line;
	struct rtu_parties parties;
	bool asked;
	bool lag_known;
	struct rtu_turns turns;
	struct rtu_loopback loopback;
	struct rtu_transmitter tx;
	struct rtu_exchange exchange;
};

void rtu_bus_init(struct rtu_bus *bus, struct rtu_line *line, struct rtu_taps *taps);

/* For the faces. */
int rtu_bus_send(struct rtu_bus *bus, struct rtu_sender *sender);
bool rtu_bus_continues_locked(struct rtu_bus *bus, struct rtu_party *party, const u8 *piece,
			      size_t size);
void rtu_bus_give_up_locked(struct rtu_bus *bus, struct rtu_party *party);
void rtu_bus_leave_locked(struct rtu_bus *bus, struct rtu_party *party);

/* For the receiving side. */
bool rtu_bus_hear_locked(struct rtu_bus *bus, struct rtu_frame *frame, bool *echo);
void rtu_bus_expire_locked(struct rtu_bus *bus, u64 now_ns);
void rtu_bus_update_locked(struct rtu_bus *bus);

#endif /* _RTU_BUS_H */
