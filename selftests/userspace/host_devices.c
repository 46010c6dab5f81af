// SPDX-License-Identifier: GPL-2.0
/*
 * Sick devices, their metrics, and their pace in a port's file.
 */
#include "config/config.h"
#include "config/pace.h"
#include "monitor/diagnose.h"
#include "monitor/metrics.h"
#include "monitor/sickness.h"

#include "test.h"

static struct snapshot port = {
	.info.tty = "ttyUSB0",
	.counters = { .rx_bytes = 70000, .frame_bytes = 70000, .rx_frames = 10000,
		      .tx_frames = 10000 },
	.has_figures = true,
};

#define DEVICE(number, state, ...) \
	(port.figures.devices[port.figures.count++] = (struct rtu_device_info){ \
		.address = (number), .health = RTU_HEALTH_##state, __VA_ARGS__ })

static const char *symptom_of(const char *cause)
{
	static char text[FAULT_TEXT_SIZE];

	for (const struct fault *fault = NULL; (fault = diagnose(&port, fault));)
		if (!strcmp(fault->cause, cause))
			return fault_symptom(fault, &port, text);
	return "";
}

TEST(every_sick_device_is_named_with_its_sickness)
{
	char text[ADDRESSES_TEXT_SIZE];

	DEVICE(1, ANSWERING, .requests = 1000, .replies = 998, .timeouts = 2, .exceptions = 2);
	DEVICE(2, ABSENT, .requests = 50, .timeouts = 50);
	DEVICE(3, ANSWERING, .requests = 1000, .replies = 950, .timeouts = 50);
	DEVICE(4, FLAKY, .requests = 9000, .replies = 9000, .late = 2);
	DEVICE(5, FLAKY, .requests = 20, .replies = 15, .damaged = 5);
	DEVICE(6, ANSWERING, .requests = 20, .replies = 20, .exceptions = 20);
	port.devices.unanswered[2] = 50;
	EXPECT_STREQ("2-6", list_devices(&port, device_is_sick, text));
	EXPECT_STREQ("the last requests got no valid reply: device 2", symptom_of("silent_device"));
	EXPECT_STREQ("some replies are missing, late or damaged: device 3-5",
		     symptom_of("flaky_device"));
	EXPECT_STREQ("requests are refused with an exception: device 6",
		     symptom_of("refusals"));
}

TEST(one_miss_makes_a_device_sick_but_names_no_cause)
{
	DEVICE(1, FLAKY, .requests = 1000, .replies = 1000, .timeouts = 1, .late = 1);
	EXPECT_TRUE(device_is_sick(&port, 1));
	EXPECT_EQ(NULL, diagnose(&port, NULL));
	EXPECT_HAS(verdict(&port), "too little to name a cause");
}

TEST(timeouts_are_those_of_every_master)
{
	DEVICE(1, FLAKY, .requests = 100, .replies = 31, .timeouts = 69);
	EXPECT_STREQ("requests time out: 69 of 100", symptom_of("timeouts"));
}

TEST(an_address_that_a_scan_found_empty_is_no_fault)
{
	DEVICE(1, ANSWERING, .requests = 1, .replies = 1);
	DEVICE(2, ABSENT, .requests = 2, .timeouts = 2);
	EXPECT_STREQ("No sign of a fault.", verdict(&port));
	EXPECT_EQ(NULL, diagnose(&port, NULL));
	port.devices.unanswered[2] = 2;
	EXPECT_TRUE(device_is_sick(&port, 2));
}

TEST(a_listener_that_hears_no_reply_blames_no_device)
{
	port.counters.tx_frames = 0;
	DEVICE(1, ABSENT, .requests = 10000, .timeouts = 10000);
	port.devices.unanswered[1] = 255;
	EXPECT_FALSE(device_is_sick(&port, 1));
	EXPECT_EQ(NULL, diagnose(&port, NULL));
}

TEST(a_second_master_is_named_in_place_of_noise)
{
	port.counters.crc_errors = 500;
	DEVICE(1, ANSWERING, .requests = 10000, .replies = 10000);
	EXPECT_HAS(symptom_of("noise"), "damaged");
	port.counters.other_requests = 1000;
	EXPECT_HAS(symptom_of("second_master"), "another master");
	EXPECT_STREQ("", symptom_of("noise"));
	/* Then all that the port sends is a slave's replies. */
	port.counters.other_requests = 10000;
	EXPECT_STREQ("", symptom_of("second_master"));
}

TEST(promtool_takes_the_metrics_whatever_the_names)
{
	char *directory = enter_scratch();
	FILE *file = fopen("rtu.prom", "we");

	sprintf(port.info.tty, "tty\"\\\n\xff");
	port.nodes.nodes[port.nodes.count++] = (struct rtu_node){ .name = "log", .refused = 7 };
	port.figures.taken_ns = 3500 * NS_PER_MS;
	DEVICE(1, FLAKY, .requests = 20, .heard_ns = NS_PER_S, .usual_us = 4200);
	DEVICE(2, ABSENT, .timeouts = 3);
	print_metrics(file, &port, port.info.tty);
	fclose(file);
	EXPECT_RUN(0, "promtool check metrics <rtu.prom && sed 's/port=\"[^\"]*\",//' rtu.prom");
	EXPECT_HAS(last.out,
		   "\nrtu_port_rx_frames_total{port=\"tty\\\\x22\\\\x5C\\\\x0A\\\\xFF\"} 10000\n");
	EXPECT_HAS(last.out, "\nrtu_node_refused_total{node=\"log\"} 7\n");
	EXPECT_HAS(last.out, "\nrtu_device_timeouts_total{address=\"2\"} 3\n");
	EXPECT_HAS(last.out, "\nrtu_device_state{address=\"1\",state=\"flaky\"} 1\n");
	EXPECT_HAS(last.out, "\nrtu_device_response_usual_seconds{address=\"1\"} 0.004200\n");
	EXPECT_HAS(last.out, "\nrtu_device_unheard_seconds{address=\"1\"} 2.500000\n");
	EXPECT_EQ(0, occurrences(last.out, "seconds{address=\"2\"}"));
	leave_scratch(directory);
}

static struct config config;

/* Gives the device sections as they were understood, or why they were refused. */
static const char *understood(const char *text)
{
	static char printed[512];
	static struct why why;
	FILE *file;

	config_init(&config);
	if (config_parse((const uint8_t *)text, strlen(text), &config, &why))
		return why.text;
	file = fmemopen(printed, sizeof(printed), "w");
	device_section.print(file, &config);
	fclose(file);
	return printed;
}

TEST(every_spelling_of_a_pace_reads_the_same)
{
	static const char * const files[] = {
		"[device 1,5-7]\ninterval_ms=200\nhold_ms=0",
		"hold_ms=50\r\n[ Device 7, 5 - 6, 1 ] # meters\r\nHOLD-MS = 0\r\ninterval_ms='200'\r\n",
		"[node a]\n[device \"0x1,5-7\"]\n\tinterval_ms=200 ; slow\n\thold_ms=0\n[node b]",
	};

	for (size_t i = 0; i < ARRAY_SIZE(files); i++)
		EXPECT_STREQ("\n[device 1,5-7]\ninterval_ms=200\nhold_ms=0\n",
			     understood(files[i]));
	EXPECT_EQ(RTU_PACE_INTERVAL | RTU_PACE_HOLD, config.paces[0].mask);
	EXPECT_EQ(0U, config.settings.mask);
	EXPECT_STREQ("\n[device 1-255]\ngap_ms=5\n\n[device 0-255]\nhold_ms=9\n",
		     understood("[device all]\ngap_ms=5\n[device 0-255]\nhold_ms=9"));
}

TEST(a_bad_pace_is_refused_with_its_line)
{
	static const char * const cases[][2] = {
		{ "[device 256]", "line 1: address must be" },
		{ "[device]", "line 1: address must be" },
		{ "[device 1;2]", "part a list with commas" },
		{ "[device 1]\ngap_ms=60001", "line 2: gap_ms must be" },
		{ "[device 1]\ngap_ms=0.5", "line 2: gap_ms must be" },
		{ "[device 1]\nbaud=9600", "line 2: baud is a key of the port" },
		{ "gap_ms=5", "below a line [device ADDRESSES]" },
		{ "[device 1-5]\ngap_ms=5\n[device 3]\ngap_ms=9", "line 4: device 3 has its" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		EXPECT_HAS(understood(cases[i][0]), cases[i][1]);
}

TEST_HARNESS_MAIN
