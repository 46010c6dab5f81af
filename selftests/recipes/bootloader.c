// SPDX-License-Identifier: GPL-2.0
#include <string.h>

#include "bootloader.h"

#define BAUD		115200
#define PATIENCE_MS	3000
#define FOR_EVER	-1

enum { SOH = 0x01, EOT = 0x04, ACK = 0x06, NAK = 0x15 };

/* What follows a block's SOH. */
struct block {
	uint8_t number, inverse, data[XMODEM_BLOCK], sum;
};

static void put_byte(int tty, uint8_t byte)
{
	MUST(write(tty, &byte, 1) == 1);
}

/* -1 if none comes. */
static int get_byte(int tty, int timeout_ms)
{
	struct frame got = read_bytes(tty, 1, timeout_ms);

	return got.len ? got.b[0] : -1;
}

static bool read_block(int tty, uint8_t number, uint8_t *data)
{
	struct frame got = read_bytes(tty, sizeof(struct block), PATIENCE_MS);
	struct block block;
	uint8_t sum = 0;

	memcpy(&block, got.b, sizeof(block));
	memcpy(data, block.data, XMODEM_BLOCK);
	for (int i = 0; i < XMODEM_BLOCK; i++)
		sum += data[i];
	return got.len == sizeof(block) && block.number == number && block.sum == sum &&
	       block.number + block.inverse == UINT8_MAX;
}

/* Whatever comes before it is passed over. */
static void await_first_block(int tty, uint8_t *data)
{
	for (;;) {
		MUST(!tcflush(tty, TCIFLUSH));
		put_byte(tty, NAK);
		if (get_byte(tty, PATIENCE_MS) == SOH && read_block(tty, 1, data))
			return;
		sleep_ns(PATIENCE_MS * MSEC);
	}
}

/* Returns the image's size. No later block is asked for twice, so a stray byte makes it 0. */
size_t bootloader_receive(int tty, uint8_t *image, size_t room)
{
	set_line(tty, BAUD, "8N1");
	await_first_block(tty, image);
	for (size_t size = XMODEM_BLOCK;; size += XMODEM_BLOCK) {
		int next;

		put_byte(tty, ACK);
		next = get_byte(tty, FOR_EVER);
		if (next == EOT) {
			put_byte(tty, ACK);
			MUST(!tcdrain(tty));
			return size;
		}
		if (next != SOH || size + XMODEM_BLOCK > room ||
		    !read_block(tty, size / XMODEM_BLOCK + 1, image + size))
			return 0;
	}
}
