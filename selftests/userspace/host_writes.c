// SPDX-License-Identifier: GPL-2.0
/*
 * The outcomes that dump --writes gives to commands.
 */
#include "monitor/writes.h"

#include "test.h"

#define WRITE_7		"*01 06 0003 0007"
#define CONFIRM_7	"<01 06 0003 0007"
#define WRITE_MANY(value)	("*01 10 0003 0001 02 " value)
#define CONFIRM_MANY	"<01 10 0003 0001"
#define OVERDUE		"+2000"

static char text[65536];
static struct out out;
static uint8_t addresses[RTU_ADDRESS_SET_SIZE] = { 0x07 };
static struct writes writes = { .out = &out, .addresses = addresses };
static struct circumstances circumstances = { .patience_ns = NS_PER_S };
static uint64_t scene_ns;

static void begin_output(void)
{
	text[0] = '\0';
	out.file = fmemopen(text, sizeof(text), "w");
	setbuf(out.file, NULL);
}

/* Gives the lines that these steps bring. */
static const char *play(const char * const *steps)
{
	begin_output();
	for (; *steps; steps++) {
		struct record record = scene_step(*steps, &scene_ns);

		writes_add(&writes, &record, &circumstances);
		writes_expire(&writes, scene_ns);
	}
	fclose(out.file);
	return text;
}

/* Likewise, but only their outcomes. */
static const char *outcomes(const char * const *steps)
{
	static char words[4096];
	int len = 0;

	words[0] = '\0';
	for (const char *at = play(steps); (at = strstr(at, "outcome=\""));) {
		at = strchr(at, '"') + 1;
		len += sprintf(words + len, "%s%.*s", len ? " " : "", (int)strcspn(at, "\""), at);
	}
	return words;
}

#define PLAY(...)	play(STEPS(__VA_ARGS__))
#define OUTCOMES(...)	outcomes(STEPS(__VA_ARGS__))

TEST(a_line_has_the_command_its_outcome_and_a_name_that_stays_text)
{
	setenv("TZ", "UTC", 1);
	circumstances.sender = (struct sender){ { 42, "a\"\033[2J\xff" }, "ttyRTU-pump" };
	EXPECT_STREQ(PLAY(WRITE_7, CONFIRM_7),
		     "1970-01-01T00:00:00.000+00:00 tx request   1 write register start=3 values=7 outcome=\"confirmed\" pid=42 program=\"a\\\"\\x1B[2J\\xFF\" through=\"ttyRTU-pump\"\n");
	out.json = true;
	EXPECT_HAS(PLAY(WRITE_7, "<01 86 02"),
		   "\"outcome\": \"refused\", \"exception\": 2, \"exception_name\": \"illegal data address\", \"pid\": 42, \"program\": \"a\\\"\\u001B[2J\\u00FF\"");
}

TEST(reads_and_other_devices_get_no_line)
{
	EXPECT_STREQ("", PLAY("*01 03 0000 0001", "<01 03 02 0001", "*01 2b 0e 01 00",
			      "*03 06 0003 0007", OVERDUE));
	EXPECT_STREQ("broadcast confirmed", OUTCOMES("*00 06 0003 0007", ">02 41 01", "<02 41 00"));
}

TEST(writes_to_one_range_are_each_confirmed)
{
	static const char * const many[] = { WRITE_MANY("0001"), WRITE_MANY("0002") };

	for (int i = 0; i < 4; i++)
		EXPECT_STREQ("confirmed", OUTCOMES(many[i % 2], CONFIRM_MANY));
	for (int i = 0; i < 4; i++)
		EXPECT_STREQ("confirmed", OUTCOMES(WRITE_7, CONFIRM_7));
	EXPECT_STREQ("", OUTCOMES(OVERDUE));
}

TEST(a_reply_after_the_verdict_corrects_it)
{
	EXPECT_STREQ("no_reply", OUTCOMES(WRITE_7, OVERDUE));
	EXPECT_HAS(PLAY(CONFIRM_7), "outcome=\"confirmed\" late=true");
	EXPECT_STREQ("", PLAY(CONFIRM_7));
}

TEST(a_reply_that_two_writes_could_own_confirms_neither)
{
	PLAY(WRITE_MANY("0001"), WRITE_MANY("0002"), CONFIRM_MANY, OVERDUE);
	EXPECT_EQ(2, occurrences(text, "outcome=\"unknown\"\n"));
}

TEST(damage_and_lost_records_leave_the_outcome_unknown)
{
	EXPECT_STREQ("unknown", OUTCOMES(WRITE_7, "!01 06 0003 0007 ffff", OVERDUE));
	EXPECT_STREQ("no_reply", OUTCOMES(WRITE_7, "*02 03 0000 0001", "!02 03 02 00", OVERDUE));
	EXPECT_HAS(PLAY(WRITE_7, "?5"), " lost=5\n");
	EXPECT_STREQ("unknown", OUTCOMES(OVERDUE));
}

TEST(a_lone_copy_is_judged_by_what_the_line_has_shown)
{
	writes.echo_ns = 2 * STEP_NS;
	EXPECT_STREQ("unknown", OUTCOMES(WRITE_7, CONFIRM_7, OVERDUE));
	EXPECT_STREQ("confirmed", OUTCOMES(WRITE_7, "+50", "=01 06 0003 0007"));
	EXPECT_STREQ("", OUTCOMES(WRITE_7, CONFIRM_7));
	writes.line_state = RTU_STATE_NO_ECHO;
	EXPECT_STREQ("confirmed", OUTCOMES("+1"));
	writes.line_state = RTU_STATE_ECHO;
	EXPECT_STREQ("no_reply", OUTCOMES(WRITE_7, CONFIRM_7, OVERDUE));
	EXPECT_STREQ("confirmed", OUTCOMES(WRITE_7, CONFIRM_7, CONFIRM_7, OVERDUE));
}

TEST(an_echo_is_no_second_command)
{
	EXPECT_STREQ("confirmed", OUTCOMES(WRITE_MANY("0001"), ">01 10 0003 0001 02 0001",
					   CONFIRM_MANY, OVERDUE));
}

TEST(a_command_in_pieces_and_padding_is_found)
{
	static const char * const pieces[] = { "ff ff 01 06 00", "03 00 07 38 08 ff" };

	for (size_t i = 0; i < ARRAY_SIZE(pieces); i++) {
		struct record record = record_of(hex(pieces[i]), 0);

		record.type = RTU_RECORD_TX;
		writes_add(&writes, &record, &circumstances);
	}
	EXPECT_HAS(PLAY(CONFIRM_7), "start=3 values=7 outcome=\"confirmed\"");
}

TEST(no_command_is_left_out_of_a_flood_or_at_the_end)
{
	begin_output();
	for (int i = 0; i < 3 * WRITES_KEPT; i++) {
		struct record record = scene_step(WRITE_7, &scene_ns);

		writes_add(&writes, &record, &circumstances);
	}
	writes_end(&writes);
	fclose(out.file);
	EXPECT_EQ(3 * WRITES_KEPT, occurrences(text, "outcome=\"unknown\"\n"));
}

TEST_HARNESS_MAIN
