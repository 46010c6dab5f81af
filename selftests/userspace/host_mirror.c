// SPDX-License-Identifier: GPL-2.0
/*
 * Which overheard replies are believed, and what the mirror answers from them.
 */
#include "mirror/answer.h"
#include "modbus/decode.h"

#include "test.h"

/* Three ranges whose replies look alike, and a longer one. */
#define ASK_A		">01 03 000a 0001"
#define ASK_B		">01 03 000b 0001"
#define ASK_C		">01 03 000c 0001"
#define ASK_LONG	">01 03 0020 0002"
#define GIVE_A		"<01 03 02 aaaa"
#define GIVE_B		"<01 03 02 bbbb"
#define GIVE_C		"<01 03 02 cccc"
#define GIVE_LONG	"<01 03 04 1111 2222"
#define GIVE_ZERO	"<01 03 02 0000"
#define PAUSE		"+100"
#define TIMEOUT		"+1000"

#define UNSEEN		"018302"
#define STALE		"01830B"

static struct image image;
static uint64_t scene_ns, oldest_ns;

static void play(const char * const *steps)
{
	for (; *steps; steps++) {
		struct record record = scene_step(*steps, &scene_ns);

		image_add(&image, &record);
	}
}

#define PLAY(...)	play(STEPS(__VA_ARGS__))

/* Gives the mirror's reply in hex, without its CRC. */
static const char *answer(const char *step)
{
	static char text[2 * RTU_FRAME_MAX + 1];
	struct frame request = sealed(step + 1);
	uint8_t reply[RTU_FRAME_MAX];
	size_t len = answer_request(&image, request.b, oldest_ns, reply);

	MUST(!len || !rtu_crc(reply, len));
	text[0] = '\0';
	for (size_t i = 0; i + RTU_CRC_SIZE < len; i++)
		sprintf(text + 2 * i, "%02X", reply[i]);
	return text;
}

TEST(any_part_of_a_read_is_served)
{
	PLAY(">01 04 0010 0003", "<01 04 06 0001 0002 0003", ">01 01 0009 000a", "<01 01 02 cd01");
	EXPECT_STREQ("010406000100020003", answer(">01 04 0010 0003"));
	EXPECT_STREQ("01040400020003", answer(">01 04 0011 0002"));
	EXPECT_STREQ("01010173", answer(">01 01 000b 0008"));
	EXPECT_STREQ("018402", answer(">01 04 0011 0003"));
	EXPECT_STREQ("028402", answer(">02 04 0010 0001"));
	EXPECT_STREQ(UNSEEN, answer(">01 03 0010 0001"));
}

TEST(what_is_no_possible_read_gets_an_exception)
{
	PLAY(ASK_A, GIVE_A);
	EXPECT_STREQ("018601", answer(">01 06 000a 0001"));
	EXPECT_STREQ("019701", answer(">01 17 000a 0001 000a 0001 02 0000"));
	EXPECT_STREQ("018303", answer(">01 03 000a 0000"));
	EXPECT_STREQ("018303", answer(">01 03 000a 007e"));
	EXPECT_STREQ(UNSEEN, answer(">01 03 ffff 0002"));
	EXPECT_STREQ("", answer(">00 06 000a 0001"));
	EXPECT_STREQ("010302AAAA", answer(ASK_A));
}

TEST(an_old_value_is_not_served)
{
	PLAY(ASK_A, GIVE_A);
	oldest_ns = scene_ns + 1;
	PLAY(ASK_B, GIVE_B, ASK_A, "<01 83 04");
	EXPECT_STREQ(STALE, answer(ASK_A));
	EXPECT_STREQ(STALE, answer(">01 03 000a 0002"));
	EXPECT_STREQ("010302BBBB", answer(ASK_B));
}

TEST(replies_are_joined_where_no_read_has_crossed)
{
	PLAY(">01 03 0000 0002", "<01 03 04 0001 0002", ">01 03 0002 0002", "<01 03 04 0003 0004");
	EXPECT_STREQ("010306000200030004", answer(">01 03 0001 0003"));
	PLAY(">01 03 0001 0002", "<01 03 04 0005 0006");
	EXPECT_STREQ(UNSEEN, answer(">01 03 0000 0004"));
}

