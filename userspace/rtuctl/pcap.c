// SPDX-License-Identifier: GPL-2.0
/*
 * Captures that Wireshark opens with no set-up. Their link type is "exported
 * PDU", in which each packet begins with tags that name its dissector.
 *
 * mbrtu gets frames as they were on the wire. It passes over broadcasts and
 * 4-byte frames, so those go to mbudp, with an MBAP header in place of their
 * CRC. Each tells replies from requests by which side has the server's port.
 */
#include <string.h>

#include "decode.h"
#include "pcap.h"

#define MAGIC_NANOSECONDS	0xa1b23c4d
#define LINKTYPE_EXPORTED_PDU	252
#define PACKET_MAX		512

#define PORT_TYPE_UDP		3
#define MBRTU_PORT		0
#define MBUDP_PORT		502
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

void pcap_begin(FILE *file)
{
	const struct {
		uint32_t magic;
		uint16_t major, minor;
		uint32_t reserved[2], snap_len, link_type;
	} header = { MAGIC_NANOSECONDS, 2, 4, { 0, 0 }, PACKET_MAX, LINKTYPE_EXPORTED_PDU };

	fwrite(&header, sizeof(header), 1, file);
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

static void add_frame(struct packet *packet, const struct rtu_record *record)
{
	bool mbap = !record->data[0] || record->len == RTU_FRAME_MIN;
	uint16_t server = mbap ? MBUDP_PORT : MBRTU_PORT;
	bool reply = record_kind(record) == RTU_REPLY;
	size_t len = record->len;

	tag_string(packet, TAG_DISSECTOR, mbap ? "mbudp" : "mbrtu");
	tag_number(packet, TAG_PORT_TYPE, PORT_TYPE_UDP);
	tag_number(packet, TAG_SOURCE_PORT, reply ? server : MASTER_PORT);
	tag_number(packet, TAG_DESTINATION_PORT, reply ? MASTER_PORT : server);
	tag_string(packet, TAG_END, "");
	if (mbap) {
		len -= RTU_CRC_SIZE;
		add_word(packet, 0);	/* transaction */
		add_word(packet, 0);	/* protocol */
		add_word(packet, len);
	}
	add_bytes(packet, record->data, len);
}

static void add_other(struct packet *packet, const struct rtu_record *record)
{
	char column[32] = "not a frame";

	if (record->type == RTU_RECORD_REJECT)
		snprintf(column, sizeof(column), "rejected: %s", reason_name(record->reason));
	tag_string(packet, TAG_DISSECTOR, "data");
	tag_string(packet, TAG_PROTOCOL_COLUMN, column);
	tag_string(packet, TAG_END, "");
	add_bytes(packet, record->data, record->len);
}

void pcap_add(FILE *file, const struct rtu_record *record, uint64_t time_ns)
{
	uint32_t header[4] = { time_ns / NS_PER_S, time_ns % NS_PER_S };
	struct packet packet = { 0 };

	tag_number(&packet, TAG_DIRECTION,
		   record->type == RTU_RECORD_TX ? DIRECTION_SENT : DIRECTION_RECEIVED);
	if (record_is_frame(record))
		add_frame(&packet, record);
	else
		add_other(&packet, record);
	header[2] = packet.len;
	header[3] = packet.len;
	fwrite(header, sizeof(header), 1, file);
	fwrite(packet.bytes, packet.len, 1, file);
}
