/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_EXCHANGE_H
#define RTUCTL_EXCHANGE_H

#include "cli/verb.h"

/* A master on the port that is a verb's first operand. */
struct master {
	const char *path;
	uint32_t timeout_ms;	/* 0 for the port's own */
	struct rtu_port *port;	/* NULL while the port is gone */
};

int master_open(struct call *call, struct master *master);
void master_close(struct master *master);

/* These two print nothing. They give a status, and fill in the failure unless that is 0. */
int master_ask(struct master *master, struct rtu_transaction *transaction,
	       struct failure *failure);
int judge_reply(const char *path, const struct rtu_transaction *transaction,
		struct failure *failure);

/* Opens, asks, closes and reports a failure. The reply is yet to be judged. */
int exchange(struct call *call, struct rtu_transaction *transaction, uint64_t *begun_ns);
/* Fails unless the reply is what the request asked for. */
int exchange_verdict(struct call *call, const struct rtu_transaction *transaction);

#endif /* RTUCTL_EXCHANGE_H */
