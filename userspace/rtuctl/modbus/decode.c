// SPDX-License-Identifier: GPL-2.0
/*
 * What a frame says. Nothing is read from a frame before frame_fits() has found
 * that it has the shape of its function.
 */
#include "modbus/decode.h"

#define HEAD_SIZE	2
#define WORDS_MAX	4
#define COIL_ON		0xff00
#define MEI_DEVICE_ID	14
#define ID_HEAD_SIZE	6	/* type, code, conformity, more, next, objects */

/* What follows the 16-bit fields of a frame. */
enum tail {
	TAIL_UNKNOWN,
	TAIL_NONE,
	TAIL_ANY,
	TAIL_STATUS,
	TAIL_EXCEPTION,
	TAIL_COIL,
	TAIL_REGISTER,
	TAIL_FIFO,
	TAIL_ID_REQUEST,
	TAIL_ID_REPLY,
	/* These begin with a byte count. */
	TAIL_BITS,
	TAIL_REGISTERS,
	TAIL_BYTES,
	TAIL_TEXT,
};

struct layout {
	enum tail tail;
	const char *words[WORDS_MAX];
};

#define ONLY(what)		{ .tail = (what) }
#define FIELDS(what, ...)	{ .tail = (what), .words = { __VA_ARGS__ } }
#define SPAN(what)		FIELDS(what, "start", "count")

static const struct {
	const char *name;
	struct layout request, reply;
} functions[RTU_EXCEPTION_BIT] = {
	[1] = { "read coils", SPAN(TAIL_NONE), ONLY(TAIL_BITS) },
	[2] = { "read discrete inputs", SPAN(TAIL_NONE), ONLY(TAIL_BITS) },
	[3] = { "read holding registers", SPAN(TAIL_NONE), ONLY(TAIL_REGISTERS) },
	[4] = { "read input registers", SPAN(TAIL_NONE), ONLY(TAIL_REGISTERS) },
	[5] = { "write coil", FIELDS(TAIL_COIL, "start"), FIELDS(TAIL_COIL, "start") },
	[6] = { "write register", FIELDS(TAIL_REGISTER, "start"), FIELDS(TAIL_REGISTER, "start") },
	[7] = { "read exception status", ONLY(TAIL_NONE), ONLY(TAIL_STATUS) },
	[8] = { "diagnostics", FIELDS(TAIL_ANY, "subfunction"), FIELDS(TAIL_ANY, "subfunction") },
	[11] = { "get event counter", ONLY(TAIL_NONE), FIELDS(TAIL_NONE, "status", "events") },
	[12] = { "get event log", ONLY(TAIL_NONE), ONLY(TAIL_BYTES) },
	[15] = { "write coils", SPAN(TAIL_BITS), SPAN(TAIL_NONE) },
	[16] = { "write registers", SPAN(TAIL_REGISTERS), SPAN(TAIL_NONE) },
	[17] = { "report server id", ONLY(TAIL_NONE), ONLY(TAIL_TEXT) },
	[20] = { "read file record", ONLY(TAIL_BYTES), ONLY(TAIL_BYTES) },
	[21] = { "write file record", ONLY(TAIL_BYTES), ONLY(TAIL_BYTES) },
	[22] = { "mask write register", FIELDS(TAIL_NONE, "start", "and_mask", "or_mask"),
		 FIELDS(TAIL_NONE, "start", "and_mask", "or_mask") },
	[23] = { "read and write registers",
		 FIELDS(TAIL_REGISTERS, "start", "count", "write_start", "write_count"),
		 ONLY(TAIL_REGISTERS) },
	[24] = { "read fifo queue", FIELDS(TAIL_NONE, "start"), ONLY(TAIL_FIFO) },
	[43] = { "encapsulated interface", ONLY(TAIL_ID_REQUEST), ONLY(TAIL_ID_REPLY) },
	[67] = { "read scratch pad", SPAN(TAIL_NONE), ONLY(TAIL_BYTES) },
};

/* NULL for a function that is not known. */
const char *function_name(unsigned int function)
{
	return functions[function % RTU_EXCEPTION_BIT].name;
}

static const struct layout *layout_of(const uint8_t *frame, enum rtu_kind kind)
{
	static const struct layout exception = ONLY(TAIL_EXCEPTION), unknown = ONLY(TAIL_UNKNOWN);
	const struct layout *layout;

	if (frame[1] & RTU_EXCEPTION_BIT)
		return kind == RTU_REPLY ? &exception : &unknown;
	layout = kind == RTU_REPLY ? &functions[frame[1]].reply : &functions[frame[1]].request;
	if ((layout->tail == TAIL_ID_REQUEST || layout->tail == TAIL_ID_REPLY) &&
	    frame[2] != MEI_DEVICE_ID)
		return &unknown;
	return layout;
}

