// SPDX-License-Identifier: GPL-2.0
/*
 * Captures that Wireshark opens with no set-up. Their link type is "exported
 * PDU", in which each packet begins with tags that name its dissector.
 *
 * That is mbudp, with an MBAP header in place of the CRC. mbrtu would pass over
 * broadcasts and 4-byte frames, and can only guess which way a frame runs: it
 * decodes no write of a single register. mbudp goes by the server's port, and
 * pairs replies with requests by the header's transaction number.
 */
#include <string.h>

#include "modbus/decode.h"
#include "monitor/pcap.h"

#define MAGIC_NANOSECONDS	0xa1b23c4d
#define LINKTYPE_EXPORTED_PDU	252
#define PACKET_MAX		(RTU_LONG_FRAME_MAX + 256)

#define PORT_TYPE_UDP		3
#define MBAP_PROTOCOL		0
#define SERVER_PORT		502
#define MASTER_PORT		49152

enum tag {
	TAG_END = 0,
	TAG_DISSECTOR = 12,
	TAG_PORT_TYPE = 24,
	TAG_SOURCE_PORT = 25,
	TAG_DESTINATION_PORT = 26,
	TAG_PROTOCOL_COLUMN = 33,
	TAG_DIRECTION = 35,
};

enum direction { DIRECTION_SENT, DIRECTION_RECEIVED };

struct packet {
	size_t len;
	uint8_t bytes[PACKET_MAX];
};

void pcap_begin(struct pcap *pcap)
{
	const struct {
		uint32_t magic;
		uint16_t major, minor;
		uint32_t reserved[2], snap_len, link_type;
	} header = { MAGIC_NANOSECONDS, 2, 4, { 0, 0 }, PACKET_MAX, LINKTYPE_EXPORTED_PDU };

	fwrite(&header, sizeof(header), 1, pcap->file);
}

static void add_bytes(struct packet *packet, const void *bytes, size_t len)
{
	memcpy(packet->bytes + packet->len, bytes, len);
	packet->len += len;
}

static void add_word(struct packet *packet, unsigned int word)
{
	put_word(packet->bytes + packet->len, word);
	packet->len += 2;
}

static void tag_number(struct packet *packet, enum tag tag, uint16_t number)
{
	add_word(packet, tag);
	add_word(packet, 4);
	add_word(packet, 0);
	add_word(packet, number);
}

static void tag_string(struct packet *packet, enum tag tag, const char *string)
{
	size_t len = strlen(string), padding = -len % 4;

	add_word(packet, tag);
	add_word(packet, len + padding);
	add_bytes(packet, string, len);
	packet->len += padding;
}

static void add_frame(struct packet *packet, const struct record *record, uint16_t number)
{
	bool reply = record_kind(record) == RTU_REPLY;
	size_t len = record->len - RTU_CRC_SIZE;

	tag_string(packet, TAG_DISSECTOR, "mbudp");
	tag_number(packet, TAG_PORT_TYPE, PORT_TYPE_UDP);
	tag_number(packet, TAG_SOURCE_PORT, reply ? SERVER_PORT : MASTER_PORT);
	tag_number(packet, TAG_DESTINATION_PORT, reply ? MASTER_PORT : SERVER_PORT);
	tag_string(packet, TAG_END, "");
	add_word(packet, number);
	add_word(packet, MBAP_PROTOCOL);
	add_word(packet, len);
	add_bytes(packet, record->data, len);
}

static void add_other(struct packet *packet, const struct record *record)
{
	char column[32] = "not a frame";

	if (record->type == RTU_RECORD_REJECT)
		snprintf(column, sizeof(column), "rejected: %s", reason_name(record->reason));
	tag_string(packet, TAG_DISSECTOR, "data");
	tag_string(packet, TAG_PROTOCOL_COLUMN, column);
	tag_string(packet, TAG_END, "");
	add_bytes(packet, record->data, record->len);
}

void pcap_add(struct pcap *pcap, const struct record *record, uint64_t time_ns, bool answers)
{
	uint32_t header[4] = { time_ns / NS_PER_S, time_ns % NS_PER_S };
	struct packet packet = { 0 };

	tag_number(&packet, TAG_DIRECTION,
		   record->type == RTU_RECORD_TX ? DIRECTION_SENT : DIRECTION_RECEIVED);
	if (!record_is_frame(record)) {
		add_other(&packet, record);
	} else if (answers) {
		add_frame(&packet, record, pcap->numbers[record->data[0]]);
	} else {
		add_frame(&packet, record, ++pcap->last_number);
		if (record_kind(record) == RTU_REQUEST)
			pcap->numbers[record->data[0]] = pcap->last_number;
	}
	header[2] = packet.len;
	header[3] = packet.len;
	fwrite(header, sizeof(header), 1, pcap->file);
	fwrite(packet.bytes, packet.len, 1, pcap->file);
}
