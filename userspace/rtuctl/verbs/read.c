// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl read: bits or registers from a device.
 */
#include "modbus/check.h"
#include "modbus/target.h"

static void print_values(const struct target *target, const uint16_t *values, uint32_t count)
{
	for (uint32_t i = 0; i < count; i++) {
		printf("%u: %u", target->start + i, values[i]);
		if (target->table >= RTU_HOLDING_REGISTERS)
			printf(" (0x%04X)", values[i]);
		putchar('\n');
	}
}

static int run(struct call *call)
{
	uint16_t values[RTU_READ_BITS_MAX];
	struct rtu_transaction transaction;
	struct target target;
	uint32_t count = 1;
	struct why why;
	int status;

	if (parse_target(call->operands + 1, &target, &why) ||
	    (call->count > 4 && parse_number("COUNT", call->operands[4], 0, ITEMS, &count, &why)) ||
	    check_span(target.address, target.table, target.start, count, &why))
		return fail_usage(call, &why);
	rtu_prepare_read(&transaction, target.address, target.table, target.start, count);
	status = exchange(call, &transaction);
	if (status)
		return status;
	if (rtu_reply_values(&transaction, values, count) < 0)
		return exchange_verdict(call, &transaction);

	if (call->out.json)
		out_target(&call->out, &target, values, count);
	else
		print_values(&target, values, count);
	return STATUS_OK;
}

const struct verb read_verb = {
	.name = "read",
	.operands = "PORT ADDRESS coils|discrete|holding|input START [COUNT]",
	.min_operands = 4,
	.max_operands = 5,
	.summary = "Read bits or registers from a device",
	.details = "START counts from 0, as on the wire: a manual's 40001 is holding 0. COUNT is\n"
		   "1 unless given, and at most 125 registers or 2000 bits.\n",
	.options = { TIMEOUT_OPTION },
	.run = run,
};
