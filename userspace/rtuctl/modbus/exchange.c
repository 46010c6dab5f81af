// SPDX-License-Identifier: GPL-2.0
/*
 * Transactions, and why they failed. To the kernel a damaged reply is a
 * timeout, so the port is tapped too, to see what came in the reply's place.
 */
#include <errno.h>
#include <string.h>

#include "modbus/check.h"
#include "modbus/decode.h"
#include "modbus/exchange.h"
#include "modbus/permit.h"

#define ILLEGAL_ADDRESS	2

/* One who may only write, or finds too many readers, does without the tap. */
static struct rtu_port *open_port(const char *path)
{
	struct rtu_filter filter = { .types = RTU_WANT_RX | RTU_WANT_REJECT };
	struct rtu_port *port = rtu_open(path, O_RDWR | O_NONBLOCK);

	if (!port)
		return errno == EACCES || errno == EUSERS ? rtu_open(path, O_WRONLY) : NULL;
	memset(filter.address, 0xff, sizeof(filter.address));
	rtu_set_filter(port, &filter);
	return port;
}

int master_open(struct call *call, struct master *master)
{
	struct why why;

	*master = (struct master){ .path = call->operands[0] };
	if (option_number(call, "timeout", 1, RTU_WAIT_MAX_MS, &master->timeout_ms, &why))
		return fail_usage(call, &why);
	master->port = open_port(master->path);
	return master->port ? STATUS_OK : fail_port(call, master->path);
}

void master_close(struct master *master)
{
	rtu_close(master->port);
	master->port = NULL;
}

/* What the tap heard after a request. */
struct heard {
	size_t damaged_bytes;
	unsigned int reason;
	unsigned int other_address;
};

/* When the request began on the wire. */
static uint64_t start_of(struct rtu_port *port, const struct rtu_transaction *transaction)
{
	struct rtu_info info;

	if (rtu_get_info(port, &info) || !info.baud)
		return transaction->sent_ns;
	return transaction->sent_ns -
	       (transaction->len + RTU_CRC_SIZE) * NS_PER_S * info.char_bits / info.baud;
}

static void listen_back(struct rtu_port *port, const struct rtu_transaction *transaction,
			struct heard *heard)
{
	uint64_t deadline_ns = transaction->sent_ns + transaction->timeout_ms * NS_PER_MS;
	/* From the request's start, as a virtual port is faster than its baud rate. */
	uint64_t begin_ns = start_of(port, transaction);
	struct rtu_record record;

	while (rtu_receive(port, &record, 1) == 1) {
		if (record.end_ns < begin_ns || record.start_ns > deadline_ns)
			continue;
		if (record.type == RTU_RECORD_REJECT && is_damage(record.reason, record.flags)) {
			heard->damaged_bytes += record.len;
			heard->reason = record.reason;
		} else if (record.type == RTU_RECORD_RX && (record.flags & RTU_FLAG_REPLY) &&
			   record.data[0] != transaction->request[0]) {
			heard->other_address = record.data[0];
		}
	}
}

static int explain_timeout(const struct master *master, const struct rtu_transaction *transaction,
			   struct failure *failure)
{
	unsigned int address = transaction->request[0];
	struct heard heard = { 0 };
	char other[48] = "";

	listen_back(master->port, transaction, &heard);
	if (heard.damaged_bytes >= RTU_FRAME_MIN - 1)
		return set_failure(failure, STATUS_BAD_FRAME,
				   "damaged reply from device %u: %zu bytes were rejected (%s); see: rtuctl status %s",
				   address, heard.damaged_bytes, reason_name(heard.reason),
				   master->path);
	if (transaction->reply.flags & RTU_FLAG_MAYBE_ECHO)
		sprintf(other, ", only the request's echo");
	else if (heard.other_address)
		sprintf(other, ", though device %u answered", heard.other_address);
	return set_failure(failure, STATUS_TIMEOUT,
			   "timeout: no reply from device %u in %u ms%s; see: rtuctl status %s",
			   address, transaction->timeout_ms, other, master->path);
}

int master_ask(struct master *master, struct rtu_transaction *transaction,
	       struct failure *failure)
{
	int status = permit_request(master->path, transaction->request, transaction->len, failure);

	if (status)
		return status;
	if (!master->port)
		master->port = open_port(master->path);
	if (!master->port)
		return explain_port(failure, master->path);
	transaction->timeout_ms = master->timeout_ms ? master->timeout_ms :
						       rtu_get_timeout(master->port);
	if (!rtu_transact(master->port, transaction))
		return STATUS_OK;
	if (errno == ETIMEDOUT)
		return explain_timeout(master, transaction, failure);
	if (errno == ENODEV)
		master_close(master);
	return explain_port(failure, master->path);
}

/* Manuals number input registers from 30001, and holding registers from 40001. */
static const char *advice(const struct rtu_transaction *transaction, unsigned int code)
{
	unsigned int start = get_word(transaction->request + 2);

	if (code != ILLEGAL_ADDRESS || !check_knows(transaction->request[1]) ||
	    start <= 30000 || start >= 50000)
		return "";
	return "; START counts from 0, so give a manual's 30001 or 40001 without the table";
}

int judge_reply(const char *path, const struct rtu_transaction *transaction,
		struct failure *failure)
{
	unsigned int address = transaction->request[0], code;

	if (!rtu_check_reply(transaction))
		return STATUS_OK;
	if (errno != EREMOTEIO)
		return set_failure(failure, STATUS_BAD_FRAME,
				   "the reply of device %u does not fit the request; see: rtuctl dump %s",
				   address, path);
	code = rtu_exception();
	set_failure(failure, STATUS_EXCEPTION, "device %u answered with exception %u, %s%s",
		    address, code, rtu_exception_name(code), advice(transaction, code));
	failure->exception = code;
	return STATUS_EXCEPTION;
}

int exchange(struct call *call, struct rtu_transaction *transaction, uint64_t *begun_ns)
{
	struct failure failure;
	struct master master;
	int status = master_open(call, &master);

	if (status)
		return status;
	status = master_ask(&master, transaction, &failure);
	if (!status && begun_ns)
		*begun_ns = start_of(master.port, transaction);
	master_close(&master);
	return status ? report(call, &failure) : STATUS_OK;
}

int exchange_verdict(struct call *call, const struct rtu_transaction *transaction)
{
	struct failure failure;

	if (judge_reply(call->operands[0], transaction, &failure))
		return report(call, &failure);
	return STATUS_OK;
}
