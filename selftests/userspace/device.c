// SPDX-License-Identifier: GPL-2.0
/*
 * Simulated devices. They share no code with the product but the CRC.
 */
#include <string.h>
#include <unistd.h>

#include "device.h"
#include "frames.h"
#include "util.h"

/* A pty takes no time, so a reply waits as if the request had been sent at 115200 baud. */
#define CHARACTER_US	100
#define THINK_US	3000

static uint16_t tables[DEVICES + 1][RTU_INPUT_REGISTERS + 1][DEVICE_ITEMS];

static size_t refuse(uint8_t *frame, uint8_t code)
{
	frame[1] |= RTU_EXCEPTION_BIT;
	frame[2] = code;
	return 3;
}

static size_t read_items(uint8_t *frame, const uint16_t *items, unsigned int count)
{
	bool bits = frame[1] <= RTU_DISCRETE_INPUTS;

	if (!count || count > (bits ? 2000 : 125))
		return refuse(frame, 3);
	frame[2] = bits ? (count + 7) / 8 : 2 * count;
	memset(frame + 3, 0, frame[2]);
	for (unsigned int i = 0; i < count; i++) {
		if (bits)
			frame[3 + i / 8] |= items[i] << i % 8;
		else
			put_word(frame + 3 + 2 * i, items[i]);
	}
	return 3 + frame[2];
}

static size_t write_items(unsigned int address, const uint8_t *frame, unsigned int count)
{
	bool bits = frame[1] == 5 || frame[1] == 15;
	uint16_t *items = tables[address][bits ? RTU_COILS : RTU_HOLDING_REGISTERS];
	const uint8_t *data = frame + (frame[1] <= 6 ? 4 : 7);

	for (unsigned int i = 0; i < count; i++)
		items[get_word(frame + 2) + i] = bits ? data[i / 8] >> i % 8 & 1u :
							get_word(data + 2 * i);
	return 6;
}

/* Turns a request into its reply. */
static size_t answer(unsigned int address, uint8_t *frame)
{
	unsigned int function = frame[1], start = get_word(frame + 2);
	unsigned int count = function == 5 || function == 6 ? 1 : get_word(frame + 4);

	if (function == 7)
		return 2 + from_hex("6d", frame + 2);
	if (function == 17)
		return 2 + from_hex("04 1b 5b 32 4a", frame + 2);
	if (function == 65)
		return 2 + from_hex("ca fe", frame + 2);
	if (function > 6 && function != 15 && function != 16)
		return refuse(frame, 1);
	if (start + count > DEVICE_ITEMS)
		return refuse(frame, 2);
	if (function <= RTU_INPUT_REGISTERS)
		return read_items(frame, tables[address][function] + start, count);
	return write_items(address, frame, count);
}

/* Gives the length of the reply, or 0 for none. */
static size_t obey(uint8_t *frame)
{
	if (frame[0] == DEVICE_WRONG)
		return read_items(frame, tables[1][RTU_HOLDING_REGISTERS], get_word(frame + 4) - 1);
	if (frame[0] > DEVICES || frame[1] & RTU_EXCEPTION_BIT)
		return 0;
	if (frame[0])
		return answer(frame[0], frame);
	for (unsigned int address = 1; address <= DEVICES; address++)
		answer(address, frame);
	return 0;
}

void device_serve(int fd, struct device_log *log)
{
	uint8_t frame[RTU_DATA_SIZE];
	size_t len = 0;
	ssize_t got;

	for (unsigned int address = 1; address <= DEVICES; address++) {
		for (unsigned int i = 0; i < DEVICE_ITEMS; i++) {
			tables[address][RTU_COILS][i] = i % 3 == 0;
			tables[address][RTU_DISCRETE_INPUTS][i] = i % 2;
			tables[address][RTU_HOLDING_REGISTERS][i] = 1000 * address + i;
			tables[address][RTU_INPUT_REGISTERS][i] = 40000 + i;
		}
	}
	while ((got = read(fd, frame + len, sizeof(frame) - len)) > 0) {
		len += got;
		if (len < RTU_FRAME_MIN || rtu_crc(frame, len))
			continue;
		memcpy(log->last, frame, len);
		log->len = len;
		__atomic_add_fetch(&log->requests, 1, __ATOMIC_SEQ_CST);

		got = obey(frame);
		if (got) {
			usleep(THINK_US + CHARACTER_US * len);
			if (write(fd, frame, add_crc(frame, got)) < 0)
				return;
		}
		len = 0;
	}
}
