// SPDX-License-Identifier: GPL-2.0
/*
 * Scenes: an ordinary master, and ports, links and devices with habits.
 */
#include "differential.h"

#define LIBMODBUS		.master = scene_libmodbus
#define PAUSE(after, ms)	.device.pause_after = (after), .device.pause_ms = (ms)
#define FIFO_OF(bytes)		.port = { .bus = 1, .trigger = (bytes), .idle_bits = 44 }
#define WHOLE_PACKETS		.port = { .bus = 1, .trigger = 62, .idle_bits = 44, \
					  .packet_flags = 1 }

NO_HARM(a_pause_of_100_ms_at_9600, LIBMODBUS, .baud = 9600, .registers = 28, PAUSE(19, 100))
NO_HARM(a_pause_of_400_ms_after_the_first_byte, LIBMODBUS, PAUSE(1, 400))
NO_HARM(a_pause_of_40_ms_at_115200, LIBMODBUS, .baud = 115200, .registers = 28, PAUSE(19, 40))
NO_HARM(a_pause_of_450_ms_before_the_crc, LIBMODBUS, .baud = 9600, PAUSE(7, 450))
NO_HARM(a_pause_before_the_last_byte, LIBMODBUS, PAUSE(8, 200))
NO_HARM(a_pause_of_120_ms_in_a_vendor_reply, .request = vendor_request, PAUSE(10, 120))
NO_HARM(a_pause_past_the_response_timeout, LIBMODBUS, .timeout_ms = 50, PAUSE(3, 300))
NO_HARM(a_pause_behind_usb, LIBMODBUS, .port = USB_PORT, .registers = 60, PAUSE(70, 150))

static struct frame unknown_request(const struct scene *scene __attribute__((unused)), int round)
{
	struct frame request = { 6, { 1, 4, 0, round, 0, 1 } };

	seal(&request);
	return request;
}

NO_HARM(an_exception, .request = unknown_request, .timeout_ms = 20)
NO_HARM(a_pause_in_an_exception, .request = unknown_request, PAUSE(2, 200))

NO_HARM(a_fifo_of_48, LIBMODBUS, FIFO_OF(48), .baud = 2400, .registers = 60)
NO_HARM(a_fifo_of_128, LIBMODBUS, FIFO_OF(128), .baud = 9600, .registers = 125)
NO_HARM(a_fifo_of_128_and_a_vendor_reply, FIFO_OF(128), .baud = 2400, .request = vendor_request)
NO_HARM(usb_packets, LIBMODBUS, .port = USB_PORT, .baud = 115200, .registers = 125)
NO_HARM(a_usb_latency_timer_of_255_ms, LIBMODBUS, .baud = 2400, .registers = 60,
	.port = { .bus = 1, .trigger = 62, .period_us = 255000 })

/* Without INPCK, N_TTY passes over error flags. With it, each flagged byte reads as 00. */
NO_HARM(a_flagged_byte_without_inpck, .device.mishap = MISHAP_FLAGGED)
NO_HARM(a_flagged_packet_without_inpck, LIBMODBUS, .format = "8N2", WHOLE_PACKETS,
	.device.mishap = MISHAP_FLAGGED)
NO_HARM(a_glitch_after_the_reply_in_its_packet, .send = send_after_flush, WHOLE_PACKETS,
	.device.mishap = MISHAP_GLITCH_AFTER)
NO_HARM(a_glitch_before_the_reply_in_its_packet, LIBMODBUS, .format = "8N2", WHOLE_PACKETS,
	.device.mishap = MISHAP_GLITCH_BEFORE, .cured = true)
NO_HARM(a_glitch_in_the_packet_with_inpck, LIBMODBUS, WHOLE_PACKETS,
	.device.mishap = MISHAP_GLITCH_BEFORE, .cured = true)
NO_HARM(a_glitch_in_the_first_of_several_packets, LIBMODBUS, .port = USB_PORT, .registers = 60,
	.device.mishap = MISHAP_GLITCH_BEFORE, .cured = true)
NO_HARM(a_glitch_before_a_slow_reply, LIBMODBUS, .baud = 2400, .registers = 80,
	.device.mishap = MISHAP_GLITCH_BEFORE, .cured = true)

NO_HARM(a_write_answered_in_the_shape_of_a_read, .request = one_register_written,
	.device.short_write_reply = true)