TEST(a_float_is_not_torn_by_a_newer_half)
{
	PLAY(ASK_LONG, GIVE_LONG, ">01 03 0021 0001", GIVE_B);
	EXPECT_STREQ("01030411112222", answer(ASK_LONG));
	EXPECT_STREQ("010302BBBB", answer(">01 03 0021 0001"));
	oldest_ns = scene_ns;
	PLAY(">01 03 0020 0001", GIVE_A);
	EXPECT_STREQ(STALE, answer(ASK_LONG));
}

TEST(what_a_write_has_changed_awaits_the_next_read)
{
	PLAY(ASK_LONG, GIVE_LONG, ">01 06 0021 0007", "<01 86 02");
	PLAY(">01 06 0021 2222", "<01 06 0021 2222", ">01 06 000a 0007", "<01 06 000a 0007");
	EXPECT_STREQ("01030411112222", answer(ASK_LONG));
	EXPECT_STREQ(UNSEEN, answer(ASK_A));
	PLAY(">01 06 0021 0007", "<01 06 0021 0007");
	EXPECT_STREQ(STALE, answer(ASK_LONG));
	PLAY(ASK_LONG, "<01 03 04 1111 0005");
	EXPECT_STREQ("01030411110005", answer(ASK_LONG));
}

TEST(a_reply_needs_a_request_that_it_fits)
{
	PLAY(GIVE_A, ASK_LONG, GIVE_A, "<02 03 04 1111 2222", "<01 04 04 1111 2222");
	EXPECT_EQ(0U, image.count);
}

TEST(a_late_reply_puts_no_later_one_behind)
{
	PLAY(ASK_A, TIMEOUT, ASK_B, GIVE_A, ASK_C, GIVE_B, ASK_A, GIVE_C);
	EXPECT_EQ(0U, image.count);
	PLAY(GIVE_A, ASK_B, GIVE_B);
	EXPECT_STREQ("010304AAAABBBB", answer(">01 03 000a 0002"));
}

TEST(a_late_reply_is_not_forgotten_over_other_exchanges)
{
	PLAY(ASK_A, TIMEOUT, ">02 03 0000 0001", "<02 03 02 0001", ASK_LONG, GIVE_LONG, PAUSE);
	PLAY(ASK_B, GIVE_A);
	EXPECT_STREQ(UNSEEN, answer(ASK_B));
}

TEST(a_device_that_has_become_slow_is_not_cleared_by_a_pause)
{
	PLAY(ASK_A, "+500", ASK_B, GIVE_A, PAUSE, ASK_C, "+400", GIVE_B);
	EXPECT_EQ(0U, image.count);
}

TEST(a_lost_reply_costs_the_replies_up_to_a_pause)
{
	PLAY(ASK_A, TIMEOUT, ASK_B, GIVE_B, ASK_C, GIVE_C);
	EXPECT_EQ(0U, image.count);
	PLAY(PAUSE, ASK_A, GIVE_A);
	EXPECT_STREQ("010302AAAA", answer(ASK_A));
}

TEST(a_lost_reply_costs_the_replies_up_to_another_length)
{
	PLAY(ASK_A, TIMEOUT, ASK_B, GIVE_B, ASK_LONG, GIVE_LONG, ASK_C, GIVE_C);
	EXPECT_STREQ(UNSEEN, answer(ASK_B));
	EXPECT_STREQ("010302CCCC", answer(ASK_C));
}

TEST(a_retry_is_answered_and_may_be_answered_again)
{
	PLAY(ASK_A, TIMEOUT, ASK_A, GIVE_A, ASK_B, "<01 03 02 aaab");
	EXPECT_STREQ("010302AAAA", answer(ASK_A));
	EXPECT_STREQ(UNSEEN, answer(ASK_B));
}

TEST(a_device_that_was_long_absent_is_served_again)
{
	for (int i = 0; i < 3 * CLAIMS_MAX; i++) {
		char step[32];

		sprintf(step, ">01 03 01%02x 0001", i);
		PLAY(step, TIMEOUT);
	}
	PLAY(ASK_A, GIVE_A, PAUSE, ASK_B, GIVE_B);
	EXPECT_STREQ(UNSEEN, answer(ASK_A));
	EXPECT_STREQ("010302BBBB", answer(ASK_B));
}

