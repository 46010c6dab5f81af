// SPDX-License-Identifier: GPL-2.0
/*
 * One transaction on the port that is a verb's first operand.
 */
#include <errno.h>

#include "cli/verb.h"
#include "modbus/check.h"

#define ILLEGAL_ADDRESS	2

int exchange(struct call *call, struct rtu_transaction *transaction)
{
	const char *path = call->operands[0];
	struct rtu_port *port;
	uint32_t timeout_ms = 0;
	struct why why;
	int error;

	if (option_number(call, "timeout", 1, RTU_WAIT_MAX_MS, &timeout_ms, &why))
		return fail_usage(call, &why);
	port = rtu_open(path, O_WRONLY);
	if (!port)
		return fail_port(call, path);
	transaction->timeout_ms = timeout_ms ? timeout_ms : rtu_get_timeout(port);
	error = rtu_transact(port, transaction);
	rtu_close(port);
	if (!error)
		return STATUS_OK;
	if (errno != ETIMEDOUT)
		return fail_port(call, path);
	return fail(call, STATUS_TIMEOUT,
		    "timeout: no reply from device %u in %u ms; see: rtuctl status %s",
		    transaction->request[0], transaction->timeout_ms, path);
}

/* Manuals number input registers from 30001, and holding registers from 40001. */
static const char *advice(const struct rtu_transaction *transaction, unsigned int code)
{
	unsigned int start = get_word(transaction->request + 2);

	if (code != ILLEGAL_ADDRESS || !check_knows(transaction->request[1]) ||
	    start <= 30000 || start >= 50000)
		return "";
	return "; START counts from 0, so a manual's 30001 or 40001 is 0";
}

/* Fails unless the reply is what the request asked for. */
int exchange_verdict(struct call *call, const struct rtu_transaction *transaction)
{
	unsigned int address = transaction->request[0];
	struct out *out = &call->out;
	bool alone = out->json && !out->depth;
	unsigned int code;

	if (!rtu_check_reply(transaction))
		return STATUS_OK;
	if (errno != EREMOTEIO)
		return fail(call, STATUS_BAD_FRAME,
			    "the reply of device %u does not fit the request; see: rtuctl dump %s",
			    address, call->operands[0]);

	code = rtu_exception();
	if (alone) {
		out_object(out, NULL);
		out_number(out, "exception", code);
		out_string(out, "exception_name", rtu_exception_name(code));
	}
	fail(call, STATUS_EXCEPTION, "device %u answered with exception %u, %s%s", address, code,
	     rtu_exception_name(code), advice(transaction, code));
	if (alone)
		out_end_object(out);
	return STATUS_EXCEPTION;
}
