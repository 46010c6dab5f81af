// SPDX-License-Identifier: GPL-2.0
/*
 * Any stream of records through the decoder, the capture writer and the reply
 * checks: no byte past a frame is read, and only printable ASCII comes out.
 *
 * The input is records of a control byte, a length byte and their data.
 */
#include "mirror/answer.h"
#include "modbus/check.h"
#include "modbus/decode.h"
#include "monitor/image.h"
#include "monitor/pcap.h"
#include "monitor/record.h"
#include "monitor/traffic.h"
#include "scan/survey.h"

#include "fuzz.h"

static char text[32768];
static struct image image;
static struct survey survey;

static void check_line(const struct record *record, const struct record *request, bool json)
{
	struct out out = { .file = fmemopen(text, sizeof(text), "w"), .json = json };
	long len;

	print_record(&out, record, 0, request, NULL);
	len = ftell(out.file);
	fclose(out.file);
	assert(!out.depth && len > 0 && text[len - 1] == '\n');
	for (long i = 0; i < len - 1; i++)
		assert((text[i] >= ' ' && text[i] <= '~') || (text[i] == '\n' && record->lost));
}

/* In a block of its own size, where ASan sees a step too far. */
static void check_bounds(const struct record *record, const struct record *request)
{
	struct out out = { .file = fmemopen(text, sizeof(text), "w") };
	uint8_t *frame = malloc(record->len);
	struct why why;

	memcpy(frame, record->data, record->len);
	decode_frame(&out, frame, record->len, record_kind(record), request);
	check_request(frame, record->len, &why);
	free(frame);
	fclose(out.file);
}

static void check_reply(const struct record *request, const struct record *reply)
{
	struct rtu_transaction transaction;
	uint16_t values[RTU_READ_BITS_MAX];

	if (!records_as_transaction(request, reply, &transaction))
		return;
	if (rtu_reply_values(&transaction, values, ARRAY_SIZE(values)) >= 0)
		assert(frame_fits(reply->data, reply->len, RTU_REPLY));
}

static void check_answer(const struct record *record)
{
	size_t len = request_at_end(record->data, record->len);
	uint8_t reply[RTU_FRAME_MAX];

	if (len)
		len = answer_request(&image, record->data + record->len - len, 0, reply);
	assert(!len || !rtu_crc(reply, len));
}

static void take(struct traffic *traffic, const struct record *record)
{
	const struct record *request = traffic_add(traffic, record);
	struct pcap pcap = { .file = fmemopen(text, sizeof(text), "w") };

	image_add(&image, record);
	check_answer(record);
	survey_add(&survey, record);
	pcap_add(&pcap, record, 0, request);
	fclose(pcap.file);
	check_line(record, request, false);
	check_line(record, request, true);
	if (record_is_frame(record))
		check_bounds(record, request);
	if (request)
		check_reply(request, record);
}

int fuzz(const uint8_t *data, size_t size)
{
	static struct traffic traffic;

	memset(&traffic, 0, sizeof(traffic));
	memset(&image, 0, offsetof(struct image, cells));
	survey = (struct survey){ .asking = size % 2 };
	while (size >= 2) {
		struct record record = {
			.flags = data[0] & (RTU_FLAG_REQUEST | RTU_FLAG_REPLY | RTU_FLAG_LATE),
			.type = data[0] >> 2 & 3,
			.lost = data[0] >> 4 & 1,
			.reason = data[1],
			.len = data[1] + 2 * (data[0] >> 6),
		};

		if (record.len > size - 2)
			record.len = size - 2;
		memcpy(record.data, data + 2, record.len);
		take(&traffic, &record);
		data += 2 + record.len;
		size -= 2 + record.len;
	}
	return 0;
}
