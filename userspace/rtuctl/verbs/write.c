// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl write: coils or holding registers to a device.
 */
#include "modbus/check.h"
#include "modbus/decode.h"
#include "modbus/target.h"

struct values {
	uint32_t count;		/* of all that were given, kept or not */
	uint16_t kept[RTU_WRITE_BITS_MAX];
};

static int parse_coil(const char *text, uint32_t *value, struct why *why)
{
	static const char * const states[] = { "0", "1", "off", "on", NULL };

	if (parse_choice("a coil", text, states, value, why))
		return -1;
	*value %= 2;
	return 0;
}

static int parse_register(const char *text, uint32_t *value, struct why *why)
{
	const char *at = text;
	bool negative = take_word(&at, "-");

	if (!take_number(&at, value) || *at || *value > (negative ? 0x8000 : 0xffff))
		return refuse(why, "a register holds -32768 to 65535, not '%.40s'", text);
	if (negative)
		*value = -*value;
	return 0;
}

/* Commas do not part values: 1,000 or 2,5 would be written to two registers. */
static int parse_values(const struct call *call, bool coils, struct values *values,
			struct why *why)
{
	for (int i = 4; i < call->count; i++, values->count++) {
		uint32_t value;

		if ((coils ? parse_coil : parse_register)(call->operands[i], &value, why))
			return -1;
		if (values->count < ARRAY_SIZE(values->kept))
			values->kept[values->count] = value;
	}
	return 0;
}

static int parse(const struct call *call, struct target *target, struct values *values,
		 struct why *why)
{
	bool coils;

	if (parse_target(call->operands + 1, target, why))
		return -1;
	coils = target->table == RTU_COILS;
	if (!coils && target->table != RTU_HOLDING_REGISTERS)
		return refuse(why, "inputs are read-only; write to coils or holding");
	if (parse_values(call, coils, values, why))
		return -1;
	return check_span(target->address, coils ? WRITE_COILS : WRITE_REGISTERS, target->start,
			  values->count, why);
}

static int run(struct call *call)
{
	struct rtu_transaction transaction;
	struct values values = { 0 };
	struct target target;
	struct why why;
	int status;

	if (parse(call, &target, &values, &why))
		return fail_usage(call, &why);
	if (values.count == 1 && !option(call, "multiple"))
		rtu_prepare_write_single(&transaction, target.address, target.table, target.start,
					 values.kept[0]);
	else
		rtu_prepare_write(&transaction, target.address, target.table, target.start,
				  values.count, values.kept);
	status = exchange(call, &transaction);
	if (!status)
		status = exchange_verdict(call, &transaction);
	if (!status && call->out.json)
		out_target(&call->out, &target, values.kept, values.count);
	return status;
}

const struct verb write_verb = {
	.name = "write",
	.operands = "PORT ADDRESS coils|holding START VALUE...",
	.min_operands = 5,
	.max_operands = ANY_NUMBER,
	.summary = "Write coils or holding registers",
	.details = "A coil takes 0, 1, off or on, and a register -32768 to 65535 or 0x and hex.\n"
		   "One value goes with function 5 or 6, several with 15 or 16. START counts from\n"
		   "0, as on the wire. Address 0 writes to all devices.\n",
	.options = {
		TIMEOUT_OPTION,
		{ "multiple", 'm', NULL, "use function 15 or 16 for one value too" },
	},
	.run = run,
};
