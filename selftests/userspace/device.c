// SPDX-License-Identifier: GPL-2.0
/*
 * Simulated devices. They share no code with the product but the CRC.
 */
#include <string.h>
#include <unistd.h>

#include "device.h"
#include "util.h"

#include "frames.h"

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

static size_t with_data(uint8_t *frame, struct frame data)
{
	memcpy(frame + 2, data.b, data.len);
	return 2 + data.len;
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
		return with_data(frame, hex("6d"));
	if (function == 17)
		return with_data(frame, hex("04 1b 5b 32 4a"));
	if (function == 65)
		return with_data(frame, hex("ca fe"));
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
	struct frame frame = {};
	ssize_t got;

	for (unsigned int address = 1; address <= DEVICES; address++) {
		for (unsigned int i = 0; i < DEVICE_ITEMS; i++) {
			tables[address][RTU_COILS][i] = i % 3 == 0;
			tables[address][RTU_DISCRETE_INPUTS][i] = i % 2;
			tables[address][RTU_HOLDING_REGISTERS][i] = 1000 * address + i;
			tables[address][RTU_INPUT_REGISTERS][i] = 40000 + i;
		}
	}
	while ((got = read(fd, frame.b + frame.len, RTU_DATA_SIZE - frame.len)) > 0) {
		frame.len += got;
		if (frame.len < RTU_FRAME_MIN || rtu_crc(frame.b, frame.len))
			continue;
		memcpy(log->last, frame.b, frame.len);
		log->len = frame.len;
		__atomic_add_fetch(&log->requests, 1, __ATOMIC_SEQ_CST);

		frame.len = obey(frame.b);
		if (frame.len) {
			usleep(THINK_US + CHARACTER_US * log->len);
			seal(&frame);
			if (write(fd, frame.b, frame.len) < 0)
				return;
		}
		frame.len = 0;
	}
}
