// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl write: coils or holding registers to a device.
 */
#include <string.h>

#include "modbus/check.h"
#include "modbus/decode.h"
#include "modbus/exchange.h"
#include "values/items.h"

static int encode_coil(const char *text, uint16_t *bit, struct why *why)
{
	static const char * const states[] = { "0", "1", "off", "on", NULL };
	uint32_t state;

	if (parse_choice("a coil", text, states, &state, why))
		return -1;
	*bit = state % 2;
	return 1;
}

/*
 * Commas do not part values: 1,000 or 2,5 would be written to two registers.
 * The count takes in all that were given, kept or not.
 */
static int parse_values(const struct call *call, int first, struct items *items, struct why *why)
{
	if (first == call->count)
		return refuse(why, "usage: rtuctl write %s", call->verb->operands);
	if (items->format.type == TYPE_STRING && call->count > first + 1)
		return refuse(why, "give one string, in quotes if it has spaces");
	for (int i = first; i < call->count; i++) {
		uint16_t raw[RTU_WRITE_REGISTERS_MAX];
		int count;

		if (items->target.table == RTU_COILS)
			count = encode_coil(call->operands[i], raw, why);
		else
			count = value_encode(&items->format, call->operands[i], raw, why);
		if (count < 0)
			return -1;
		if (items->count + count <= ARRAY_SIZE(items->raw))
			memcpy(items->raw + items->count, raw, count * sizeof(*raw));
		items->count += count;
	}
	return 0;
}

/* The operand is START, or a reference, which then agrees with the target. */
static void note_other_meaning(const char *operand, const struct target *target)
{
	struct target meant;
	struct why why;

	if (parse_reference(operand, &meant, &why) || meant.table != target->table ||
	    meant.start == target->start)
		return;
	note("writing to address %u; if you meant a manual's %s, which is %s %u, omit the table",
	     target->start, operand, table_name(meant.table), meant.start);
}

static int parse(const struct call *call, struct items *items, struct why *why)
{
	const struct target *target = &items->target;
	int at = items_parse(call, items, why);

	if (at < 0)
		return -1;
	if (target->table != RTU_COILS && target->table != RTU_HOLDING_REGISTERS)
		return refuse(why, "inputs are read-only; write to coils or holding");
	if (parse_values(call, at, items, why) ||
	    check_span(target->address, target->table == RTU_COILS ? WRITE_COILS : WRITE_REGISTERS,
		       target->start, items->count, why))
		return -1;
	note_other_meaning(call->operands[at - 1], target);
	return 0;
}

static int run(struct call *call)
{
	struct rtu_transaction transaction;
	struct items items = { 0 };
	const struct target *target = &items.target;
	struct why why;
	int status;

	if (parse(call, &items, &why))
		return fail_usage(call, &why);
	if (items.count == 1 && !option(call, "multiple"))
		rtu_prepare_write_single(&transaction, target->address, target->table,
					 target->start, items.raw[0]);
	else
		rtu_prepare_write(&transaction, target->address, target->table, target->start,
				  items.count, items.raw);
	status = exchange(call, &transaction, NULL);
	if (!status)
		status = exchange_verdict(call, &transaction);
	if (status || !call->out.json)
		return status;
	out_object(&call->out, NULL);
	items_out_head(&call->out, &items);
	items_out_values(&call->out, &items);
	out_end_object(&call->out);
	return STATUS_OK;
}

const struct verb write_verb = {
	.name = "write",
	.operands = "PORT ADDRESS {TABLE START | REFERENCE} VALUE...",
	.min_operands = 4,
	.max_operands = ANY_NUMBER,
	.summary = "Write coils or holding registers",
	.details = "TABLE is coils or holding, and START counts from 0, as on the wire. A\n"
		   "manual's REFERENCE stands for both: 40043 is holding 42. A coil takes 0, 1,\n"
		   "off or on, and a register without --type -32768 to 65535. A value that does\n"
		   "not fit is refused. One coil or register goes with function 5 or 6, several\n"
		   "with 15 or 16. Address 0 writes to all devices.\n",
	.options = {
		TIMEOUT_OPTION,
		TYPE_OPTION,
		ORDER_OPTION,
		SCALE_OPTION,
		{ "multiple", 'm', NULL, "use function 15 or 16 for one value too" },
	},
	.run = run,
};
