// SPDX-License-Identifier: GPL-2.0
/*
 * A record as one line of text or JSON.
 */
#include <time.h>

#include "modbus/decode.h"
#include "monitor/record.h"
#include "monitor/traffic.h"

static const struct {
	uint32_t flag;
	const char *name;
} flag_names[] = {
	{ RTU_FLAG_CRC_SWAPPED, "crc_swapped" },
	{ RTU_FLAG_RECOVERED, "recovered" },
	{ RTU_FLAG_TRANSACTION, "transaction" },
	{ RTU_FLAG_LATE, "late" },
	{ RTU_FLAG_PART, "part" },
	{ RTU_FLAG_MAYBE_ECHO, "maybe_echo" },
};

static void print_flags(struct out *out, uint32_t flags)
{
	if (out->json)
		out_list(out, "flags");
	for (size_t i = 0; i < ARRAY_SIZE(flag_names); i++) {
		if (!(flags & flag_names[i].flag))
			continue;
		if (out->json)
			out_string(out, NULL, flag_names[i].name);
		else if (flag_names[i].flag != RTU_FLAG_TRANSACTION)
			fprintf(out->file, " (%s)", flag_names[i].name);
	}
	if (out->json)
		out_end_list(out);
}

static void print_other(struct out *out, const struct record *record)
{
	bool rejected = record->type == RTU_RECORD_REJECT;

	if (out->json) {
		out_string(out, "kind", rejected ? "rejected" : "bytes");
		if (rejected)
			out_string(out, "reason", reason_name(record->reason));
	} else if (rejected) {
		fprintf(out->file, "rejected: %s", reason_name(record->reason));
	} else {
		fputs("not a frame", out->file);
	}
}

void print_content(struct out *out, const struct record *record,
		   const struct record *request)
{
	if (record_is_frame(record))
		decode_frame(out, record->data, record->len, record_kind(record), request);
	else
		print_other(out, record);
	if (request && out->json)
		out_number(out, "response_us", response_us(request, record));
	else if (request && response_us(request, record))
		out_literal(out, "response", "%.1fms", (double)response_us(request, record) / 1000);
	print_flags(out, record->flags);

	if (out->json) {
		out_hex(out, "hex", record->data, record->len);
		return;
	}
	fputs(" [", out->file);
	print_hex(out->file, record->data, record->len);
	fputc(']', out->file);
}

void print_record(struct out *out, const struct record *record, uint64_t time_ns,
		  const struct record *request, const struct sender *sender)
{
	const char *direction = record->type == RTU_RECORD_TX ? "tx" : "rx";
	unsigned long long micros = time_ns % NS_PER_S / NS_PER_US;
	time_t seconds = (time_t)(time_ns / NS_PER_S);
	struct tm local = { 0 };

	out_object(out, NULL);
	if (out->json) {
		out_time(out, "time", time_ns);
		out_number(out, "start_ns", record->start_ns);
		out_number(out, "end_ns", record->end_ns);
		if (record->lost)
			out_number(out, "lost", record->lost);
		out_string(out, "direction", direction);
	} else {
		if (record->lost)
			fprintf(out->file, "lost %u records\n", record->lost);
		localtime_r(&seconds, &local);
		fprintf(out->file, "%02d:%02d:%02d.%06llu %s ", local.tm_hour, local.tm_min,
			local.tm_sec, micros, direction);
	}
	print_content(out, record, request);
	if (sender)
		sender_out(out, sender);
	out_end_object(out);
}