NO_HARM(a_reply_of_405_bytes, .registers = 200)
NO_HARM(a_reply_of_1023_bytes, .registers = 509, .baud = 115200, .port = USB_PORT)
NO_HARM(a_reply_of_405_bytes_past_the_timeout, .registers = 200, .baud = 9600, .timeout_ms = 100)
NO_HARM(a_device_at_address_0, .device.address = ADDRESS_ZERO, .timeout_ms = 20)
NO_HARM(a_slow_reply_from_address_0, .device.address = ADDRESS_ZERO, .baud = 4800, .registers = 125)
NO_HARM(a_device_at_address_255, .device.address = 255, .timeout_ms = 20)

/* Such a reply passes the CRC one byte early. With two registers it begins with a request. */
static struct frame for_a_crc_that_ends_in_00(const struct scene *scene, int round)
{
	for (int start = 0; start < 0x10000; start++) {
		struct frame reply = read_reply(1, start, scene->registers);

		if (!reply.b[reply.len - 1] && !round--)
			return read_request(1, start, scene->registers);
	}
	errx(1, "too few CRCs end in 00");
}

#define CRC_ENDING_IN_00	.request = for_a_crc_that_ends_in_00

NO_HARM(a_reply_that_begins_with_a_request, CRC_ENDING_IN_00, .timeout_ms = 20)
NO_HARM(a_pause_before_a_last_00, CRC_ENDING_IN_00, PAUSE(8, 200))
NO_HARM(a_pause_before_the_last_00_of_405_bytes, CRC_ENDING_IN_00, .registers = 200,
	.baud = 115200, PAUSE(404, 200))

static struct frame to_whoever_is_there(const struct scene *scene, int round)
{
	return read_request(ANY_ADDRESS, round, scene->registers);
}

NO_HARM(a_reply_from_another_address, .request = to_whoever_is_there, .timeout_ms = 20)
NO_HARM(a_slow_reply_from_another_address, .request = to_whoever_is_there, .baud = 4800,
	.registers = 125)
NO_HARM(a_device_that_takes_three_seconds, .device.delay_ms = 3000, .timeout_ms = 4000)
NO_HARM(a_slow_reply_that_starts_after_two_seconds, .device.delay_ms = 2000, .timeout_ms = 2200,
	.baud = 4800, .registers = 125)

static void in_rs485_mode(const struct scene *scene __attribute__((unused)), int tty)
{
	sim_rs485(tty, 100);
}

NO_HARM(rs485_mode_with_its_longest_delay, .prepare = in_rs485_mode, .baud = 115200,
	.request = one_register_written, .timeout_ms = 120)
NO_HARM(rs485_mode_and_a_slow_reply, .prepare = in_rs485_mode, .baud = 4800, .registers = 125,
	.timeout_ms = 200)

NO_HARM(a_missing_reply, LIBMODBUS, .device.mishap = MISHAP_SILENT, .lost = 2, .timeout_ms = 50)
NO_HARM(a_damaged_reply, LIBMODBUS, .device.mishap = MISHAP_DAMAGED, .lost = 2, .timeout_ms = 50)
NO_HARM(a_damaged_slow_reply, LIBMODBUS, .device.mishap = MISHAP_DAMAGED, .lost = 2, .baud = 4800,
	.registers = 125)
NO_HARM(a_reply_cut_short, LIBMODBUS, .device.mishap = MISHAP_CUT_SHORT, .lost = 2, .registers = 20)
NO_HARM(a_reply_cut_short_and_a_short_timeout, .device.mishap = MISHAP_CUT_SHORT, .lost = 2,
	.registers = 20, .timeout_ms = 30)

#define LATE(ms)	.device.mishap = MISHAP_LATE, .device.late_ms = (ms), \
			.timeout_ms = 100, .lost = 2

NO_HARM(a_late_reply_before_the_next_request, LIBMODBUS, LATE(120), .pause_ms = 100, .cured = true)
NO_HARM(a_late_reply_after_the_next_request, LIBMODBUS, LATE(200), .cured = true)
NO_HARM(a_late_reply_and_a_flush, .send = send_after_flush, LATE(120), .pause_ms = 100)
NO_HARM(a_late_reply_and_a_reopened_port, .reopen = true, LATE(120), .pause_ms = 100)

TEST_HARNESS_MAIN