TEST(a_doubled_reply_puts_no_later_one_behind)
{
	PLAY(ASK_A, GIVE_A, PAUSE, ASK_B, GIVE_A, ASK_C, GIVE_B);
	EXPECT_EQ(1U, image.count);
	PLAY(GIVE_C, ASK_B, GIVE_B, GIVE_B);
	EXPECT_STREQ("010304AAAABBBB", answer(">01 03 000a 0002"));
}

TEST(a_device_that_always_doubles_earns_no_trust)
{
	for (int round = 0; round < 3; round++) {
		PLAY(ASK_A, GIVE_A, ASK_B, GIVE_A);
		EXPECT_STREQ(round ? "010302BBBB" : UNSEEN, answer(ASK_B));
		PLAY(GIVE_B, GIVE_B, PAUSE);
	}
}

TEST(equal_ranges_are_served_from_the_second_round_without_any_pause)
{
	for (int round = 0; round < 3; round++)
		PLAY(ASK_A, GIVE_ZERO, ASK_B, GIVE_ZERO, ASK_C, GIVE_C);
	EXPECT_STREQ("01030600000000CCCC", answer(">01 03 000a 0003"));
}

TEST(a_second_and_different_reply_revokes_the_first)
{
	PLAY(ASK_B, GIVE_A, GIVE_B);
	EXPECT_STREQ(UNSEEN, answer(ASK_B));
	EXPECT_TRUE(image.cells[0].revoked);
}

TEST(damage_may_have_been_a_request)
{
	PLAY(ASK_A, "!81 03 000b 0001 ffff", GIVE_B);
	PLAY("!02 03 000a 0001 ffff", ">02 03 000b 0001", "<02 03 02 aaaa");
	EXPECT_EQ(0U, image.count);
}

TEST(lost_records_may_have_held_a_request)
{
	PLAY(ASK_A, "?2", GIVE_B, ">02 03 000b 0001", "<02 03 02 aaaa");
	EXPECT_EQ(0U, image.count);
	PLAY(PAUSE, ASK_C, GIVE_C);
	EXPECT_STREQ("010302CCCC", answer(ASK_C));
}

TEST(an_echo_is_no_second_request_and_confirms_no_write)
{
	PLAY("*01 03 000a 0001", ASK_A, GIVE_A, "*01 03 000b 0001", ASK_B, GIVE_B);
	PLAY("*01 06 000a 0007", "=01 06 000a 0007");
	EXPECT_STREQ("010304AAAABBBB", answer(">01 03 000a 0002"));
}

TEST(another_masters_retry_confirms_no_write)
{
	PLAY(">01 06 000a 0007", TIMEOUT, "<01 06 000a 0007");
	EXPECT_EQ(0U, image.count);
}

TEST(writes_and_broadcasts_are_listed)
{
	PLAY(">01 17 0001 0001 0007 0001 02 0009", "<01 17 02 0005", ">00 05 0003 ff00");
	ASSERT_EQ(3U, image.count);
	EXPECT_EQ(1, image.cells[0].value);
	EXPECT_EQ(5, image.cells[1].value);
	EXPECT_EQ(9, image.cells[2].value);
}

TEST(a_wide_value_changes_once_with_either_half)
{
	image.format.type = TYPE_F32;
	PLAY(ASK_LONG, GIVE_LONG, ASK_LONG, "<01 03 04 1111 0000", ASK_LONG, "<01 03 04 0001 0001");
	EXPECT_EQ(2U, image.cells[0].changes);
	EXPECT_EQ(0, image.cells[1].width);
}

TEST(the_oldest_of_too_many_ranges_is_dropped)
{
	char ask[32], give[32];

	for (int item = 0; item <= IMAGE_BLOCKS_MAX; item++) {
		sprintf(ask, ">01 03 %04x 0001", item);
		sprintf(give, "<01 03 02 %04x", item);
		PLAY(ask, give);
	}
	EXPECT_STREQ(UNSEEN, answer(">01 03 0000 0001"));
	EXPECT_STREQ("0103020001", answer(">01 03 0001 0001"));
	EXPECT_STREQ("0103021000", answer(ask));
}

TEST(a_request_is_found_behind_other_bytes_once_it_is_whole)
{
	struct frame bytes = hex("ffff 01 03 0000 0001 840a"), vendor = sealed("01 41 07");

	EXPECT_EQ(8U, request_at_end(bytes.b, bytes.len));
	EXPECT_EQ(0U, request_at_end(bytes.b, bytes.len - 1));
	EXPECT_EQ(vendor.len, request_at_end(vendor.b, vendor.len));
	bytes = sealed("01 83 02");
	EXPECT_EQ(0U, request_at_end(bytes.b, bytes.len));
}

