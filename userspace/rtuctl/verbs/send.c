// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl send: any frame, and its reply.
 */
#include <string.h>

#include "cli/verb.h"
#include "modbus/check.h"
#include "modbus/decode.h"
#include "modbus/exchange.h"
#include "modbus/permit.h"
#include "monitor/record.h"

static bool ends_in_crc(const struct hex *hex)
{
	return hex->len >= RTU_FRAME_MIN && !rtu_crc(hex->bytes, hex->len);
}

static bool is_standard(const uint8_t *frame, size_t len, bool may_be_reply)
{
	return frame_fits(frame, len, RTU_REQUEST) ||
	       (may_be_reply && frame_fits(frame, len, RTU_REPLY));
}

/*
 * Frames are often pasted with their CRC. But data may look like a CRC too, so
 * the last two bytes are taken for one only where the length leaves no doubt.
 */
static bool is_plainly_whole(const struct hex *hex, bool may_be_reply)
{
	uint8_t longer[RTU_DATA_SIZE] = { 0 };

	memcpy(longer, hex->bytes, hex->len);
	return hex->len >= RTU_FRAME_MIN && is_standard(hex->bytes, hex->len, may_be_reply) &&
	       !is_standard(longer, hex->len + RTU_CRC_SIZE, may_be_reply);
}

static int refuse_crc(const struct hex *hex, struct why *why)
{
	const uint8_t *given = hex->bytes + hex->len - RTU_CRC_SIZE;
	uint16_t crc = rtu_crc(hex->bytes, hex->len - RTU_CRC_SIZE);

	return refuse(why, "the frame ends in %02X %02X, but its CRC is %02X %02X; leave it out",
		      given[0], given[1], crc & 0xff, crc >> 8);
}

/* Leaves the whole frame in hex, CRC included. */
static int complete(const struct call *call, struct hex *hex, struct why *why)
{
	uint16_t crc = rtu_crc(hex->bytes, hex->len);

	if (option(call, "with-crc"))
		return ends_in_crc(hex) ? 0 :
		       refuse(why, "the frame does not end in its CRC; see: rtuctl crc --help");
	if (is_plainly_whole(hex, option(call, "no-reply"))) {
		if (ends_in_crc(hex))
			return 0;
		if (check_knows(hex->bytes[1]) && !option(call, "force") &&
		    !option(call, "no-reply"))
			return refuse_crc(hex, why);
	}
	if (hex->len < RTU_FRAME_MIN - RTU_CRC_SIZE || hex->len > RTU_FRAME_MAX - RTU_CRC_SIZE)
		return refuse(why, "a frame has 2 to %d bytes before its CRC, not %zu",
			      RTU_FRAME_MAX - RTU_CRC_SIZE, hex->len);
	if (ends_in_crc(hex))
		note("warning: adding a CRC to what seems to end in one; see --with-crc");
	hex->bytes[hex->len++] = crc & 0xff;
	hex->bytes[hex->len++] = crc >> 8;
	return 0;
}

static int report_sent(struct out *out, const struct hex *frame)
{
	if (out->json) {
		out_object(out, NULL);
		out_hex(out, "sent", frame->bytes, frame->len);
		out_end_object(out);
	}
	return STATUS_OK;
}

static int send_plain(struct call *call, const struct hex *frame)
{
	size_t len = frame->len - RTU_CRC_SIZE;
	struct failure failure;
	struct rtu_port *port;
	bool failed;

	if (permit_request(call->operands[0], frame->bytes, len, &failure))
		return report(call, &failure);
	port = rtu_open(call->operands[0], O_WRONLY);
	failed = !port || rtu_send(port, frame->bytes, len);
	rtu_close(port);
	return failed ? fail_port(call, call->operands[0]) : report_sent(&call->out, frame);
}

static int report_reply(struct call *call, const struct hex *frame,
			const struct rtu_transaction *transaction, uint64_t begun_ns)
{
	struct record request = {
		.start_ns = begun_ns, .end_ns = transaction->sent_ns, .len = frame->len,
		.type = RTU_RECORD_TX,
	};
	struct out *out = &call->out;
	struct record reply;
	int status;

	memcpy(request.data, frame->bytes, frame->len);
	record_take(&reply, &transaction->reply);
	reply.flags |= RTU_FLAG_REPLY;
	out_object(out, NULL);
	if (out->json)
		out_hex(out, "sent", frame->bytes, frame->len);
	print_content(out, &reply, &request);
	/* A failure is a part of the JSON object, but comes after the line of text. */
	if (!out->json)
		out_end_object(out);
	status = exchange_verdict(call, transaction);
	if (out->json)
		out_end_object(out);
	return status;
}

static int run(struct call *call)
{
	struct rtu_transaction transaction;
	uint64_t begun_ns = 0;
	struct hex frame;
	struct why why;
	int status;

	if (operands_hex(call, 1, &frame, &why) || complete(call, &frame, &why))
		return fail_usage(call, &why);
	if (option(call, "no-reply"))
		return send_plain(call, &frame);
	if (rtu_prepare(&transaction, frame.bytes, frame.len - RTU_CRC_SIZE))
		return fail(call, STATUS_USAGE,
			    "a request has a function from 1 to 127, not %u; --no-reply sends any",
			    frame.bytes[1]);
	if (!option(call, "force") && check_request(frame.bytes, frame.len, &why))
		return fail(call, STATUS_USAGE, "%s; --force sends it anyway", why.text);

	status = exchange(call, &transaction, &begun_ns);
	if (status)
		return status;
	if (!frame.bytes[0])
		return report_sent(&call->out, &frame);
	return report_reply(call, &frame, &transaction, begun_ns);
}

const struct verb send_verb = {
	.name = "send",
	.operands = "PORT HEX...",
	.min_operands = 2,
	.max_operands = ANY_NUMBER,
	.summary = "Send any request, and show its reply",
	.details = "HEX is the address, function and data: 01 03 00 00 00 02, 010300000002,\n"
		   "0x01,0x03,... or [01][03]... The CRC is added, unless HEX is a whole standard\n"
		   "frame that ends in its CRC.\n",
	.options = {
		TIMEOUT_OPTION,
		{ "no-reply", 0, NULL, "only send the frame, whatever it is" },
		{ "with-crc", 0, NULL, "HEX ends in its CRC, which must be right" },
		{ "force", 'f', NULL, "send a request that breaks the specification" },
	},
	.run = run,
};