static size_t tail_offset(const struct layout *layout)
{
	size_t words = 0;

	while (words < WORDS_MAX && layout->words[words])
		words++;
	return HEAD_SIZE + 2 * words;
}

static bool objects_fit(const uint8_t *tail, size_t size)
{
	size_t at = ID_HEAD_SIZE;

	if (size < ID_HEAD_SIZE)
		return false;
	for (unsigned int left = tail[ID_HEAD_SIZE - 1]; left; left--) {
		if (at + 2 > size)
			return false;
		at += 2 + tail[at + 1];
	}
	return at == size;
}

static bool tail_fits(enum tail kind, const uint8_t *tail, size_t size)
{
	switch (kind) {
	case TAIL_UNKNOWN:
		return false;
	case TAIL_NONE:
		return !size;
	case TAIL_ANY:
		return size && size % 2 == 0;
	case TAIL_STATUS:
	case TAIL_EXCEPTION:
		return size == 1;
	case TAIL_COIL:
		return size == 2 && (!get_word(tail) || get_word(tail) == COIL_ON);
	case TAIL_REGISTER:
		return size == 2;
	case TAIL_FIFO:
		return size >= 4 && get_word(tail) == size - 2 &&
		       2 * (size_t)get_word(tail + 2) == size - 4;
	case TAIL_ID_REQUEST:
		return size == 3;
	case TAIL_ID_REPLY:
		return objects_fit(tail, size);
	default:
		/* GE's controllers send a byte count of 0 for 256. */
		return size && tail[0] == ((size - 1) & 0xff) &&
		       (kind != TAIL_REGISTERS || size % 2);
	}
}

bool frame_fits(const uint8_t *frame, size_t len, enum rtu_kind kind)
{
	const struct layout *layout = layout_of(frame, kind);
	size_t offset = tail_offset(layout);

	return len >= offset + RTU_CRC_SIZE &&
	       tail_fits(layout->tail, frame + offset, len - offset - RTU_CRC_SIZE);
}

static bool is_request(const uint8_t *frame, size_t len, bool after_other_bytes)
{
	if (frame[1] & RTU_EXCEPTION_BIT)
		return false;
	/* A CRC can hold by chance, so a function of unknown shape must stand alone. */
	if (function_name(frame[1]) ? !frame_fits(frame, len, RTU_REQUEST) : after_other_bytes)
		return false;
	return !rtu_crc(frame, len);
}

size_t request_at_end(const uint8_t *bytes, size_t len)
{
	for (size_t start = 0; start + RTU_FRAME_MIN <= len; start++)
		if (is_request(bytes + start, len - start, start))
			return len - start;
	return 0;
}

/* A program on the tty may send any bytes at all. */
bool record_is_frame(const struct record *record)
{
	if (record->len < RTU_FRAME_MIN)
		return false;
	return record->type == RTU_RECORD_RX ||
	       (record->type == RTU_RECORD_TX && !rtu_crc(record->data, record->len));
}

/* The kernel's judgement, which rests on the traffic too; failing that, the shape. */
enum rtu_kind record_kind(const struct record *record)
{
	if (record->flags & (RTU_FLAG_REQUEST | RTU_FLAG_REPLY))
		return record->flags & RTU_FLAG_REPLY ? RTU_REPLY : RTU_REQUEST;
	return !frame_fits(record->data, record->len, RTU_REQUEST) &&
	       frame_fits(record->data, record->len, RTU_REPLY) ? RTU_REPLY : RTU_REQUEST;
}

const char *reason_name(unsigned int reason)
{
	static const char * const names[] = {
		[RTU_REASON_CRC] = "crc",
		[RTU_REASON_RUNT] = "runt",
		[RTU_REASON_OVERSIZE] = "oversize",
		[RTU_REASON_STRAY] = "stray",
		[RTU_REASON_GAP] = "gap",
		[RTU_REASON_PARITY] = "parity",
		[RTU_REASON_FRAMING] = "framing",
		[RTU_REASON_BREAK] = "break",
		[RTU_REASON_OVERRUN] = "overrun",
		[RTU_REASON_ECHO] = "echo",
	};

	return reason < ARRAY_SIZE(names) && names[reason] ? names[reason] : "unknown";
}

/* Whether rejected bytes may have been a device's frame, and not the idle line or our own. */
bool is_damage(unsigned int reason, uint32_t flags)
{
	return reason != RTU_REASON_STRAY && reason != RTU_REASON_BREAK &&
	       reason != RTU_REASON_ECHO && !(flags & RTU_FLAG_PART);
}