#define RANGES		5
#define ROUNDS		20000
#define TIMEOUT_NS	(300 * NS_PER_MS)
#define QUEUE_SIZE	64

enum fault { FAULT_LOST, FAULT_LATE, FAULT_DOUBLED, FAULT_DAMAGED, FAULT_UNSEEN, FAULTS };

/* A device that takes requests in turn. A value's high byte is its register's number. */
static struct {
	struct record replies[QUEUE_SIZE];
	unsigned int sent, queued, wrong;
	uint64_t busy_ns;
} meter;

static void queue_reply(struct record reply, uint64_t delay_ns)
{
	MUST(meter.queued - meter.sent < QUEUE_SIZE);
	meter.busy_ns = (meter.busy_ns > scene_ns ? meter.busy_ns : scene_ns) + delay_ns;
	reply.start_ns = meter.busy_ns;
	reply.end_ns = meter.busy_ns;
	meter.replies[meter.queued++ % QUEUE_SIZE] = reply;
}

/* Lets the next reply pass, if it comes by that time. */
static bool pass_reply(uint64_t until_ns)
{
	const struct record *reply = &meter.replies[meter.sent % QUEUE_SIZE];

	if (meter.sent == meter.queued || reply->end_ns > until_ns) {
		scene_ns = until_ns;
		return false;
	}
	meter.sent++;
	scene_ns = reply->end_ns;
	image_add(&image, reply);
	for (size_t i = 0; i < image.count; i++)
		meter.wrong += image.cells[i].value >> 8 != image.cells[i].item;
	return true;
}

static void idle(uint64_t span_ns)
{
	uint64_t until_ns = scene_ns + span_ns;

	while (pass_reply(until_ns))
		;
}

/* The master takes the first reply for its own, and goes on. */
static void poll_meter(unsigned int item, unsigned int fault, uint64_t *seed)
{
	struct record request = record_of(read_request(1, item, 1), RTU_FLAG_REQUEST), reply;
	uint64_t delay_ns = (10 + below(seed, 4)) * NS_PER_MS;
	char digits[32];

	sprintf(digits, "01 03 02 %02x%02x", item, below(seed, 256));
	reply = fault == FAULT_DAMAGED ? reject_record(digits, RTU_REASON_CRC) :
					 frame_record(digits, RTU_FLAG_REPLY);
	if (fault == FAULT_UNSEEN)
		request = (struct record){ .lost = 1 };
	request.start_ns = scene_ns;
	request.end_ns = scene_ns;
	image_add(&image, &request);
	if (fault == FAULT_LATE)
		delay_ns = TIMEOUT_NS + below(seed, 500) * NS_PER_MS;
	if (fault != FAULT_LOST)
		queue_reply(reply, delay_ns);
	if (fault == FAULT_DOUBLED)
		queue_reply(reply, delay_ns);
	pass_reply(scene_ns + TIMEOUT_NS);
	idle(2 * NS_PER_MS);
}

TEST(a_sick_meter_gives_no_wrong_value_and_most_right_ones)
{
	uint64_t seed = env_number("SEED", 1);
	unsigned int learnt = 0;

	for (int round = 0; round < ROUNDS; round++) {
		uint64_t begun_ns = scene_ns;

		for (unsigned int item = 0; item < RANGES; item++) {
			unsigned int fault = below(&seed, 20 * FAULTS);

			/* A double that recurs, with its surplus lost, is like two equal ranges. */
			if (fault == FAULT_DOUBLED && round % 2)
				fault = FAULTS;
			poll_meter(item, fault, &seed);
		}
		idle(3 * NS_PER_S);
		for (size_t i = 0; i < image.count; i++)
			learnt += image.cells[i].seen_ns > begun_ns;
	}
	TH_LOG("%u of %u polls were learnt, %u wrong", learnt, ROUNDS * RANGES, meter.wrong);
	EXPECT_EQ(0U, meter.wrong);
	EXPECT_LT(ROUNDS * RANGES * 3U / 4, learnt);
}

TEST_HARNESS_MAIN
