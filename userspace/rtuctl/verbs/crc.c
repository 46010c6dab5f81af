// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl crc: compute or check a CRC. It needs no port.
 */
#include <string.h>

#include "cli/verb.h"

static int verdict(struct call *call, const uint8_t *given, const uint8_t *right)
{
	bool swapped = given[0] == right[1] && given[1] == right[0];

	if (get_word(given) == get_word(right))
		return STATUS_OK;
	return fail(call, STATUS_BAD_FRAME,
		    "the CRC is %s: the frame ends in %02X %02X, not %02X %02X",
		    swapped ? "swapped" : "wrong", given[0], given[1], right[0], right[1]);
}

static int run(struct call *call)
{
	bool check = option(call, "check");
	uint8_t frame[RTU_DATA_SIZE];
	struct out *out = &call->out;
	int status = STATUS_OK;
	struct hex hex;
	struct why why;
	uint16_t crc;
	size_t len;

	if (operands_hex(call, 0, &hex, &why))
		return fail_usage(call, &why);
	if (check && hex.len <= RTU_CRC_SIZE)
		return fail(call, STATUS_USAGE, "--check needs bytes and their CRC");
	len = check ? hex.len - RTU_CRC_SIZE : hex.len;
	crc = rtu_crc(hex.bytes, len);
	memcpy(frame, hex.bytes, len);
	frame[len] = crc & 0xff;
	frame[len + 1] = crc >> 8;

	if (out->json) {
		out_object(out, NULL);
		out_number(out, "crc", crc);
		out_hex(out, "crc_hex", frame + len, RTU_CRC_SIZE);
		out_hex(out, "hex", frame, len + RTU_CRC_SIZE);
	} else {
		print_hex(stdout, frame, len + RTU_CRC_SIZE);
		putchar('\n');
	}
	if (check)
		status = verdict(call, hex.bytes + len, frame + len);
	if (out->json)
		out_end_object(out);
	return status;
}

const struct verb crc_verb = {
	.name = "crc",
	.operands = "HEX...",
	.min_operands = 1,
	.max_operands = ANY_NUMBER,
	.summary = "Print bytes with their CRC, or check a frame",
	.details = "HEX is written as for rtuctl send. The CRC is printed as it is sent, low byte\n"
		   "first.\n",
	.options = {
		{ "check", 0, NULL, "HEX ends in a CRC; fail if it is wrong" },
	},
	.run = run,
};
