// SPDX-License-Identifier: GPL-2.0
/*
 * Captures, as tshark sees them with no set-up.
 */
#include "monitor/pcap.h"

#include "test.h"

#define TSHARK	"WIRESHARK_CONFIG_DIR=. tshark -T fields -E separator=';'"

FIXTURE(capture) {
	char *directory;
	struct pcap pcap;
};

FIXTURE_SETUP(capture)
{
	self->directory = enter_scratch();
	self->pcap.file = fopen("bus.pcap", "w");
	ASSERT_NE(NULL, self->pcap.file);
	setbuf(self->pcap.file, NULL);
	pcap_begin(&self->pcap);
}

FIXTURE_TEARDOWN(capture)
{
	fclose(self->pcap.file);
	leave_scratch(self->directory);
}

static void add(struct pcap *pcap, const char *hex, uint32_t flags)
{
	struct record record = frame_record(hex, flags);

	if (flags & RTU_FLAG_REQUEST)
		record.type = RTU_RECORD_TX;
	pcap_add(pcap, &record, 1700000000123456789, flags & RTU_FLAG_REPLY);
}

TEST_F(capture, every_kind_of_frame_decodes)
{
	static const char * const frames[][2] = {
		{ "0b 03 002a 0002", "0b 03 04 0001 0102" },
		{ "00 06 0001 0007" },
		{ "01 07", "01 07 6d" },
		{ "01 11", "01 11 02 41ff" },
		{ "01 04 0000 0001", "01 84 02" },
		/* These replies have the length of a request. */
		{ "01 01 0000 0018", "01 01 03 010203" },
		{ "01 06 0001 0007", "01 06 0001 0007" },
		{ "01 10 0001 0001 02 0009", "01 10 0001 0001" },
		{ "01 41", "01 41" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(frames); i++) {
		add(&self->pcap, frames[i][0], RTU_FLAG_REQUEST);
		if (frames[i][1])
			add(&self->pcap, frames[i][1], RTU_FLAG_REPLY);
	}
	EXPECT_RUN(0, TSHARK " -r bus.pcap -e modbus.func_code -e _ws.malformed | tr -d '\\n'");
	EXPECT_STREQ("3;3;6;7;7;17;17;4;4;1;1;6;6;16;16;65;65;", last.out);
	EXPECT_RUN(0, TSHARK " -r bus.pcap -e _ws.col.Info | tr -d ' ' | cut -c1 | tr -d '\\n'");
	EXPECT_STREQ("QRQQRQRQRQRQRQRQR", last.out);
}

TEST_F(capture, values_times_and_direction_survive_a_pipe)
{
	add(&self->pcap, "0b 03 002a 0002", RTU_FLAG_REQUEST);
	add(&self->pcap, "0b 03 04 0001 0102", RTU_FLAG_REPLY);
	EXPECT_RUN(0, "cat bus.pcap | " TSHARK " -r - %s %s",
		   "-e frame.time_epoch -e exported_pdu.p2p_dir -e mbtcp.unit_id -e mbtcp.trans_id",
		   "-e modbus.regnum16 -e modbus.regval_uint16");
	EXPECT_STREQ("1700000000.123456789;0;11;1;;\n1700000000.123456789;1;11;1;42,43;1,258\n",
		     last.out);
}

TEST_F(capture, rejected_bytes_are_never_shown_as_modbus)
{
	struct record record = reject_record("01 06 0001 0007 ffff", RTU_REASON_CRC);

	pcap_add(&self->pcap, &record, 0, false);
	EXPECT_RUN(0, TSHARK " -r bus.pcap -e _ws.col.Protocol -e modbus.func_code -e data.data");
	EXPECT_STREQ("rejected: crc;;010600010007ffff\n", last.out);
}

TEST_HARNESS_MAIN