static void decode_registers(struct out *out, const uint8_t *data, size_t size)
{
	out_list(out, "values");
	for (size_t at = 0; at < size; at += 2)
		out_number(out, NULL, get_word(data + at));
	out_end_list(out);
}

/* Without a count that suits the size, padding cannot be told from bits. */
static void decode_bits(struct out *out, const uint8_t *data, size_t size, size_t count)
{
	if ((count + 7) / 8 != size)
		count = 8 * size;
	out_list(out, "values");
	for (size_t i = 0; i < count; i++)
		out_number(out, NULL, data[i / 8] >> i % 8 & 1);
	out_end_list(out);
}

static void decode_objects(struct out *out, const uint8_t *tail, size_t size)
{
	out_number(out, "code", tail[1]);
	out_number(out, "conformity", tail[2]);
	if (tail[3])
		out_number(out, "next_object", tail[4]);
	out_list(out, "object_ids");
	for (size_t at = ID_HEAD_SIZE; at < size; at += 2 + tail[at + 1])
		out_number(out, NULL, tail[at]);
	out_end_list(out);
	out_list(out, "objects");
	for (size_t at = ID_HEAD_SIZE; at < size; at += 2 + tail[at + 1])
		out_text(out, NULL, tail + at + 2, tail[at + 1]);
	out_end_list(out);
}

static void decode_tail(struct out *out, enum tail kind, const uint8_t *tail, size_t size,
			size_t count)
{
	switch (kind) {
	case TAIL_ANY:
		out_hex(out, "data", tail, size);
		break;
	case TAIL_STATUS:
		out_number(out, "status", tail[0]);
		break;
	case TAIL_EXCEPTION:
		out_number(out, "exception", tail[0]);
		out_string(out, "exception_name", rtu_exception_name(tail[0]));
		break;
	case TAIL_COIL:
		decode_bits(out, tail, 1, 1);
		break;
	case TAIL_REGISTER:
		decode_registers(out, tail, size);
		break;
	case TAIL_FIFO:
		decode_registers(out, tail + 4, size - 4);
		break;
	case TAIL_ID_REQUEST:
		out_number(out, "code", tail[1]);
		out_number(out, "object", tail[2]);
		break;
	case TAIL_ID_REPLY:
		decode_objects(out, tail, size);
		break;
	case TAIL_BITS:
		decode_bits(out, tail + 1, size - 1, count);
		break;
	case TAIL_REGISTERS:
		decode_registers(out, tail + 1, size - 1);
		break;
	case TAIL_BYTES:
		out_hex(out, "data", tail + 1, size - 1);
		break;
	case TAIL_TEXT:
		out_hex(out, "data", tail + 1, size - 1);
		out_text(out, "text", tail + 1, size - 1);
		break;
	default:
		break;
	}
}

static void decode_head(struct out *out, const uint8_t *frame, enum rtu_kind kind)
{
	const char *kind_name = kind == RTU_REPLY ? "reply" : "request";
	unsigned int function = frame[1] % RTU_EXCEPTION_BIT;
	const char *name = function_name(function);

	if (out->json) {
		out_string(out, "kind", kind_name);
		out_number(out, "address", frame[0]);
		out_number(out, "function", function);
		if (name)
			out_string(out, "function_name", name);
		return;
	}
	fprintf(out->file, "%-7s %3u ", kind_name, frame[0]);
	if (name)
		fputs(name, out->file);
	else
		fprintf(out->file, "function %u", function);
}

void decode_frame(struct out *out, const uint8_t *frame, size_t len, enum rtu_kind kind,
		  const struct record *request)
{
	const struct layout *layout = layout_of(frame, kind);
	size_t offset = tail_offset(layout), count = 0;

	decode_head(out, frame, kind);
	if (!frame_fits(frame, len, kind)) {
		if (layout->tail != TAIL_UNKNOWN)
			out_bool(out, "malformed", true);
		out_hex(out, "data", frame + HEAD_SIZE, len - HEAD_SIZE - RTU_CRC_SIZE);
		return;
	}

	for (size_t at = HEAD_SIZE; at < offset; at += 2)
		out_number(out, layout->words[(at - HEAD_SIZE) / 2], get_word(frame + at));
	if (kind == RTU_REQUEST && layout->tail == TAIL_BITS)
		count = get_word(frame + 4);
	/* The reply to a read does not say what was read. */
	if (kind == RTU_REPLY && (layout->tail == TAIL_BITS || layout->tail == TAIL_REGISTERS) &&
	    request && frame_fits(request->data, request->len, RTU_REQUEST)) {
		count = get_word(request->data + 4);
		out_number(out, "start", get_word(request->data + 2));
		out_number(out, "count", count);
	}
	decode_tail(out, layout->tail, frame + offset, len - offset - RTU_CRC_SIZE, count);
}
